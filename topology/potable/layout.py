"""Sorts the drinking-water links into supply, rings and returns, and says what is wrong with the rest."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ifc_adapter.shapes import Point
from ifc_adapter.terms import HEATERS, Kind, Role, Service
from topology.potable.detours import Entry, detour_runs
from topology.potable.entries import Entries
from topology.potable.last_draws import beyond_last_draw
from topology.potable.leftovers import Directed, Drainage, Leftover, drain, find_leftovers
from topology.potable.pipework import Pipework
from topology.potable.plant import Plant
from topology.potable.reheaters import Reheater, find_reheaters
from topology.potable.ring_ways import RingWay, ring_of
from topology.potable.sources import Source
from topology.potable.supply import SupplyTree, direct_supply
from topology.potable.twins import TwinWay, find_twins, heating_passages

BYPASSED = frozenset({Role.APPARATUS, Role.PUMP, Role.BOOSTER, Role.PRESSURE_REDUCER, Role.CHECK_VALVE})
NOT_IN_A_DETOUR = HEATERS | {Role.PUMP, Role.BOOSTER, Role.TANK, Role.PRESSURE_REDUCER}
LONGEST_HEATER_BYPASS = 3.0


class Tap(NamedTuple):
    """Where a fixture draws. A pipe that stands for the fixture is one of the links already."""

    fixture: int
    node: int
    is_pipe: bool = False


@dataclass(slots=True)
class Layout:
    tree: SupplyTree
    taps: list[Tap]
    supplied: set[int]
    """The nodes on a way to a fixture."""
    own_positions: dict[tuple[int, int], Point | None]
    """By plant item and node: where it says that its port is."""
    cold_legs: list[int] = field(default_factory=list)
    """The passages by which cold water enters a central mixer."""
    rings: list[RingWay] = field(default_factory=list)
    returns: dict[int, list[Directed]] = field(default_factory=dict)
    """By heater."""
    twins: list[TwinWay] = field(default_factory=list)
    reheaters: dict[int, Reheater] = field(default_factory=dict)
    unsure: set[int] = field(default_factory=set)
    """The heaters whose loop might as well run the other way round."""
    detours: dict[int, list[list[Directed]]] = field(default_factory=dict)
    """By heater, as the next: the runs of its return that lie off the tree."""
    entries: dict[int, list[Entry]] = field(default_factory=dict)
    ports: dict[int, int] = field(default_factory=dict)
    """The heater of each circulation port, by node."""
    doubts: list[tuple[str, list[int]]] = field(default_factory=list)
    """A finding's key, and the links that it leaves out of the calculation."""
    bypasses: list[int] = field(default_factory=list)
    """Links that the supply took to get round an apparatus."""

    def used_links(self) -> set[int]:
        used = {self.tree.via[node] for node in self.supplied if node in self.tree.via}
        used.update(way.link for ring in self.rings for way in ring.ways)
        used.update(way.link for ways in self.returns.values() for way in ways)
        used.update(way.link for heater in self.returns for run in self.detours.get(heater, ()) for way in run)
        used.update(way.link for heater, own in self.reheaters.items() if heater in self.returns for way in own.lead)
        return used | set(self.cold_legs) | {twin.ways[-1].link for twin in self.twins}


def lay_out(pipework: Pipework, plant: Plant, sources: Sequence[Source]) -> Layout:
    avoided: set[int] = set()
    while True:
        layout = _Sorter(pipework, plant, sources, direct_supply(pipework, plant, sources, avoided)).run()
        # Heaters in parallel show pair by pair. All else is tried the other way round once.
        more = set(layout.bypasses) - avoided
        if not (more & layout.tree.heating if avoided else more):
            return layout
        avoided |= more


class _Sorter:
    def __init__(self, pipework: Pipework, plant: Plant, sources: Sequence[Source], tree: SupplyTree) -> None:
        self.pipework, self.plant, self.sources, self.tree = pipework, plant, sources, tree
        self.elements = pipework.model.elements
        self.first_passage = len(pipework.graph.links)
        terminals = (terminal for own in pipework.terminals.values() for terminal in own)
        positions = {(index, node): self.elements[index].ports[port].position for index, port, node in terminals}
        self.layout = Layout(tree, self._taps(), set(), positions, ports=dict(plant.returns), unsure=plant.unsure)
        layout = self.layout
        self.entries = Entries(pipework, tree, sources, layout.ports, layout.twins, layout.cold_legs, layout.bypasses)
        self.closures: list[tuple[Leftover, Drainage]] = []
        self.tangled: list[int] = []
        """Nodes at which something not covered meets the supply."""

    def run(self) -> Layout:
        layout, tree = self.layout, self.tree
        for tap in layout.taps:
            self._supply(tap.node)
        for index in range(self.first_passage, len(tree.links)):
            element, inlet, outlet = tree.links[index][:3]
            is_cold_leg = self.elements[element].role is Role.MIXER and tree.service.get(inlet) is Service.COLD
            is_cold_leg = is_cold_leg and not any(map(self._is_return_pipe, self.pipework.run_from(inlet)))
            if is_cold_leg and outlet in layout.supplied and tree.via.get(outlet) != index:
                layout.cold_legs.append(index)
                self._supply(inlet)
        for twin in find_twins(self.pipework, tree, layout.supplied):
            self._add_twin(twin)
        for reheater in list(find_reheaters(self.pipework, self.plant, tree, layout.supplied)):
            self._add_reheater(reheater)
        used = layout.used_links() | {way.link for own in layout.reheaters.values() for way in own.lead}
        used.update(own.passage for own in layout.reheaters.values() if own.passage)
        rest = [
            link for link in (*self.pipework.links, *range(self.first_passage, len(tree.links))) if link not in used
        ]
        for group in list(find_leftovers(tree, rest, layout.supplied)):
            self._sort(group)
        self._find_rings()
        self._drop_tangled_loops()
        return layout

    def _taps(self) -> list[Tap]:
        tree, sources = self.tree, {source.element for source in self.sources}
        taps = [
            Tap(t.element, self._entry(t.element, t.node))
            for t in self.plant.fixtures
            if t.node in tree.service and t.element not in sources
        ]
        stub_links = {link for link, role in enumerate(self.pipework.roles) if role is Role.FIXTURE}
        stubs = {
            tree.links[link].element: node
            for node, link in tree.via.items()
            if link in stub_links and tree.links[link].share
        }
        return taps + [Tap(element, node, is_pipe=True) for element, node in stubs.items()]

    def _entry(self, fixture: int, node: int) -> int:
        """A fixture that the pipe is looped through draws where the water arrives."""
        tree = self.tree
        return tree.above[node] if node in tree.via and tree.links[tree.via[node]].element == fixture else node

    def _supply(self, node: int) -> None:
        for above in self.tree.nodes_up_from(node):
            if above in self.layout.supplied:
                break
            self.layout.supplied.add(above)

    def _add_twin(self, twin: TwinWay) -> None:
        tree = self.tree
        self.layout.twins.append(twin)
        for way in twin.ways[:-1]:
            self._graft(way)
            if way.link == twin.passage:
                tree.service[way.end], tree.heater[way.end] = Service.HOT, tree.links[twin.first].element

    def _add_reheater(self, reheater: Reheater) -> None:
        """All that lies behind the place where its water joins is its zone."""
        tree, join = self.tree, reheater.lead[-1].end
        self.layout.reheaters[reheater.element], self.layout.ports[reheater.port] = reheater, reheater.element
        zone, before = {join}, tree.heater[join]
        for node in tree.order:
            if node == join or (tree.above.get(node) in zone and tree.heater[node] == before):
                zone.add(node)
                tree.heater[node] = reheater.element

    def _is_return_pipe(self, link: int) -> bool:
        return self.pipework.hints[link] is Service.CIRCULATION and self.pipework.element_of(link).is_pipe

    def _sort(self, group: Leftover) -> None:
        tree = self.tree
        hot = [node for node, _ in group.contacts if tree.service[node] is Service.HOT]
        entries = self.entries.of(group, hot) if hot else []
        if entries:
            self._add_returns(group, entries)
        elif hot and any(self._is_return_link(link) for link in group.links) and self._is_lost_return(group):
            if len(group.contacts) == 1 or self._open(group):
                self.layout.doubts.append(("unconnected/return", group.links))
            else:
                self._doubt("unsupported-layout/return", group)
        elif len(group.contacts) > 1:
            self._add_closure(group)

    def _is_return_link(self, link: int) -> bool:
        return link < self.first_passage and self.pipework.looks_like_return(link)

    def _is_lost_return(self, group: Leftover) -> bool:
        """A lone tee that is named after the circulation is none."""
        return any(self.elements[self.tree.links[link].element].is_pipe for link in group.links)

    def _open(self, group: Leftover) -> list[int]:
        return sorted(group.nodes & self.pipework.graph.open_nodes)

    def _role(self, link: int) -> Role:
        return self.elements[self.tree.links[link].element].role

    def _add_returns(self, group: Leftover, entries: list[Entry]) -> None:
        tree, pipework, sinks = self.tree, self.pipework, entries[:1]
        aside = {entry.link for entry in entries[1:]}
        direct = group._replace(links=[link for link in group.links if link not in aside])
        drainage = self._without_cold_starts(direct, drain(tree, direct, sinks), sinks)
        links = [way.link for way in drainage.ways]
        heaters = {tree.heater[start.start] for start in drainage.starts}
        if drainage.starts and (returns_to := self.layout.ports.get(sinks[0][0])) is not None:
            # A return may end at a tank beside its heater, but not at another heater further up the same way.
            heaters |= {tree.heater[node] for node in tree.nodes_up_from(drainage.starts[0].start)} & {returns_to}
        if len(heaters) != 1 or any(link >= self.first_passage for link in links):
            self._doubt("unsupported-layout/return", group)
            return
        is_short = sum(tree.links[link].length for link in links) < LONGEST_HEATER_BYPASS
        if sinks[0][1] is not None and is_short and not any(map(pipework.looks_like_return, links)):
            self.layout.doubts.append(("parallel-way", links))
            return
        ways = self._hand_named_hot_pipes_to_supply(drainage)
        heater = heaters.pop()
        self.layout.returns.setdefault(heater, []).extend(ways)
        self.layout.entries.setdefault(heater, []).extend(entries)
        if sinks[0].link is not None:
            tree.feed_returns[sinks[0].node] = heater
        rest = set(group.links) - set(links)
        on_return = {node for way in drainage.ways for node in way[1:]}
        for extra in find_leftovers(tree, sorted(rest), self.layout.supplied | on_return if rest else ()):
            further = {entry.node for entry in entries[1:] if entry.node in extra.nodes or entry in extra.contacts}
            if len(extra.contacts) > 1 or further:
                self._add_second_return(heater, extra, drainage, further)

    def _without_cold_starts(self, group: Leftover, drainage: Drainage, sinks: list[Entry]) -> Drainage:
        cold = {start.link for start in drainage.starts if self.tree.service[start.start] is Service.COLD}
        if not cold:
            return drainage
        return drain(self.tree, group._replace(links=[link for link in group.links if link not in cold]), sinks)

    def _add_second_return(self, heater: int, extra: Leftover, drainage: Drainage, entries: set[int]) -> None:
        """A twin pump or a bypass in the common return changes no flow. Any other mesh does, and a further leg."""
        meeting = Counter(way.end for way in drainage.ways)

        def is_common(node: int) -> bool:
            while node in drainage.onward:
                node = drainage.onward[node].end
                if meeting[node] > 1:
                    return False
            return True

        is_parallel = not entries and all(is_common(node) for node, _ in extra.contacts)
        on_return = {node for node, _ in extra.contacts if node not in self.layout.supplied}
        is_closed = on_return and all(node in on_return or node in entries for node, _ in extra.contacts)
        runs = detour_runs(self.tree, extra.links, on_return, entries) if is_closed and not is_parallel else []
        if runs and not any(self._role(way.link) in NOT_IN_A_DETOUR for run in runs for way in run):
            self.layout.detours.setdefault(heater, []).extend(runs)
            return
        self.layout.doubts.append(("parallel-way" if is_parallel else "unsupported-layout/return", extra.links))
        if not is_parallel:
            self.tangled.append(drainage.starts[0].start)

    def _hand_named_hot_pipes_to_supply(self, drainage: Drainage) -> list[Directed]:
        """Return the ways that are returns. Hot pipes beyond the last draw stay hot where they are plainly meant to."""
        hot_runs, ring_halves = beyond_last_draw(self.pipework, self.tree, drainage)
        for way in (way for run in hot_runs for way in run):
            self._graft(way)
        for run in ring_halves:
            contacts = [(run[0].start, run[0].link), (run[-1].end, run[-1].link)]
            self._add_closure(Leftover([way.link for way in run], contacts, {way.end for way in run[:-1]}))
        handed = {way.link for run in (*hot_runs, *ring_halves) for way in run}
        return [way for way in drainage.ways if way.link not in handed]

    def _graft(self, way: Directed) -> None:
        tree = self.tree
        tree.via[way.end], tree.above[way.end] = way.link, way.start
        tree.service[way.end] = tree.service[way.start]
        tree.source[way.end], tree.heater[way.end] = tree.source[way.start], tree.heater[way.start]
        self.layout.supplied.add(way.end)

    def _doubt(self, key: str, group: Leftover) -> None:
        self.layout.doubts.append((key, group.links))
        self.tangled.extend(node for node, _ in group.contacts)

    def _add_closure(self, group: Leftover) -> None:
        tree = self.tree
        nodes = [node for node, _ in group.contacts]
        drainage = drain(tree, group, group.contacts[:1])
        if len({(tree.service[node], tree.source[node]) for node in nodes}) == 1:
            # Two heaters feed one header: the supply is laid anew through the first, and the other becomes its twin.
            heaters = {tree.heater[node] for node in nodes if tree.service[node] is Service.HOT}
            own = [link for link in heating_passages(self.pipework, tree) if tree.links[link].element in heaters]
            self.layout.bypasses.extend(own[1:] if len(heaters) > 1 else ())
        if any(way.link >= self.first_passage for way in drainage.ways):
            self.layout.doubts.append(("parallel-way", group.links))
        elif len({tree.service[node] for node in nodes}) > 1:
            self.layout.doubts.append(("cross-connection", group.links))
        elif len({tree.source[node] for node in nodes}) > 1:
            self._doubt("unsupported-layout/sources", group)
        elif len(nodes) > 2:
            self._doubt("unsupported-layout/mesh", group)
        elif nodes[0] != nodes[1]:
            self.closures.append((group, drainage))

    def _find_rings(self) -> None:
        if not self.closures:
            return
        rings = [ring_of(self.tree, drainage) for _, drainage in self.closures]
        uses = Counter(way.link for ring in rings for way in ring.ways)
        exits: dict[int, int] = defaultdict(int)
        for node in self.layout.supplied & self.tree.above.keys():
            exits[self.tree.above[node]] += self.tree.via[node] not in uses
        for tap in self.layout.taps:
            exits[tap.node] += 1
        for (group, _), ring in zip(self.closures, rings, strict=True):
            links = [way.link for way in ring.ways]
            devices = [link for link in links if self._is_bypassed(link)]
            if any(uses[link] > 1 for link in links):
                self._doubt("unsupported-layout/mesh", group)
            elif devices or any(link >= self.first_passage for link in links):
                is_bypass = sum(exits[way.end] > 0 for way in ring.ways[:-1]) == 1
                self.layout.doubts.append(("parallel-way" if is_bypass else "unsupported-layout/mesh", group.links))
                if is_bypass and devices and set(devices) <= set(group.links):
                    self.layout.bypasses.extend(set(links) - set(group.links))
            else:
                self.layout.rings.append(ring)

    def _is_bypassed(self, link: int) -> bool:
        element = self.elements[self.tree.links[link].element]
        return element.role in BYPASSED and element.kind not in (Kind.ACCESSORY, Kind.FLOW_SPLITTER)

    def _drop_tangled_loops(self) -> None:
        """A circulation with a part that is not covered would get a pump and valves for only some of its risers."""
        tree = self.tree
        for node in self.tangled:
            if tree.service[node] is Service.HOT and tree.heater[node] in self.layout.returns:
                ways = self.layout.returns.pop(tree.heater[node])
                self.layout.doubts.append(("unsupported-layout/loop", [way.link for way in ways]))
