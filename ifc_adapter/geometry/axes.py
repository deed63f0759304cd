"""A pipe's centre line and diameters, from whatever solids it is drawn with."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations, pairwise

import numpy as np

from ifc_adapter.geometry.curves import distinct
from ifc_adapter.geometry.frames import Array, as_point
from ifc_adapter.geometry.openings import CLEARANCE, all_rings, openings_of
from ifc_adapter.geometry.rings import MIN_CORNERS, Ring
from ifc_adapter.geometry.solids import Mesh, Solid, Tube, as_mesh
from ifc_adapter.geometry.tracing import follows_chord, traced
from ifc_adapter.shapes import Opening, Point, dot, length_of, minus, nearest_on, unit

STRAIGHT = 0.9999
MAX_PIECES = 2000
WIDEST_STUB = 0.5
"""A mesh with no round ends that is wider than this, and hardly longer, is a bent pipe."""
MAX_SLEEVED = 40
THINNEST_BORE = 0.6
THINNEST_PIPE, THINNEST_SLEEVE = 0.006, 0.012
"""The second is over both walls. Less may be the pipe's own wall, drawn as two surfaces."""


def tube_of(solids: Sequence[Solid]) -> Tube:
    """Return the one tube that stands for a pipe's solids."""
    solids, widest = _without_sleeves(solids)
    tube = _bare_tube(solids)
    if not widest and len(solids) == 1 and isinstance(solids[0], Mesh) and len(tube.axis) == 2 and not tube.insulation:
        widest = _sleeve_in(solids[0], tube)
    return tube._replace(insulation=(widest - tube.diameter) / 2) if widest else tube


def _bare_tube(solids: Sequence[Solid]) -> Tube:
    tubes = [solid for solid in solids if isinstance(solid, Tube)]
    if len(tubes) == len(solids):
        return _chained(tubes)
    if len(solids) == 1 and isinstance(solids[0], Mesh) and (straight := between_two_rings(solids[0].vertices)):
        return straight
    whole, rings = as_mesh(solids), all_rings(solids)
    openings = openings_of(rings, whole)
    if len(openings) < 2:
        return _along_main_axis(whole.vertices)
    start, end = max(combinations(openings[:50], 2), key=lambda pair: math.dist(pair[0].position, pair[1].position))
    chord = minus(start.position, end.position)
    is_in_line = any(chord) and dot(unit(chord), start.direction) > STRAIGHT < -dot(unit(chord), end.direction)
    if is_in_line and follows_chord(whole, start, end):
        axis = [start.position, end.position]
    elif len(solids) > 1 and len(pieces := [tube_of([solid]) for solid in solids[:MAX_PIECES]]) > 1:
        return _chained(pieces)
    else:
        axis = traced(whole.welded(), start, end)
    if len(axis) < 2:
        return _along_main_axis(whole.vertices)
    # A socket makes one end wider than the pipe.
    narrow = min(start, end, key=lambda opening: opening.diameter)
    inner = _rings_within(narrow, rings)
    if len(inner) > 1 and inner[0] > THINNEST_BORE * inner[1] and _is_sleeve_of(narrow.diameter, inner[1]):
        return Tube(tuple(axis), inner[1], inner[0], insulation=(narrow.diameter - inner[1]) / 2)
    return Tube(tuple(axis), narrow.diameter, inner[0] if inner else None)


def chained_lines(lines: Sequence[Sequence[Point]], tolerance: float) -> list[Point]:
    """Return the first line, lengthened at both ends by the others that go on from there."""
    axis, rest = list(lines[0]), [list(line) for line in lines[1:MAX_PIECES]]
    for _ in range(2):
        while rest:
            gap, index, side = min(
                (math.dist(axis[-1], line[side]), index, side) for index, line in enumerate(rest) for side in (0, -1)
            )
            if gap > tolerance:
                break
            line = rest.pop(index)[:: 1 if side == 0 else -1]
            # One that turns straight back is a sleeve or a lining.
            if dot(unit(minus(line[1], line[0])), unit(minus(axis[-1], axis[-2]))) > -0.99:
                axis += line[1:]
        axis.reverse()
    return distinct(axis)


def _without_sleeves(solids: Sequence[Solid]) -> tuple[Sequence[Solid], float]:
    """Return the solids but for those that wrap another as insulation does, and the diameter of that, or 0."""
    if not 1 < len(solids) <= MAX_SLEEVED:
        return solids, 0.0
    tubes = {}
    for at, solid in enumerate(solids):
        with suppress(ValueError):
            tubes[at] = tube_of([solid])
    sleeves = {at for at, tube in tubes.items() if any(_wraps(tube, core) for core in tubes.values())}
    length = sum(length_of(tube.axis) for at, tube in tubes.items() if at not in sleeves)
    is_covered = sleeves and sum(length_of(tubes[at].axis) for at in sleeves) > length / 2
    widest = max(tubes[at].diameter for at in sleeves) if is_covered else 0.0
    return [solid for at, solid in enumerate(solids) if at not in sleeves], widest


def _sleeve_in(mesh: Mesh, tube: Tube) -> float:
    """Return the diameter of a sleeve that stops short of a straight pipe's ends, in one mesh with it, or 0."""
    along = np.array(unit(minus(tube.axis[1], tube.axis[0])))
    offsets = mesh.vertices - tube.axis[0]
    heights = offsets @ along
    widths = 2 * np.sqrt(np.maximum((offsets * offsets).sum(axis=1) - heights * heights, 0.0))
    if not _is_sleeve_of(float(widths.max()), tube.diameter):
        return 0.0
    start, end, _ = mesh.edges()
    long = np.abs(heights[start] - heights[end]) > length_of(tube.axis) / 2
    widest = float(np.minimum(widths[start], widths[end])[long].max(initial=0.0))
    return widest if _is_sleeve_of(widest, tube.diameter) else 0.0


def _is_sleeve_of(outer: float, core: float) -> bool:
    return core >= THINNEST_PIPE and outer >= max(core + THINNEST_SLEEVE - 1e-6, 1.1 * core)


def _wraps(sleeve: Tube, core: Tube) -> bool:
    if not _is_sleeve_of(sleeve.diameter, core.diameter):
        return False
    length, core_length = length_of(sleeve.axis), length_of(core.axis)
    if length < min(2 * sleeve.diameter, 0.8 * core_length) or core_length < 0.8 * length:
        return False
    spots = (sleeve.axis[0], sleeve.axis[len(sleeve.axis) // 2], sleeve.axis[-1])
    return all(math.dist(spot, nearest_on(core.axis, spot)) < sleeve.diameter / 2 for spot in spots)


def _chained(tubes: list[Tube]) -> Tube:
    if len(tubes) == 1:
        return tubes[0]
    tubes = sorted(tubes, key=lambda tube: (-round(length_of(tube.axis), 3), tube.diameter))
    return tubes[0]._replace(axis=tuple(chained_lines([tube.axis for tube in tubes], tubes[0].diameter)))


def between_two_rings(vertices: Array) -> Tube | None:
    """The usual mesh, which needs no look at its faces: all vertices lie evenly around the ends of one axis."""
    mean = vertices.sum(axis=0) / len(vertices)
    offsets = vertices - mean
    spread, axes = np.linalg.eigh(offsets.T @ offsets)
    least, middle, most = spread.tolist()
    along = axes[:, 2 if most - middle > middle - least else 0]
    heights = offsets @ along
    half = float(np.abs(heights).max())
    if len(vertices) < 2 * MIN_CORNERS or half - np.abs(heights).min() > 1e-5 or half < 1e-5:
        return None
    squares = (offsets * offsets).sum(axis=1) - heights * heights
    radii = sorted(math.sqrt(square) for square in squares.tolist() if square > 1e-8)
    if not radii or any(radii[0] + 2e-5 < radius < radii[-1] - 2e-5 for radius in radii):
        return None
    # The corners of a box lie around its axis too, but do not spread alike across it.
    if min(most - middle, middle - least) > 0.01 * middle:
        return None
    bore = round(2 * radii[0], 7) if radii[0] < 0.995 * radii[-1] else None
    return Tube((as_point(mean - half * along), as_point(mean + half * along)), round(2 * radii[-1], 7), bore)


def _rings_within(mouth: Opening, rings: list[Ring]) -> list[float]:
    """Return the distinct diameters inside a pipe's mouth, from the smallest."""
    inner = sorted(ring.diameter for ring in rings if math.dist(ring.centre, mouth.position) < 2 * CLEARANCE)
    return [each for each, wider in pairwise([*inner, mouth.diameter]) if each < 0.995 * wider]


def _along_main_axis(vertices: Array) -> Tube:
    """For ends that are not round: mitred, square or ragged. The axis is the one along which the spread is unlike."""
    mean = vertices.mean(axis=0)
    offsets = vertices - mean
    spread, axes = np.linalg.eigh(offsets.T @ offsets)
    is_stubby = spread[1] > 0.9 * spread[2] and spread[0] < 0.8 * spread[1]
    along = axes[:, 0 if is_stubby else 2]
    ends = _end_centres(offsets, along)
    along = (ends[1] - ends[0]) / np.linalg.norm(ends[1] - ends[0])
    diameter = 2 * float(np.linalg.norm(np.cross(offsets - ends[0], along), axis=1).max())
    if not math.isfinite(diameter):
        raise ValueError("a pipe has no extent")
    if diameter > max(WIDEST_STUB, math.dist(*ends) / 2):
        raise ValueError("the mesh is no straight tube")
    return Tube((as_point(mean + ends[0]), as_point(mean + ends[1])), round(diameter, 6))


def _end_centres(offsets: Array, along: Array) -> tuple[Array, Array]:
    heights = offsets @ along
    low, high = heights.min(), heights.max()
    if high - low < 1e-6:
        raise ValueError("a pipe has no length")
    width = 2 * np.linalg.norm(np.cross(offsets, along), axis=1).max()
    reach = min(1.5 * width, 0.49 * (high - low))
    first, last = (np.unique(offsets[near], axis=0) for near in (heights <= low + reach, heights >= high - reach))
    return first.mean(axis=0), last.mean(axis=0)
