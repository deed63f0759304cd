"""The physics of standing water that warms. Lengths are in m, temperatures in °C, and all is for a metre of pipe."""

import numpy as np

from sizing.physics import friction, water
from sizing.physics.elementwise import Values, elementwise

# ρ·c of pipe walls in J/(m³·K). A material that is not listed counts as a plastic, which holds least.
WALL_CAPACITY = {"copper": 3.44e6, "stainless": 3.9e6, "galvanised": 3.7e6, "steel": 3.7e6}
PLASTIC_CAPACITY = 1.9e6
CLEARANCE = 0.075
"""Assumed: between the insulation and the walls of a shaft."""


@elementwise
def heat_capacity(bore: Values, outer: Values, wall_capacity: Values, temperature: Values) -> Values:
    """Return in J/(m·K) what the water and the wall hold.

    >>> round(heat_capacity(0.020, 0.022, WALL_CAPACITY["copper"], 10.0))
    1540
    """
    inside = friction.area(bore)
    return inside * water.density(temperature) * water.HEAT_CAPACITY + (friction.area(outer) - inside) * wall_capacity


@elementwise
def time_to_reach(capacity: Values, transfer: Values, start: Values, limit: Values, air: Values) -> Values:
    """Return in s when standing water reaches `limit`: t = C/U · ln((t_start − t_air) / (t_limit − t_air)).

    It is infinite where the air does not lie beyond the limit. From ASHRAE Fundamentals, chapter 23, equation 1.

    >>> round(time_to_reach(1540.0, 0.191, 10.0, 25.0, 30.0) / 3600, 2)
    3.1
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.divide(start - air, limit - air)
        return np.where(ratio >= 1, np.divide(capacity, transfer) * np.log(ratio), np.inf)


@elementwise
def shaft_perimeter(width: Values, depth: Values) -> Values:
    """Return the perimeter of the assumed shaft round insulated pipes that span `width` by `depth`."""
    return 2 * (width + depth) + 8 * CLEARANCE


@elementwise
def shaft_air(pipes_transfer: Values, pipes_temperature: Values, walls_transfer: Values, room: Values) -> Values:
    """Return the temperature of well-mixed air that loses through the walls what the warm pipes give it. Ours.

    >>> shaft_air(0.5, 60.0, 2.0, 20.0)
    28.0
    """
    return (pipes_transfer * pipes_temperature + walls_transfer * room) / (pipes_transfer + walls_transfer)
