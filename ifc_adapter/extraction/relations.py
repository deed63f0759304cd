"""A file's relations as plain look-ups by entity number, each relation read once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ifc_adapter.bulk import Index, Numbers, grouped, ranges
from ifc_adapter.extraction.entities import Entity, attribute, members

TYPE_SETS = 5
"""The index of a type object's own property sets."""

Links = dict[int, tuple[int, ...]]


@dataclass(frozen=True, slots=True)
class Wiring:
    """Ports by their owners, and the connected pairs. `damaged` holds what is at the sound end of a broken link."""

    ports_of: Links
    pairs: list[list[int]]
    damaged: set[int]
    hosts: Links
    """What each nested element, other than a port, is nested in."""


def read_wiring(index: Index) -> Wiring:
    """Return the ports of a file, by whichever relation they hang on their elements."""
    damaged: set[int] = set()
    all_ports = index.numbers("IfcDistributionPort")
    nested = _pairs(index, "IfcRelNests", 5, 4, damaged if all_ports.size else set())
    hosts = grouped(*nested[:, ~np.isin(nested[0], all_ports)])
    if not all_ports.size:
        return Wiring({}, [], damaged, hosts)
    claims = np.hstack([_pairs(index, "IfcRelConnectsPortToElement", 4, 5, damaged), nested])
    claimed, claimants = claims[:, np.isin(claims[0], all_ports)]
    # The first to claim a port owns it.
    ports, firsts, which = np.unique(claimed, return_index=True, return_inverse=True)
    owners = claimants[firsts]
    is_disputed = claimants != owners[which]
    damaged.update(claimants[is_disputed].tolist(), owners[which[is_disputed]].tolist())
    connections = index.table_of("IfcRelConnectsPorts")
    pairs = np.column_stack([connections.reference(4), connections.reference(5)])
    is_owned = np.isin(pairs, ports)
    is_whole = is_owned[:, 0] & is_owned[:, 1]
    damaged.update(owners[np.searchsorted(ports, pairs[is_owned & ~is_whole[:, None]])].tolist())
    firsts.sort()
    return Wiring(grouped(claimants[firsts], claimed[firsts]), pairs[is_whole].tolist(), damaged, hosts)


@dataclass(frozen=True, slots=True)
class Relations:
    """By the number of an element, a port, a type, a group or a place. `damaged` is as in `Wiring`."""

    types: Links
    sets: Links
    groups: Links
    containers: Links
    references: Links
    materials: Links
    coverings: Links
    wholes: Links
    damaged: set[int]


def read_relations(index: Index) -> Relations:
    damaged: set[int] = set()

    def links(ifc_class: str, own: int, other: int) -> Links:
        return grouped(*_pairs(index, ifc_class, own, other, damaged))

    types = index.table_of("IfcTypeObject")
    rows, type_sets = types.references(TYPE_SETS)
    sets = np.hstack([[types.numbers[rows], type_sets], _pairs(index, "IfcRelDefinesByProperties", 4, 5, damaged)])
    return Relations(
        links("IfcRelDefinesByType", 4, 5),
        grouped(*sets),
        links("IfcRelAssignsToGroup", 4, 6),
        links("IfcRelContainedInSpatialStructure", 4, 5),
        links("IfcRelReferencedInSpatialStructure", 4, 5),
        links("IfcRelAssociatesMaterial", 4, 5),
        links("IfcRelCoversBldgElements", 4, 5),
        links("IfcRelAggregates", 5, 4),
        damaged,
    )


def related(file: Entity, entity: Entity, ifc_class: str, own: int, other: int) -> Iterator[Entity]:
    """Yield attribute `other` of each relation of `ifc_class` that has `entity` in attribute `own`."""
    for relation in file.get_inverse(entity):
        if relation.is_a(ifc_class) and entity.id() in (each.id() for each in members(attribute(relation, own))):
            yield from members(attribute(relation, other))


def _pairs(index: Index, ifc_class: str, own: int, other: int, damaged: set[int]) -> Numbers:
    """Return two rows: each entity in attribute `own` of a relation, beside each in its attribute `other`."""
    table = index.table_of(ifc_class)
    (own_rows, owns), (other_rows, others) = table.references(own), table.references(other)
    own_counts, other_counts = (np.bincount(rows, minlength=len(table.numbers)) for rows in (own_rows, other_rows))
    counts = other_counts[own_rows]
    damaged.update(owns[counts == 0].tolist(), others[own_counts[other_rows] == 0].tolist())
    starts = (np.cumsum(other_counts) - other_counts)[own_rows]
    return np.stack([np.repeat(owns, counts), others[ranges(starts, counts)]])
