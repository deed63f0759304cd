"""Finds the fixtures and the plant that are drawn twice, as by the architect and by the engineer."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from ifc_adapter.extraction.absorbing import detach, fixture_of, is_joined, learn_from, may_be_one_fixture, role_of
from ifc_adapter.extraction.drafts import Draft
from ifc_adapter.geometry import Geometry
from ifc_adapter.geometry.audit import COINCIDENT
from ifc_adapter.geometry.frames import UPRIGHT, as_point
from ifc_adapter.geometry.grid import CrowdedError, points_in_boxes
from ifc_adapter.shapes import Body, Box, Point
from ifc_adapter.terms import HEATING, POTABLE, Kind, Role, Service

WALL = 0.15
"""In m: how far behind the architect's fixture the engineer may draw its connections."""
HIGHEST_GAP = 1.3
"""In m: between a shower's tray and its mixer, or a basin and its angle valves."""
OTHER_STOREY = 1.5
TOUCHING = 0.03
FARTHEST_ORIGIN = 3.0
"""In m, from an element's body."""

_PLANT = frozenset({Role.HEATER, Role.HEAT_GENERATOR, Role.TANK})
_MAY_BE_COPIED = _PLANT | {Role.FIXTURE, Role.RADIATOR, Role.UNKNOWN}


class _Thing(NamedTuple):
    draft: Draft
    role: Role
    body: Body


def without_copies(drafts: Sequence[Draft], geometries: Sequence[Geometry]) -> tuple[list[Draft], list[list[Draft]]]:
    """Return `drafts` with each thing once, and the sets that were one thing, each with the kept one first."""
    groups: list[list[Draft]] = []
    with suppress(CrowdedError):
        things = _things(drafts, geometries)
        if pairs := sorted(_pairs(things)):
            groups = _grouped(things, pairs, drafts)
    for kept, *copies in groups:
        for copy in copies:
            learn_from(kept, copy)
        detach(copies)
    dropped = {copy for group in groups for copy in group[1:]}
    return [draft for draft in drafts if draft not in dropped], groups


def _things(drafts: Sequence[Draft], geometries: Sequence[Geometry]) -> list[_Thing]:
    """Return the elements with no connected port, and the others near them, with their bodies."""
    standing = [d for d in drafts if not d.is_pipe and d.verdict.thing.kind is not Kind.ACCESSORY]
    standing = [draft for draft in standing if role_of(draft) in _MAY_BE_COPIED and _is_ours(draft)]
    loose = _with_bodies([draft for draft in standing if not is_joined(draft)], geometries) if len(standing) > 1 else []
    if not loose:
        return []
    joined = [(draft, spot) for draft in standing if is_joined(draft) and (spot := next(iter(_spots(draft)), None))]
    lows, highs = [thing.body.low for thing in loose], [thing.body.high for thing in loose]
    near, _ = points_in_boxes([spot for _, spot in joined], lows, highs, FARTHEST_ORIGIN)
    return loose + _with_bodies([joined[at][0] for at in sorted(set(near.tolist()))], geometries)


def _is_ours(draft: Draft) -> bool:
    return draft.services != {Service.OTHER} and (is_joined(draft) or not draft.verdict.foreign)


def _spots(draft: Draft) -> list[Point]:
    return [port.position for port in draft.ports if port.position] or ([draft.position] if draft.position else [])


def _with_bodies(drafts: Sequence[Draft], geometries: Sequence[Geometry]) -> list[_Thing]:
    """An element that is not drawn is the box round its ports. With no ports either, its origin may be anywhere."""
    things = []
    for file, geometry in enumerate(geometries):
        own = [draft for draft in drafts if draft.file == file]
        for draft, body in zip(own, geometry.bodies([draft.number for draft in own]), strict=True):
            if body is None and is_joined(draft) and (spots := _spots(draft)):
                body = _box_round(spots)
            if body:
                things.append(_Thing(draft, role_of(draft), body))
    return things


def _box_round(spots: Sequence[Point]) -> Body:
    low, high = np.min(spots, axis=0), np.max(spots, axis=0)
    return Body(as_point(low), as_point(high), Box(as_point((low + high) / 2), UPRIGHT, as_point((high - low) / 2)))


def _pairs(things: Sequence[_Thing]) -> Iterator[tuple[float, int, int]]:
    """Yield the distance and the places of each two that may be one thing."""
    lows = [(low[0], low[1], low[2] - 2 * HIGHEST_GAP) for low in (thing.body.low for thing in things)]
    highs = [(high[0], high[1], high[2] + 2 * HIGHEST_GAP) for high in (thing.body.high for thing in things)]
    found = points_in_boxes([thing.body.box.centre for thing in things], lows, highs, WALL)
    for i, j in {(min(pair), max(pair)) for pair in zip(*(column.tolist() for column in found), strict=True)}:
        a, b = things[i], things[j]
        if i != j and _are_alike(a, b) and _share_a_place(a, b):
            yield round(math.dist(a.body.box.centre[:2], b.body.box.centre[:2]) + _gap(a, b), 4), i, j


def _are_alike(a: _Thing, b: _Thing) -> bool:
    first, second = a.draft, b.draft
    if (is_joined(first) and is_joined(second)) or any("role" in d.ruled and not is_joined(d) for d in (first, second)):
        return False
    roles, is_one_file = {a.role, b.role}, first.file == second.file
    if Role.UNKNOWN in roles:
        foreign = HEATING if Role.FIXTURE in roles else POTABLE if Role.RADIATOR in roles else frozenset()
        return len(roles) == 2 and not is_one_file and foreign.isdisjoint(first.services | second.services)
    if roles != {Role.FIXTURE}:
        return len(roles) == 1 or (roles <= _PLANT and not is_one_file)
    if is_one_file and _is_tap(a) == _is_tap(b):
        return fixture_of(first) == fixture_of(second)
    return may_be_one_fixture(first, second)


def _is_tap(thing: _Thing) -> bool:
    return thing.draft.verdict.thing.kind is Kind.TAP


def _share_a_place(a: _Thing, b: _Thing) -> bool:
    is_one_file = a.draft.file == b.draft.file
    if _offset(a, b) > (COINCIDENT if is_one_file and _is_tap(a) == _is_tap(b) else WALL):
        return False
    if _gap(a, b) <= 0:
        return True
    if Role.FIXTURE not in (a.role, b.role) or (
        fixture_of(a.draft) in ("washing_machine", "dishwasher") and is_one_file
    ):
        return False
    low, high = a.draft.storey, b.draft.storey
    return _gap(a, b) <= HIGHEST_GAP and not (low and high and abs(low.elevation - high.elevation) > OTHER_STOREY)


def _offset(a: _Thing, b: _Thing) -> float:
    """Return how far, in plan, the middle of one lies outside the other; the lesser way round."""
    boxes = ((a.body.box, b.body.box), (b.body.box, a.body.box))
    return min(outer.distance((inner.centre[0], inner.centre[1], outer.centre[2])) for inner, outer in boxes)


def _gap(a: _Thing, b: _Thing) -> float:
    return max(a.body.low[2] - b.body.high[2], b.body.low[2] - a.body.high[2], 0.0)


def _grouped(
    things: Sequence[_Thing], pairs: Sequence[tuple[float, int, int]], drafts: Sequence[Draft]
) -> list[list[Draft]]:
    """Join the nearest pairs first. Two things that each have pipes of their own stay two."""
    supplies = _supplies(things, drafts)
    group_of = {at: [at] for _, *pair in pairs for at in pair}

    def agree(i: int, j: int) -> bool:
        a, b = things[i], things[j]
        if supplies[i] and supplies[j] and supplies[i].isdisjoint(supplies[j]):
            return False
        is_near = a.draft.file != b.draft.file or _offset(a, b) <= (TOUCHING if _is_tap(a) == _is_tap(b) else WALL)
        return is_near and may_be_one_fixture(a.draft, b.draft)

    def is_a_joint(i: int, j: int) -> bool:
        """A tap that pipes feed is joined to the basin that it stands on, and both stay."""
        tap, bowl = (i, j) if _is_tap(things[i]) else (j, i)
        is_pair = _is_tap(things[tap]) and not _is_tap(things[bowl]) and things[i].draft.file == things[j].draft.file
        return is_pair and bool(supplies[tap]) and _gap(things[i], things[j]) <= WALL

    for _, i, j in pairs:
        first, second = group_of[i], group_of[j]
        if first is not second and not is_a_joint(i, j) and all(agree(*pair) for pair in product(first, second)):
            first += second
            group_of.update(dict.fromkeys(second, first))
    piped = {draft.file for draft in drafts if draft.is_pipe}

    def precedence(at: int) -> tuple[object, ...]:
        draft = things[at].draft
        return not is_joined(draft), -len(supplies[at]), draft.file not in piped, _is_tap(things[at]), draft.global_id

    groups = {id(group): sorted(group, key=precedence) for group in group_of.values() if len(group) > 1}
    return sorted(([things[at].draft for at in group] for group in groups.values()), key=lambda g: g[0].global_id)


def _supplies(things: Sequence[_Thing], drafts: Sequence[Draft]) -> dict[int, set[int]]:
    """Return what feeds each thing: its own connections, or the open pipe ends of its file that touch it."""
    pipes = (draft for draft in drafts if draft.axis and draft.carried.service is not Service.DRAIN)
    tips = [
        (pipe.file, tip)
        for pipe in pipes
        for tip in (pipe.axis[0], pipe.axis[-1])
        if not any(port.peers and port.position and math.dist(port.position, tip) <= TOUCHING for port in pipe.ports)
    ]
    supplies: dict[int, set[int]] = defaultdict(set)
    lows, highs = [thing.body.low for thing in things], [thing.body.high for thing in things]
    found = points_in_boxes([tip for _, tip in tips], lows, highs, TOUCHING)
    for number, at in zip(*(column.tolist() for column in found), strict=True):
        (file, tip), thing = tips[number], things[at]
        if file == thing.draft.file and thing.body.box.distance(tip) <= TOUCHING:
            supplies[at].add(number)
    supplies.update({at: {-1 - at} for at, thing in enumerate(things) if is_joined(thing.draft)})
    return supplies
