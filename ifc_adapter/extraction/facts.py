"""What an element's property sets say of it, as the exporter profile directs."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ifc_adapter.bulk import Index, Numbers, Table, distinct, grouped
from ifc_adapter.classification.profiles import Profile, name_key
from ifc_adapter.extraction.entities import CORRUPT, NAME
from ifc_adapter.extraction.values import Value, read_values
from ifc_adapter.input_table import INPUT_SET
from ifc_adapter.units import Units

_CONTENT = {"IfcPropertySet": 4, "IfcElementQuantity": 5}


class Fact(NamedTuple):
    """One property that matters. Facts sort by what they tell, then by their precedence."""

    tells: str
    precedence: int
    is_of_type: bool
    name: str
    set_name: str
    item: int
    """The entity number of the property, or of an equal one. Its values are read only when they are asked for."""

    @property
    def origin(self) -> str:
        return f"{self.set_name}.{self.name}"


Facts = Mapping[str, Sequence[Fact]]
NO_FACTS: Facts = {}


class FactReader:
    """Reads the property sets `sets` of one file, and equal properties once."""

    def __init__(self, index: Index, units: Units, profile: Profile, sets: Iterable[int]) -> None:
        self._index = index
        self._units = units
        self._wanted = profile.wanted()
        self._only_by_name = profile.skip_sets
        self._skipped = (profile.skip_sets - {set_name for set_name, _ in self._wanted}) | {name_key(INPUT_SET)}
        self._key = cache(name_key)
        self._properties: list[list[Fact]] = []
        self._by_set: dict[int, tuple[int, ...]] = {}
        """Places in `_properties`."""
        self._shared: dict[tuple[tuple[int, ...], ...], Facts] = {}
        self._values: dict[int, tuple[Value, ...]] = {}
        self._texts: dict[int, tuple[tuple[str, str], ...]] = {}
        numbers = distinct(np.fromiter(sets, np.int64))
        for ifc_class, content in _CONTENT.items():
            self._read(index.table(numbers[index.are(numbers, ifc_class)]), content)

    def facts(self, sets: Iterable[int], type_sets: tuple[int, ...] = ()) -> Facts:
        """Return the facts in an element's sets and in those of its type, by what they tell."""
        own = self._properties_in(sets)
        facts = self._shared.get((own, type_sets))
        if facts is None:
            listed = [fact for at in own for fact in self._properties[at]]
            for at in self._properties_in(type_sets):
                listed += [fact._replace(is_of_type=True) for fact in self._properties[at]]
            found: dict[str, list[Fact]] = {}
            for fact in sorted(listed):
                found.setdefault(fact.tells, []).append(fact)
            facts = self._shared[own, type_sets] = found
        return facts

    def values(self, fact: Fact) -> tuple[Value, ...]:
        """Return the values of a fact; none if its property is damaged."""
        if fact.item not in self._values:
            try:
                self._values[fact.item] = read_values(self._index.file.by_id(fact.item), self._units)
            except CORRUPT:
                self._values[fact.item] = ()
        return self._values[fact.item]

    def texts(self, facts: Facts, tells: str) -> tuple[tuple[str, str], ...]:
        """Return the texts that tell `tells`, each with the place where it stands."""
        texts: tuple[tuple[str, str], ...] = ()
        for fact in facts.get(tells, ()):
            if fact.item not in self._texts:
                values = [value for value in self.values(fact) if isinstance(value, str)]
                self._texts[fact.item] = tuple((f"property {fact.name}", value) for value in values)
            texts += self._texts[fact.item]
        return texts

    def truth(self, facts: Facts, tells: str) -> bool | None:
        """Return the first yes or no that tells `tells`."""
        values = (value for fact in facts.get(tells, ()) for value in self.values(fact))
        return next((value for value in values if isinstance(value, bool)), None)

    def _properties_in(self, sets: Iterable[int]) -> tuple[int, ...]:
        return sum(filter(None, map(self._by_set.get, sets)), ())

    def _read(self, sets: Table, content: int) -> None:
        """Sort out the properties by their names first, as most tell nothing."""
        set_names, set_codes = _coded(sets.texts(NAME))
        rows, items = sets.references(content)
        is_read = np.array([self._key(name) not in self._skipped for name in set_names], np.bool_)[set_codes[rows]]
        rows, items = rows[is_read], items[is_read]
        numbers, which = np.unique(items, return_inverse=True)
        names, codes = _coded(self._index.table(numbers).texts(0))
        pairs, pair_of = np.unique(set_codes[rows] * len(names) + codes[which], return_inverse=True)
        named = [(names[pair % len(names)], set_names[pair // len(names)]) for pair in pairs.tolist()]
        uses = [self._uses(*pair) for pair in named]
        tells = np.array([bool(each) for each in uses], np.bool_)[pair_of]
        numbers, which = np.unique(items[tells], return_inverse=True)
        equals = self._index.table(numbers).alike()[which]
        properties, property_of = np.unique(equals * len(named) + pair_of[tells], return_inverse=True)
        self._by_set |= grouped(sets.numbers[rows[tells]], property_of + len(self._properties))
        for item, pair in (divmod(each, len(named)) for each in properties.tolist()):
            name, set_name = named[pair]
            self._properties.append([Fact(told, rank, False, name, set_name, item) for told, rank in uses[pair]])

    def _uses(self, name: str, set_name: str) -> list[tuple[str, int]]:
        key = self._key(name)
        anywhere = [] if self._key(set_name) in self._only_by_name else self._wanted.get(("", key), [])
        uses = self._wanted.get((self._key(set_name), key), []) + anywhere
        return list(dict(sorted(uses, reverse=True)).items())


def _coded(texts: list[str | None]) -> tuple[list[str], Numbers]:
    """Return the distinct texts, and the place of each text among them."""
    places = {text: at for at, text in enumerate(dict.fromkeys(texts))}
    return [text or "" for text in places], np.fromiter(map(places.__getitem__, texts), np.int64)
