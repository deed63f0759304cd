"""Settles what each plant item is by its place, and which of its ports are inlet, outlet and return."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ifc_adapter.terms import HEATERS, STATIONS, Kind, Role, Service
from topology.graph import Terminal
from topology.potable.pipework import Piece, Pipework
from topology.potable.port_ranks import CLEAR_VOTE, PortRanks

SUPPLIES = (Role.SOURCE, Role.HEATER, Role.HEAT_GENERATOR, Role.TANK, Role.MIXER, Role.APPARATUS)
SAME_LEVEL = 0.1


class Passage(NamedTuple):
    """A way through a plant item, by node. One with no inlet is where its network begins."""

    element: int
    inlet: int | None
    outlet: int
    heats: bool


@dataclass(slots=True)
class Plant:
    passages: list[Passage] = field(default_factory=list)
    returns: dict[int, int] = field(default_factory=dict)
    """The heater of each circulation port, by node."""
    fixtures: list[Terminal] = field(default_factory=list)
    sources: list[Terminal] = field(default_factory=list)
    quiet_nodes: set[int] = field(default_factory=set)
    """Where a branch may rightly end without a draw."""
    unsure: set[int] = field(default_factory=set)
    """The heaters whose outlet and return port might be the other way round."""
    settled: dict[int, tuple[Role, str]] = field(default_factory=dict)
    """The roles that only the place in the network told, each with its reason."""


def find_plant(pipework: Pipework) -> Plant:
    return _Survey(pipework).run()


class _Survey:
    def __init__(self, pipework: Pipework) -> None:
        self.pipework = pipework
        self.elements = pipework.model.elements
        self.pieces = pipework.pieces
        self.ports = PortRanks(pipework)
        self.plant = Plant()

    def run(self) -> Plant:
        self._settle_feeders()
        for index, terminals in self.pipework.terminals.items():
            element = self.elements[index]
            role = self.plant.settled[index][0] if index in self.plant.settled else element.role
            if element.kind is Kind.ACCESSORY:
                self.plant.quiet_nodes.update(terminal.node for terminal in terminals)
            elif role is Role.FIXTURE:
                self.plant.fixtures.extend(terminals)
            elif role is Role.SOURCE:
                self._add_source(terminals)
            elif role is Role.MIXER:
                self._add_mixer(terminals)
            elif role is Role.TANK:
                self._add_tank(terminals)
            elif role is Role.UNKNOWN:
                self._settle_as_fixture(terminals, "unidentified, and at the end of a drinking-water pipe")
            else:
                self._add_passages(terminals, role)
                if role is Role.HEAT_GENERATOR and Service.HEATING not in self.pipework.other_families[index]:
                    self.plant.settled[index] = (Role.HEATER, "a boiler that only drinking-water pipes reach")
        return self.plant

    def _add_source(self, terminals: Sequence[Terminal]) -> None:
        """A source with several outlets heads one network, and may heat the water and take its return."""
        hints = {terminal: self.pipework.hint_at(terminal) for terminal in terminals}
        feeding = [t for t in terminals if self.pieces[t.node].has_consumers or len(self.pieces[t.node].terminals) > 1]
        feeding = [terminal for terminal in feeding if hints[terminal] is not Service.CIRCULATION]
        first = min(feeding, key=lambda terminal: hints[terminal] is Service.HOT, default=None)
        for terminal in terminals:
            if hints[terminal] is Service.CIRCULATION and first:
                self.plant.returns[terminal.node] = terminal.element
            elif first and terminal is not first and terminal in feeding:
                heats = hints[terminal] is Service.HOT and hints[first] is not Service.HOT
                self.plant.passages.append(Passage(terminal.element, first.node, terminal.node, heats))
            else:
                self.plant.sources.append(terminal)

    def _settle_as_fixture(self, terminals: Sequence[Terminal], reason: str) -> None:
        self.plant.settled[terminals[0].element] = (Role.FIXTURE, reason)
        self.plant.fixtures.extend(terminals)

    def _settle_feeders(self) -> None:
        """Among unidentified items with several ports, find the one that must feed a piece which nothing else feeds."""
        candidates: dict[int, list[tuple[tuple[float, ...], int]]] = defaultdict(list)
        for index, terminals in self.pipework.terminals.items():
            is_open = self.elements[index].role is Role.UNKNOWN and self.elements[index].kind is not Kind.ACCESSORY
            if not is_open or len(terminals) < 2 or Service.DRAIN in self.pipework.other_families[index]:
                continue
            for terminal in terminals:
                if self._could_feed(terminal, terminals):
                    candidates[self.pieces.leader[terminal.node]].append(
                        (self._feeder_rank(terminal, terminals), index)
                    )
        for leader, ranked in candidates.items():
            piece = self.pieces.by_leader[leader]
            rank, index = max(ranked)
            is_alone = all(other == index for _, other in ranked)
            stands_out = all(other_rank < rank for other_rank, other in ranked if other != index)
            if max(rank[:3]) > 0 or (stands_out and not (is_alone and piece.open_nodes)):
                is_cold = piece.hints[Service.COLD] > 0 and not piece.is_named_hot
                role = Role.APPARATUS if is_cold else Role.HEATER
                self.plant.settled[index] = (role, "unidentified, and the only way for water to reach its fixtures")

    def _could_feed(self, terminal: Terminal, terminals: Sequence[Terminal]) -> bool:
        piece = self.pieces[terminal.node]
        others = [self.pieces[other.node] for other in terminals if self.pieces[other.node] is not piece]
        if not others:
            return Service.HOT in piece.hints and not piece.roles[Role.HEATER] and Service.COLD in piece.hints
        serves = any(found.element != terminal.element for found in piece.terminals) or piece.roles[Role.FIXTURE] > 0
        has_inlet = bool(piece.open_nodes) and not piece.is_named_hot
        is_fed = any(other.open_nodes or _is_supplied(other) or not other.is_named_hot for other in others)
        is_downstream = piece.is_named_hot or not any(other.is_named_hot for other in others)
        is_main = has_inlet and not any(other.open_nodes or _is_supplied(other) for other in others)
        return serves and is_fed and is_downstream and not is_main and not _is_supplied(piece)

    def _feeder_rank(self, terminal: Terminal, terminals: Sequence[Terminal]) -> tuple[float, ...]:
        piece = self.pieces[terminal.node]
        return (
            Service.HEATING in self.pipework.other_families[terminal.element],
            sum(self.pieces[other.node] is piece for other in terminals) - 1,
            self.ports.outwards(terminal),
            self.pipework.diameter_at(terminal.node),
        )

    def _add_passages(self, terminals: Sequence[Terminal], role: Role) -> None:
        """Add the ways through a heater, or through anything else that water passes."""
        index = terminals[0].element
        heats = role in HEATERS or self.elements[index].kind is Kind.HEAT_EXCHANGER
        hints = {terminal: self.pipework.hint_at(terminal) for terminal in terminals}
        hot = [t for t in terminals if hints[t] is Service.HOT]
        is_named = hot and None not in hints.values()
        outlet = _best(hot if is_named else terminals, lambda terminal: self.ports.outlet_rank(terminal, terminals))
        fed = self.pieces[outlet.node]
        if heats and (vote := self.ports.loop_vote(outlet, terminals)) is not None and vote < CLEAR_VOTE:
            self.plant.unsure.add(index)
        if len(terminals) == 1 and (
            self.pipework.hint_at(outlet) is Service.COLD or fed.roles[Role.SOURCE] or not heats
        ):
            # A boiler's filling line, or a heater whose hot side is not drawn.
            self.plant.quiet_nodes.update(
                [outlet.node] if Service.HEATING in self.pipework.other_families[index] else []
            )
            return
        rest = [terminal for terminal in terminals if terminal is not outlet]
        inlets = [terminal for terminal in rest if self._may_be_inlet(terminal, fed)]
        onward = [terminal for terminal in inlets if self._leads_cold_on(terminal, fed, inlets)]
        inlets = [terminal for terminal in inlets if terminal not in onward]
        inlet = _best(inlets, lambda terminal: self.ports.inlet_rank(terminal, fed)) if inlets else None
        self.plant.passages.append(Passage(index, inlet.node if inlet else None, outlet.node, heats))
        for terminal in rest:
            piece = self.pieces[terminal.node]
            if terminal is inlet:
                continue
            if terminal in onward and inlet:
                self.plant.passages.append(Passage(index, inlet.node, terminal.node, heats=False))
            elif piece is not fed and piece.has_consumers and not _is_supplied(piece, but=index) and piece.is_named_hot:
                self.plant.passages.append(Passage(index, inlet.node if inlet else None, terminal.node, heats))
            elif heats and (piece is fed or piece.is_named_hot or self._returns_past_a_mixer(terminal, fed)):
                self.plant.returns[terminal.node] = index
            else:
                self.plant.quiet_nodes.add(terminal.node)

    def _returns_past_a_mixer(self, terminal: Terminal, fed: Piece) -> bool:
        """Tell whether a port lies in the pipework that a mixer behind the heater feeds."""
        mixers = {found.element for found in fed.terminals if self.elements[found.element].role is Role.MIXER}
        return any(found.element in mixers for found in self.pieces[terminal.node].terminals)

    def _leads_cold_on(self, terminal: Terminal, fed: Piece, inlets: Sequence[Terminal]) -> bool:
        """Tell whether a port feeds cold taps that only this item can supply, as a flat's station does."""

        def is_dry(port: Terminal) -> bool:
            piece = self.pieces[port.node]
            others = (self.elements[found.element].role for found in piece.terminals if found.element != port.element)
            return not piece.roles[Role.SOURCE] and not any(role in SUPPLIES for role in others)

        piece = self.pieces[terminal.node]
        if piece is fed or not piece.has_consumers or piece.is_named_hot or not is_dry(terminal):
            return False
        # On any other heater, such a port is rather the return of hot pipes that are broken off.
        is_station = self.elements[terminal.element].kind in (*STATIONS, Kind.HEAT_EXCHANGER)
        is_likely = is_station and not any(map(self.pipework.looks_like_return, piece.links))
        if not is_likely and self.pipework.hint_at(terminal) is not Service.COLD:
            return False
        feeds = [other for other in inlets if all(self.pieces[other.node] is not own for own in (piece, fed))]
        return any(
            not is_dry(other) or (self.pieces[other.node].open_nodes and not piece.open_nodes) for other in feeds
        )

    def _may_be_inlet(self, terminal: Terminal, fed: Piece) -> bool:
        hint, piece = self.pipework.hint_at(terminal), self.pieces[terminal.node]
        if piece is not fed:
            return hint is not Service.CIRCULATION
        return hint is Service.COLD or bool(piece.hints[Service.COLD] or piece.roles[Role.SOURCE] or piece.open_nodes)

    def _add_mixer(self, terminals: Sequence[Terminal]) -> None:
        def rank(terminal: Terminal) -> tuple[float, ...]:
            ahead = self.ports.forward_pieces[terminal.node]
            is_free = not any(ahead.roles[role] for role in SUPPLIES if role is not Role.MIXER)
            is_warm = self.pipework.hint_at(terminal) not in (Service.COLD, Service.CIRCULATION)
            return is_free and ahead.has_consumers, is_warm, self.ports.outwards(terminal), not ahead.open_nodes

        outlet = max(terminals, key=rank)
        if not rank(outlet)[0]:
            self._settle_as_fixture(terminals, "a mixer that feeds no other fixture")
            return
        for terminal in terminals:
            if terminal is not outlet:
                self.plant.passages.append(Passage(outlet.element, terminal.node, outlet.node, heats=True))

    def _add_tank(self, terminals: Sequence[Terminal]) -> None:
        index = terminals[0].element
        if reason := self._why_it_heats(terminals):
            self.plant.settled[index] = (Role.HEATER, reason)
            self._add_passages(terminals, Role.HEATER)
            return
        if not self.elements[index].is_open_tank and len(terminals) > 1:
            self._add_passages(terminals, Role.TANK)
            return
        outlets = [terminal for terminal in terminals if self._may_drain_tank(terminal)]
        lowest = min((self.pipework.height_at(terminal.node) for terminal in outlets), default=0.0)
        outlets = [terminal for terminal in outlets if self.pipework.height_at(terminal.node) <= lowest + SAME_LEVEL]
        rest = [terminal.node for terminal in terminals if terminal not in outlets]
        self.plant.quiet_nodes.update(rest if outlets else [])
        fills = (node for node in rest if self.pieces[node].roles[Role.SOURCE] or self.pieces[node].has_consumers)
        inlet = next(fills, None)
        self.plant.passages.extend(Passage(index, inlet, outlet.node, heats=False) for outlet in outlets)

    def _may_drain_tank(self, terminal: Terminal) -> bool:
        piece = self.pieces[terminal.node]
        if piece.roles[Role.SOURCE] or not (len(piece.terminals) > 1 or piece.has_consumers):
            return False
        # A vessel in the cellar on a network with an inlet feeds nothing, unless a pump lifts its water.
        is_lifted = any(self.pipework.element_of(link).role in (Role.BOOSTER, Role.PUMP) for link in piece.links)
        is_below = self.pipework.height_at(terminal.node) < max(
            self.pipework.height_at(t.node) for t in piece.terminals
        )
        is_only_port = len(self.pipework.terminals[terminal.element]) == 1
        return is_lifted or not (is_only_port and is_below and piece.open_nodes)

    def _why_it_heats(self, terminals: Sequence[Terminal]) -> str | None:
        pieces = [self.pieces[terminal.node] for terminal in terminals]
        if Service.HEATING in self.pipework.other_families[terminals[0].element]:
            return "a tank with heating and drinking-water pipes"
        if any(self.pipework.hint_at(terminal) in (Service.HOT, Service.CIRCULATION) for terminal in terminals):
            is_vessel = len(terminals) == 1 and _is_supplied(pieces[0], but=terminals[0].element)
            return None if is_vessel else "a tank with a hot-water pipe"
        if all(piece.hints[Service.COLD] for piece in pieces):
            return None
        if len({id(piece) for piece in pieces}) < len(pieces):
            return "a tank to which its water returns"
        served = [{t.element for t in piece.terminals} - {terminals[0].element} for piece in pieces]
        if sum(map(len, served)) > len(set().union(*served)):
            return "a tank that feeds the second side of mixer taps"
        return None


def _best(terminals: Sequence[Terminal], rank: Callable[[Terminal], tuple[float, ...]]) -> Terminal:
    """Ranking takes a pass over the whole network, which a lone candidate can spare."""
    return terminals[0] if len(terminals) == 1 else max(terminals, key=rank)


def _is_supplied(piece: Piece, but: int | None = None) -> bool:
    own = sum(terminal.element == but for terminal in piece.terminals) if but is not None else 0
    return sum(piece.roles[role] for role in SUPPLIES) > own
