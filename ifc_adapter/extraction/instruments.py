"""Sensors and gauges with no ports: pipework only where pipes end on them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations

from ifc_adapter.extraction.drafts import Draft, PortDraft
from ifc_adapter.geometry import Geometry
from ifc_adapter.geometry.grid import CrowdedError, points_in_boxes
from ifc_adapter.shapes import Point, dot, end_direction, minus, unit
from ifc_adapter.terms import Flow, Kind

REACH = 0.6
"""In m, from an instrument's origin."""
TOUCHING = 0.006
IN_LINE = 0.95
_ON_VALVES = ("IfcActuator", "IfcController")

Tip = tuple[Point, Point]
"""A pipe's end, and the direction out of it."""


def is_instrument(draft: Draft) -> bool:
    """Tell whether `draft` has no ports, and is a sensor or a gauge by its class or its name."""
    return not draft.ports and draft.verdict.thing.kind is Kind.ACCESSORY and draft.ifc_class.name not in _ON_VALVES


def in_the_line(instruments: Sequence[Draft], drafts: Sequence[Draft], geometry: Geometry) -> list[Draft]:
    """Return the `instruments` that fill a gap in a pipe, and give each a port at both ends of it."""
    placed = [(draft, draft.position) for draft in instruments if draft.position]
    tips = _open_tips(drafts) if placed else []
    near: dict[Draft, list[Tip]] = defaultdict(list)
    with suppress(CrowdedError):
        spots = [spot for _, spot in placed]
        pairs = points_in_boxes([spot for spot, _ in tips], spots, spots, REACH)
        for tip, at in zip(*(column.tolist() for column in pairs), strict=True):
            near[placed[at][0]].append(tips[tip])
    parts = [draft.position for draft in drafts if draft.position and not draft.is_pipe and draft not in near]
    found = []
    for draft, body in zip(near, geometry.bodies([draft.number for draft in near]), strict=True):
        touching = [tip for tip in near[draft] if body and body.box.distance(tip[0]) <= TOUCHING]
        gap = next((pair for pair in combinations(touching, 2) if _face_each_other(*pair)), None)
        if gap and not _is_filled(gap[0][0], gap[1][0], parts):
            draft.ports = [PortDraft(0, "", Flow.UNKNOWN, "", "", (), draft, position=spot) for spot, _ in gap]
            found.append(draft)
    return found


def _open_tips(drafts: Sequence[Draft]) -> list[Tip]:
    pipes = (draft for draft in drafts if draft.axis and sum(bool(port.peers) for port in draft.ports) < 2)
    ends = (end for pipe in pipes for end in (pipe.axis[:3], pipe.axis[:-4:-1]))
    return [(end[0], end_direction(end)) for end in ends if len(set(end)) == len(end)]


def _face_each_other(a: Tip, b: Tip) -> bool:
    if math.dist(a[0], b[0]) <= TOUCHING:
        return False
    across = unit(minus(b[0], a[0]))
    return dot(across, a[1]) > IN_LINE < -dot(across, b[1])


def _is_filled(a: Point, b: Point, parts: Sequence[Point]) -> bool:
    """Tell whether a fitting or a valve stands between two ends. The instrument then only sits on it."""
    longest = 1.2 * math.dist(a, b)
    return any(math.dist(a, spot) + math.dist(spot, b) <= longest for spot in parts)
