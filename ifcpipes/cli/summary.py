"""The summary that ends a run in the terminal."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from findings import Language, Question, Severity, Verdict
from findings.question import asks, is_open
from ifc_adapter.terms import Role
from ifcpipes.cli.terminal import print_findings, say, say_wrapped
from sizing.properties import Property, Status
from sizing.results import SimulatedSystem, SystemResult
from sizing.units import HPA, KILOWATT, KILOWATT_HOUR, LITRE, LITRE_PER_HOUR, LITRE_PER_SECOND, MILLIMETRE
from writeback.run import Run

MOST_SYSTEMS = 12
MOST_FINDINGS = 25
MOST_QUESTIONS = 5
COLOURS = {Verdict.CONFIRMED: "green", Verdict.PROVISIONAL: "yellow", Verdict.FAILED: "red"}
SAME_SIZE = 0.5 * MILLIMETRE
KINDS = {"potable": "drinking water", "circulation": "circulation", "heating": "heating"}
CASES = {"design": "as designed", "open": "valves open", "disinfection": "disinfection"}


def print_summary(
    run: Run, written: Sequence[str | os.PathLike[str]], language: Language, *, notes: bool = False
) -> None:
    for system in run.systems[:MOST_SYSTEMS]:
        kind = "" if KINDS[system.kind] in system.name else f" {KINDS[system.kind]}"
        say(f"{system.name}{kind} ({system.method})", bold=True)
        lines = _potable(run, system) if system.kind == "potable" else _closed(system)
        simulated = (_simulated(found) for found in run.simulated if found.name == system.name)
        for label, text in (*lines, *simulated):
            say(f"  {label:14}{text}")
    if len(run.systems) > MOST_SYSTEMS:
        say(f"... and {len(run.systems) - MOST_SYSTEMS} more systems; --report and --json hold them all.")
    say()
    say(_pipes(run))
    say()
    _print_findings(run, language, notes)
    _print_questions(run.questions, language, notes)
    counts = Counter(finding.severity for finding in run.findings)
    told = [_counted(counts[severity], severity.value) for severity in Severity]
    say()
    asked = _counted(len(run.questions), "open question")
    in_part = (
        ", but calculated in part" if run.verdict is Verdict.CONFIRMED and _statuses(run)[Status.NOT_SIZED] else ""
    )
    say(f"{run.verdict}{in_part}: {asked}; {', '.join(told)}", COLOURS[run.verdict], bold=True)
    for path in written:
        say(f"Wrote {os.fspath(path)}")


def _print_findings(run: Run, language: Language, everything: bool) -> None:
    """Print the errors, the warnings that are not among the questions, and the faults that are waived."""
    told = [found for found in run.findings if not is_open(found) or found.severity is Severity.ERROR]
    grave = [found for found in told if found.severity is not Severity.NOTE or (found.waiver and not asks(found))]
    shown = told if everything else grave[:MOST_FINDINGS]
    print_findings(shown, language)
    if len(told) > len(shown):
        rest = "more findings" if len(grave) > len(shown) else "notes"
        say(f"... and {len(told) - len(shown)} {rest}; --notes prints them.")


def _print_questions(questions: Sequence[Question], language: Language, everything: bool) -> None:
    shown = questions if everything else questions[:MOST_QUESTIONS]
    for number, question in enumerate(shown, 1):
        say()
        say(f"{f'? {number}':8}{question.code}", "cyan", bold=True)
        say_wrapped(question.text(language))
        say_wrapped(question.effects[language])
    if rest := questions[len(shown) :]:
        say()
        codes = ", ".join(dict.fromkeys(question.code for question in rest))
        say(f"... and {_counted(len(rest), 'more question')} ({codes}); --notes prints them.")
    if questions:
        say("`ifcpipes inspect MODEL --write-settings FILE` drafts the answers.")


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _potable(run: Run, system: SystemResult) -> Iterator[tuple[str, str]]:
    worst = system.paths[system.worst]
    fixtures = len({path.fixture for path in system.paths if run.model.elements[path.fixture].role is Role.FIXTURE})
    total = (system.sum_flow or 0.0) / LITRE_PER_SECOND
    yield (
        "Peak flow",
        f"{system.flow / LITRE_PER_SECOND:.2f} l/s (sum {total:.2f} l/s, {_counted(fixtures, 'fixture')})",
    )
    required, supply = (system.required_pressure or 0.0) / HPA, (system.supply_pressure or 0.0) / HPA
    yield "Pressure", f"{required:.0f} hPa required, {supply:.0f} hPa supplied"
    got, needed = worst.flow_pressure / HPA, worst.min_flow_pressure / HPA
    yield (
        "Worst path",
        f"{run.model.elements[worst.fixture].label}, {worst.service}: gets {got:.0f} hPa, needs {needed:.0f}",
    )
    yield from _volume(system)


def _closed(system: SystemResult) -> Iterator[tuple[str, str]]:
    if system.heat_load is not None:
        yield "Load", f"{system.heat_load / KILOWATT:.1f} kW"
    if pump := system.pump:
        choice = f"; {pump.choice.product} gives {pump.choice.flow / LITRE_PER_HOUR:.0f} l/h" if pump.choice else ""
        yield "Pump duty", f"{pump.flow / LITRE_PER_HOUR:.0f} l/h at {pump.pressure / HPA:.0f} hPa{choice}"
    else:
        yield "Flow", f"{system.flow / LITRE_PER_HOUR:.0f} l/h"
    if system.supply_temperature is not None and system.return_temperature is not None:
        loss = "" if system.heat_loss is None else f"; the pipes lose {system.heat_loss:.0f} W"
        loss += "".join(f", the hot ones {f.value:.0f} W" for f in system.figures if f.key == "hot_heat_loss")
        yield "Temperature", f"{system.supply_temperature:.1f} °C out, {system.return_temperature:.1f} °C back{loss}"
    if system.valves:
        kvs = [valve.kv_m3_h for valve in system.valves]
        yield (
            "Valves",
            f"{len(kvs)} in {_counted(len(system.circuits), 'circuit')}, kv {min(kvs):.3g} to {max(kvs):.3g} m³/h",
        )
    yield from _volume(system)


def _volume(system: SystemResult) -> Iterator[tuple[str, str]]:
    if system.volume is None or system.modelled_volume is None:
        return
    text = f"{system.modelled_volume / LITRE:.1f} l as modelled, {system.volume / LITRE:.1f} l as sized"
    for figure in system.figures:
        if figure.key == "volume_gap":
            text += f" (within {figure.value:.3f} l of the least)" if figure.value else " (proven the least)"
    yield "Water", text


def _simulated(system: SimulatedSystem) -> tuple[str, str]:
    pump = "" if system.pump_pressure is None else f" at {system.pump_pressure / HPA:.0f} hPa"
    text = (
        f"{CASES[system.case]}: {system.flow / LITRE_PER_HOUR:.0f} l/h{pump}, lowest {system.lowest_temperature:.1f} °C"
    )
    if system.yearly_heat_loss is not None and system.yearly_pump_energy is not None:
        heat, power = system.yearly_heat_loss / KILOWATT_HOUR, system.yearly_pump_energy / KILOWATT_HOUR
        text += f"; a year: {heat:.0f} kWh of heat, {power:.0f} kWh for the pump"
    return "Simulated", text


def _statuses(run: Run) -> Counter[str]:
    """Count the pipes by their status."""
    column = run.results.columns.get(Property.STATUS)
    is_pipe = np.array([element.is_pipe for element in run.model.elements], dtype=bool)
    return Counter(() if column is None else column[is_pipe].tolist())


def _pipes(run: Run) -> str:
    results = run.results
    statuses = _statuses(run)
    change = results.numbers(Property.INNER_DIAMETER) - results.numbers(Property.MODELLED_INNER_DIAMETER)
    parts = [
        f"{statuses[status.value]} {status.value.replace('_', ' ')}" for status in Status if statuses[status.value]
    ]
    text = f"Pipes: {', '.join(parts) or 'none'}."
    if statuses[Status.SIZED.value]:
        text += f" Sizes changed: {(change < -SAME_SIZE).sum()} narrower, {(change > SAME_SIZE).sum()} wider."
    return text
