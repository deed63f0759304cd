"""The port graph: nodes where ports meet, and links where water runs through an element."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from ifc_adapter.records import Element, Model
from ifc_adapter.shapes import Point, length_of
from ifc_adapter.terms import POTABLE, Kind, Role, Service
from topology.centre_lines import (
    bend_angle,
    distance_along,
    hub_centre,
    meeting_point,
    outward_direction,
)
from topology.groups import Groups

PLANT = frozenset(
    {Role.SOURCE, Role.HEATER, Role.HEAT_GENERATOR, Role.FIXTURE, Role.RADIATOR, Role.TANK, Role.MIXER, Role.UNKNOWN}
)
"""Roles whose ports are not simply open to each other: cold, hot and drain meet in one basin."""

SAME_PLACE = 0.005
PARTING_KINDS = frozenset({Kind.HEAT_EXCHANGER, Kind.LOW_LOSS_HEADER, Kind.BUFFER})


class Link(NamedTuple):
    """A way through one element, with no direction yet."""

    element: int
    a: int
    b: int
    length: float
    share: float = 1.0
    """Of its element: less than 1 on a pipe that others tap."""
    angle: float = 0.0
    """By which a bend turns, in radians."""
    is_leg: bool = False
    """From a port `a` of a tee or manifold to its centre `b`."""


class Terminal(NamedTuple):
    """A port of a plant item, which no link leads through."""

    element: int
    port: int
    node: int


@dataclass(frozen=True, slots=True)
class PortGraph:
    links: Sequence[Link]
    positions: Sequence[Point | None]
    """By node."""
    links_at: Sequence[Sequence[int]]
    """By node."""
    terminals: Sequence[Terminal]
    """Only those that are joined to something."""
    open_nodes: frozenset[int]
    """Ports of links that are joined to nothing. The end of a cap is none."""

    def other_end(self, link: int, node: int) -> int:
        ends = self.links[link]
        return ends.b if node == ends.a else ends.a


def is_plant(element: Element) -> bool:
    """Tell whether the element's ports are terminals."""
    if element.is_pipe:
        return False
    if element.role is Role.MIXER:
        return len(element.ports) > 2
    return element.role in PLANT or (element.kind in PARTING_KINDS and len(element.ports) > 2)


def _exchangers_from_cold_to_hot(model: Model) -> set[int]:
    """Return the heat exchangers that heat drinking water, although their heating side may not be modelled."""
    beside = {i: set[Service | None]() for i, own in enumerate(model.elements) if own.kind is Kind.HEAT_EXCHANGER}
    for joint in model.joints if beside else ():
        for own, other in ((joint.a, joint.b), (joint.b, joint.a)):
            if own in beside:
                beside[own].add(model.elements[other].service)
    return {index for index, services in beside.items() if services == {Service.COLD, Service.HOT}}


def has_extent(pipe: Element) -> bool:
    """Tell whether a pipe's geometry or its ports say where both its ends are."""
    return bool(_centre_line(pipe))


def _centre_line(pipe: Element) -> Sequence[Point]:
    start, end = pipe.ports[0].position, pipe.ports[1].position
    return pipe.axis or ((start, end) if start and end and start != end else ())


def build_graph(model: Model, towel_rails: Collection[int] = ()) -> PortGraph:
    """Return the graph of a model in which every port has at most one joint.

    `towel_rails` are radiators known to lie in drinking water, besides those whose pipes are so named.
    """
    return _Builder(model, towel_rails).build()


def label_pieces(graph: PortGraph, links: Iterable[int]) -> list[int]:
    """Return for each node the lowest node that `links` connect it with."""
    groups = Groups(len(graph.positions))
    for index in links:
        link = graph.links[index]
        groups.unite(link.a, link.b)
    return groups.roots()


class _Builder:
    def __init__(self, model: Model, towel_rails: Collection[int]) -> None:
        self.elements, self.towel_rails = model.elements, towel_rails
        self.first_port = [0, *accumulate(len(element.ports) for element in model.elements)]
        self.partner: dict[int, tuple[int, int]] = {}
        for joint in model.joints:
            if Role.IGNORE not in (self.elements[joint.a].role, self.elements[joint.b].role):
                self.partner[self.first_port[joint.a] + joint.port_a] = (joint.b, joint.port_b)
                self.partner[self.first_port[joint.b] + joint.port_b] = (joint.a, joint.port_a)
        self.node_of = [-1] * self.first_port[-1]
        self.positions: list[Point | None] = []
        self.links: list[Link] = []
        self.open_nodes: set[int] = set()
        self.coinciding: dict[int, list[int]] = {}
        self.taps = {
            index: self._find_taps(index, element)
            for index, element in enumerate(self.elements)
            if element.is_pipe and len(element.ports) > 2
        }
        self.warming = _exchangers_from_cold_to_hot(model)

    def build(self) -> PortGraph:
        terminals: list[Terminal] = []
        # A node lies where the first to reach it says. Drawn pipes know best, and pipes with no extent least.
        placed, others, unplaced = list[int](), list[int](), list[int]()
        for index, element in enumerate(self.elements):
            if element.role is not Role.IGNORE and len(element.ports) > element.is_pipe:
                (others if not element.is_pipe else placed if has_extent(element) else unplaced).append(index)
        for index in (*placed, *others, *unplaced):
            element = self.elements[index]
            if element.is_pipe:
                self._add_pipe(index, element)
            elif (is_plant(element) and not self._is_towel_rail(index, element)) or index in self.warming:
                joined = (port for port in range(len(element.ports)) if self.first_port[index] + port in self.partner)
                terminals.extend(Terminal(index, port, self._node(index, port)) for port in joined)
            else:
                self._add_part(index, element)
        links_at: list[list[int]] = [[] for _ in self.positions]
        for index, link in enumerate(self.links):
            links_at[link.a].append(index)
            links_at[link.b].append(index)
        return PortGraph(self.links, self.positions, links_at, terminals, frozenset(self.open_nodes))

    def _is_towel_rail(self, index: int, element: Element) -> bool:
        """A radiator between drinking-water pipes is just something that they run through."""
        if element.role is not Role.RADIATOR or len(element.ports) != 2:
            return False
        partners = (self.partner.get(self.first_port[index] + port) for port in range(2))
        is_named = all(partner and self.elements[partner[0]].service in POTABLE for partner in partners)
        return is_named or index in self.towel_rails

    def _new_node(self, position: Point | None) -> int:
        self.positions.append(position)
        return len(self.positions) - 1

    def _node(self, element: int, port: int) -> int:
        key, owner = self.first_port[element] + port, self.elements[element]
        node = self.node_of[key]
        if node < 0:
            node = self.node_of[key] = self._new_node(owner.ports[port].position)
            meeting, is_joined = [key], False
            for one in meeting:
                partner = self.partner.get(one)
                is_joined |= partner is not None
                joined = () if partner is None else (self.first_port[partner[0]] + partner[1],)
                for other in (*joined, *self.coinciding.get(one, ())):
                    if self.node_of[other] < 0:
                        self.node_of[other] = node
                        meeting.append(other)
            if not is_joined and (port < 2 or not owner.is_pipe):
                self.open_nodes.add(node)
        if self.positions[node] is None:
            self.positions[node] = owner.ports[port].position or owner.position
        return node

    def _find_taps(self, index: int, pipe: Element) -> list[tuple[float, int]]:
        """Return a pipe's ports with their share of the way along it. Of those at one place, one speaks for all."""
        start, line = pipe.ports[0].position, _centre_line(pipe)
        if line and start and math.dist(start, line[0]) > math.dist(start, line[-1]):
            line = line[::-1]
        whole = length_of(line)
        taps = [(0.0, 0), (1.0, 1)]
        for number, port in enumerate(pipe.ports[2:], 2):
            share = distance_along(line, port.position) / whole if whole and port.position else 0.5
            twin = next((other for place, other in taps if abs(place - share) * (whole or 1) < SAME_PLACE), None)
            if twin is None:
                taps.append((share, number))
            else:
                keys = self.first_port[index] + twin, self.first_port[index] + number
                for one, other in (keys, keys[::-1]):
                    self.coinciding.setdefault(one, []).append(other)
        return sorted(taps)

    def _add_pipe(self, index: int, pipe: Element) -> None:
        length = pipe.inputs.length
        if length is None:
            length = length_of(_centre_line(pipe)) or pipe.modelled.length or self._span(index)
        for (here, port), (there, next_port) in pairwise(self.taps.get(index, ((0.0, 0), (1.0, 1)))):
            share = there - here
            self.links.append(Link(index, self._node(index, port), self._node(index, next_port), length * share, share))

    def _span(self, pipe: int) -> float:
        start, end = (self.positions[self._node(pipe, port)] for port in range(2))
        return math.dist(start, end) if start and end else 0.0

    def _add_part(self, index: int, part: Element) -> None:
        nodes = [self._node(index, port) for port in range(len(part.ports))]
        if part.kind in (Kind.CAP, Kind.ACCESSORY) or len(nodes) > 2:
            # A spare port on a valve or a manifold is shut; on a tee, something is missing.
            is_tee = part.role is Role.FITTING and part.kind not in (Kind.CAP, Kind.ACCESSORY, Kind.MANIFOLD)
            if not is_tee:
                self.open_nodes.difference_update(nodes)
        if len(nodes) == 1:
            self.links.append(Link(index, nodes[0], self._new_node(self.positions[nodes[0]]), 0.0))
        elif len(nodes) == 2:
            self._add_inline(index, part, nodes[0], nodes[1])
        else:
            self._add_hub(index, part, nodes)

    def _add_inline(self, index: int, part: Element, a: int, b: int) -> None:
        start, end = part.ports[0].position, part.ports[1].position
        length = math.dist(start, end) if start and end else 0.0
        angle = 0.0
        if part.role is Role.FITTING:
            measured = bend_angle(start, end, self._arrival(index, 0), self._arrival(index, 1))
            angle = measured if measured is not None else math.pi / 2 if part.kind is Kind.BEND else 0.0
            # Port to corner to port; a U-turn has no corner, and counts as its arc.
            is_corner = angle <= 0.51 * math.pi
            length *= 1 / math.cos(angle / 2) if is_corner else angle / 2 / math.sin(angle / 2)
        self.links.append(Link(index, a, b, length if part.inputs.length is None else part.inputs.length, 1.0, angle))

    def _arrival(self, element: int, port: int) -> Point | None:
        """Return the direction in which the neighbouring pipe runs into this port."""
        partner = self.partner.get(self.first_port[element] + port)
        return outward_direction(self.elements[partner[0]], partner[1]) if partner else None

    def _add_hub(self, index: int, part: Element, nodes: list[int]) -> None:
        points = [port.position for port in part.ports]
        is_tee = len(nodes) == 3 and part.kind is not Kind.MANIFOLD
        arrivals = ((point, self._arrival(index, port)) for port, point in enumerate(points) if is_tee)
        rays = [(point, arrival) for point, arrival in arrivals if point and arrival]
        centre = meeting_point(rays) or hub_centre([point for point in points if point])
        hub = self._new_node(centre or self.positions[nodes[0]])
        for node, point in zip(nodes, points, strict=True):
            length = math.dist(point, centre) if point and centre else 0.0
            if part.inputs.length is not None:
                length = part.inputs.length / 2
            self.links.append(Link(index, node, hub, length, is_leg=True))
