"""Finds the heaters that stand in parallel with one that the supply already runs through."""

from collections import deque
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from ifc_adapter.terms import Role, Service
from topology.potable.leftovers import Directed
from topology.potable.pipework import Pipework
from topology.potable.supply import SupplyTree


class TwinWay(NamedTuple):
    """From the cold supply through a further heater to the hot supply."""

    first: int
    """The passage of the heater that the taps hang on."""
    passage: int
    ways: list[Directed]


def heating_passages(pipework: Pipework, tree: SupplyTree) -> list[int]:
    """Return the ways through heaters. A mixer is none."""
    elements = pipework.model.elements
    return [link for link in sorted(tree.heating) if elements[tree.links[link].element].role is not Role.MIXER]


def find_twins(pipework: Pipework, tree: SupplyTree, supplied: Collection[int]) -> Iterator[TwinWay]:
    """Yield each twin. The caller adds it to the supply before the next is sought, which may then join it."""
    heaters, first_of = heating_passages(pipework, tree), dict[int, int]()
    for passage in heaters:
        inlet, outlet = tree.links[passage][1:3]
        if outlet in supplied and tree.via.get(outlet) == passage:
            continue
        hot = _way_to(pipework, tree, outlet, supplied, lambda node: tree.service[node] is Service.HOT)
        cold = _way_to(pipework, tree, inlet, supplied, lambda node: tree.service[node] is Service.COLD)
        if hot is None or cold is None:
            continue
        fork, join = cold[-1].end if cold else inlet, hot[-1].end if hot else outlet
        first = next((tree.via[node] for node in tree.nodes_up_from(join) if tree.via.get(node) in tree.heating), None)
        if first in heaters and tree.source[fork] == tree.source[join]:
            first_of[passage] = first_of.get(first, first)
            feed = [Directed(link, end, start) for link, start, end in reversed(cold)]
            yield TwinWay(first_of[passage], passage, [*feed, Directed(passage, inlet, outlet), *hot])


def _way_to(
    pipework: Pipework, tree: SupplyTree, start: int, supplied: Collection[int], suits: Callable[[int], bool]
) -> list[Directed] | None:
    """Return the shortest way from `start` to a node of the supply that suits, by no return and no plant item."""
    reached: dict[int, Directed | None] = {start: None}
    queue = deque([start])
    while queue:
        node = queue.popleft()
        if node in supplied:
            if not suits(node):
                continue
            ways = []
            while way := reached[node]:
                ways.append(way)
                node = way.start
            return ways[::-1]
        for link in pipework.links_at[node]:
            ahead = tree.other_end(link, node)
            if ahead not in reached and not _is_return(pipework, link):
                reached[ahead] = Directed(link, node, ahead)
                queue.append(ahead)
    return None


def _is_return(pipework: Pipework, link: int) -> bool:
    """A balancing valve may as well share the water out between the heaters."""
    is_named = pipework.hints[link] is Service.CIRCULATION and pipework.element_of(link).is_pipe
    return is_named or pipework.roles[link] is Role.PUMP
