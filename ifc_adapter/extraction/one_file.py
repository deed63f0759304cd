"""Reads the pipework of one file into drafts."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

from ifc_adapter.bulk import Index
from ifc_adapter.classification.classes import Scope
from ifc_adapter.classification.lexicon import without_numbers
from ifc_adapter.classification.plausibility import by_its_pipes, settle
from ifc_adapter.classification.profiles import Profile, profile_for
from ifc_adapter.classification.roles import Text, Verdict
from ifc_adapter.classification.services import NOTHING_KNOWN
from ifc_adapter.classification.vocabulary import GENERIC, Thing, Vocabulary
from ifc_adapter.extraction.absorbing import detach
from ifc_adapter.extraction.carrying import ServiceReader
from ifc_adapter.extraction.design_values import DesignValues
from ifc_adapter.extraction.drafting import Drafter
from ifc_adapter.extraction.drafts import Draft, PortDraft
from ifc_adapter.extraction.entities import (
    REPRESENTATION,
    attribute,
    exporter_of,
    is_a,
    members,
    text,
)
from ifc_adapter.extraction.facts import FactReader, Facts
from ifc_adapter.extraction.inheritance import stated_role
from ifc_adapter.extraction.input_sets import InputSets
from ifc_adapter.extraction.instruments import in_the_line, is_instrument
from ifc_adapter.extraction.life_cycle import LifeCycle, Stage
from ifc_adapter.extraction.modelled import ModelledReader
from ifc_adapter.extraction.places import Places
from ifc_adapter.extraction.ports import add_ports
from ifc_adapter.extraction.relations import Links, read_relations, read_wiring
from ifc_adapter.extraction.scope import keep_pipework
from ifc_adapter.extraction.sleeves import Sleeve, find_sleeves
from ifc_adapter.extraction.subjects import find_subjects, loose_coverings
from ifc_adapter.extraction.wholes import as_wholes, wholes_above
from ifc_adapter.geometry import Geometry
from ifc_adapter.geometry.frames import Frame
from ifc_adapter.geometry.source import MAX_DEPTH
from ifc_adapter.options import ReadOptions
from ifc_adapter.quantities import FOOT, INCH
from ifc_adapter.terms import Role
from ifc_adapter.units import read_units

_WIDER_HOLDERS = ("IfcSystem", "IfcElementAssembly", "IfcSpatialStructureElement", "IfcProject")


class FileReader:
    """`read` fills `drafts`, and `measure` completes them."""

    def __init__(
        self, index: Index, options: ReadOptions, vocabulary: Vocabulary, profiles: Sequence[Profile], root: Frame
    ) -> None:
        self._index = index
        self._file = file = index.file
        self._vocabulary = vocabulary
        self._units = read_units(file)
        self._profile = profile_for(exporter_of(file), profiles)
        self._wiring = read_wiring(index)
        self._relations = read_relations(index)
        self._inputs = InputSets(index, self._relations, self._units, options.keys)
        marked = (*self._wiring.ports_of, *self._inputs.given_a_role())
        self._subjects, rules_on = find_subjects(index, vocabulary, options.rules, marked)
        self._coverings = loose_coverings(index, vocabulary, self._relations)
        self._facts = facts = FactReader(index, self._units, self._profile, self._sets_that_matter())
        self._services = ServiceReader(file, vocabulary, facts, self._material_and_layers)
        of_building, metre = self._facts_of("IfcBuilding", "IfcProject"), self._units.length
        is_imperial = math.isclose(metre, FOOT) or math.isclose(metre, INCH)
        self._design = DesignValues(file, facts, of_building, self._services.of_system, is_imperial)
        self._modelled = ModelledReader(file, vocabulary, self._profile, facts, self._relations, self._design, metre)
        self.drafter = Drafter(
            index, vocabulary, self._profile, self._relations, facts, self._inputs, options.rules, rules_on
        )
        self._ports: list[PortDraft] = []
        self._aside: list[Draft] = []
        """What has no ports and is no pipework by itself."""
        self._sensors: list[Draft] = []
        self._has_layers = bool(file.by_type("IfcPresentationLayerAssignment"))
        self.geometry = Geometry(index, self._units.length, max(MAX_DEPTH, options.limits.max_nesting), root)
        self.places = Places(file, self._relations, self._inputs.on)
        self.drafts: list[Draft] = []
        self.left_out: dict[tuple[str, str], list[Draft]] = defaultdict(list)
        """By stage and reason."""
        self.doubted_phases: dict[str, list[Draft]] = defaultdict(list)
        """The pipes that stay, by the unknown word that stands for their phase of demolition."""
        self.merged: list[list[Draft]] = []
        """The wholes that took in their parts."""

    def read(self) -> None:
        """Find and classify the pipework."""
        drafts = self.drafter.drafts(self._subjects, self.geometry)
        self._ports = add_ports(drafts, self._index, self._wiring, self.geometry, self.drafter.systems_of)
        for draft in drafts:
            if draft.ifc_class.rule.scope is not Scope.NEVER or not draft.ifc_class.is_run:
                self._services.assign(draft)
        pipework = keep_pipework(drafts)
        read = set(pipework)
        self._life_cycle = LifeCycle(self._vocabulary, self._facts, pipework)
        aside = (draft for draft in drafts if draft not in read and not draft.ports)
        self._aside = [draft for draft in aside if self._life_cycle.stays(draft.facts)]
        for draft in pipework:
            self._settle(draft)
        wholes = self._relations.wholes | self._wiring.hosts
        self.drafts, self.merged = as_wholes(self._in_use(pipework, wholes), wholes, self.geometry)
        self._sensors = [draft for draft in self._aside if is_instrument(draft) and not draft.verdict.foreign]
        self._sensors, _ = as_wholes(self._sensors, wholes, self.geometry)
        detach(draft for alike in self.left_out.values() for draft in alike)
        for number, place in (self.places.storeys | self.places.spaces).items():
            self.drafter.rule_on(number, place)

    def measure(self) -> None:
        """Give the drafts their positions, shapes and dimensions."""
        self.places.describe(self._vocabulary, self.geometry, self._facts, self._units.length)
        for number, space in self.places.spaces.items():
            self._design.describe_space(space, self._facts.facts(self._relations.sets.get(number, ())))
        sensors = self._sensors
        positions = self.geometry.positions([draft.number for draft in (*self.drafts, *sensors)])
        for draft, position in zip((*self.drafts, *sensors), positions, strict=True):
            draft.position = position
        ports = [port for draft in self.drafts for port in draft.ports]
        for port, position in zip(ports, self.geometry.port_positions([port.number for port in ports]), strict=True):
            port.position = position
        pipes = [draft for draft in self.drafts if draft.is_pipe]
        coverings = {pipe: self._staying(self._relations.coverings.get(pipe.number, ())) for pipe in pipes}
        self.geometry.read_ahead(list(chain.from_iterable(coverings.values())))
        for draft, shape in zip(pipes, self.geometry.pipes([pipe.number for pipe in pipes]), strict=True):
            draft.axis = shape.axis if shape else ()
            draft.modelled = self._modelled.of_pipe(draft, shape, coverings[draft], self.geometry)
        self.places.check_heights(pipes)
        in_line = in_the_line([*sensors, *filter(is_instrument, self.drafts)], self.drafts, self.geometry)
        self.drafts += [sensor for sensor in sensors if sensor.ports]
        for draft in in_line:
            self._settle(draft)
        for draft in self.drafts:
            if not draft.is_pipe:
                draft.modelled = self._modelled.of_other(draft)

    def sleeves(self) -> list[Sleeve]:
        """Return the insulation that no relation puts on a pipe."""
        return find_sleeves(self.drafts, self._aside, self._staying(self._coverings), self._vocabulary, self.geometry)

    def release(self) -> None:
        """Cut the drafts' references to each other, so that they are freed at once."""
        for port in self._ports:
            port.peers = ()
            port.owner.ports = []
        # These refer back to the reader, and would keep it and all its drafts alive.
        del self._services, self._design, self._modelled

    def _sets_that_matter(self) -> Iterator[int]:
        """Yield the property sets of the subjects, of their types and coverings, and of systems and places."""
        relations, subjects = self._relations, self._subjects
        links = chain(map(relations.types.get, subjects), map(relations.coverings.get, subjects))
        wider = (self._index.numbers(name).tolist() for name in _WIDER_HOLDERS)
        holders = {*subjects, *self._coverings, *chain.from_iterable(filter(None, links)), *chain.from_iterable(wider)}
        return chain.from_iterable(filter(None, map(relations.sets.get, holders)))

    def _facts_of(self, *classes: str) -> Facts:
        numbers = (number for name in classes for number in self._index.numbers(name).tolist())
        return self._facts.facts(each for number in numbers for each in self._relations.sets.get(number, ()))

    def _staying(self, coverings: Sequence[int]) -> list[int]:
        sets = self._relations.sets
        return [each for each in coverings if each not in sets or self._life_cycle.stays(self._facts.facts(sets[each]))]

    def _in_use(self, drafts: list[Draft], wholes: Links) -> list[Draft]:
        """Return the drafts that are neither demolished nor temporary, and note the others in `left_out`."""
        kept = []
        for draft in drafts:
            stage, reason = self._life_cycle.stage(draft.facts)
            for whole in wholes_above(draft.number, wholes) if draft.number in wholes else ():
                if not reason:
                    stage, reason = self._life_cycle.stage(self._facts.facts(self._relations.sets.get(whole, ())))
            draft.is_existing = stage is Stage.EXISTING
            if stage not in (Stage.NEW, Stage.EXISTING) and "role" not in draft.ruled:
                self.left_out[stage.value, reason].append(draft)
            else:
                kept.append(draft)
        for word in self._life_cycle.no_phase:
            self.doubted_phases[word] += [draft for draft in kept if draft.is_pipe]
        return kept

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
        self.drafter.count_as_met(draft)

    def _material_and_layers(self, draft: Draft) -> tuple[Text, ...]:
        """Return the names in which some exporters hide a pipe's system."""
        names = [("material", name) for name in self._modelled.material_names(draft)]
        shape = attribute(self._file.by_id(draft.number), REPRESENTATION) if self._has_layers else None
        for representation in members(attribute(shape, 2)) if shape is not None else ():
            if is_a(representation, "IfcRepresentation"):
                names += [("layer", text(layer, 0)) for layer in representation.LayerAssignments]
        return tuple(sorted({(place, without_numbers(name)) for place, name in names}))
