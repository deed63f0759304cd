"""Lays answers to questions over settings."""

from collections.abc import Iterable, Mapping
from typing import Any

from findings import Answer
from ifcpipes.settings.loading import ONE_OR_THE_OTHER, SettingsLike, load_settings
from ifcpipes.settings.tables import Settings


def with_answers(settings: SettingsLike, answers: Iterable[Answer | Mapping[str, Any]]) -> Settings:
    """Return `settings` with each of `answers`, or the mapping that is its `settings`, laid over them in turn.

    Rules, waivers and joints are added to those that are there. Raises `SettingsError`.
    """
    tables = load_settings(settings).model_dump(exclude_unset=True)
    for answer in answers:
        tables = merged(tables, answer.settings if isinstance(answer, Answer) else answer)
    return load_settings(tables)


def merged(tables: Mapping[str, Any], more: Mapping[str, Any], within: str = "") -> dict[str, Any]:
    """Return both as one: tables key by key, and lists end to end.

    >>> merged({"potable": {"min_dn": 12}, "waiver": [1]}, {"potable": {"material": "copper"}, "waiver": [1, 2]})
    {'potable': {'min_dn': 12, 'material': 'copper'}, 'waiver': [1, 2]}
    """
    both = dict(tables)
    for key, value in more.items():
        both.pop(ONE_OR_THE_OTHER.get(within + key, ""), None)
        if isinstance(value, Mapping):
            both[key] = merged(both.get(key, {}), value, f"{key}.")
        elif isinstance(value, list | tuple):
            # Of two equal rules the later one must stay, since the last rule wins.
            both[key] = [*(item for item in both.get(key, ()) if item not in value), *value]
        else:
            both[key] = value
    return both
