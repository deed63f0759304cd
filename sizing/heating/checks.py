"""Judges pipes and pumps."""

from collections.abc import Collection

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import STATIONS, Kind
from sizing.catalogue import Catalogue
from sizing.heating.circuits import Circuits
from sizing.heating.demand import Demand
from sizing.heating.design import Circle
from sizing.heating.losses import gradient_law
from sizing.heating.options import HeatingOptions
from sizing.heating.rules_of_thumb import NOISY_HEAD, PRIMARY_PUMP_FROM, electric_power
from sizing.physics import friction
from sizing.pumps import broken_rule, choose_pump, draws_too_much, named_pump, pump_curve
from sizing.results import Figure, PumpDuty
from sizing.section_results import SizedSections
from sizing.units import KILOWATT, METRE_WATER, MILLIMETRE, BoolArray, FloatArray
from topology.heating import Sink
from topology.networks import Way
from topology.remarks import Remarks

SLACK = 1 + 1e-9
SIZES_TOO_WIDE = 2


def check_pipes(
    catalogue: Catalogue,
    sized: SizedSections,
    temperature: FloatArray,
    laid: Collection[int],
    options: HeatingOptions,
    remarks: Remarks,
) -> None:
    """Report pipes past the limits and, in a check, those far wider than they need be. Floor loops have their own."""
    state, parts = sized.state, sized.sections.parts

    def pipes(marked: BoolArray, worst_first: FloatArray) -> list[int]:
        own = np.flatnonzero(marked[parts.section] & (parts.way == Way.PIPE))
        own = own[np.argsort(-worst_first[parts.section[own]], kind="stable")]
        return [index for index in parts.element[own].tolist() if index not in laid]

    too_fast = state.velocity > options.max_velocity * SLACK
    too_steep = state.gradient > options.max_gradient * SLACK
    remarks.add("high-velocity/heating", pipes(too_fast, state.velocity), limit=options.max_velocity)
    remarks.add("undersized/heating", pipes(too_steep, state.gradient), limit=options.max_gradient)
    if options.as_modelled:
        too_wide = _smaller_sizes(catalogue, sized, temperature, options) >= SIZES_TOO_WIDE
        remarks.add("oversized/heating", pipes(too_wide & (state.flow > 0), -state.velocity))


def _smaller_sizes(
    catalogue: Catalogue, sized: SizedSections, temperature: FloatArray, options: HeatingOptions
) -> FloatArray:
    """Return how many narrower sizes of its material would do for each section."""
    sizes, flow, law = sized.sizes, sized.state.flow, gradient_law(options)
    count = np.zeros(len(flow))
    for material in set(sizes.materials):
        is_made_of = np.array([own == material for own in sizes.materials])
        for size in catalogue.pipes[material].sizes:
            bore = np.full(len(flow), size.inner_mm * MILLIMETRE)
            fits = friction.velocity(flow, bore) <= options.max_velocity
            fits &= law(flow, bore, sizes.roughness, temperature) <= options.max_gradient
            count += is_made_of & fits & (bore * 1.05 < sizes.bore) & (size.dn >= options.min_dn)
    return count


def check_pump(
    model: Model,
    catalogue: Catalogue,
    circuits: Circuits,
    demand: Demand,
    circle: Circle,
    is_shielded: BoolArray,
    remarks: Remarks,
) -> tuple[Figure, ...]:
    """Judge a pump by the rules of RAVEL's leaflet, and return the figures that they rest on.

    `is_shielded` marks the consumers that a regulator keeps from the pump's pressure.
    """
    duty = circle.duty
    if duty is None or duty.pressure <= 0:
        return ()
    at = [(circle.generator or circuits.generator).element if duty.element is None else duty.element]
    load = float(demand.section_load[circuits.sections.parts.section[circle.part]])
    sinks = {circuits.consumers[number].sink for number in circle.consumers.tolist()}
    head, named = duty.head, named_pump(model, duty.element)
    power = duty.choice.electric_power if duty.choice else None
    if named and named in catalogue.pumps:
        flows, pressures = np.array(pump_curve(catalogue.pumps[named])).T
        head = max(head, float(np.interp(duty.flow, flows, pressures)) / METRE_WATER)
    # Where no generic curve keeps a rule, the circuit is at fault and not the pump.
    best = choose_pump(catalogue, "heating", duty.flow, duty.pressure, load) if named else duty.choice
    if duty.choice and (duty.choice != best or not catalogue.pumps[duty.choice.product].generic):
        _check_choice(duty, load, at, remarks)
    elif duty.choice and power and draws_too_much(duty.choice, load):
        remarks.add("high-pump-power", at, share=round(1000 * power / load, 1))
    exposed = {circuits.consumers[number].sink for number in circle.consumers.tolist() if not is_shielded[number]}
    if Sink.RADIATOR in exposed and head > NOISY_HEAD:
        remarks.add("valve-noise", at, head=round(head, 1), limit=NOISY_HEAD)
    is_primary = circle.generator is None and sinks <= {Sink.SEPARATOR} and duty.element is not None
    kinds = {model.elements[circuits.consumers[number].element].kind for number in circle.consumers.tolist()}
    has_own_flow = any(demand.needs[number].charging_spread for number in circle.consumers.tolist())
    has_own_flow |= model.elements[circuits.generator.element].kind is Kind.HEAT_PUMP
    if (
        is_primary
        and not has_own_flow
        and kinds.isdisjoint({Kind.HEAT_EXCHANGER, *STATIONS})
        and load < PRIMARY_PUMP_FROM
    ):
        remarks.add("oversized-pump/primary", at, limit=PRIMARY_PUMP_FROM / KILOWATT)
    if power is None:
        power = electric_power(duty.flow, duty.head)
    return (
        Figure("pump_power", "Electric power of the pump", "Elektrische Leistung der Pumpe", power, "W"),
        Figure("pump_power_share", "Pump power of heat output", "Pumpen- zu Heizleistung", 1000 * power / load, "‰"),
    )


def _check_choice(duty: PumpDuty, load: float, at: list[int], remarks: Remarks) -> None:
    point = duty.choice
    if point is None:
        return
    rule = broken_rule(point, duty.flow, load)
    if rule == "flow":
        remarks.add("oversized-pump", at, product=point.product, times=round(point.flow / duty.flow, 1))
    elif rule == "power":
        share = round(1000 * (point.electric_power or 0.0) / load, 1)
        remarks.add("oversized-pump/power", at, product=point.product, share=share)
    elif rule == "middle_third":
        remarks.add("pump-off-curve/middle_third", at, product=point.product)
