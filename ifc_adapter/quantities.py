"""Numbers as people type them: with a unit of their own and a decimal comma."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Literal, NamedTuple

Dimension = Literal[
    "length", "pressure", "flow", "power", "temperature", "difference", "conductivity", "ratio",
    "velocity", "gradient", "volume", "transmittance", "flux", "time", "storage",
]  # fmt: skip
"""A "difference" is one of temperatures, and a "gradient" one of pressure."""

INCH = 0.0254
FOOT = 0.3048
US_GALLON = 3.785411784e-3
KELVIN_OFFSET = 273.15


class Unit(NamedTuple):
    """SI = number · factor + offset, with °C for temperatures."""

    factor: float
    offset: float = 0.0


def _units(factors: Mapping[str, float]) -> dict[str, Unit]:
    return {name: Unit(factor) for names, factor in factors.items() for name in names.split()}


# Spelt as `_unit_key` leaves them.
UNITS: Mapping[Dimension, Mapping[str, Unit]] = {
    "length": _units({"mm": 1e-3, "cm": 1e-2, "dm": 0.1, "m": 1, 'in inch zoll " ″ ′′': INCH, "ft feet '": FOOT}),
    "pressure": _units(
        {"pa": 1, "hpa mbar": 100, "kpa": 1e3, "bar": 1e5, "mpa": 1e6, "psi": 6894.757}
        | {"mws mh2o mca mce": 9810, "mmws mmh2o mmca mmce": 9.81}
    ),
    "flow": _units(
        {"l/s l/sec lps dm3/s": 1e-3, "l/min lpm": 1e-3 / 60, "l/h": 1e-3 / 3600}
        | {"m3/s": 1, "m3/h cbm/h": 1 / 3600, "gpm gal/min": US_GALLON / 60}
    ),
    "power": _units({"w watt": 1, "kw": 1e3, "kcal/h": 1.163, "btu/h btu/hr btuh": 0.29307107}),
    "temperature": {
        **_units({"°c c degc": 1}),
        "k": Unit(1, -KELVIN_OFFSET),
        **dict.fromkeys(("°f", "f", "degf"), Unit(5 / 9, -160 / 9)),
    },
    "difference": _units({"k kelvin °k °c c degc": 1, "°f f degf": 5 / 9}),
    "conductivity": _units({"w/mk w/m/k": 1}),
    "flux": _units({"w/m2": 1, "kw/m2": 1e3}),
    "transmittance": _units({"w/m2k w/m2/k": 1}),
    "ratio": _units({"%": 0.01}),
    "velocity": _units({"m/s m/sec": 1, "cm/s": 0.01, "ft/s fps": FOOT, "ft/min fpm": FOOT / 60}),
    "gradient": _units({"pa/m": 1, "hpa/m mbar/m": 100, "kpa/m": 1e3, "mmws/m mmh2o/m mmca/m mmce/m": 9.81}),
    "volume": _units({"l dm3 litre litres liter liters": 1e-3, "ml": 1e-6, "m3": 1, "gal": US_GALLON}),
    "time": _units({"s sec": 1, "min": 60, "h": 3600, "d": 86_400}),
    "storage": _units({"kb": 1e3, "mb": 1e6, "gb": 1e9}),
}

_FRACTION = re.compile(r"(?:(\d{1,3})[ -])?(\d{1,2})/([1-9]\d?)(?!\d)(.*)", re.DOTALL)
_NUMBER = re.compile(r"([+-]?(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|[.,]?\d[\d.,]*)(?:[eE][+-]?\d+)?)(.*)", re.DOTALL)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:(?:\.\d{3})+,|(?:,\d{3})+\.)\d+")
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class Written(NamedTuple):
    """A number and the unit behind it, which may be empty."""

    number: float
    unit: str
    may_be_thousands: bool = False
    """"1,500" and "1.500" are one and a half to some and fifteen hundred to others."""


def split_number(text: str) -> Written | None:
    """Return the number that `text` starts with, and the rest.

    >>> split_number("0,15 l/s")[:2], split_number('1 1/4"')[:2]
    ((0.15, 'l/s'), (1.25, '"'))
    """
    spaced = re.sub("(?<=[0-9])(?=[¼½¾⅜])", " ", text.replace("º", "°"))
    text = unicodedata.normalize("NFKC", spaced).replace("−", "-").replace("⁄", "/").strip()
    if fraction := _FRACTION.fullmatch(text):
        whole, above, below, unit = fraction.groups()
        return Written(int(whole or 0) + int(above) / int(below), unit.strip())
    if not (found := _NUMBER.fullmatch(text)):
        return None
    digits = re.sub("[ '’]", "", found[1])
    if _GROUPED.fullmatch(digits):
        digits = digits.replace("." if digits.index(".") < digits.index(",") else ",", "")
    try:
        return Written(float(digits.replace(",", ".")), found[2].strip(), bool(_TWO_READINGS.fullmatch(found[1])))
    except ValueError:
        return None


def find_unit(name: str, dimension: Dimension) -> Unit | None:
    """Return the unit `name` if it measures `dimension`.

    >>> find_unit("W/(m·K)", "conductivity").factor
    1
    """
    return UNITS[dimension].get(_unit_key(name))


def _unit_key(name: str) -> str:
    return re.sub(r"[\s()\[\]·⋅*^.]", "", unicodedata.normalize("NFKC", name).lower())
