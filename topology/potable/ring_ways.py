"""The way round a ring."""

from typing import NamedTuple

from topology.potable.leftovers import Directed, Drainage
from topology.potable.supply import SupplyTree


class RingWay(NamedTuple):
    """From the entry round to the entry. From `turn` on, the water mostly runs the other way."""

    ways: list[Directed]
    turn: int


def ring_of(tree: SupplyTree, closure: Drainage) -> RingWay:
    """Return the ring that a run closes in the supply."""
    closing = closure.ways
    arms = [[closing[0].start], [closing[-1].end]]
    seen = [set(arm) for arm in arms]
    # Both arms climb in turn, so that a small ring far from the source costs little.
    while not any(arm[-1] in other for arm, other in zip(arms, seen[::-1], strict=True)):
        for arm, own in zip(arms, seen, strict=True):
            if arm[-1] in tree.above and not any(a[-1] in o for a, o in zip(arms, seen[::-1], strict=True)):
                arm.append(tree.above[arm[-1]])
                own.add(arm[-1])
    entry = arms[0][-1] if arms[0][-1] in seen[1] else arms[1][-1]
    out, back = (arm[: arm.index(entry)] for arm in arms)
    ways = [Directed(tree.via[node], tree.above[node], node) for node in reversed(out)] + closing
    turn = len(ways) - 1
    return RingWay(ways + [Directed(tree.via[node], node, tree.above[node]) for node in back], turn)
