"""The options of the circulation methods."""

from dataclasses import dataclass
from typing import Literal

Method = Literal["din1988-300", "w553-differentiated", "w553-simplified", "w553-short"]


@dataclass(frozen=True, slots=True)
class CirculationOptions:
    """In SI with °C. The table `[circulation]` of the settings describes each."""

    method: Method = "din1988-300"
    temperature: float = 60.0
    temperature_is_given: bool = False
    max_drop: float = 5.0
    min_temperature: float = 55.0
    mixing: float = 0.0
    hot_drop: float | None = None
    """Δϑ, where the user fixes it."""
    heat_transfer: float | None = None
    fittings_share: float = 0.3
    design_velocity: float = 0.5
    near_velocity: float = 0.9
    far_velocity: float = 0.3
    max_velocity: float = 1.0
    min_dn: int = 10
    valve: str | None = None
    pump: str | None = None
    as_modelled: bool = False
    """Judge the system as it stands, and never lower Δϑ to mend it."""
