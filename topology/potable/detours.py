"""The parts of a circulation's return that lie off its tree: meshes, and legs to a mixer or to further heaters."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable
from typing import NamedTuple

from topology.potable.leftovers import Directed
from topology.potable.supply import SupplyTree


class Entry(NamedTuple):
    """Where a return reaches the plant: a heater's port (with no link), a cold feed, or a mixer's own port."""

    node: int
    link: int | None


def detour_runs(
    tree: SupplyTree, links: Iterable[int], on_return: Collection[int], entries: Collection[int]
) -> list[list[Directed]]:
    """Return `links` without their dead ends, as runs from junction to junction that lead away from the return."""
    at: dict[int, list[int]] = defaultdict(list)
    for link in links:
        for node in tree.links[link][1:3]:
            at[node].append(link)
    ends = {node for node in at if node in on_return or node in entries}
    leaves = [node for node, own in at.items() if len(own) == 1 and node not in ends]
    while leaves:
        node = leaves.pop()
        for link in at.pop(node):
            ahead = tree.other_end(link, node)
            at[ahead].remove(link)
            if len(at[ahead]) == 1 and ahead not in ends:
                leaves.append(ahead)
    runs, taken = [], set[int]()
    queue = deque(sorted(node for node in at if node in on_return))
    while queue:
        start = queue.popleft()
        for link in at[start]:
            if link in taken:
                continue
            run = [Directed(link, start, tree.other_end(link, start))]
            while (node := run[-1].end) not in ends and len(at[node]) == 2:
                onward = next(other for other in at[node] if other != run[-1].link)
                run.append(Directed(onward, node, tree.other_end(onward, node)))
            taken.update(way.link for way in run)
            runs.append(run)
            queue.append(run[-1].end)
    return runs
