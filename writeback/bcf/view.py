"""Aims a camera at elements, and draws what it sees of the pipework."""

import math
import struct
import zlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ifc_adapter.records import Element, Model
from ifc_adapter.shapes import Point
from sizing.units import FloatArray

FIELD_OF_VIEW = 60.0  # degrees; BCF 2.1 allows 45 to 60
WIDTH, HEIGHT = 480, 360
WIDEST_WINDOW = 16 / 9
SMALLEST_RADIUS = 1.0  # m
MARGIN = 1.1
PALETTE = bytes.fromhex("ffffff b4bcc4 d62828")
PIPEWORK, SELECTED = 1, 2

# From above and askew, so that no pipe along an axis hides another.
FORWARD = np.array([-0.48, 0.8, -0.36])
RIGHT = np.cross(FORWARD, (0, 0, 1)) / math.hypot(*FORWARD[:2])
UP = np.cross(RIGHT, FORWARD)


class Camera(NamedTuple):
    """Sees the whole of a sphere."""

    target: FloatArray
    radius: float
    points: FloatArray
    """What it must see, from the target."""

    def position(self, is_horizontal: bool) -> FloatArray:
        """A horizontal field of view, as in BCF 2.1, leaves a wide window less height, so the camera steps back."""
        half = math.radians(FIELD_OF_VIEW / 2)
        distance = self.radius / math.sin(half)
        if is_horizontal:
            needed = MARGIN * np.abs(self.points @ UP) * WIDEST_WINDOW / math.tan(half) - self.points @ FORWARD
            distance = float(needed.max(initial=distance))
        return np.asarray(self.target - FORWARD * distance)


class Scene:
    def __init__(self, model: Model) -> None:
        self._lines = _lines_of(model.elements)

    def camera(self, elements: Sequence[Element]) -> Camera:
        """Return a camera on `elements`, or on all pipework if they have no place."""
        own = _lines_of(elements)
        points = (own if len(own) else self._lines).reshape(-1, 3)
        if not len(points):
            return Camera(np.zeros(3), SMALLEST_RADIUS, points)
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        radius = MARGIN * float(np.linalg.norm(points - centre, axis=1).max())
        return Camera(centre, max(radius, SMALLEST_RADIUS), points - centre)

    def snapshot(self, elements: Sequence[Element], camera: Camera) -> bytes:
        """Return a PNG of the centre lines, with `elements` in red. Viewers list topics by their pictures."""
        image = np.zeros((HEIGHT, WIDTH), dtype=np.uint8)
        near = self._lines[_distance(self._lines, camera.target) < 3 * camera.radius]
        _draw(image, _projected(near, camera), PIPEWORK, 0)
        own = _projected(_lines_of(elements), camera)
        _draw(image, own, SELECTED, 1)
        _draw(image, _projected(_lines_of(each for each in elements if not each.is_pipe), camera), SELECTED, 3)
        return _png(image)


def _lines_of(elements: Iterable[Element]) -> FloatArray:
    """Return straight lines, by line, end and coordinate."""
    lines = np.array([line for element in elements for line in _own_lines(element)], dtype=float).reshape(-1, 2, 3)
    return np.asarray(lines[np.isfinite(lines).all(axis=(1, 2))])


def _own_lines(element: Element) -> Iterator[tuple[Point, Point]]:
    points = element.axis or [port.position for port in element.ports if port.position]
    if not points and element.body:
        points = [element.body.box.centre]
    if not points and element.position:
        points = [element.position]
    return pairwise([*points, *points] if len(points) == 1 else points)


def _distance(lines: FloatArray, point: FloatArray) -> FloatArray:
    """To each line's bounding box."""
    return np.asarray(np.linalg.norm(np.clip(point, lines.min(axis=1), lines.max(axis=1)) - point, axis=1))


def _projected(lines: FloatArray, camera: Camera) -> FloatArray:
    """Return rows and columns of pixels."""
    scale = HEIGHT / (2 * camera.radius)
    return np.asarray((lines - camera.target) @ np.stack([-UP, RIGHT], axis=1) * scale + (HEIGHT / 2, WIDTH / 2))


def _draw(image: NDArray[np.uint8], lines: FloatArray, colour: int, reach: int) -> None:
    start, span = lines[:, 0], lines[:, 1] - lines[:, 0]
    steps = np.minimum(np.abs(span).max(axis=1, initial=0), 20 * WIDTH).astype(int) + 2
    line = np.repeat(np.arange(len(lines)), steps)
    share = (np.arange(len(line)) - (np.cumsum(steps) - steps)[line]) / (steps[line] - 1)
    pixels = start[line] + span[line] * share[:, None]
    is_inside = ((pixels >= reach) & (pixels < (HEIGHT - reach, WIDTH - reach))).all(axis=1)
    rows, columns = pixels[is_inside].astype(int).T
    for down, across in product(range(-reach, reach + 1), repeat=2):
        image[rows + down, columns + across] = colour


def _png(image: NDArray[np.uint8]) -> bytes:
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", WIDTH, HEIGHT, 8, 3, 0, 0, 0),  # a byte a pixel, into the palette
        b"PLTE" + PALETTE,
        b"IDAT" + zlib.compress(np.pad(image, ((0, 0), (1, 0))).tobytes()),  # each row starts with its filter
        b"IEND",
    )
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
