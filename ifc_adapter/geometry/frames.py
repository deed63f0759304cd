"""Affine frames as plain tuples: for one matrix at a time they are ten times as quick as NumPy."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ifc_adapter.shapes import Point, cross, dot, moved, unit

Entity = Any
"""An ifcopenshell instance. Its attributes are read with `get_argument`, which is the cheapest way."""
Array = NDArray[np.float64]
Axes = tuple[Point, Point, Point]
Frame = tuple[Point, Axes]
"""An origin, and the images of the x, y and z axes."""

ORIGIN: Point = (0.0, 0.0, 0.0)
UPRIGHT: Axes = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
IDENTITY: Frame = (ORIGIN, UPRIGHT)
FARTHEST = 1e9
"""No coordinate on earth is as large, in metres."""
CORRUPT = (ArithmeticError, AttributeError, LookupError, RuntimeError, TypeError, ValueError)
"""What reading raises where an attribute is missing, of the wrong type or degenerate."""


def place(frame: Frame, point: Point) -> Point:
    """Return `point`, given in `frame`, in the coordinates around that frame."""
    (ox, oy, oz), axes = frame
    u, v, w = point
    if axes is UPRIGHT:
        return (ox + u, oy + v, oz + w)
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = axes
    return (ox + u * xx + v * yx + w * zx, oy + u * xy + v * yy + w * zy, oz + u * xz + v * yz + w * zz)


def turn(axes: Axes, vector: Point) -> Point:
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = axes
    u, v, w = vector
    return (u * xx + v * yx + w * zx, u * xy + v * yy + w * zy, u * xz + v * yz + w * zz)


def compose(outer: Frame, inner: Frame) -> Frame:
    """Return the frame that applies `inner` first and `outer` next."""
    origin, around, within = place(outer, inner[0]), outer[1], inner[1]
    if around is UPRIGHT:
        return origin, within
    if within is UPRIGHT:
        return origin, around
    return origin, (turn(around, within[0]), turn(around, within[1]), turn(around, within[2]))


def inverse(frame: Frame) -> Frame:
    """Return the frame that undoes one whose axes are at right angles and of length 1."""
    x, y, z = frame[1]
    axes = UPRIGHT if frame[1] is UPRIGHT else ((x[0], y[0], z[0]), (x[1], y[1], z[1]), (x[2], y[2], z[2]))
    return moved(ORIGIN, turn(axes, frame[0]), -1.0), axes


def place_all(frame: Frame, points: Array) -> Array:
    placed: Array = points @ np.array(frame[1]) + np.array(frame[0])
    return placed


def axes_along(z: Point, towards_x: Point = UPRIGHT[0]) -> Axes:
    """Return right-handed unit axes with the given z, and x as near to `towards_x` as can be."""
    z = unit(z)
    for wish in (towards_x, *UPRIGHT):
        x = moved(wish, z, -dot(wish, z))
        if dot(x, x) > 1e-12:
            break
    x = unit(x)
    axes = (x, cross(z, x), z)
    return UPRIGHT if axes == UPRIGHT else axes


def widening(axes: Axes, direction: Point) -> float:
    """Return the factor by which `axes` scale a circle that lies across `direction`."""
    if axes is UPRIGHT:
        return 1.0
    volume = abs(dot(cross(axes[0], axes[1]), axes[2]))
    return round(math.sqrt(volume * math.hypot(*direction) / math.hypot(*turn(axes, direction))), 9)


def as_point(values: Array) -> Point:
    x, y, z = values.tolist()
    return (x, y, z)
