"""What is left of a tube after a plane or a solid is taken from it."""

import math

import numpy as np

from ifc_adapter.geometry.axes import between_two_rings
from ifc_adapter.geometry.curves import distinct
from ifc_adapter.geometry.frames import axes_along
from ifc_adapter.geometry.solids import Mesh, Solid, Tube
from ifc_adapter.geometry.spaces import holds
from ifc_adapter.shapes import Point, dot, minus, moved, unit

STEPS = 1024
"""Two rounds of so many steps find a cut to a millionth of the tube's length."""


def as_tube(solid: Solid) -> Tube | None:
    """A mesh that is a plain straight tube is cut as one."""
    return solid if isinstance(solid, Tube) else between_two_rings(solid.vertices)


def shortened(tube: Tube, cutter: Mesh) -> Tube:
    """Return a straight tube without the ends that lie in `cutter` with their whole cross-section."""
    ends = list(tube.axis)
    for _ in range(2 if len(ends) == 2 else 0):
        start, step = np.array(ends[0]), np.subtract(ends[1], ends[0])
        across = np.array(axes_along(minus(ends[1], ends[0]))[:2]) * tube.diameter * 0.45
        if holds(cutter, start + step / STEPS + np.vstack([across, -across])).all():
            share = 0.0
            for span in (1.0, 1.0 / STEPS):
                shares = share + span * np.arange(1, STEPS + 1) / STEPS
                share += span * int(holds(cutter, start + shares[:, None] * step).argmin()) / STEPS
            ends[0] = moved(ends[0], minus(ends[1], ends[0]), share)
        ends.reverse()
    return tube._replace(axis=tuple(ends))


def clipped(tube: Tube, origin: Point, kept: Point) -> Tube:
    """Return the part of `tube` on the side of a plane to which `kept` points."""
    heights = [dot(minus(point, origin), kept) for point in tube.axis]
    axis = [tube.axis[0]] if heights[0] >= 0 else []
    for a, b, height_a, height_b in zip(tube.axis, tube.axis[1:], heights, heights[1:], strict=False):
        if (height_a < 0) != (height_b < 0):
            axis.append(moved(a, minus(b, a), height_a / (height_a - height_b)))
        if height_b >= 0:
            axis.append(b)
    axis = distinct(axis)
    return tube._replace(axis=tuple(axis)) if len(axis) > 1 else tube


def runs_through(core: Tube, tube: Tube) -> bool:
    along = unit(minus(core.axis[-1], core.axis[0]))
    offsets = [minus(point, core.axis[0]) for point in (tube.axis[0], tube.axis[-1])]
    return all(math.hypot(*moved(offset, along, -dot(offset, along))) < tube.diameter / 10 for offset in offsets)
