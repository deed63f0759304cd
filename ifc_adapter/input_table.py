"""The properties of `PipeSizing_Input` and of `[[element]]` rules: their units, ranges and choices."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from findings import nearest, spelling_key
from ifc_adapter.quantities import KELVIN_OFFSET, Dimension, Unit, find_unit, split_number
from ifc_adapter.terms import REGULATING, Kind, Role, Service

INPUT_SET = "PipeSizing_Input"

EVERY_ROLE = frozenset(Role)
NO_ROLE: frozenset[Role] = frozenset()
INLINE_ROLES = frozenset(
    {Role.PIPE, Role.FITTING, Role.PUMP, Role.BOOSTER, Role.PRESSURE_REDUCER, Role.BALANCING_VALVE}
    | {Role.THERMOSTATIC_VALVE, Role.CHECK_VALVE, Role.SHUTOFF_VALVE}
)
"""Elements that carry one service."""
_FIXTURES = frozenset({Role.FIXTURE, Role.UNKNOWN})
_RADIATORS = frozenset({Role.RADIATOR, Role.UNKNOWN})
_PIPES = frozenset({Role.PIPE})
_APPARATUS = frozenset({Role.APPARATUS})

_YES = {"true", "yes", "y", "1", "x", "ja", "wahr", "oui", "si", "sí", "sim", "tak", "on", ".t."}
_NO = {"false", "no", "n", "0", "nein", "falsch", "non", "nee", "não", "nie", "nej", "nei", "off", ".f."}


class Measured(NamedTuple):
    """A value with an IFC measure type, already in SI. `dimension` is None for one that no input has."""

    si: float
    dimension: Dimension | None
    measure: str


class BadValueError(ValueError):
    """A value that cannot be used. `cause` is one of the finding `invalid-input`, `expected` what would do."""

    def __init__(self, cause: Literal["range", "choice", "unit", "ambiguous", "form"], expected: str) -> None:
        super().__init__(cause, expected)
        self.cause = cause
        self.expected = expected


@dataclass(frozen=True)
class Property:
    """One input. `low` and `high` are in `unit`."""

    name: str
    form: Literal["number", "choice", "flag", "text"]
    heirs: frozenset[Role]
    """The elements that take it from their system, space or storey."""
    dimension: Dimension | None = None
    unit: str = ""
    low: float = 0.0
    high: float = 1.0
    choices: tuple[str, ...] = ()

    @cached_property
    def field(self) -> str:
        """Its name in `Inputs`."""
        return re.sub("(?<=[a-z])(?=[A-Z])", "_", self.name).lower()

    @cached_property
    def scale(self) -> Unit:
        """What a plain number is in."""
        return (find_unit(self.unit, self.dimension) if self.dimension else None) or Unit(1.0)

    def in_own_unit(self, held: float) -> float:
        """Return a number as `Inputs` holds it, in `unit`."""
        return held if self.name == "Kvs" else (held - self.scale.offset) / self.scale.factor

    def shown(self, held: object) -> str:
        return f"{self.in_own_unit(held):.4g} {self.unit}".strip() if isinstance(held, float) else str(held)


_TABLE = (
    Property("Role", "choice", NO_ROLE, choices=tuple(role for role in Role if role is not Role.UNKNOWN)),
    Property("Kind", "choice", NO_ROLE, choices=tuple(Kind)),
    Property("Service", "choice", INLINE_ROLES, choices=tuple(Service)),
    Property("Fixture", "choice", _FIXTURES),
    Property("DesignFlowCold", "number", _FIXTURES, "flow", "l/s", 0, 50),
    Property("DesignFlowHot", "number", _FIXTURES, "flow", "l/s", 0, 50),
    Property("MinFlowPressure", "number", _FIXTURES, "pressure", "hPa", 0, 10_000),
    Property("SupplyPressure", "number", EVERY_ROLE, "pressure", "hPa", 0, 40_000),
    Property(
        "OutletPressure", "number", frozenset({Role.BOOSTER, Role.PRESSURE_REDUCER}), "pressure", "hPa", 0, 40_000
    ),
    Property("Continuous", "flag", _FIXTURES),
    Property("UsageUnit", "text", EVERY_ROLE),
    Property("BuildingType", "choice", EVERY_ROLE),
    Property("Simultaneity", "number", _FIXTURES, "ratio", "", 0.01, 1),
    Property("Material", "choice", EVERY_ROLE),
    Property("LockDiameter", "flag", EVERY_ROLE),
    Property("InnerDiameter", "number", _PIPES, "length", "mm", 2, 2000),
    Property("OuterDiameter", "number", _PIPES, "length", "mm", 2, 2000),
    Property("Length", "number", NO_ROLE, "length", "m", 0, 10_000),
    Property("Zeta", "number", NO_ROLE, None, "", 0, 100_000),
    Property("RatedPressureLoss", "number", _APPARATUS, "pressure", "hPa", 0, 10_000),
    Property("RatedFlow", "number", _APPARATUS, "flow", "m³/h", 0.001, 2000),
    Property("FixedPressureLoss", "number", NO_ROLE, "pressure", "hPa", 0, 10_000),
    Property("ColdPressureLoss", "number", NO_ROLE, "pressure", "hPa", 0, 10_000),
    Property("Kvs", "number", REGULATING, "flow", "m³/h", 0.001, 10_000),
    Property("Product", "text", REGULATING),
    Property("Preset", "text", REGULATING),
    Property("SetTemperature", "number", frozenset({Role.THERMOSTATIC_VALVE, Role.MIXER}), "temperature", "°C", 5, 100),
    Property("InsulationThickness", "number", EVERY_ROLE, "length", "mm", 0, 500),
    Property("InsulationConductivity", "number", EVERY_ROLE, "conductivity", "W/(m·K)", 0.002, 2),
    Property("InsulationEfficiency", "number", EVERY_ROLE, "ratio", "", 0, 1),
    Property("AmbientTemperature", "number", EVERY_ROLE, "temperature", "°C", -40, 60),
    Property("Location", "choice", EVERY_ROLE, choices=("basement", "shaft")),
    Property("HeatTracing", "flag", EVERY_ROLE),
    Property("Inliner", "flag", _PIPES),
    Property("HeatLoad", "number", _RADIATORS, "power", "W", 0, 10_000_000),
    Property("RatedOutput", "number", _RADIATORS, "power", "W", 1, 10_000_000),
    Property("RoomHeatLoad", "number", _RADIATORS | _PIPES, "power", "W", 0, 10_000_000),
    Property("SupplyTemperature", "number", _PIPES, "temperature", "°C", 25, 110),
    Property("Spread", "number", _PIPES, "difference", "K", 2, 70),
    Property("MinFlow", "number", frozenset({Role.HEAT_GENERATOR}), "flow", "l/h", 0, 1_000_000),
    Property("PrimaryPressureLoss", "number", frozenset({Role.HEATER}), "pressure", "hPa", 0, 10_000),
    Property("SetPressure", "number", NO_ROLE, "pressure", "hPa", 10, 5000),
    Property("FlowShare", "number", _RADIATORS, "ratio", "", 0.05, 0.95),
    Property("WaterContent", "number", _RADIATORS, "volume", "l", 0, 1_000_000),
)
PROPERTIES: Mapping[str, Property] = {entry.field: entry for entry in _TABLE}
"""By the field of `Inputs`."""


_BY_NAME = {spelling_key(entry.name): entry for entry in _TABLE}


def find_property(name: str) -> Property | None:
    """Return the input called `name`, in any case and with or without spaces and underscores."""
    return _BY_NAME.get(spelling_key(name))


def nearest_property(name: str) -> str:
    """Return the name of the input most like `name`."""
    return nearest(name, [entry.name for entry in _TABLE])


def parse_value(entry: Property, value: object, keys: Mapping[str, Collection[str]]) -> object:
    """Return `value` as `Inputs` holds it, None for a blank, or raise `BadValueError`.

    `keys` gives, by field, the choices that come from catalogues. Where it has none, any text will do.

    >>> parse_value(PROPERTIES["supply_pressure"], "3,5 bar", {})
    350000.0
    """
    if value is None or (isinstance(value, str) and not value.strip()):
        return None
    if entry.form == "number":
        return _number(entry, value)
    if entry.form == "flag":
        return _flag(value)
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise BadValueError("form", '"text"')
    text = f"{value:.12g}" if isinstance(value, float) else str(value).strip()
    choices = entry.choices or keys.get(entry.field)
    if not choices or text in choices:
        return next((choice for choice in entry.choices if choice == text), text)
    for choice in choices:
        if spelling_key(choice) == spelling_key(text):
            return choice
    raise BadValueError("choice", nearest(text, choices))


def _flag(value: object) -> bool:
    text = f"{value:g}" if isinstance(value, float) else str(value).strip().casefold()
    if text not in _YES and text not in _NO:
        raise BadValueError("form", "true, false")
    return text in _YES


def _number(entry: Property, value: object) -> float:
    own = entry.scale
    low, high = entry.low * own.factor, entry.high * own.factor
    if isinstance(value, Measured) and (value.dimension, entry.dimension) == ("temperature", "difference"):
        # IFC has no measure for a difference, so 5 K arrive as -268.15 °C.
        si = value.si + KELVIN_OFFSET * (value.si < -KELVIN_OFFSET / 2)
    elif isinstance(value, Measured):
        if value.dimension is None or value.dimension != entry.dimension:
            raise BadValueError("unit", entry.unit or "1")
        si = value.si
    elif isinstance(value, str):
        si = _from_text(entry, value, own, high)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        si = (value if abs(value) < 1e300 else math.inf) * own.factor
    else:
        raise BadValueError("form", _example(entry))
    slack = 1e-9 * own.factor  # a limit given in another unit comes back a rounding error off
    if not low - slack <= si <= high + slack:
        raise BadValueError("range", f"{entry.low:.10g} … {entry.high:.10g} {entry.unit}".strip())
    si = min(max(si, low), high)
    return float(f"{si / own.factor:.12g}") if entry.name == "Kvs" else float(si)


def _from_text(entry: Property, text: str, own: Unit, high: float) -> float:
    written = split_number(text)
    if written is None:
        raise BadValueError("form", _example(entry))
    unit: Unit | None = own
    if written.unit:
        unit = find_unit(written.unit, entry.dimension) if entry.dimension else None
    if unit is None:
        raise BadValueError("unit", entry.unit or "1")
    if written.may_be_thousands and abs(written.number) * 1000 * unit.factor + unit.offset <= high:
        raise BadValueError("ambiguous", f"{written.number * 1000:.0f} / {written.number:.4f}")
    return written.number * unit.factor + unit.offset


def _example(entry: Property) -> str:
    return f'0.5, "0,5 {entry.unit}"' if entry.unit else "0.5"
