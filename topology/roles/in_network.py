"""Gives elements the roles that only their place in a network tells."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Kind, Role, Service
from topology.heating import HeatingTopology
from topology.networks import PotableNetwork, Way
from topology.potable import PotableTopology
from topology.remarks import Remarks
from topology.roles.change import taken_for


def with_roles_by_place(model: Model, potable: PotableTopology, heating: HeatingTopology) -> Model:
    """Return the model with those roles, and with a finding where one of them is a guess."""
    elements = [heating.settled.get(index, element) for index, element in enumerate(model.elements)]
    sized = {index for network in potable.networks for index in network.sections.parts.element.tolist()}
    remarks = Remarks(model)
    for index, (role, reason) in {**potable.roles, **dict(_boosters(model, potable.networks))}.items():
        element = model.elements[index]
        kind = Kind.STORAGE if element.role is Role.TANK and role is Role.HEATER else element.kind
        elements[index] = taken_for(element, role, reason, kind)
        # Fixtures and sources have findings of their own.
        if element.role is not Role.HEAT_GENERATOR and role not in (Role.FIXTURE, Role.SOURCE) and index in sized:
            remarks.add("assumed-role", [index], role=role.value)
    return replace(model, elements=tuple(elements), findings=model.findings + remarks.findings())


def _boosters(model: Model, networks: Sequence[PotableNetwork]) -> Iterator[tuple[int, tuple[Role, str]]]:
    for network in networks:
        parts = network.sections.parts
        for part in np.flatnonzero(parts.way == Way.THROUGH).tolist():
            element = model.elements[parts.element[part]]
            if element.role is Role.PUMP and network.sections.services[parts.section[part]] is Service.COLD:
                yield int(parts.element[part]), (Role.BOOSTER, "a pump in a cold-water pipe")
