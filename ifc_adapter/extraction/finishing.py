"""Turns drafts into the frozen records."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from ifc_adapter.classification.vocabulary import GENERIC, WEAK, Thing
from ifc_adapter.extraction.drafts import Draft, Place, PortDraft
from ifc_adapter.extraction.inheritance import InputResolver, stated_role
from ifc_adapter.input_table import INLINE_ROLES
from ifc_adapter.inputs import Inputs
from ifc_adapter.model_values import AS_INPUTS, ModelValues
from ifc_adapter.records import Element, Joint, Port, Reasons
from ifc_adapter.terms import HEATERS, Kind, Role, Service

MOST_PORTS_COMPARED = 64
_LOSSES = ("kvs", "rated_pressure_loss", "rated_flow", "zeta")
_TAP_SIZE = re.compile(r'DN ?(20|25)(?!\d)|(?<![\d/] )(?<![\d/])(3/4|1) ?(?:"|zoll)', re.IGNORECASE)
_LARGER_TAPS = {"20": "tap_dn20", "3/4": "tap_dn20", "25": "tap_dn25", "1": "tap_dn25"}


def finish(draft: Draft, resolver: InputResolver, places: Mapping[Place | None, int], keep_existing: bool) -> Element:
    """Return the record of `draft`, in which the user's inputs go before what the model says."""
    thing, reason = draft.verdict.thing, draft.verdict.reason
    role, kind, role_reason = thing.role, thing.kind, reason
    if stated := stated_role(draft):
        role, role_reason = stated[0], f"input {stated[1]}"
        if role is not thing.role:
            kind = Kind.TAP if role is Role.FIXTURE and thing.group == "valve" else _kind_kept(kind, role)
    inputs = resolver.inputs(draft, role)
    modelled = draft.modelled
    if modelled.values and not draft.is_pipe:
        inputs, values = _with_model_values(inputs, modelled.values)
        modelled = modelled._replace(values=values)
    is_ours = draft.carried.service not in (Service.DRAIN, Service.OTHER)
    if keep_existing and modelled.is_existing and is_ours and inputs.lock_diameter is None:
        inputs = _locked(inputs, modelled.material)
    if inputs.role is Role.IGNORE:
        role, role_reason = Role.IGNORE, "input Role"
    fixture, fixture_reason = _fixture(draft, inputs) if role in (Role.FIXTURE, Role.UNKNOWN) else (None, "")
    service, service_reason = draft.carried.service, draft.carried.reason
    if inputs.service:
        service, service_reason = inputs.service, "input Service"
    return Element(
        draft.global_id,
        role,
        draft.is_pipe,
        _ports(draft, inputs.service if draft.is_pipe or role in INLINE_ROLES else None),
        inputs.kind or kind,
        service,
        fixture,
        inputs,
        modelled,
        draft.position,
        draft.axis,
        name=draft.name,
        type_name=draft.type.name,
        tag=draft.tag,
        ifc_class=draft.ifc_class.name,
        system=", ".join([system.name for system in draft.systems if system.name and not system.is_mere_group]),
        storey=places.get(draft.storey),
        space=places.get(draft.space),
        reasons=Reasons(role_reason, service_reason, fixture_reason),
        file=draft.file,
        entity_id=draft.number,
        is_vague=not stated
        and ((draft.verdict.has_more_in_it and role is not Role.FIXTURE) or thing.rank <= _vague_up_to(thing)),
    )


def joints(drafts: Sequence[Draft]) -> tuple[Joint, ...]:
    """Return each stated connection between finished elements once, the lower element first."""
    found = [
        Joint(draft.index, port.index, peer.owner.index, peer.index)
        for draft in drafts
        for port in draft.ports
        for peer in port.peers
        if peer.index >= 0 and peer.owner.index > draft.index
    ]
    return tuple(sorted(dict.fromkeys(found)))


def _vague_up_to(thing: Thing) -> int:
    """A general word says enough of a fitting, and too little of a valve."""
    return WEAK if thing.kind or thing.role is Role.FITTING else GENERIC


def _with_model_values(inputs: Inputs, values: ModelValues) -> tuple[Inputs, ModelValues]:
    """Let the model's values stand in for the inputs that the user has not given, and drop the others."""
    outweighed = ["outlet_pressure"] if inputs.outlet_pressure is not None else []
    if any(getattr(inputs, name) is not None for name in (*_LOSSES, "fixed_pressure_loss", "product")):
        outweighed += _LOSSES
    values = values._replace(**dict.fromkeys(outweighed))
    taken: dict[str, Any] = {name: stated.value for name, stated in values.given() if name in AS_INPUTS}
    return replace(inputs, **taken) if taken else inputs, values


@lru_cache(maxsize=256)
def _locked(inputs: Inputs, material: str | None) -> Inputs:
    """What is built keeps its material too, whatever the settings choose for new pipes."""
    return replace(inputs, lock_diameter=True, material=inputs.material or material)


def _kind_kept(kind: Kind | None, role: Role) -> Kind | None:
    """Return the kind that the name gave, if it still fits the role that the user gave."""
    fits = {Kind.HEAT_EXCHANGER: HEATERS, Kind.INSTANTANEOUS_GAS: HEATERS, Kind.HEAT_PUMP: {Role.HEATER}}
    return kind if kind in fits and role in fits[kind] else None


def _fixture(draft: Draft, inputs: Inputs) -> tuple[str | None, str]:
    if inputs.fixture:
        return inputs.fixture, "input Fixture"
    fixture = draft.verdict.thing.fixture
    if fixture == "tap_dn15" and (size := _TAP_SIZE.search(f"{draft.name}; {draft.type.name}")):
        return _LARGER_TAPS[size[1] or size[2]], f'{draft.verdict.reason}, "{size[0]}"'
    return fixture, draft.verdict.reason if fixture else ""


def _ports(draft: Draft, stated: Service | None) -> tuple[Port, ...]:
    ports = draft.ports
    ports.sort(key=lambda port: (port.global_id, port.position or ()))
    if draft.is_pipe and len(ports) > 2:
        ends = _ends(draft)
        ports.sort(key=lambda port: port not in ends)
    for index, port in enumerate(ports):
        port.index = index
    return tuple([Port(port.position, None if stated else port.carried.service, port.flow) for port in ports])


def _ends(draft: Draft) -> Sequence[PortDraft]:
    """Return the ports of a pipe that are not on its side."""
    placed = [(port.position, port) for port in draft.ports if port.position]
    if len(placed) < 2:
        return ()
    if draft.axis:
        ends = (draft.axis[0], draft.axis[-1])
        return [min(placed, key=lambda each: (round(math.dist(each[0], end), 4), not each[1].peers))[1] for end in ends]
    pairs = itertools.combinations(placed[:MOST_PORTS_COMPARED], 2)
    return [port for _, port in max(pairs, key=lambda pair: round(math.dist(pair[0][0], pair[1][0]), 4))]
