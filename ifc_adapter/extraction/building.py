"""Makes one building of the drafts of several files."""

import math
from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter

from ifc_adapter.extraction.absorbing import role_of
from ifc_adapter.extraction.drafts import Draft, Place, PortDraft
from ifc_adapter.extraction.input_sets import Stated
from ifc_adapter.extraction.one_file import FileReader
from ifc_adapter.shapes import Point
from ifc_adapter.terms import HEATING, Role

SCREED = 0.15  # m by which a floor loop may lie below its room
WIDEST_FLOOR_PIPE = 0.026  # m
SAME_PLACE = 0.05
"""In m: two exports of one element may differ by rounding, or by a small move between them."""
SAME_STOREY, SAME_ROOM = 1.0, 2.0


def merge_elements(readers: Sequence[FileReader]) -> tuple[list[Draft], list[list[Draft]]]:
    """Return every element once, sorted by an id that is now unique, and the sets of those that shared one."""
    by_id: dict[str, list[Draft]] = defaultdict(list)
    for file, reader in enumerate(readers):
        for draft in reader.drafts:
            draft.file = file
            by_id[draft.global_id].append(draft)
    drafts, duplicates = [], []
    for global_id, alike in by_id.items():
        if len(alike) > 1 or not global_id:
            alike = _distinct(sorted(alike, key=_order))
            for number, draft in enumerate(alike, 1):
                draft.global_id = global_id if global_id and number == 1 else f"{global_id}~{number}"
            if global_id and len(alike) > 1:
                duplicates.append(alike)
        drafts += alike
    drafts.sort(key=attrgetter("global_id"))
    return drafts, sorted(duplicates, key=lambda alike: alike[0].global_id)


def _order(draft: Draft) -> tuple[object, ...]:
    position = tuple(round(each, 4) for each in draft.position or ())
    return draft.file, position, draft.name, draft.tag, sorted(port.global_id for port in draft.ports)


def _distinct(alike: Sequence[Draft]) -> list[Draft]:
    """Return the drafts with one GlobalId, but for those that are another file's copy."""
    kept: list[Draft] = []
    taken: set[tuple[int, int]] = set()
    of_earlier_files = 0
    for draft in alike:
        if kept and kept[-1].file != draft.file:
            of_earlier_files = len(kept)
        free = (at for at in range(of_earlier_files) if (at, draft.file) not in taken)
        at = next((at for at in free if _is_same_element(kept[at], draft)), None)
        if at is None:
            kept.append(draft)
        else:
            taken.add((at, draft.file))
            kept[at] = _merged(kept[at], draft)
    return kept


def _is_same_element(a: Draft, b: Draft) -> bool:
    """Some exporters put every pipe's origin at the project's, so only its axis tells where it is."""
    if a.axis and b.axis:
        return any(_is_same_place(here, there) for here in (a.axis[0], a.axis[-1]) for there in (b.axis[0], b.axis[-1]))
    return _is_same_place(a.position, b.position)


def _is_same_place(a: Point | None, b: Point | None) -> bool:
    return a is None or b is None or math.dist(a, b) <= SAME_PLACE


def _merged(first: Draft, second: Draft) -> Draft:
    """Return the fuller of two copies, with the connections, the place and the inputs of the other too."""
    kept, other = (second, first) if len(second.ports) > len(first.ports) else (first, second)
    for port in other.ports:
        twin = _twin(port, kept.ports)
        if twin is None:
            port.owner = kept
            kept.ports.append(port)
            continue
        twin.peers += port.peers
        for peer in port.peers:
            peer.peers = tuple(twin if each is port else each for each in peer.peers)
    kept.space, kept.storey = kept.space or other.space, kept.storey or other.storey
    kept.systems = kept.systems or other.systems
    kept.stated = kept.stated._replace(
        values={**other.stated.values, **kept.stated.values}, problems=kept.stated.problems + other.stated.problems
    )
    kept.ruled = {**other.ruled, **kept.ruled}
    return kept


def _twin(port: PortDraft, ports: Sequence[PortDraft]) -> PortDraft | None:
    """Return the same port in another export, which may have given it a new GlobalId."""
    for other in ports:
        if other.global_id == port.global_id:
            return other
    here = port.position
    near = [(math.dist(here, other.position), at) for at, other in enumerate(ports) if here and other.position]
    return ports[min(near)[1]] if near and min(near)[0] <= SAME_PLACE else None


def locate_by_position(readers: Sequence[FileReader], drafts: Sequence[Draft], fixtures: bool) -> None:
    """Put into the space that they lie in: fixtures if asked, radiators and floor loops, and all if it has inputs."""
    for reader in readers:
        spaces = sorted(reader.places.spaces.values(), key=attrgetter("global_id"))
        speaking = [space for space in spaces if space.stated.values or space.stated.problems or space.ruled]
        if spaces and fixtures:
            _put(readers, reader, [draft for draft in drafts if draft.space is None and _may_be_fixture(draft)], spaces)
        if heated := [space for space in spaces if space.heat_loss or space.floor_area]:
            _put(readers, reader, [draft for draft in drafts if draft.space is None and _lacks_a_load(draft)], heated)
        if speaking:
            _put(readers, reader, [draft for draft in drafts if draft.space is None], speaking)
        if heated or speaking:
            loops = [draft for draft in drafts if draft.space is None and _may_be_floor_loop(draft)]
            _put(readers, reader, loops, list(dict.fromkeys((*heated, *speaking))), lift=SCREED)


def _may_be_fixture(draft: Draft) -> bool:
    return role_of(draft) in (Role.FIXTURE, Role.UNKNOWN)


def _lacks_a_load(draft: Draft) -> bool:
    """Tell whether a radiator's load must come from its room: it states none, or only its catalogue rating."""
    if role_of(draft) is not Role.RADIATOR or draft.direct("heat_load") is not None:
        return False
    return draft.modelled.values.heat_output in (None, draft.modelled.values.rated_output)


def _may_be_floor_loop(draft: Draft) -> bool:
    is_level = bool(draft.axis) and abs(draft.axis[0][2] - draft.axis[-1][2]) < SAME_PLACE
    drawn = draft.modelled.outer_diameter or draft.modelled.profile_diameter or 0.0
    return is_level and drawn <= WIDEST_FLOOR_PIPE and bool(draft.services & HEATING)


def _put(
    readers: Sequence[FileReader],
    owner: FileReader,
    drafts: Sequence[Draft],
    spaces: Sequence[Place],
    lift: float = 0.0,
) -> None:
    points = [_middle(draft) for draft in drafts]
    for file, reader in enumerate(readers):
        asked = [at for at, draft in enumerate(drafts) if draft.file == file and points[at] is None]
        for at, body in zip(asked, reader.geometry.bodies([drafts[at].number for at in asked]), strict=True):
            points[at] = body.box.centre if body else drafts[at].position
    points = [point and (point[0], point[1], point[2] + lift) for point in points]
    holders = owner.geometry.spaces_holding([space.number for space in spaces], points)
    for draft, holder in zip(drafts, holders, strict=True):
        if holder is not None:
            draft.space = spaces[holder]
            draft.storey = draft.storey or draft.space.storey


def _middle(draft: Draft) -> Point | None:
    """Return a point inside an element, or None if only its body can tell: its origin may lie in the wall behind it."""
    if not draft.axis:
        if (
            _may_be_fixture(draft)
            or _lacks_a_load(draft)
            or not (ends := [port.position for port in draft.ports if port.position])
        ):
            return None
        x, y, z = (sum(each) / len(ends) for each in zip(*ends, strict=True))
        return x, y, z
    a, b = draft.axis[(len(draft.axis) - 1) // 2], draft.axis[len(draft.axis) // 2]
    return (a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2


def merge_places(readers: Sequence[FileReader], drafts: Sequence[Draft]) -> tuple[list[Place], list[Place]]:
    """Return the storeys from the lowest up and the spaces by GlobalId, each once, and point `drafts` at those."""
    same: dict[Place | None, Place] = {}
    storeys: list[Place] = []
    spaces: list[Place] = []
    for file, reader in enumerate(readers):
        # Each trade's file has its own copy of a storey, often with another GlobalId.
        earlier = {(storey.name, round(storey.elevation, 2)): storey for storey in storeys}
        by_id = {place.global_id: place for place in (*storeys, *spaces)}
        for storey in reader.places.storeys.values():
            twin = by_id.get(storey.global_id)
            twin = twin if twin and abs(twin.elevation - storey.elevation) < SAME_STOREY else None
            twin = twin or earlier.get((storey.name, round(storey.elevation, 2)))
            same[storey] = _kept(storey, twin, storeys)
        for space in reader.places.spaces.values():
            twin = by_id.get(space.global_id)
            if twin and twin.position and space.position and math.dist(twin.position, space.position) > SAME_ROOM:
                twin, space.global_id = None, f"{space.global_id}~{file + 1}"
            same[space] = _kept(space, twin, spaces)
    for draft in drafts:
        draft.space, draft.storey = same.get(draft.space), same.get(draft.storey)
    storeys.sort(key=lambda storey: (round(storey.elevation, 4), storey.name, storey.global_id))
    return storeys, sorted(spaces, key=attrgetter("global_id", "name"))


def _kept(place: Place, twin: Place | None, kept: list[Place]) -> Place:
    if twin is None:
        kept.append(place)
        return place
    values = {**place.stated.values, **twin.stated.values}
    twin.stated = Stated(values, twin.stated.problems + place.stated.problems)
    twin.ruled = {**place.ruled, **twin.ruled}
    twin.heat_loss, twin.floor_area = twin.heat_loss or place.heat_loss, twin.floor_area or place.floor_area
    twin.temperature = twin.temperature or place.temperature
    return twin
