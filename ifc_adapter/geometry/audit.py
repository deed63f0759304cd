"""Whether an element's ports tell the whole story. Where they do, its geometry is never looked at."""

import math

from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Kind, Role

COINCIDENT = 0.003
"""Ports as near as this are at one place. A gasket is up to 3 mm thick."""
_IN_LINE = frozenset(
    {
        Role.FITTING,
        Role.PUMP,
        Role.BOOSTER,
        Role.PRESSURE_REDUCER,
        Role.BALANCING_VALVE,
        Role.THERMOSTATIC_VALVE,
        Role.CHECK_VALVE,
        Role.SHUTOFF_VALVE,
        Role.MIXER,
        Role.APPARATUS,
    }
)
_MANY_WAYS = frozenset({Kind.MANIFOLD, Kind.HEAT_EXCHANGER, Kind.LOW_LOSS_HEADER, Kind.BUFFER})
_WAYS = {Kind.CAP: 1, Kind.ACCESSORY: 1, Kind.TEE: 3, Kind.FLOW_SPLITTER: 3}


def ways(element: Element) -> int | None:
    """Return how many joints such an element usually has, or None for one that takes as many pipes as reach it."""
    if element.is_pipe:
        return 2
    if element.role not in _IN_LINE or element.kind in _MANY_WAYS:
        return None
    if element.kind is Kind.ACCESSORY and len(element.ports) == 2:
        return 2  # a sensor in the line
    if element.kind is not None:
        return _WAYS.get(element.kind, 2)
    if element.role is Role.FITTING and element.body and len(element.ports) < 2:
        # With more than three round ends it is rather a valve than a cross.
        return len(element.body.openings) if len(element.body.openings) in (1, 3) else 2
    return 3 if element.role is Role.MIXER else 2


def unsettled(model: Model) -> set[int]:
    """Return the elements with a port that is missing, open, joined twice, without a place or in the wrong one."""
    elements = model.elements
    found: set[int] = set()
    joined = [0] * len(elements)
    for a, port_a, b, port_b, _, _ in model.joints:
        here, there = elements[a].ports[port_a].position, elements[b].ports[port_b].position
        bit_a, bit_b = 1 << port_a, 1 << port_b
        is_twice = joined[a] & bit_a or joined[b] & bit_b or a == b
        if is_twice or here is None or there is None or math.dist(here, there) > COINCIDENT:
            found.update((a, b))
        joined[a] |= bit_a
        joined[b] |= bit_b
    for index, element in enumerate(elements):
        count = len(element.ports)
        if index not in found and not (joined[index] == (1 << count) - 1 and _is_complete(element, count)):
            found.add(index)
    return found


def _is_complete(element: Element, count: int) -> bool:
    if not element.is_pipe:
        return count >= (ways(element) or 1) and (count < 2 or element.ports[0].position != element.ports[1].position)
    if count != 2:
        return False
    first, second, axis = element.ports[0].position, element.ports[1].position, element.axis
    if not axis or first is None or second is None:
        return True
    start, end = axis[0], axis[-1]
    return (math.dist(first, start) <= COINCIDENT and math.dist(second, end) <= COINCIDENT) or (
        math.dist(first, end) <= COINCIDENT and math.dist(second, start) <= COINCIDENT
    )
