"""The value of a property or a quantity, with its measure converted to SI."""

import math
from collections.abc import Mapping

from ifc_adapter.extraction.entities import Entity, named, optional
from ifc_adapter.input_table import Measured
from ifc_adapter.quantities import Dimension
from ifc_adapter.units import MEASURES, Quantity, Units, scale_of

Value = str | float | bool | Measured
"""A float is a plain number. A `Measured` whose unit is wrongly declared is NaN."""

_DIMENSIONS: Mapping[Quantity, Dimension] = {
    Quantity.LENGTH: "length",
    Quantity.FLOW: "flow",
    Quantity.PRESSURE: "pressure",
    Quantity.POWER: "power",
    Quantity.TEMPERATURE: "temperature",
    Quantity.CONDUCTIVITY: "conductivity",
}
_PLAIN_MEASURES = frozenset(
    {"IfcCountMeasure", "IfcNumericMeasure", "IfcRatioMeasure", "IfcPositiveRatioMeasure", "IfcNormalisedRatioMeasure"}
)


def read_values(item: Entity, units: Units) -> tuple[Value, ...]:
    """Return what a property or a quantity holds: nothing, one value or a list. Raises one of `CORRUPT`."""
    ifc_class = item.is_a()
    if ifc_class == "IfcPropertySingleValue":
        value = item.get_argument(2)
        return () if value is None else _unwrapped(value, item.get_argument(3), units)
    if ifc_class == "IfcQuantityLength":
        return (_measured(item.get_argument(3), "IfcLengthMeasure", Quantity.LENGTH, item.get_argument(2), units),)
    if ifc_class == "IfcQuantityArea":
        return (_measured(item.get_argument(3), "IfcAreaMeasure", Quantity.AREA, item.get_argument(2), units),)
    if ifc_class == "IfcPropertyListValue":
        held, unit = item.get_argument(2) or (), item.get_argument(3)
    elif ifc_class == "IfcPropertyEnumeratedValue":
        held, enumeration = item.get_argument(2) or (), item.get_argument(3)
        unit = None if enumeration is None else enumeration.Unit
    elif ifc_class == "IfcPropertyBoundedValue":
        set_point = optional(item, "SetPointValue")
        held = (item.get_argument(2), item.get_argument(3)) if set_point is None else (set_point,)
        unit = item.get_argument(4)
    elif ifc_class == "IfcPropertyReferenceValue":
        name = named(item.get_argument(3), "Name")
        return (name,) if name else ()
    else:
        return ()
    return tuple(each for value in held if value is not None for each in _unwrapped(value, unit, units))


def says_something(value: Value) -> bool:
    """Tell whether a value is more than the zero, the "no" or the dash that exporters write by default."""
    if isinstance(value, str):
        return any(letter in "123456789" for letter in value)
    return abs(value.si if isinstance(value, Measured) else value) > 0


def _unwrapped(value: Entity, unit: Entity, units: Units) -> tuple[Value, ...]:
    measure, content = value.is_a(), value.get_argument(0)
    if value.id():
        raise TypeError("an entity stands where a value belongs")
    if isinstance(content, str):
        return (content,) if content.strip() and not (measure == "IfcLogical" and content == "UNKNOWN") else ()
    if isinstance(content, bool):
        return (content,)
    quantity = MEASURES.get(measure)
    if quantity is None and measure.endswith("Measure") and measure not in _PLAIN_MEASURES:
        return (Measured(float(content), None, measure),)
    if quantity is None and unit is not None:
        quantity = next((each for each in _DIMENSIONS if scale_of(unit, each)), None)
    return (float(content) if quantity is None else _measured(content, measure, quantity, unit, units),)


def _measured(number: float, measure: str, quantity: Quantity, unit: Entity, units: Units) -> Measured:
    si = units.to_si(float(number), quantity, unit)
    return Measured(math.nan if si is None else si, _DIMENSIONS.get(quantity), measure)
