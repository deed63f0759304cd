"""Turns a designed zone into systems and element properties."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ifc_adapter.records import Model
from sizing.heating.circuits import Circuits
from sizing.heating.demand import CHARGING, HEATING, TAPPING, ends_of
from sizing.heating.design import Circle, ZoneDesign
from sizing.heating.needs import flow_for
from sizing.heating.pumped import is_pushed_from_outside
from sizing.hydraulics import modelled_volume, water_volume
from sizing.properties import Column, Property
from sizing.pumps import pump_columns
from sizing.results import Circuit, Figure, SectionRow, SystemResult, ValveSetting
from sizing.section_results import unsized_columns
from sizing.units import KILOWATT, LITRE_PER_HOUR, FloatArray, IntArray
from sizing.valves import valve_columns
from topology.heating import Sink
from topology.networks import NONE, Way

STATES = {HEATING: ("Heating", "Heizen"), CHARGING: ("Charging", "Laden"), TAPPING: ("Tapping", "Zapfen")}
METHODS = {False: "pumped", True: "gravity (Klinger, 1923)"}


def zone_columns(model: Model, design: ZoneDesign) -> list[Column]:
    circuits, demand, sized = design.circuits, design.demand, design.sized
    parts, is_idle = circuits.sections.parts, demand.section_flow <= 0
    chosen = np.flatnonzero(~is_idle).tolist()
    leading = sized.leading_parts(chosen)
    pipes = leading[parts.way[leading] == Way.PIPE]
    last_part = np.zeros(len(model.elements), dtype=np.int64)
    np.maximum.at(last_part, parts.element, np.arange(len(parts.element)) * (parts.share > 0))
    ends, settings = ends_of(circuits, demand), list(design.balance.settings.values())
    consumers = ends.element
    columns = [
        *unsized_columns(circuits.sections, np.flatnonzero(is_idle).tolist()),
        *sized.columns(model, chosen),
        Column(Property.HEAT_LOSS, parts.element[pipes], sized.by_element(pipes, design.heat_loss)),
        Column(Property.INSULATION_THICKNESS, parts.element[pipes], design.thickness[pipes]),
        Column(Property.HEAT_LOAD, consumers, ends.load),
        Column(Property.DESIGN_FLOW, consumers, ends.flow),
        Column(Property.INLET_TEMPERATURE, consumers, ends.inlet),
        Column(Property.CIRCUIT_PRESSURE_LOSS, consumers, design.circuit_loss[ends.consumer]),
        *valve_columns(settings),
        *_regulator_columns(settings),
        *pump_columns(circle.duty for circle in design.circles if circle.duty),
        *_generator_columns(model, design),
    ]
    radiators = np.array([consumer.sink is Sink.RADIATOR for consumer in circuits.consumers])[ends.consumer]
    radiators &= parts.way[ends.part] != Way.PIPE
    columns.append(Column(Property.OUTLET_TEMPERATURE, consumers, np.where(radiators, ends.outlet, np.nan)))
    if design.by_gravity:
        outlet = design.outlet_temperature[last_part[parts.element[pipes]]]
        columns.append(Column(Property.OUTLET_TEMPERATURE, parts.element[pipes], outlet))
        columns.append(Column(Property.DRIVING_PRESSURE, consumers, design.weight))
    return columns


def _regulator_columns(settings: Sequence[ValveSetting]) -> list[Column]:
    own = [setting for setting in settings if setting.set_pressure or setting.set_flow or setting.kvs_m3_h]
    values = np.array([(s.set_pressure, s.set_flow, s.kvs_m3_h, s.authority) for s in own], dtype=float).reshape(-1, 4)
    properties = (Property.SET_PRESSURE, Property.SET_FLOW, Property.KVS, Property.AUTHORITY)
    return [Column(prop, [setting.element for setting in own], values[:, at]) for at, prop in enumerate(properties)]


def _generator_columns(model: Model, design: ZoneDesign) -> list[Column]:
    """A generator gets its load and return temperature, and the duty of a pump that the model lacks."""
    circuits, demand, columns = design.circuits, design.demand, []
    for generator in circuits.zone.generators:
        at = [generator.element]
        if generator.element != circuits.zone.separator:
            columns.append(Column(Property.HEAT_LOAD, at, demand.section_load[generator.first]))
            columns.append(Column(Property.INLET_TEMPERATURE, at, demand.return_temperature))
    for circle in design.circles:
        generator = circle.generator or circuits.generator
        if circle.duty and circle.duty.element is None:
            at = [generator.element]
            if is_pushed_from_outside(model, generator):
                columns.append(Column(Property.REQUIRED_PRESSURE, at, circle.duty.pressure))
            else:
                columns.append(Column(Property.PUMP_PRESSURE, at, circle.duty.pressure))
                columns.append(Column(Property.HEAD, at, circle.duty.head))
    return columns


def shared_generator_columns(designs: Sequence[ZoneDesign]) -> list[Column]:
    """A generator with a pair of ports for each of several zones gets their sums, and the highest duty."""
    shares: dict[int, list[tuple[float, float, float]]] = defaultdict(list)
    for design in designs:
        demand, zone = design.demand, design.circuits.zone
        for generator in zone.generators if zone.separator == NONE else ():
            share = demand.section_load[generator.first], demand.section_flow[generator.first]
            shares[generator.element].append((*share, demand.return_temperature))
    duties = [(design, circle) for design in designs for circle in design.circles]
    columns = []
    for element, own in shares.items():
        if len(own) == 1:
            continue
        load, flow, back = np.array(own).T
        columns.append(Column(Property.HEAT_LOAD, [element], load.sum()))
        columns.append(Column(Property.DESIGN_FLOW, [element], flow.sum()))
        columns.append(Column(Property.INLET_TEMPERATURE, [element], np.average(back, weights=flow)))
        built_in = [
            circle.duty
            for design, circle in duties
            if circle.duty and circle.duty.element is None
            if (circle.generator or design.circuits.generator).element == element
        ]
        if built_in:
            columns.append(Column(Property.PUMP_PRESSURE, [element], max(duty.pressure for duty in built_in)))
            columns.append(Column(Property.HEAD, [element], max(duty.head for duty in built_in)))
    return columns


def with_state_figures(design: ZoneDesign) -> ZoneDesign:
    """Return the design with load, temperatures and flow in each state, for the pumps that run in several."""
    circuits, circles = design.circuits, []
    for circle in design.circles:
        section = circuits.sections.parts.section[circle.part]
        running = {state.name: state for state in reversed(design.demand.states) if state.flow[section] > 0}
        is_at_plant = circuits.count[section] == len(circuits.consumers) and len(running) > 1
        figures = list(circle.figures)
        for name, state in sorted(running.items(), key=lambda item: item[0] != HEATING) if is_at_plant else ():
            back, (en, de) = float(state.temperature[circuits.generator.last]), STATES[name]
            load, flow = float(state.load[section]) / KILOWATT, float(state.flow[section]) / LITRE_PER_HOUR
            figures += [
                Figure(f"{name}:load", f"{en}: load", f"{de}: Leistung", load, "kW"),
                Figure(f"{name}:supply", f"{en}: supply", f"{de}: Vorlauf", state.supply, "°C"),
                Figure(f"{name}:return", f"{en}: return", f"{de}: Rücklauf", back, "°C"),
                Figure(f"{name}:flow", f"{en}: flow", f"{de}: Volumenstrom", flow, "l/h"),
            ]
        circles.append(circle._replace(figures=tuple(figures)))
    return replace(design, circles=circles)


def zone_systems(model: Model, design: ZoneDesign, names: Sequence[str]) -> list[SystemResult]:
    """Return one system for each pump, with the sections of its circuits as far as the next pump."""
    return [_system(model, design, circle, name) for circle, name in zip(design.circles, names, strict=True)]


def _system(model: Model, design: ZoneDesign, circle: Circle, name: str) -> SystemResult:
    circuits, demand, sized = design.circuits, design.demand, design.sized
    handovers = list(circle.inner)
    if circle.generator:
        circuits = Circuits(circuits.zone, circuits.consumers, circuits.zone.generators.index(circle.generator))
        sized = replace(sized, sections=circuits.sections)
        handovers = [(circle.generator.supply_leg[-1], circle.generator.return_leg[-1])]
    sections, own = circuits.sections, circle.consumers
    out = np.array([*circuits.last_supply[own].tolist(), *(ends[0] for ends in handovers)], dtype=np.int64)
    back = np.array([*circuits.first_return[own].tolist(), *(ends[1] for ends in handovers)], dtype=np.int64)
    chosen = _sections_of(design, circuits, circle, np.concatenate((out, back)))
    row_of = {section: row for row, section in enumerate(chosen.tolist())}
    loss, length = (circuits.from_plant(values) for values in (sized.state.loss, sections.total(sections.parts.length)))
    loss, length = (loss[out] + loss[back]).tolist(), (length[out] + length[back]).tolist()
    ways = [
        Circuit(sections.names[last], row_of[last], row_of[first], float(sized.state.flow[last]), far, lost, 0.0)
        for last, first, far, lost in zip(out.tolist(), back.tolist(), length, loss, strict=True)
    ]
    real = design.circuit_loss.tolist()
    for place, number in enumerate(own.tolist()):
        consumer = circuits.consumers[number].element
        ways[place] = ways[place]._replace(
            name=model.elements[consumer].name or ways[place].name,
            flow=float(demand.flow[number]),
            loss=loss[place] if math.isclose(loss[place], real[number]) else real[number],
            throttling=max(float(design.available[number] - design.circuit_loss[number]), 0.0),
            valves=tuple(design.balance.settings[part].element for part in design.balance.valves_of[number]),
            consumer=consumer,
            driving_pressure=float(design.weight[number]) if design.by_gravity else None,
        )
    valves = dict.fromkeys(part for number in own.tolist() for part in design.balance.valves_of[number])
    for place, number in enumerate(own.tolist()):
        if circuits.consumers[number].stages:
            *before, ways[place] = _ways_on_main(model, design, number, ways[place])
            ways += before
    heat_loss, outlet = sections.total(design.heat_loss), design.outlet_temperature[sections.offsets[1:] - 1]
    further = zip(
        demand.section_load[chosen].tolist(), heat_loss[chosen].tolist(), outlet[chosen].tolist(), strict=True
    )
    rows = tuple(
        row._replace(heat_load=load, heat_loss=lost, outlet_temperature=warmth)
        for row, (load, lost, warmth) in zip(sized.rows(chosen.tolist()), further, strict=True)
    )
    if circuits.zone.ties:
        rows = _with_signs(rows, demand.states[0].flow[chosen])
    section = sections.parts.section[circle.part]
    supply, returned = _temperatures_at(design, int(section))
    return SystemResult(
        name=name,
        kind="heating",
        method=METHODS[design.by_gravity],
        origin=circuits.generator.element,
        sections=rows,
        flow=float(demand.section_flow[section]),
        circuits=tuple(ways),
        worst=max(range(len(ways)), key=lambda at: ways[at].loss - (ways[at].driving_pressure or 0.0)),
        valves=tuple(design.balance.settings[part] for part in valves),
        pump=circle.duty,
        heat_load=float(demand.section_load[section]),
        heat_loss=float(heat_loss[chosen].sum()),
        supply_temperature=supply,
        return_temperature=returned,
        volume=float(water_volume(sections, sized.sizes.bore[sections.parts.section])[chosen].sum()),
        modelled_volume=float(modelled_volume(sections, sized.sizes)[chosen].sum()),
        figures=circle.figures,
    )


def _temperatures_at(design: ZoneDesign, section: int) -> tuple[float, float]:
    """Return those of flow and return for the water that passes `section`, when it carries most."""
    demand, circuits = design.demand, design.circuits
    is_mixed = any(circuits.beyond(border.feed, border.back)[section] for border in demand.admixed)
    if design.by_gravity or (circuits.count[section] in (0, len(circuits.consumers)) and not is_mixed):
        return demand.supply_temperature, demand.return_temperature
    state = max(demand.states, key=lambda state: state.flow[section])
    own, spread = float(state.temperature[section]), float(flow_for(state.load[section], 1.0) / state.flow[section])
    return (own, own - spread) if circuits.is_supply[section] else (own + spread, own)


def _ways_on_main(model: Model, design: ZoneDesign, number: int, way: Circuit) -> list[Circuit]:
    """Return the circuit of a one-pipe main once for each radiator, with the main's valves and its own."""
    stages, parts = design.circuits.consumers[number].stages, design.balance.valves_of[number]
    owner = {section: stage for stage in stages for section in (stage.section, *stage.branch, *stage.bypass)}
    section_of, settings = design.circuits.sections.parts.section, design.balance.settings
    return [
        way._replace(
            name=model.elements[stage.element].name or way.name,
            consumer=stage.element,
            valves=tuple(settings[part].element for part in parts if owner.get(section_of[part], stage) is stage),
        )
        for stage in stages
    ]


def _with_signs(rows: Sequence[SectionRow], flow: FloatArray) -> tuple[SectionRow, ...]:
    """Where the water of a ring main runs against a circuit's way, that circuit regains the section's loss."""
    return tuple(
        row._replace(pipe_loss=-row.pipe_loss, apparatus_loss=-row.apparatus_loss) if own < 0 else row
        for row, own in zip(rows, flow.tolist(), strict=True)
    )


def _sections_of(design: ZoneDesign, circuits: Circuits, circle: Circle, ends: IntArray) -> IntArray:
    """Return the sections from the generator to `ends`, with the bypasses, rings and pumpless legs beside them."""
    marked = circuits.gather(np.bincount(ends, minlength=len(circuits.sections)).astype(float)) > 0
    if circle is design.circles[0]:
        pumped = [other.generator for other in design.circles]
        for generator in circuits.zone.generators:
            marked[[*generator.supply_leg, *generator.return_leg]] |= generator not in pumped
    return np.flatnonzero(circuits.with_side_ways(marked) & (design.demand.section_flow > 0))
