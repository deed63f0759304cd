"""The pump's pressure, and the share of each circuit's excess that each valve takes."""

from typing import NamedTuple

import numpy as np

from sizing.circulation.layout import Layout, Tree
from sizing.circulation.state import State
from sizing.circulation.system import System
from sizing.hydraulics import loss_by_part
from sizing.units import BoolArray, FloatArray, IntArray
from topology.networks import NONE


class Balance(NamedTuple):
    pump_pressure: float
    circuit_loss: FloatArray
    """With all valves open."""
    valve_drop: FloatArray
    """By part: a valve's whole loss, open and throttled. 0 on all else."""
    own_valve: IntArray
    """By circuit: the part that sets it alone, else NONE."""
    untaken: FloatArray
    """By circuit: the excess that is left for want of such a valve."""


def balance(system: System, state: State) -> Balance:
    """A valve that several circuits share takes the excess that all of them have; each one's own takes the rest."""
    layout, section_of = system.layout, system.layout.sections.parts.section
    loss = state.sized.state.loss * np.where(layout.in_cycle, np.sign(state.flow), 1.0)
    # Of the ways through heaters and mixer, the pump has to serve the hardest.
    by_unit = layout.detours.unit_ways @ loss if layout.detours else np.zeros(1)
    by_unit = np.where(state.unit_shares > 0, by_unit, 0.0)
    circuit_loss = layout.by_circuit(loss + state.entry_loss) + by_unit.max()
    excess = circuit_loss.max() - circuit_loss
    drop = loss_by_part(layout.sections, state.sized.losses, state.sized.state) * system.is_valve
    # Of several valves in a row, a static one is set before a thermostatic one, and then the last.
    valves = np.flatnonzero(system.is_valve)
    valves = valves[np.argsort(~system.is_thermostatic[valves], kind="stable")]
    valve_in, own_valve = np.full(len(layout.sections), NONE), np.full(len(excess) + 1, NONE)
    for part in valves.tolist():
        valve_in[section_of[part]] = own_valve[layout.owner[section_of[part]]] = part
    if layout.detours:
        passes = layout.detours.unit_ways + (layout.is_common | layout.is_feed)
        is_one_leg = (valve_in != NONE) & layout.in_cycle & (np.abs(passes).sum(axis=0) == 1)
        for leg, spare in zip((passes == 1) & is_one_leg, by_unit.max() - by_unit, strict=True):
            drop[valve_in[leg][-1:]] += spare
    is_shared = (valve_in != NONE) & (layout.circuit_count > 1) & ~layout.in_cycle
    for tree, side in ((layout.back, layout.is_return), (layout.hot, layout.is_hot)):
        if (is_shared & side).any():
            taken = _shared_excess(layout, tree, is_shared & side, excess)
            drop[valve_in[is_shared & side]] += taken[is_shared & side]
            excess = np.maximum(excess - layout.by_circuit(taken), 0.0)
    own_valve = own_valve[:-1]
    has_valve = own_valve != NONE
    drop[own_valve[has_valve]] += excess[has_valve]
    return Balance(float(circuit_loss.max()), circuit_loss, drop, own_valve, excess * ~has_valve)


def _shared_excess(layout: Layout, tree: Tree, has_valve: BoolArray, excess: FloatArray) -> FloatArray:
    """Return what the valve of each section takes, beyond what those nearer to the heater have taken."""
    so_far = tree.largest_along(np.where(has_valve, -layout.largest_through(-excess), 0.0))
    before: FloatArray = np.append(so_far, 0.0)[tree.parent]
    return so_far - before
