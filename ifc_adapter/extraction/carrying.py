"""Gives elements and their ports the services that the model names for them."""

import re
from collections.abc import Callable, Iterable

from ifc_adapter.classification.classes import system_type_words
from ifc_adapter.classification.lexicon import without_numbers
from ifc_adapter.classification.roles import Text
from ifc_adapter.classification.services import NOTHING_KNOWN, Carried, carried, refines
from ifc_adapter.classification.vocabulary import Vocabulary
from ifc_adapter.extraction.drafts import Draft, PortDraft, System
from ifc_adapter.extraction.entities import NAME, Entity, text
from ifc_adapter.extraction.facts import FactReader
from ifc_adapter.extraction.values import says_something
from ifc_adapter.input_table import INLINE_ROLES
from ifc_adapter.terms import Role, Service

Texts = tuple[Text, ...]
_LIST = re.compile(r"(?<=\S),(?=[^\s\d])")
"""Revit lists an element's systems with bare commas."""
_DRAIN = Carried(Service.DRAIN, "a part of the drainage")


class ServiceReader:
    """For one file. `last_resort` gives a pipe's material and layer names."""

    def __init__(
        self, file: Entity, vocabulary: Vocabulary, facts: FactReader, last_resort: Callable[[Draft], Texts]
    ) -> None:
        self._file = file
        self._vocabulary = vocabulary
        self._facts = facts
        self._last_resort = last_resort
        self._known: dict[tuple[object, ...], Carried] = {}
        self._of_ports: dict[tuple[tuple[System, ...], str], Carried] = {}

    def assign(self, draft: Draft) -> None:
        """Set what `draft` and each of its ports carry."""
        for port in draft.ports:
            key = (port.systems, port.system_type)
            if key not in self._of_ports:
                self._of_ports[key] = _one_of(self._of(each, (), (), key[1]) for each in port.systems or (None,))
            port.carried = self._of_ports[key]
        is_inline = draft.verdict.thing.role in INLINE_ROLES
        found = self._of_element(draft, is_inline)
        if not is_inline:
            for port in draft.ports:
                self._read_name(port, draft.verdict.thing.role)
        found += [port.carried for port in draft.ports if port.carried is not NOTHING_KNOWN]
        if not found and draft.verdict.thing.group == "drain":
            found = [_DRAIN]
        if not found:
            return
        draft.services = frozenset([each.service for each in found if each.service and not each.is_air])
        own = _one_of(found)
        if is_inline and len(draft.services) > 1:
            for port in draft.ports:
                if port.carried.service and refines(own.service, port.carried.service):
                    port.carried = own
        # Many exporters put an element into one system only, whatever else is joined to it.
        has_one_side = is_inline or draft.verdict.thing.group in ("inline", "accessory")
        is_complete = bool(draft.ports) and all(port.carried.service for port in draft.ports)
        if has_one_side or is_complete or own.is_air:
            draft.carried = own

    def of_system(self, system: System) -> Service | None:
        return self._of(system).service

    def _of_element(self, draft: Draft, is_inline: bool) -> list[Carried]:
        stated, classes = self._facts.texts(draft.facts, "service"), self._facts.texts(draft.facts, "service_class")
        lists = [(at, part) for at, value in stated + classes if _LIST.search(value) for part in _LIST.split(value)]
        if lists or len(draft.systems) > 1:
            found = [self._of(system) for system in draft.systems] or [self._of(None, (each,)) for each in lists]
            if any(each.service for each in found) or not is_inline:
                return [each for each in found if each.service]
        system = draft.systems[0] if draft.systems else None
        # A valve's "KV" is no Swedish cold water.
        names = draft.texts if draft.verdict.thing.role in (Role.PIPE, Role.FITTING) else ()
        port_type = draft.ports[0].system_type if is_inline and draft.ports else ""
        if port_type and any(port.system_type != port_type for port in draft.ports):
            port_type = ""
        own = self._of(system, stated, classes, port_type, names)
        if own.service is None and draft.verdict.thing.role is Role.PIPE:
            own = self._of(system, stated, classes, port_type, names + self._last_resort(draft))
            own = own if own.service else self._by_drainage_terms(draft)
        return [own] if own.service else []

    def _by_drainage_terms(self, pipe: Draft) -> Carried:
        for fact in pipe.facts.get("drainage", ()):
            if any(map(says_something, self._facts.values(fact))):
                return Carried(Service.DRAIN, f"property {fact.name}")
        return NOTHING_KNOWN

    def _of(
        self, system: System | None, stated: Texts = (), classes: Texts = (), port_type: str = "", names: Texts = ()
    ) -> Carried:
        key = (system, stated, classes, port_type, names)
        found = self._known.get(key)
        if found is None:
            found = self._known[key] = self._work_out(system, stated, classes, port_type, names)
        return found

    def _work_out(self, system: System | None, stated: Texts, classes: Texts, port_type: str, names: Texts) -> Carried:
        if system is not None:
            given = system.ruled["service"][1] if "service" in system.ruled else system.stated.values.get("service")
            if isinstance(given, Service):
                return Carried(given, f'input on system "{system.name}"')
            if system.is_mere_group:
                names = system.texts + names
            else:
                stated, classes = stated + system.texts, classes + system.classes
        if words := system_type_words().get(port_type):
            classes = (*classes, (f"port type {port_type}", words))
        stated = tuple((place, without_numbers(value)) for place, value in stated)
        key = (stated, classes, names)
        if key not in self._known:
            self._known[key] = carried(self._vocabulary, stated, classes, names)
        return self._known[key]

    def _read_name(self, port: PortDraft, role: Role) -> None:
        if port.carried.service is not None or not (name := without_numbers(text(self._file.by_id(port.number), NAME))):
            return
        words = [match.meaning for match in self._vocabulary.services.find(name) if match.meaning]
        # On a radiator or a manifold, "hot" and "cold" are flow and return.
        if words and (role in (Role.FIXTURE, Role.HEATER) or not any(word.weak for word in words)):
            port.carried = self._of(None, (("port name", name),))


def _one_of(found: Iterable[Carried]) -> Carried:
    """Return the one service that all of `found` come down to, or nothing."""
    best = NOTHING_KNOWN
    for each in found:
        if each.service is best.service and each.is_air == best.is_air:
            continue
        if refines(each.service, best.service):
            best = each
        elif not refines(best.service, each.service):
            return NOTHING_KNOWN
    return best
