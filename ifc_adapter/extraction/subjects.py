"""Finds what in a file could be pipework, and what the user's rules say of it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ifc_adapter.bulk import Index
from ifc_adapter.classification.lexicon import without_numbers
from ifc_adapter.classification.vocabulary import WEAK, Vocabulary
from ifc_adapter.extraction.entities import NAME, OBJECT_TYPE
from ifc_adapter.extraction.relations import Relations
from ifc_adapter.extraction.selection import Selector
from ifc_adapter.rules import Rule
from ifc_adapter.terms import Role

PREDEFINED_COVERING = 8
_MAY_INSULATE = ("INSULATION", "WRAPPING", "NOTDEFINED", "USERDEFINED", "")


def find_subjects(
    index: Index, vocabulary: Vocabulary, rules: Sequence[Rule], marked: Iterable[int]
) -> tuple[list[int], dict[int, list[int]]]:
    """Return the candidates, and the rules on each entity. The `marked` have ports or a role, whatever their class."""
    classes = ("IfcDistributionElement", "IfcBuildingElementProxy")
    subjects = {number for name in classes for number in index.numbers(name).tolist()}
    others = {*marked, *_named_furniture(index, vocabulary)} - subjects
    rules_on: dict[int, list[int]] = defaultdict(list)
    selector = Selector(index.file, [index.file.by_id(number) for number in sorted(subjects | others) if rules])
    for at, rule in enumerate(rules):
        selected = [entity.id() for entity in selector.select(rule)]
        for number in selected:
            rules_on[number].append(at)
        if rule.gives_a_role:
            others.update(selected)
    numbers = np.fromiter(others, np.int64)
    is_element = index.are(numbers, "IfcElement") | index.are(numbers, "IfcProxy")
    return sorted(subjects.union(numbers[is_element].tolist())), rules_on


def loose_coverings(index: Index, vocabulary: Vocabulary, relations: Relations) -> list[int]:
    """Return the coverings that may be insulation, and that no relation puts on an element."""
    numbers = index.numbers("IfcCovering")
    related = [covering for coverings in relations.coverings.values() for covering in coverings]
    table = index.table(numbers[~np.isin(numbers, related)])
    rows = zip(table.numbers.tolist(), table.texts(PREDEFINED_COVERING), strict=True)
    likely = [number for number, predefined in rows if predefined in _MAY_INSULATE]
    return [number for number, names in _named(index, likely) if not vocabulary.names_a("casing", names)]


def _named_furniture(index: Index, vocabulary: Vocabulary) -> Iterator[int]:
    for number, names in _named(index, index.numbers("IfcFurnishingElement")):
        things = (match.meaning for match in vocabulary.things.find(names))
        if any(thing.role in (Role.FIXTURE, Role.RADIATOR) and thing.rank > WEAK for thing in things):
            yield number


def _named(index: Index, numbers: Iterable[int]) -> Iterator[tuple[int, str]]:
    table = index.table(numbers)
    for number, name, kind in zip(table.numbers.tolist(), table.texts(NAME), table.texts(OBJECT_TYPE), strict=True):
        yield number, without_numbers(f"{name or ''}; {kind or ''}")
