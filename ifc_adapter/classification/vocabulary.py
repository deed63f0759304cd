"""The vocabularies: which words name which things, services, materials and places."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import NamedTuple, TypeVar

from ifc_adapter.classification.lexicon import Lexicon
from ifc_adapter.classification.tables import Table, read_table, shipped
from ifc_adapter.terms import Kind, Role, Service

T = TypeVar("T")

# How far a statement about an element is trusted.
DOUBTFUL, WEAK, GENERIC, USUAL, SPECIFIC = range(5)

AIR = "air"
"""Stands beside the services for whatever is not carried in pipes."""

_GROUP_OF_ROLE = {
    Role.PIPE: "pipe",
    Role.FITTING: "fitting",
    Role.SOURCE: "source",
    Role.FIXTURE: "fixture",
    Role.RADIATOR: "radiator",
    **dict.fromkeys((Role.HEATER, Role.HEAT_GENERATOR, Role.TANK, Role.APPARATUS), "plant"),
    **dict.fromkeys((Role.PUMP, Role.BOOSTER), "pump"),
    **dict.fromkeys((Role.PRESSURE_REDUCER, Role.BALANCING_VALVE, Role.THERMOSTATIC_VALVE), "valve"),
    **dict.fromkeys((Role.CHECK_VALVE, Role.SHUTOFF_VALVE, Role.MIXER), "valve"),
}
GROUPS = (*dict.fromkeys(_GROUP_OF_ROLE.values()), "inline", "accessory", "drain", "foreign")
_CARRIED = (*map(str, Service), AIR)
_PLACES = (
    "basement",
    "above_ground",
    "lobby",
    "insulation",
    "demolished",
    "temporary",
    "existing",
    "new",
    "no_phase",
    "casing",
    "several_taps",
)
_LANGUAGE = re.compile("[a-z]{2}|all|nordic")


class Thing(NamedTuple):
    """What a word or a class says that an element is."""

    group: str
    role: Role = Role.UNKNOWN
    kind: Kind | None = None
    fixture: str | None = None
    rank: int = SPECIFIC
    yields_to: frozenset[str] = frozenset()
    qualifies: bool = False
    """An adjective, which counts only on something that is of its group anyway."""
    or_fixture: str | None = None
    """What the word means on a sanitary terminal."""

    def is_among(self, names: Collection[str]) -> bool:
        """Tell whether `names` holds its group, role, kind or fixture."""
        return any(name in names for name in ("any", self.group, self.role, self.kind, self.fixture))


VOID = Thing("void")
LINK = Thing("link")
WITH = Thing("link", qualifies=True)
"""What follows it is a part of the element."""


class ServiceWord(NamedTuple):
    """The services that a word allows, and those that it stands for, the likeliest first."""

    allows: frozenset[str]
    means: tuple[str, ...] = ()
    weak: bool = False


@dataclass(frozen=True, slots=True)
class Vocabulary:
    things: Lexicon[Thing] = field(default_factory=Lexicon)
    services: Lexicon[ServiceWord | None] = field(default_factory=Lexicon)
    routes: Lexicon[bool] = field(default_factory=Lexicon)
    """Words such as "to" and "from"."""
    materials: Lexicon[tuple[int, str] | None] = field(default_factory=Lexicon)
    places: Lexicon[str] = field(default_factory=Lexicon)

    def material(self, text: str) -> str | None:
        """Return the catalogue key of the material that `text` names, unless it names two."""
        named = sorted({match.meaning for match in self.materials.find(text) if match.meaning}, reverse=True)
        return named[0][1] if named and (len(named) == 1 or named[0][0] > named[1][0]) else None

    def names_a(self, place: str, text: str) -> bool:
        return any(match.meaning == place for match in self.places.find(text))


def load_vocabulary(
    paths: Sequence[str | PathLike[str]] = (), keys: Mapping[str, Collection[str]] | None = None
) -> Vocabulary:
    """Return the shipped vocabularies with those at `paths` on top. `keys` are as for `parse_rule`."""
    vocabulary = Vocabulary()
    for path in shipped("vocabulary"):
        _add_file(vocabulary, read_table(path), {})
    for own_path in paths:
        _add_file(vocabulary, read_table(own_path), keys or {})
    return vocabulary


def read_thing(table: Table, rank: int, fixtures: Collection[str] = (), role: Role | None = None) -> Thing:
    """Return the thing that a table describes; `rank` and `role` hold where it gives none."""
    fixture = table.choice("fixture", fixtures) if fixtures else table.value("fixture", str, "") or None
    role = table.choice("role", _GROUP_OF_ROLE) or (Role.FIXTURE if fixture else role)
    group = table.choice("group", GROUPS) or (_GROUP_OF_ROLE.get(role) if role else None)
    if group is None:
        raise table.refuse('it needs a "role" or a "fixture"')
    kind = table.choice("kind", tuple(Kind))
    yields_to = frozenset(table.texts("yields_to"))
    qualifies = table.value("qualifies", bool, False)
    rank, or_fixture = table.value("rank", int, rank), table.value("or_fixture", str, "") or None
    return Thing(group, role or Role.UNKNOWN, kind, fixture, rank, yields_to, qualifies, or_fixture)


def _add_file(vocabulary: Vocabulary, file: Table, keys: Mapping[str, Collection[str]]) -> None:
    file.allow(("source", "thing", "service", "material", "place", "link"))
    for table in file.tables("thing"):
        thing = VOID if _is_void(table) else read_thing(table, SPECIFIC, keys.get("fixture", ()))
        known = ("role", "kind", "fixture", "group", "rank", "yields_to", "qualifies", "or_fixture")
        _add_terms(vocabulary.things, table, known, thing, thing._replace(rank=WEAK))
    for table in file.tables("service"):
        word = None if _is_void(table) else _service_word(table)
        _add_terms(vocabulary.services, table, ("allows", "means"), word, word and word._replace(weak=True))
    for table in file.tables("material"):
        material = None if _is_void(table) else _material(table, keys.get("material", ()))
        _add_terms(vocabulary.materials, table, ("key", "rank"), material, material)
    for table in file.tables("place"):
        place = table.choice("is", _PLACES) or ""
        _add_terms(vocabulary.places, table, ("is",), place, place)
    for table in file.tables("link"):
        link = WITH if table.value("includes", bool, False) else LINK
        _add_terms(vocabulary.things, table, ("route", "includes"), link, link)
        if table.value("route", bool, False):
            _add_terms(vocabulary.routes, table, ("route", "includes"), True, True)


def _is_void(table: Table) -> bool:
    return table.value("void", bool, False)


def _material(table: Table, valid: Collection[str]) -> tuple[int, str]:
    key = table.choice("key", valid) if valid else table.value("key", str, "")
    if not key:
        raise table.refuse('it needs a "key"')
    return table.value("rank", int, 9), key


def _service_word(table: Table) -> ServiceWord:
    allows = [str(name) for name in table.choices("allows", _CARRIED)]
    if not allows:
        raise table.refuse('it needs "allows"')
    means = table.choices("means", allows) or (allows if len(allows) == 1 else [])
    if Service.HEATING in allows:
        allows = [*(name for name in allows if name != Service.HEATING), "heating_supply", "heating_return"]
    return ServiceWord(frozenset(allows), tuple(means))


def _add_terms(lexicon: Lexicon[T], table: Table, known: Collection[str], meaning: T, weak_meaning: T) -> None:
    languages = [key for key in table.entries if key not in known and _LANGUAGE.fullmatch(key)]
    table.allow((*known, *languages, "all", "weak", "void", "source"))
    terms = [(term, meaning) for key in languages for term in table.texts(key)]
    terms += [(term, weak_meaning) for term in table.texts("weak")]
    if not terms:
        raise table.refuse('it needs terms, under "all" or a language such as "en"')
    for term, value in terms:
        try:
            lexicon.add(term, value)
        except ValueError:
            raise table.refuse(f'the term "{term}" is shorter than two letters') from None
