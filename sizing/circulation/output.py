"""Turns a calculated circulation into its rows, circuits, figures and element properties."""

import math

import numpy as np

from sizing.circulation.balance import Balance
from sizing.circulation.design import PlacedValve, SizedCirculation
from sizing.circulation.flows import circuit_lengths
from sizing.circulation.layout import Layout
from sizing.circulation.state import State, volumetric_heat_capacity
from sizing.circulation.system import System
from sizing.hydraulics import modelled_volume, water_volume
from sizing.properties import Column, Property
from sizing.pumps import pump_columns, system_resistance
from sizing.results import Circuit, Figure, SectionRow, SystemResult
from sizing.section_results import SizedSections
from sizing.units import CUBIC_METRE_PER_HOUR, HPA, LITRE, LITRE_PER_HOUR, WATT_HOUR, FloatArray, IntArray
from sizing.valves import valve_columns
from topology.networks import NONE


def outlet_temperatures(system: System, state: State) -> FloatArray:
    """Return the temperature at each section's end, or NaN where its flow is unknown."""
    return _temperatures(system, state, state.outlet_drop, np.arange(len(state.flow)))


def system_result(system: System, state: State, balanced: Balance, done: SizedCirculation, name: str) -> SystemResult:
    layout, sections, sizes = system.layout, system.layout.sections, state.sized.sizes
    is_last = layout.is_return & (layout.back.parent == NONE)
    return SystemResult(
        name=name,
        kind="circulation",
        method=system.options.method,
        origin=layout.heater,
        sections=_rows(layout, state, done.outlet_temperature),
        flow=state.pump_flow,
        circuits=_circuits(layout, state, balanced, done),
        worst=int(np.argmax(balanced.circuit_loss)),
        valves=tuple(valve.setting for valve in done.valves),
        pump=done.pump,
        heat_loss=float(state.heat_loss.sum()),
        supply_temperature=_supply_temperature(system, state),
        return_temperature=float(np.average(done.outlet_temperature[is_last], weights=state.flow[is_last])),
        volume=float(water_volume(sections, sizes.bore[sections.parts.section])[layout.carries_return].sum()),
        modelled_volume=float(modelled_volume(sections, sizes)[layout.carries_return].sum()),
        figures=_figures(system, state, done),
    )


def return_columns(system: System, sized: SizedSections) -> list[Column]:
    """Return the properties that every method gives the returns' elements. The heater is not one of them."""
    layout = system.layout
    columns, shared = [], [*layout.heaters, *layout.elements(~layout.carries_return[layout.sections.parts.section])]
    for prop, elements, values in sized.columns(system.model, np.flatnonzero(layout.carries_return).tolist()):
        own = ~np.isin(elements, shared)
        columns.append(Column(prop, np.asarray(elements)[own], np.asarray(values)[own].tolist()))
    return columns


def columns(system: System, state: State, done: SizedCirculation) -> list[Column]:
    layout, parts = system.layout, system.layout.sections.parts
    leading = state.sized.leading_parts(range(len(layout.sections)))
    heat_loss = state.sized.by_element(leading, state.heat_loss)
    is_pipe = (layout.is_pipe & ~layout.is_cold_pipe[parts.section])[leading]
    has_loss, leading_pipes = is_pipe | (heat_loss > 0), leading[is_pipe]
    pipes, section = parts.element[leading_pipes], parts.section[leading_pipes]
    thickness = np.where(system.inner_length < parts.length, system.insulation.thickness(state.sized.sizes), 0.0)
    in_feed = layout.is_pipe & layout.is_cold_pipe[parts.section]
    units = [unit.element for unit in layout.detours.units] if layout.detours and len(state.unit_shares) > 1 else []
    return [
        *return_columns(system, state.sized),
        Column(Property.CIRCULATION_FLOW, pipes, np.where(state.is_unknown, np.nan, np.abs(state.flow))[section]),
        Column(Property.CIRCULATION_FLOW, parts.element[in_feed], np.abs(state.flow)[parts.section[in_feed]]),
        Column(Property.CIRCULATION_FLOW, units, state.pump_flow * state.unit_shares[: len(units)]),
        Column(Property.HEAT_LOSS, parts.element[leading[has_loss]], heat_loss[has_loss]),
        Column(Property.OUTLET_TEMPERATURE, pipes, _pipe_outlets(system, state, pipes)),
        Column(Property.INSULATION_THICKNESS, pipes, thickness[leading_pipes]),
        *valve_columns([valve.setting for valve in done.valves]),
        *pump_columns([done.pump]),
    ]


def _supply_temperature(system: System, state: State) -> float:
    """Heaters in parallel that hold different temperatures give their mixture."""
    by_heater = system.temperatures.by_heater
    if system.layout.mixer is not None or len(set(by_heater)) == 1:
        return system.options.temperature
    return float(state.unit_shares @ by_heater)


def _temperatures(system: System, state: State, drop: FloatArray, section: IntArray) -> FloatArray:
    """The method's cooling knows no end, but water gets no colder than the air."""
    air = min(float(system.insulation.ambient.min()), system.options.temperature)
    temperature = np.where(state.is_standing[section], air, np.maximum(system.options.temperature - drop, air))
    return np.where(state.is_unknown[section], np.nan, temperature)


def _pipe_outlets(system: System, state: State, pipes: IntArray) -> FloatArray:
    """Return the temperature at the end of each pipe; of a tapped one, the lowest of its stretches."""
    sections, parts = system.layout.sections, system.layout.sections.parts
    cooled = np.concatenate(([0.0], np.cumsum(state.cooling)))
    forwards = cooled[1:] - cooled[sections.offsets[parts.section]]
    backwards = cooled[sections.offsets[parts.section + 1]] - cooled[:-1]
    drop = state.inlet_drop[parts.section] + np.where(state.flow[parts.section] < 0, backwards, forwards)
    distinct, at = np.unique(parts.element, return_inverse=True)
    lowest = np.full(len(distinct), np.nan)
    np.fmin.at(lowest, at, _temperatures(system, state, drop, parts.section))
    return lowest[np.searchsorted(distinct, pipes)]


def _rows(layout: Layout, state: State, temperature: FloatArray) -> tuple[SectionRow, ...]:
    rows = state.sized.rows(range(len(layout.sections)))
    # Where a circuit's way through a mesh runs against the water, it gains that section's loss.
    for section in np.flatnonzero((state.flow < 0) & (layout.circuit_count > 0)).tolist():
        row = rows[section]
        rows[section] = row._replace(pipe_loss=-row.pipe_loss, apparatus_loss=-row.apparatus_loss)
    for ring in layout.rings:
        loss = max(float(state.entry_loss[section]) for _, section in ring.branches)
        rows[ring.section] = rows[ring.section]._replace(pipe_loss=loss, velocity=0.0, gradient=0.0)
    return tuple(
        row._replace(heat_loss=lost, outlet_temperature=None if math.isnan(outlet) else outlet)
        for row, lost, outlet in zip(
            rows, layout.sections.total(state.heat_loss).tolist(), temperature.tolist(), strict=True
        )
    )


def _circuits(layout: Layout, state: State, balanced: Balance, done: SizedCirculation) -> tuple[Circuit, ...]:
    coldness = -np.nan_to_num(done.outlet_temperature, nan=done.temperature)
    for ring in layout.rings:
        coldness[ring.section] = coldness[list(ring.members)].max()
    on_hot, on_return = layout.hot.largest_along(coldness), layout.back.largest_along(coldness)
    lowest = -np.maximum(on_hot[layout.last_hot], on_return[layout.first_return])
    columns = zip(
        layout.last_hot.tolist(),
        layout.first_return.tolist(),
        circuit_lengths(layout).tolist(),
        balanced.circuit_loss.tolist(),
        _valves_by_circuit(layout, done.valves),
        lowest.tolist(),
        strict=True,
    )
    return tuple(
        Circuit(
            name=layout.sections.names[first_return],
            last_supply=last_hot,
            first_return=first_return,
            flow=float(state.flow[first_return]),
            length=length,
            loss=loss,
            throttling=balanced.pump_pressure - loss,
            valves=valves,
            lowest_temperature=temperature,
        )
        for last_hot, first_return, length, loss, valves, temperature in columns
    )


def _valves_by_circuit(layout: Layout, valves: tuple[PlacedValve, ...]) -> list[tuple[int, ...]]:
    """Return each circuit's valves in the direction of flow. Sections without one share their parent's tuple."""
    on_way: list[tuple[int, ...]] = [()] * (len(layout.sections) + 1)
    for valve in sorted(valves, key=lambda placed: placed.part):
        on_way[layout.sections.parts.section[valve.part]] += (valve.setting.element,)
    hot_parent, onward = layout.hot.parent.tolist(), layout.back.parent.tolist()
    for section in np.flatnonzero(layout.is_hot).tolist():
        on_way[section] = on_way[hot_parent[section]] + on_way[section]
    for section in np.flatnonzero(layout.is_return)[::-1].tolist():
        on_way[section] += on_way[onward[section]]
    ends = zip(layout.last_hot.tolist(), layout.first_return.tolist(), strict=True)
    return [on_way[last_hot] + on_way[first_return] for last_hot, first_return in ends]


def _figures(system: System, state: State, done: SizedCirculation) -> tuple[Figure, ...]:
    options, layout = system.options, system.layout
    lost = layout.sections.total(state.heat_loss)
    capacity = volumetric_heat_capacity(options, state.hot_drop) * LITRE / WATT_HOUR
    resistance = system_resistance(done.pump.flow, done.pump.pressure) * CUBIC_METRE_PER_HOUR**2 / HPA
    lowest = float(np.nanmin(done.outlet_temperature))
    hot_loss, return_loss = (
        float(lost[layout.carries_hot].sum()),
        float(lost[~layout.carries_hot].sum()),
    )
    figures = [
        Figure("hot_drop", "Cooling in the hot pipes, Δϑ", "Abkühlung im Warmwasser, Δϑ", state.hot_drop, "K"),
        Figure("hot_heat_loss", "Heat loss of the hot pipes", "Wärmeverlust der Warmwasserleitungen", hot_loss, "W"),
        Figure("return_heat_loss", "Heat loss of the returns", "Wärmeverlust der Zirkulation", return_loss, "W"),
        Figure("lowest_temperature", "Lowest temperature", "Niedrigste Temperatur", lowest, "°C"),
        Figure("heat_capacity", "Heat capacity, ρ·c", "Wärmekapazität, ρ·c", capacity, "Wh/(l·K)"),
        Figure("system_curve", "System curve, k", "Anlagenkennlinie, k", resistance, "hPa/(m³/h)²"),
    ]
    if layout.mixer is not None and layout.detours:
        heated = sum(
            s for u, s in zip(layout.detours.units, state.unit_shares, strict=True) if u.element != layout.mixer
        )
        through, past = (float(share * state.pump_flow / LITRE_PER_HOUR) for share in (heated, 1 - heated))
        figures += [
            Figure("stored_temperature", "Ahead of the mixer", "Vor dem Mischer", system.temperatures.stored, "°C"),
            Figure("heater_flow", "Return to the heater", "Zirkulation zum Erwärmer", through, "l/h"),
            Figure("mixer_flow", "Return to the mixer", "Zirkulation zum Mischer", past, "l/h"),
        ]
    if options.method == "din1988-300":
        figures.append(Figure("mixing", "Mixing degree", "Beimischgrad", options.mixing))
    if options.method == "w553-simplified":
        percent = round(options.fittings_share * 100, 6)
        figures.append(Figure("fittings_percent", "Allowance for fittings", "Zuschlag für Formstücke", percent, "%"))
    return tuple(figures)
