"""Finds the heaters that only warm the return of a pressure zone, and lead it back into that zone's hot pipe."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from ifc_adapter.terms import Kind, Service
from topology.potable.leftovers import Directed
from topology.potable.pipework import Pipework
from topology.potable.plant import Plant
from topology.potable.supply import SupplyTree


class Reheater(NamedTuple):
    element: int
    port: int
    """The node at which the return ends."""
    lead: list[Directed]
    """From its outlet to the hot pipe."""
    passage: int | None = None


def find_reheaters(pipework: Pipework, plant: Plant, tree: SupplyTree, supplied: Collection[int]) -> Iterator[Reheater]:
    def lead_from(node: int, behind: int = -1) -> list[Directed]:
        ways = []
        for link in pipework.run_from(node, behind) if node not in supplied else ():
            ways.append(Directed(link, node, node := tree.other_end(link, node)))
            if node in supplied:
                return ways if tree.service[node] is Service.HOT else []
        return []

    for passage in plant.passages:
        ports = [node for node, heater in plant.returns.items() if heater == passage.element]
        if passage.heats and passage.inlet is None and ports and (lead := lead_from(passage.outlet)):
            yield Reheater(passage.element, ports[0], lead)
    for link in sorted(tree.heating):
        element, inlet, outlet = tree.links[link][:3]
        if tree.service.get(inlet) is Service.HOT and inlet not in supplied and (lead := lead_from(outlet)):
            yield Reheater(element, inlet, lead, link)
    elements = pipework.model.elements
    for link in pipework.links:
        element, a, b = tree.links[link][:3]
        if elements[element].kind is Kind.HEAT_EXCHANGER and (
            leads := [*filter(None, (lead_from(a, link), lead_from(b, link)))]
        ):
            # Where both its sides lead straight to hot pipes, the water goes back to the one that feeds the other.
            lead = min(leads, key=lambda ways: sum(1 for _ in tree.nodes_up_from(ways[-1].end)))
            yield Reheater(element, lead[0].start, lead)
