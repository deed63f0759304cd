"""The two forms to which every representation is reduced: tubes and meshes."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ifc_adapter.geometry.frames import FARTHEST, IDENTITY, Array, Frame, axes_along, place, place_all, widening
from ifc_adapter.shapes import Point, minus, moved, unit

Indices = NDArray[np.intp]
WELD = 1e-5
"""Vertices as near as this are one."""
TUBE_SIDES = 8


class Tube(NamedTuple):
    """A circle swept along a polyline. `end_diameter` is that of a cone's far end."""

    axis: tuple[Point, ...]
    diameter: float
    bore: float | None = None
    end_diameter: float | None = None
    insulation: float | None = None
    """Only on the tube that stands for a whole pipe."""

    def placed(self, frame: Frame) -> "Tube":
        axis, diameter, bore, end, _ = self
        scale = widening(frame[1], minus(axis[1], axis[0]))
        return Tube(
            tuple([place(frame, p) for p in axis]), diameter * scale, bore and bore * scale, end and end * scale
        )

    def fingerprint(self, origin: Point) -> Hashable:
        """Return what is equal for equal solids, each seen from its `origin`."""
        return tuple([round(value * 1e6) for point in self.axis for value in minus(point, origin)]), self[1:]

    def mesh(self) -> "Mesh":
        """Return a coarse wall with no lids."""
        axis = (*self.axis[:-1:3], self.axis[-1]) if len(self.axis) > 12 else self.axis
        angles = np.arange(TUBE_SIDES) * math.tau / TUBE_SIDES
        circle = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(TUBE_SIDES)]) * self.diameter / 2
        axes, sections = IDENTITY[1], []
        for index, point in enumerate(axis):
            tangent = minus(axis[min(index + 1, len(axis) - 1)], axis[max(index - 1, 0)])
            axes = axes_along(tangent, axes[0]) if any(tangent) else axes
            sections.append(place_all((point, axes), circle))
        return Mesh.of(np.vstack(sections), wall_faces(TUBE_SIDES, len(axis)))


@dataclass(frozen=True, slots=True, eq=False)
class Mesh:
    """Polygons over shared vertices. `corners` holds their vertex indices in a row, `sizes[i]` for the i-th.

    A hole in a face is one more polygon: only outlines matter here, not what is filled.
    """

    vertices: Array
    corners: Indices
    sizes: Indices

    @staticmethod
    def of(vertices: Array, polygons: Sequence[Sequence[int]], first_index: int = 0) -> "Mesh":
        polygons = [polygon for polygon in polygons if len(polygon) > 2]
        corners = np.fromiter(chain.from_iterable(polygons), np.intp) - first_index
        if vertices.shape[1] != 3 or not np.abs(vertices).max() < FARTHEST:
            raise ValueError("a vertex is out of range")
        if corners.min() < 0 or corners.max() >= len(vertices):
            raise ValueError("a face names a vertex that is not there")
        if not np.bincount(corners, minlength=len(vertices)).all():
            used, corners = np.unique(corners, return_inverse=True)
            vertices = vertices[used]
        return Mesh(vertices, corners, np.fromiter(map(len, polygons), np.intp))

    def placed(self, frame: Frame) -> "Mesh":
        return Mesh(place_all(frame, self.vertices), self.corners, self.sizes)

    def fingerprint(self, origin: Point) -> Hashable:
        micrometres = np.rint((self.vertices - origin) * 1e6).astype(np.int64)
        return blake2b(micrometres.tobytes() + self.corners.tobytes() + self.sizes.tobytes()).digest()

    def welded(self) -> "Mesh":
        # The odd offset keeps round coordinates away from the edges of the cells.
        cells = np.floor(self.vertices / WELD + 0.4321).astype(np.int64)
        order = np.lexsort(cells.T)
        is_new = np.concatenate([[True], np.diff(cells[order], axis=0).any(axis=1)])
        index = np.empty(len(order), np.intp)
        index[order] = np.cumsum(is_new) - 1
        return Mesh(self.vertices[order[is_new]], index[self.corners], self.sizes)

    def edges(self) -> tuple[Indices, Indices, Indices]:
        """Return the start, the end and the polygon of every polygon's every side."""
        ends = np.cumsum(self.sizes)
        following = np.arange(1, len(self.corners) + 1)
        following[ends - 1] = ends - self.sizes
        return self.corners, self.corners[following], np.repeat(np.arange(len(self.sizes)), self.sizes)

    def triangles(self) -> Array:
        """Return the fan of each polygon, as an array of shape (triangles, 3, 3)."""
        start, end, polygon = self.edges()
        hub = self.corners[np.cumsum(self.sizes) - self.sizes][polygon]
        fans: Indices = np.column_stack([hub, start, end])[(start != hub) & (end != hub)]
        return self.vertices[fans]


Solid = Tube | Mesh


def merged(meshes: Sequence[Mesh]) -> Mesh:
    offsets = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes[:-1])])
    return Mesh(
        np.vstack([mesh.vertices for mesh in meshes]),
        np.concatenate([mesh.corners + offset for mesh, offset in zip(meshes, offsets, strict=True)]),
        np.concatenate([mesh.sizes for mesh in meshes]),
    )


def as_mesh(solids: Sequence[Solid]) -> Mesh:
    return merged([solid.mesh() if isinstance(solid, Tube) else solid for solid in solids])


def wall_faces(sides: int, sections: int) -> list[Sequence[int]]:
    """Return the quadrilaterals between successive sections of `sides` vertices each."""
    return [
        (base + side, base + (side + 1) % sides, base + sides + (side + 1) % sides, base + sides + side)
        for base in range(0, sides * (sections - 1), sides)
        for side in range(sides)
    ]


def prism(outline: Sequence[Point], direction: Point, depth: float) -> Mesh:
    sides, along = len(outline), unit(direction)
    vertices = np.array([*outline, *(moved(point, along, depth) for point in outline)])
    return Mesh.of(vertices, [*wall_faces(sides, 2), range(sides - 1, -1, -1), range(sides, 2 * sides)])


def block(size: Point) -> Mesh:
    x, y, z = size
    return prism([(0.0, 0.0, 0.0), (x, 0.0, 0.0), (x, y, 0.0), (0.0, y, 0.0)], (0.0, 0.0, 1.0), z)
