"""Exporter profiles: which properties hold which facts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike

from ifc_adapter.classification.lexicon import fold
from ifc_adapter.classification.tables import Table, read_table, shipped

FACTS = (
    "service",
    "service_class",
    "description",
    "outer_diameter",
    "inner_diameter",
    "nominal_diameter",
    "length",
    "material",
    "insulation_thickness",
    "covering_thickness",
    "heat_load",
    "drainage",
    *("status", "phase_created", "phase_demolished", "above_ground", "entrance_level"),
    *("kvs", "kv", "cv", "flow_coefficient", "outlet_pressure", "rated_pressure_loss", "rated_flow", "zeta"),
    *("supply_temperature", "return_temperature", "fluid_temperature", "hot_water_temperature", "room_temperature"),
    *("leaving_temperature", "entering_temperature", "temperature_pair"),
    *("roughness", "flow", "rated_output", "pump_flow", "pump_pressure", "heat_loss", "floor_area"),
)
UNIT_IN_NAME = re.compile(r"\s*[(\[]([^()\[\]]{1,7})[)\]]\s*$|[_ ](mm|kW|W)$")
_PREFIX = re.compile(r"^(?:PSet_Revit_(?:Type_)?|\[\w+\] |\d+[ _])")


def name_key(name: str) -> str:
    """Return a set's or a property's name without what exporters vary.

    >>> name_key("Aussen-Durchmesser [mm]") == name_key("Außendurchmesser")
    True
    >>> name_key("PSet_Revit_Mechanical"), name_key("[BEZ] Bezeichnung")
    ('mechanical', 'bezeichnung')
    """
    bare = _PREFIX.sub("", UNIT_IN_NAME.sub("", name))
    return fold(re.sub(r"[\W_]", "", fold(bare)))


@dataclass(frozen=True, slots=True)
class Profile:
    """One file of a profile, or all that apply to a model."""

    exporter: re.Pattern[str]
    properties: Mapping[str, tuple[str, ...]]
    skip_sets: frozenset[str]
    skip_names: tuple[str, ...]
    internal_power_unit: float
    """In W, or 0."""

    def wanted(self) -> dict[tuple[str, str], list[tuple[str, int]]]:
        """Return the facts, each with its precedence, by the keys of set ("" for any) and property."""
        wanted: dict[tuple[str, str], list[tuple[str, int]]] = {}
        for fact, names in self.properties.items():
            for precedence, name in enumerate(names):
                # A dot may part set and property, or belong to either.
                cuts = [(name[:at], name[at + 1 :]) for at, letter in enumerate(name) if letter == "."]
                for set_name, own_name in [("", name), *cuts]:
                    wanted.setdefault((name_key(set_name), name_key(own_name)), []).append((fact, precedence))
        return wanted


def load_profiles(paths: Sequence[str | PathLike[str]] = ()) -> list[Profile]:
    """Return all profiles in their precedence: the user's, the last first; the exporters'; the common one."""
    own = [_profile(read_table(path)) for path in reversed(paths)]
    ours = sorted(shipped("profiles"), key=lambda path: path.stem == "common")
    return own + [_profile(read_table(path)) for path in ours]


def profile_for(exporter: str, profiles: Sequence[Profile]) -> Profile:
    """Return as one the profiles that apply to a file from `exporter`."""
    chosen = [profile for profile in profiles if profile.exporter.search(exporter)]
    return Profile(
        re.compile(""),
        {fact: tuple(name for profile in chosen for name in profile.properties[fact]) for fact in FACTS},
        frozenset().union(*(profile.skip_sets for profile in chosen)),
        tuple(name for profile in chosen for name in profile.skip_names),
        next((profile.internal_power_unit for profile in chosen if profile.internal_power_unit), 0.0),
    )


def _profile(file: Table) -> Profile:
    file.allow(("source", "exporter", "skip_sets", "skip_names", "internal_power_unit_w", "properties"))
    properties = file.table("properties")
    properties.allow(FACTS)
    try:
        exporter = re.compile(file.value("exporter", str, ""), re.IGNORECASE)
    except re.error as error:
        raise file.refuse(f'"exporter" is not a regular expression ({error})') from None
    return Profile(
        exporter,
        {fact: tuple(properties.texts(fact)) for fact in FACTS},
        frozenset(map(name_key, file.texts("skip_sets"))),
        tuple(file.texts("skip_names")),
        file.value("internal_power_unit_w", float, 0.0),
    )
