"""The usual range of each number that a user can give, and the units that explain a value outside it."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

DATA = Path(__file__).parents[1] / "data" / "usual.toml"
MOST_GUESSES = 2
FAR = 20


class Guess(NamedTuple):
    """A unit that may have been meant, and what the number then comes to."""

    unit: str
    value: float


class Usual(NamedTuple):
    low: float
    high: float
    unit: str
    likeliest: str = ""
    """The unit that is mostly meant, where that is not the first of its `slips`."""

    def holds(self, value: float) -> bool:
        return value == 0 or self.low * (1 - 1e-9 * (self.low > 0)) <= value <= self.high * (1 + 1e-9)

    def guesses(self, value: float) -> tuple[Guess, ...]:
        """Return the units in which `value` would be usual, the likeliest first.

        >>> Usual(200, 4500, "hPa").guesses(1)
        (Guess(unit='bar', value=1000.0),)
        """
        found = []
        for unit, scale in _data()["slips"].get(self.unit, {}).items():
            factor, offset = scale if isinstance(scale, list) else (scale, 0.0)
            if self.low <= (meant := float(f"{value * factor + offset:.4g}")) <= self.high:
                found.append(Guess(unit, meant))
        return tuple(sorted(found, key=lambda guess: guess.unit != self.likeliest)[:MOST_GUESSES])

    def complaint(self, name: str, value: float, widest: "Usual | None" = None) -> tuple[str, dict[str, object]]:
        """Return what the causes of `implausible-input` end in, and their values.

        A value that is not far outside the `widest` range may well be a maker's own.
        """
        widest = widest or self
        guesses, unit = self.guesses(value), f" {self.unit}".rstrip()
        values: dict[str, object] = {
            "about": name,
            "value": float(f"{value:.6g}"),
            "unit": unit,
            "low": float(self.low),
            "high": float(self.high),
            "guesses": guesses,
            "is_far": not widest.low / FAR <= value <= widest.high * FAR,
        }
        if not guesses:
            return "", values
        return "_unit", values | {"meant": guesses[0].unit, "meant_value": guesses[0].value}


@cache
def usual_ranges(of: Literal["inputs", "settings", "catalogues"]) -> Mapping[str, Usual]:
    return {name: Usual(*entry) for name, entry in _data()[of].items()}


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(DATA.read_text(encoding="utf-8"))
