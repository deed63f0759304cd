"""The ports and joints that the model states: which are sound, which are doubled, and which are in doubt."""

import math
from collections import Counter
from collections.abc import Sequence

from ifc_adapter.geometry.audit import COINCIDENT, ways
from ifc_adapter.records import Element, Joint, Port
from ifc_adapter.shapes import dot, minus
from topology.groups import Groups
from topology.joints.doubts import keep_unchallenged
from topology.joints.draft import STATED, Doubt, Draft, End
from topology.joints.ends import NOWHERE, drawn_ends, end_at, is_drawn, is_misplaced, is_near_tip, is_point_like


def take_stated(draft: Draft, joints: Sequence[Joint], doubted: set[int]) -> list[Doubt]:
    """Give the `doubted` elements their ends and link their joints. Return those that the geometry challenges."""
    elements = draft.elements
    for index in sorted(doubted):
        draft.ends[index] = drawn_ends(index, elements[index])
    touched = []
    for joint in joints:
        if joint.a in doubted or joint.b in doubted:
            touched.append(joint)
        else:
            draft.kept.append(joint if joint.reason else Joint(*joint[:5], STATED))
    single = _single(draft, touched)
    doubts = _link_sound(draft, single, doubted)
    _release(draft, doubted, touched)
    used = {side for joint in single for side in (joint[:2], joint[2:4])}
    counts = Counter(index for joint in single for index in (joint.a, joint.b))
    unused = {
        index: [port for at, port in enumerate(elements[index].ports) if (index, at) not in used]
        for index in sorted(doubted)
    }
    draft.unexplained.update(at for at in doubted if unused[at] or counts[at] < (ways(elements[at]) or 1))
    waiting = keep_unchallenged(draft, doubts)
    for index, ports in unused.items():
        _offer(draft, index, ports)
    return waiting


def _link_sound(draft: Draft, joints: list[Joint], doubted: set[int]) -> list[Doubt]:
    """Link the joints whose ports lie at one place, each on its own element, and return the others."""
    elements, tolerance = draft.elements, draft.options.tolerance
    doubts, sound = [], []
    for joint in joints:
        first, second = elements[joint.a], elements[joint.b]
        port_a, port_b = first.ports[joint.port_a], second.ports[joint.port_b]
        meet = port_a.position and port_b.position and math.dist(port_a.position, port_b.position) <= tolerance
        if meet and _is_in_place(first, port_a, tolerance) and _is_in_place(second, port_b, tolerance):
            sound.append(joint)
        else:
            doubts.append(Doubt(joint.a, port_a, joint.b, port_b))
    sides = [side for a, at_a, b, at_b, _, _ in sound for side in ((a, at_a, b), (b, at_b, a))]
    claimed = _claim(draft, doubted, sides)
    for at, joint in enumerate(sound):
        draft.link(claimed[2 * at], claimed[2 * at + 1], joint.reason or STATED, "port")
    return doubts


def _is_in_place(element: Element, port: Port, tolerance: float) -> bool:
    """A drawn pipe whose ports all lie at one point has them on its origin, wherever its partners are."""
    if len(element.ports) > 1 and element.axis and is_point_like(element):
        return False
    return not is_misplaced(element, port, tolerance)


def _single(draft: Draft, joints: list[Joint]) -> list[Joint]:
    """Drop the joints that say again what others have said: the other way round, by doubled ports, or in a triangle."""
    number: dict[tuple[int, object], int] = {}

    def place(index: int, at: int) -> int:
        element, port = draft.elements[index], draft.elements[index].ports[at]
        # A fixture may have its cold and its hot port at one place.
        is_doubled = port.position is not None and element.is_pipe and len(element.ports) > 2
        is_doubled = is_doubled and not is_point_like(element)
        key = tuple(round(value / COINCIDENT) for value in port.position or ()) if is_doubled else at
        return number.setdefault((index, key), len(number))

    groups, seen, single = Groups(2 * len(joints)), set(), []
    for joint in joints:
        a, at_a, b, at_b, _, _ = joint
        sides = frozenset((index, draft.elements[index].ports[at][:2]) for index, at in ((a, at_a), (b, at_b)))
        is_repeat = sides in seen and draft.elements[a].ports[at_a].position is not None
        if a != b and (a, b) not in draft.parted and not is_repeat and groups.unite(place(a, at_a), place(b, at_b)):
            single.append(joint)
            seen.add(sides)
    return single


def _claim(draft: Draft, doubted: set[int], sides: list[tuple[int, int, int]]) -> list[End]:
    """Return an end for each element, port and partner. Of two ports near a pipe's end the nearer gets it."""

    def remoteness(at: int) -> float:
        index, number, _ = sides[at]
        position = draft.elements[index].ports[number].position or NOWHERE
        return min((math.dist(position, end.position) for end in draft.ends_of(index)), default=0.0)

    claimed: dict[int, End] = {}
    for at in sorted(range(len(sides)), key=remoteness):
        index, number, partner = sides[at]
        if index in doubted:
            claimed[at] = _end_for(draft, index, draft.elements[index].ports[number], draft.elements[partner])
        else:
            claimed[at] = draft.ends_of(index)[number]
    return [claimed[at] for at in range(len(sides))]


def _end_for(draft: Draft, index: int, port: Port, partner: Element) -> End:
    element, position = draft.elements[index], port.position or NOWHERE
    end = end_at(element, draft.ends[index], position)
    if end is None and element.axis and len(element.ports) == 2:
        # A pipe may be drawn on past its port, as far as the middle of a fitting or to a length of its own.
        tips = (tip for tip in draft.ends[index][:2] if tip.port is None)
        end = min(tips, key=lambda tip: math.dist(tip.position, position), default=None)
        if end and is_drawn(partner) and not is_near_tip(end, position):
            end = None
    if end is None:
        return draft.add_end(index, position, port)
    end.port = port
    return end


def _offer(draft: Draft, index: int, ports: list[Port]) -> None:
    """Make ends of the ports that the model leaves unconnected, where they are believable."""
    element, ends = draft.elements[index], draft.ends[index]
    if ends and len(element.ports) > 1 and is_drawn(element) and is_point_like(element):
        return  # they were left on its origin
    for port in ports:
        if port.position is None or is_misplaced(element, port, draft.options.max_gap):
            continue
        if _is_doubled(element, ends, port):
            continue
        end = end_at(element, ends, port.position)
        if end is not None and end.direction is not None:
            end.port = port
            if not element.is_pipe:
                end.seats = (*end.seats, dot(minus(end.position, port.position), end.direction))
        elif len(ends) < 2 if element.is_pipe else not (element.body and ends and is_point_like(element)):
            draft.add_end(index, port.position, port)


def _is_doubled(element: Element, ends: list[End], port: Port) -> bool:
    """Tell whether a port only repeats another. On an element that is a mere point, all lie at one place."""
    expected = ways(element)
    twins = (end.port for end in ends if end.port and (expected or end.port.service in (port.service, None)))
    if all(math.dist(port.position or NOWHERE, twin.position or NOWHERE) > COINCIDENT for twin in twins):
        return False
    if element.is_pipe or element.body or not is_point_like(element):
        return True
    return expected in (1, 2) and len(ends) >= expected


def _release(draft: Draft, doubted: set[int], joints: Sequence[Joint]) -> None:
    """Open the ports of elements that were not in doubt themselves, but whose joint has fallen."""
    linked = {id(end) for link in draft.links for end in link[:2]}
    for joint in joints:
        for index, at, other in ((joint.a, joint.port_a, joint.b), (joint.b, joint.port_b, joint.a)):
            if other in doubted and index not in doubted and id(end := draft.ends_of(index)[at]) not in linked:
                end.is_joined = False
