"""A tap that names no fixture draws what the basin or the bath behind it does."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ifc_adapter.geometry.audit import ways
from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Kind, Role, Service

LONGEST_SPOUT = 5
"""In pipes and fittings, between a tap and its basin."""


def with_taps_named(model: Model) -> Model:
    elements = model.elements
    taps = [at for at, e in enumerate(elements) if e.kind is Kind.TAP and e.role is Role.FIXTURE and not e.fixture]
    if not taps:
        return model
    beside: dict[int, list[int]] = defaultdict(list)
    for joint in model.joints:
        beside[joint.a].append(joint.b)
        beside[joint.b].append(joint.a)
    named = list(elements)
    for index in taps:
        bowls = {at for first in beside[index] if (at := _bowl(index, first, elements, beside)) is not None}
        if len(bowls) == 1:
            tap, bowl = elements[index], elements[bowls.pop()]
            reasons = tap.reasons._replace(fixture=f"it serves {bowl.label}")
            named[index] = tap._replace(fixture=bowl.fixture, reasons=reasons)
    return replace(model, elements=tuple(named))


def _bowl(before: int, at: int, elements: Sequence[Element], beside: Mapping[int, list[int]]) -> int | None:
    """Return the fixture at the end of an unbranched way."""
    for _ in range(LONGEST_SPOUT):
        element = elements[at]
        if element.role is Role.FIXTURE:
            return at if element.fixture and element.kind is not Kind.TAP else None
        onward = [other for other in beside[at] if other != before]
        if len(onward) != 1 or not ways(element) or element.service is Service.DRAIN:
            return None
        before, at = at, onward[0]
    return None
