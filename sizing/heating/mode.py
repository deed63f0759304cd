"""Tells a gravity system from a pumped one whose pump is not modelled."""

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Kind, Role
from sizing.heating.circuits import Circuits
from sizing.heating.needs import flow_for
from sizing.heating.options import HeatingOptions
from sizing.physics import friction
from sizing.units import FloatArray
from topology.drawn import drawn_diameter
from topology.heating import HeatingNetwork, Sink
from topology.networks import NONE, Way

HOT_FLOW = 85.0  # °C; 80/60 is a usual design with a pump
NARROWEST = 0.02  # m, as drawn
FASTEST = 0.15  # m/s, over the drawn diameter
HIGH_MAIN = 0.5  # m


def suits_gravity(network: HeatingNetwork) -> bool:
    """Tell whether Klinger covers the layout: one boiler, two pipes, no ring, mixer or separator, and heights."""
    zone = network.zones[0]
    parts = zone.sections.parts
    return (
        len(network.zones) == len(zone.generators) == 1
        and zone.separator == NONE
        and not zone.generators[0].is_open_end
        and all(border.mixer is None for border in zone.borders)
        and not (zone.ties or any(consumer.stages for consumer in zone.consumers))
        and bool(np.isfinite(parts.start_height + parts.end_height).all())
    )


def seems_gravity(model: Model, circuits: Circuits, load: FloatArray, options: HeatingOptions) -> bool:
    """Tell whether a system with no pump runs hot or has the wide pipes of a gravity system, and has its height."""
    parts, boiler = circuits.sections.parts, model.elements[circuits.generator.element]
    roles = {model.elements[index].role for index in parts.element[parts.way != Way.PIPE].tolist()}
    has_floors = any(consumer.sink is Sink.FLOOR_LOOP for consumer in circuits.consumers)
    if Role.PUMP in roles or boiler.kind is Kind.HEAT_PUMP or has_floors:
        return False
    if boiler.kind is Kind.STEAM_BOILER:
        return True
    pipes = np.flatnonzero(parts.way == Way.PIPE)
    drawn = np.array([drawn_diameter(model.elements[index]) for index in parts.element[pipes].tolist()])
    flow = circuits.below(flow_for(load, options.spread))[parts.section[pipes]]
    is_slow = (friction.velocity(flow[drawn > 0], drawn[drawn > 0]) <= FASTEST).all()
    has_thermostats = Role.THERMOSTATIC_VALVE in roles
    if options.supply_temperature >= HOT_FLOW:
        return bool(is_slow or not has_thermostats)
    if has_thermostats or not len(pipes) or drawn.min() < NARROWEST:
        return False
    top = parts.end_height[circuits.is_supply[parts.section]].max()
    is_high = top >= parts.end_height[circuits.generator_parts[0]] + HIGH_MAIN
    return bool(is_high and is_slow)
