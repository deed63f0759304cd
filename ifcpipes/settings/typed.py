"""Settings as people type them, like the values of a rule: in any case, with a unit, with a decimal comma.

It goes by the tables' own declarations, so a new key needs nothing here. A number's unit is the first that the first
sentence of its description names, or else the end of its key.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from findings import spelling_key
from ifc_adapter.input_table import PROPERTIES, BadValueError, parse_value
from ifc_adapter.quantities import Dimension, Unit, find_unit, split_number
from sizing.validation import BOUNDS

FIELD_UNITS: Mapping[Dimension, Sequence[str]] = {
    "pressure": ("hPa", "bar", "kPa", "Pa"),
    "temperature": ("°C",),
    "difference": ("K",),
    "length": ("mm", "m"),
    "flow": ("l/s", "l/min", "l/h", "m³/h"),
    "power": ("W", "kW"),
    "velocity": ("m/s",),
    "gradient": ("Pa/m", "hPa/m"),
    "conductivity": ("W/(m·K)",),
    "flux": ("W/m²",),
    "transmittance": ("W/(m²·K)",),
    "volume": ("l",),
    "time": ("s", "min", "h"),
    "storage": ("MB",),
    "ratio": ("%",),
}
_DIMENSIONS = {symbol: dimension for dimension, symbols in FIELD_UNITS.items() for symbol in symbols}
_IN_WORDS = {"litres": "l", "seconds": "s", "minutes": "min", "hours": "h", "mb": "MB"}
_HOLDS = {"gt": float.__gt__, "ge": float.__ge__, "lt": float.__lt__, "le": float.__le__}


class TypedValueError(ValueError):
    """Its text names the key, and lacks only where the settings came from."""


def as_declared(kind: type[BaseModel], table: Mapping[Any, Any], prefix: str = "") -> dict[Any, Any]:
    """Return `table` spelt as `kind` declares it. What is not understood stays as it is, for `validate` to refuse."""
    declared: dict[Any, Any] = {}
    for given, value in table.items():
        key = spelt(given, kind.model_fields)
        if key in declared:
            raise TypedValueError(f'"{prefix}{key}" is given twice')
        field = kind.model_fields.get(key)
        declared[key] = value if field is None else _read(field.annotation, field, value, f"{prefix}{key}")
    return declared


def declared_path(kind: type[BaseModel], steps: Sequence[str]) -> list[str]:
    """Return the steps of a dotted key as `kind` and its tables spell them."""
    first = spelt(steps[0], kind.model_fields)
    field = kind.model_fields.get(first)
    inner = next(filter(_is_table, _alternatives(field.annotation)), None) if field else None
    return [first, *(declared_path(inner, steps[1:]) if inner and steps[1:] else steps[1:])]


def spelt(word: Any, known: Iterable[Any]) -> Any:
    """Return the one of `known` that differs from `word` in case and separators alone, or else `word`."""
    known = list(known)
    if not isinstance(word, str) or word in known:
        return word
    alike = {choice for choice in known if spelling_key(str(choice)) == spelling_key(word)}
    return alike.pop() if len(alike) == 1 else word


def unit_of(key: str, field: FieldInfo) -> str:
    """Return the unit of a setting's plain number, or "" if it has none."""
    words = re.split(r"[\s,;:]+", re.split(r"\.(?:\s|$)", field.description or "")[0])
    symbols = (_IN_WORDS.get(word.lower(), word) for word in (*words, key.rpartition("_")[2]))
    return next((symbol for symbol in symbols if symbol in _DIMENSIONS), "")


def _alternatives(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from _alternatives(member)
    elif annotation is not NoneType:
        yield annotation


def _is_table(annotation: Any) -> bool:
    return get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel)


def _read(annotation: Any, field: FieldInfo, value: Any, key: str) -> Any:
    kinds = list(_alternatives(annotation))
    for kind in kinds:
        origin, arguments = get_origin(kind), get_args(kind)
        if _is_table(kind) and isinstance(value, Mapping):
            return as_declared(kind, value, f"{key}.")
        if origin in (Mapping, dict) and isinstance(value, Mapping):
            return {name: _read(arguments[1], field, inner, f"{key}.{name}") for name, inner in value.items()}
        if origin is tuple and arguments[1:] == (...,):
            if not isinstance(value, list | tuple):
                return _read(arguments[0], field, value, key)
            return [_read(arguments[0], field, inner, f"{key}.{n}") for n, inner in enumerate(value, 1)]
    return _plain(kinds, field, value, key)


def _plain(kinds: Sequence[Any], field: FieldInfo, value: Any, key: str) -> Any:
    choices = [choice for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]
    value = spelt(value, choices)
    if isinstance(value, bool) or not isinstance(value, str | int | float) or value in choices:
        return value
    if bool in kinds:
        with suppress(BadValueError):
            return parse_value(PROPERTIES["continuous"], value, {})
    if str in kinds:
        return str(value).strip()
    if float in kinds or int in kinds:
        return _Number(key, field, unit_of(key, field)).read(value)
    return value


class _Number(NamedTuple):
    key: str
    field: FieldInfo
    unit: str

    def read(self, value: str | float) -> float:
        number = self._from_text(value) if isinstance(value, str) else value
        if not abs(number) < 1e300:
            raise TypedValueError(f'"{self.key}" must be a finite number')
        if broken := self._broken_bound(number):
            given = f'"{value}"' if isinstance(value, str) else self._shown(number)
            raise TypedValueError(f'"{self.key}" must be {broken}, and is {given}{self._likelier_unit(value)}')
        return number

    def _from_text(self, text: str) -> float:
        written = split_number(re.sub(r"(?i)^\s*DN", "", text) if self.key.endswith("_dn") else text)
        if written is None:
            example = f', such as 2.5 or "2,5 {self.unit}"' if self.unit else ""
            raise TypedValueError(f'"{self.key}" must be a number{example}, and is "{text}"')
        number = self._converted(written.number, written.unit)
        if number is None:
            wanted = self.unit or "a plain number"
            raise TypedValueError(f'"{self.key}" is "{text}", whose unit cannot be converted to {wanted}')
        thousands = written.number * 1000
        if written.may_be_thousands and not self._broken_bound(self._converted(thousands, written.unit) or 0):
            either = f"{thousands:.0f} or {written.number:.4f}"
            raise TypedValueError(f'"{self.key}" is "{text}", which can be read in two ways; write {either}')
        return number

    def _converted(self, number: float, unit: str) -> float | None:
        if not unit:
            return number
        dimension = _DIMENSIONS.get(self.unit, "ratio")
        given, own = find_unit(unit, dimension), find_unit(self.unit, dimension) or Unit(1)
        # Rounded, so that "3,5 bar" is the same setting as 3500.
        return given and float(f"{(number * given.factor + given.offset) / own.factor:.12g}")

    def _broken_bound(self, number: float) -> str:
        for constraint in self.field.metadata:
            for name, holds in _HOLDS.items():
                bound = getattr(constraint, name, None)
                if bound is not None and not holds(float(number), float(bound)):
                    return f"{BOUNDS[name]} {self._shown(bound)}"
        return ""

    def _likelier_unit(self, value: str | float) -> str:
        if isinstance(value, str):
            if (written := split_number(value)) is None or written.unit:
                return ""
            value = written.number
        for unit in FIELD_UNITS[_DIMENSIONS.get(self.unit, "ratio")]:
            if not self._broken_bound(self._converted(value, unit) or 0):
                return f'; if you mean {unit}, write "{value:g} {unit}"'
        return ""

    def _shown(self, number: float) -> str:
        return f"{number:.10g} {self.unit}".strip()
