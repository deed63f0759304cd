"""Finds selectors that match exactly the elements that a drafted rule is meant for."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from findings import SettingsError
from ifc_adapter.extraction.selection import Selector
from ifc_adapter.intake import Source
from ifc_adapter.records import Element
from ifc_adapter.rules import parse_rule

_REVIT_ID = re.compile(r":\d+\Z")
_PLAIN = re.compile(r"[\w ]")


class Selection(NamedTuple):
    """`select` is a selector, or GlobalIds."""

    select: str | list[str]
    elements: Sequence[Element]


class Selectors:
    """Each selector is tried on the files. One that matches anything else gives way to a list of GlobalIds."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._selectors = [Selector(source.file, ()) for source in sources]

    def by_type(self, elements: Iterable[Element]) -> Iterator[Selection]:
        """Yield one selection for each type. Without a type, elements of one name are of one type."""
        for group in _grouped(elements, lambda each: (each.ifc_class, each.type_name, each.type_name or _stem(each))):
            first = group[0]
            facets = [f"type={_literal(first.type_name)}"] if first.type_name else []
            if facets and (selection := self._tried(group, facets)):
                yield selection
                continue
            # The type also holds elements that need no rule, and their names may tell them apart.
            named = _grouped(group, _stem)
            tried = [self._tried(own, [*facets, _name_facet(own)]) for own in named if len(named) < len(group)]
            tried = tried or [self._tried(group, [*facets, _name_facet(group)])]
            yield from filter(None, tried) if all(tried) else by_id(group)

    def _tried(self, group: Sequence[Element], facets: Sequence[str]) -> Selection | None:
        select = ", ".join([group[0].ifc_class, *facets])
        try:
            rule = parse_rule({"select": select})
            found = {(at, entity.id()) for at, file in enumerate(self._selectors) for entity in file.select(rule)}
        except SettingsError:
            return None
        return Selection(select, group) if found == {(each.file, each.entity_id) for each in group} else None


def by_id(elements: Sequence[Element]) -> Iterator[Selection]:
    """Yield the selection of those elements whose GlobalIds are well formed, if there are any."""
    named = [element for element in elements if _is_global_id(element.global_id)]
    if named:
        yield Selection([element.global_id for element in named], named)


def _is_global_id(text: str) -> bool:
    return bool(text.strip()) and parse_rule({"select": text}).global_ids == (text,)


def _grouped(elements: Iterable[Element], key: Callable[[Element], str | tuple[str, ...]]) -> list[list[Element]]:
    groups = defaultdict(list)
    for element in elements:
        groups[key(element)].append(element)
    return [groups[name] for name in sorted(groups)]


def _stem(element: Element) -> str:
    return _REVIT_ID.sub("", element.name)


def _name_facet(group: Sequence[Element]) -> str:
    stem = _stem(group[0])
    if any(element.name != stem for element in group):
        return rf"Name=/{_escaped(stem)}(:\d+)?\Z/"
    return f"Name={_literal(stem)}" if stem else "Name=NULL"


def _literal(text: str) -> str:
    r"""Return the value of a selector that equals `text`. Quotes cannot hold everything, but a pattern can.

    >>> print(_literal("WT 60"), _literal('1/2"'))
    "WT 60" /1\x2f2\x22\Z/
    """
    if text.isprintable() and not any(mark in text for mark in ('"', "\\", "/*")):
        return f'"{text}"'
    return rf"/{_escaped(text)}\Z/"


def _escaped(text: str) -> str:
    def code(letter: str) -> str:
        return rf"\x{ord(letter):02x}" if ord(letter) < 0x100 else rf"\U{ord(letter):08x}"

    # A selector's reader drops a space at the start of a pattern.
    return re.sub(r"\A ", r"\\x20", "".join(each if _PLAIN.match(each) else code(each) for each in text))
