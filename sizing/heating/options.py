"""What the user may say about heating, in SI with °C."""

from dataclasses import dataclass
from typing import Literal

from sizing.units import BAR, HPA

HouseType = Literal["detached", "end_terrace", "mid_terrace", "up_to_8_flats", "more_flats"]


@dataclass(frozen=True, slots=True)
class HeatingOptions:
    mode: Literal["auto", "pumped", "gravity"] = "auto"
    supply_temperature: float = 70.0
    spread: float = 20.0
    floor_supply_temperature: float | None = None
    floor_spread: float | None = None
    charging_spread: float = 15.0
    heat_pump_spread: float = 5.0
    friction: Literal["colebrook", "brabbee"] = "colebrook"
    material: str | None = None
    min_dn: int = 10
    max_gradient: float = 50.0
    max_velocity: float = 1.0
    valve_pressure: float = 20 * HPA
    max_loop_length: float = 120.0
    max_loop_loss: float | None = None
    default_load: float | None = None
    specific_load: float | None = None
    """In W/m²."""
    year_built: int | None = None
    house_type: HouseType = "detached"
    convert_outputs: bool = True
    room_temperature: float = 20.0
    radiator_exponent: float = 1.3
    safety_valve_pressure: float = 3 * BAR
    buoyancy: bool = False
    """Count the water's weight in pumped circuits too."""
    radiator_type: Literal["one_column", "two_column", "three_column", "four_column", "ribbed"] = "two_column"
    chimney_height: float | None = None
    keep_diameters: bool = False
    as_modelled: bool = False
    """Judge the pipes and presets as they are."""
    given: frozenset[str] = frozenset()
    """The fields that the user set. The others yield to the model's values, and to a heat pump's defaults."""
