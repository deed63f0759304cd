"""Tells a valve or a central mixer that is only named like a tap from a tap: pipework goes on behind it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ifc_adapter.records import Element, Model
from ifc_adapter.shapes import dot, length_of
from ifc_adapter.terms import HEATERS, POTABLE, Kind, Role, Service
from topology.centre_lines import outward_direction
from topology.graph import is_plant

LONGEST_SPOUT = 2.5  # m, as from a concealed mixer to a rain shower
OPPOSED = -0.9

Beside = Mapping[int, Sequence[tuple[int, int]]]
"""By element: each neighbour, and its port."""


def taps_in_line(model: Model) -> Iterator[tuple[int, Role]]:
    elements = model.elements
    taps = [index for index, each in enumerate(elements) if _is_called_a_tap(each)]
    beside: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for a, port_a, b, port_b, _, _ in model.joints if taps else ():
        beside[a].append((b, port_b))
        beside[b].append((a, port_a))
    for index in taps:
        firsts = [first for first, _ in beside[index]]
        # A tap's third pipe is mostly its basin's drain, and then nothing need be searched.
        is_drained = any(elements[first].service is Service.DRAIN for first in firsts)
        if (
            len(firsts) not in (2, 3)
            or is_drained
            or any(_is_spout(elements, beside, index, first) for first in firsts)
        ):
            continue
        if len(firsts) == 2 and _is_one_line(elements, beside, index):
            yield index, Role.SHUTOFF_VALVE
        elif len(firsts) == 3 and sum(_feeds_several(elements, beside, index, first) for first in firsts) == 1:
            yield index, Role.MIXER


def _is_called_a_tap(element: Element) -> bool:
    given = element.inputs
    is_stated = given.role or given.fixture or given.design_flow_cold is not None or given.design_flow_hot is not None
    return element.role is Role.FIXTURE and element.kind is Kind.TAP and not is_stated


def _is_spout(elements: Sequence[Element], beside: Beside, tap: int, first: int) -> bool:
    """Tell whether a short unbranched way leads from a tap to its basin, or to nothing."""
    before, at, length = tap, first, 0.0
    while length <= LONGEST_SPOUT and at != tap:
        element, onward = elements[at], [other for other, _ in beside[at] if other != before]
        if is_plant(element):
            return element.role in (Role.FIXTURE, Role.UNKNOWN)
        length += length_of(element.axis) or element.modelled.length or 0.0
        if len(onward) != 1:
            return not onward and length <= LONGEST_SPOUT
        before, at = at, onward[0]
    return False


def _is_one_line(elements: Sequence[Element], beside: Beside, tap: int) -> bool:
    """A mixer has two supplies: they are named cold and hot, arrive side by side, or meet again at a heater."""
    services = {elements[other].service for other, _ in beside[tap]}
    if None not in services:
        return len(services) == 1 and services <= POTABLE
    one, other = (outward_direction(elements[neighbour], port) for neighbour, port in beside[tap])
    if not (one and other and dot(one, other) < OPPOSED):
        return False
    sides = [_reached(elements, beside, tap, first) for first, _ in beside[tap]]
    return not any(elements[index].role in (*HEATERS, Role.TANK) for index in sides[0] & sides[1])


def _feeds_several(elements: Sequence[Element], beside: Beside, tap: int, first: int) -> bool:
    """Tell whether a port leads to several fixtures and to nothing else. A supply or a drain has a further end."""
    ends = [
        elements[at] for at in _reached(elements, beside, tap, first) if is_plant(elements[at]) or len(beside[at]) < 2
    ]
    return len(ends) > 1 and all(end.role is Role.FIXTURE for end in ends)


def _reached(elements: Sequence[Element], beside: Beside, tap: int, first: int) -> set[int]:
    """Return the pipework on one side of a tap, and the plant items at which it ends."""
    seen, queue = {tap, first}, [first]
    for at in queue:
        for other, _ in () if is_plant(elements[at]) else beside[at]:
            if other not in seen:
                seen.add(other)
                queue.append(other)
    return seen - {tap}
