"""Ends that reach a body at no opening that could be made out."""

import math
from collections import defaultdict
from collections.abc import Iterator

from ifc_adapter.geometry.audit import ways
from ifc_adapter.geometry.grid import points_in_boxes
from ifc_adapter.records import Element
from ifc_adapter.shapes import dot, minus, moved
from ifc_adapter.terms import HEATING, Kind, Role, Service
from topology.joints.draft import Draft, End
from topology.joints.ends import NOWHERE, anchor, closest_points, is_point_like, nearest_point
from topology.joints.matching import allows, is_tie, refuse

MAY_HEAT = (Service.HOT, Service.CIRCULATION, None)
"""In a model that names no heating, it may be called hot water."""
TAP_REACH = 0.15
LARGEST_BLOCK = 0.4
"""From the middle of a fitting or a valve to its faces."""
LONGEST_LEG = 0.1
"""From the middle of a fitting that is not drawn to its pipes."""


def within(draft: Draft, ends: list[End], indices: list[int], reach: float) -> Iterator[tuple[End, int, float]]:
    """Yield each end with each of the elements `indices` that is within `reach` of it, and their distance."""
    indices = [index for index in indices if anchor(draft.elements[index]) is not NOWHERE] if ends else []
    targets = [draft.elements[index] for index in indices]
    lows = [target.body.low if target.body else anchor(target) for target in targets]
    highs = [target.body.high if target.body else anchor(target) for target in targets]
    near = points_in_boxes([end.position for end in ends], lows, highs, reach)
    for at, number in zip(*(column.tolist() for column in near), strict=True):
        end = ends[at]
        distance = math.dist(end.position, nearest_point(targets[number], end.position) or lows[number])
        if distance <= reach and end.element != indices[number]:
            yield end, indices[number], distance


def join_in_fittings(draft: Draft, is_exact: bool) -> None:
    """Join the ends that reach a fitting or a valve which still lacks joints: one drawn as a block, or not at all."""
    elements = draft.elements
    lacking = [index for index in sorted(draft.ends) if not elements[index].is_pipe and _takes_more(draft, index)]
    ends = [end for end in draft.open_ends() if ways(elements[end.element])] if lacking else []
    claims: dict[End, list[tuple[float, int]]] = defaultdict(list)
    for end, index, distance in within(draft, ends, lacking, draft.options.tolerance if is_exact else LONGEST_LEG):
        is_new = index not in draft.neighbours.get(end.element, ())
        if is_new and _heads_for(draft, end, elements[index], distance):
            claims[end].append((distance + math.dist(end.position, anchor(elements[index])) / 10, index))
    for end, found in sorted(claims.items(), key=lambda claim: _precedence(draft, *claim)):
        index, *rivals = _best(draft, end, found)
        is_done = not end.is_free or index in draft.neighbours.get(end.element, ())
        if is_done or not _takes_more(draft, index) or _is_crowded_out(draft, end, index):
            continue
        if rivals:
            refuse(draft, [end], index, *rivals)
        elif allows(draft, end, index, is_exact):
            draft.link(end, _end_near(draft, index, end), "it reaches the other's body")
            if not is_exact:
                draft.remark("bridged-gap", end.element, index)


def _best(draft: Draft, end: End, found: list[tuple[float, int]]) -> list[int]:
    """Return the nearest element, and any that are as good. Room, then the end's service, settle a tie."""
    least, service = min(found)[0], draft.service_at(end)
    tied = [index for cost, index in sorted(found) if is_tie(least, cost)]
    if len(tied) == 1:
        return tied
    tied = [index for index in tied if _takes_more(draft, index)] or tied
    return [index for index in tied if service and draft.elements[index].service is service] or tied


def _precedence(draft: Draft, end: End, found: list[tuple[float, int]]) -> tuple[float, bool, bool]:
    """Of the ends at one place, those of the element's own service go first, and pipes before other parts."""
    is_alike = draft.elements[_best(draft, end, found)[0]].service is draft.service_at(end)
    return round(min(found)[0], 6), not draft.elements[end.element].is_pipe, not is_alike


def join_at_placements(draft: Draft, is_exact: bool) -> None:
    """Join the ends that lie on, or aim at, equipment which is a mere point, before they can take each other."""
    elements = draft.elements
    points = [at for at in sorted(draft.unexplained) if not (elements[at].body or ways(elements[at]))]
    points = [at for at in points if elements[at].role is not Role.IGNORE and is_point_like(elements[at])]
    ends = [end for end in draft.open_ends() if ways(elements[end.element])] if points else []
    claims: dict[End, list[int]] = defaultdict(list)
    for end, index, distance in within(draft, ends, points, draft.options.tolerance if is_exact else LONGEST_LEG):
        if _heads_for(draft, end, elements[index], distance) and allows(draft, end, index, is_exact=False):
            claims[end].append(index)
    for end, (index, *rivals) in claims.items():
        if not rivals and not _passes_by(draft, end, index, gap=0.0 if is_exact else LONGEST_LEG):
            draft.link(end, _end_near(draft, index, end), "it ends where the other stands")
            if not is_exact:
                draft.remark("bridged-gap", end.element, index)


def _takes_more(draft: Draft, index: int) -> bool:
    element = draft.elements[index]
    if not ways(element) or any(end.is_tied for end in draft.ends[index]):
        return False
    has_openings = bool(element.ports or (element.body and element.body.openings))
    return draft.room(index) > 0 or (element.role is Role.FITTING and element.kind is None and not has_openings)


def _is_crowded_out(draft: Draft, end: End, index: int) -> bool:
    """Tell whether another pipe already enters the element where `end` would."""
    taken = (
        own for own in draft.ends[index] if own.is_joined and math.dist(own.position, end.position) < end.width / 2
    )
    return any(own.direction and end.direction and dot(own.direction, end.direction) < -0.9 for own in taken)


def _heads_for(draft: Draft, end: End, element: Element, distance: float) -> bool:
    """Within a box an end must not point away from the middle. From outside it must point right at it."""
    if end.direction is None:
        return distance <= draft.options.tolerance
    offset = minus(anchor(element), end.position)
    ahead = dot(offset, end.direction)
    if distance <= draft.options.tolerance:
        return ahead > -end.width
    if element.body and (element.body.openings or distance > draft.options.max_gap):
        return False
    return ahead > 0 and math.hypot(*moved(offset, end.direction, -ahead)) <= end.width / 2


def join_in_equipment(draft: Draft) -> None:
    """Join the ends that reach a fixture, a radiator or plant. Of nested bodies the smallest takes them."""
    elements = draft.elements
    ends = [end for end in draft.open_ends() if ways(elements[end.element])]
    claims: dict[End, list[tuple[float, float, int]]] = defaultdict(list)
    has_heating = bool(ends) and any(element.service in HEATING for element in elements)
    for end, index, distance in within(draft, ends, equipment(draft) if ends else [], draft.options.max_gap):
        gap = distance if distance > draft.options.tolerance else 0.0
        may_heat = not has_heating and draft.media.service_of(end.element) in MAY_HEAT
        is_exact = not gap and elements[index].role is Role.RADIATOR and may_heat
        if elements[end.element].role not in (Role.SOURCE, Role.FIXTURE) and allows(draft, end, index, is_exact):
            body = elements[index].body
            claims[end].append((gap, math.hypot(*body.box.half_sizes) if body else 0.0, index))
    for end, found in sorted(claims.items(), key=lambda claim: round(min(claim[1])[0], 6)):
        gap, size, index = min(found)
        if rivals := [other for far, large, other in found if other != index and is_tie(gap + size, far + large)]:
            refuse(draft, [end], index, *rivals)
        elif not _passes_by(draft, end, index, gap):
            draft.link(end, _end_near(draft, index, end), "it reaches the other's body")
            if gap:
                draft.remark("bridged-gap", end.element, index)


def _passes_by(draft: Draft, end: End, index: int, gap: float) -> bool:
    """Tell whether `end` is of no use to the equipment: its own stub's, a loose part's, or of a service that it has."""
    element, neighbours = draft.elements[index], draft.neighbours.get(index, ())
    if end.element in neighbours or not draft.media.has_pipe(end.element):
        return True
    if element.role not in (Role.FIXTURE, Role.RADIATOR) or not (gap or element.ports):
        return False
    return draft.media.supply(end.element) in map(draft.media.supply, neighbours)


def join_blocks(draft: Draft) -> None:
    """Join a fitting or a valve that shows no opening, and still lacks a joint, to the body that it touches."""
    elements = draft.elements
    lacking = [index for index in sorted(draft.ends) if not elements[index].is_pipe and _lacks_openings(draft, index)]
    if not lacking:
        return
    middles = [End(index, anchor(elements[index])) for index in lacking]
    touching = []
    for middle, other, reach in within(draft, middles, lacking + equipment(draft), LARGEST_BLOCK):
        here, there = closest_points(elements[middle.element], elements[other])
        if elements[other].body and math.dist(here, there) <= draft.options.tolerance:
            touching.append((not ways(elements[other]), round(reach, 6), middle.element, other, here))
    for is_equipment, _, index, other, spot in sorted(touching):
        if draft.room(index) <= 0 or draft.room(other) <= 0 or draft.are_apart(index, other):
            continue
        is_new = draft.media.runs.root(index) != draft.media.runs.root(other)
        if is_new and (draft.media.has_pipe(index) or not is_equipment) and draft.media.may_meet(index, other, False):
            draft.link(draft.add_end(index, spot), draft.add_end(other, spot), "their bodies touch")


def join_valves_on_radiators(draft: Draft) -> None:
    """Join a small unidentified body at the end of one pipe to the radiator that it touches, if that lacks a pipe."""
    elements, joints = draft.elements, draft.neighbours
    small = [
        End(index, body.box.centre)
        for index in sorted(draft.ends)
        if elements[index].role is Role.UNKNOWN and not elements[index].ports and len(joints.get(index, ())) == 1
        if (body := elements[index].body) and max(body.box.half_sizes) <= LONGEST_LEG
    ]
    radiators = [at for at in sorted(draft.ends) if elements[at].role is Role.RADIATOR and elements[at].body]
    for middle, radiator, _ in sorted(within(draft, small, radiators, 2 * LONGEST_LEG), key=lambda row: row[2]):
        valve = middle.element
        here, there = closest_points(elements[valve], elements[radiator])
        have_room = len(joints[valve]) == 1 and len(joints.get(radiator, ())) < 2
        if have_room and math.dist(here, there) <= draft.options.tolerance and not draft.are_apart(valve, radiator):
            draft.link(draft.add_end(valve, here), draft.add_end(radiator, here), "their bodies touch")


def _lacks_openings(draft: Draft, index: int) -> bool:
    element = draft.elements[index]
    if not element.body or element.body.openings or element.ports:
        return False
    return bool(ways(element)) and draft.room(index) > 0


def join_taps(draft: Draft) -> None:
    """Join a basin or a bath that no pipe supplies to the tap that stands on it."""
    elements = draft.elements
    fixtures = [index for index in sorted(draft.ends) if elements[index].role is Role.FIXTURE and elements[index].body]
    taps = [End(index, anchor(elements[index])) for index in fixtures if elements[index].kind is Kind.TAP]
    bowls = [index for index in fixtures if elements[index].kind is not Kind.TAP and not _is_supplied(draft, index)]
    claims: dict[int, list[tuple[float, int]]] = defaultdict(list)
    for tap, bowl, _ in within(draft, taps, bowls, 1.0):
        distance = math.dist(*closest_points(elements[tap.element], elements[bowl]))
        has_bowl = any(elements[other].role is Role.FIXTURE for other in draft.neighbours.get(tap.element, ()))
        if distance <= TAP_REACH and not has_bowl and not draft.are_apart(tap.element, bowl):
            claims[tap.element].append((distance, bowl))
    for index, found in claims.items():
        distance, bowl = min(found)
        if sum(is_tie(distance, other) for other, _ in found) == 1:
            here, there = closest_points(elements[index], elements[bowl])
            draft.link(draft.add_end(index, here), draft.add_end(bowl, there), "the tap stands at the fixture")


def _is_supplied(draft: Draft, index: int) -> bool:
    return any(draft.elements[other].service is not Service.DRAIN for other in draft.neighbours.get(index, ()))


def equipment(draft: Draft) -> list[int]:
    """Return the elements that take as many pipes as reach them, and whose ports are not known to be complete."""
    elements = draft.elements
    return [at for at, e in enumerate(elements) if not e.is_pipe and (e.body or at in draft.ends) and not ways(e)]


def _end_near(draft: Draft, index: int, end: End) -> End:
    """Return the end of element `index` that `end` reaches: a free one right there, or a new one."""
    free = [own for own in draft.ends_of(index) if own.is_free]
    service = draft.service_at(end)

    def misfit(own: End) -> tuple[float, bool]:
        return round(math.dist(own.position, end.position), 4), draft.service_at(own) is not service

    own = min(free, key=misfit, default=None)
    reach = max(end.width, draft.options.max_gap) if draft.elements[index].body else LONGEST_LEG
    if own is None or math.dist(own.position, end.position) > reach:
        return draft.add_end(index, end.position)
    own.position = end.position
    return own
