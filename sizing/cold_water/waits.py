"""How long each tap must run after a long stand."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Service
from sizing.cold_water.neighbours import centre_line
from sizing.physics import friction
from sizing.potable.design import PotableDesign
from sizing.potable.hygiene import held_water
from sizing.trees import path_sum
from topology.networks import NONE, Sections


def tap_waits(
    model: Model, design: PotableDesign, cool_ends: Mapping[int, Sequence[float]]
) -> Iterator[tuple[int, float]]:
    """Yield for each cold draw the time in which all water from the first warmed place on has run off.

    `cool_ends` holds each warmed pipe, with the shares of it that stay cool at its first end and at its last.
    """
    network, bore = design.network, design.sized.sizes.bore
    sections, parts, count = network.sections, network.sections.parts, network.supply_count
    parent, is_warm = sections.upstream[:count], np.isin(parts.element, list(cool_ends))
    volume = np.zeros(count)
    if is_warm.any():
        so_far = np.concatenate(([0], np.cumsum(is_warm)))
        is_reached = so_far[1:] > so_far[sections.offsets[parts.section]]
        whole = held_water(network, bore)
        reached = is_reached.astype(float)
        for part in np.flatnonzero(is_warm & (so_far[:-1] == so_far[sections.offsets[parts.section]])).tolist():
            reached[part] -= _cool_inlet(model, sections, part, cool_ends[parts.element[part]])
        volume = (sections.total(parts.length * reached) * friction.area(bore))[:count]
        for ring in network.rings:
            volume[ring.section] = whole[ring.section] * volume[list(ring.members)].any()
        is_behind = path_sum(parent, (volume > 0).astype(float)) > (volume > 0)
        volume = path_sum(parent, np.where(is_behind, whole, volume))
    for path in design.outcome.systems[0].paths[: len(network.draws)]:
        if path.service is Service.COLD and path.flow > 0:
            yield path.fixture, float(volume[path.last_section]) / path.flow


def _cool_inlet(model: Model, sections: Sections, part: int, cool_ends: Sequence[float]) -> float:
    """Return the cool share at the end by which the water enters a pipe, or 0 where that end is not known."""
    parts, section = sections.parts, sections.parts.section[part]
    above = sections.upstream[section]
    before = (
        part - 1 if part > sections.offsets[section] else NONE if above == NONE else sections.offsets[above + 1] - 1
    )
    if before == NONE or parts.share[part] < 1 or not any(cool_ends):
        return 0.0
    line = centre_line(model.elements[parts.element[part]])
    ports = [port.position for port in model.elements[parts.element[before]].ports if port.position]
    first, last = (min((math.dist(end, port) for port in ports), default=0.0) for end in (line[0], line[-1]))
    return 0.0 if first == last else cool_ends[0 if first < last else 1]
