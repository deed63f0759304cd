"""Reads the settings from a file, from text or from a mapping, and lays `KEY=VALUE` changes over them."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from findings import SettingsError
from ifc_adapter.quantities import split_number
from ifc_adapter.rules import parse_rule
from ifc_adapter.text import parse_toml, read_toml
from ifcpipes.settings.catalogues import with_catalogue_spelling
from ifcpipes.settings.tables import FILE_KEYS, Settings
from ifcpipes.settings.typed import TypedValueError, as_declared, declared_path, spelt
from sizing.validation import validate

SettingsLike: TypeAlias = Settings | Mapping[str, Any] | str | os.PathLike[str] | None
ONE_OR_THE_OTHER = {"potable.supply_pressure": "mains_pressure", "potable.mains_pressure": "supply_pressure"}


def load_settings(settings: SettingsLike = None, changes: Iterable[str] = ()) -> Settings:
    """Return the settings of a TOML file or a mapping, with `changes` such as "potable.min_dn=12".

    Raises `SettingsError`. The files that a settings file names are relative to its folder.
    """
    if isinstance(settings, str | os.PathLike):
        loaded = _checked(read_toml(settings, SettingsError), f'"{os.fspath(settings)}"')
        folder = Path(settings).absolute().parent
        files = {key: tuple(folder / _portable(path) for path in getattr(loaded, key)) for key in FILE_KEYS}
        return with_catalogue_spelling(_changed(loaded.model_copy(update=files), changes))
    if settings is not None and not isinstance(settings, Settings | Mapping):
        raise SettingsError(f"Settings are a path, a mapping or a Settings, not a {type(settings).__name__}.")
    if isinstance(settings, Settings) and not changes:
        return settings
    loaded = settings if isinstance(settings, Settings) else _checked(settings or {}, "Settings")
    return with_catalogue_spelling(_changed(loaded, changes))


def parse_settings(text: bytes | str, name: str = "settings", changes: Iterable[str] = ()) -> Settings:
    """Return the settings in TOML `text` from someone who has no right to this machine's files."""
    settings = _changed(_checked(parse_toml(text, name, SettingsError), f'"{name}"'), changes)
    for key in FILE_KEYS:
        if getattr(settings, key):
            raise SettingsError(f'"{name}": "{key}" names files, which uploaded settings cannot do.')
    return with_catalogue_spelling(settings)


def _portable(path: Path) -> Path:
    """A settings file that was written on Windows runs in a pipeline on Linux."""
    return Path(str(path).replace("\\", "/"))


def _checked(tables: Mapping[str, Any], origin: str) -> Settings:
    try:
        declared = as_declared(Settings, tables)
    except TypedValueError as error:
        raise SettingsError(f"{origin}: {error}.") from None
    settings = validate(Settings, _with_known_words(declared), origin, SettingsError)
    for rule in settings.element:
        parse_rule(rule)
    return settings


def _with_known_words(tables: dict[str, Any]) -> dict[str, Any]:
    if isinstance(severities := tables.get("severity"), Mapping):
        tables["severity"] = {_code(code): severity for code, severity in severities.items()}
    if isinstance(rules := tables.get("element"), list | Mapping):
        tables["element"] = [_rule(rule) for rule in rules] if isinstance(rules, list) else _rule(rules)
    waivers = tables.get("waiver")
    for waiver in waivers if isinstance(waivers, list) else [waivers]:
        if isinstance(waiver, dict) and "code" in waiver:
            waiver["code"] = _code(waiver["code"])
    return tables


def _rule(given: object) -> object:
    if not isinstance(given, Mapping) or "select" in given:
        return given
    return {spelt(key, ["select"]): value for key, value in given.items()}


def _code(given: object) -> object:
    return "-".join(given.lower().replace("_", " ").split()) if isinstance(given, str) else given


def _changed(settings: Settings, changes: Iterable[str]) -> Settings:
    changes = list(changes)
    if not changes:
        return settings
    tables = settings.model_dump(exclude_unset=True)
    changed = set()
    for change in changes:
        key, equals, text = (part.strip() for part in change.partition("="))
        if not (key and equals and text):
            raise SettingsError(f'--set: "{change}" must be KEY=VALUE, such as potable.supply_pressure=4000.')
        *path, last = steps = declared_path(Settings, key.split("."))
        changed.add(key := ".".join(steps))
        table = tables
        for step in path:
            table = table.setdefault(step, {})
            if not isinstance(table, dict):
                raise SettingsError(f'--set: "{key}" cannot be set, since "{step}" is no table.')
        if f"potable.{ONE_OR_THE_OTHER.get(key)}" not in changed:
            table.pop(ONE_OR_THE_OTHER.get(key, ""), None)
        table[last] = _value(text)
    return _checked(tables, "--set")


def _value(text: str) -> object:
    if (written := split_number(text)) and written.may_be_thousands:
        return text
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text
