"""A radiator's output at other temperatures than those of its rating, after EN 442."""

import math

from ifc_adapter.records import Element

RATED_EXCESS = 49.83  # K, at 75/65/20 °C


def log_excess(supply: float, back: float, room: float) -> float:
    """Return the logarithmic mean of the water's excess over the room.

    >>> round(log_excess(75, 65, 20), 2)
    49.83
    """
    if back <= room:
        return 0.0
    return (supply - back) / math.log((supply - room) / (back - room)) if supply > back else supply - room


def output_at(rated: float, supply: float, back: float, room: float, exponent: float) -> float:
    """Return P = P_rated·(ΔT_ln / 49.83 K)^n.

    >>> round(output_at(1000, 75, 55, 21, 1.33))
    828
    """
    return rated * math.pow(log_excess(supply, back, room) / RATED_EXCESS, exponent)


def lowest_supply(rated: float, load: float, spread: float, room: float, exponent: float) -> float:
    """Return the supply temperature at which a radiator gives `load` across `spread`.

    >>> round(lowest_supply(1000, 511, 10, 20, 1.3), 1)
    55.0
    """
    excess = RATED_EXCESS * math.pow(load / rated, 1 / exponent)
    return room + spread / -math.expm1(-spread / excess)


def rated_output(element: Element, counts_modelled: bool) -> float | None:
    """Return the rating that the user gives or, if it `counts_modelled`, that which the model states."""
    modelled, load = element.modelled.values.rated_output, element.modelled.values.heat_output
    if modelled and load and modelled.value == load.value and modelled.origin != load.origin:
        modelled = None  # an exporter's copy of the design load
    return element.inputs.rated_output or (modelled.value if modelled and counts_modelled else None)
