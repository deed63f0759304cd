"""A working copy of the heating links, which the steps of `find_heating` cut and rewire."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from ifc_adapter.records import Element, Model
from ifc_adapter.shapes import Point
from ifc_adapter.terms import Role, Service
from topology.drawn import drawn_diameter
from topology.families import Families
from topology.graph import Link, PortGraph
from topology.remarks import Remarks

GENERATORS = (Role.HEAT_GENERATOR, Role.SOURCE)
PLAIN = (Role.PIPE, Role.FITTING)
SIDES = (Service.HEATING_SUPPLY, Service.HEATING_RETURN)


class Use(Enum):
    GENERATOR = auto()
    RADIATOR = auto()
    FLOOR_LOOP = auto()
    CHARGING = auto()
    SEPARATOR = auto()
    UNKNOWN = auto()
    """A radiator, unless its zone lacks a generator."""
    MANIFOLD = auto()
    """For flow and return in one body. No water crosses it."""


EMITTERS = (Use.RADIATOR, Use.FLOOR_LOOP)


class Move(NamedTuple):
    """A link, passed from `start` to `end`."""

    link: Link
    start: int
    end: int


def backwards(moves: Sequence[Move]) -> tuple[Move, ...]:
    return tuple(Move(link, end, start) for link, start, end in reversed(moves))


class Stop(NamedTuple):
    """A radiator on a one-pipe main, whose water leaves the main at the node `fork` and is back at `join`."""

    element: int
    fork: int
    join: int
    bypass: tuple[Move, ...]


class Main(NamedTuple):
    """A one-pipe main, as the way through all its radiators."""

    through: tuple[Move, ...]
    stops: tuple[Stop, ...]

    def starting_at(self, node: int) -> "Main":
        if node == self.through[0].start:
            return self
        stops = (Stop(stop.element, stop.join, stop.fork, backwards(stop.bypass)) for stop in reversed(self.stops))
        return Main(backwards(self.through), tuple(stops))


class Device(NamedTuple):
    """Something that stands between flow and return."""

    element: int
    use: Use
    nodes: tuple[int, ...]
    link: int | None = None
    """The link that it was before its place was known."""
    members: tuple[int, ...] = ()
    body: tuple[int, ...] = ()
    """Both as in `Consumer`."""
    main: Main | None = None


class Chain(NamedTuple):
    """Links in series, between junctions or the ports of devices. `nodes` has one entry more."""

    nodes: list[int]
    links: list[int]

    @property
    def ends(self) -> tuple[int, int]:
        return self.nodes[0], self.nodes[-1]

    def beyond(self, end: int) -> int:
        return self.nodes[-1] if self.nodes[0] == end else self.nodes[0]


class Pipework:
    def __init__(self, model: Model, graph: PortGraph, families: Families) -> None:
        self.model, self.original = model, graph
        self.links, self.positions, self.hints = list(graph.links), list(graph.positions), list(families.hints)
        self.members = families.links(Service.HEATING)
        self.potable = {self.links[link].element for link in families.links(Service.COLD)}
        """Elements that drinking water runs through, whatever they are called."""
        self.at: dict[int, list[int]] = defaultdict(list)
        """The links that may carry water, by node."""
        self.hanging: dict[int, int] = {}
        """Each node of a dead end and its link towards the rest, from the tips inwards."""
        self.devices: list[Device] = []
        self.doubtful: set[int] = set()
        """Links that may turn out to be devices."""
        self.tips: dict[int, int] = {}
        """Nodes where a plant item with one heating port ends a pipe."""
        self.explained: set[int] = set()
        """Elements for which a finding already says why they are not sized."""
        self.looped: set[int] = set()
        """Elements of floor loops and one-pipe mains, whose names need not follow the turn from flow to return."""
        self.mute: set[int] = set()
        """Links whose names do not tell flow from return."""
        self.laid: set[int] = set()
        """The pipes of floor loops."""
        self.remarks = Remarks(model)
        self._chains: list[Chain] | None = None
        for link in self.members:
            self.attach(link)

    def element(self, link: int) -> Element:
        return self.model.elements[self.links[link].element]

    def other_end(self, link: int, node: int) -> int:
        ends = self.links[link]
        return ends.b if node == ends.a else ends.a

    def height(self, node: int) -> float:
        position = self.positions[node]
        return position[2] if position else 0.0

    def length(self, links: Iterable[int]) -> float:
        return sum(self.links[link].length for link in links)

    def span_of(self, link: int) -> float:
        """Return the distance between a link's ends."""
        a, b = (self.positions[node] for node in self.links[link][1:3])
        return math.dist(a, b) if a and b else 0.0

    def width(self, links: Iterable[int]) -> float:
        """Return the diameter of the widest pipe among `links`, in whole millimetres so that alike pipes tie."""
        pipes = (element for element in map(self.element, links) if element.is_pipe)
        return round(max(map(drawn_diameter, pipes), default=0.0), 3)

    def has(self, links: Iterable[int], *roles: Role) -> bool:
        return any(self.element(link).role in roles for link in links)

    def add_node(self, position: Point | None) -> int:
        self.positions.append(position)
        return len(self.positions) - 1

    def add_link(self, link: Link) -> int:
        self.links.append(link)
        self.hints.append(None)
        self.members.append(len(self.links) - 1)
        self.attach(len(self.links) - 1)
        return len(self.links) - 1

    def attach(self, link: int) -> None:
        self._chains = None
        self.at[self.links[link].a].append(link)
        self.at[self.links[link].b].append(link)

    def detach(self, link: int) -> None:
        self._chains = None
        self.at[self.links[link].a].remove(link)
        self.at[self.links[link].b].remove(link)

    def set_devices(self, devices: Iterable[Device]) -> None:
        self._chains = None
        self.devices = list(devices)

    def make_device(
        self, link: int, use: Use, element: int | None = None, members: tuple[int, ...] = (), body: Iterable[int] = ()
    ) -> None:
        self.detach(link)
        self.doubtful.discard(link)
        own, a, b = self.links[link][:3]
        self.devices.append(Device(own if element is None else element, use, (a, b), link, members, tuple(body)))

    def explain(self, key: str, named: Iterable[int], others: Iterable[int] = (), /, **values: object) -> None:
        """Report why `named` and `others` are not sized."""
        elements = [*named, *others]
        self.remarks.add(key, elements, **values)
        self.explained.update(elements)

    def elements_of(self, links: Iterable[int]) -> list[int]:
        return [self.links[link].element for link in links]

    def moves(self, chain: Chain, start: int) -> tuple[Move, ...]:
        """Return a chain's links in their order from its end `start`."""
        moves = tuple(map(Move, (self.links[link] for link in chain.links), chain.nodes, chain.nodes[1:]))
        return moves if chain.nodes[0] == start else backwards(moves)

    def ports(self) -> set[int]:
        return {node for device in self.devices for node in device.nodes}

    def prune(self) -> None:
        """Set aside every dead end."""
        ports, at = self.ports(), self.at
        tips = [node for node, links in at.items() if len(links) == 1]
        while tips:
            node = tips.pop()
            if len(at[node]) == 1 and node not in ports:
                link = self.hanging[node] = at[node][0]
                self.detach(link)
                tips.append(self.other_end(link, node))

    def stub(self, tip: int) -> Iterator[int]:
        """Yield the links from the tip of a dead end inwards."""
        while tip in self.hanging:
            link = self.hanging[tip]
            yield link
            tip = self.other_end(link, tip)

    def open_tips(self) -> list[int]:
        """Return the dead ends that are open, or stop at the only joined port of a generator."""
        fed = (node for node, index in self.tips.items() if self.model.elements[index].role in GENERATORS)
        return sorted(node for node in self.original.open_nodes.union(fed) if node in self.hanging)

    def towards_open_tips(self) -> set[int]:
        """Return the nodes from which a dead end leads to an open tip."""
        found = set(self.open_tips())
        for node, link in self.hanging.items():
            if node in found:
                found.add(self.other_end(link, node))
        return found

    def chains(self) -> Sequence[Chain]:
        if self._chains is None:
            self._chains = list(self._walk_chains())
        return self._chains

    def _walk_chains(self) -> Iterator[Chain]:
        at, links = self.at, self.links
        stops = self.ports() | {node for node, own in at.items() if len(own) != 2}
        last_links: set[int] = set()
        for start in sorted(stops):
            for link in at.get(start, ()):
                if link in last_links:
                    continue
                node, chain = start, Chain([start], [])
                while True:
                    ends = links[link]
                    node = ends.b if node == ends.a else ends.a
                    chain.nodes.append(node)
                    chain.links.append(link)
                    if node in stops:
                        break
                    one, other = at[node]
                    link = other if link == one else one
                last_links.add(link)
                yield chain

    def as_graph(self) -> PortGraph:
        added = [()] * (len(self.positions) - len(self.original.positions))
        return PortGraph(self.links, self.positions, [*self.original.links_at, *added], (), self.original.open_nodes)
