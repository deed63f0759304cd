"""Finds where a return reaches the plant: its heater, the heaters in parallel with it, and a central mixer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ifc_adapter.terms import Role, Service
from topology.potable.detours import Entry
from topology.potable.leftovers import Leftover
from topology.potable.pipework import Pipework
from topology.potable.sources import Source
from topology.potable.supply import SupplyTree
from topology.potable.twins import TwinWay


@dataclass(frozen=True, slots=True)
class Entries:
    """The last four are the layout's own, as they grow."""

    pipework: Pipework
    tree: SupplyTree
    sources: Sequence[Source]
    ports: Mapping[int, int]
    twins: Sequence[TwinWay]
    cold_legs: Sequence[int]
    bypasses: list[int]

    def of(self, group: Leftover, hot: Sequence[int]) -> list[Entry]:
        """Return where a group reaches the plant as a return does. The first is where it reaches its own heater."""
        tree = self.tree
        heater = tree.heater[hot[0]]
        ports = sorted(node for node in group.nodes if node in self.ports)
        own = [node for node in ports if self.ports[node] == heater]
        twins = [twin for twin in self.twins if tree.links[twin.first].element == heater]
        of_twins = {tree.links[twin.passage].element: twin for twin in twins}
        further = [Entry(node, None) for node in ports if self.ports[node] in of_twins]
        others = [node for node in ports if self.ports[node] not in of_twins]
        feeds, beside = self._cold_entries(group, hot, twins)
        sinks = [Entry(node, None) for node in (own or others)[:1]] + feeds
        if further and not sinks:
            # The supply is laid anew, through a heater that the return does reach.
            self.bypasses.append(twins[0].first)
        source = self.sources[tree.source[hot[0]]]
        if not sinks and source.service is Service.HOT and source.element == heater:
            # The heater lies outside the model, or its port is not joined: the return leaves as the supply comes.
            ends = sorted(group.nodes & self.pipework.graph.open_nodes)
            ends = [node for node in ends if any(map(self._is_return_link, self.pipework.run_from(node)))]
            sinks = [Entry(ends[0], None)] if len(ends) == 1 else []
        return [*sinks, *further, *beside] if sinks and (twins or beside or self._mixers_ahead(hot)) else sinks[:1]

    def _mixers_ahead(self, hot: Sequence[int]) -> set[int]:
        tree = self.tree
        passed = (tree.via[node] for node in tree.nodes_up_from(hot[0]) if tree.via.get(node) in tree.heating)
        return {
            tree.links[link].element
            for link in passed
            if self.pipework.model.elements[tree.links[link].element].role is Role.MIXER
        }

    def _cold_entries(
        self, group: Leftover, hot: Sequence[int], twins: Sequence[TwinWay]
    ) -> tuple[list[Entry], list[Entry]]:
        """Return where a group enters its heater's feed, and where else it leads to a twin or to the mixer."""
        tree, heater, mixers = self.tree, self.tree.heater[hot[0]], self._mixers_ahead(hot)
        known = [Entry(*contact) for contact in group.contacts if tree.feed_returns.get(contact[0]) == heater]
        if not (twins or mixers) or not (known or any(map(self._is_return_link, group.links))):
            return known, []
        own = next((link for link in sorted(tree.heating) if tree.links[link].element == heater), None)
        feed = set(tree.nodes_up_from(tree.links[own].a)) if own else set()
        inlets = [twin.passage for twin in twins] + [n for n in self.cold_legs if tree.links[n].element in mixers]
        legs = {node for link in inlets for node in tree.nodes_up_from(tree.links[link].a)}
        cold = [Entry(*contact) for contact in group.contacts if tree.service[contact[0]] is Service.COLD]
        at_mixer = [Entry(*contact) for contact in group.contacts if tree.links[contact[1]].element in mixers]
        return [e for e in cold if e.node in feed], [e for e in cold if e.node in legs - feed] + at_mixer

    def _is_return_link(self, link: int) -> bool:
        return link < len(self.pipework.graph.links) and self.pipework.looks_like_return(link)
