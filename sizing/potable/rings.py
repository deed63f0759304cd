"""The flows and the loss of rings, which feed each draw from both sides."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sizing.hydraulics import Conduits
from sizing.potable.demands import Demand
from sizing.potable.peak_flow import PeakFlows
from sizing.units import FloatArray, IntArray
from topology.networks import NONE, ONE_STOREY, PotableNetwork, Ring

MOST_FIXTURES = 12
"""For more, two running fixtures are too few to assume."""
BISECTIONS = 32


class RingLoad(NamedTuple):
    ring: Ring
    draws: FloatArray
    """At the end of each member."""
    is_local: bool
    holds_a_ring: bool


class RingFlows(NamedTuple):
    """By size."""

    member_flow: FloatArray
    """A row for each member of all rings in turn."""
    loss: FloatArray
    """A row a ring."""


def ring_loads(network: PotableNetwork, demands: Sequence[Demand], flows: PeakFlows) -> list[RingLoad]:
    """Return what each ring gives: its two largest fixtures or, on a large ring, the peak at the worst place."""
    if not network.rings:
        return []
    upstream = network.sections.upstream.tolist()
    own = {section: (number, at) for number, ring in enumerate(network.rings) for at, section in ring.branches}
    branch = [NONE] * (network.supply_count + 1)
    for section in range(network.supply_count):
        branch[section] = section if section in own else branch[upstream[section]]
    fed: list[list[tuple[int, Demand]]] = [[] for _ in network.rings]
    holds_a_ring = {own[branch[ring.section]][0] for ring in network.rings if branch[ring.section] != NONE}
    for demand in demands:
        section = branch[demand.section]
        while section != NONE:
            number, at = own[section]
            fed[number].append((at, demand))
            section = branch[upstream[section]]
    heights = {draw.fixture: draw.height for draw in network.draws}
    lengths = network.sections.total(network.sections.parts.length)
    loads = []
    for number, (ring, served) in enumerate(zip(network.rings, fed, strict=True)):
        levels = [heights[demand.fixture] for _, demand in served] or [0.0]
        is_local = len(served) <= MOST_FIXTURES and not max(levels) - min(levels) > ONE_STOREY
        cases = _pairs(served) if is_local else [[(at, flows.peak[ring.section])] for at, _ in ring.branches]
        draws = np.zeros((len(cases), len(ring.members)))
        for row, case in zip(draws, cases, strict=True):
            for at, flow in case:
                row[at] += flow
        worst = draws[_rough_losses(lengths[list(ring.members)], draws).argmax()]
        loads.append(RingLoad(ring, worst, is_local, number in holds_a_ring))
    return loads


def ring_flows(loads: Sequence[RingLoad], members: Conduits) -> RingFlows:
    """Return the flows at which the losses both ways round each ring are equal. `members` are those of all rings."""
    counts = [len(load.draws) for load in loads]
    firsts = np.cumsum([0, *counts[:-1]])
    ring_of = np.repeat(np.arange(len(loads)), counts)
    drawn_before = np.concatenate([np.cumsum(load.draws) - load.draws for load in loads])[:, np.newaxis]
    low = np.zeros((len(loads), members.bore.shape[1]))
    high = low + np.array([load.draws.sum() for load in loads])[:, np.newaxis]
    for _ in range(BISECTIONS):
        entering = (low + high) / 2
        flow = entering[ring_of] - drawn_before
        loss = members.at(flow).loss
        is_too_much = np.add.reduceat(np.sign(flow) * loss, firsts) > 0
        low, high = np.where(is_too_much, low, entering), np.where(is_too_much, entering, high)
    # The two ways differ only where a flat loss or the step to turbulence lies at the point of balance.
    both_ways = (np.add.reduceat(loss * side, firsts) for side in (flow > 0, flow < 0))
    return RingFlows(np.abs(flow), np.maximum(*both_ways))


def member_indices(loads: Sequence[RingLoad]) -> IntArray:
    return np.array([member for load in loads for member in load.ring.members], dtype=np.int64)


def _pairs(served: Sequence[tuple[int, Demand]]) -> list[list[tuple[int, float]]]:
    """Return every choice of the two largest fixtures, each with all continuous draws; and the other load cases."""
    apart = [(at, demand) for at, demand in served if demand.load_case]
    served = [(at, demand) for at, demand in served if not demand.load_case]
    reels = [(at, demand.flow) for at, demand in apart if demand.load_case == "fire"]
    cases = [[(at, demand.flow)] for at, demand in apart] + [list(pair) for pair in combinations(reels, 2)]
    steady = [(at, demand.flow) for at, demand in served if demand.is_continuous]
    others = [(at, demand.flow) for at, demand in served if not demand.is_continuous]
    pairs = list(combinations(others, min(2, len(others))))
    largest = max(sum(flow for _, flow in pair) for pair in pairs)
    return cases + [[*steady, *pair] for pair in pairs if sum(flow for _, flow in pair) >= largest * (1 - 1e-9)]


def _rough_losses(lengths: FloatArray, draws: FloatArray) -> FloatArray:
    """Return for each row of `draws` the ring's loss if that were l·V², which is enough to rank them."""
    drawn_before = np.cumsum(draws, axis=1) - draws
    entering = np.linspace(0, 1, 65)[:, np.newaxis, np.newaxis] * draws.sum(axis=1)[:, np.newaxis]
    flow = entering - drawn_before
    both_ways = ((lengths * flow**2 * side).sum(axis=2) for side in (flow > 0, flow < 0))
    return np.asarray(np.maximum(*both_ways).min(axis=0))
