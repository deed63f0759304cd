"""Which elements have a use for each input."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ifc_adapter.records import Element
from ifc_adapter.terms import HEATERS, REGULATING, STATIONS, Kind, Role, Service


class Place(NamedTuple):
    """An element, and what the calculation made of it."""

    element: Element
    service: Service | None
    in_water: bool
    in_heating: bool
    is_set: bool
    """It has a Kv to be set to."""
    has_load: bool
    near_loops: bool
    """Plain pipes give off heat in its system."""


Use = Callable[[Place], bool]


def _roles(*roles: Role) -> Use:
    return lambda at: at.element.role in roles


def _pipes(*services: Service) -> Use:
    return lambda at: at.element.is_pipe and (not services or at.service in services)


def _has_a_loss(at: Place) -> bool:
    return at.element.role is not Role.SOURCE or at.element.is_pipe


def _has_friction(at: Place) -> bool:
    return at.element.is_pipe or at.element.role in (Role.FITTING, Role.SHUTOFF_VALVE, *REGULATING)


def _is_plant(at: Place) -> bool:
    is_exchanger = at.element.kind in (*STATIONS, Kind.HEAT_EXCHANGER, Kind.BUFFER, Kind.LOW_LOSS_HEADER)
    return is_exchanger or at.element.role in (*HEATERS, Role.TANK)


def _takes_or_gives_heat(at: Place) -> bool:
    """Any pipe of a floor loop may state the loop's load."""
    is_consumer = at.has_load or at.element.role in (Role.RADIATOR, Role.SOURCE) or at.element.kind is Kind.MANIFOLD
    return at.in_heating and (is_consumer or _is_plant(at) or (at.element.is_pipe and at.near_loops))


def _has_a_primary_side(at: Place) -> bool:
    return at.in_heating and (at.has_load or _is_plant(at))


def _holds_a_temperature(at: Place) -> bool:
    return at.element.role is Role.MIXER or (
        at.in_water and (at.element.role is Role.THERMOSTATIC_VALVE or _is_plant(at))
    )


def _holds_a_pressure(at: Place) -> bool:
    element = at.element
    is_valve = element.kind is None and element.role in (Role.BALANCING_VALVE, Role.SHUTOFF_VALVE)
    return at.in_heating and (is_valve or element.kind is Kind.DIFFERENTIAL_PRESSURE)


def _is_a_product(at: Place) -> bool:
    """A radiator's Product is that of its built-in valve, and a generator's that of its pump."""
    return at.is_set or at.element.role in (*HEATERS, *REGULATING, Role.PUMP, Role.SHUTOFF_VALVE, Role.MIXER)


_FIXTURES = _roles(Role.FIXTURE)

USES: Mapping[str, Use | None] = {
    # None: every element has a use for it, or its method has a finding of its own.
    **dict.fromkeys(("role", "kind", "service", "building_type")),
    "room_heat_load": _takes_or_gives_heat,
    "flow_share": _roles(Role.RADIATOR),
    **dict.fromkeys(("supply_pressure", "outlet_pressure"), lambda at: at.in_water),
    **dict.fromkeys(("fixture", "design_flow_cold", "design_flow_hot", "continuous"), _FIXTURES),
    **dict.fromkeys(("usage_unit", "simultaneity"), _FIXTURES),
    "min_flow_pressure": _roles(Role.FIXTURE, Role.BOOSTER, Role.TANK),
    "length": _has_friction,
    **dict.fromkeys(("material", "lock_diameter", "inner_diameter", "outer_diameter"), _pipes()),
    **dict.fromkeys(("insulation_thickness", "insulation_conductivity", "insulation_efficiency"), _pipes()),
    **dict.fromkeys(("ambient_temperature", "location"), _pipes()),
    "heat_tracing": _pipes(Service.HOT),
    "inliner": _pipes(Service.HOT, Service.CIRCULATION),
    **dict.fromkeys(("zeta", "rated_pressure_loss", "rated_flow", "fixed_pressure_loss", "kvs"), _has_a_loss),
    "product": _is_a_product,
    "preset": lambda at: at.is_set or at.element.role in REGULATING,
    "cold_pressure_loss": _is_plant,
    "set_temperature": _holds_a_temperature,
    "heat_load": _takes_or_gives_heat,
    "min_flow": _roles(Role.HEAT_GENERATOR, Role.SOURCE),
    "primary_pressure_loss": _has_a_primary_side,
    "water_content": lambda at: at.in_heating and not at.element.is_pipe,
    "rated_output": _roles(Role.RADIATOR),
    # A system hands these to all its pipes, whatever they carry.
    **dict.fromkeys(("supply_temperature", "spread"), lambda at: at.in_heating or at.element.is_pipe),
    "set_pressure": _holds_a_pressure,
}
