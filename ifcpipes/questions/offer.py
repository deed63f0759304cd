"""A finding with the answers that are on offer, and the pieces of which answers are made."""

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from findings import Answer, Finding, Language
from findings.finding import filled
from findings.question import Texts
from sizing.review.usual import usual_ranges

LANGUAGES: tuple[Language, ...] = ("en", "de")


class Offer(NamedTuple):
    finding: Finding
    answers: Sequence[Answer]
    """The proposed one first."""


def words(key: str, /, **values: object) -> Texts:
    """Return the text "group.name" of `texts.toml`. Values may be such texts. A `count` of 1 takes "name_one"."""
    group, _, name = key.partition(".")
    texts = _texts()[group]
    entry = texts.get(f"{name}_one", texts[name]) if values.get("count") == 1 else texts[name]
    return {
        language: filled(
            entry[language],
            language,
            {name: value[language] if isinstance(value, Mapping) else value for name, value in values.items()},
        )
        for language in LANGUAGES
    }


@cache
def _texts() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("texts.toml").read_text(encoding="utf-8"))


def rule(elements: Iterable[str], /, **inputs: object) -> dict[str, Any]:
    return {"element": [{"select": list(elements), **inputs}]}


def giving(name: str, value: object, elements: Iterable[str], *, taken: bool = False, label: str = "") -> Answer:
    """Return the answer that gives the input `name` to `elements`, or that makes the setting "table.key"."""
    table, is_setting, key = name.partition(".")
    settings = {table: {key: value}} if is_setting else rule(elements, **{name: value})
    usual = usual_ranges("settings" if is_setting else "inputs").get(name)
    shown = {"name": name, "value": _shown(value), "unit": f" {usual.unit}".rstrip() if usual else ""}
    return Answer(words(f"answer.{label or ('keep' if taken else 'give')}", **shown), settings, taken)


def accepting(finding: Finding, label: str = "accept", *, everywhere: bool = False) -> Answer:
    """Return the answer that leaves all as it is. One for `everywhere` also holds for the next export's elements."""
    labels = words(f"answer.{label}")
    waiver: dict[str, object] = {"code": finding.code, "about": finding.about}
    if finding.elements and not everywhere:
        waiver["elements"] = list(finding.elements)
    return Answer(labels, {"waiver": [waiver | {"reason": labels["en"]}]}, taken=True)


def _shown(value: object) -> Texts:
    template = "{value:g}" if isinstance(value, float) else "{value}"
    value = str(value).lower() if isinstance(value, bool) else value
    return {language: filled(template, language, {"value": value}) for language in LANGUAGES}
