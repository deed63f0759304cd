"""Diameters, material, insulation and load, as the model itself gives them."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cache

from ifc_adapter.classification.lexicon import without_numbers
from ifc_adapter.classification.profiles import Profile
from ifc_adapter.classification.series import series_in
from ifc_adapter.classification.vocabulary import Vocabulary
from ifc_adapter.extraction.absorbing import role_of
from ifc_adapter.extraction.design_values import DesignValues
from ifc_adapter.extraction.drafts import NOT_MODELLED, Draft
from ifc_adapter.extraction.entities import NAME, OBJECT_TYPE, Entity, members, named, optional, text
from ifc_adapter.extraction.facts import Fact, FactReader, Facts
from ifc_adapter.extraction.heat_loads import heat_load
from ifc_adapter.extraction.relations import Relations
from ifc_adapter.extraction.values import Value
from ifc_adapter.geometry import Geometry, PipeShape
from ifc_adapter.input_table import Measured
from ifc_adapter.model_values import ModelValue, ModelValues
from ifc_adapter.quantities import find_unit, split_number
from ifc_adapter.records import Modelled
from ifc_adapter.terms import Role

MILLIMETRE = 1e-3
DIAMETERS = (0.004, 2.5)
THICKNESSES = (0.001, 0.5)
LENGTHS = (1e-4, 1e4)
"""The credible values, in m."""
THINNEST_BORE = 0.5
"""As a share of the outer diameter."""
THINNEST_INSULATION = 0.0055
LEAST_BORES = {"copper": 0.9, "stainless": 0.85, "steel": 0.8, "galvanised": 0.8, None: 0.62}
"""As shares of the outer diameter. A thicker wall than that, and than the thinnest insulation, is none."""
_DIAMETERS = ("outer_diameter", "inner_diameter")

_SIZE_PREFIX = re.compile(r"^\s*(?:DN|NW|d[aei]?|[øØ⌀∅])\s*", re.IGNORECASE)
_ELECTRICAL = re.compile("[eé]l[eé][ckt]tr|sähkö", re.IGNORECASE)
"""A "Power" in a set of such a name is that of a fan or a burner."""
_LAYERS = ("ForLayerSet", "MaterialLayers", "ForProfileSet", "MaterialProfiles", "MaterialConstituents", "Materials")
_DEEPEST_MATERIAL = 4
_HEATED = (Role.RADIATOR, Role.HEAT_GENERATOR, Role.UNKNOWN)


class ModelledReader:
    """For one file."""

    def __init__(
        self,
        file: Entity,
        vocabulary: Vocabulary,
        profile: Profile,
        facts: FactReader,
        relations: Relations,
        design: DesignValues,
        metre: float,
    ) -> None:
        self._file = file
        self._vocabulary = vocabulary
        self._profile = profile
        self._facts = facts
        self._relations = relations
        self._metre = metre
        self._material_names: dict[int, tuple[str, ...]] = {}
        self._materials: dict[tuple[object, ...], tuple[str | None, str]] = {}
        self._sizes: dict[Fact, ModelValue | None] = {}
        self._design = design
        self._pipe_values = cache(_pipe_values)

    def of_pipe(self, draft: Draft, shape: PipeShape | None, coverings: Sequence[int], geometry: Geometry) -> Modelled:
        facts, (material, series) = draft.facts, self._material(draft)
        stated_outer, stated_inner = (self._stated(facts, tells, DIAMETERS) for tells in _DIAMETERS)
        outer, inner = stated_outer and stated_outer.value, stated_inner and stated_inner.value
        shape = shape and _without_insulation(shape, outer, material)
        drawn = shape.outer_diameter if shape else None
        if inner is None and shape and drawn and shape.inner_diameter and abs((outer or drawn) - drawn) < 1e-4:
            outer, inner = drawn, shape.inner_diameter
        if inner and outer and not THINNEST_BORE * outer <= inner < outer:
            inner = stated_inner = None
        insulation = self._insulation(draft, coverings, drawn or outer, geometry)
        if insulation is None and shape and shape.insulation:
            insulation = ModelValue(shape.insulation, draft.ifc_class.name)
        roughness, flow = self._design.of_pipe(facts)
        return Modelled(
            shape.length if shape else self._length(draft),
            outer,
            inner,
            self._size(facts, "nominal_diameter", DIAMETERS),
            drawn,
            material,
            insulation.value if insulation else None,
            flow=flow,
            values=self._pipe_values(roughness, insulation, stated_outer, stated_inner),
            series=series,
            is_existing=draft.is_existing,
        )

    def of_other(self, draft: Draft) -> Modelled:
        nominal, values = self._size(draft.facts, "nominal_diameter", DIAMETERS), self._design.of_part(draft)
        role = role_of(draft)
        if role not in _HEATED and draft.verdict.thing.role not in _HEATED and role is not Role.HEATER:
            return Modelled(nominal_diameter=nominal, values=values) if nominal or values else NOT_MODELLED
        thermal = [fact for fact in draft.facts.get("heat_load", ()) if not _ELECTRICAL.search(fact.set_name)]
        rating = values.rated_output
        # A design load and a catalogue rating may well differ.
        designed = [fact for fact in thermal if not rating or fact.origin != rating.origin]
        thermal = designed if self._load(designed)[0] else thermal
        names = [draft.name, draft.type.name, *(value for _, value in draft.type.descriptions)]
        load, doubt = self._load(thermal, names if Role.RADIATOR in (draft.verdict.thing.role, role) else ())
        if load:
            origin = next((fact.origin for fact in thermal if self._load([fact])[0]), "Name")
            values = values._replace(heat_output=ModelValue(load, origin))
            if rating and rating.origin == origin:
                values = values._replace(rated_output=values.heat_output)
        if role is Role.HEATER and draft.verdict.thing.role not in _HEATED:
            load, doubt = None, ""
        return Modelled(nominal_diameter=nominal, heat_load=load, heat_load_doubt=doubt, values=values)

    def _load(self, facts: Sequence[Fact], names: Sequence[str] = ()) -> tuple[float | None, str]:
        stated = [(fact.name, value) for fact in facts for value in self._facts.values(fact)]
        return heat_load(stated, names, self._profile.internal_power_unit)

    def material_names(self, draft: Draft) -> tuple[str, ...]:
        """Return the names of the IfcMaterials on an element, or else on its type."""
        materials = self._relations.materials
        names: tuple[str, ...] = ()
        for number in materials.get(draft.number) or materials.get(draft.type.number) or ():
            if number not in self._material_names:
                self._material_names[number] = tuple(_names(self._file.by_id(number), _DEEPEST_MATERIAL))
            names += self._material_names[number]
        return names

    def _material(self, draft: Draft) -> tuple[str | None, str]:
        """Return a pipe's material and its series."""
        # The material in a set on insulation is the insulation's.
        own = [
            fact
            for fact in draft.facts.get("material", ())
            if not self._vocabulary.names_a("insulation", fact.set_name)
        ]
        family = draft.type.name or draft.name  # with its numbers, which `texts` lack
        key = (
            self._facts.texts({"material": own}, "material") if own else (),
            self.material_names(draft),
            draft.texts,
            family,
        )
        if key not in self._materials:
            texts = [*(value for _, value in key[0]), *sorted(key[1]), *(value for _, value in draft.texts)]
            named_ones = [name for value in texts if (name := self._vocabulary.material(without_numbers(value)))]
            # "Steel" may be said more exactly elsewhere.
            kinds_of_steel = (name for name in named_ones if name in ("galvanised", "stainless"))
            first = named_ones[0] if named_ones else None
            material = next(kinds_of_steel, first) if first == "steel" else first
            self._materials[key] = material, series_in("; ".join([*texts, family]))
        return self._materials[key]

    def _length(self, draft: Draft) -> float | None:
        """Return the length of a pipe with no shape: between its ports, else as its properties have it."""
        ends = [port.position for port in draft.ports if port.position]
        if len(ends) == 2 and (between := math.dist(*ends)) > LENGTHS[0]:
            return between
        length = self._size(draft.facts, "length", LENGTHS)
        draft.has_unchecked_length = length is not None
        return length

    def _insulation(
        self, draft: Draft, coverings: Sequence[int], diameter: float | None, geometry: Geometry
    ) -> ModelValue | None:
        if stated := self._stated(draft.facts, "insulation_thickness", THICKNESSES):
            return stated
        found = []
        for covering in coverings:
            if self._insulates(self._file.by_id(covering)):
                drawn = geometry.covering_thickness(covering, diameter)
                found.append(ModelValue(drawn, "IfcCovering") if drawn else self._thickness(covering))
        return max((each for each in found if each and THICKNESSES[0] <= each.value <= THICKNESSES[1]), default=None)

    def _insulates(self, covering: Entity) -> bool:
        if not covering.is_a("IfcCovering"):
            return False
        if text(covering, 8) in ("INSULATION", "WRAPPING", "SLEEVING", "NOTDEFINED", ""):
            return True
        return self._vocabulary.names_a(
            "insulation", without_numbers(f"{text(covering, NAME)} {text(covering, OBJECT_TYPE)}")
        )

    def _thickness(self, covering: int) -> ModelValue | None:
        facts = self._facts.facts(self._relations.sets.get(covering, ()))
        stated = self._stated(facts, "insulation_thickness", THICKNESSES)
        return stated or self._stated(facts, "covering_thickness", THICKNESSES)

    def _size(self, facts: Facts, tells: str, credible: tuple[float, float]) -> float | None:
        stated = self._stated(facts, tells, credible)
        return stated.value if stated else None

    def _stated(self, facts: Facts, tells: str, credible: tuple[float, float]) -> ModelValue | None:
        """Return the first credible length that tells `tells`; of a list, the largest."""
        for fact in facts.get(tells, ()):
            if fact not in self._sizes:
                size = max([self._metres(value, credible) for value in self._facts.values(fact)], default=0.0)
                self._sizes[fact] = ModelValue(size, fact.origin) if size else None
            if stated := self._sizes[fact]:
                return stated
        return None

    def _metres(self, value: Value, credible: tuple[float, float]) -> float:
        """Return a length in m, or 0. A plain diameter is in mm if that is credible, as it nearly always is meant."""
        readings: list[float] = []
        if isinstance(value, Measured):
            readings = [value.si] if value.dimension == "length" else []
        elif isinstance(value, float):
            readings = [value * self._metre] if credible is LENGTHS else [value * MILLIMETRE, value * self._metre]
        elif isinstance(value, str) and (written := split_number(_SIZE_PREFIX.sub("", value))):
            unit = find_unit(re.split("[-x×øØ⌀ ]", written.unit)[0], "length")
            if unit is None:
                return self._metres(written.number, credible) if "/" not in value else 0.0
            readings = [written.number * unit.factor]
        return next((round(each, 9) for each in readings if credible[0] <= each <= credible[1]), 0.0)


def _pipe_values(
    roughness: ModelValue | None, insulation: ModelValue | None, outer: ModelValue | None, inner: ModelValue | None
) -> ModelValues:
    return ModelValues(roughness=roughness, insulation_thickness=insulation, outer_diameter=outer, inner_diameter=inner)


def _without_insulation(shape: PipeShape, stated_outer: float | None, material: str | None) -> PipeShape:
    """Return the pipe within a shape that is drawn round its insulation too."""
    drawn, hole = shape.outer_diameter, shape.inner_diameter
    if not drawn or shape.insulation or not (core := stated_outer or hole):
        return shape
    thickness = round((drawn - core) / 2, 6)
    is_wall = not stated_outer and core >= LEAST_BORES.get(material, LEAST_BORES[None]) * drawn
    if thickness < THINNEST_INSULATION or is_wall:
        return shape
    return shape._replace(outer_diameter=core, inner_diameter=None, insulation=thickness)


def _names(material: Entity, depth: int) -> Iterator[str]:
    if material.is_a("IfcMaterial"):
        yield named(material, "Name")
    elif depth:
        for name in (*_LAYERS, "Material"):
            for part in members(optional(material, name)):
                yield from _names(part, depth - 1)
