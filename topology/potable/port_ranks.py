"""How much each port of a plant item looks like its outlet or its inlet."""

from collections.abc import Sequence
from functools import cached_property

from ifc_adapter.terms import REGULATING, STATIONS, Flow, Role, Service
from topology.graph import Terminal
from topology.potable.pipework import Piece, Pieces, Pipework

IN_SERIES = (Role.HEATER, Role.TANK)
AS_OUTLET = {Service.HOT: 1, None: 0, Service.COLD: -1, Service.CIRCULATION: -1}
OUTWARDS = {Flow.OUT: 1, Flow.UNKNOWN: 0, Flow.IN: -1}
LOOP_WEIGHTS = (2.0, 2.0, 1.5, 1.0, 0.75)
"""For an outlet: the wider pipe, the port's direction, no pump, no check valve, and the higher port."""
CLEAR_VOTE = 3.0


class PortRanks:
    """A rank lists its signs from the surest down, and the highest wins."""

    def __init__(self, pipework: Pipework) -> None:
        self.pipework, self.elements, self.pieces = pipework, pipework.model.elements, pipework.pieces

    @cached_property
    def forward_pieces(self) -> Pieces:
        """The pieces that remain without what looks like a return."""
        return Pieces(
            self.pipework, [link for link in self.pipework.links if not self.pipework.looks_like_return(link)]
        )

    @cached_property
    def unthrottled_pieces(self) -> Pieces:
        """The pieces that remain without the regulating valves. A pump may also sit in the flow."""
        roles = self.pipework.roles
        return Pieces(self.pipework, [link for link in self.pipework.links if roles[link] not in REGULATING])

    def outwards(self, terminal: Terminal) -> int:
        return OUTWARDS[self.elements[terminal.element].ports[terminal.port].flow]

    def outlet_rank(self, terminal: Terminal, terminals: Sequence[Terminal]) -> tuple[float, ...]:
        pipework, piece = self.pipework, self.pieces[terminal.node]
        twins = [other for other in terminals if other is not terminal and self.pieces[other.node] is piece]
        # Where regulating valves part the ports from each other, a pump says nothing: it may sit in the flow.
        sides = {id(self.unthrottled_pieces[other.node]) for other in terminals}
        is_parted = len(sides) == len(terminals) > len({id(self.pieces[other.node]) for other in terminals})
        ahead = self._beyond_series(terminal, self.unthrottled_pieces if is_parted else self.forward_pieces)
        run = [
            link for link in pipework.run_from(terminal.node) if not is_parted or pipework.roles[link] is not Role.PUMP
        ]
        is_on_loop = len(twins) == 1 < len(terminals) - 1 and any(map(pipework.looks_like_return, piece.links))
        return (
            not (is_parted and self._is_behind_valves(terminal, twins, terminals)),
            AS_OUTLET[pipework.hint_at(terminal)],
            not ahead.roles[Role.SOURCE],
            not twins and not piece.has_consumers and bool(piece.roles[Role.MIXER]),
            is_on_loop,
            self.loop_vote(terminal, terminals) or self._is_drawn_as_outlet(terminal, twins, terminals),
            ahead.has_consumers or bool(ahead.roles[Role.MIXER]),
            not any(map(pipework.looks_like_return, run)),
            len(twins),
            self.outwards(terminal),
            not ahead.open_nodes,
            -ahead.roles[Role.HEATER] - ahead.roles[Role.TANK],
            # A station's cold way feeds the cisterns too.
            -ahead.roles[Role.FIXTURE] if self.elements[terminal.element].kind in STATIONS else 0,
            pipework.diameter_at(terminal.node) if len(terminals) > 2 else -ahead.roles[Role.FIXTURE],
            pipework.height_at(terminal.node),
        )

    def loop_vote(self, terminal: Terminal, terminals: Sequence[Terminal]) -> float | None:
        """Return how much more a port looks like the outlet than the other end of its loop does.

        None where it is on no such loop, or where names or regulating valves tell.
        """
        pipework, piece = self.pipework, self.pieces[terminal.node]
        twins = [other for other in terminals if other is not terminal and self.pieces[other.node] is piece]
        if len(twins) != 1 or len(terminals) < 3 or any(map(pipework.hint_at, (terminal, *twins))):
            return None
        if piece.hints[Service.CIRCULATION] or any(pipework.roles[link] in REGULATING for link in piece.links):
            return None
        # Some exporters turn all directions round. The cold inlet shows whether this one does.
        sense = -sum(self.outwards(other) for other in terminals if self.pieces[other.node] is not piece)

        def signs(port: Terminal) -> tuple[float, ...]:
            roles = {pipework.roles[link] for link in pipework.run_from(port.node)}
            return (
                pipework.diameter_at(port.node),
                self.outwards(port) * sense,
                Role.PUMP not in roles,
                Role.CHECK_VALVE not in roles,
                pipework.height_at(port.node),
            )

        pairs = zip(LOOP_WEIGHTS, signs(terminal), signs(twins[0]), strict=True)
        return sum(weight * ((own > other) - (own < other)) for weight, own, other in pairs)

    def inlet_rank(self, terminal: Terminal, fed: Piece) -> tuple[float, ...]:
        ahead, hint = self.forward_pieces[terminal.node], self.pipework.hint_at(terminal)
        return (
            hint is not Service.CIRCULATION,
            bool(ahead.roles[Role.SOURCE]),
            self.pieces[terminal.node] is not fed,
            hint is Service.COLD,
            len(ahead.terminals) > 1,
            bool(ahead.open_nodes),
            self.pipework.diameter_at(terminal.node),
            -self.pipework.height_at(terminal.node),
        )

    def _beyond_series(self, terminal: Terminal, pieces: Pieces) -> Piece:
        """Return the piece at a port or, if that only leads to a second tank or heater, the piece beyond it."""
        piece = pieces[terminal.node]
        others = [other for other in piece.terminals if other is not terminal]
        if len(others) != 1 or piece.open_nodes or self.elements[others[0].element].role not in IN_SERIES:
            return piece
        onward = [pieces[far.node] for far in self.pipework.terminals[others[0].element] if far is not others[0]]
        return max(onward, key=lambda far: far.has_consumers, default=piece)

    def _is_behind_valves(self, terminal: Terminal, twins: Sequence[Terminal], terminals: Sequence[Terminal]) -> bool:
        """Tell whether a port is the return's, whatever its pipes are called: only its twin reaches the taps freely."""
        free = (twin for twin in twins if self.pipework.hint_at(twin) in (None, Service.HOT))
        reaches = any(self.unthrottled_pieces[twin.node].has_consumers for twin in free)
        return len(terminals) > 2 and reaches and not self.unthrottled_pieces[terminal.node].has_consumers

    def _is_drawn_as_outlet(self, terminal: Terminal, twins: Sequence[Terminal], terminals: Sequence[Terminal]) -> bool:
        """Tell whether, of the two ports on one loop, this one both points outwards and has the wider pipe."""
        if len(twins) != 1 or len(terminals) < 3 or not self.outwards(twins[0]) < 0 < self.outwards(terminal):
            return False
        return self.pipework.diameter_at(terminal.node) > self.pipework.diameter_at(twins[0].node) > 0
