"""Sizes and balances a pumped zone."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from findings import Finding
from ifc_adapter.records import Model
from ifc_adapter.terms import Kind
from sizing.catalogue import Catalogue
from sizing.heating.balance import Valves, find_valves, open_losses, share_out
from sizing.heating.checks import check_pipes, check_pump
from sizing.heating.circuits import Circuits
from sizing.heating.cooling import driving_pressure
from sizing.heating.demand import Demand, ends_of
from sizing.heating.design import Circle, ZoneDesign
from sizing.heating.loads import EMITTERS
from sizing.heating.one_pipe import stage_valves
from sizing.heating.options import HeatingOptions
from sizing.heating.pipes import size_pipes
from sizing.heating.presets import WORTH_A_VALVE, Setter
from sizing.heating.regulating import held_pressures, pressures_across, with_authority
from sizing.heating.regulators import Regulator, find_regulators, with_least_drops
from sizing.heating.state_losses import StateLosses
from sizing.heating.stations import Drive, Station, find_drive, pump_parts, worst_generator
from sizing.hydraulics import loss_by_part
from sizing.insulation import BASEMENT_AIR, part_insulation
from sizing.pumps import head, named_pump, pump_duty
from sizing.results import PumpDuty
from sizing.section_results import SizedSections
from sizing.simulation.pipe_heat import PipeHeat
from sizing.units import BoolArray, FloatArray
from topology.heating import Generator
from topology.networks import NONE, Way
from topology.remarks import Remarks


class _Pressures(NamedTuple):
    sized: SizedSections
    part_loss: FloatArray
    valves: Valves
    circuit_loss: FloatArray
    drive: Drive
    mixer_throttling: FloatArray
    throttling: FloatArray
    """By part, with that of the mixers."""
    surplus: FloatArray
    """By consumer: by how much the pumps could give less."""


def size_pumped(
    model: Model, circuits: Circuits, demand: Demand, catalogue: Catalogue, options: HeatingOptions, remarks: Remarks
) -> tuple[ZoneDesign, tuple[Finding, ...]]:
    """Return the design, and the findings that are not among the `remarks`."""
    sized, demand, findings = size_pipes(model, circuits, demand, catalogue, options)
    pumps = pump_parts(model, circuits)
    if reference := worst_generator(circuits, pumps, sized.state.loss):
        circuits = Circuits(circuits.zone, circuits.consumers, reference)
        sized = replace(sized, sections=circuits.sections)
    check_pipes(catalogue, sized, demand.temperature, circuits.zone.laid, options, remarks)

    inlet, outlet = _part_temperatures(circuits, demand)
    weight = driving_pressure(circuits, (inlet + outlet) / 2)
    counted = weight if options.buoyancy else np.zeros_like(weight)
    regulators: Sequence[Regulator] = find_regulators(model, catalogue, circuits, demand, sized)
    valves = find_valves(model, circuits, demand, regulators)

    def pressures(own: Sequence[Regulator]) -> _Pressures:
        return _pressures(model, circuits, demand, with_least_drops(sized, own), valves, own, pumps, counted, options)

    def across(own: Sequence[Regulator]) -> list[float]:
        found = pressures(own)
        return pressures_across(own, found.part_loss + found.throttling, found.drive.available)

    regulators = with_authority(regulators, across)
    found = pressures(regulators)
    drops = found.part_loss + found.throttling
    regulated = list(zip(regulators, pressures_across(regulators, drops, found.drive.available), strict=True))
    setter = Setter(model, catalogue, circuits, demand, found.sized, remarks)
    balanced, throttling = (
        setter.balance(found.valves, found.part_loss, found.throttling, regulated),
        found.throttling.copy(),
    )
    for leg in found.drive.side_legs:
        throttling[circuits.sections.offsets[leg.generator.first]] += max(-leg.pressure, 0.0)
        remarks.add("missing-balancing-valve/generator", [leg.generator.element] * (-leg.pressure >= WORTH_A_VALVE))

    circles = _circles(model, catalogue, circuits, demand, found, _shielded(circuits, regulators), remarks)
    heat, thickness = _pipe_heat(model, circuits, found.sized, options, remarks)
    heat_loss = heat.transfer * circuits.sections.parts.length * (outlet - heat.ambient)
    heat_loss[demand.section_flow[circuits.sections.parts.section] <= 0] = 0.0
    design = ZoneDesign(
        by_gravity=False,
        circuits=circuits,
        demand=demand,
        sized=found.sized,
        heat=heat,
        thickness=thickness,
        heat_loss=heat_loss,
        outlet_temperature=outlet,
        weight=weight,
        available=found.drive.available + counted,
        balance=balanced,
        throttling=throttling,
        mixer_throttling=found.mixer_throttling,
        circles=circles,
        circuit_loss=found.circuit_loss,
        regulators=regulators,
    )
    return design, findings


def _pressures(
    model: Model,
    circuits: Circuits,
    demand: Demand,
    sized: SizedSections,
    valves: Valves,
    regulators: Sequence[Regulator],
    pumps: Sequence[int],
    buoyancy: FloatArray,
    options: HeatingOptions,
) -> _Pressures:
    part_loss, losses = (
        loss_by_part(circuits.sections, sized.losses, sized.state),
        StateLosses.of(circuits, sized, demand, options),
    )
    stages = {
        number: stage_valves(model, circuits, circuits.consumers[number].stages, part_loss, options.valve_pressure)
        for number in demand.stages
    }
    valves = replace(valves, stages=stages)
    reserve = _reserves(circuits, demand, valves, part_loss, options)
    held = held_pressures(model, regulators, losses, part_loss, reserve)
    for part, added in held.items():
        reserve[circuits.served(circuits.sections.parts.section[part])] += added
    # A pump does not rely on buoyancy, which is gone in mild weather; it only overcomes what is against it.
    drive = find_drive(circuits, pumps, losses, reserve + np.maximum(-buoyancy, 0.0), demand.admixed)
    circuit_loss, at_mixers = losses.along(), np.zeros(len(part_loss))
    at_mixers[list(drive.throttling)] = list(drive.throttling.values())
    throttling = share_out(circuits, valves, drive.available + buoyancy - circuit_loss, reserve, held)
    return _Pressures(
        sized,
        part_loss,
        valves,
        circuit_loss,
        drive,
        at_mixers,
        throttling + at_mixers,
        drive.available - circuit_loss - reserve,
    )


def _reserves(
    circuits: Circuits, demand: Demand, valves: Valves, part_loss: FloatArray, options: HeatingOptions
) -> FloatArray:
    """Return what each consumer needs on top of its circuit's loss with all valves open."""
    has_valve = np.array([consumer.sink in EMITTERS for consumer in circuits.consumers])
    for border in demand.admixed:
        if border.is_open and circuits.count[border.feed] == 1:
            served = circuits.served(border.feed)
            has_valve[served] &= valves.has_open_loss[served]
    reserve: FloatArray = has_valve * np.maximum(options.valve_pressure - open_losses(valves, part_loss), 0.0)
    for number, stages in valves.stages.items():
        reserve[number] = sum(stage.reserve for stage in stages)
    for_flats: FloatArray = np.array([need.pressure for need in demand.needs]) - part_loss[circuits.consumer_parts]
    return np.maximum(reserve, for_flats)


def _shielded(circuits: Circuits, regulators: Sequence[Regulator]) -> BoolArray:
    marked = np.array([bool(consumer.stages) for consumer in circuits.consumers])
    for regulator in regulators:
        marked[regulator.served] |= regulator.kind is not Kind.CONTROL_VALVE or len(regulator.served) == 1
    return marked


def is_pushed_from_outside(model: Model, generator: Generator) -> bool:
    """Tell whether the pressure of a circuit with no pump comes from pipework before it."""
    return generator.is_open_end or model.elements[generator.element].kind is Kind.FLAT_STATION


def _part_temperatures(circuits: Circuits, demand: Demand) -> tuple[FloatArray, FloatArray]:
    inlet = demand.temperature[circuits.sections.parts.section]
    outlet = inlet.copy()
    inlet[circuits.generator_parts] = demand.return_temperature
    ends = ends_of(circuits, demand)
    outlet[ends.part] = ends.outlet
    return inlet, outlet


def _pipe_heat(
    model: Model, circuits: Circuits, sized: SizedSections, options: HeatingOptions, remarks: Remarks
) -> tuple[PipeHeat, FloatArray]:
    parts = sized.sections.parts
    insulation = part_insulation(model, sized.sections, BASEMENT_AIR, options.room_temperature)
    assumed = (parts.way == Way.PIPE) & insulation.thickness_is_assumed & ~circuits.is_emitting
    remarks.add("assumed-insulation/heating", parts.element[assumed].tolist())
    transfer, thickness = insulation.heat_transfer(sized.sizes), insulation.thickness(sized.sizes)
    transfer[circuits.is_emitting], thickness[circuits.is_emitting] = 0.0, np.nan
    return PipeHeat(transfer, insulation.ambient), thickness


def _circles(
    model: Model,
    catalogue: Catalogue,
    circuits: Circuits,
    demand: Demand,
    found: _Pressures,
    is_shielded: BoolArray,
    remarks: Remarks,
) -> list[Circle]:
    parts, drive = circuits.sections.parts, found.drive

    def duty(part: int, is_missing: bool, pressure: float, generator: Generator) -> PumpDuty:
        section, element = parts.section[part], None if is_missing else int(parts.element[part])
        flow, warmth = float(demand.section_flow[section]), float(demand.temperature[section])
        if is_missing and model.elements[generator.element].kind is Kind.FLAT_STATION:
            return PumpDuty(None, flow, pressure, head(pressure, warmth))
        if is_missing:
            cause = "open_ends" if generator.is_open_end else "heating"
            remarks.add(f"missing-pump/{cause}", [generator.element])
        load = float(demand.section_load[section])
        judge = partial(pump_duty, model, catalogue, "heating", element, origin=generator.element, load=load)
        served = circuits.served(section)
        homes = np.unique(demand.home[served]).tolist()
        if len(homes) < 2 or not named_pump(model, element):
            return judge(flow, pressure, warmth, remarks)
        # The largest flow and the highest pressure may belong to different states, so a given pump is held to each.
        for home in homes:
            unneeded = max(float(found.surplus[served[demand.home[served] == home]].min()), 0.0)
            judge(float(demand.states[home].flow[section]), pressure - unneeded, warmth, remarks)
        return judge(flow, pressure, warmth, Remarks(model))

    circles = []
    for station in drive.stations:
        if len(station.parts) > 1:
            remarks.add("pumps-in-series", parts.element[station.parts].tolist())
        inner = [_handover(circuits, other) for other in station.inner]
        for part in station.parts:
            own = duty(part, station.is_missing, station.pressure / len(station.parts), circuits.generator)
            circles.append(Circle(station.direct, inner, part, own))
    for generator, pumps, pressure in drive.side_legs:
        where: Sequence[int] = pumps or [int(circuits.sections.offsets[generator.first])] * (pressure > 1e-6)
        for part in where:
            own = duty(part, not pumps, max(pressure, 0.0) / len(where), generator)
            circles.append(Circle(np.zeros(0, dtype=np.int64), (), part, own, generator))
    return [
        circle._replace(figures=check_pump(model, catalogue, circuits, demand, circle, is_shielded, remarks))
        for circle in circles
    ]


def _handover(circuits: Circuits, inner: Station) -> tuple[int, int]:
    """Return the sections on either side that lie just outside an inner pump's own."""
    consumer = inner.consumers[0]
    supply, back = (
        next((section for section in circuits.path(int(ends[consumer])) if not inner.scope[section]), NONE)
        for ends in (circuits.last_supply, circuits.first_return)
    )
    return supply, back
