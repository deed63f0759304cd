"""What each pipe carries. A later witness overrules an earlier one.

| Witness | Heard in |
|---|---|
| Systems, properties and names | `ifc_adapter.classification.services` |
| A closed circuit on heat consumers, though it is called hot water | `misnamed_heating` |
| The pipes that it is joined to, up to a filling line | `spreading`, `filling_lines`, `towel_rails` |
| What it serves; its sizes, slopes and port directions | `served`, `drains` |
| Its place in the network: cold, hot or return | `hot_and_cold`, and the heating topology |
"""

from collections.abc import Sequence
from itertools import pairwise

from ifc_adapter.records import Model
from ifc_adapter.terms import Service
from topology.families import Families
from topology.graph import PortGraph, build_graph
from topology.reading import Reading, overruled
from topology.services.spreading import find_families
from topology.services.towel_rails import find_towel_rails

BY_PLACE = "its place in the network"


def find_services(model: Model) -> tuple[PortGraph, Families]:
    """Return the port graph, and which of its links are drinking water, heating or neither."""
    graph = build_graph(model)
    families = find_families(model, graph)
    if rails := find_towel_rails(model, graph, families):
        graph = build_graph(model, rails)
        families = find_families(model, graph)
    return graph, families


def service_reading(stages: Sequence[Model], index: int, of_piece: Reading | None, carried: Service | None) -> Reading:
    """Return the reading of an element's service.

    `stages` are the model as read, and after each further witness. `of_piece` is the reading of the unnamed pipework
    that it is part of, and `carried` what it carries in a network.
    """
    if of_piece and carried in (None, of_piece.taken.answer):
        return of_piece._replace(elements=(index,))
    states = [(element.service, element.reasons.service) for element in (model.elements[index] for model in stages)]
    states += [(carried, BY_PLACE)] if carried else []
    changed = [states[0], *(later for earlier, later in pairwise(states) if later[0] is not earlier[0])]
    known = [(service.value, reason) for service, reason in changed if service]
    return overruled("service", index, *(known or [("", "")]))
