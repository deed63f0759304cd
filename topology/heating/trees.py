"""Directs the water through one side of a zone, from or to its generators."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

from ifc_adapter.terms import Service
from topology.heating.pipework import Pipework
from topology.sections import Step

LONGEST_KNOT = 1.0
"""A cycle up to this long, in m, is a muddle of joints and no ring main."""


class Tree:
    """All that the pipes join to `root`, without passing a device."""

    def __init__(self, work: Pipework, root: int) -> None:
        self._work = work
        self.above: dict[int, tuple[int, int]] = {root: (-1, -1)}
        """Each node's link and next node towards the root. Nodes come in order of their distance."""
        self._closing: set[int] = set()
        above, links, queue = self.above, work.links, [root]
        for node in queue:
            behind = above[node][0]
            for link in work.at[node]:
                if link != behind:
                    ends = links[link]
                    other = ends.b if node == ends.a else ends.a
                    if other in above:
                        self._closing.add(link)
                    else:
                        above[other] = (link, node)
                        queue.append(other)

    def rings(self) -> list[list[int]]:
        """Return the links of each ring main, first the one that closes it."""
        cycles = []
        for link in sorted(self._closing):
            one, other = (set(self.path(node)) for node in self._work.links[link][1:3])
            cycles.append([link, *sorted(one ^ other)])
        return [cycle for cycle in cycles if self._work.length(cycle) > LONGEST_KNOT]

    def around(self, node: int, served: Counter[int]) -> tuple[list[int], list[int]]:
        """Return the links before and beyond `node` that serve the same consumers as it does."""
        before, beyond, inner, outer = [], [], node, node
        while (step := self.above[outer])[0] >= 0 and served[outer] == served[node]:
            before.append(step[0])
            outer = step[1]
        while onward := [
            (link, other)
            for link in self._work.at[inner]
            if self.above[other := self._work.other_end(link, inner)] == (link, inner) and served[other] == served[node]
        ]:
            link, inner = onward[0]
            beyond.append(link)
        return before, beyond

    def count_below(self, nodes: Iterable[int]) -> Counter[int]:
        count = Counter(nodes)
        for node, (link, parent) in reversed(self.above.items()):
            if link >= 0 and node in count:
                count[parent] += count[node]
        return count

    def joins_before_all(self, node: int, served: Counter[int]) -> bool:
        """Tell whether water from `node` meets the root's before any consumer branches off."""
        return served[self.fork(node, served)] == served[next(iter(self.above))]

    def fork(self, node: int, served: Collection[int]) -> int:
        """Return where the way from `node` to the root meets one of the `served` nodes."""
        while node not in served:
            node = self.above[node][1]
        return node

    def steps(self, served: Collection[int], generators: Sequence[int], service: Service) -> list[Step]:
        feeding = self.count_below(generators) if len(generators) > 1 else ()
        links, is_supply, steps = self._work.links, service is Service.HEATING_SUPPLY, []
        for node, (link, parent) in self.above.items():
            if link >= 0 and (node in served or node in feeding):
                is_outward = (node in served) == is_supply
                steps.append(
                    Step(links[link], parent, node, service) if is_outward else Step(links[link], node, parent, service)
                )
        return steps

    def path(self, node: int) -> Iterator[int]:
        while (step := self.above[node])[0] >= 0:
            yield step[0]
            node = step[1]
