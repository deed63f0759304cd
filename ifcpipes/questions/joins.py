"""Proposes the joints that bring loose pipework into a network: the narrowest gap first, and no more than needed."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from findings import Finding
from ifc_adapter.geometry.audit import ways
from ifc_adapter.records import Model
from ifc_adapter.shapes import Point, dot, end_direction, finite, minus
from ifc_adapter.terms import Kind, Role, Service
from topology.building import Building
from topology.groups import Groups
from topology.joints import Gap
from topology.joints.ends import NOWHERE, anchor, nearest_point
from topology.joints.options import JoinOptions

REACH = 10.0
"""In m, between two open ends: a pipe left out of the export is seldom longer."""
EQUIPMENT_REACH = 3.0
SIDE_REACH = 0.3
"""In m, from an open end to a pipe's side."""
LAST_RESORT = 1.0
"""In m: by so much may an open end be farther than a pipe's side, and still go first."""
NEIGHBOURS = 12
IN_LINE = 0.999
TROUBLES = ("unconnected", "ambiguous-joint", "no-heat-generator")
SERVED = (Role.FIXTURE, Role.RADIATOR, Role.HEATER, Role.HEAT_GENERATOR)
FACING = 0.98
ONE_PLACE = 1.0
"""In m: a loose fixture this near to one that is served is its copy, unless a pipe ends open right at it."""
AT_A_FIXTURE = 0.5
HEATING_ONLY = (Kind.BUFFER, Kind.LOW_LOSS_HEADER)
FAMILY_OF_ROLE = {Role.FIXTURE: Service.COLD, Role.RADIATOR: Service.HEATING}


class Join(NamedTuple):
    a: int
    b: int
    distance: float


class _Candidate(NamedTuple):
    """From the gap `own` to the element `other`, at its gap `theirs` if it has one. The lowest rank goes first."""

    rank: float
    distance: float
    own: int
    other: int
    theirs: int = -1


def mend(building: Building, findings: Sequence[Finding], gaps: Sequence[Gap], options: JoinOptions) -> "Mending":
    """Only the finished proposals show which pieces of pipework are links in a chain, and which lead nowhere."""
    first = Mending(building, findings, gaps, options)
    leftovers = first.dead_ends()
    return Mending(building, findings, gaps, options, leftovers) if leftovers else first


class Mending:
    """`joins` are the proposals. `pieces` are the runs of pipework between equipment, once those are made."""

    def __init__(
        self,
        building: Building,
        findings: Sequence[Finding],
        gaps: Sequence[Gap],
        options: JoinOptions,
        leftovers: Collection[int] = (),
    ) -> None:
        """The pieces among `leftovers` are joined only to what they nearly touch."""
        self.elements = elements = building.model.elements
        self.findings = [found for found in findings if not found.waiver]
        self.index_of = {element.global_id: index for index, element in enumerate(elements)}
        self.is_inline = [bool(ways(element)) for element in elements]
        self.services = _services(building.model, self.is_inline)
        self.pieces = Groups(len(elements))
        self.neighbours: dict[int, set[int]] = defaultdict(set)
        for joint in building.model.joints:
            self._link(joint.a, joint.b)
        self.drawn = [self.pieces.root(index) for index in range(len(elements))]
        self.leftovers = leftovers
        self._members = members = {index for index, _, _ in building.members()}
        manifolds = (index for index in members if elements[index].kind is Kind.MANIFOLD)
        outlets = {each for index in manifolds for each in self.neighbours[index]}
        self.fed = {self.drawn[index] for index in members | outlets if self.is_inline[index]}
        ends = (joint[:3:2] for joint in building.model.joints if self.drawn[joint.a] != self.drawn[joint.b])
        things = (index for index, it in enumerate(elements) if not self.is_inline[index] or it.role in SERVED)
        self.useful = self.fed | {self.drawn[index] for indices in (things, *ends) for index in indices}
        named = (self.index_of.get(each) for f in self.findings if f.code in TROUBLES for each in f.elements)
        self.troubled = {index for index in named if index is not None}
        self.apart = {frozenset(pair) for pair in options.part}
        self.inlets = building.inlets()
        sources = [index for index, element in enumerate(elements) if element.role is Role.SOURCE]
        self.idle_sources = {
            self.pieces.root(each)
            for index in sources
            if index not in self.inlets
            for each in (index, *self.neighbours.get(index, ()))
        }
        # An inlet that is only assumed may be broken off from a source that feeds nothing.
        doubted = self.inlets.difference(sources) if self.idle_sources else set()
        self.troubled |= doubted
        sure = self.inlets - doubted
        self.gaps = [gap for gap in gaps if gap.element not in sure and self._is_ours(gap.element)]
        self.nearest = {(gap.element, gap.nearest) for gap in self.gaps}
        self.closed: set[int] = set()
        self.joins = list(self._proposals()) if self.troubled else []

    def dead_ends(self) -> set[int]:
        """Return the pieces, as drawn, that the proposals join for nothing."""
        linked: dict[int, set[int]] = defaultdict(set)
        for join in self.joins:
            linked[self.drawn[join.a]].add(self.drawn[join.b])
            linked[self.drawn[join.b]].add(self.drawn[join.a])
        dead, pending = set[int](), list(linked)
        while pending:
            piece = pending.pop()
            if piece not in dead and piece not in self.useful and len(linked[piece] - dead) < 2:
                dead.add(piece)
                pending += linked[piece]
        return dead

    def is_fed(self, index: int) -> bool:
        """Tell whether an element is joined to a network, or will be."""
        own = [index] if self.is_inline[index] else self.neighbours.get(index, ())
        return any(self.pieces.root(each) in self.fed for each in own)

    def _link(self, a: int, b: int) -> None:
        """A return supplies nothing, so it is a piece of its own."""
        self.neighbours[a].add(b)
        self.neighbours[b].add(a)
        is_alike = (self.services[a] is Service.CIRCULATION) == (self.services[b] is Service.CIRCULATION)
        if self.is_inline[a] and self.is_inline[b] and is_alike:
            self.pieces.unite(a, b)

    def _is_ours(self, index: int) -> bool:
        service = self.services[index] or self.elements[index].service
        is_foreign = service in (Service.DRAIN, Service.OTHER) and self.elements[index].role is not Role.FIXTURE
        return not is_foreign and self.elements[index].role is not Role.IGNORE

    def _proposals(self) -> Iterator[Join]:
        things = (index for index in self.troubled if not self.is_inline[index])
        beside = {each for index in things for each in self.neighbours.get(index, ())}
        troubled_pieces = {self.pieces.root(index) for index in self.troubled | beside}
        wanted = [self.pieces.root(index) in troubled_pieces for index in range(len(self.elements))]
        for candidate in sorted(self._candidates()):
            a, b = self.gaps[candidate.own].element, candidate.other
            if candidate.distance > SIDE_REACH and any(self.drawn[index] in self.leftovers for index in (a, b)):
                continue
            is_open = candidate.own not in self.closed and candidate.theirs not in self.closed
            # The third end at a missing tee meets two that are joined already.
            is_third = candidate.own not in self.closed and candidate.distance <= SIDE_REACH
            if (is_open or is_third) and (wanted[a] or wanted[b]) and self._helps(a, b, is_open):
                was_fed = self.is_fed(a) or self.is_fed(b)
                self._link(a, b)
                if was_fed and self.is_inline[a] and self.is_inline[b]:
                    self.fed.update(map(self.pieces.root, (a, b)))
                self.closed.update(at for at in (candidate.own, candidate.theirs) if at >= 0 and self._is_full(at))
                yield Join(a, b, candidate.distance)

    def _is_full(self, at: int) -> bool:
        """A port takes one pipe, and a loose element as many as it has ways."""
        gap = self.gaps[at]
        most = ways(self.elements[gap.element]) or math.inf
        return gap.port is not None or len(self.neighbours[gap.element]) >= most

    def _candidates(self) -> Iterator[_Candidate]:
        gaps_at: dict[int, list[int]] = defaultdict(list)
        for at, gap in enumerate(self.gaps):
            gaps_at[gap.element].append(at)
        for at, gap in enumerate(self.gaps):
            if gap.nearest is not None and gap.distance is not None and self._is_ours(gap.nearest):
                if not self.is_inline[gap.nearest]:
                    yield _Candidate(gap.distance, gap.distance, at, gap.nearest)
                elif gap.distance <= SIDE_REACH and gap.nearest not in gaps_at:
                    yield _Candidate(gap.distance + LAST_RESORT, gap.distance, at, gap.nearest)
        yield from self._to_equipment()
        placed = [at for at, gap in enumerate(self.gaps) if finite(gap.position)]
        if len(placed) > 1:
            points = np.array([self.gaps[at].position for at in placed])
            distances, nearest = cKDTree(points).query(points, NEIGHBOURS, distance_upper_bound=REACH)
            for row, column in np.argwhere(np.isfinite(distances)).tolist():
                own, theirs = placed[row], placed[nearest[row, column]]
                distance = float(distances[row, column])
                if distance <= min(self._reach(own), self._reach(theirs)):
                    yield _Candidate(distance, distance, own, self.gaps[theirs].element, theirs)
        for found in self.findings:
            if (found.code, found.cause) == ("unconnected", "gap") and len(found.elements) > 1:
                yield from self._between(*(gaps_at.get(self.index_of[each], []) for each in found.elements[:2]))

    def _to_equipment(self) -> Iterator[_Candidate]:
        """Without ports, a fixture or heater that has one of its pipes shows no gap for the other."""
        things = [at for at, element in enumerate(self.elements) if element.role in SERVED and not self.is_inline[at]]
        things = [index for index in things if (mid := anchor(self.elements[index])) is not NOWHERE and finite(mid)]
        if not things:
            return
        tree = cKDTree([anchor(self.elements[index]) for index in things])
        for at, gap in enumerate(self.gaps):
            if (spot := finite(gap.position)) and gap.port is not None and self.is_inline[gap.element]:
                distances, nearest = tree.query(spot, NEIGHBOURS, distance_upper_bound=2 * EQUIPMENT_REACH)
                for index in (things[number] for number in nearest[np.isfinite(distances)].tolist()):
                    element = self.elements[index]
                    distance = math.dist(spot, nearest_point(element, spot) or anchor(element))
                    if distance <= EQUIPMENT_REACH:
                        yield _Candidate(distance + LAST_RESORT, distance, at, index)

    def _reach(self, at: int) -> float:
        gap = self.gaps[at]
        if gap.port is not None:
            return REACH
        # A fitting with no joint at all shows no direction, and in a schematic model the nearest is the wrong one.
        return SIDE_REACH if self.is_inline[gap.element] else EQUIPMENT_REACH

    def _between(self, own: Sequence[int], theirs: Sequence[int]) -> Iterator[_Candidate]:
        for a, b in ((a, b) for a in own for b in theirs):
            here, there = finite(self.gaps[a].position), finite(self.gaps[b].position)
            if here and there:
                yield _Candidate(distance := math.dist(here, there), distance, a, self.gaps[b].element, b)

    def _helps(self, a: int, b: int, is_open: bool) -> bool:
        ids = frozenset((self.elements[a].global_id, self.elements[b].global_id))
        if a == b or b in self.neighbours.get(a, ()) or ids in self.apart:
            return False
        for inlet, other in ((a, b), (b, a)):
            if inlet in self.inlets and self.elements[inlet].role not in SERVED:
                return is_open and self.pieces.root(other) in self.idle_sources
        if not (self.is_inline[a] and self.is_inline[b]):
            pipe, thing = (a, b) if self.is_inline[a] else (b, a)
            return is_open and self.is_inline[pipe] and self._lacks(thing, pipe)
        own, theirs = self.services[a], self.services[b]
        if not _may_meet(own, theirs):
            return False
        pieces = self.pieces.root(a), self.pieces.root(b)
        if pieces[0] != pieces[1] and not self.fed.issuperset(pieces):
            return True
        return is_open and self._is_break_in_a_loop(a, b)

    def _is_break_in_a_loop(self, a: int, b: int) -> bool:
        """Water reaches both sides of a break in a ring or a circulation. Two stubs side by side are no break."""
        if not (self.troubled >= {a, b} and self.nearest >= {(a, b), (b, a)}):
            return False
        one, other = self.elements[a], self.elements[b]
        if not (one.is_pipe and other.is_pipe):
            return self._faces(a, b) and self._faces(b, a)
        ends = [port.position for port in (*one.ports[:2], *other.ports[:2]) if port.position]
        if len(ends) < 4:
            return False
        spans = [math.dist(here, there) for here in ends[:2] for there in ends[2:]]
        return max(spans) >= IN_LINE * (math.dist(*ends[:2]) + min(spans) + math.dist(*ends[2:]))

    def _faces(self, index: int, other: int) -> bool:
        """Tell whether an open end of one element points at an open end of the other. Two outlets in a wall do not."""
        element = self.elements[index]
        own, theirs = ([it.position for it in self.gaps if it.element == at and it.position] for at in (index, other))
        mouths = [(each.position, each.direction) for each in element.body.openings] if element.body else []
        mouths += [(element.axis[0], end_direction(element.axis))] if element.axis else []
        mouths += [(element.axis[-1], end_direction(element.axis[::-1]))] if element.axis else []
        return any(
            dot(min(mouths, key=lambda mouth: math.dist(mouth[0], here))[1], minus(there, here))
            >= FACING * math.dist(here, there)
            for here in (own if mouths else ())
            for there in theirs
        )

    def _is_a_copy(self, fixture: int, pipe: int) -> bool:
        element, middle = self.elements[fixture], anchor(self.elements[fixture])
        if self.neighbours.get(fixture):
            return False

        def distance(spot: Point) -> float:
            return math.dist(spot, nearest_point(element, spot) or middle)

        ends = (gap.position for gap in self.gaps if gap.element == pipe and gap.position and gap.port is not None)
        return not any(distance(end) <= AT_A_FIXTURE for end in ends) and any(
            distance(spot) <= ONE_PLACE for spot in self._served_fixtures
        )

    @cached_property
    def _served_fixtures(self) -> list[Point]:
        fixtures = (index for index, each in enumerate(self.elements) if each.role is Role.FIXTURE)
        return [anchor(self.elements[index]) for index in fixtures if index in self._members]

    def _lacks(self, thing: int, pipe: int) -> bool:
        """Tell whether a fixture, a radiator or plant has a use for what `pipe` carries."""
        service, family = self.services[pipe], FAMILY_OF_ROLE.get(self.elements[thing].role)
        if self.elements[thing].kind in HEATING_ONLY and service and service.family is not Service.HEATING:
            return False
        if family is Service.COLD and self._is_a_copy(thing, pipe):
            return False
        if service and family and service.family is not family:
            return False
        if service is Service.CIRCULATION and family:
            return False
        others = [each for each in self.neighbours.get(thing, ()) if self.is_inline[each]]
        if any(self.pieces.root(each) == self.pieces.root(pipe) for each in others) and family:
            return False
        served = [self.services[each] for each in others]
        if service in (None, Service.HEATING):
            return sum(each not in (Service.DRAIN, Service.OTHER) for each in served) < 2
        return service not in served


def _services(model: Model, is_inline: Sequence[bool]) -> list[Service | None]:
    """A fitting's own name often misleads, so it carries what a pipe next to it does, or else most of its run."""
    elements, runs = model.elements, Groups(len(model.elements))
    beside: dict[int, set[Service]] = defaultdict(set)
    for a, _, b, *_ in model.joints:
        if is_inline[a] and is_inline[b]:
            runs.unite(a, b)
        for index, other in ((a, elements[b]), (b, elements[a])):
            beside[index].update([other.service] if other.is_pipe and other.service else [])
    votes: dict[int, Counter[Service]] = defaultdict(Counter)
    for index, element in enumerate(elements):
        if element.is_pipe and element.service:
            votes[runs.root(index)][element.service] += 1

    def of(index: int) -> Service | None:
        if elements[index].is_pipe and elements[index].service:
            return elements[index].service
        # In the order of `Service`, the tee at which a return leaves is hot.
        named = next((service for service in Service if service in beside[index]), None)
        common = votes[runs.root(index)].most_common(1)
        return named or (common[0][0] if common else elements[index].service)

    return [of(index) if inline else None for index, inline in enumerate(is_inline)]


def _may_meet(one: Service | None, other: Service | None) -> bool:
    if one is None or other is None or one is other:
        return True
    pair = {one, other}
    return pair == {Service.HOT, Service.CIRCULATION} or (Service.HEATING in pair and one.family is other.family)
