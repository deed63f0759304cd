"""Accounts for the drinking-water elements that no network holds: dead legs, open ends, parts with no supply."""

import math
from collections import defaultdict
from collections.abc import Collection

from findings import Finding, listed, report
from ifc_adapter.terms import Kind, Role, Service
from topology.networks import Unsized
from topology.potable.layout import Layout
from topology.potable.leftovers import Leftover, find_leftovers
from topology.potable.pipework import Pipework
from topology.potable.plant import Plant
from topology.potable.sources import Supply
from topology.remarks import Remarks


def account_for_rest(
    pipework: Pipework, plant: Plant, supply: Supply, layout: Layout, sized: Collection[int]
) -> tuple[tuple[Unsized, ...], tuple[Finding, ...]]:
    """Return what lies outside the `sized` elements, with a finding for each cause."""
    return _Accounts(pipework, plant, supply, layout, sized).run()


class _Accounts:
    def __init__(
        self, pipework: Pipework, plant: Plant, supply: Supply, layout: Layout, sized: Collection[int]
    ) -> None:
        self.pipework, self.plant, self.supply, self.layout, self.sized = pipework, plant, supply, layout, sized
        self.tree, self.elements = layout.tree, pipework.model.elements
        self.remarks = Remarks(pipework.model)
        self.findings: list[Finding] = []
        self.unsized: dict[int, Service] = {}
        self.plant_at: dict[int, list[int]] = defaultdict(list)
        for index, terminals in pipework.terminals.items():
            for terminal in terminals:
                self.plant_at[terminal.node].append(index)
        self.source_nodes = {source.node for source in supply.sources}
        self.fixtures = {terminal.element for terminal in plant.fixtures}
        self.gap_ends = set(supply.gaps.values())
        self.ahead_of_gap: dict[int, list[int]] = {}

    def run(self) -> tuple[tuple[Unsized, ...], tuple[Finding, ...]]:
        explained = self.layout.used_links()
        for key, links in self.layout.doubts:
            self.remarks.add(key, self._leave(links))
            explained.update(links)
        used_nodes = self.layout.supplied | {n for link in explained for n in self.tree.links[link][1:3]}
        rest = [link for link in self.pipework.links if link not in explained]
        # The finding on a broken-off part names the stub ahead of its gap too.
        for group in sorted(find_leftovers(self.tree, rest, used_nodes), key=lambda group: not group.contacts):
            if group.contacts:
                self._dead_end(group)
            else:
                self._unsupplied(group)
        self._loose_fixtures()
        by_service = defaultdict(list)
        for element, service in self.unsized.items():
            by_service[service].append(element)
        unsized = tuple(Unsized(service, tuple(elements)) for service, elements in by_service.items())
        return unsized, (*self.findings, *self.remarks.findings())

    def _leave(self, links: list[int]) -> list[int]:
        """Mark the elements of `links`, and the plant items at their ends, as not sized, and return the former."""
        hints = self.pipework.hints
        named = next((hints[link] for link in links if link < len(hints) and hints[link]), None)
        own: dict[int, None] = {}
        for link in links:
            element, a, b = self.tree.links[link][:3]
            service = (hints[link] if link < len(hints) else None) or named or self.tree.service.get(a, Service.COLD)
            for index in (element, *self.plant_at.get(a, ()), *self.plant_at.get(b, ())):
                if index not in self.sized:
                    self.unsized.setdefault(index, service)
            own[element] = None
        return [index for index in own if index not in self.sized] or list(own)

    def _dead_end(self, group: Leftover) -> None:
        graph = self.pipework.graph
        own = self._leave(group.links)
        if fixtures := self._fixtures_in(group, own):
            self.remarks.add("unconnected/no_source", [*fixtures, *own])
            return
        is_service_pipe = any(node in self.source_nodes for node, _ in group.contacts)
        if is_service_pipe:
            self.remarks.add("before-source", own)
            return
        open_nodes = sorted(group.nodes & graph.open_nodes - self.gap_ends)
        self.remarks.add("unconnected/open_end", (graph.links[graph.links_at[node][0]].element for node in open_nodes))
        ends_rightly = (
            group.nodes & self.plant.quiet_nodes
            or any(self.elements[index].kind is Kind.ACCESSORY for index in own)
            or any(len(graph.links_at[node]) > len(self.pipework.links_at[node]) for node in group.nodes)
        )
        if not group.nodes & self.gap_ends and any(self.elements[index].is_pipe for index in own):
            pipes_first = sorted(own, key=lambda index: not self.elements[index].is_pipe)
            self.remarks.add("no-draw" if ends_rightly else "dead-leg", pipes_first)
        self.ahead_of_gap |= dict.fromkeys(group.nodes & self.gap_ends, own)

    def _unsupplied(self, group: Leftover) -> None:
        own = self._leave(group.links)
        plant = [index for node in sorted(group.nodes) for index in self.plant_at.get(node, ())]
        fixtures = self._fixtures_in(group, own)
        gap = next((node for node in sorted(group.nodes) if node in self.supply.gaps), None)
        taps = {index for index in fixtures if self.elements[index].kind is Kind.TAP and index in self.sized}
        if taps and gap is None and len(set(fixtures) - taps) <= 1 and all(self._is_outlet(index) for index in plant):
            # The spout of a tap, and the basin under it.
            for index in (*own, *fixtures):
                self.unsized.pop(index, None)
            self.remarks.add("no-draw/spout", (index for index in own if self.elements[index].is_pipe))
        elif gap is not None:
            self.findings.append(self._gap_finding(gap, fixtures, own))
        elif fixtures:
            self.remarks.add("unconnected/no_source", [*fixtures, *own])
        elif group.nodes & self.source_nodes and any(index in self.sized for index in plant):
            self.remarks.add("before-source", own)
        else:
            self.remarks.add("unconnected/loose", own)

    def _is_outlet(self, index: int) -> bool:
        return self.elements[index].role in (Role.FIXTURE, Role.UNKNOWN)

    def _fixtures_in(self, group: Leftover, own: list[int]) -> list[int]:
        at_ends = (index for node in sorted(group.nodes) for index in self.plant_at.get(node, ()))
        stubs = (index for index in own if self.elements[index].role is Role.FIXTURE and index not in self.sized)
        return [*(index for index in at_ends if index in self.fixtures), *stubs]

    def _gap_finding(self, node: int, fixtures: list[int], own: list[int]) -> Finding:
        graph = self.pipework.graph
        nodes = node, self.supply.gaps[node]
        ends = [self.elements[graph.links[graph.links_at[end][0]].element] for end in nodes]
        here, there = (graph.positions[end] or (0, 0, 0) for end in nodes)
        affected = (*fixtures, *own, *self.ahead_of_gap.get(nodes[1], ()))
        return report(
            "unconnected/gap",
            (element.global_id for element in (*ends, *(self.elements[index] for index in affected))),
            one=ends[0].label,
            other=ends[1].label,
            distance=math.dist(here, there) * 1000,
            fixtures=listed(self.elements[index].label for index in fixtures) or "-",
        )

    def _loose_fixtures(self) -> None:
        taps = {index for index, element in enumerate(self.elements) if element.kind is Kind.TAP}
        joints = self.pipework.model.joints if taps else ()
        behind_taps = {
            end for joint in joints if joint.a in taps or joint.b in taps for end in (joint.a, joint.b)
        } - taps
        for index, element in enumerate(self.elements):
            if element.role is Role.FIXTURE and index not in self.sized and index not in self.unsized:
                is_joined = index in self.pipework.terminals or index in behind_taps
                if not is_joined:
                    self.unsized[index] = Service.COLD
                    self.remarks.add("unconnected/fixture", [index])
