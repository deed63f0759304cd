"""Our property sets as lines of IFC text.

ifcopenshell takes about a millisecond to create an element's entities, which is a hundred times as long.
"""

import base64
import hashlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

import ifcopenshell
import numpy as np
from numpy.typing import NDArray

from findings import OutputError
from ifc_adapter.intake.step import quote
from ifc_adapter.units import Quantity, read_units
from sizing.properties import ElementTable, Measure, Property
from writeback.ifc.values import (
    ID_PREFIX,
    RESULT_SET,
    RUN_SET,
    SIMULATION_SET,
    number_values,
    quantity_of,
    run_values,
    text_value,
)
from writeback.run import Run

BLOCK_ELEMENTS = 5000
HIGHEST_NUMBER = 2**31 - 1
"""Of an entity, in ifcopenshell and most other readers."""

_SI_NAMES = {
    Quantity.LENGTH: "METRE",
    Quantity.AREA: "SQUARE_METRE",
    Quantity.VOLUME: "CUBIC_METRE",
    Quantity.TIME: "SECOND",
    Quantity.PRESSURE: "PASCAL",
    Quantity.POWER: "WATT",
    Quantity.TEMPERATURE: "DEGREE_CELSIUS",
}


class Entities:
    """Numbers and writes the new entities of one file. Elements share equal properties, but never a set."""

    def __init__(self, file: ifcopenshell.file, first_number: int, taken_ids: Collection[str | None]) -> None:
        self._file = file
        self._units = read_units(file)
        self._next = first_number
        self._taken_ids = taken_ids
        self._own_units: dict[Quantity, str] = {}
        self._pending: list[str] = []
        self._owner = "$"

    def blocks(self, run: Run, file_index: int) -> Iterator[list[str]]:
        """Yield the lines, some thousands at a time. An entity comes after those that it refers to."""
        project = min(self._file.by_type("IfcProject"), key=lambda entity: entity.id(), default=None)
        if self._file.schema == "IFC2X3":
            self._owner = self._owner_history(project, run.version)
        elements = run.model.elements
        in_file = np.array([element.file == file_index and element.entity_id > 0 for element in elements], dtype=bool)
        for name, table in ((RESULT_SET, run.results), (SIMULATION_SET, run.simulation)):
            if table is not None:
                yield from self._table(name, table, run, in_file)
        if project is not None:
            properties = [self._add(_property(key, value, "$")) for key, value in run_values(run).items()]
            self._add_sets(RUN_SET, [str(project[0])], [project.id()], [",".join(properties)])
        yield self._take()

    def _table(self, name: str, table: ElementTable, run: Run, in_file: NDArray[np.bool_]) -> Iterator[list[str]]:
        references = np.full((table.size, len(table.columns)), "", dtype=object)
        has_set = np.zeros(table.size, dtype=bool)
        for position, (prop, column) in enumerate(table.columns.items()):
            rows = np.flatnonzero(table.known(prop) & in_file)
            if rows.size:
                has_set[rows] = True
                references[rows, position] = self._add_properties(prop, column[rows])
                yield self._take()
        rows = np.flatnonzero(has_set)
        for start in range(0, rows.size, BLOCK_ELEMENTS):
            block = rows[start : start + BLOCK_ELEMENTS]
            elements = [run.model.elements[row] for row in block.tolist()]
            members = ["".join(row)[1:] for row in references[block].tolist()]
            self._add_sets(name, [e.global_id for e in elements], [e.entity_id for e in elements], members)
            yield self._take()

    def _add_properties(self, prop: Property, values: NDArray[Any]) -> NDArray[np.object_]:
        """Return ",#12" for each value."""
        unit = "$"
        if prop.measure is Measure.TEXT:
            places: dict[str, int] = {}
            inverse = np.array([places.setdefault(text, len(places)) for text in values.tolist()])
            typed = [text_value(str(text)) for text in places]
        else:
            distinct, inverse = np.unique(values, return_inverse=True)
            quantity = quantity_of(prop)
            if quantity is not None and quantity in self._units.declared:
                distinct = self._units.declared[quantity].from_si(distinct)
            elif quantity is not None:
                unit = self._own_unit(quantity)
            typed = number_values(prop, distinct.tolist())
        before, after = _property(prop.key, "\0", unit).split("\0")
        # Numbers that differ only beyond the written digits share an entity too.
        numbers = {value: number for number, value in enumerate(dict.fromkeys(typed), self._next)}
        self._next += len(numbers)
        self._pending += [f"#{number}={before}{value}{after};" for value, number in numbers.items()]
        references: NDArray[np.object_] = np.array([f",#{numbers[value]}" for value in typed], dtype=object)[inverse]
        return references

    def _add_sets(self, name: str, keys: Sequence[str], objects: Iterable[int], members: Iterable[str]) -> None:
        ids = self._global_ids(name, keys)
        numbers = range(self._next, self._next + 2 * len(keys), 2)
        self._next = numbers.stop
        owner, add = self._owner, self._pending.append
        for number, set_id, link_id, target, listed in zip(numbers, ids[::2], ids[1::2], objects, members, strict=True):
            add(f"#{number}=IFCPROPERTYSET('{set_id}',{owner},'{name}',$,({listed}));")
            add(f"#{number + 1}=IFCRELDEFINESBYPROPERTIES('{link_id}',{owner},$,$,(#{target}),#{number});")

    def _global_ids(self, name: str, keys: Sequence[str]) -> list[str]:
        """Return two ids a key. A set that a user has renamed keeps its id, so the new one gets another."""
        ids = hashed_ids(name, keys)
        for index in {index // 2 for index, global_id in enumerate(ids) if global_id in self._taken_ids}:
            while ids[2 * index] in self._taken_ids or ids[2 * index + 1] in self._taken_ids:
                ids[2 * index : 2 * index + 2] = hashed_ids(name, [ids[2 * index]])
        return ids

    def _own_unit(self, quantity: Quantity) -> str:
        if quantity not in self._own_units:
            if quantity in _SI_NAMES:
                unit = f"IFCSIUNIT(*,.{quantity.unit_type}.,$,.{_SI_NAMES[quantity]}.)"
            else:
                metres, _, seconds, _ = quantity.dimension
                length = self._add(f"IFCDERIVEDUNITELEMENT({self._own_unit(Quantity.LENGTH)},{metres})")
                time = self._add(f"IFCDERIVEDUNITELEMENT({self._own_unit(Quantity.TIME)},{seconds})")
                unnamed = ",$" if self._file.schema == "IFC4X3" else ""
                unit = f"IFCDERIVEDUNIT(({length},{time}),.{quantity.unit_type}.,${unnamed})"
            self._own_units[quantity] = self._add(unit)
        return self._own_units[quantity]

    def _owner_history(self, project: ifcopenshell.entity_instance | None, version: str) -> str:
        """IFC2X3 demands one. One of our own would need a date, so the project's serves where there is one."""
        history = getattr(project, "OwnerHistory", None)
        if isinstance(history, ifcopenshell.entity_instance) and history.is_a("IfcOwnerHistory"):
            return f"#{history.id()}"
        person = self._add("IFCPERSON($,'ifcpipes',$,$,$,$,$,$)")
        organisation = self._add("IFCORGANIZATION($,'ifcpipes',$,$,$)")
        user = self._add(f"IFCPERSONANDORGANIZATION({person},{organisation},$)")
        application = self._add(
            f"IFCAPPLICATION({organisation},{quote(version)},'ifcpipes results','ifcpipes results')"
        )
        return self._add(f"IFCOWNERHISTORY({user},{application},$,.NOCHANGE.,$,$,$,0)")

    def _add(self, entity: str) -> str:
        reference = f"#{self._next}"
        self._next += 1
        self._pending.append(f"{reference}={entity};")
        return reference

    def _take(self) -> list[str]:
        if self._next - 1 > HIGHEST_NUMBER:
            raise OutputError(f"The results would need entity numbers above #{HIGHEST_NUMBER}: export the model anew.")
        lines, self._pending = self._pending, []
        return lines


def _property(key: str, value: str, unit: str) -> str:
    return f"IFCPROPERTYSINGLEVALUE('{key}',$,{value},{unit})"


def hashed_ids(name: str, keys: Sequence[str]) -> list[str]:
    """Return two GlobalIds a key: the prefix, and 108 bits of a hash."""
    digests = [hashlib.blake2s(f"{name} {key}".encode(errors="replace"), digest_size=27).digest() for key in keys]
    digits = base64.b64encode(b"".join(digests), altchars=b"_$").decode()
    return [ID_PREFIX + digits[start : start + 18] for start in range(0, len(digits), 18)]
