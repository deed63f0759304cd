"""Shapes in world coordinates, in metres, and the little algebra that they need."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

Point = tuple[float, float, float]


class Opening(NamedTuple):
    """A round end of a body with nothing of that body ahead of it. A handwheel may look like one."""

    position: Point
    direction: Point
    """A unit vector, out of the body."""
    diameter: float
    seats: tuple[float, ...] = (0.0,)
    """How far behind the mouth lie the rings at which a pipe in its socket may end."""


class Box(NamedTuple):
    """A box that is turned with its element."""

    centre: Point
    axes: tuple[Point, Point, Point]
    half_sizes: Point

    def nearest(self, point: Point) -> Point:
        """Return the point of the box that is nearest to `point`; inside it, that point itself."""
        offset = minus(point, self.centre)
        for axis, half in zip(self.axes, self.half_sizes, strict=True):
            along = dot(offset, axis)
            if abs(along) > half:
                point = moved(point, axis, math.copysign(half, along) - along)
        return point

    def distance(self, point: Point) -> float:
        return math.dist(point, self.nearest(point))


@dataclass(frozen=True, slots=True)
class Body:
    """What an element's geometry says about where pipes can meet it. `low` and `high` are its bounds."""

    low: Point
    high: Point
    box: Box
    openings: tuple[Opening, ...] = ()


def finite(point: Point | None) -> Point | None:
    return point if point and all(map(math.isfinite, point)) else None


def minus(a: Point, b: Point) -> Point:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


def dot(a: Point, b: Point) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Point, b: Point) -> Point:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def moved(point: Point, direction: Point, distance: float) -> Point:
    return (point[0] + direction[0] * distance, point[1] + direction[1] * distance, point[2] + direction[2] * distance)


def unit(vector: Point) -> Point:
    """Return `vector` at length 1. Raises ZeroDivisionError if it has none."""
    length = math.hypot(*vector)
    return (vector[0] / length, vector[1] / length, vector[2] / length)


def length_of(line: Sequence[Point]) -> float:
    """Return the length of a polyline.

    >>> length_of([(0, 0, 0), (3, 4, 0), (3, 4, 2)])
    7.0
    """
    return sum(map(math.dist, line, line[1:]), 0.0)


def nearest_on(line: Sequence[Point], point: Point) -> Point:
    """Return the point of a polyline that is nearest to `point`.

    >>> nearest_on([(0, 0, 0), (4, 0, 0)], (1, 2, 0))
    (1.0, 0.0, 0.0)
    """
    feet = []
    for start, end in pairwise(line):
        step = minus(end, start)
        share = dot(minus(point, start), step) / (dot(step, step) or 1.0)
        feet.append(start if share <= 0 else end if share >= 1 else moved(start, step, share))
    return feet[0] if len(feet) == 1 else min(feet, key=lambda foot: math.dist(foot, point), default=line[0])


def end_direction(line: Sequence[Point]) -> Point:
    """Return the direction out of a polyline at its first point; along the tangent, if it starts as a sampled arc."""
    first = unit(minus(line[0], line[1]))
    if len(line) > 2 and math.isclose(math.dist(line[0], line[1]), math.dist(line[1], line[2]), rel_tol=1e-3):
        second = unit(minus(line[1], line[2]))
        if dot(first, second) > 0.99:
            return unit(moved(first, minus(first, second), 0.5))
    return first
