"""The least that a pump must give, however the valves are set. Below it, no setting can hold."""

import numpy as np

from sizing.hydraulics import Conduits
from sizing.physics import water
from sizing.simulation.controls import Controls, pressure_of
from sizing.simulation.installation import Installation
from sizing.units import GRAVITY
from topology.networks import NONE


def is_hopeless(built: Installation, controls: Controls) -> bool:
    """Say whether the pump fails even with every valve open, the least flow in each section, and the most buoyancy.

    Water may cool only so far. So a section carries at least the flow that makes up for the heat lost in those pipes
    which no other water passes. Each of these flows is a lower limit, and so is the pressure that they cost.
    """
    layout, sections, (outlet, needed) = built.layout, built.layout.sections, controls.aim
    setup, part = controls.setup, controls.pump_part
    if layout.detours or len(setup.pumps) > 1 or not (part == NONE or layout.is_common[sections.parts.section[part]]):
        return False
    lost = built.heat_loss(needed, setup.transfer)
    if (built.system.insulation.ambient > needed).any():
        return False
    own_hot, own_return = layout.own(lost * layout.is_hot), layout.own(lost * layout.is_return)
    on_hot = layout.hot.beyond(lost * layout.is_hot) + layout.through(own_return)
    on_return = layout.back.beyond(lost * layout.is_return) + layout.through(own_hot)
    heat = np.where(layout.is_common, lost.sum(), np.where(layout.is_hot, on_hot, on_return))
    capacity = water.density(needed) * water.HEAT_CAPACITY * (outlet - needed)
    flow, total = heat * (layout.circuit_count > 0) / capacity, float(lost.sum()) / capacity
    conduits = Conduits.of(sections, built.losses, built.sizes, outlet, built.system.core)
    loss = layout.by_circuit(conduits.at(flow).loss * (flow > 0)) + built.heater_resistance * total**2
    if setup.buoyancy:
        # Each circuit is closed, so it falls by no more than all its pipes climb and fall together.
        travel = sections.total(np.abs(np.nan_to_num(sections.parts.end_height - sections.parts.start_height)))
        for ring in layout.rings:
            travel[ring.section] = travel[list(ring.members)].sum()
        heights = sections.parts.start_height[sections.offsets[np.flatnonzero(layout.is_hot)[:1]]]
        in_heater = np.nan_to_num(np.abs(heights[0] - sections.parts.end_height[-1]))
        fall = (layout.by_circuit(travel) + in_heater) / 2
        loss -= fall * GRAVITY * (water.density(needed) - water.density(outlet))
    pump = setup.pumps[part]
    most = max(pressure_of(pump, at) for at in (total, *(point for point in pump.flows if point > total)))
    return bool(loss.max() > most)
