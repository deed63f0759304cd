"""Drinking-water networks: sources, direction, the way through heaters, rings and circulation."""

from collections.abc import Mapping
from dataclasses import dataclass

from findings import Finding
from ifc_adapter.records import Model
from ifc_adapter.terms import Kind, Role
from topology.families import Families
from topology.graph import PortGraph
from topology.networks import PotableNetwork, Unsized
from topology.potable.assembly import assemble
from topology.potable.layout import lay_out
from topology.potable.looped_through import with_ways_through_fixtures
from topology.potable.loose_ends import account_for_rest
from topology.potable.pipework import Pipework
from topology.potable.plant import find_plant
from topology.potable.sources import find_sources
from topology.reading import Reading
from topology.remarks import Remarks
from topology.services.hot_and_cold import remark_on_services, warm_unheated_branches


@dataclass(frozen=True, slots=True)
class PotableTopology:
    networks: tuple[PotableNetwork, ...]
    unsized: tuple[Unsized, ...]
    roles: Mapping[int, tuple[Role, str]]
    """Those that the place in the network tells, each with its reason."""
    inlets: tuple[Reading, ...]
    findings: tuple[Finding, ...]


def find_potable(model: Model, graph: PortGraph, families: Families, keep_diameters: bool) -> PotableTopology:
    pipework = with_ways_through_fixtures(Pipework(model, graph, families), families)
    plant = find_plant(pipework)
    supply = find_sources(pipework, plant)
    layout = lay_out(pipework, plant, supply.sources)
    remarks = Remarks(model)
    warm_unheated_branches(pipework, layout, remarks)
    roles = dict(plant.settled)
    networks = []
    for source, network in assemble(model, pipework.graph, layout, supply.sources, keep_diameters):
        networks.append(network)
        if source.assumed:
            remarks.add(f"assumed-source/{source.assumed}", [source.element])
        inlet = model.elements[source.element]
        if source.assumed and (inlet.role is Role.UNKNOWN or inlet.kind is Kind.METER):
            roles[source.element] = (Role.SOURCE, "at the end of the network that is most likely its inlet")
        remark_on_services(model, network, remarks)
    sized = {index for network in networks for index in network.sections.parts.element.tolist()}
    unsized, findings = account_for_rest(pipework, plant, supply, layout, sized)
    return PotableTopology(tuple(networks), unsized, roles, tuple(supply.readings), remarks.findings() + findings)
