"""Design values that a model states in its own properties, each with the property that it came from."""

from collections.abc import Iterator
from typing import NamedTuple


class ModelValue(NamedTuple):
    value: float
    """In SI with °C; a kv in m³/h."""
    origin: str
    """Set and property, such as "Pset_BoilerTypeCommon.OutletTemperatureRange"."""


class ModelValues(NamedTuple):
    """What the model states of one element. The user's inputs and settings go before each of these.

    Those named in `AS_INPUTS` are kept only where no input speaks, and then stand in the element's `inputs` too.
    """

    kvs: ModelValue | None = None
    outlet_pressure: ModelValue | None = None
    rated_pressure_loss: ModelValue | None = None
    rated_flow: ModelValue | None = None
    zeta: ModelValue | None = None
    roughness: ModelValue | None = None
    supply_temperature: ModelValue | None = None
    """Of heating water. A generator that states none has that of its system or its building."""
    return_temperature: ModelValue | None = None
    room_temperature: ModelValue | None = None
    """Of a radiator's room."""
    hot_water_temperature: ModelValue | None = None
    """At the outlet of a heater of drinking water."""
    heat_output: ModelValue | None = None
    """A radiator's load, or a generator's or a heater's rated output."""
    rated_output: ModelValue | None = None
    """A radiator's at 75/65/20 °C."""
    pump_flow: ModelValue | None = None
    pump_pressure: ModelValue | None = None
    """With `pump_flow`, the point that a pump is rated for."""
    insulation_thickness: ModelValue | None = None
    """Its origin is an IFC class where a shape gives it."""
    outer_diameter: ModelValue | None = None
    inner_diameter: ModelValue | None = None

    def __bool__(self) -> bool:
        return any(self)

    def given(self) -> Iterator[tuple[str, ModelValue]]:
        return ((name, value) for name, value in zip(self._fields, self, strict=True) if value)


NO_VALUES = ModelValues()
AS_INPUTS = ("kvs", "outlet_pressure", "rated_pressure_loss", "rated_flow", "zeta")
