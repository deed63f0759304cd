"""Recognises the unidentified elements that water simply runs through."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ifc_adapter.records import Element, Model
from ifc_adapter.shapes import dot
from ifc_adapter.terms import POTABLE, Role, Service
from topology.centre_lines import outward_direction
from topology.remarks import Remarks
from topology.roles.change import taken_for
from topology.roles.taps import taps_in_line

LONGEST_VALVE = 0.3  # m
SIDE_BY_SIDE = 0.9
"""Two pipes whose directions have a larger cosine arrive as those of a tap or a heater do."""


class Neighbour(NamedTuple):
    element: Element
    port: int


def with_inline_parts(model: Model) -> Model:
    """Return the model with a fitting, a valve or an apparatus for each unidentified element that lies in a line."""
    unidentified = {index for index, element in enumerate(model.elements) if _is_unidentified(element)}
    around: dict[int, list[Neighbour]] = defaultdict(list)
    for a, port_a, b, port_b, _, _ in model.joints if unidentified else ():
        for own, other, port in ((a, b, port_b), (b, a, port_a)):
            if own in unidentified:
                around[own].append(Neighbour(model.elements[other], port))
    elements, remarks = list(model.elements), Remarks(model)
    for index, neighbours in sorted(around.items()):
        element = elements[index]
        if role := _role_in_line(element, neighbours):
            elements[index] = taken_for(element, role, "unidentified, and in the line of one service")
            remarks.add("assumed-role", [index], role=role.value)
    for index, role in taps_in_line(model):
        elements[index] = taken_for(elements[index], role, "called a tap, but pipework goes on behind it")
        remarks.add("assumed-role", [index], role=role.value)
    return replace(model, elements=tuple(elements), findings=model.findings + remarks.findings())


def _is_unidentified(element: Element) -> bool:
    if element.role is Role.FIXTURE:
        given = element.inputs
        is_stated = given.role or given.design_flow_cold is not None or given.design_flow_hot is not None
        return not (element.fixture or element.is_pipe or is_stated)
    return element.role is Role.UNKNOWN


def _role_in_line(element: Element, neighbours: Sequence[Neighbour]) -> Role | None:
    stated = element.inputs.service
    services = {other.service or stated for other, _ in neighbours} | ({stated} if stated else set())
    is_unknown = element.role is Role.UNKNOWN
    # Two pipes could as well be a misnamed mixer's, unless the user has stated the service.
    if is_unknown and len(neighbours) > (1 if stated else 2) and len(services) == 1 and services <= POTABLE:
        return Role.FITTING
    if len(neighbours) != 2 or len(element.ports) != 2:
        return None
    named = services - {None}
    if not named <= POTABLE or (Service.COLD in named and len(named) > 1):
        return None
    if sum(other.fixture is not None for other, _ in neighbours) == 1:
        return Role.SHUTOFF_VALVE
    if not is_unknown or _arrive_side_by_side(neighbours):
        return None
    if element.ifc_class == "IfcFlowController":
        return Role.SHUTOFF_VALVE
    start, end = (port.position for port in element.ports)
    if None in services or not (start and end and 0 < math.dist(start, end) <= LONGEST_VALVE):
        return None
    return Role.APPARATUS if Service.COLD in named else Role.SHUTOFF_VALVE


def _arrive_side_by_side(neighbours: Sequence[Neighbour]) -> bool:
    one, other = (outward_direction(*neighbour) for neighbour in neighbours)
    return bool(one and other and dot(one, other) > SIDE_BY_SIDE)
