"""Finds the `SupplyTemperature` or `Spread` that holds for each consumer of a zone."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Role
from sizing.heating.circuits import Circuits
from sizing.units import BoolArray
from topology.heating import Border
from topology.networks import NONE


class Stated(NamedTuple):
    value: float
    element: int


class Statements(NamedTuple):
    general: Stated | None
    """For the whole zone: the generators', else that of a pump or a pipe that all its water passes."""
    own: Sequence[Stated | None]
    """By consumer: its own, else that of the nearest pump or valve of its circuit, else that of the nearest pipe."""


def speaking_elements(model: Model, circuits: Circuits) -> list[int]:
    """Return the zone's elements for which the user or the model gives any temperature or spread."""
    return [
        index
        for index in np.unique(circuits.sections.parts.element).tolist()
        if (element := model.elements[index]).inputs.supply_temperature
        or element.inputs.spread
        or element.modelled.values.supply_temperature
    ]


def find_statements(
    model: Model,
    circuits: Circuits,
    mixing: Sequence[Border],
    speaking: Sequence[int],
    read: Callable[[Element], float | None],
) -> Statements:
    parts, zone = circuits.sections.parts, circuits.zone
    found = {index: Stated(value, index) for index in speaking if (value := read(model.elements[index]))}
    if not found:
        return Statements(None, [None] * len(circuits.consumers))
    elements = parts.element.tolist()
    own = [next((found[i] for i in (*item.emitters, *item.members) if i in found), None) for item in circuits.consumers]
    generators = [found[item.element] for item in zone.generators if item.element in found and zone.separator == NONE]
    ends = {index for item in circuits.consumers for index in item.emitters} | {
        item.element for item in zone.generators
    }
    stating = [part for part, index in enumerate(elements) if index in found and index not in ends]
    is_trunk, mixers = _trunk(circuits, mixing), {border.mixer for border in mixing}
    shared = [found[elements[p]] for p in stating if is_trunk[parts.section[p]] and elements[p] not in mixers]
    shared.sort(key=lambda stated: model.elements[stated.element].role is Role.PIPE)
    general = max(generators) if generators else next(iter(shared), None)
    # A system hands its value to all its pipes, which then say no more than the trunk does.
    handed_down = {stated.value for stated in shared if model.elements[stated.element].role is Role.PIPE}
    for are_pipes in (False, True):
        by_section: dict[int, Stated] = {}
        for part in stating:
            stated, section = found[elements[part]], int(parts.section[part])
            is_general = stated in shared or (are_pipes and stated.value in handed_down)
            if (model.elements[stated.element].role is Role.PIPE) == are_pipes and not is_general:
                by_section[section] = stated
        nearest = _nearest(circuits, by_section)
        own = [first or second for first, second in zip(own, nearest, strict=True)]
    return Statements(general, own)


def _trunk(circuits: Circuits, mixing: Sequence[Border]) -> BoolArray:
    is_trunk: BoolArray = (circuits.count == len(circuits.consumers)) | (circuits.count == 0)
    for border in mixing:
        is_trunk &= ~circuits.beyond(border.feed, border.back)
        is_trunk[list(border.bypass)] = False
    return is_trunk


def _nearest(circuits: Circuits, by_section: dict[int, Stated]) -> list[Stated | None]:
    """Return for each consumer the statement of the section that serves the fewest others."""
    nearest = np.full(len(circuits.consumers), NONE)
    for section in sorted(by_section, key=lambda section: (-circuits.count[section], circuits.is_supply[section])):
        nearest[circuits.served(section)] = section
    return [by_section.get(section) for section in nearest.tolist()]
