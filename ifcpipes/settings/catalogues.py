"""The catalogues that the settings name, and the keys that they take from them."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from findings import CatalogueError
from ifc_adapter.text import read_toml
from ifcpipes.settings.tables import Settings
from ifcpipes.settings.typed import spelt
from sizing.catalogue import Catalogue, load_catalogue, shipped_catalogue
from sizing.validation import Table


def read_catalogues(paths: Iterable[Path]) -> Catalogue:
    """Return the shipped catalogue with these files laid over it."""
    return load_catalogue((f'"{path}"', _tables_of(path)) for path in paths)


def with_catalogue_spelling(settings: Settings) -> Settings:
    """Return `settings` with each free text, such as "Copper", spelt as the catalogue's key or the default is."""
    texts = [
        (name, key, value)
        for name, table in settings
        if isinstance(table, Table)
        for key, value in table
        if isinstance(value, str) and type(table).model_fields[key].annotation in (str, str | None)
        if value != type(table).model_fields[key].default
    ]
    if not texts:
        return settings
    try:
        catalogue = read_catalogues(settings.catalogues)
    except CatalogueError:  # The run will say so.
        catalogue = shipped_catalogue()
    keys = [key for _, entries in catalogue for key in entries]
    for name, key, value in texts:
        table = getattr(settings, name)
        known = spelt(value, [*keys, type(table).model_fields[key].default or ""])
        settings = settings.model_copy(update={name: table.model_copy(update={key: known})})
    return settings


def _tables_of(path: Path) -> dict[str, Any]:
    if path.suffix.lower() not in (".csv", ".txt", ".tsv"):
        return read_toml(path, CatalogueError)
    from ifcpipes.pump_csv import read_pump_csv

    return read_pump_csv(path)
