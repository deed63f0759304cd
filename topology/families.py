"""Which links of the port graph are drinking water, heating or the rest. `topology.services` settles it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from findings import Finding
from ifc_adapter.records import Model
from ifc_adapter.terms import Role, Service
from topology.graph import PortGraph, Terminal
from topology.reading import Reading

FAMILY_OF_ROLE = {
    Role.FIXTURE: Service.COLD,
    Role.HEATER: Service.COLD,
    Role.BOOSTER: Service.COLD,
    Role.RADIATOR: Service.HEATING,
}


@dataclass(frozen=True, slots=True)
class Families:
    """Each link's `Service.family`, None where nothing tells, and the service that the model hints at."""

    of_link: Sequence[Service | None]
    hints: Sequence[Service | None]
    of_bare_node: Mapping[int, Service]
    """Where plant items are joined with no pipe between."""
    findings: tuple[Finding, ...] = ()
    readings: tuple[Reading, ...] = ()
    """Of the pipework that no name tells."""

    def links(self, family: Service) -> list[int]:
        return [link for link, found in enumerate(self.of_link) if found is family]

    def of_terminal(self, model: Model, graph: PortGraph, terminal: Terminal) -> Service | None:
        """Return the family of the pipework at a plant item's port, which may be another plant item."""
        links = graph.links_at[terminal.node]
        if links:
            return self.of_link[links[0]]
        return own_family(model, terminal) or self.of_bare_node.get(terminal.node)


def own_family(model: Model, terminal: Terminal) -> Service | None:
    """Return the family that a plant item's port has by its name or by the item's role."""
    element = model.elements[terminal.element]
    hint = element.ports[terminal.port].service or element.service
    return hint.family if hint else FAMILY_OF_ROLE.get(element.role)
