"""Each part's insulation and the air around it, and from them its U."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Element, Model
from sizing.physics import heat
from sizing.pipe_sizes import Sizes
from sizing.units import BoolArray, FloatArray, IntArray
from topology.networks import Sections, Way

# DVGW W 553, in °C. A shaft stands for walls and ceiling voids too.
BASEMENT_AIR = 10.0
SHAFT_AIR = 25.0


@dataclass(frozen=True, slots=True)
class Insulation:
    """By part. It holds for any sizes, since the default thickness is worked out when they are known."""

    section: IntArray
    stated_thickness: FloatArray
    """The user's or the model's, else NaN."""
    conductivity: FloatArray
    efficiency: FloatArray
    """The share of the bare pipe's loss that is saved, if the user gave it, else NaN. It goes before a thickness."""
    ambient: FloatArray
    in_basement: BoolArray
    location_is_assumed: BoolArray
    """No Location is given, so the storey decides."""
    ambient_is_assumed: BoolArray
    """No AmbientTemperature is given either."""

    @property
    def thickness_is_assumed(self) -> BoolArray:
        return np.isnan(self.stated_thickness) & np.isnan(self.efficiency)

    def thickness(self, sizes: Sizes) -> FloatArray:
        """Return the stated thickness, else the legal one for the bore; NaN where only an efficiency is known."""
        default = heat.default_insulation(sizes.bore)[self.section]
        return np.where(self.thickness_is_assumed, default, self.stated_thickness)

    def heat_transfer(self, sizes: Sizes) -> FloatArray:
        """Return U in W/(m·K)."""
        thickness = np.nan_to_num(self.thickness(sizes))
        transfer = heat.heat_transfer(sizes.outer[self.section], thickness, self.conductivity)
        return transfer * (1 - np.nan_to_num(self.efficiency))


class Surroundings(NamedTuple):
    """What is stated of some pipes' insulation and air, by pipe. NaN is not stated."""

    thickness: FloatArray
    conductivity: FloatArray
    efficiency: FloatArray
    ambient: FloatArray
    has_location: BoolArray
    in_basement: BoolArray

    @classmethod
    def of(cls, model: Model, pipes: Iterable[int]) -> "Surroundings":
        rows = np.array([_stated(model, model.elements[index]) for index in pipes], dtype=float).reshape(-1, 6)
        thickness, conductivity, efficiency, ambient, location, storey = rows.T
        in_basement = np.asarray(np.equal(np.where(np.isfinite(location), location, storey), 1))
        return cls(thickness, conductivity, efficiency, ambient, np.isfinite(location), in_basement)

    def heat_transfer(self, outer: FloatArray, default_thickness: FloatArray) -> FloatArray:
        """Return U in W/(m·K)."""
        thickness = np.where(np.isnan(self.thickness), default_thickness * np.isnan(self.efficiency), self.thickness)
        conductivity = np.nan_to_num(self.conductivity, nan=heat.INSULATION_CONDUCTIVITY)
        return heat.heat_transfer(outer, thickness, conductivity) * (1 - np.nan_to_num(self.efficiency))


def part_insulation(
    model: Model, sections: Sections, basement_air: float = BASEMENT_AIR, other_air: float = SHAFT_AIR
) -> Insulation:
    """Return what surrounds each part. A fitting or valve with no word of its own is like the pipe beside it."""
    parts = sections.parts
    is_pipe = parts.way == Way.PIPE
    rows = [_stated(model, model.elements[index]) for index in parts.element.tolist()]
    thickness, conductivity, efficiency, ambient, location, storey = np.array(rows, dtype=float).reshape(-1, 6).T
    beside = _pipe_beside(sections, is_pipe)

    own_cover = is_pipe | np.isfinite(thickness) | np.isfinite(efficiency)
    own_air = is_pipe | np.isfinite(ambient) | np.isfinite(location)
    thickness, efficiency = (np.where(own_cover, values, values[beside]) for values in (thickness, efficiency))
    conductivity = np.where(np.isfinite(conductivity), conductivity, conductivity[beside])
    ambient = np.where(own_air, ambient, ambient[beside])
    location = np.where(np.isfinite(location), location, location[beside])
    in_basement = np.where(np.isfinite(location), location, storey[beside]) == 1
    return Insulation(
        section=parts.section,
        stated_thickness=thickness,
        conductivity=np.nan_to_num(conductivity, nan=heat.INSULATION_CONDUCTIVITY),
        efficiency=efficiency,
        ambient=np.where(np.isfinite(ambient), ambient, np.where(in_basement, basement_air, other_air)),
        in_basement=in_basement,
        location_is_assumed=np.isnan(location),
        ambient_is_assumed=np.isnan(ambient) & np.isnan(location),
    )


def _stated(model: Model, element: Element) -> tuple[float | None, ...]:
    given = element.inputs
    is_in_basement = element.storey is not None and model.storeys[element.storey].is_basement
    thickness = (
        element.modelled.insulation_thickness if given.insulation_thickness is None else given.insulation_thickness
    )
    return (
        thickness if given.insulation_efficiency is None else None,
        given.insulation_conductivity,
        given.insulation_efficiency,
        given.ambient_temperature,
        None if given.location is None else given.location == "basement",
        is_in_basement if element.modelled.is_below_ground is None else element.modelled.is_below_ground,
    )


def _pipe_beside(sections: Sections, is_pipe: BoolArray) -> IntArray:
    """Return for each part the nearest pipe in its section, or the part itself where the section has none."""
    count, section = len(is_pipe), sections.parts.section
    own = np.arange(count)
    before = np.maximum.accumulate(np.where(is_pipe, own, -1))
    after = np.minimum.accumulate(np.where(is_pipe, own, count)[::-1])[::-1]
    has_before, has_after = before >= sections.offsets[section], after < sections.offsets[section + 1]
    takes_after = has_after & (~has_before | (after - own < own - before))
    return np.where(takes_after, after, np.where(has_before, before, own))
