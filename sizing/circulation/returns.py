"""The sizes of the return pipes."""

import numpy as np

from sizing.circulation.system import System
from sizing.physics import friction
from sizing.pipe_sizes import widen_together
from sizing.units import MILLIMETRE, FloatArray, IntArray
from topology.networks import NONE

LEAST_BORE = 10 * MILLIMETRE
SLACK = 1e-6


def choose_returns(system: System, flow: FloatArray) -> IntArray:
    """Return the smallest sizes within their design velocity that never get narrower towards the pump."""
    table, options = system.table, system.options
    velocity = friction.velocity(np.abs(flow)[:, np.newaxis], table.bore)
    is_slow = velocity <= system.design_velocity[:, np.newaxis]
    in_cycle = system.layout.in_cycle
    choice = table.smallest(is_slow & (table.bore >= LEAST_BORE - SLACK) & (table.dn >= options.min_dn))
    largest = _largest_allowed(system)
    choice = np.minimum(choice, largest)
    while True:
        bore = table.pick(choice).bore
        needed = np.where(in_cycle, bore, system.layout.back.largest_beyond(bore))
        widened = table.smallest(table.bore >= needed[:, np.newaxis] - SLACK)
        widened = np.minimum(widen_together(table, np.maximum(widened, choice), system.tapped), largest)
        if np.array_equal(widened, choice):
            return choice
        choice = widened


def _largest_allowed(system: System) -> IntArray:
    """An inliner may not be wider than the one that its riser was sized round."""
    layout, table = system.layout, system.table
    room = np.full(len(layout.last_hot) + 1, np.inf)
    is_riser = (system.core > 0) & (layout.owner != NONE)
    np.minimum.at(room, layout.owner[is_riser], system.core[is_riser])
    room_of = np.where(layout.sections.total(system.inner_length) > 0, room[layout.owner], np.inf)
    fitting: IntArray = (table.outer <= room_of[:, np.newaxis] + SLACK).sum(axis=1)
    return np.clip(fitting - 1, 0, table.count - 1)
