"""Recognises the radiators that drinking water runs through."""

from ifc_adapter.records import Model
from ifc_adapter.terms import Role, Service
from topology.families import Families
from topology.graph import PortGraph, label_pieces


def find_towel_rails(model: Model, graph: PortGraph, families: Families) -> set[int]:
    """Return the radiators that unnamed pipes join to drinking water."""
    ends = [(index, link) for index, _, node in graph.terminals for link in graph.links_at[node]]
    radiators = [(index, link) for index, link in ends if model.elements[index].role is Role.RADIATOR]
    rails = {index for index, link in radiators if families.of_link[link] is Service.COLD}
    if not rails:
        return rails
    # Unnamed heating may hang on drinking water by its filling line.
    piece = label_pieces(graph, families.links(Service.HEATING))
    boilers = {piece[graph.links[link].a] for index, link in ends if model.elements[index].role is Role.HEAT_GENERATOR}
    return rails - {
        index
        for index, link in radiators
        if families.of_link[link] is Service.HEATING and (families.hints[link] or piece[graph.links[link].a] in boilers)
    }
