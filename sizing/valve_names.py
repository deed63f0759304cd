"""The product or the kind that a valve's name states, so that it never gets the preset of another."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from ifc_adapter.records import Element
from ifc_adapter.terms import Role
from sizing.catalogue import Catalogue

_RUNNING_ID = re.compile(r":\d{5,}$")
_SIZE = re.compile(r"(?:dn ?|^ ?)(\d{2,3})\b")


class StatedProduct(NamedTuple):
    label: str
    key: str | None = None
    """In the catalogue, if it is there."""


class _Patterns(NamedTuple):
    listed: dict[re.Pattern[str], str]
    others: re.Pattern[str]
    plain: re.Pattern[str]


def stated_product(element: Element, catalogue: Catalogue, dn: int) -> StatedProduct | None:
    """Return what a valve's names say that it is, or None if any valve of its role may stand there."""
    if element.role is Role.RADIATOR:
        return None
    stated = _read(_RUNNING_ID.sub("", element.name), element.type_name, tuple(catalogue.valves), dn)
    is_other_kind = element.kind is not None or (element.role is Role.SHUTOFF_VALVE and not _is_plain(element))
    return stated or (StatedProduct(_without_numbers(element.type_name or element.name)) if is_other_kind else None)


@lru_cache(maxsize=256)
def _read(name: str, type_name: str, keys: tuple[str, ...], dn: int) -> StatedProduct | None:
    """
    >>> _read("IMI STAD 25", "", ("stad_dn25",), 15), _read("Thermostatventil Oventrop", "", (), 15).key
    (StatedProduct(label='stad_dn25', key='stad_dn25'), None)
    """
    patterns, text = _patterns(), f"{_words(name)} | {_words(type_name)}"
    for pattern, template in patterns.listed.items():
        if found := list(pattern.finditer(text)):
            sizes = (size for match in found if (size := _SIZE.search(text[match.end() :])))
            key = template.format(dn=next((int(size[1]) for size in sizes), dn))
            return StatedProduct(key, key) if key in keys else StatedProduct(found[0][0].upper())
    other = patterns.others.search(text)
    named = [key for key, words in _spelt(keys) if words in f" {text} "]
    if named:
        return StatedProduct(key := max(named, key=len), key)
    return StatedProduct(_without_numbers(type_name or name)) if other else None


@lru_cache(maxsize=8)
def _spelt(keys: tuple[str, ...]) -> list[tuple[str, str]]:
    """Leave out the keys of a series: "Danfoss RA-N 15" is a valve body, and the shipped key of that name an insert."""
    return [(key, f" {_words(key)} ") for key in keys if key not in _patterns().listed.values()]


def _is_plain(element: Element) -> bool:
    return not re.search(r"[^\W\d]{2}", _patterns().plain.sub("", _words(f"{element.name} {element.type_name}")))


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def _without_numbers(name: str) -> str:
    return re.sub(r"[\s\d.:#-]+$", "", name)


@cache
def _patterns() -> _Patterns:
    def either(*terms: str) -> re.Pattern[str]:
        return re.compile(rf"\b(?:{'|'.join(terms)})(?![^\W\d])")

    table = tomllib.loads((Path(__file__).parent / "data" / "valve_names.toml").read_text(encoding="utf-8"))
    listed = {either(term): key for term, key in table["listed"].items()}
    return _Patterns(listed, either(*table["others"]), either(*table["plain"]))
