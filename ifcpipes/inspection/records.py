"""What an inspection tells of networks, elements, joints and gaps: plain records by GlobalId, in SI."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ifc_adapter.records import Element, Model
from ifc_adapter.shapes import Point, finite
from ifc_adapter.terms import Role
from topology.building import Building
from topology.heating import HeatingNetwork
from topology.joints import Gap
from topology.networks import NONE, PotableNetwork, Sections
from topology.reading import Option, Reading

SOURCE_REASONS = {"tank": "assumed: a tank that nothing feeds", "heater": "assumed: a heater that no inlet leads to"}
OPEN_HEATING_END = "assumed: flow and return end open there"


class RunnerUp(NamedTuple):
    """What something was not taken for, or an end that was not taken for the inlet, with all that was said of it."""

    answer: str
    evidence: str


class Origin(NamedTuple):
    """A source or a heat generator."""

    element: str
    reason: str
    runners_up: tuple[RunnerUp, ...] = ()


class InspectedNetwork(NamedTuple):
    """`consumers` are fixtures, or radiators, floor loops and tank coils. `circulations` counts heaters with one."""

    name: str
    kind: Literal["potable", "heating"]
    sources: tuple[Origin, ...]
    consumers: tuple[str, ...]
    pipe_count: int
    length: float
    circulations: int = 0
    rings: int = 0


class InspectedElement(NamedTuple):
    """`networks` is empty for an element that is in none, and so is not sized."""

    name: str
    type_name: str
    ifc_class: str
    tag: str
    system: str
    storey: str
    is_pipe: bool
    role: str
    kind: str | None
    service: str | None
    fixture: str | None
    role_reason: str
    service_reason: str
    fixture_reason: str
    networks: tuple[str, ...]
    other_roles: tuple[RunnerUp, ...] = ()
    other_services: tuple[RunnerUp, ...] = ()


class InspectedJoint(NamedTuple):
    a: str
    b: str
    via: Literal["port", "geometry"]
    reason: str


class InspectedGap(NamedTuple):
    """An open end of `element`, or with `is_loose` an element that has no joint at all."""

    element: str
    is_loose: bool
    is_inlet: bool
    position: Point | None
    nearest: str | None
    distance: float | None
    cause: str
    reason: str


def networks_of(building: Building) -> tuple[InspectedNetwork, ...]:
    assumed = {
        global_id: Origin(global_id, SOURCE_REASONS.get(found.cause, "assumed"))
        for found in building.findings
        if found.code == "assumed-source"
        for global_id in found.elements
    }
    for reading in (reading for reading in building.readings if reading.topic == "inlet"):
        inlet = reading.taken
        assumed[inlet.answer] = Origin(inlet.answer, f"assumed: {_said(inlet)}", _runners_up(reading))
    elements = building.model.elements
    potable = (_potable(elements, network, assumed) for network in building.potable.networks)
    return (*potable, *(_heating(elements, network) for network in building.heating.networks))


def _runners_up(reading: Reading) -> tuple[RunnerUp, ...]:
    return tuple(RunnerUp(option.answer, _said(option)) for option in reading.runners_up)


def _said(option: Option) -> str:
    return ", ".join(each.says for each in option.evidence)


def _potable(elements: Sequence[Element], network: PotableNetwork, assumed: dict[str, Origin]) -> InspectedNetwork:
    source = elements[network.source]
    origin = assumed.get(source.global_id) or Origin(source.global_id, source.reasons.role)
    fixtures = tuple(dict.fromkeys(elements[draw.fixture].global_id for draw in network.draws))
    count, length = _extent(elements, [network.sections])
    return InspectedNetwork(
        network.name, "potable", (origin,), fixtures, count, length, len(network.loops), len(network.rings)
    )


def _heating(elements: Sequence[Element], network: HeatingNetwork) -> InspectedNetwork:
    origins = dict.fromkeys(
        Origin(element.global_id, OPEN_HEATING_END if is_guess else element.reasons.role)
        for zone in network.zones
        if zone.separator == NONE
        for generator in zone.generators
        for element in [elements[generator.element]]
        for is_guess in [generator.is_open_end and element.inputs.role is None]
    )
    separators = {zone.separator for zone in network.zones}
    consumers = dict.fromkeys(
        elements[consumer.element].global_id
        for zone in network.zones
        for consumer in zone.consumers
        if consumer.element not in separators
    )
    count, length = _extent(elements, [zone.sections for zone in network.zones])
    return InspectedNetwork(network.name, "heating", tuple(origins), tuple(consumers), count, length)


def _extent(elements: Sequence[Element], all_sections: Sequence[Sections]) -> tuple[int, float]:
    """Return the number of pipes, and the length of the centre lines with their fittings."""
    pipes = {at for sections in all_sections for at in sections.parts.element.tolist() if elements[at].is_pipe}
    lengths = (length for sections in all_sections for length in sections.parts.length.tolist())
    return len(pipes), sum(filter(math.isfinite, lengths))


def elements_of(building: Building) -> dict[str, InspectedElement]:
    elements = building.model.elements
    networks: list[tuple[str, ...]] = [()] * len(elements)
    for index, name, _ in building.members():
        if name not in networks[index]:
            networks[index] += (name,)
    return {element.global_id: _element(building, index, networks[index]) for index, element in enumerate(elements)}


def _element(building: Building, index: int, networks: tuple[str, ...]) -> InspectedElement:
    model, role, service = building.model, building.role_of(index), building.service_of(index)
    element = model.elements[index]
    return InspectedElement(
        name=element.name,
        type_name=element.type_name,
        ifc_class=element.ifc_class,
        tag=element.tag,
        system=element.system,
        storey="" if element.storey is None else model.storeys[element.storey].name,
        is_pipe=element.is_pipe,
        role=role.taken.answer,
        kind=element.kind and element.kind.value,
        service=service.taken.answer or None,
        fixture=element.fixture if element.role is Role.FIXTURE else None,
        role_reason=role.taken.reason,
        service_reason=service.taken.reason,
        fixture_reason=element.reasons.fixture,
        networks=networks,
        other_roles=_runners_up(role),
        other_services=_runners_up(service),
    )


def joints_of(model: Model) -> tuple[InspectedJoint, ...]:
    ids = [element.global_id for element in model.elements]
    return tuple(InspectedJoint(ids[joint.a], ids[joint.b], joint.via, joint.reason) for joint in model.joints)


def gaps_of(building: Building, gaps: Sequence[Gap]) -> tuple[InspectedGap, ...]:
    elements, inlets = building.model.elements, building.inlets()
    return tuple(
        InspectedGap(
            element=elements[gap.element].global_id,
            is_loose=gap.port is None,
            is_inlet=gap.element in inlets and not elements[gap.element].is_open_tank,
            position=finite(gap.position),
            nearest=None if gap.nearest is None else elements[gap.nearest].global_id,
            distance=gap.distance,
            cause=gap.cause,
            reason=gap.reason,
        )
        for gap in gaps
    )
