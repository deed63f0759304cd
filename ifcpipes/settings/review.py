"""Accounts for the settings that the user gave: those far from what is usual, and those that nothing used."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from pydantic import BaseModel

from findings import Finding, listed, report
from ifc_adapter.terms import Service
from ifcpipes.settings.tables import Settings
from sizing.results import SystemResult
from sizing.review.usual import usual_ranges

KIND_OF_TABLE = {"building": "potable", "potable": "potable", "circulation": "circulation", "heating": "heating"}
SERVES_ALL_HOT_WATER = "circulation.temperature"


def _is_din(method: str) -> bool:
    return "806" not in method


ONLY_FOR: Mapping[str, Callable[[str], bool]] = {
    **dict.fromkeys(("building.type", "building.simultaneity"), _is_din),
    **dict.fromkeys(("potable.fittings_percent", "potable.usage_units"), _is_din),
    "circulation.fittings_percent": lambda method: "simplified" in method,
    **dict.fromkeys(("heating.radiator_type", "heating.chimney_height"), lambda method: "gravity" in method),
    **dict.fromkeys(("heating.max_gradient", "heating.valve_pressure"), lambda method: "gravity" not in method),
}
"""The settings that only some methods use."""


def review_settings(settings: Settings, systems: Sequence[SystemResult], is_simulated: bool) -> Iterator[Finding]:
    idle, beside = [], []
    has_hot_water = any(path.service is Service.HOT for system in systems for path in system.paths)
    for key, value in _changed(settings):
        usual = usual_ranges("settings").get(key)
        if usual and isinstance(value, int | float) and not usual.holds(value):
            ending, values = usual.complaint(key, value)
            yield report(f"implausible-input/setting{ending}", **values)
        table = key.partition(".")[0]
        methods = [system.method for system in systems if system.kind == KIND_OF_TABLE.get(table)]
        lacks_its_kind = table in KIND_OF_TABLE and not methods and not (key == SERVES_ALL_HOT_WATER and has_hot_water)
        if lacks_its_kind or (table == "simulation" and not is_simulated):
            idle.append(key)
        elif key in ONLY_FOR and not any(map(ONLY_FOR[key], methods)):
            beside.append(key)
    for cause, keys in (("settings", idle), ("method", beside)):
        if keys:
            yield report(f"unused-input/{cause}", keys=listed(keys))


def _changed(settings: Settings) -> Iterator[tuple[str, object]]:
    """A stored result spells out every default, and is a valid settings file."""
    for name, table in settings:
        if isinstance(table, BaseModel):
            fields = type(table).model_fields
            yield from ((f"{name}.{key}", value) for key, value in table if value != fields[key].default)
