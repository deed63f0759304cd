"""Flows and temperatures where a circulation is no tree: meshed returns, a mixer's bypass, heaters in parallel.

The tree carries the circuits' flows. Each further way closes a cycle, and adds a flow round that cycle.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sizing.units import LITRE_PER_HOUR, BoolArray, FloatArray, IntArray
from topology.networks import Sections, Unit

MOST_ROUNDS = 60
SETTLED = 1e-6
"""As a share of the largest flow."""
CREEPING = 0.05 * LITRE_PER_HOUR
"""A section's resistance is taken at no less than this flow."""


@dataclass(frozen=True, slots=True)
class Detours:
    """Columns are sections. A cycle has 1 where it runs with a section, and -1 where against it."""

    start: IntArray
    end: IntArray
    """The nodes, with the circulation cut open at the inlet of each unit."""
    units: tuple[Unit, ...]
    """The heaters and the mixer that the return reaches, the loop's own heater first."""
    unit_ways: FloatArray
    """A row a unit: the cycle that leads water through it, and not through the first."""
    meshes: FloatArray

    @property
    def in_mesh(self) -> BoolArray:
        return np.asarray(self.meshes.any(axis=0))

    @property
    def in_cycle(self) -> BoolArray:
        return np.asarray(self.in_mesh | self.unit_ways.any(axis=0))

    def inlet_of(self, unit: Unit) -> int:
        return int(self.end[unit.arrives[0]])


def find_detours(sections: Sections, units: Sequence[Unit], back: Iterable[int], hot: Iterable[int]) -> Detours | None:
    """`back` are the sections that lead to the units, those of the tree first, and `hot` those that leave them."""
    import networkx as nx

    start, end = sections.start_node.copy(), sections.end_node.copy()
    fresh = int(max(start.max(), end.max())) + 1
    for number, unit in enumerate(units):
        end[list(unit.arrives)] = fresh + number
    forest, joined, chords = nx.Graph(), nx.utils.UnionFind(), []
    for side, own in (("back", back), ("hot", hot)):
        for section in own:
            a, b = (side, int(start[section])), (side, int(end[section]))
            if joined[a] != joined[b]:
                joined.union(a, b)
                forest.add_edge(a, b, section=section, tail=a)
            elif side == "back":
                chords.append(section)

    def way(side: str, a: int, b: int) -> FloatArray:
        cycle = np.zeros(len(sections))
        for tail, head in pairwise(nx.shortest_path(forest, (side, a), (side, b)) if a != b else ()):
            cycle[forest[tail][head]["section"]] = 1 if forest[tail][head]["tail"] == tail else -1
        return cycle

    try:
        ways = [
            way("back", fresh, fresh + n) + way("hot", unit.outlet, units[0].outlet) for n, unit in enumerate(units)
        ]
    except (nx.NetworkXNoPath, nx.NodeNotFound):
        return None
    meshes = np.zeros((len(chords), len(sections)))
    for row, chord in zip(meshes, chords, strict=True):
        row += way("back", int(end[chord]), int(start[chord]))
        row[chord] = 1
    return Detours(start, end, tuple(units), np.array(ways), meshes)


def divide_in_meshes(meshes: FloatArray, flow: FloatArray, loss_at: Callable[[FloatArray], FloatArray]) -> FloatArray:
    """Return the flows at which the losses round each mesh sum to zero.

    Each round takes the losses as proportional to the flow, and goes half the way to that solution.
    """
    if not len(meshes):
        return flow
    guess = np.where(meshes.any(axis=0), np.abs(flow).max() / 2, flow)
    for done in range(MOST_ROUNDS):
        size = np.maximum(np.abs(guess), CREEPING)
        weighted = meshes * np.maximum(loss_at(size) / size, 1.0)
        solved = flow - np.linalg.solve(weighted @ meshes.T, weighted @ flow) @ meshes
        before, guess = guess, (guess + solved) / 2 if done else solved
        if np.abs(guess - before).max() <= SETTLED * np.abs(flow).max():
            break
    return guess


def mixed_drops(
    detours: Detours, chosen: BoolArray, flow: FloatArray, cooling: FloatArray, entering: FloatArray
) -> FloatArray:
    """Return the drop where water enters each `chosen` section: `entering` if finite, else the mean of what arrives."""
    from scipy.sparse import csc_array, eye_array
    from scipy.sparse.linalg import spsolve

    own = np.flatnonzero(chosen)
    forwards, weight, count = flow[own] >= 0, np.abs(flow[own]), len(own)
    start, end = detours.start[own], detours.end[own]
    nodes, at = np.unique([np.where(forwards, start, end), np.where(forwards, end, start)], return_inverse=True)
    tail, head = at.reshape(2, count)
    arriving = np.bincount(head, weight, len(nodes))
    share = np.divide(weight, arriving[head], out=np.zeros(count), where=weight > 0)
    is_mixed, rows = np.isnan(entering[own]), np.arange(count)
    mixing = csc_array((is_mixed.astype(float), (rows, tail)), shape=(count, len(nodes)))
    mixing = mixing @ csc_array((share, (head, rows)), shape=(len(nodes), count))
    inlet = np.zeros(len(flow))
    inlet[own] = spsolve(csc_array(eye_array(count) - mixing), np.nan_to_num(entering[own]) + mixing @ cooling[own])
    return inlet
