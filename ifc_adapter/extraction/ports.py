"""Gives the drafts of one file their ports, and connects those as the file states."""

from collections.abc import Callable, Sequence
from typing import cast

from ifc_adapter.bulk import Index
from ifc_adapter.extraction.drafts import Draft, PortDraft, System
from ifc_adapter.extraction.entities import GLOBAL_ID
from ifc_adapter.extraction.relations import Wiring
from ifc_adapter.geometry import Geometry
from ifc_adapter.terms import Flow

FLOW_DIRECTION, PORT_TYPES = 7, (8, 9)
"""IFC2X3 has no types of ports."""
_FLOWS = {"SINK": Flow.IN, "SOURCE": Flow.OUT}


def add_ports(
    drafts: Sequence[Draft],
    index: Index,
    wiring: Wiring,
    geometry: Geometry,
    systems_of: Callable[[int], tuple[System, ...]],
) -> list[PortDraft]:
    """Return all the ports that were added."""
    numbers = [number for draft in drafts for number in wiring.ports_of.get(draft.number, ())]
    owners = [draft for draft in drafts for _ in wiring.ports_of.get(draft.number, ())]
    table, is_old = index.table(numbers), index.file.schema_identifier == "IFC2X3"
    geometry.take_note(table)
    columns = [table.texts(GLOBAL_ID), table.texts(FLOW_DIRECTION)]
    columns += [[""] * len(numbers) if is_old else table.texts(at) for at in PORT_TYPES]
    for column in columns:
        for at in [at for at, value in enumerate(column) if value is None] if None in column else ():
            column[at], owners[at].is_damaged = "", True
    global_ids, directions, media, system_types = cast(list[list[str]], columns)
    unknown = Flow.UNKNOWN
    flows = [_FLOWS.get(direction, unknown) for direction in directions]
    ports = list(map(PortDraft, numbers, global_ids, flows, media, system_types, map(systems_of, numbers), owners))
    for port in ports:
        port.owner.ports.append(port)
    by_number = dict(zip(numbers, ports, strict=True))
    for first, second in wiring.pairs:
        a, b = by_number.get(first), by_number.get(second)
        if a and b:
            a.peers += (b,)
            b.peers += (a,)
        elif alone := a or b:
            alone.owner.is_damaged = True
    return ports
