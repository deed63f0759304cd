"""Finds where the water comes from, and tells the inlet of a network from the open end of a broken branch."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ifc_adapter.shapes import Point
from ifc_adapter.terms import Kind, Role, Service
from topology.centre_lines import direction
from topology.drawn import sense_of_ports
from topology.potable.inlet_witnesses import AT_INLETS, Setting, Source, choose_inlet
from topology.potable.pipework import Piece, Pipework
from topology.potable.plant import Passage, Plant
from topology.reading import Reading

__all__ = ["Source", "Supply", "find_sources"]

NEAR_GAP = 1.0
LONGEST_MISSING_PIPE = 30.0
FACING = math.cos(math.radians(2))
INLET_DEVICES = (Role.APPARATUS, Role.SHUTOFF_VALVE, Role.CHECK_VALVE, Role.PRESSURE_REDUCER, Role.BOOSTER, Role.PUMP)
"""Where a model begins at one of these, its outer side often has no port."""


class Supply(NamedTuple):
    sources: list[Source]
    gaps: dict[int, int]
    """For the open node at which a piece is broken off, the one that it should meet."""
    readings: list[Reading]
    """Of the inlets that were chosen among a piece's ends."""


def find_sources(pipework: Pipework, plant: Plant) -> Supply:
    return _Search(pipework, plant).run()


class _Search:
    def __init__(self, pipework: Pipework, plant: Plant) -> None:
        self.pipework, self.plant = pipework, plant
        self.leader = pipework.pieces.leader
        self.onward: dict[int, list[Passage]] = defaultdict(list)
        for passage in plant.passages:
            if passage.inlet is not None:
                self.onward[self.leader[passage.inlet]].append(passage)
        self.heaters = {passage.element for passage in plant.passages if passage.heats}
        self.sources: list[Source] = []
        self.readings: list[Reading] = []
        self.supplied: set[int] = set()
        self.loose_ends: list[int] = []
        self.waiting_ends: list[int] = []
        """The open ends of all pieces that need an inlet."""
        self.gaps: dict[int, int] = {}
        stubs = (pipework.graph.links[link].a for link in pipework.links if pipework.roles[link] is Role.FIXTURE)
        self.draws = Counter([*(terminal.node for terminal in plant.fixtures), *stubs])
        self.demand = dict.fromkeys(pipework.pieces.by_leader, 0)
        for node, count in self.draws.items():
            self.demand[self.leader[node]] += count

    def run(self) -> Supply:
        for source in self._named():
            self._accept(source)
        is_any_named = bool(self.sources)
        for passage in self.plant.passages:
            if passage.inlet is None:
                self._start_at(passage)
        behind_plant = {
            self.leader[passage.outlet]
            for passages in self.onward.values()
            for passage in passages
            if self.leader[passage.outlet] != self.leader[passage.inlet or 0]
        }
        reach = {leader: sum(self.demand[p] for p in self._downstream(leader)) for leader in self.demand}
        waiting = [leader for leader in self.demand if reach[leader] and leader not in behind_plant]
        self.waiting_ends = [node for leader in waiting for node in self.pipework.pieces.by_leader[leader].open_nodes]
        for leader in sorted(waiting, key=lambda leader: self._precedence(leader, reach[leader])):
            if leader not in self.supplied:
                self._infer(self.pipework.pieces.by_leader[leader], is_any_named)
        # A heater whose feed is capped, or not drawn back to any inlet, still has its hot pipes sized.
        broken = {self.leader[node] for node in self.gaps}
        for passage in self.plant.passages:
            is_mixer = self.pipework.model.elements[passage.element].role is Role.MIXER
            if passage.inlet is not None and self.leader[passage.inlet] not in broken and not is_mixer:
                self._start_at(passage)
        return Supply(self.sources, self.gaps, self.readings)

    def _precedence(self, leader: int, reach: int) -> tuple[float, ...]:
        """The piece that comes first is the one that others are broken off from."""
        piece = self.pipework.pieces.by_leader[leader]
        widest = max((self.pipework.diameter_at(node) for node in piece.open_nodes), default=0.0)
        has_plant = self._has_own_plant(piece)
        return piece.is_named_hot, has_plant and self._is_cut_off_feed(piece), not has_plant, -widest, -reach, leader

    def _is_cut_off_feed(self, piece: Piece) -> bool:
        """Tell whether a heater's only way in is across a gap, from a piece that has a way in of its own."""
        if len(piece.open_nodes) != 1 or self._has_meter(piece):
            return False
        gap = self._gap(piece.open_nodes, [node for node in self.waiting_ends if node != piece.open_nodes[0]])
        other = self.pipework.pieces[gap[1]] if gap else None
        return other is not None and not other.is_named_hot and (len(other.open_nodes) > 1 or self._has_meter(other))

    def _named(self) -> Iterable[Source]:
        pipework = self.pipework
        for terminal in self.plant.sources:
            yield Source(terminal.element, terminal.node, _as_supply(pipework.hint_at(terminal)))
        stretches: dict[int, list[int]] = defaultdict(list)
        for link in pipework.links:
            if pipework.roles[link] is Role.SOURCE:
                stretches[pipework.graph.links[link].element].append(link)
        for element, links in stretches.items():
            ends = pipework.graph.links[links[0]].a, pipework.graph.links[links[-1]].b
            node = max(ends, key=self._leads_nowhere)
            beyond = [link for link in pipework.links_at[node] if link not in links]
            if len(beyond) == 1 and self._is_cap(beyond[0]):
                node = pipework.graph.other_end(beyond[0], node)
            yield Source(element, node, _as_supply(pipework.hints[links[0]]), is_outside=False)

    def _leads_nowhere(self, node: int) -> bool:
        """Tell whether, seen from a source pipe, nothing but more service pipe lies beyond this end of it."""
        pipework = self.pipework
        behind = next(link for link in pipework.links_at[node] if pipework.roles[link] is Role.SOURCE)
        while len(onward := [link for link in pipework.links_at[node] if link != behind]) == 1:
            behind = onward[0]
            node = pipework.graph.other_end(behind, node)
            if pipework.roles[behind] is Role.SOURCE:
                return False
        return not onward and all(terminal.node != node for terminal in pipework.pieces[node].terminals)

    def _start_at(self, passage: Passage) -> None:
        leader = self.leader[passage.outlet]
        if leader in self.supplied or not any(self.demand[piece] for piece in self._downstream(leader)):
            return
        is_tank = self.pipework.model.elements[passage.element].is_open_tank
        cause = "heater" if passage.heats else "tank" if is_tank else "message"
        self._accept(Source(passage.element, passage.outlet, Service.HOT if passage.heats else Service.COLD, cause))

    def _downstream(self, leader: int) -> set[int]:
        found, pending = {leader}, [leader]
        while pending:
            for passage in self.onward.get(pending.pop(), ()):
                if self.leader[passage.outlet] not in found:
                    found.add(self.leader[passage.outlet])
                    pending.append(self.leader[passage.outlet])
        return found

    def _accept(self, source: Source) -> None:
        self.sources.append(source)
        for leader in sorted(self._downstream(self.leader[source.node]) - self.supplied):
            self.supplied.add(leader)
            self.loose_ends += [
                node for node in self.pipework.pieces.by_leader[leader].open_nodes if node != source.node
            ]

    def _has_own_plant(self, piece: Piece) -> bool:
        has_heater = any(terminal.element in self.heaters for terminal in piece.terminals)
        return has_heater or self._has_meter(piece)

    def _has_meter(self, piece: Piece) -> bool:
        return any(self.pipework.element_of(link).kind in AT_INLETS for link in piece.links)

    def _infer(self, piece: Piece, is_any_named: bool) -> None:
        if gap := self._gap(piece.open_nodes, self.loose_ends):
            self.gaps[gap[0]] = gap[1]
            # What is broken off may itself be broken further on.
            self.loose_ends += [node for node in piece.open_nodes if node != gap[0]]
            return
        if is_any_named and not self._has_own_plant(piece):
            return
        if candidates := [*self._open_ends(piece), *self._capped_ends(piece), *self._devices_at_ends(piece)]:
            facing = {source.node for source in candidates if self._faces_another_piece(source.node)}
            source, reading = choose_inlet(self.pipework, candidates, Setting(self._all_draws, self._sense, facing))
            self.readings.append(reading)
            self._accept(source)

    @cached_property
    def _all_draws(self) -> Counter[int]:
        draws = self.draws.copy()
        for passage in self.plant.passages:
            if passage.inlet is not None and self.leader[passage.outlet] != self.leader[passage.inlet]:
                draws[passage.inlet] += sum(map(self.demand.__getitem__, self._downstream(self.leader[passage.outlet])))
        return draws

    @cached_property
    def _sense(self) -> int:
        elements = self.pipework.model.elements
        return sense_of_ports(elements[end.element].ports[end.port].flow for end in self.plant.fixtures)

    def _open_ends(self, piece: Piece) -> Iterator[Source]:
        pipework = self.pipework
        for node in piece.open_nodes:
            link = pipework.links_at[node][0]
            is_spare = pipework.roles[link] is Role.FITTING and bool(self.sources)
            if self._may_bring_water(link) and not is_spare:
                element = pipework.graph.links[link].element
                yield Source(element, node, _as_supply(pipework.hints[link]), "message", is_outside=False)

    def _capped_ends(self, piece: Piece) -> Iterator[Source]:
        """Where the service pipe is another trade's, the model often begins at a cap. Its pipe stands for it."""
        pipework, graph = self.pipework, self.pipework.graph
        for cap in filter(self._is_cap, piece.links):
            for node in (node for node in graph.links[cap][1:3] if len(graph.links_at[node]) == 1):
                pipe = next((link for link in pipework.run_from(node) if pipework.element_of(link).is_pipe), None)
                if pipe is not None and self._may_bring_water(pipe) and node not in self.draws:
                    yield Source(graph.links[pipe].element, node, _as_supply(pipework.hints[pipe]), "capped", False)

    def _is_cap(self, link: int) -> bool:
        part = self.pipework.element_of(link)
        return part.role is Role.FITTING and (part.kind is Kind.CAP or len(part.ports) == 1)

    def _may_bring_water(self, link: int) -> bool:
        return self.pipework.hints[link] is not Service.CIRCULATION and self.pipework.roles[link] is not Role.FIXTURE

    def _devices_at_ends(self, piece: Piece) -> Iterator[Source]:
        pipework = self.pipework
        for terminal in piece.terminals if len(piece.terminals) > 1 else ():
            if self._is_unidentified_end(terminal.element):
                yield Source(terminal.element, terminal.node, _as_supply(pipework.hint_at(terminal)), "terminal")
        for link in piece.links:
            device, ends = pipework.element_of(link), pipework.graph.links[link]
            if len(device.ports) == 1 and device.role in INLET_DEVICES and device.kind is not Kind.ACCESSORY:
                yield Source(ends.element, ends.b, _as_supply(pipework.hints[link]), "terminal", is_outside=False)

    def _is_unidentified_end(self, element: int) -> bool:
        is_unknown = self.pipework.model.elements[element].role is Role.UNKNOWN
        has_one_pipe = len(self.pipework.terminals[element]) == 1 and not self.pipework.other_families[element]
        return is_unknown and has_one_pipe and self.pipework.model.elements[element].kind is not Kind.ACCESSORY

    def _faces_another_piece(self, node: int) -> bool:
        if node not in self.pipework.graph.open_nodes:
            return False
        others = [end for end in self.waiting_ends if self.leader[end] != self.leader[node]]
        gap = self._gap([node], others)
        return gap is not None and self._face_each_other(*gap)

    def _gap(self, nodes: Sequence[int], loose_ends: Sequence[int]) -> tuple[int, int] | None:
        """Return the nearest pair of one of `nodes` and a loose end that lie close together or face each other."""
        positions = self.pipework.graph.positions
        ends = [node for node in loose_ends if positions[node]]
        if not ends:
            return None
        points = np.array([positions[node] for node in ends])
        pairs = []
        for node in (node for node in nodes if positions[node]):
            distances = np.linalg.norm(points - positions[node], axis=1)
            for near in np.flatnonzero(distances <= LONGEST_MISSING_PIPE).tolist():
                if self._could_meet(node, ends[near], distances[near]):
                    pairs.append((float(distances[near]), node, ends[near]))
        return min(pairs)[1:] if pairs else None

    def _could_meet(self, one: int, other: int, distance: float) -> bool:
        pipework = self.pipework
        hints = {pipework.hints[pipework.links_at[node][0]] for node in (one, other)}
        if Service.COLD in hints and hints & {Service.HOT, Service.CIRCULATION}:
            return False
        return distance <= NEAR_GAP or self._face_each_other(one, other)

    def _face_each_other(self, one: int, other: int) -> bool:
        return all(self._faces(node, self.pipework.graph.positions[to]) for node, to in ((one, other), (other, one)))

    def _faces(self, node: int, target: Point | None) -> bool:
        graph = self.pipework.graph
        index = self.pipework.links_at[node][0]
        chord = direction(graph.positions[graph.other_end(index, node)], graph.positions[node])
        towards = direction(graph.positions[node], target)
        if chord is None or towards is None:
            return False
        # A bend's opening turns from its chord by half the bend's angle.
        turn = math.acos(min(max(float(np.dot(chord, towards)), -1.0), 1.0))
        return math.cos(turn - graph.links[index].angle / 2) >= FACING


def _as_supply(hint: Service | None) -> Service:
    return Service.HOT if hint in (Service.HOT, Service.CIRCULATION) else Service.COLD
