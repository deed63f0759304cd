"""Brings the files of one building into the coordinates of the first, by their map conversions."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ifc_adapter.bulk import Index
from ifc_adapter.geometry.frames import (
    CORRUPT,
    FARTHEST,
    IDENTITY,
    UPRIGHT,
    Entity,
    Frame,
    as_point,
    axes_along,
    compose,
    inverse,
    place,
)
from ifc_adapter.geometry.source import Geometry
from ifc_adapter.shapes import Point
from ifc_adapter.units import Quantity, read_units, scale_of

SAMPLE = 200
LARGEST_COORDINATE = 4e7
"""In m, with a zone number in front. A larger one is in millimetres."""
SMALLEST_COORDINATE = 1e5
_FIELDS = ("Eastings", "Northings", "OrthogonalHeight", "XAxisAbscissa", "XAxisOrdinate", "Scale")


class Conversion(NamedTuple):
    """From a file's coordinates to the map's, in m. `scale` is that of the map's grid there."""

    frame: Frame
    scale: float = 1.0
    system: str = ""
    """The number of the map's EPSG code, if it has one."""


def root_frames(indices: Sequence[Index]) -> tuple[list[Frame], dict[int, str]]:
    """Return the frame of each file in the first one's coordinates, and the map of each that has another map."""
    conversions = [_conversion(index.file) for index in indices] if len(indices) > 1 else [None]
    known = next((at for at, conversion in enumerate(conversions) if conversion), None)
    if known is None or (reference := conversions[known]) is None:
        return [IDENTITY] * len(indices), {}
    others = {at: c.system for at, c in enumerate(conversions) if c and c.system and c.system != reference.system}
    others = others if reference.system else {}
    to_map = [
        reference.frame if at in others else c.frame if c else _unstated(indices[at], indices[known], reference.frame)
        for at, c in enumerate(conversions)
    ]
    back, frames = inverse(to_map[0]), []
    for own in to_map:
        (x, y, z), axes = IDENTITY if own == to_map[0] else compose(back, own)
        frames.append(((x / reference.scale, y / reference.scale, z), axes))
    return frames, others


def _unstated(index: Index, reference: Index, to_map: Frame) -> Frame:
    """A file with no conversion is in the other's coordinates or in the map's: whichever brings the two nearer."""
    here, there = _middle(index), _middle(reference)
    is_on_the_map = here and there and math.dist(here, place(to_map, there)) < math.dist(here, there)
    return IDENTITY if is_on_the_map else to_map


def _middle(index: Index) -> Point | None:
    numbers = index.numbers("IfcDistributionElement")
    numbers = numbers if numbers.size else index.numbers("IfcProduct")
    sample = numbers[:: len(numbers) // SAMPLE + 1].tolist()
    spots = [spot for spot in Geometry(index, read_units(index.file).length).positions(sample) if spot]
    return as_point(np.median(spots, axis=0)) if spots else None


def _conversion(file: Entity) -> Conversion | None:
    """Return a file's conversion, unless it is damaged or only the zeros that exporters write by default."""
    try:
        values, crs = _stated(file)
        east, north, height = (float(values.get(name) or 0.0) for name in _FIELDS[:3])
        x_axis = (float(values.get("XAxisAbscissa") or 0.0), float(values.get("XAxisOrdinate") or 0.0), 0.0)
        axes = axes_along(UPRIGHT[2], x_axis)
        if (not (east or north or height) and axes is UPRIGHT) or not math.isfinite(east + north + height):
            return None
        metre, scale = read_units(file).length, float(values.get("Scale") or 1.0)
        unit = _map_unit(crs, metre, scale, max(abs(east), abs(north)))
        grid = next((each for each in (scale * unit / metre, scale) if abs(each - 1) < 0.01), 1.0)
        code = re.search(r"EPSG\D*(\d+)", str(crs.Name), re.IGNORECASE) if crs else None
        origin = (east * unit, north * unit, height * unit)
        return Conversion((origin, axes), grid, code[1] if code else "") if math.hypot(*origin) < FARTHEST else None
    except CORRUPT:
        return None


def _stated(file: Entity) -> tuple[Mapping[str, Any], Entity]:
    if file.schema != "IFC2X3":
        for conversion in file.by_type("IfcMapConversion"):
            return {name: getattr(conversion, name) for name in _FIELDS}, conversion.TargetCRS
    for found in file.by_type("IfcPropertySet"):
        if str(found.get_argument(2)).lower() == "epset_mapconversion":
            single = (each for each in found.HasProperties if each.is_a("IfcPropertySingleValue"))
            return {each.Name: each.NominalValue.wrappedValue for each in single if each.NominalValue}, None
    return {}, None


def _map_unit(crs: Entity, metre: float, scale: float, largest: float) -> float:
    """Return the unit of the eastings and northings in m. IFC takes the project's where none is given; few do."""
    declared = getattr(crs, "MapUnit", None)
    if declared is not None and (stated := scale_of(declared, Quantity.LENGTH)):
        unit = stated.factor
    elif math.isclose(scale, metre, rel_tol=0.01) or (metre < 0.1 and largest > SMALLEST_COORDINATE):
        unit = 1.0
    else:
        unit = metre
    return unit if largest * unit < LARGEST_COORDINATE else min(metre, 1e-3)
