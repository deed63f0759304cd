"""Points, directions and placements of one file, in metres."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from findings import LimitError, ModelError
from ifc_adapter.bulk import Index, Numbers, Table, distinct
from ifc_adapter.geometry.frames import (
    CORRUPT,
    FARTHEST,
    IDENTITY,
    UPRIGHT,
    Axes,
    Entity,
    Frame,
    axes_along,
    compose,
    place,
)
from ifc_adapter.shapes import Point, dot, moved, unit

T = TypeVar("T")
FEW = 50
"""The parents of fewer placements than this are quicker read one by one."""


class Placements:
    """Reads placements, each of them once. An IfcObjectPlacement goes by its number, and 0 is none."""

    def __init__(self, index: Index, metre: float, max_depth: int, root: Frame = IDENTITY) -> None:
        self.metre = metre
        self.max_depth = max_depth
        self._index = index
        self._local: dict[int, tuple[Point | None, Axes | None, int]] = {}
        self._world: dict[int, tuple[Frame, int]] = {0: (root, 0)}
        self._axes: dict[tuple[Point, Point], Axes] = {}

    def read_ahead(self, placements: Numbers, *, with_axes: bool) -> None:
        """Read together the usual ones among these placements and their parents. The rest are read when asked for."""
        index = self._index
        while unread := [
            number for number in distinct(placements[placements > 0]).tolist() if number not in self._local
        ]:
            numbers = np.array(unread)
            table = index.table(numbers[index.are(numbers, "IfcLocalPlacement")])
            parents, relative = table.reference(0), table.reference(1)
            is_usual = (parents >= 0) & (relative > 0)
            is_usual[is_usual] = index.are(relative[is_usual], "IfcAxis2Placement3D")
            placements, frames = parents[is_usual], index.table(relative[is_usual])
            axes = self._axes_of(frames) if with_axes else [None] * len(placements)
            parts = zip(self._origins_of(frames), axes, placements.tolist(), strict=True)
            self._local.update(zip(table.numbers[is_usual].tolist(), parts, strict=True))
            if len(placements) < FEW:
                return
            with_axes = True

    def point(self, point: Entity) -> Point:
        """Return an IfcCartesianPoint of two or three dimensions."""
        return self._point(point.get_argument(0))

    def frame(self, placement: Entity) -> Frame:
        """Return an IfcAxis2Placement of two or three dimensions, which may be absent."""
        if placement is None:
            return IDENTITY
        get = placement.get_argument
        z, x = (None, get(1)) if placement.is_a() == "IfcAxis2Placement2D" else (get(1), get(2))
        if z is None and x is None:
            return self.point(get(0)), UPRIGHT
        return self.point(get(0)), self._axes_along(direction(z, UPRIGHT[2]), direction(x, UPRIGHT[0]))

    def operator(self, operator: Entity) -> Frame:
        """Return an IfcCartesianTransformationOperator, which may scale and mirror."""
        get, name = operator.get_argument, operator.is_a()
        is_3d = "3D" in name
        first, second, third = get(0), get(1), get(4) if is_3d else None
        scale = 1.0 if get(3) is None else get(3)
        if first is None and second is None and third is None and scale == 1 and not name.endswith("Uniform"):
            return self.point(get(2)), UPRIGHT
        x, y, z = axes_along(direction(third, UPRIGHT[2]), direction(first, UPRIGHT[0]))
        scale_y = scale_z = scale
        if name.endswith("Uniform"):
            scale_y, scale_z = (get(5) or scale, get(6) or scale) if is_3d else (get(4) or scale, 1.0)
        if not all(0 < abs(factor) < FARTHEST for factor in (scale, scale_y, scale_z)):
            raise ValueError("a scale is out of range")
        if dot(direction(second, y), y) < 0:
            scale_y = -scale_y
        zero = IDENTITY[0]
        return self.point(get(2)), (moved(zero, x, scale), moved(zero, y, scale_y), moved(zero, z, scale_z))

    def world(self, placement: int) -> Frame:
        """Return the frame of an IfcObjectPlacement in the world."""
        return (self._world.get(placement) or self._resolve(placement))[0]

    def origin(self, placement: int) -> Point:
        """Return the origin of an IfcObjectPlacement in the world, without the cost of its axes."""
        point, _, parent = self._local.get(placement) or (None, None, 0)
        if point is None:
            entity = self._index.file.by_id(placement)
            if entity.is_a() == "IfcLocalPlacement" and entity.get_argument(1) is None:
                raise ValueError("a placement has no location")
            return self.world(placement)[0]
        frame, depth = self._world.get(parent) or self._resolve(parent)
        if depth >= self.max_depth:
            raise self.too_deep("Placement", placement)
        return point if frame is IDENTITY else place(frame, point)

    def too_deep(self, what: str, number: int) -> LimitError:
        return LimitError(
            f"{what} #{number} is nested more than {self.max_depth} levels deep: "
            f"export the model again, or set limits.max_nesting above {self.max_depth}."
        )

    def _point(self, values: tuple[float, ...]) -> Point:
        metre = self.metre
        x, y, z = values[0] * metre, values[1] * metre, values[2] * metre if len(values) > 2 else 0.0
        if not abs(x) + abs(y) + abs(z) < FARTHEST:
            raise ValueError("a coordinate is out of range")
        return (x, y, z)

    def _axes_along(self, z: Point, x: Point) -> Axes:
        axes = self._axes.get((z, x))
        if axes is None:
            axes = axes_along(z, x)
            if not math.isfinite(sum(axes[1])):
                raise ValueError("a direction is out of range")
            self._axes[z, x] = axes
        return axes

    def _origins_of(self, frames: Table) -> list[Point | None]:
        """Return the origins of some IfcAxis2Placement3D, with None for what cannot be read."""
        origins = frames.reference(0)
        points = {number: _or_none(self._point, values) for number, values in self._coordinates(origins).items()}
        return list(map(points.get, origins.tolist()))

    def _axes_of(self, frames: Table) -> list[Axes | None]:
        """Return their axes in the same way."""
        zs, xs = frames.reference(1), frames.reference(2)
        z_of, x_of = {0: UPRIGHT[2], **self._coordinates(zs)}, {0: UPRIGHT[0], **self._coordinates(xs)}
        pairs = list(zip(map(z_of.get, zs.tolist()), map(x_of.get, xs.tolist()), strict=True))
        axes = {pair: _or_none(lambda both: self._axes_along(*map(_in_space, both)), pair) for pair in set(pairs)}
        return list(map(axes.get, pairs))

    def _coordinates(self, numbers: Numbers) -> dict[int, Any]:
        table = self._index.table(distinct(numbers[numbers > 0]))
        return dict(zip(table.numbers.tolist(), table.values(0), strict=True))

    def _resolve(self, placement: int) -> tuple[Frame, int]:
        chain: dict[int, Frame] = {}
        link = placement
        while (known := self._world.get(link)) is None:
            if link in chain:
                raise ModelError(f"Placement #{link} is placed relative to itself, so the model has no positions.")
            if len(chain) > self.max_depth:
                raise self.too_deep("Placement", placement)
            chain[link], link = self._relative(link)
        frame, depth = known
        if depth + len(chain) > self.max_depth:
            raise self.too_deep("Placement", placement)
        for link, local in reversed(chain.items()):
            frame, depth = compose(frame, local), depth + 1
            self._world[link] = (frame, depth)
        return frame, depth

    def _relative(self, number: int) -> tuple[Frame, int]:
        """Return a placement's own frame, and the placement to which that is relative."""
        point, axes, parent = self._local.get(number) or (None, None, 0)
        if point and axes:
            return (point, axes), parent
        frame, relative_to = self._read(self._index.file.by_id(number))
        if relative_to is not None and not relative_to.id():
            raise TypeError("a value stands where a placement belongs")
        return frame, 0 if relative_to is None else relative_to.id()

    def _read(self, placement: Entity) -> tuple[Frame, Entity]:
        name = placement.is_a()
        if name == "IfcLocalPlacement":
            return self.frame(placement.get_argument(1)), placement.get_argument(0)
        if name == "IfcLinearPlacement" and placement.CartesianPosition is not None:
            return self.frame(placement.CartesianPosition), placement.PlacementRelTo
        if name == "IfcGridPlacement":
            return self._on_grid(placement)
        raise ValueError(f"{name} gives no position")

    def _on_grid(self, placement: Entity) -> tuple[Frame, Entity]:
        origin, towards = self._crossing(placement.PlacementLocation), placement.PlacementRefDirection
        if towards is None or towards.is_a("IfcDirection"):
            x = direction(towards, UPRIGHT[0])
        else:
            x = moved(self._crossing(towards), origin, -1.0)
        axis = placement.PlacementLocation.IntersectingAxes[0]
        grid = (axis.PartOfU + axis.PartOfV + axis.PartOfW)[0]
        return (origin, axes_along(UPRIGHT[2], x)), grid.ObjectPlacement

    def _crossing(self, intersection: Entity) -> Point:
        """Return where two straight grid axes cross, each shifted to its left by its offset."""
        offsets = [offset * self.metre for offset in (*intersection.OffsetDistances, 0.0)]
        lines = []
        for axis, offset in zip(intersection.IntersectingAxes, offsets, strict=False):
            start, end = (self.point(axis.AxisCurve.Points[index]) for index in (0, -1))
            dx, dy, _ = unit(moved(end, start, -1.0) if axis.SameSense else moved(start, end, -1.0))
            lines.append((-dy, dx, dx * start[1] - dy * start[0] + offset))
        (a, b, e), (c, d, f) = lines
        return ((e * d - b * f) / (a * d - b * c), (a * f - e * c) / (a * d - b * c), offsets[2])


def direction(entity: Entity, default: Point) -> Point:
    """Return an IfcDirection as written, which need not have length 1."""
    return default if entity is None else _in_space(entity.get_argument(0))


def _in_space(values: Any) -> Point:
    return values if len(values) == 3 else (values[0], values[1], 0.0)


def _or_none(read: Callable[[Any], T], values: Any) -> T | None:
    try:
        return read(values)
    except CORRUPT:
        return None
