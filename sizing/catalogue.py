"""Pipes, fixtures, valves, pumps and default losses: the shipped catalogue, with the user's own laid over it."""

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from findings import CatalogueError, nearest
from sizing.generic_pumps import generic_heating_pumps
from sizing.validation import Table, validate

SHIPPED = Path(__file__).parent / "data" / "catalogue"


class Entry(Table):
    source: str = ""


class CatalogueSize(Table):
    dn: PositiveInt
    outer_mm: PositiveFloat
    inner_mm: PositiveFloat
    other_outer_mm: PositiveFloat | None = None
    """The same size from another maker, for recognising it in a model."""

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        if self.inner_mm >= self.outer_mm:
            raise ValueError("inner_mm must be smaller than outer_mm")
        return self


class PipeSeries(Entry):
    roughness_mm: NonNegativeFloat
    sizes: tuple[CatalogueSize, ...]
    cold_only: bool = False
    heating_only: bool = False
    narrow_fittings: bool = False
    """Its fittings lose much more than the default ζ."""
    zeta: Mapping[str, NonNegativeFloat] = {}
    """The maker's values, in place of the defaults of the same name."""

    @model_validator(mode="after")
    def _is_sorted(self) -> Self:
        _require_rising("sizes", [size.inner_mm for size in self.sizes])
        return self


class FixtureType(Entry):
    flow_l_s: PositiveFloat
    min_pressure_hpa: NonNegativeFloat
    loading_units: PositiveInt | None = None
    continuous: bool = False
    is_tap: bool = False
    load_case: Literal["fire", "flush"] | None = None
    """It stays out of the sums, and a pipe carries the larger of this case and the peak."""
    at_once: PositiveInt = 1
    """How many run together in that case."""
    min_dn: PositiveInt | None = None
    is_assumed: bool = False
    """Its figures have no source, so the user is asked for them."""
    yields_to: tuple[str, ...] = ()
    """In a usage unit, it does not count beside one of these."""


class BuildingType(Entry):
    a: PositiveFloat
    b: PositiveFloat
    c: float
    has_usage_units: bool = False


class Valve(Entry):
    use: Literal["balancing", "radiator"] = "balancing"
    dn: PositiveInt
    presets: tuple[float, ...]
    kv_m3_h: tuple[PositiveFloat, ...]
    step: PositiveFloat = 0.1
    open_label: str | None = None
    """What the last preset is called, if it is no number."""
    only_when_named: bool = False

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        _require_curve("presets", self.presets, "kv_m3_h", self.kv_m3_h)
        _require_rising("kv_m3_h", self.kv_m3_h)
        return self


class ThermostaticValve(Entry):
    set_temperature: float
    above_set_k: tuple[float, ...]
    """The water's temperature less the set one."""
    kv_m3_h: tuple[PositiveFloat, ...]

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        _require_curve("above_set_k", self.above_set_k, "kv_m3_h", self.kv_m3_h)
        return self


class Pump(Entry):
    use: Literal["circulation", "heating", "any"] = "any"
    flow_m3_h: tuple[NonNegativeFloat, ...]
    pressure_hpa: tuple[NonNegativeFloat, ...]
    power_w: tuple[NonNegativeFloat, ...] = ()
    generic: bool = False

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        _require_curve("flow_m3_h", self.flow_m3_h, "pressure_hpa", self.pressure_hpa)
        if self.power_w:
            _require_curve("flow_m3_h", self.flow_m3_h, "power_w", self.power_w)
        return self


class Catalogue(Table):
    pipes: Mapping[str, PipeSeries] = {}
    fixtures: Mapping[str, FixtureType] = {}
    buildings: Mapping[str, BuildingType] = {}
    valves: Mapping[str, Valve] = {}
    thermostatic_valves: Mapping[str, ThermostaticValve] = {}
    pumps: Mapping[str, Pump] = {}
    zeta: Mapping[str, NonNegativeFloat] = {}
    flat_loss_hpa: Mapping[str, NonNegativeFloat] = {}

    def with_entries_of(self, other: "Catalogue") -> "Catalogue":
        """Return both catalogues in one. An entry of `other` replaces that of the same key."""
        return self.model_copy(update={table: {**entries, **getattr(other, table)} for table, entries in self})


@cache
def shipped_catalogue() -> Catalogue:
    catalogue = Catalogue.model_validate({"pumps": generic_heating_pumps()})
    for path in sorted(SHIPPED.glob("*.toml")):
        tables = tomllib.loads(path.read_text(encoding="utf-8"))
        catalogue = catalogue.with_entries_of(validate(Catalogue, tables, path.name, CatalogueError))
    return catalogue


def load_catalogue(own: Iterable[tuple[str, Mapping[str, Any]]] = ()) -> Catalogue:
    """Return the shipped catalogue with the user's `own`, each a file's name and its tables, laid over it in turn."""
    catalogue = shipped = shipped_catalogue()
    for name, tables in own:
        added = validate(Catalogue, tables, name, CatalogueError)
        for keys, known in (
            *((series.zeta, shipped.zeta) for series in added.pipes.values()),
            (added.zeta, shipped.zeta),
            (added.flat_loss_hpa, shipped.flat_loss_hpa),
        ):
            for key in sorted(keys.keys() - known.keys()):
                raise CatalogueError(f'{name}: "{key}" is no known loss; the nearest is "{nearest(key, known)}".')
        catalogue = catalogue.with_entries_of(added)
    return catalogue


def _require_rising(name: str, values: Sequence[float]) -> None:
    if any(later <= earlier for earlier, later in pairwise(values)):
        raise ValueError(f"{name} must rise from each entry to the next")


def _require_curve(x_name: str, xs: Sequence[float], y_name: str, ys: Sequence[float]) -> None:
    if len(xs) < 2 or len(xs) != len(ys):
        raise ValueError(f"{x_name} and {y_name} must have the same number of values, and at least two")
    _require_rising(x_name, xs)
