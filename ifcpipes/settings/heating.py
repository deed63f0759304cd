"""The settings table `[heating]`."""

from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, model_validator

from sizing.validation import Table

if TYPE_CHECKING:
    from sizing.heating.options import HeatingOptions


class HeatingSettings(Table):
    """Pumped and gravity heating."""

    mode: Literal["auto", "pumped", "gravity"] = Field(
        "auto", description="auto: gravity where the model has no pump and is built as a gravity system is."
    )
    supply_temperature: float = Field(
        70.0, ge=25, le=110, description="°C at the generator's outlet. If not given: the model's; 55 for heat pumps."
    )
    spread: float = Field(
        20.0, ge=2, le=50, description="K across a radiator. If not given: the model's; 10 for heat pumps."
    )
    floor_supply_temperature: float | None = Field(
        None,
        ge=25,
        le=60,
        description="°C at most for floor loops. Default: 40; with no radiators, a supply_temperature of up to 55.",
    )
    floor_spread: float | None = Field(
        None,
        ge=2,
        le=20,
        description="K at most for floor loops. Default: 10; with no radiators, a spread of up to 15.",
    )
    charging_spread: float = Field(15.0, ge=2, le=50, description="K at most across the coil of a water heater.")
    heat_pump_spread: float = Field(5.0, ge=2, le=30, description="K across a heat pump while it charges a tank.")
    friction: Literal["colebrook", "brabbee"] = Field("colebrook", description="The law of pipe friction.")
    material: str = Field("auto", description="A key of the pipe catalogue. auto: the model's, else steel.")
    min_dn: int = Field(10, ge=6, le=300, description="The smallest size that is chosen.")
    max_gradient: float = Field(50.0, ge=5, le=2000, description="Pa/m of friction in a pumped pipe.")
    max_velocity: float = Field(1.0, ge=0.1, le=4, description="m/s in a pumped pipe.")
    valve_pressure: float = Field(20.0, ge=1, le=500, description="hPa across the worst circuit's thermostatic valve.")
    max_loop_length: float = Field(120.0, ge=10, le=500, description="m of one floor loop, with its tails.")
    max_loop_loss: float | None = Field(
        None, ge=10, le=2000, description="hPa in one floor loop. Default: 200 up to 16 mm of pipe, else 250."
    )
    default_load: float | None = Field(None, gt=0, le=1e7, description="W for each radiator that has no load.")
    specific_load: float | None = Field(
        None, ge=1, le=500, description="W/m² of floor, for rooms whose load is not known. An estimate."
    )
    year_built: int | None = Field(None, ge=1000, le=2200, description="Year of building, which gives a specific_load.")
    house_type: Literal["detached", "end_terrace", "mid_terrace", "up_to_8_flats", "more_flats"] = Field(
        "detached", description="With year_built."
    )
    convert_outputs: bool = Field(
        True, description="A radiator's nominal output in the model holds at 75/65/20 °C, and is converted."
    )
    safety_valve_pressure: float = Field(3000.0, ge=1000, le=25000, description="hPa at which the safety valve opens.")
    room_temperature: float = Field(20.0, ge=0, le=35, description="°C around radiators, and around gravity pipes.")
    radiator_exponent: float = Field(1.3, ge=1, le=1.6, description="n in output ~ excess^n.")
    buoyancy: bool = Field(False, description="Count the water's weight when pumped circuits are balanced.")
    radiator_type: Literal["one_column", "two_column", "three_column", "four_column", "ribbed"] = Field(
        "two_column", description="Gives k for the radiator surface of a gravity system."
    )
    chimney_height: float | None = Field(
        None, ge=1, le=200, description="m, for a gravity system. Default: from the boiler to 2 m above the pipes."
    )

    @model_validator(mode="after")
    def _returns_warmer_than_the_room(self) -> Self:
        # A spread that is not given yields to the supply temperature.
        if self.supply_temperature - self.spread * ("spread" in self.model_fields_set) <= self.room_temperature:
            raise ValueError("supply_temperature less spread must be above room_temperature")
        if (self.floor_supply_temperature or 40) - min(self.floor_spread or 10, self.spread) <= self.room_temperature:
            raise ValueError("floor_supply_temperature less floor_spread must be above room_temperature")
        return self

    def options(self, *, keep_diameters: bool = False, as_modelled: bool = False) -> "HeatingOptions":
        """Return these settings in SI."""
        from sizing.heating.options import HeatingOptions
        from sizing.units import HPA

        converted: dict[str, Any] = {
            "material": None if self.material == "auto" else self.material,
            "valve_pressure": self.valve_pressure * HPA,
            "max_loop_loss": self.max_loop_loss and self.max_loop_loss * HPA,
            "safety_valve_pressure": self.safety_valve_pressure * HPA,
            "given": frozenset(self.model_fields_set),
            "keep_diameters": keep_diameters or as_modelled,
            "as_modelled": as_modelled,
        }
        return HeatingOptions(**(self.model_dump() | converted))
