"""What each part loses to the room, with the water taken at the heater's outlet temperature."""

import numpy as np

from sizing.circulation.system import System
from sizing.pipe_sizes import Sizes
from sizing.units import FloatArray

# The simplified method of DVGW W 553, in W/m.
BASEMENT_LOSS = 11.0
SHAFT_LOSS = 7.0


def heat_losses(system: System, sizes: Sizes) -> FloatArray:
    """Return each part's loss in W. A heater and an inliner lose nothing, nor the cold feed of a lone heater."""
    options, insulation, layout = system.options, system.insulation, system.layout
    parts = layout.sections.parts
    if options.method == "w553-simplified":
        per_metre = np.where(insulation.in_basement, BASEMENT_LOSS, SHAFT_LOSS)
    else:
        per_metre = (options.heat_transfer or insulation.heat_transfer(sizes)) * excess(system)
    is_counted = ~layout.in_heater & (layout.detours is not None or ~layout.is_feed[parts.section])
    return np.where(is_counted, per_metre * (parts.length - system.inner_length), 0.0)


def excess(system: System) -> FloatArray:
    """Return by how much the water is warmer than the air round each part."""
    layout, hottest = system.layout, max(system.temperatures.by_heater)
    water = np.where(layout.is_stored | (layout.mixer is None), hottest, system.options.temperature)
    return np.maximum(water[layout.sections.parts.section] - system.insulation.ambient, 0.0)


def heat_transfer(system: System, heat_loss: FloatArray) -> FloatArray:
    """Return the U that gives each part its `heat_loss`, whichever method that came from."""
    per_unit = system.layout.sections.parts.length * excess(system)
    return np.divide(heat_loss, per_unit, out=np.zeros(len(heat_loss)), where=per_unit > 0)
