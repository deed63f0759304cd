"""The options of the check on cold water."""

from dataclasses import dataclass

LONGEST_WAIT = 30.0
"""In s: DIN 1988-200, 3.6, second-hand."""


@dataclass(frozen=True, slots=True)
class ColdWaterOptions:
    """In SI with °C. The table `[potable]` of the settings describes each."""

    cold_temperature: float = 10.0
    max_cold_temperature: float = 25.0
    room_temperature: float = 20.0
    shaft_transfer: float = 2.0
    hot_temperature: float = 60.0
    given: frozenset[str] = frozenset()
    """Those that the user set."""
