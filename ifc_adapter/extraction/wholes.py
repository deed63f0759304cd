"""Makes one element of a whole and its parts: a basin and its tap, or an element and the parts that show it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from ifc_adapter.classification.vocabulary import GENERIC
from ifc_adapter.extraction.absorbing import detach, fixture_of, is_joined, learn_from, may_be_one_fixture, role_of
from ifc_adapter.extraction.drafts import Draft
from ifc_adapter.geometry import Geometry
from ifc_adapter.terms import Kind, Role, Service


def as_wholes(
    drafts: Sequence[Draft], wholes: Mapping[int, tuple[int, ...]], geometry: Geometry
) -> tuple[list[Draft], list[list[Draft]]]:
    """Return `drafts` with each thing once, and the sets that were one thing, each with the kept one first.

    `wholes` gives what each entity is aggregated or nested in.
    """
    by_number = {draft.number: draft for draft in drafts} if wholes else {}
    members: dict[Draft, list[int]] = defaultdict(list)
    for number in sorted(wholes):
        if whole := next(filter(None, map(by_number.get, wholes_above(number, wholes))), None):
            members[whole].append(number)
    groups: list[list[Draft]] = []
    gone: set[Draft] = set()
    geometry.read_ahead([number for whole, parts in members.items() for number in (whole.number, *parts)])
    # The innermost first, so that a part has all of its own parts when its turn comes.
    for whole in sorted(members, key=lambda whole: -len(list(wholes_above(whole.number, wholes)))):
        parts = [by_number[number] for number in members[whole] if number in by_number]
        parts = [part for part in parts if part not in gone and role_of(part) is not Role.IGNORE]
        is_drawn = geometry.is_drawn(whole.number)
        if _is_only_a_heading(whole, parts, is_drawn):
            for part in parts:
                if role_of(whole) is Role.FIXTURE and _is_fixture_part(part) and may_be_one_fixture(part, whole):
                    learn_from(part, whole)
            gone.add(whole)
            continue
        own = [part for part in parts if _belongs_to(part, whole)]
        for part in own:
            _absorb(whole, part)
        gone.update(own)
        groups += [[whole, *own]] if any(role_of(part) is Role.FIXTURE for part in own) else []
        shapes = [] if is_drawn else [number for number in members[whole] if number not in by_number]
        if not (whole.is_pipe and is_drawn):
            geometry.adopt(whole.number, [*shapes, *(part.number for part in own)])
    detach(gone)
    return [draft for draft in drafts if draft not in gone], groups


def wholes_above(part: int, wholes: Mapping[int, tuple[int, ...]]) -> Iterator[int]:
    """Yield what `part` is a part of, and so on upwards."""
    seen = {part}
    while part in wholes and (part := min(wholes[part])) not in seen:
        seen.add(part)
        yield part


def _is_only_a_heading(whole: Draft, parts: Sequence[Draft], is_drawn: bool) -> bool:
    """Tell whether the parts are the pipework: a bathroom's fixtures, a trough's taps, a pump group's valves."""
    if not parts or (_is_supplied(whole) if role_of(whole) is Role.FIXTURE else is_joined(whole)):
        return False
    fixtures = [part for part in parts if role_of(part) is Role.FIXTURE]
    if role_of(whole) in (Role.FIXTURE, Role.UNKNOWN) and fixtures:
        return any(_are_two(a, b) for a, b in combinations(fixtures, 2))
    if is_drawn or whole.ports:
        return False
    roles = {role_of(part) for part in parts} - {Role.UNKNOWN}
    if whole.is_pipe or role_of(whole) is Role.UNKNOWN:
        return bool(roles)
    return sum(role_of(part) is role_of(whole) and bool(part.ports) for part in parts) > 1


def _are_two(a: Draft, b: Draft) -> bool:
    """A cold and a hot tap make one fixture; two mixers, two bowls, or two taps on one service do not."""
    if not may_be_one_fixture(a, b):
        return True
    if _is_supplied(a) and _is_supplied(b):
        return not _supplies(a).isdisjoint(_supplies(b))
    if a.verdict.thing.kind is not b.verdict.thing.kind or is_joined(a) or is_joined(b):
        return False
    return a.verdict.thing.kind is Kind.TAP or fixture_of(a) == fixture_of(b) == "washbasin"


def _supplies(draft: Draft) -> set[Service | None]:
    return {peer.owner.carried.service for port in draft.ports for peer in port.peers} - {Service.DRAIN}


def _is_supplied(draft: Draft) -> bool:
    return bool(_supplies(draft))


def _is_fixture_part(part: Draft) -> bool:
    thing = part.verdict.thing
    is_tap = thing.group == "valve" and thing.rank <= GENERIC and "fixture" in thing.yields_to
    return role_of(part) in (Role.FIXTURE, Role.UNKNOWN) or is_tap


def _belongs_to(part: Draft, whole: Draft) -> bool:
    if any(peer.owner is whole for port in part.ports for peer in port.peers) or "role" in part.ruled:
        return False
    role = role_of(whole)
    if Role.FIXTURE in (role, role_of(part)) and role in (Role.FIXTURE, Role.UNKNOWN):
        return (
            _is_fixture_part(part) and may_be_one_fixture(part, whole) and not (_is_supplied(part) and _is_fed(whole))
        )
    return role_of(part) in (role, Role.UNKNOWN) and not (part.ports and (whole.ports or whole.is_pipe))


def _is_fed(whole: Draft) -> bool:
    """A basin with a cold and a hot tap, each on a port of its own, is still one fixture."""
    return sum(peer.owner.carried.service is not Service.DRAIN for port in whole.ports for peer in port.peers) > 1


def _absorb(whole: Draft, part: Draft) -> None:
    learn_from(whole, part)
    if is_joined(part) or not whole.ports:
        if is_joined(part):
            whole.ports = [port for port in whole.ports if port.peers or port.carried.service is Service.DRAIN]
        for port in part.ports:
            port.owner = whole
        whole.ports, part.ports = whole.ports + part.ports, []
    whole.services |= part.services
    whole.systems = whole.systems or part.systems
