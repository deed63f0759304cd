"""By how much the water has cooled at each section's inlet and outlet."""

from collections.abc import Sequence

import numpy as np

from sizing.circulation.detours import Detours, mixed_drops
from sizing.circulation.layout import Layout
from sizing.circulation.rings import cool_in_ring
from sizing.units import FloatArray
from topology.networks import NONE


def drops(
    layout: Layout, flow: FloatArray, cooling: FloatArray, lost: FloatArray, above: Sequence[float]
) -> tuple[FloatArray, FloatArray]:
    """`lost` is each section's heat loss over ρ·c. Each heater gives water `above` that which sets out."""
    since_entry = np.zeros(len(flow))
    for ring in layout.rings:
        inlet, at_end = cool_in_ring(ring, flow, cooling, lost / flow[ring.section])
        since_entry[list(ring.members)] = inlet
        for at, section in ring.branches:
            since_entry[section] = at_end[at]
    if layout.detours:
        return _with_detours(layout, layout.detours, flow, cooling, since_entry, above)
    outlet = layout.hot.along((cooling + since_entry) * layout.is_hot)
    # Flows mix by their mean, so a return's drop times its flow is the sum of all that it has collected.
    collected = (cooling + since_entry) * flow * layout.is_return
    collected[layout.first_return] += outlet[layout.last_hot] * flow[layout.first_return]
    np.divide(layout.back.beyond(collected), flow, out=outlet, where=layout.is_return)
    is_last = layout.is_return & (layout.back.parent == NONE)
    outlet[layout.is_feed] = np.average(outlet[is_last], weights=flow[is_last])
    return outlet - cooling, outlet


def _with_detours(
    layout: Layout,
    detours: Detours,
    flow: FloatArray,
    cooling: FloatArray,
    since_entry: FloatArray,
    above: Sequence[float],
) -> tuple[FloatArray, FloatArray]:
    is_warm, parent = layout.carries_hot, layout.hot.parent
    in_plant = is_warm & (detours.in_cycle | layout.is_stored)
    leaves_plant = layout.is_hot & ~in_plant & np.append(in_plant, False)[parent]
    outlets = [unit.outlet for unit in detours.units if unit.element != layout.mixer]
    entering = np.full(len(flow), np.nan)
    for node, warmer in zip(outlets, above, strict=True):
        entering[detours.start == node] = -warmer
    entering[~layout.is_stored & np.append(layout.is_stored, False)[parent]] = 0.0
    is_mixed = in_plant | leaves_plant
    outlet = (
        mixed_drops(detours, is_mixed, flow, cooling, entering) + cooling if is_mixed.any() else np.zeros(len(flow))
    )
    step = np.where(is_mixed, outlet - np.append(outlet, 0.0)[parent], cooling + since_entry)
    outlet = np.where(layout.is_hot, layout.hot.along(step * layout.is_hot), outlet)
    entering = np.full(len(flow), np.nan)
    entering[layout.first_return] = outlet[layout.last_hot] + since_entry[layout.first_return]
    outlet = np.where(is_warm, outlet, mixed_drops(detours, ~is_warm, flow, cooling, entering) + cooling)
    return outlet - cooling, outlet
