"""Generic curves of heating pumps, close enough together that one has any duty in its middle third.

They are no maker's, and stand for the curves that a speed-controlled pump can be set to. Each is a parabola from its
pressure at no flow to its flow at no pressure.
"""

import math
from bisect import bisect_left
from typing import Any

PRESSURES_HPA = (20, 30, 45, 65, 95, 140, 200, 300, 450, 650, 950, 1400, 2000)
FLOWS_M3_H = (0.06, 0.1, 0.16, 0.25, 0.4, 0.63, 1, 1.6, 2.5, 4, 6.3, 10, 16, 25, 40, 63, 100, 160, 250, 400)
SHARES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
# Assumed: the best efficiency by the greatest hydraulic output in W.
OUTPUTS, EFFICIENCIES = (0.1, 1.9, 5.3, 15, 38, 120, 374, 1443), (0.05, 0.2, 0.28, 0.38, 0.45, 0.52, 0.6, 0.66)
LEAST_POWER = 3.0  # W
BEST_SHARE = 1 / math.sqrt(3)


def generic_heating_pumps() -> dict[str, dict[str, Any]]:
    """Return them as a catalogue's table `pumps`."""
    return {
        f"generic_heating_{pressure}hpa_{flow:g}m3h".replace(".", "_"): _curve(pressure, flow)
        for pressure in PRESSURES_HPA
        for flow in FLOWS_M3_H
    }


def _curve(pressure: float, flow: float) -> dict[str, Any]:
    output = 2 / 3 * pressure * 100 * BEST_SHARE * flow / 3600
    above = min(max(bisect_left(OUTPUTS, output), 1), len(OUTPUTS) - 1)
    along = min(max(math.log(output / OUTPUTS[above - 1], OUTPUTS[above] / OUTPUTS[above - 1]), 0.0), 1.0)
    efficiency = EFFICIENCIES[above - 1] + along * (EFFICIENCIES[above] - EFFICIENCIES[above - 1])
    # The power rises in a straight line by two thirds from end to end.
    at_rest = max(output / efficiency / (1 + 2 / 3 * BEST_SHARE), LEAST_POWER)
    return {
        "source": f"Generic, at an efficiency of {output / at_rest / (1 + 2 / 3 * BEST_SHARE):.2f}",
        "use": "heating",
        "generic": True,
        "flow_m3_h": [round(share * flow, 4) for share in SHARES],
        "pressure_hpa": [round(pressure * (1 - share**2), 2) for share in SHARES],
        "power_w": [round(at_rest * (1 + 2 / 3 * share), 2) for share in SHARES],
    }
