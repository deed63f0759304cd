"""The first half of every command: from files and settings to networks."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from findings import ModelError
from ifc_adapter.intake import Source, open_source
from ifc_adapter.reader import read_model
from ifc_adapter.records import Model
from ifcpipes.knowledge import catalogue_of, read_options
from ifcpipes.settings import Settings, SettingsLike, load_settings
from sizing.catalogue import Catalogue
from topology.building import Building, find_networks

if TYPE_CHECKING:
    import ifcopenshell

OneModel: TypeAlias = "str | os.PathLike[str] | ifcopenshell.file"
ModelLike: TypeAlias = "OneModel | Sequence[OneModel]"
Progress: TypeAlias = Callable[[str], object]


@dataclass(frozen=True, slots=True)
class Survey:
    settings: Settings
    catalogue: Catalogue
    sources: tuple[Source, ...]
    paths: tuple[Path | None, ...]
    """None for a model that came open."""
    records: Model
    """As read, with only the joints that the files state."""
    building: Building


def survey(model: ModelLike, settings: SettingsLike, keep_diameters: bool, progress: Progress) -> Survey:
    """Return the networks of a model. The settings are checked first, since that is quick."""
    loaded = load_settings(settings)
    catalogue = catalogue_of(loaded)
    options = read_options(loaded, catalogue)
    models = list(model) if isinstance(model, list | tuple) else [model]
    if not models:
        raise ModelError("No model is given.")
    progress("opening")
    sources = tuple(open_source(one, options.limits) for one in models)
    progress("reading")
    records = read_model(sources, options)
    progress("connecting")
    building = find_networks(records, loaded.connections.options(), keep_diameters)
    paths = tuple(Path(one) if isinstance(one, str | os.PathLike) else None for one in models)
    return Survey(loaded, catalogue, sources, paths, records, building)
