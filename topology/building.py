"""The whole topology stage: from a model's records to its networks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from findings import Finding
from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Service
from topology.families import Families
from topology.graph import PortGraph, has_extent
from topology.heating import HeatingTopology, find_heating
from topology.joints import JoinOptions, join
from topology.networks import Unsized
from topology.potable import PotableTopology, find_potable
from topology.reading import Reading
from topology.remarks import Remarks, place_of
from topology.roles import role_reading
from topology.roles.in_line import with_inline_parts
from topology.roles.in_network import with_roles_by_place
from topology.services import find_services, service_reading
from topology.services.misnamed_heating import with_misnamed_heating


@dataclass(frozen=True)
class Building:
    stages: tuple[Model, ...]
    """The model with all its joints, and then after each witness that can change a role or a service."""
    potable: PotableTopology
    heating: HeatingTopology
    readings: tuple[Reading, ...]
    """Of the inlets that no input names, and of the pipework that no name tells."""
    findings: tuple[Finding, ...]
    """Of reading the model too."""

    @property
    def model(self) -> Model:
        return self.stages[-1]

    def role_of(self, index: int) -> Reading:
        return role_reading(self.stages, index)

    def service_of(self, index: int) -> Reading:
        of_piece = self._unnamed.get(index) if self.model.elements[index].is_pipe else None
        return service_reading(self.stages, index, of_piece, self._carried.get(index))

    def members(self) -> Iterator[tuple[int, str, Service | None]]:
        """Yield each element of a network with the network's name, and with what it carries there."""
        everything = [(network.name, network.sections) for network in self.potable.networks]
        everything += [(network.name, zone.sections) for network in self.heating.networks for zone in network.zones]
        for name, sections in everything:
            for index, section in zip(sections.parts.element.tolist(), sections.parts.section.tolist(), strict=True):
                yield index, name, sections.services[section]
        yield from ((network.source, network.name, None) for network in self.potable.networks)

    def inlets(self) -> set[int]:
        """Return the elements whose open end is where the water comes in."""
        inlets = {network.source for network in self.potable.networks}
        for zone in (zone for network in self.heating.networks for zone in network.zones):
            for generator in zone.generators:
                if generator.is_open_end:
                    inlets.update([generator.element, *zone.sections.elements_of(generator.last)[-1:]])
        return inlets

    @cached_property
    def _unnamed(self) -> dict[int, Reading]:
        pieces = (reading for reading in self.readings if reading.topic == "service")
        return {index: reading for reading in pieces for index in reading.elements}

    @cached_property
    def _carried(self) -> dict[int, Service]:
        carried = [(index, service) for index, _, service in self.members() if service]
        return {index: service for index, service in reversed(carried) if self.model.elements[index].is_pipe}


def find_networks(model: Model, joins: JoinOptions, keep_diameters: bool = False) -> Building:
    return networks_of_joined(join(model, joins), keep_diameters)


def networks_of_joined(joined: Model, keep_diameters: bool) -> Building:
    renamed = with_misnamed_heating(joined)
    model = with_inline_parts(renamed)
    graph, families = find_services(model)
    potable = find_potable(model, graph, families, keep_diameters)
    heating = find_heating(model, graph, families, keep_diameters)
    settled = with_roles_by_place(model, potable, heating)
    readings = (*families.readings, *potable.inlets)
    findings = (
        *settled.findings,
        *families.findings,
        *potable.findings,
        *heating.findings,
        *_doubts(model, readings),
        *unmeasured_pipes(model, graph, families, (*potable.unsized, *heating.unsized)),
    )
    return Building((joined, renamed, model, settled), potable, heating, readings, findings)


def _doubts(model: Model, readings: Iterable[Reading]) -> tuple[Finding, ...]:
    remarks = Remarks(model)
    for reading in (reading for reading in readings if reading.is_doubtful):
        if reading.topic == "service":
            pipes = (index for index in reading.elements if model.elements[index].is_pipe)
            remarks.add(f"doubtful-reading/{reading.taken.answer}", pipes)
        else:
            taken, rival = (model.elements[index] for index in reading.elements[:2])
            remarks.add("doubtful-reading/inlet", reading.elements, one=place_of(taken), other=place_of(rival))
    return remarks.findings()


def unmeasured_pipes(
    model: Model, graph: PortGraph, families: Families, unsized: Iterable[Unsized] = ()
) -> tuple[Finding, ...]:
    """Report the pipes of no known service, and the calculated ones that have no length."""
    remarks = Remarks(model)
    left_out = {index for group in unsized for index in group.elements}
    ours = (Service.COLD, Service.HEATING)
    for link, family in zip(graph.links, families.of_link, strict=True):
        element = model.elements[link.element]
        if element.is_pipe and family is None:
            remarks.add("unknown-service", [link.element])
        elif element.is_pipe and family in ours and link.element not in left_out and _has_no_length(element):
            remarks.add("missing-length/estimated" if link.length else "missing-length", [link.element])
    return remarks.findings()


def _has_no_length(pipe: Element) -> bool:
    return pipe.inputs.length is None and not pipe.modelled.length and not has_extent(pipe)
