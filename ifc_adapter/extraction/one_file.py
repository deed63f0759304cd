"""Reads the pipework of one file into drafts."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, cast

import numpy as np

from ifc_adapter.bulk import Index
from ifc_adapter.classification.classes import Scope, system_type_words
from ifc_adapter.classification.lexicon import without_numbers
from ifc_adapter.classification.plausibility import settle
from ifc_adapter.classification.profiles import Profile, profile_for
from ifc_adapter.classification.roles import Text, Verdict, identify
from ifc_adapter.classification.services import NOTHING_KNOWN
from ifc_adapter.classification.vocabulary import Vocabulary
from ifc_adapter.extraction.carrying import ServiceReader
from ifc_adapter.extraction.drafts import Draft, Holder, PortDraft, System, TypeDraft
from ifc_adapter.extraction.element_classes import element_class
from ifc_adapter.extraction.entities import (
    CORRUPT,
    DESCRIPTION,
    GLOBAL_ID,
    NAME,
    OBJECT_TYPE,
    REPRESENTATION,
    TAG,
    Entity,
    attribute,
    is_a,
    members,
    named,
    text,
)
from ifc_adapter.extraction.facts import NO_FACTS, FactReader
from ifc_adapter.extraction.inheritance import stated_role
from ifc_adapter.extraction.input_sets import InputSets
from ifc_adapter.extraction.modelled import ModelledReader
from ifc_adapter.extraction.places import Places
from ifc_adapter.extraction.relations import read_relations, read_wiring
from ifc_adapter.extraction.scope import keep_pipework
from ifc_adapter.extraction.selection import Selector
from ifc_adapter.geometry import Geometry
from ifc_adapter.geometry.source import MAX_DEPTH
from ifc_adapter.options import ReadOptions
from ifc_adapter.schema import attribute_names
from ifc_adapter.terms import Flow, Role
from ifc_adapter.units import read_units

Ruled = dict[str, tuple[int, object]]

FLOW_DIRECTION, PORT_TYPES = 7, (8, 9)
"""IFC2X3 has no types of ports."""
_FLOWS = {"SINK": Flow.IN, "SOURCE": Flow.OUT}
_UNSET = ("", "NOTDEFINED", "USERDEFINED")
_NO_TYPE = TypeDraft()
_without_numbers = lru_cache(maxsize=1024)(without_numbers)
"""For the texts that many elements share."""
_NOT_RULED: Mapping[str, tuple[int, object]] = {}


class FileReader:
    """`read` fills `drafts` and `matched`, the numbers of the rules that met something in them."""

    def __init__(self, index: Index, options: ReadOptions, vocabulary: Vocabulary, profiles: Sequence[Profile]) -> None:
        self._index = index
        self._file = file = index.file
        self._schema = file.schema_identifier
        self._options = options
        self._vocabulary = vocabulary
        self._units = read_units(file)
        self._profile = profile_for(_exporter(file), profiles)
        self._wiring = read_wiring(index)
        self._relations = read_relations(index)
        self._inputs = InputSets(index, self._relations, self._units, options.keys)
        self._rules_on: dict[int, list[int]] = defaultdict(list)
        self._subjects = self._find_subjects()
        self._facts = FactReader(index, self._units, self._profile, self._sets_that_matter())
        self._modelled = ModelledReader(
            file, vocabulary, self._profile, self._facts, self._relations, self._units.length
        )
        self._types: dict[tuple[int, ...], TypeDraft] = {(): _NO_TYPE}
        self._systems: dict[tuple[int, ...], tuple[System, ...]] = {(): ()}
        self._groups: dict[int, System] = {}
        self._verdicts: dict[tuple[object, ...], tuple[tuple[Text, ...], Verdict]] = {}
        self._ports: dict[int, PortDraft] = {}
        self._has_layers = bool(file.by_type("IfcPresentationLayerAssignment"))
        self.geometry = Geometry(index, self._units.length, max(MAX_DEPTH, options.limits.max_nesting))
        self.places = Places(file, self._relations, self._inputs.on)
        self.drafts: list[Draft] = []
        self.matched: set[int] = set()

    def read(self) -> None:
        """Find and classify the pipework."""
        drafts = [self._draft(*labels) for labels in self._labels()]
        self._add_ports(drafts)
        for first, second in self._wiring.pairs:
            a, b = self._ports.get(first), self._ports.get(second)
            if a and b:
                a.peers += (b,)
                b.peers += (a,)
            elif alone := a or b:
                alone.owner.is_damaged = True
        services = ServiceReader(self._file, self._vocabulary, self._facts, self._material_and_layers)
        for draft in drafts:
            if draft.ifc_class.rule.scope is not Scope.NEVER or not draft.ifc_class.is_run:
                services.assign(draft)
        self.drafts = keep_pipework(drafts)
        for draft in self.drafts:
            self._settle(draft)
        for number, place in (self.places.storeys | self.places.spaces).items():
            self._rule_on(number, place)

    def measure(self) -> None:
        """Give the drafts their positions, shapes and dimensions."""
        self.places.describe(self._vocabulary, self.geometry, self._units.length)
        positions = self.geometry.positions([draft.number for draft in self.drafts])
        ports = [port for draft in self.drafts for port in draft.ports]
        for port, position in zip(ports, self.geometry.port_positions([port.number for port in ports]), strict=True):
            port.position = position
        pipes = [draft.number for draft in self.drafts if draft.is_pipe]
        self.geometry.read_ahead([each for pipe in pipes for each in self._relations.coverings.get(pipe, ())])
        shapes = iter(self.geometry.pipes(pipes))
        for draft, position in zip(self.drafts, positions, strict=True):
            draft.position = position
            if draft.is_pipe:
                shape = next(shapes)
                draft.axis = shape.axis if shape else ()
                draft.modelled = self._modelled.of_pipe(draft, shape, self.geometry)
            else:
                draft.modelled = self._modelled.of_other(draft)

    def single_out(self, draft: Draft) -> None:
        """Take from an element the rules that name another with the same GlobalId, now that each has its own."""
        rules = self._options.rules
        own = [
            at for at in self._rules_for(draft) if not rules[at].global_ids or draft.global_id in rules[at].global_ids
        ]
        draft.ruled = self._values_of_rules(own)

    def release(self) -> None:
        """Cut the drafts' references to each other, so that they are freed at once."""
        for port in self._ports.values():
            port.peers = ()
            port.owner.ports = []

    def _find_subjects(self) -> list[int]:
        """Return everything that could be pipework, and note what the rules say of it."""
        classes = ("IfcDistributionElement", "IfcBuildingElementProxy")
        subjects = {number for name in classes for number in self._index.numbers(name).tolist()}
        others = {*self._wiring.ports_of, *self._inputs.given_a_role()} - subjects
        searched = sorted(subjects | others) if self._options.rules else ()
        selector = Selector(self._file, [self._file.by_id(number) for number in searched])
        for at, rule in enumerate(self._options.rules):
            selected = [entity.id() for entity in selector.select(rule)]
            for number in selected:
                self._rules_on[number].append(at)
            if rule.gives_a_role:
                others.update(selected)
        numbers = np.fromiter(others, np.int64)
        is_element = self._index.are(numbers, "IfcElement") | self._index.are(numbers, "IfcProxy")
        return sorted(subjects.union(numbers[is_element].tolist()))

    def _sets_that_matter(self) -> Iterator[int]:
        """Yield the property sets of the subjects, of their types and of their coverings."""
        relations, subjects = self._relations, self._subjects
        links = chain(map(relations.types.get, subjects), map(relations.coverings.get, subjects))
        holders = {*subjects, *chain.from_iterable(filter(None, links))}
        return chain.from_iterable(filter(None, map(relations.sets.get, holders)))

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

    def _add_ports(self, drafts: Sequence[Draft]) -> None:
        ports_of, groups = self._wiring.ports_of, self._relations.groups
        numbers = [number for draft in drafts for number in ports_of.get(draft.number, ())]
        owners = [draft for draft in drafts for _ in ports_of.get(draft.number, ())]
        table = self._index.table(numbers)
        self.geometry.take_note(table)
        columns = [table.texts(GLOBAL_ID), table.texts(FLOW_DIRECTION)]
        columns += [[""] * len(numbers) if self._schema == "IFC2X3" else table.texts(at) for at in PORT_TYPES]
        for column in columns:
            for at in [at for at, value in enumerate(column) if value is None] if None in column else ():
                column[at], owners[at].is_damaged = "", True
        global_ids, directions, media, system_types = cast(list[list[str]], columns)
        unknown = Flow.UNKNOWN
        flows = [_FLOWS.get(direction, unknown) for direction in directions]
        systems = [self._systems_of(number) if number in groups else () for number in numbers]
        for port in map(PortDraft, numbers, global_ids, flows, media, system_types, systems, owners):
            port.owner.ports.append(port)
            self._ports[port.number] = port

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


def _exporter(file: Entity) -> str:
    """Return all that a file says of the programs that wrote it."""
    names = [text(application, 2) for application in file.by_type("IfcApplication")]
    try:
        header = file.header.file_name
        return " ".join([*names, str(header.originating_system), str(header.preprocessor_version)])
    except CORRUPT:
        return " ".join(names)
