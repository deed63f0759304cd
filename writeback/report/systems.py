"""One system's chapter: key figures, worst ways, sections, apparatus, valves and pump."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ifc_adapter.records import Model
from ifc_adapter.terms import Role
from sizing.properties import Property, Status
from sizing.results import Figure, PumpDuty, SystemResult, ValveSetting
from writeback.report import words as u
from writeback.report.charts import Chart
from writeback.report.consumers import hot_taps, radiators
from writeback.report.profiles import pump_chart
from writeback.report.resistances import apparatus_table, zeta_table
from writeback.report.riser import diagram_of
from writeback.report.riser_sheets import Sheet, sheets_of
from writeback.report.sections import is_gravity, running_sums, scale_of, section_table
from writeback.report.tables import Fact, Field, Table, facts, linked, table
from writeback.report.ways import WorstWay, reserve_of, storey_of, ways_table, worst_ways
from writeback.report.words import Unit, Words, name_of
from writeback.run import Run


class Method(NamedTuple):
    title: str
    steps: Sequence[Sequence[str]]
    source: str


class Chapter(NamedTuple):
    kind: str
    title: str
    method: Method
    key_figures: Sequence[Fact]
    figures: Sequence[Fact]
    sheets: Sequence[Sheet]
    worst: Sequence[WorstWay]
    sections: Table
    services: Sequence[str]
    rules: Sequence[str]
    rings: Sequence[str]
    ways: Table
    apparatus: Table
    zetas: Table
    hot_taps: Table
    radiators: Table
    valves: Table
    pump: Sequence[Fact]
    pump_charts: Sequence[Chart]


def chapter_of(words: Words, run: Run, system: SystemResult) -> Chapter:
    sums = running_sums(system)
    key_figures = _key_figures(words, system, least_temperature(run))
    return Chapter(
        kind=system.kind,
        title=title_of(words, system.kind, system.name),
        method=_method(words, system),
        key_figures=key_figures,
        figures=_unrepeated(
            [*key_figures, *_further_figures(words, run.model, system), *figure_facts(words, system.figures)]
        ),
        sheets=sheets_of(words, system, diagram_of(words, run.model, system)),
        worst=worst_ways(words, run, system, sums),
        sections=section_table(words, run, system, sums),
        services=list(dict.fromkeys(row.service for row in system.sections)),
        rules=sorted({row.flow_rule for row in system.sections if row.flow_rule}),
        rings=[row.name for row in system.sections if not row.elements],
        ways=ways_table(words, run.model, system, sums),
        apparatus=apparatus_table(words, run.model, system),
        zetas=zeta_table(words, run.model, system),
        hot_taps=hot_taps(words, run, system),
        radiators=radiators(words, run, system),
        valves=valve_table(words, run, system.valves, scale_of(system).pressure),
        pump=_pump(words, run.model, system, system.pump) if system.pump else (),
        pump_charts=pump_chart(words, system, system.pump) if system.pump else (),
    )


def title_of(words: Words, kind: str, name: str) -> str:
    """Return a system's name behind its kind, and without the English word for that kind."""
    return " ".join([words(f"system.{kind}"), *(word for word in name.split(" ") if word.lower() != kind)])


def _method(words: Words, system: SystemResult) -> Method:
    variant = system.method
    if system.kind == "heating":
        variant = "gravity" if is_gravity(system) else "pumped"
    texts = words.texts["method"].get(f"{system.kind}-{variant}")
    if texts is None:
        return Method(system.method, (), "")
    shared = words.texts["shared_steps"].get(texts.get("shares"), [])
    return Method(texts["title"], [*texts["steps"], *shared], texts["source"])


def least_temperature(run: Run, in_disinfection: bool = False) -> float | None:
    """Return the temperature that circulating water must keep."""
    group, key = (
        ("simulation", "disinfection_min_temperature") if in_disinfection else ("circulation", "min_temperature")
    )
    least: float | None = run.settings.get(group, {}).get(key)
    return least


def judged(temperature: float, least: float | None) -> str:
    """Return the state that marks a temperature which, as printed, is too low."""
    return "error" if least is not None and round(temperature, u.CELSIUS.digits) < least else ""


def coldest_fact(words: Words, temperature: float, least: float | None) -> list[Fact]:
    lines = facts(words, ("lowest_temperature", temperature, u.CELSIUS))
    return [line._replace(state=judged(temperature, least)) for line in lines]


def figure_facts(words: Words, figures: Iterable[Figure]) -> list[Fact]:
    """Return `figures` as facts. One that the report has a field for takes that field's name."""

    def fact(figure: Figure) -> Fact:
        label = words.texts["field"].get(figure.key, [getattr(figure, words.language)])[0].replace("_v", "ᵥ")
        if isinstance(figure.value, str):
            return Fact(label, ", ".join(words.value(part) for part in figure.value.split(", ")), figure.unit)
        return Fact(label, words.rounded(figure.value), figure.unit)

    return [fact(figure) for figure in figures]


def valve_table(words: Words, run: Run, valves: Sequence[ValveSetting], pressure: Unit) -> Table:
    elements, sections = run.model.elements, run.results.columns.get(Property.SECTION)

    def name(valve: ValveSetting) -> str:
        own = name_of(elements[valve.element])
        return words("system.missing_valve", name=own) if valve.is_missing else own

    def preset(valve: ValveSetting) -> str | None:
        if valve.preset_label:
            return words.decimals(valve.preset_label)
        return None if valve.preset is None else words.rounded(valve.preset)

    fields: list[Field[ValveSetting]] = [
        Field("valve", name),
        Field("tag", lambda valve: elements[valve.element].tag),
        Field("storey", lambda valve: storey_of(run.model, valve.element)),
        Field("section", lambda valve: None if sections is None else sections[valve.element]),
        Field("flow", lambda valve: valve.flow, u.L_H),
        Field("valve_loss", lambda valve: valve.pressure_loss, pressure),
        Field("kv", lambda valve: valve.kv_m3_h, u.KV),
        Field("product", lambda valve: valve.product),
        Field("preset", preset, u.NUMBER),
        Field("set_pressure", lambda valve: valve.set_pressure, u.WHOLE_HPA),
        Field("kvs", lambda valve: valve.kvs_m3_h, u.KV._replace(digits=2)),
        Field("authority", lambda valve: valve.authority, u.ZETA),
    ]
    return table(words, fields, valves, lambda valve: linked([valve.element], state="open" if valve.is_missing else ""))


def _unrepeated(lines: Iterable[Fact]) -> list[Fact]:
    first: dict[str, Fact] = {}
    for line in lines:
        first.setdefault(line.label, line)
    return list(first.values())


def _key_figures(words: Words, system: SystemResult, least: float | None) -> list[Fact]:
    flow, _, pressure = scale_of(system)
    if system.kind == "potable":
        reserve = min(map(reserve_of, system.paths), default=None)
        figures = facts(
            words,
            ("peak_flow", system.flow, flow),
            ("required_pressure", system.required_pressure, u.WHOLE_HPA),
            ("supply_pressure", system.supply_pressure, u.WHOLE_HPA),
        )
        state = "error" if reserve is not None and reserve < -0.5 else ""
        return figures + [fact._replace(state=state) for fact in facts(words, ("least_reserve", reserve, u.WHOLE_HPA))]
    temperatures = [circuit.lowest_temperature for circuit in system.circuits if circuit.lowest_temperature is not None]
    worst = system.circuits[system.worst] if system.circuits and is_gravity(system) else None
    is_heating = system.kind == "heating"
    figures = facts(
        words,
        ("heat_load", system.heat_load, u.KILOWATTS) if is_heating else ("heat_loss", system.heat_loss, u.WATTS),
        ("flow", system.flow, flow._replace(digits=0)),
        ("pump_pressure", system.pump.pressure if system.pump else None, u.HPA),
        ("worst_driving_pressure", worst.driving_pressure if worst else None, pressure),
        ("worst_circuit_loss", worst.loss if worst else None, pressure),
        ("circuits", len(system.circuits) if is_heating and not worst else None, u.COUNT),
    )
    return figures + (coldest_fact(words, min(temperatures), least) if temperatures and not is_heating else [])


def _further_figures(words: Words, model: Model, system: SystemResult) -> list[Fact]:
    ends = {path.fixture for path in system.paths}
    return facts(
        words,
        ("origin", name_of(model.elements[system.origin]), None),
        ("fixtures", sum(model.elements[end].role is Role.FIXTURE for end in ends) or None, u.COUNT),
        ("circuits", len(system.circuits) or None, u.COUNT),
        ("sections", len(system.sections) or None, u.COUNT),
        ("kept_sections", sum(row.status is Status.KEPT for row in system.sections) or None, u.COUNT),
        ("sum_flow", system.sum_flow, u.L_S),
        ("heat_loss", system.heat_loss, u.WATTS),
        ("supply_temperature", system.supply_temperature, u.CELSIUS),
        ("return_temperature", system.return_temperature, u.CELSIUS),
        ("return_volume" if system.kind == "circulation" else "volume", system.volume, u.LITRES),
        ("modelled_volume", system.modelled_volume, u.LITRES),
    )


def _pump(words: Words, model: Model, system: SystemResult, duty: PumpDuty) -> list[Fact]:
    flow, choice = scale_of(system).flow._replace(digits=0), duty.choice
    lines = facts(
        words,
        ("pump", words("system.missing_pump") if duty.element is None else name_of(model.elements[duty.element]), None),
        ("duty_flow", duty.flow, flow),
        ("pump_pressure", duty.pressure, u.HPA),
        ("head", duty.head, u.METRES),
    )
    if choice:
        lines += facts(
            words,
            ("chosen_pump", choice.product, None),
            ("operating_flow", choice.flow, flow),
            ("operating_pressure", choice.pressure, u.HPA),
            ("electric_power", choice.electric_power, u.FINE_WATTS),
        )
    return lines
