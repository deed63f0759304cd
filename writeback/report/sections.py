"""A system's sections in the trade's columns, with running sums."""

from collections.abc import Callable, Collection, Sequence
from itertools import accumulate
from typing import NamedTuple

from ifc_adapter.terms import Service
from sizing.pipe_sizes import section_roughness
from sizing.properties import Property, Status
from sizing.results import NO_SECTION, SectionRow, SystemResult
from sizing.units import MILLIMETRE
from writeback.report import words as u
from writeback.report.tables import Field, Table, linked, table
from writeback.report.words import Unit, Words
from writeback.run import Run

RETURNS = frozenset({Service.CIRCULATION, Service.HEATING_RETURN})
SUMMED = ("length", "rise", "friction", "fittings", "pipe_loss", "apparatus_loss")
OF_ONE_PIPE = ("velocity", "gradient", "friction", "zeta", "fittings")
"""A ring as a whole has none of these."""


class Scale(NamedTuple):
    """The units that suit a system: a gravity circuit lives on a few pascals, a tap on thousands of hPa."""

    flow: Unit
    gradient: Unit
    pressure: Unit


class Line(NamedTuple):
    row: SectionRow
    running: float | None


def is_gravity(system: SystemResult) -> bool:
    return system.pump is None and any(circuit.driving_pressure is not None for circuit in system.circuits)


def scale_of(system: SystemResult) -> Scale:
    if system.kind == "potable":
        return Scale(u.L_S, u.HPA_M, u.HPA)
    return Scale(u.L_H, u.FINE_PA_M, u.PA) if is_gravity(system) else Scale(u.L_H, u.PA_M, u.FINE_HPA)


def loss_of(row: SectionRow) -> float:
    return row.pipe_loss + row.apparatus_loss


def friction_of(row: SectionRow) -> float:
    return row.gradient * (row.length if row.friction_length is None else row.friction_length)


def next_in_sum(row: SectionRow) -> int:
    """Return the section on whose running sum this one's builds."""
    return row.downstream if row.service in RETURNS else row.upstream


def running_sums(system: SystemResult) -> list[float]:
    """Return each section's loss plus all before it in its pressure zone; for a return, plus all after it."""
    starts = {path.first_section for path in system.paths}
    return _summed_along(system.sections, starts)


def _summed_along(rows: Sequence[SectionRow], starts: Collection[int]) -> list[float]:
    sums: dict[int, float] = {NO_SECTION: 0.0}
    for index in range(len(rows)):
        chain = []
        while index not in sums:
            chain.append(index)
            sums[index] = 0.0
            index = NO_SECTION if index in starts else next_in_sum(rows[index])
        total = sums[index]
        for link in reversed(chain):
            sums[link] = total = total + loss_of(rows[link])
    return [sums[index] for index in range(len(rows))]


def ring_members(system: SystemResult) -> set[int]:
    """Return the sections that make up rings. Ways pass the ring's own row, which has no elements, and not these."""
    rows = system.sections
    passed = {row.upstream for row in rows if row.service not in RETURNS}
    passed |= {path.last_section for path in system.paths} | {circuit.last_supply for circuit in system.circuits}
    in_rings = (i for i, row in enumerate(rows) if row.upstream != NO_SECTION and not rows[row.upstream].elements)
    return {index for index in in_rings if index not in passed and rows[index].service not in RETURNS}


def section_table(words: Words, run: Run, system: SystemResult, sums: Sequence[float]) -> Table:
    """Return every section once. Its rows carry what the page needs to put any way together."""
    members = ring_members(system)
    lines = [Line(row, None if index in members else sums[index]) for index, row in enumerate(system.sections)]
    factor = scale_of(system).pressure.factor

    def data(line: Line) -> dict[str, object]:
        row = line.row
        state = "open" if row.status is Status.NOT_SIZED else ""
        return linked(
            row.elements, up=row.upstream, down=row.downstream, loss=f"{loss_of(row) / factor:.5f}", state=state
        )

    return table(words, _fields(words, run, system, along_a_way=False), lines, data)


def way_table(words: Words, run: Run, system: SystemResult, rows: Sequence[SectionRow]) -> Table:
    """Return the sections of one flow path or circuit, summed in the direction of flow."""
    lines = [Line(row, total) for row, total in zip(rows, accumulate(map(loss_of, rows)), strict=True)]
    return table(words, _fields(words, run, system, along_a_way=True), lines, lambda line: linked(line.row.elements))


def _alike(words: Words, run: Run, row: SectionRow, prop: Property) -> str | None:
    """Return a diameter or thickness of a section's pipes, or its range where they differ."""
    values = run.results.numbers(prop)
    known = sorted({round(value / MILLIMETRE, 1) for value in map(values.item, row.elements) if value >= 0})
    return "–".join(map(words.exact, known[:1] + known[1:][-1:])) or None


def _roughness(run: Run, system: SystemResult) -> dict[str, float]:
    """Return k by section, or nothing if all have the same."""
    materials, series = run.results.columns.get(Property.MATERIAL), run.catalogue.pipes
    if materials is None:
        return {}
    found = {
        row.name: section_roughness(pipes, materials[own[0]], run.catalogue)
        for row in system.sections
        if (own := [element for element in row.elements if materials[element] in series])
        for pipes in [[run.model.elements[element] for element in own]]
    }
    return found if len(set(found.values())) > 1 else {}


def _fields(words: Words, run: Run, system: SystemResult, along_a_way: bool) -> list[Field[Line]]:
    flow, gradient, pressure = scale_of(system)
    is_potable = system.kind == "potable"
    is_cooled = system.kind == "circulation" or is_gravity(system)
    height_counts = is_potable or is_gravity(system)

    def of(key: str, value: Callable[[SectionRow], float | str | None], unit: Unit | None = None) -> Field[Line]:
        is_summed = along_a_way and key in SUMMED
        if key in OF_ONE_PIPE:
            return Field(key, lambda line: value(line.row) if line.row.elements else None, unit, is_summed)
        return Field(key, lambda line: value(line.row), unit, is_summed)

    def neighbour(row: SectionRow) -> str | None:
        index = next_in_sum(row)
        if along_a_way or index == NO_SECTION:
            return None
        return ("→" if row.service in RETURNS else "") + system.sections[index].name

    def of_pipes(key: str, prop: Property) -> Field[Line]:
        return of(key, lambda row: _alike(words, run, row, prop) if is_cooled else None, u.MILLIMETRES)

    roughness = _roughness(run, system)
    return [
        of("section", lambda row: row.name),
        of("follows", neighbour),
        of("service", lambda row: words.term("service_short", row.service)),
        of("length", lambda row: row.length, u.METRES),
        of("rise", lambda row: row.rise if height_counts else None, u.METRES),
        of("sum_flow", lambda row: row.sum_flow if is_potable else None, flow),
        of("heat_load", lambda row: row.heat_load, u.WATTS),
        of("peak_flow" if is_potable else "flow", lambda row: row.flow, flow),
        of("flow_rule", lambda row: words.term("rule_short", row.flow_rule)),
        of("dn", lambda row: row.dn or None, u.COUNT),
        of("inner_diameter", lambda row: row.inner_diameter or None, u.MILLIMETRES),
        of("roughness", lambda row: roughness.get(row.name), u.MILLIMETRES._replace(digits=4)),
        of("velocity", lambda row: row.velocity, u.M_S),
        of("gradient", lambda row: row.gradient, gradient),
        of("friction", friction_of, pressure),
        of("zeta", lambda row: row.zeta, u.ZETA),
        of("fittings", lambda row: row.pipe_loss - friction_of(row), pressure),
        of("pipe_loss", lambda row: row.pipe_loss, pressure),
        of("apparatus_loss", lambda row: row.apparatus_loss, pressure),
        Field("running_loss", lambda line: line.running, pressure),
        of("end_pressure", lambda row: row.end_pressure, u.WHOLE_HPA),
        of_pipes("outer_diameter", Property.OUTER_DIAMETER),
        of_pipes("insulation", Property.INSULATION_THICKNESS),
        of("heat_loss", lambda row: None if is_potable else row.heat_loss, u.FINE_WATTS),
        of("outlet_temperature", lambda row: None if is_potable else row.outlet_temperature, u.CELSIUS),
    ]
