"""The drinking-water part of the port graph, and what its connected pieces hold."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ifc_adapter.records import Element, Model
from ifc_adapter.shapes import Point
from ifc_adapter.terms import POTABLE, REGULATING, Role, Service
from topology.drawn import drawn_diameter
from topology.families import Families
from topology.graph import PortGraph, Terminal, label_pieces

ON_RETURNS = REGULATING | {Role.PUMP}
"""What is found in a circulation's return, and hardly ever on the way to a tap."""
ON_PIPES = frozenset({Role.SOURCE, Role.FIXTURE})
"""What a pipe may stand for."""


@dataclass(slots=True)
class Piece:
    """Pipework that hangs together without passing a plant item."""

    links: list[int] = field(default_factory=list)
    terminals: list[Terminal] = field(default_factory=list)
    open_nodes: list[int] = field(default_factory=list)
    roles: Counter[Role] = field(default_factory=Counter)
    """Of its terminals, and of the pipes that stand for a source or a fixture."""
    hints: Counter[Service | None] = field(default_factory=Counter)

    @property
    def is_named_hot(self) -> bool:
        return self.hints[Service.HOT] + self.hints[Service.CIRCULATION] > self.hints[Service.COLD]

    @property
    def has_consumers(self) -> bool:
        return bool(self.roles[Role.FIXTURE] or self.roles[Role.UNKNOWN])


class Pieces:
    """The pieces that some of the links form, found by node."""

    def __init__(self, pipework: "Pipework", links: Sequence[int]) -> None:
        graph, elements = pipework.graph, pipework.model.elements
        self.leader = label_pieces(graph, links)
        self.by_leader: dict[int, Piece] = defaultdict(Piece)
        for index in links:
            self.by_leader[self.leader[graph.links[index].a]].links.append(index)
        for piece in self.by_leader.values():
            piece.hints.update(map(pipework.hints.__getitem__, piece.links))
            piece.roles.update(role for role in map(pipework.roles.__getitem__, piece.links) if role in ON_PIPES)
        for terminals in pipework.terminals.values():
            for terminal in terminals:
                self[terminal.node].terminals.append(terminal)
                self[terminal.node].roles[elements[terminal.element].role] += 1
        for node in sorted(graph.open_nodes):
            if pipework.links_at[node]:
                self[node].open_nodes.append(node)

    def __getitem__(self, node: int) -> Piece:
        return self.by_leader[self.leader[node]]


class Pipework:
    """The links and terminals that carry drinking water."""

    def __init__(self, model: Model, graph: PortGraph, families: Families) -> None:
        self.model, self.graph = model, graph
        self.links = families.links(Service.COLD)
        self.hints = [hint if hint in POTABLE else None for hint in families.hints]
        self.roles = [model.elements[link.element].role for link in graph.links]
        self.links_at = graph.links_at
        if len(self.links) < len(graph.links):
            own = set(self.links)
            self.links_at = [[link for link in links if link in own] for links in graph.links_at]
        self._name_tees_after_their_pipes()
        self.terminals: dict[int, list[Terminal]] = {}
        self.other_families: dict[int, set[Service | None]] = defaultdict(set)
        """What else each plant item is joined to."""
        for terminal in graph.terminals:
            family = families.of_terminal(model, graph, terminal)
            if family is Service.COLD:
                self.terminals.setdefault(terminal.element, []).append(terminal)
            else:
                self.other_families[terminal.element].add(family)
        self.pieces = Pieces(self, self.links)

    def _name_tees_after_their_pipes(self) -> None:
        """The tee where a return leaves may be in either system, but its legs to hot pipes are hot."""
        for index in self.links:
            leg = self.graph.links[index]
            if leg.is_leg and self.hints[index] is Service.CIRCULATION:
                passed = [index]
                for link in self.run_from(leg.a, behind=index):
                    if self.hints[link] is Service.HOT:
                        for own in passed:
                            self.hints[own] = Service.HOT
                    if self.hints[link] is Service.HOT or self.element_of(link).is_pipe:
                        break
                    passed.append(link)

    @cached_property
    def unreached_fixtures(self) -> list[Point]:
        """Where the fixtures are that no drinking-water pipe is joined to."""
        fixtures = ((index, each) for index, each in enumerate(self.model.elements) if each.role is Role.FIXTURE)
        loose = (fixture for index, fixture in fixtures if index not in self.terminals and not fixture.is_pipe)
        return [spot for each in loose for spot in (each.position, *(port.position for port in each.ports)) if spot]

    def element_of(self, link: int) -> Element:
        return self.model.elements[self.graph.links[link].element]

    def elements_of(self, links: Iterable[int]) -> list[int]:
        return list(dict.fromkeys(self.graph.links[link].element for link in links))

    def looks_like_return(self, link: int) -> bool:
        return self.hints[link] is Service.CIRCULATION or self.roles[link] in ON_RETURNS

    def run_from(self, node: int, behind: int = -1) -> Iterator[int]:
        """Yield the links that follow an end node, or the link `behind` at `node`, up to the first junction."""
        while len(onward := [link for link in self.links_at[node] if link != behind]) == 1:
            behind = onward[0]
            yield behind
            node = self.graph.other_end(behind, node)

    def hint_at(self, terminal: Terminal) -> Service | None:
        """Return what the pipes at a port are called, else the port itself."""
        on_port = self.model.elements[terminal.element].ports[terminal.port].service
        on_pipes = (self.hints[link] for link in self.run_from(terminal.node) if self.element_of(link).is_pipe)
        return next((hint for hint in on_pipes if hint), on_port if on_port in POTABLE else None)

    def diameter_at(self, node: int) -> float:
        """Return the diameter of the first pipe at an end node, to the millimetre."""
        pipes = (element for link in self.run_from(node) if (element := self.element_of(link)).is_pipe)
        return next((round(drawn_diameter(pipe), 3) for pipe in pipes), 0.0)

    def height_at(self, node: int) -> float:
        position = self.graph.positions[node]
        return round(position[2], 3) if position else 0.0
