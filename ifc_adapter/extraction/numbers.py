"""Reads a stated value as a quantity in SI, where its type, its unit or its size leaves one reading."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ifc_adapter.classification.profiles import UNIT_IN_NAME
from ifc_adapter.extraction.values import Value
from ifc_adapter.input_table import Measured
from ifc_adapter.quantities import Dimension, find_unit, split_number
from ifc_adapter.units import ZERO_CELSIUS

WATER = 1000.0  # kg/m³
METRE_OF_WATER = 9810.0  # Pa


class Sort(NamedTuple):
    """What a quantity may be. `plain` are the factors to SI that are tried on a number with no unit."""

    dimension: Dimension | None
    low: float
    high: float
    plain: Sequence[float] = ()


def read_number(value: Value, sort: Sort, property_name: str = "") -> float | None:
    """Return `value` in SI with °C; 0 if it is blank, and None if no reading of it is credible.

    >>> pressure = Sort("pressure", 5e4, 16e5, (1, 1e5))
    >>> [read_number(value, pressure) for value in ("3,5 bar", 3.5, 0.0, 350.0)]
    [350000.0, 350000.0, 0.0, None]
    """
    readings = _readings(value, sort, property_name)
    if sort.dimension == "temperature":
        # Exporters write kelvins under a unit of °C, and the other way round.
        readings = [round(each + shift, 6) for each in readings for shift in (0, -ZERO_CELSIUS, ZERO_CELSIUS)]
    if not readings or 0 in readings:
        return 0.0
    return next((each for each in readings if sort.low <= each <= sort.high), None)


def _readings(value: Value, sort: Sort, property_name: str) -> list[float]:
    in_name = UNIT_IN_NAME.search(property_name)
    unit_name = (in_name[1] or in_name[2]) if in_name else ""
    if isinstance(value, Measured):
        return [_converted(value, sort)] if value.si else []
    if isinstance(value, str):
        if not (written := split_number(value)):
            return []
        value, unit_name = written.number, written.unit or unit_name
    if isinstance(value, bool) or not value:
        return []
    if unit_name and sort.dimension:
        unit = find_unit(unit_name, sort.dimension)
        return [value * unit.factor + unit.offset if unit else math.nan]
    return [value * factor for factor in sort.plain] or [math.nan]


def _converted(value: Measured, sort: Sort) -> float:
    if value.dimension == sort.dimension:
        return value.si
    if sort.dimension == "flow" and value.measure == "IfcMassFlowRateMeasure":
        return value.si / WATER
    if sort.dimension == "pressure" and value.dimension == "length":
        return value.si * METRE_OF_WATER
    # Revit has written temperatures under this type.
    is_mistyped = sort.dimension == "temperature" and value.measure == "IfcThermalTransmittanceMeasure"
    return value.si if is_mistyped else math.nan
