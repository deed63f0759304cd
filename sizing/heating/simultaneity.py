"""How many flat stations tap at once."""

import numpy as np

from sizing.heating.circuits import Circuits
from sizing.physics.elementwise import Values, elementwise
from sizing.units import BoolArray, FloatArray


@elementwise
def dresden(flats: Values) -> Values:
    """Return n = N·N^-0.57, after TU Dresden.

    >>> round(dresden(20.0), 2)
    3.63
    """
    return flats**0.43


@elementwise
def danish(flats: Values) -> Values:
    """Return DS 439's P = 1.19·N + 18.8·√N + 17.6 kW, in flats of 37.5 kW.

    >>> round(danish(100.0), 2)
    8.66
    """
    return (1.19 * flats + 18.8 * flats**0.5 + 17.6) / 37.5


def tapping_at_once(flats: FloatArray) -> FloatArray:
    """Return the larger of both rules, rounded up to whole stations.

    >>> tapping_at_once(np.array([0.0, 1, 2, 4, 8, 20, 100])).tolist()
    [0.0, 1.0, 2.0, 2.0, 3.0, 4.0, 9.0]
    """
    larger: FloatArray = np.minimum(np.ceil(np.maximum(dresden(flats), danish(flats))), flats)
    return larger


def counted_share(circuits: Circuits, is_tapping: BoolArray, extra: FloatArray) -> FloatArray:
    """Return for each section how much of its stations' `extra` flow counts: n times the largest."""
    at_once = tapping_at_once(np.rint(circuits.below(is_tapping.astype(float))))
    total = circuits.below(extra)
    return np.minimum(at_once * circuits.largest_below(extra) / np.where(total > 0, total, np.inf), 1.0)
