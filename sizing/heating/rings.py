"""Shares the water of a ring main between its ways, so that they lose the same."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sizing.heating.circuits import Circuits
from sizing.heating.demand import State
from sizing.heating.losses import solver_friction
from sizing.heating.options import HeatingOptions
from sizing.part_losses import PartLosses
from sizing.physics import water
from sizing.pipe_sizes import Sizes
from sizing.simulation.bridge import lay_out
from sizing.simulation.pipe_heat import PipeHeat
from sizing.solver import FixedPressure, Inflow, NotConverged, solve
from sizing.units import FloatArray
from topology.groups import Groups

STANDING = 1e-6
"""A section with less than this share of its ring's largest flow carries nothing."""


def ring_groups(circuits: Circuits) -> list[list[int]]:
    """Return the sections of each ring main. Rings that share a section are one."""
    rings, groups = [circuits.ring_of(tie) for tie in circuits.zone.ties], Groups(len(circuits.sections))
    for ring in rings:
        for section in ring:
            groups.unite(ring[0], section)
    roots, found = groups.roots(), dict[int, set[int]]()
    for ring in rings:
        found.setdefault(roots[ring[0]], set()).update(ring)
    return [sorted(group) for group in found.values()]


def shared(
    circuits: Circuits,
    groups: Sequence[Sequence[int]],
    state: State,
    sizes: Sizes,
    losses: PartLosses,
    options: HeatingOptions,
) -> State | None:
    """Return `state`, which holds the flows with each ring cut open, with the rings closed; None if that fails."""
    flow, temperature, load = state.flow.copy(), state.temperature.copy(), state.load.copy()
    for group in groups:
        if state.flow[group].any():
            if (solved := _solve(circuits, group, state, sizes, losses, options)) is None:
                return None
            flow[group], temperature[group] = solved
            load[group] = np.abs(flow[group]) * state.load[group].sum() / state.flow[group].sum()
    return state._replace(flow=flow, temperature=temperature, load=load)


def _solve(
    circuits: Circuits, group: Sequence[int], state: State, sizes: Sizes, losses: PartLosses, options: HeatingOptions
) -> tuple[FloatArray, FloatArray] | None:
    sections = circuits.sections
    level = replace(sections.parts, start_height=sections.parts.length * 0, end_height=sections.parts.length * 0)
    mean = float(np.average(state.temperature[group], weights=state.flow[group]))
    bridge = lay_out(
        replace(sections, parts=level),
        sizes,
        losses,
        PipeHeat(np.zeros(len(level.length)), np.full(len(level.length), mean)),
        chosen=group,
        same_nodes=circuits.zone.same_nodes,
        friction=solver_friction(sizes, options),
    )
    # What enters or leaves the ring at a node is what the tree's flows lack there.
    inflow: dict[int, FloatArray] = {}
    density = water.density(mean)
    for section in group:
        passing = state.flow[section] * density * np.array([1.0, state.temperature[section]])
        for node, sign in ((sections.start_node[section], 1), (sections.end_node[section], -1)):
            inflow[bridge.node[int(node)]] = inflow.get(bridge.node[int(node)], 0.0) + sign * passing
    largest = max(abs(mass) for mass, _ in inflow.values())
    held = max(inflow, key=lambda node: abs(inflow[node][0]))
    for node, (mass, heat) in inflow.items():
        if abs(mass) > STANDING * largest:
            warmth = float(np.clip(heat / mass, 1.0, 150.0))
            bridge.builder.impose(FixedPressure(node, 0.0, warmth) if node == held else Inflow(node, mass, warmth))
    solution = solve(bridge.builder.build(), buoyancy=False)
    if isinstance(solution, NotConverged):
        return None
    first = bridge.element[sections.offsets[group]]
    mass_flow = solution.mass_flow[first]
    return np.where(np.abs(mass_flow) > STANDING * largest, mass_flow / density, 0.0), solution.mean_temperature[first]
