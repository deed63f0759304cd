"""What the parts of a pumped system lose where the user does not say, and the laws of friction."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ifc_adapter.inputs import NO_INPUTS, Inputs
from ifc_adapter.records import Element, Model
from ifc_adapter.terms import HEATERS, POTABLE, STATIONS, Kind, Role
from sizing.catalogue import Catalogue
from sizing.heating.circuits import Circuits
from sizing.heating.demand import Demand
from sizing.heating.options import HeatingOptions
from sizing.heating.regulators import regulating_parts
from sizing.hydraulics import GradientLaw
from sizing.part_losses import VALVES, Loss, PartLosses, part_losses
from sizing.physics import friction, kv
from sizing.pipe_sizes import Sizes
from sizing.units import HPA, FloatArray, IntArray
from sizing.valve_names import stated_product
from topology.heating import Sink, Zone
from topology.networks import NONE
from topology.remarks import Remarks

if TYPE_CHECKING:
    from sizing.solver import Friction

WIDEST_THREADED = 0.066  # m of bore; wider steel pipe is welded tube
OPEN_VESSELS = (Kind.BUFFER, Kind.LOW_LOSS_HEADER, Kind.MANIFOLD)


def gradient_law(options: HeatingOptions) -> GradientLaw:
    return _brabbee if options.friction == "brabbee" else friction.pressure_gradient


def _brabbee(flow: FloatArray, bore: FloatArray, _roughness: FloatArray, _temperature: FloatArray) -> FloatArray:
    threaded, welded = friction.brabbee_threaded_gradient(flow, bore), friction.brabbee_welded_gradient(flow, bore)
    return np.where(bore <= WIDEST_THREADED, threaded, welded)


def solver_friction(sizes: Sizes, options: HeatingOptions) -> "Friction | IntArray":
    from sizing.solver import Friction

    if options.friction != "brabbee":
        return Friction.COLEBROOK
    return np.where(sizes.bore <= WIDEST_THREADED, Friction.BRABBEE_THREADED, Friction.BRABBEE_WELDED)


def pumped_losses(
    model: Model, circuits: Circuits, catalogue: Catalogue, materials: Sequence[str], demand: Demand
) -> PartLosses:
    """Return the losses by part. An assumed one holds at the section's flow, and grows with its square.

    Where the flow differs between operating states, an assumed loss holds in each, as a `FixedPressureLoss` does.
    """
    flow, flows = demand.section_flow, np.abs([state.flow for state in demand.states])
    varies = ~(np.isclose(flows, flows.max(axis=0), atol=0) | (flows == 0)).all(axis=0)
    sinks = {consumer.element: consumer.sink for consumer in circuits.zone.consumers}
    for border in circuits.zone.borders:
        if border.is_open and circuits.count[border.feed] == 1:
            # What has a pump to itself is an air heater's coil rather than a radiator.
            consumer = circuits.consumers[circuits.served(border.feed)[0]]
            sinks[consumer.element] = Sink.CHARGING if consumer.sink is Sink.RADIATOR else consumer.sink
    regulating = regulating_parts(model, catalogue, circuits, flow)
    assumed: list[int] = []
    remarks = Remarks(model)
    model, primary = _with_heating_sides(model, circuits.zone, catalogue, remarks)

    def own_default(part: int, element: Element) -> Loss | None:
        if element.role is Role.FITTING:
            # A floor loop's bends are bent pipe, and no narrow fittings.
            angle = circuits.sections.parts.angle[part] if circuits.zone.laid and circuits.is_emitting[part] else 0.0
            return Loss(catalogue.zeta["bend"] * angle / (np.pi / 2), assumption="assumed-zeta") if angle else None
        if element.is_pipe:
            return Loss()
        index = int(circuits.sections.parts.element[part])
        if index in primary:
            assumed.append(part)
            return Loss(fixed=primary[index])
        if index in regulating:
            return Loss()
        if element.role in VALVES and (stated := stated_product(element, catalogue, 0)) and stated.key:
            return Loss(resistance=kv.resistance(catalogue.valves[stated.key].kv_m3_h[-1]))
        if key := _flat_key(element, sinks.get(index)):
            assumed.extend([part] * (not varies[circuits.sections.parts.section[part]]))
            return Loss(fixed=catalogue.flat_loss_hpa[key] * HPA, assumption="assumed-loss")
        if element.role in (Role.RADIATOR, Role.FIXTURE):
            return Loss(catalogue.zeta["radiator"], assumption="assumed-zeta")
        if element.kind in OPEN_VESSELS or element.role in (Role.TANK, Role.HEATER):
            return Loss(catalogue.zeta["storage"], assumption="assumed-zeta")
        return None

    losses = part_losses(model, circuits.sections, catalogue, materials, own_default)
    resistance, fixed = losses.resistance.copy(), losses.fixed.copy()
    moving = np.array([part for part in assumed if flow[circuits.sections.parts.section[part]] > 0], dtype=np.int64)
    resistance[moving] += fixed[moving] / flow[circuits.sections.parts.section[moving]] ** 2
    fixed[assumed] = 0.0
    return replace(losses, resistance=resistance, fixed=fixed, findings=(*losses.findings, *remarks.findings()))


def _with_heating_sides(
    model: Model, zone: Zone, catalogue: Catalogue, remarks: Remarks
) -> tuple[Model, dict[int, float]]:
    """Return the model without the losses that are those of a drinking side, and what the heating sides lose."""
    primary: dict[int, float] = {}
    ends = [(consumer.element, consumer.sink) for consumer in zone.consumers]
    for index, sink in (*ends, *((item.element, None) for item in zone.generators if zone.separator == NONE)):
        element, at = model.elements[index], [index]
        given, has_two_sides = (
            element.inputs,
            element.role in HEATERS and element.kind not in STATIONS and _has_drinking_water(model, index),
        )
        if given.primary_pressure_loss is not None:
            primary[index] = given.primary_pressure_loss
        elif element.kind in STATIONS:
            loss_hpa = catalogue.flat_loss_hpa[f"heating_{element.kind}"]
            primary[index] = loss_hpa * HPA
            remarks.add("assumed-loss/station_primary", at, taken=loss_hpa)
        elif has_two_sides and _states_a_loss(given):
            remarks.add("assumed-loss/both_sides", at)
        elif has_two_sides and (key := _flat_key(element, sink)):
            primary[index] = catalogue.flat_loss_hpa[key] * HPA
            remarks.add("assumed-loss/heating_side", at, taken=catalogue.flat_loss_hpa[key])
    if zone.separator != NONE and model.elements[zone.separator].kind in STATIONS:
        primary[zone.separator] = 0.0
    if not primary:
        return model, primary
    elements = list(model.elements)
    for index in primary:
        elements[index] = elements[index]._replace(inputs=NO_INPUTS)
    return replace(model, elements=tuple(elements)), primary


def _has_drinking_water(model: Model, index: int) -> bool:
    if len(model.elements[index].ports) <= 2:
        return False
    beside = (joint.a + joint.b - index for joint in model.joints if index in (joint.a, joint.b))
    return any(model.elements[other].service in POTABLE for other in beside)


def _states_a_loss(given: Inputs) -> bool:
    return any(own is not None for own in (given.zeta, given.kvs, given.rated_pressure_loss, given.fixed_pressure_loss))


def _flat_key(element: Element, sink: Sink | None) -> str | None:
    role, kind = element.role, element.kind
    if kind is Kind.HEAT_EXCHANGER:
        return "heating_exchanger"
    if sink is Sink.CHARGING:
        return "heating_coil"
    if role is Role.APPARATUS and kind not in (*OPEN_VESSELS, Kind.ACCESSORY):
        return "heating_meter" if kind is Kind.METER else "heating_apparatus"
    keys = {Role.HEAT_GENERATOR: "generator", Role.MIXER: "mixer", Role.CHECK_VALVE: "check_valve"}
    return f"heating_{keys[role]}" if role in keys else None
