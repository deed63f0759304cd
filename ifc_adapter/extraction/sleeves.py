"""Insulation that is an element of its own and names no pipe: a covering, a proxy, or even a pipe segment."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ifc_adapter.classification.roles import Text
from ifc_adapter.classification.vocabulary import Vocabulary
from ifc_adapter.extraction.absorbing import detach, is_joined
from ifc_adapter.extraction.drafts import Draft
from ifc_adapter.geometry import Geometry, PipeShape
from ifc_adapter.geometry.grid import CrowdedError, points_in_boxes
from ifc_adapter.model_values import ModelValue
from ifc_adapter.shapes import Point, dot, length_of, minus, moved, nearest_on, unit
from ifc_adapter.terms import Role

SAMPLES = (0.1, 0.3, 0.5, 0.7, 0.9)
"""Where along a pipe its insulation is looked for. It must be found at most of them."""
THICKNESSES = (0.003, 0.3)
OFF_AXIS = 0.004
PARALLEL = 0.95
_MAY_BE_SLEEVES = (Role.PIPE, Role.FITTING, Role.UNKNOWN)


class Sleeve(NamedTuple):
    """What its class or its names call insulation. `is_sure` unless that may also be said of an insulated pipe."""

    shape: PipeShape | None
    ifc_class: str
    draft: Draft | None
    """Where it would otherwise count as pipework."""
    is_sure: bool


def find_sleeves(
    drafts: Sequence[Draft],
    aside: Sequence[Draft],
    coverings: Sequence[int],
    vocabulary: Vocabulary,
    geometry: Geometry,
) -> list[Sleeve]:
    """Return the sleeves of one file: among its pipework, among what was set `aside`, and its `coverings`."""

    @cache
    def is_sure(texts: tuple[Text, ...]) -> bool | None:
        """None if no name speaks of insulation."""
        names = [name for place, name in texts if not place.endswith("description")]
        if not any(vocabulary.names_a("insulation", name) for name in names):
            return None
        words = [match for name in names for match in vocabulary.things.find(name)]
        first = words[0] if words else None
        return bool(first and first.meaning.group == "foreign" and vocabulary.names_a("insulation", first.quote))

    @cache
    def is_casing(texts: tuple[Text, ...]) -> bool:
        """A "PE-X im Schutzrohr" is a pipe, so the word must open the name."""
        found = (vocabulary.places.find(name) for place, name in texts if not place.endswith("description"))
        return any(match.meaning == "casing" and not match.start for matches in found for match in matches)

    named = [
        (draft, is_pipework, sure or (draft.verdict.thing.role is Role.UNKNOWN and not draft.ports))
        for candidates, is_pipework in ((drafts, True), (aside, False))
        for draft in candidates
        if (sure := is_sure(draft.texts)) is not None and draft.verdict.thing.role in _MAY_BE_SLEEVES
        if not draft.ifc_class.name.startswith("IfcDuct") and "role" not in draft.ruled
    ]
    casings = [
        d
        for d in drafts
        if d.verdict.thing.role in (Role.PIPE, Role.UNKNOWN) and is_casing(d.texts) and "role" not in d.ruled
    ]
    shapes = geometry.pipes([*(draft.number for draft, _, _ in named), *coverings])
    return [
        *(
            Sleeve(shape, draft.ifc_class.name, draft if is_pipework else None, sure)
            for (draft, is_pipework, sure), shape in zip(named, shapes, strict=False)
        ),
        *(Sleeve(None, draft.ifc_class.name, draft, True) for draft in casings),
        *(Sleeve(shape, "IfcCovering", None, True) for shape in shapes[len(named) :]),
    ]


def without_sleeves(drafts: Sequence[Draft], sleeves: Sequence[Sleeve]) -> list[Draft]:
    """Return `drafts` without the insulation among them, and give the pipes inside it its thickness."""
    if not sleeves:
        return list(drafts)
    gone = {sleeve.draft for sleeve in sleeves if sleeve.draft and sleeve.is_sure and not is_joined(sleeve.draft)}
    pipes = [draft for draft in drafts if draft.axis and draft not in gone]
    found: dict[Draft, dict[int, ModelValue]] = defaultdict(dict)
    with suppress(CrowdedError):
        for pipe, sample, sleeve, thickness in _wrappings(pipes, sleeves):
            value = ModelValue(thickness, sleeve.ifc_class)
            found[pipe][sample] = max(value, found[pipe].get(sample, value))
            gone.update([sleeve.draft] if sleeve.draft else [])
    for pipe, samples in found.items():
        modelled = pipe.modelled
        if 2 * len(samples) > len(SAMPLES) and modelled.insulation_thickness is None:
            value = sorted(samples.values())[len(samples) // 2]
            values = modelled.values._replace(insulation_thickness=value)
            pipe.modelled = modelled._replace(insulation_thickness=value.value, values=values)
    detach(gone)
    return [draft for draft in drafts if draft not in gone]


def _wrappings(pipes: Sequence[Draft], sleeves: Sequence[Sleeve]) -> Iterator[tuple[Draft, int, Sleeve, float]]:
    """Yield each pipe and sample that lies on the axis of a sleeve, with that sleeve and its thickness."""
    legs = [(sleeve, leg) for sleeve in sleeves if sleeve.shape for leg in pairwise(sleeve.shape.axis)]
    samples = [(pipe, at, *_along(pipe.axis, share)) for pipe in pipes for at, share in enumerate(SAMPLES)]
    if not legs or not samples:
        return
    corners = np.array([leg for _, leg in legs])
    near = points_in_boxes([spot for _, _, spot, _ in samples], corners.min(axis=1), corners.max(axis=1), OFF_AXIS)
    for i, j in zip(*(column.tolist() for column in near), strict=True):
        (pipe, at, spot, direction), (sleeve, leg) = samples[i], legs[j]
        if sleeve.draft is pipe or leg[0] == leg[1] or math.dist(spot, nearest_on(leg, spot)) > OFF_AXIS:
            continue
        is_parallel = abs(dot(direction, unit(minus(leg[1], leg[0])))) > PARALLEL
        if is_parallel and _may_wrap(sleeve, pipe) and (thickness := _thickness(sleeve, pipe)):
            yield pipe, at, sleeve, thickness


def _may_wrap(sleeve: Sleeve, pipe: Draft) -> bool:
    """An insulated riser may have its circulation pipe inside it."""
    if sleeve.is_sure or sleeve.draft is None:
        return True
    own, inner = sleeve.draft.carried.service, pipe.carried.service
    return not is_joined(sleeve.draft) and (own is None or own is inner)


def _thickness(sleeve: Sleeve, pipe: Draft) -> float | None:
    shape, diameter = sleeve.shape, pipe.modelled.profile_diameter or pipe.modelled.outer_diameter
    if not (shape and shape.outer_diameter and diameter):
        return None
    thickness = round((shape.outer_diameter - max(shape.inner_diameter or 0.0, diameter)) / 2, 6)
    return thickness if THICKNESSES[0] <= thickness <= THICKNESSES[1] else None


def _along(axis: Sequence[Point], share: float) -> tuple[Point, Point]:
    """Return the point at `share` of a line's length, and its direction there."""
    left = share * length_of(axis)
    for start, end in pairwise(axis):
        if left <= (length := math.dist(start, end)) and length:
            direction = unit(minus(end, start))
            return moved(start, direction, left), direction
        left -= length
    return axis[-1], (0.0, 0.0, 0.0)
