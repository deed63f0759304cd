"""Finds the warm pipes that run beside each metre of the cold ones."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ifc_adapter.geometry.grid import points_in_boxes
from ifc_adapter.records import Element
from ifc_adapter.shapes import Point
from sizing.units import FloatArray, IntArray

REACH = 0.5
"""Assumed, in m between axes: pipes that run side by side within it share a shaft or a ceiling void."""
PIECE = 1.0  # m
MOST_PIECES = 200
"""Of one straight run, so that a length in the wrong unit costs no memory."""
PARALLEL = 0.8
"""The least cosine between two pipes that run side by side. One that crosses gives next to no heat."""
OFF_CENTRE = 0.4871
"""Where a cold piece is probed: not at its middle, where two pieces of a like pipe beside it may meet."""


class Pieces(NamedTuple):
    pipe: IntArray
    start: FloatArray
    along: FloatArray
    """From the start to the end."""


class Beside(NamedTuple):
    """Pairs of a place on a cold pipe and a warm pipe beside it. Pipes count as they were given."""

    cold_of_place: IntArray
    span_of_place: FloatArray
    """From where to where it reaches, as shares of its pipe's centre line."""
    place: IntArray
    warm: IntArray
    offset: FloatArray
    """From the cold axis to the warm one."""


def find_beside(cold: Sequence[Element], warm: Sequence[Element]) -> Beside:
    probed, heating = _pieces(cold), _pieces(warm)
    length = np.linalg.norm(probed.along, axis=1)
    whole = np.bincount(probed.pipe, length)
    end = np.cumsum(length) - (np.cumsum(whole) - whole)[probed.pipe]
    span = np.stack((end - length, end), axis=1) / whole[probed.pipe, np.newaxis]
    if not len(probed.pipe) or not len(heating.pipe):
        return Beside(probed.pipe, span, probed.pipe[:0], probed.pipe[:0], np.zeros((0, 3)))
    places, ends = probed.start + OFF_CENTRE * probed.along, (heating.start, heating.start + heating.along)
    place, piece = points_in_boxes(places, np.minimum(*ends), np.maximum(*ends), REACH + 1e-9)
    along, own = heating.along[piece], probed.along[place]
    squared = _dot(along, along)
    at = _dot(places[place] - heating.start[piece], along) / squared
    offset = heating.start[piece] + at[:, np.newaxis] * along - places[place]
    is_parallel = _dot(along, own) ** 2 >= PARALLEL**2 * squared * _dot(own, own)
    is_beside = is_parallel & (at >= 0) & (at < 1) & (_dot(offset, offset) <= REACH**2 + 1e-9)
    return Beside(probed.pipe, span, place[is_beside], heating.pipe[piece[is_beside]], offset[is_beside])


def _dot(a: FloatArray, b: FloatArray) -> FloatArray:
    return np.asarray(np.einsum("ij,ij->i", a, b))


def _pieces(pipes: Sequence[Element]) -> Pieces:
    rows = [(number, *a, *b) for number, pipe in enumerate(pipes) for a, b in pairwise(centre_line(pipe))]
    runs = np.array(rows, dtype=float).reshape(-1, 7)
    length = np.linalg.norm(runs[:, 4:] - runs[:, 1:4], axis=1)
    runs, length = (values[np.isfinite(length) & (length > 1e-3)] for values in (runs, length))
    counts = np.minimum(np.ceil(length / PIECE), MOST_PIECES).astype(np.int64)
    run = np.repeat(np.arange(len(runs)), counts)
    along = ((runs[:, 4:] - runs[:, 1:4]) / counts[:, np.newaxis])[run]
    before = np.arange(len(run)) - (np.cumsum(counts) - counts)[run]
    return Pieces(runs[run, 0].astype(np.int64), runs[run, 1:4] + before[:, np.newaxis] * along, along)


def centre_line(pipe: Element) -> Sequence[Point]:
    return pipe.axis or [port.position for port in pipe.ports[:2] if port.position]
