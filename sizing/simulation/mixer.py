"""A thermostatic mixer: it throttles its hot or its cold side until the mixed water has its temperature."""

import math
from collections.abc import Callable
from functools import cache
from typing import TypeVar

from scipy.optimize import brentq

from sizing.results import PumpDuty

T = TypeVar("T")
STOP = 12.0
"""The position at which one side is as good as shut."""
FIRST_STEP = 0.5
CLOSE = 1e-3  # K


def mixer_resistances(position: float, duty: PumpDuty) -> tuple[float, float]:
    """Return what the hot and the cold side add to their open loss. A position above 0 throttles the hot side."""
    added = math.sinh(abs(position)) * duty.pressure / duty.flow**2
    return (added, 0.0) if position > 0 else (0.0, added)


def settle_mixer(too_warm: Callable[[float], tuple[float, T]], guess: float) -> tuple[float, T]:
    """Return the position at which the first result of `too_warm` is 0, or else the stop, with the second result."""
    trial = cache(too_warm)

    def excess(position: float) -> float:
        value = trial(position)[0]
        return 0.0 if abs(value) < CLOSE else value

    near, step = guess, math.copysign(FIRST_STEP, excess(guess))
    while excess(near) and near != math.copysign(STOP, step):
        far = min(max(near + step, -STOP), STOP)
        if excess(near) * excess(far) < 0:
            near = brentq(excess, near, far, xtol=1e-6, disp=False)
            break
        near, step = far, 2 * step
    return near, trial(near)[1]
