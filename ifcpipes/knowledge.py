"""Loads what the settings refer to: catalogues, rules and input sheets."""

from collections.abc import Iterator

from findings import SettingsError, nearest
from ifc_adapter.options import ReadOptions
from ifc_adapter.rules import Rule, parse_rule
from ifcpipes.settings import Settings
from ifcpipes.settings.catalogues import read_catalogues
from sizing.catalogue import Catalogue


def catalogue_of(settings: Settings) -> Catalogue:
    """Return the catalogue in force, once every key that the settings take from it is found there."""
    catalogue = read_catalogues(settings.catalogues)
    materials = ["auto", *(key for key, series in catalogue.pipes.items() if series.sizes)]
    for key, value, known in (
        ("building.type", settings.building.type, list(catalogue.buildings)),
        ("potable.material", settings.potable.material, materials),
        ("heating.material", settings.heating.material, materials),
        ("circulation.valve", settings.circulation.valve, list(catalogue.valves)),
        ("circulation.pump", settings.circulation.pump, list(catalogue.pumps)),
    ):
        if value is not None and value not in known:
            raise SettingsError(
                f'"{key}" cannot be {value!r}; the nearest of {", ".join(known)} is "{nearest(value, known)}".'
            )
    return catalogue


def read_options(settings: Settings, catalogue: Catalogue) -> ReadOptions:
    return ReadOptions(
        rules=list(_rules(settings)),
        vocabularies=settings.vocabularies,
        profiles=settings.profiles,
        limits=settings.limits.options(),
        fixture_keys=tuple(catalogue.fixtures),
        material_keys=tuple(catalogue.pipes),
        building_types=tuple(catalogue.buildings),
        locate_fixtures=settings.potable.usage_units == "spaces",
        keep_existing=settings.building.keep_existing,
    )


def _rules(settings: Settings) -> Iterator[Rule]:
    yield from map(parse_rule, settings.element)
    for path in settings.input_sheets:
        from ifcpipes.input_sheet import read_input_sheet

        yield from read_input_sheet(path)
