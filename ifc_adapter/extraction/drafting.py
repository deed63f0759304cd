"""Makes a first draft of each element: its names, its class, its type, its systems and the rules on it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from ifc_adapter.bulk import Index
from ifc_adapter.classification.classes import Scope, system_type_words
from ifc_adapter.classification.lexicon import without_numbers
from ifc_adapter.classification.profiles import Profile
from ifc_adapter.classification.roles import Text, Verdict, identify
from ifc_adapter.classification.vocabulary import Vocabulary
from ifc_adapter.extraction.drafts import Draft, Holder, System, TypeDraft
from ifc_adapter.extraction.element_classes import element_class
from ifc_adapter.extraction.entities import (
    DESCRIPTION,
    GLOBAL_ID,
    NAME,
    OBJECT_TYPE,
    TAG,
    Entity,
    named,
    text,
)
from ifc_adapter.extraction.facts import NO_FACTS, FactReader
from ifc_adapter.extraction.input_sets import InputSets
from ifc_adapter.extraction.relations import Relations
from ifc_adapter.geometry import Geometry
from ifc_adapter.rules import Rule
from ifc_adapter.schema import attribute_names

Ruled = dict[str, tuple[int, object]]

_UNSET = ("", "NOTDEFINED", "USERDEFINED")
_NO_TYPE = TypeDraft()
_without_numbers = lru_cache(maxsize=1024)(without_numbers)
"""For the texts that many elements share."""
_NOT_RULED: Mapping[str, tuple[int, object]] = {}


class Drafter:
    """For one file. `rules_on` numbers the `rules` on each entity, and `matched` those that met something."""

    def __init__(
        self,
        index: Index,
        vocabulary: Vocabulary,
        profile: Profile,
        relations: Relations,
        facts: FactReader,
        inputs: InputSets,
        rules: Sequence[Rule],
        rules_on: Mapping[int, Sequence[int]],
    ) -> None:
        self._index = index
        self._file = index.file
        self._schema = index.file.schema_identifier
        self._vocabulary = vocabulary
        self._profile = profile
        self._relations = relations
        self._facts = facts
        self._inputs = inputs
        self._rules = rules
        self._rules_on = rules_on
        self._types: dict[tuple[int, ...], TypeDraft] = {(): _NO_TYPE}
        self._systems: dict[tuple[int, ...], tuple[System, ...]] = {(): ()}
        self._groups: dict[int, System] = {}
        self._verdicts: dict[tuple[object, ...], tuple[tuple[Text, ...], Verdict]] = {}
        self.matched: set[int] = set()

    def drafts(self, subjects: Sequence[int], geometry: Geometry) -> list[Draft]:
        return [self._draft(*labels) for labels in self._labels(subjects, geometry)]

    def count_as_met(self, draft: Draft) -> None:
        if self._rules_on:
            self.matched.update(self._rules_for(draft))

    def single_out(self, draft: Draft) -> None:
        """Take from an element the rules that name another with the same GlobalId, now that each has its own."""
        rules = self._rules
        own = [
            at for at in self._rules_for(draft) if not rules[at].global_ids or draft.global_id in rules[at].global_ids
        ]
        draft.ruled = self._values_of_rules(own)

    def _labels(self, subjects: Sequence[int], geometry: Geometry) -> Iterator[tuple[int, str, tuple[str | None, ...]]]:
        """Yield each subject's number, its class, and the texts that `_draft` takes."""
        for own_class, numbers in self._index.by_class(subjects).items():
            table, names = self._index.table(numbers), attribute_names(self._schema, own_class)
            geometry.take_note(table)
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
        systems, stated = self.systems_of(number), self._inputs.on(number)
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

    def systems_of(self, number: int) -> tuple[System, ...]:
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
            self.rule_on(number, system)
            self._groups[number] = system
        return self._groups[number]

    def rule_on(self, number: int, holder: Holder) -> None:
        rules = self._rules_on.get(number, ())
        holder.ruled = self._values_of_rules(rules)
        self.matched.update(rules)

    def _rules_for(self, draft: Draft) -> list[int]:
        return sorted([*self._rules_on.get(draft.number, ()), *self._rules_on.get(draft.type.number, ())])

    def _values_of_rules(self, numbers: Sequence[int]) -> Ruled:
        rules = self._rules
        return {name: (number, value) for number in numbers for name, value in rules[number].values.items()}
