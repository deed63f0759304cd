"""The building's outline in plan, from its walls and slabs."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ifc_adapter.bulk import Index
from ifc_adapter.geometry.source import Geometry
from ifc_adapter.shapes import Box, moved

MOST_WALLS_MEASURED = 48
"""A large model has thousands, and only the outermost can tell."""


def outline_of(files: Sequence[tuple[Index, Geometry]]) -> tuple[tuple[float, float], ...]:
    """Return the convex hull of all walls and slabs, anticlockwise, or nothing if they enclose no area."""
    corners = [corner for index, geometry in files for corner in _corners_of_outer_walls(index, geometry)]
    hull = _hull(np.array(corners)) if corners else []
    return tuple((corners[at][0], corners[at][1]) for at in hull)


def _corners_of_outer_walls(index: Index, geometry: Geometry) -> list[tuple[float, float]]:
    walls = [*index.numbers("IfcWall").tolist(), *index.numbers("IfcSlab").tolist()]
    placed = [(wall, at[:2]) for wall, at in zip(walls, geometry.positions(walls), strict=True) if at] if walls else []
    if len(placed) > MOST_WALLS_MEASURED:
        outermost = _hull(np.array([origin for _, origin in placed]))
        placed = [placed[at] for at in outermost[:: len(outermost) // MOST_WALLS_MEASURED + 1]]
    bodies = geometry.bodies([wall for wall, _ in placed])
    return [corner for body in bodies if body for corner in _corners(body.box)]


def _corners(box: Box) -> list[tuple[float, float]]:
    corners = []
    for signs in product((-1, 1), repeat=3):
        point = box.centre
        for sign, axis, half in zip(signs, box.axes, box.half_sizes, strict=True):
            point = moved(point, axis, sign * half)
        corners.append((round(point[0], 3), round(point[1], 3)))
    return corners


def _hull(points: "np.typing.NDArray[np.float64]") -> list[int]:
    from scipy.spatial import ConvexHull, QhullError

    try:
        return [int(at) for at in ConvexHull(points - points.mean(axis=0)).vertices]
    except (QhullError, ValueError):
        return []
