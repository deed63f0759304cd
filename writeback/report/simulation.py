"""The operating states that a simulation found."""

from collections.abc import Sequence
from typing import NamedTuple

from sizing.results import SimulatedEnd, SimulatedSystem
from writeback.report import words as u
from writeback.report.charts import Axis, Chart, Series, chart
from writeback.report.systems import coldest_fact, figure_facts, judged, least_temperature, title_of, valve_table
from writeback.report.tables import Fact, Field, Table, facts, linked, table
from writeback.report.words import Words
from writeback.run import Run

Numbered = tuple[int, SimulatedEnd]


class State(NamedTuple):
    system: str
    case: str
    key_figures: Sequence[Fact]
    figures: Sequence[Fact]
    charts: Sequence[Chart]
    ends: Table
    remedy: Table


def state_of(words: Words, run: Run, state: SimulatedSystem) -> State:
    is_heating = any(end.heat_output is not None for end in state.ends)
    limit = None if is_heating else least_temperature(run, state.case == "disinfection")
    key_figures = facts(
        words,
        ("heat_loss", state.heat_loss, u.WATTS),
        ("flow", state.flow, u.L_H._replace(digits=0)),
        ("pump_pressure", state.pump_pressure, u.HPA),
    ) + coldest_fact(words, state.lowest_temperature, limit)
    yearly = facts(
        words,
        ("yearly_heat_loss", state.yearly_heat_loss, u.KWH_A),
        ("yearly_pump_energy", state.yearly_pump_energy, u.KWH_A),
    )
    ends = list(enumerate(state.ends, 1))
    fields: list[Field[Numbered]] = [
        Field("number", lambda end: str(end[0])),
        Field("circuit", lambda end: end[1].name),
        Field("planned_flow", lambda end: end[1].design_flow, u.L_H, summed=True),
        Field("simulated_flow", lambda end: end[1].flow, u.L_H, summed=True),
        Field("share", lambda end: end[1].flow / end[1].design_flow if end[1].design_flow else None, u.PERCENT),
        Field("inlet_temperature" if is_heating else "coldest", lambda end: end[1].temperature, u.CELSIUS),
        Field("heat_output", lambda end: end[1].heat_output, u.WATTS, summed=True),
    ]
    return State(
        title_of(words, "heating" if is_heating else "circulation", state.name),
        words.term("case", state.case) + (f", {words.term('operating_state', state.state)}" if state.state else ""),
        key_figures,
        [*key_figures, *yearly, *figure_facts(words, state.figures)],
        _charts(words, ends, limit) if len(ends) > 1 else (),
        table(words, fields, ends, lambda end: linked([end[1].element], state=judged(end[1].temperature, limit))),
        valve_table(words, run, state.remedy, u.FINE_HPA),
    )


def _charts(words: Words, ends: Sequence[Numbered], limit: float | None) -> list[Chart]:
    dot = 3.5 if len(ends) <= 40 else 1.5
    flows = [
        Series(words("chart.planned"), "faint", [(number, end.design_flow) for number, end in ends], 1.6 * dot),
        Series(words("chart.simulated"), "main", [(number, end.flow) for number, end in ends], dot),
    ]
    temperatures = [Series(words("chart.simulated"), "main", [(number, end.temperature) for number, end in ends], dot)]
    if limit is not None:
        temperatures.append(Series(words("chart.least"), "limit", [(1, limit), (len(ends), limit)]))
    across = Axis(words("chart.end_number"), u.COUNT, from_zero=False)
    warmth = Axis(words("chart.temperature"), u.CELSIUS._replace(digits=0), from_zero=False)
    return [
        *chart(words, words("chart.ends"), across, Axis(words("chart.flow"), u.L_H), flows),
        *chart(words, words("chart.end_temperatures"), across, warmth, temperatures),
    ]
