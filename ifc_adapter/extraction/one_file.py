"""Reads the pipework of one file into drafts."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

from ifc_adapter.bulk import Index
from ifc_adapter.classification.classes import Scope, system_type_words
from ifc_adapter.classification.lexicon import without_numbers
from ifc_adapter.classification.plausibility import by_its_pipes, settle
from ifc_adapter.classification.profiles import Profile, profile_for
from ifc_adapter.classification.roles import Text, Verdict, identify
from ifc_adapter.classification.services import NOTHING_KNOWN
from ifc_adapter.classification.vocabulary import GENERIC, Thing, Vocabulary
from ifc_adapter.extraction.absorbing import detach
from ifc_adapter.extraction.carrying import ServiceReader
from ifc_adapter.extraction.design_values import DesignValues
from ifc_adapter.extraction.drafts import Draft, Holder, PortDraft, System, TypeDraft
from ifc_adapter.extraction.element_classes import element_class
from ifc_adapter.extraction.entities import (
    DESCRIPTION,
    GLOBAL_ID,
    NAME,
    OBJECT_TYPE,
    REPRESENTATION,
    TAG,
    Entity,
    attribute,
    exporter_of,
    is_a,
    members,
    named,
    text,
)
from ifc_adapter.extraction.facts import NO_FACTS, FactReader, Facts
from ifc_adapter.extraction.inheritance import stated_role
from ifc_adapter.extraction.input_sets import InputSets
from ifc_adapter.extraction.instruments import in_the_line, is_instrument
from ifc_adapter.extraction.life_cycle import LifeCycle, Stage
from ifc_adapter.extraction.modelled import ModelledReader
from ifc_adapter.extraction.places import Places
from ifc_adapter.extraction.ports import add_ports
from ifc_adapter.extraction.relations import read_relations, read_wiring
from ifc_adapter.extraction.scope import keep_pipework
from ifc_adapter.extraction.sleeves import Sleeve, find_sleeves
from ifc_adapter.extraction.subjects import find_subjects, loose_coverings
from ifc_adapter.extraction.wholes import as_wholes
from ifc_adapter.geometry import Geometry
from ifc_adapter.geometry.frames import Frame
from ifc_adapter.geometry.source import MAX_DEPTH
from ifc_adapter.options import ReadOptions
from ifc_adapter.quantities import FOOT, INCH
from ifc_adapter.schema import attribute_names
from ifc_adapter.terms import Role
from ifc_adapter.units import read_units

Ruled = dict[str, tuple[int, object]]

_WIDER_HOLDERS = ("IfcSystem", "IfcSpatialStructureElement", "IfcProject")
_UNSET = ("", "NOTDEFINED", "USERDEFINED")
_NO_TYPE = TypeDraft()
_without_numbers = lru_cache(maxsize=1024)(without_numbers)
"""For the texts that many elements share."""
_NOT_RULED: Mapping[str, tuple[int, object]] = {}


class FileReader:
    """`read` fills `drafts` and `matched`, the numbers of the rules that met something in them."""

    def __init__(
        self, index: Index, options: ReadOptions, vocabulary: Vocabulary, profiles: Sequence[Profile], root: Frame
    ) -> None:
        self._index = index
        self._file = file = index.file
        self._schema = file.schema_identifier
        self._options = options
        self._vocabulary = vocabulary
        self._units = read_units(file)
        self._profile = profile_for(exporter_of(file), profiles)
        self._wiring = read_wiring(index)
        self._relations = read_relations(index)
        self._inputs = InputSets(index, self._relations, self._units, options.keys)
        marked = (*self._wiring.ports_of, *self._inputs.given_a_role())
        self._subjects, self._rules_on = find_subjects(index, vocabulary, options.rules, marked)
        self._facts = facts = FactReader(index, self._units, self._profile, self._sets_that_matter())
        self._services = ServiceReader(file, vocabulary, facts, self._material_and_layers)
        of_building, metre = self._facts_of("IfcBuilding", "IfcProject"), self._units.length
        is_imperial = math.isclose(metre, FOOT) or math.isclose(metre, INCH)
        self._design = DesignValues(file, facts, of_building, self._services.of_system, is_imperial)
        self._modelled = ModelledReader(file, vocabulary, self._profile, facts, self._relations, self._design, metre)
        self._types: dict[tuple[int, ...], TypeDraft] = {(): _NO_TYPE}
        self._systems: dict[tuple[int, ...], tuple[System, ...]] = {(): ()}
        self._groups: dict[int, System] = {}
        self._verdicts: dict[tuple[object, ...], tuple[tuple[Text, ...], Verdict]] = {}
        self._ports: list[PortDraft] = []
        self._aside: list[Draft] = []
        """What has no ports and is no pipework by itself."""
        self._has_layers = bool(file.by_type("IfcPresentationLayerAssignment"))
        self.geometry = Geometry(index, self._units.length, max(MAX_DEPTH, options.limits.max_nesting), root)
        self.places = Places(file, self._relations, self._inputs.on)
        self.drafts: list[Draft] = []
        self.matched: set[int] = set()
        self.left_out: dict[tuple[str, str], list[Draft]] = defaultdict(list)
        """By stage and reason."""
        self.merged: list[list[Draft]] = []
        """The wholes that took in their parts."""

    def read(self) -> None:
        """Find and classify the pipework."""
        drafts = [self._draft(*labels) for labels in self._labels()]
        self._ports = add_ports(drafts, self._index, self._wiring, self.geometry, self._systems_of)
        for draft in drafts:
            if draft.ifc_class.rule.scope is not Scope.NEVER or not draft.ifc_class.is_run:
                self._services.assign(draft)
        pipework = keep_pipework(drafts)
        read = set(pipework)
        self._aside = [draft for draft in drafts if draft not in read and not draft.ports]
        for draft in pipework:
            self._settle(draft)
        wholes = self._relations.wholes | self._wiring.hosts
        self.drafts, self.merged = as_wholes(self._in_use(pipework), wholes, self.geometry)
        detach(draft for alike in self.left_out.values() for draft in alike)
        for number, place in (self.places.storeys | self.places.spaces).items():
            self._rule_on(number, place)

    def measure(self) -> None:
        """Give the drafts their positions, shapes and dimensions."""
        self.places.describe(self._vocabulary, self.geometry, self._facts, self._units.length)
        for number, space in self.places.spaces.items():
            self._design.describe_space(space, self._facts.facts(self._relations.sets.get(number, ())))
        sensors = [draft for draft in self._aside if is_instrument(draft) and not draft.verdict.foreign]
        positions = self.geometry.positions([draft.number for draft in (*self.drafts, *sensors)])
        for draft, position in zip((*self.drafts, *sensors), positions, strict=True):
            draft.position = position
        ports = [port for draft in self.drafts for port in draft.ports]
        for port, position in zip(ports, self.geometry.port_positions([port.number for port in ports]), strict=True):
            port.position = position
        pipes = [draft for draft in self.drafts if draft.is_pipe]
        self.geometry.read_ahead([each for pipe in pipes for each in self._relations.coverings.get(pipe.number, ())])
        for draft, shape in zip(pipes, self.geometry.pipes([pipe.number for pipe in pipes]), strict=True):
            draft.axis = shape.axis if shape else ()
            draft.modelled = self._modelled.of_pipe(draft, shape, self.geometry)
        self.places.check_heights(pipes)
        in_line = in_the_line([*sensors, *filter(is_instrument, self.drafts)], self.drafts, self.geometry)
        for draft in (draft for draft in sensors if draft in in_line):
            self._settle(draft)
            self.drafts.append(draft)
        for draft in self.drafts:
            if not draft.is_pipe:
                draft.modelled = self._modelled.of_other(draft)

    def sleeves(self) -> list[Sleeve]:
        """Return the insulation that no relation puts on a pipe."""
        coverings = loose_coverings(self._index, self._vocabulary, self._relations)
        return find_sleeves(self.drafts, self._aside, coverings, self._vocabulary, self.geometry)

    def single_out(self, draft: Draft) -> None:
        """Take from an element the rules that name another with the same GlobalId, now that each has its own."""
        rules = self._options.rules
        own = [
            at for at in self._rules_for(draft) if not rules[at].global_ids or draft.global_id in rules[at].global_ids
        ]
        draft.ruled = self._values_of_rules(own)

    def release(self) -> None:
        """Cut the drafts' references to each other, so that they are freed at once."""
        for port in self._ports:
            port.peers = ()
            port.owner.ports = []

    def _sets_that_matter(self) -> Iterator[int]:
        """Yield the property sets of the subjects, of their types and coverings, and of systems and places."""
        relations, subjects = self._relations, self._subjects
        links = chain(map(relations.types.get, subjects), map(relations.coverings.get, subjects))
        wider = (self._index.numbers(name).tolist() for name in _WIDER_HOLDERS)
        holders = {*subjects, *chain.from_iterable(filter(None, links)), *chain.from_iterable(wider)}
        return chain.from_iterable(filter(None, map(relations.sets.get, holders)))

    def _facts_of(self, *classes: str) -> Facts:
        numbers = (number for name in classes for number in self._index.numbers(name).tolist())
        return self._facts.facts(each for number in numbers for each in self._relations.sets.get(number, ()))

    def _in_use(self, drafts: list[Draft]) -> list[Draft]:
        """Return the drafts that are neither demolished nor temporary, and note the others in `left_out`."""
        life_cycle, kept = LifeCycle(self._vocabulary, self._facts, drafts), []
        for draft in drafts:
            stage, reason = life_cycle.stage(draft.facts)
            draft.is_existing = stage is Stage.EXISTING
            if stage in (Stage.DEMOLISHED, Stage.TEMPORARY) and "role" not in draft.ruled:
                self.left_out[stage.value, reason].append(draft)
                self.matched.update(self._rules_for(draft))
            else:
                kept.append(draft)
        return kept

    def _labels(self) -> Iterator[tuple[int, str, tuple[str | None, ...]]]:
        """Yield each subject's number, its class, and the texts that `_draft` takes."""
        for own_class, numbers in self._index.by_class(self._subjects).items():
            table, names = self._index.table(numbers), attribute_names(self._schema, own_class)
            self.geometry.take_note(table)
            tags = [tag or "" for tag in table.texts(TAG)]
            kinds = table.texts(names.index("PredefinedType")) if "PredefinedType" in names else [""] * len(tags)
            rows = zip(*map(table.texts, (GLOBAL_ID, NAME, OBJECT_TYPE, DESCRIPTION)), kinds, tags, strict=True)
            yield from zip(numbers.tolist(), [own_class] * len(tags), rows, strict=True)

    def _draft(self, number: int, own_class: str, labels: tuple[Any, ...]) -> Draft:
        relations = self._relations
        types = relations.types.get(number, ())
        own_type = self._types.get(types) or self._types.setdefault(types, self._type(types))
        ifc_class = element_class(self._schema, own_class, own_type.ifc_class)
        is_foreign = ifc_class.is_run and ifc_class.rule.scope is Scope.NEVER
        facts = NO_FACTS if is_foreign else self._facts.facts(relations.sets.get(number, ()), own_type.sets)
        is_sound = None not in labels
        global_id, name, object_type, description, predefined, tag = (
            labels if is_sound else [label or "" for label in labels]
        )
        key = (
            own_class,
            own_type,
            predefined,
            name and without_numbers(name),
            object_type and _without_numbers(object_type),
            description and _without_numbers(description),
            self._facts.texts(facts, "description"),
        )
        texts, verdict = self._verdicts.get(key) or self._verdicts.setdefault(key, self._identify(*key))
        systems, stated = self._systems_of(number), self._inputs.on(number)
        draft = Draft(
            number, global_id, name, tag, ifc_class, own_type, texts, facts, verdict, systems, stated, [], _NOT_RULED
        )
        draft.is_damaged = not (is_sound and global_id) or (own_type is _NO_TYPE and bool(types))
        if self._rules_on:
            draft.ruled = self._values_of_rules(self._rules_for(draft))
        return draft

    def _identify(
        self,
        own_class: str,
        own_type: TypeDraft,
        predefined: str,
        name: str,
        object_type: str,
        description: str,
        properties: tuple[Text, ...],
    ) -> tuple[tuple[Text, ...], Verdict]:
        written = [("name", name), ("object type", object_type), *own_type.names, ("description", description)]
        texts = tuple(
            (place, without_numbers(value))
            for place, value in (*written, *own_type.descriptions, *properties)
            if value.strip() and not any(skipped in value for skipped in self._profile.skip_names)
        )
        ifc_class = element_class(self._schema, own_class, own_type.ifc_class)
        predefined = own_type.predefined if predefined in _UNSET else predefined
        return texts, identify(self._vocabulary, ifc_class.rule, ifc_class.name, predefined, texts)

    def _type(self, types: tuple[int, ...]) -> TypeDraft:
        entity = min(map(self._file.by_id, types), key=lambda each: text(each, GLOBAL_ID))
        if not entity.is_a("IfcTypeObject"):
            return _NO_TYPE
        number, name = entity.id(), text(entity, NAME)
        return TypeDraft(
            number,
            entity.is_a(),
            name,
            named(entity, "PredefinedType"),
            (("type name", name), ("element type", named(entity, "ElementType"))),
            (("type description", text(entity, DESCRIPTION)),),
            self._relations.sets.get(number, ()),
            self._inputs.on(number),
        )

    def _systems_of(self, number: int) -> tuple[System, ...]:
        """Return the systems that something belongs to; mere groups count only where it has no system."""
        groups = self._relations.groups.get(number, ())
        if groups not in self._systems:
            found = {self._system(group) for group in map(self._file.by_id, groups) if group.is_a("IfcGroup")}
            systems = [system for system in found if not system.is_mere_group] or found
            self._systems[groups] = tuple(sorted(systems, key=lambda system: (system.name, system.global_id)))
        return self._systems[groups]

    def _system(self, group: Entity) -> System:
        number = group.id()
        if number not in self._groups:
            name, predefined = text(group, NAME), named(group, "PredefinedType")
            is_group = not group.is_a("IfcSystem") or group.is_a("IfcZone")
            texts = (
                ("group" if is_group else "system", name),
                ("system type", text(group, OBJECT_TYPE)),
                ("system", named(group, "LongName")),
                ("system description", text(group, DESCRIPTION)),
            )
            words = system_type_words().get(predefined)
            classes = ((f"system type {predefined}", words),) if words else ()
            system = System(text(group, GLOBAL_ID), name, self._inputs.on(number), {}, texts, classes, is_group)
            system.facts = self._facts.facts(self._relations.sets.get(number, ()))
            self._rule_on(number, system)
            self._groups[number] = system
        return self._groups[number]

    def _rule_on(self, number: int, holder: Holder) -> None:
        rules = self._rules_on.get(number, ())
        holder.ruled = self._values_of_rules(rules)
        self.matched.update(rules)

    def _rules_for(self, draft: Draft) -> list[int]:
        return sorted([*self._rules_on.get(draft.number, ()), *self._rules_on.get(draft.type.number, ())])

    def _values_of_rules(self, numbers: Sequence[int]) -> Ruled:
        rules = self._options.rules
        return {name: (number, value) for number in numbers for name, value in rules[number].values.items()}

    def _settle(self, draft: Draft) -> None:
        thing = draft.verdict.thing
        if thing.role is not Role.PIPE:
            services = [port.carried.service for port in draft.ports]
            joined = sum([bool(port.peers) for port in draft.ports])
            own = draft.ifc_class
            draft.verdict = settle(draft.verdict, services, draft.services, joined, own.name, own.is_terminal)
            if joined > 2 and own.is_terminal:
                beyond = [peer.owner.carried.service for port in draft.ports for peer in port.peers]
                draft.verdict = by_its_pipes(draft.verdict, beyond)
            is_some_valve = thing.role in (Role.SHUTOFF_VALVE, Role.UNKNOWN) and thing.rank <= GENERIC
            if (
                is_some_valve
                and "outlet_pressure" in draft.facts
                and self._design.states_an_outlet_pressure(draft.facts)
            ):
                draft.verdict = Verdict(Thing("valve", Role.PRESSURE_REDUCER), "its stated downstream pressure")
        if draft.carried.is_air and not draft.ifc_class.is_run:
            draft.carried = NOTHING_KNOWN  # said of its ducts, which are left out
        given, _ = stated_role(draft) or (None, "")
        draft.is_pipe = given is Role.PIPE or (thing.role is Role.PIPE and given is not Role.FITTING)
        number = draft.number
        if number in self._wiring.damaged or number in self._relations.damaged:
            draft.is_damaged = True
        self.places.locate(draft)
        if self._rules_on:
            self.matched.update(self._rules_for(draft))

    def _material_and_layers(self, draft: Draft) -> tuple[Text, ...]:
        """Return the names in which some exporters hide a pipe's system."""
        names = [("material", name) for name in self._modelled.material_names(draft)]
        shape = attribute(self._file.by_id(draft.number), REPRESENTATION) if self._has_layers else None
        for representation in members(attribute(shape, 2)) if shape is not None else ():
            if is_a(representation, "IfcRepresentation"):
                names += [("layer", text(layer, 0)) for layer in representation.LayerAssignments]
        return tuple(sorted({(place, without_numbers(name)) for place, name in names}))
