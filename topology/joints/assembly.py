"""The order in which joints are found, the surest first, and the model that results."""

from collections.abc import Collection
from dataclasses import replace

from ifc_adapter.geometry.audit import unsettled, ways
from ifc_adapter.geometry.grid import CrowdedError
from ifc_adapter.records import Joint, Model, Port
from topology.joints import facing, meeting, touching
from topology.joints.doubts import settle
from topology.joints.draft import Doubt, Draft, End
from topology.joints.ends import NOWHERE, anchor
from topology.joints.nearby import join_nearby
from topology.joints.options import JoinOptions
from topology.joints.overrides import Pair, join_as_told, named_pairs
from topology.joints.stated import take_stated
from topology.joints.strays import stray_pipes
from topology.joints.stubs import with_stubs_filled
from topology.joints.taps import with_taps_named
from topology.joints.undrawn import place_branches, portless_end


def joined(model: Model, options: JoinOptions) -> Model:
    told, parted, findings = named_pairs(model.elements, options)
    doubted = unsettled(model) | {index for pair in parted for index in pair}
    doubted.update(index for index, element in enumerate(model.elements) if element.body)

    def worked_out(unnamed: Collection[int]) -> Draft:
        draft = Draft(_without_services(model, unnamed), options, parted)
        _find(draft, take_stated(draft, model.joints, doubted), told)
        place_branches(draft)
        _drop_answered_remarks(draft)
        return draft

    draft = worked_out(())
    if "services-touch" in draft.remarks:
        everything = range(len(model.elements))
        if strays := stray_pipes(model.elements, worked_out(everything).pairs()):
            draft = worked_out(strays)
    if found := [link for link in draft.links if link.via == "geometry" and not link.reason.startswith("the settings")]:
        draft.remark("joined-by-geometry", *(end.element for link in found for end in (link.a, link.b)))
    elements, number = list(model.elements), {}
    for index in draft.ends:
        ends = _final_ends(draft, index)
        number.update({end: at for at, end in enumerate(ends)})
        elements[index] = elements[index]._replace(ports=_ports(draft, index, ends))
    joints = list(draft.kept)
    for a, b, via, reason in draft.links:
        a, b = (a, b) if a.element < b.element else (b, a)
        joints.append(Joint(a.element, number[a], b.element, number[b], via, reason))
    all_findings = (*model.findings, *findings, *draft.findings())
    model = replace(model, elements=tuple(elements), joints=tuple(sorted(joints)), findings=all_findings)
    return with_taps_named(with_stubs_filled(model))


def _without_services(model: Model, indices: Collection[int]) -> Model:
    elements = (
        element._replace(service=None) if at in indices else element for at, element in enumerate(model.elements)
    )
    return replace(model, elements=tuple(elements)) if indices else model


def _find(draft: Draft, doubts: list[Doubt], told: list[Pair]) -> None:
    try:
        pairs, contacts = _find_exact(draft)
    except CrowdedError:
        _give_up(draft)
        pairs, contacts = [], {}
    settle(draft, doubts)
    join_as_told(draft, told)
    try:
        _find_likely(draft, pairs, contacts)
    except CrowdedError:
        _give_up(draft)


def _find_exact(draft: Draft) -> tuple[list[facing.Facing], meeting.Contacts]:
    """Join what is drawn to fit, and return the searches for later use."""
    pairs = facing.facing_pairs(draft, draft.free_ends())
    facing.join_seated(draft, pairs)
    touching.join_in_fittings(draft, is_exact=True)
    touching.join_at_placements(draft, is_exact=True)
    meeting.join_at_points(draft)
    contacts = meeting.contacts(draft)
    meeting.join_sides(draft, contacts, is_exact=True)
    return pairs, contacts


def _find_likely(draft: Draft, pairs: list[facing.Facing], contacts: meeting.Contacts) -> None:
    """These are less sure than the word of the model or of the user."""
    facing.join_across_gaps(draft, pairs)
    touching.join_in_fittings(draft, is_exact=False)
    touching.join_at_placements(draft, is_exact=False)
    meeting.join_overlaps(draft)
    meeting.join_riding_tees(draft, contacts)
    meeting.join_corners(draft)
    touching.join_in_equipment(draft)
    meeting.join_sides(draft, contacts, is_exact=False)
    touching.join_blocks(draft)
    touching.join_valves_on_radiators(draft)
    touching.join_taps(draft)
    join_nearby(draft)


def _give_up(draft: Draft) -> None:
    ends = draft.free_ends()
    for end in ends:
        end.is_tied = True
    draft.remark("ambiguous-joint/piled", *(end.element for end in ends))


def _drop_answered_remarks(draft: Draft) -> None:
    """A refusal is worth a finding only while an end is left open by it."""
    for key in ("ambiguous-joint", "services-touch"):
        if not any(draft.wanting(index) for index in draft.remarks.get(key, ()) if index in draft.ends):
            draft.remarks.pop(key, None)


def _final_ends(draft: Draft, index: int) -> list[End]:
    is_plugged = ways(draft.elements[index]) == 1 and draft.room(index) <= 0
    wanting = [] if is_plugged else draft.wanting(index)
    return [end for end in draft.ends[index] if end.is_joined or end in wanting]


def _ports(draft: Draft, index: int, ends: list[End]) -> tuple[Port, ...]:
    """Return the ports at `ends`, and an open one for each that is missing: a loss must show."""
    element, ports = draft.elements[index], [_port(end) for end in ends]
    expected = 2 if element.is_pipe else min(ways(element) or 0, len(element.ports))
    if len(ports) < expected and index not in draft.complete:
        spot = portless_end(draft, index, ports[0].position if ports else None) or anchor(element)
        ports += [Port(None if spot is NOWHERE else spot)] * (expected - len(ports))
    return tuple(ports)


def _port(end: End) -> Port:
    if end.port is None:
        return Port(None if end.position is NOWHERE else end.position, diameter=end.diameter)
    if end.port.position is NOWHERE:
        return end.port._replace(position=None)
    return end.port if end.port.diameter or not end.diameter else end.port._replace(diameter=end.diameter)
