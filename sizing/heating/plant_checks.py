"""Judges generators, temperatures and floor loops."""

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Kind, Role
from sizing.heating.circuits import Circuits
from sizing.heating.demand import TAPPING, Demand, ends_of
from sizing.heating.design import ZoneDesign
from sizing.heating.needs import flow_for, generator_outputs
from sizing.heating.options import HeatingOptions
from sizing.heating.regimes import HEAT_PUMP_SUPPLY, HOTTEST_FLOOR, Source, ZoneRegime
from sizing.hydraulics import loss_by_part
from sizing.insulation import Surroundings
from sizing.thin_insulation import in_heated_rooms, remark_on_thin_insulation
from sizing.units import HPA, KILOWATT, LITRE_PER_HOUR, MILLIMETRE, BoolArray, IntArray
from topology.heating import Sink
from topology.networks import NONE, Way
from topology.remarks import Remarks

LEAST_COVER = 0.9  # of the load, by the generators' output
COLDEST_CHARGING = 50.0  # °C; ours
NOISY_DROP = 250 * HPA  # 200 to 300 hPa, second-hand
SAME_TEMPERATURE = 0.05  # K
NARROW_LOOP, NARROW_LOOP_LOSS = 16.5 * MILLIMETRE, 200 * HPA  # KISAN, for 16 x 2
WIDE_LOOP_LOSS = 250 * HPA  # assumed


def check_generators(
    model: Model, circuits: Circuits, demand: Demand, options: HeatingOptions, remarks: Remarks
) -> None:
    """A water heater does not count against their output, as it is charged while the rooms wait."""
    zone, outputs = circuits.zone, generator_outputs(model, circuits.zone)
    if zone.separator != NONE:
        return
    heats = np.array([consumer.sink is not Sink.CHARGING for consumer in circuits.consumers])
    taken = max((float(state.heat[heats].sum()) for state in demand.states if state.name != TAPPING), default=0.0)
    if all(outputs) and sum(outputs) < LEAST_COVER * taken:
        has, needs = (round(power / KILOWATT, 2) for power in (sum(outputs), taken))
        remarks.add("weak-generator", (generator.element for generator in zone.generators), output=has, load=needs)
    for generator, output in zip(zone.generators, outputs, strict=True):
        element, at = model.elements[generator.element], [generator.element]
        least = min(float(state.flow[generator.first]) for state in demand.states)
        flow, given = round(least / LITRE_PER_HOUR), element.inputs.min_flow
        if given and least < given * (1 - 1e-9):
            remarks.add("low-generator-flow", at, flow=flow, least=round(given / LITRE_PER_HOUR))
        if element.kind is not Kind.HEAT_PUMP:
            continue
        stated, hottest = element.inputs.spread, max(state.supply for state in demand.states)
        spread = stated or options.heat_pump_spread
        loads = [float(state.load[generator.first]) for state in demand.states]
        usual = flow_for(min(loads) if stated else output or max(loads), spread)
        if least < usual * (1 - 1e-6) and (stated or given is None):
            cause, at_most = "spread" if stated else "unknown", round(usual / LITRE_PER_HOUR)
            remarks.add(f"low-generator-flow/{cause}", at, flow=flow, usual=at_most, spread=spread, others=(at_most,))
        if hottest > HEAT_PUMP_SUPPLY:
            remarks.add("hot-heat-pump", at, supply=hottest, limit=HEAT_PUMP_SUPPLY)


def check_temperatures(
    circuits: Circuits, demand: Demand, regime: ZoneRegime, options: HeatingOptions, remarks: Remarks
) -> None:
    """Report what is stated and cannot be had, and water that is too hot or too cold for its consumer."""
    ends = zip(circuits.consumers, demand.needs, demand.inlet.tolist(), demand.outlet.tolist(), strict=True)
    for consumer, need, inlet, outlet in ends:
        own = regime.by_consumer[consumer]
        if consumer.sink is Sink.FLOOR_LOOP and inlet > HOTTEST_FLOOR:
            remarks.add("hot-floor", [consumer.element], limit=HOTTEST_FLOOR)
        elif consumer.sink is Sink.FLOOR_LOOP and inlet > own.supply.value + SAME_TEMPERATURE:
            is_said = own.supply.source is Source.INPUT and own.supply.element != NONE
            remarks.add("hot-floor/design", [consumer.element] * (not is_said), inlet=inlet, wanted=own.supply.value)
        if consumer.sink is Sink.CHARGING or need.between_taps:
            remarks.add("low-heat-output/cold_charging", [consumer.element] * (inlet < COLDEST_CHARGING), inlet=inlet)
        is_stated = own.supply.source is Source.INPUT and own.supply.element != NONE
        if is_stated and consumer.sink is not Sink.SEPARATOR and abs(own.supply.value - inlet) > SAME_TEMPERATURE:
            remarks.add(
                "unmet-heating-input/no_mixer", [own.supply.element], stated=own.supply.value, used=round(inlet, 1)
            )
        if need.charging_spread and own.own_spread and need.charging_spread > inlet - outlet + SAME_TEMPERATURE:
            at, used = [own.own_spread.element], round(inlet - outlet, 1)
            remarks.add("unmet-heating-input/charging_spread", at, stated=own.own_spread.value, used=used)
    if demand.stages:
        radiators = ends_of(circuits, demand)
        too_cold = np.isin(radiators.consumer, list(demand.stages)) & (radiators.outlet <= options.room_temperature)
        remarks.add("low-heat-output/one_pipe", radiators.element[too_cold].tolist())


def check_floor_loops(design: ZoneDesign, options: HeatingOptions, remarks: Remarks) -> None:
    circuits, sized = design.circuits, design.sized
    if not circuits.zone.laid:
        return
    parts, part_loss = circuits.sections.parts, loss_by_part(circuits.sections, sized.losses, sized.state)
    # A loop is the sections that hold its pipes, without its valves.
    is_loop = np.isin(parts.section, parts.section[np.isin(parts.element, list(circuits.zone.laid))])
    is_loop &= (circuits.count[parts.section] == 1) & (parts.length > 0)
    is_loop[list(design.balance.settings)] &= parts.way[list(design.balance.settings)] == Way.PIPE
    length, loss = (circuits.along(circuits.sections.total(own * is_loop)) for own in (parts.length, part_loss))
    for number in np.argsort(-loss, kind="stable").tolist():
        consumer = circuits.consumers[number]
        if consumer.sink is not Sink.FLOOR_LOOP:
            continue
        is_narrow = sized.sizes.outer[consumer.section] <= NARROW_LOOP
        limit = options.max_loop_loss or (NARROW_LOOP_LOSS if is_narrow else WIDE_LOOP_LOSS)
        if length[number] > options.max_loop_length:
            remarks.add("long-floor-loop", [consumer.element], limit=options.max_loop_length)
        if loss[number] > limit:
            remarks.add("long-floor-loop/loss", [consumer.element], limit=round(limit / HPA))


def check_insulation(model: Model, design: ZoneDesign, remarks: Remarks) -> None:
    circuits = design.circuits

    def is_exempt(parts: IntArray, around: Surroundings) -> BoolArray:
        is_idle = design.demand.section_flow[circuits.sections.parts.section[parts]] <= 0
        return in_heated_rooms(parts, around) | circuits.is_emitting[parts] | is_idle

    remark_on_thin_insulation(model, circuits.sections, design.sized.sizes, remarks, is_exempt)


def check_valve_noise(model: Model, design: ZoneDesign, remarks: Remarks) -> None:
    loud = (
        own.element for own in design.balance.settings.values() if own.pressure_loss > NOISY_DROP and not own.set_flow
    )
    at_radiators = (index for index in loud if model.elements[index].role in (Role.THERMOSTATIC_VALVE, Role.RADIATOR))
    remarks.add("valve-noise/drop", at_radiators, limit=round(NOISY_DROP / HPA))
