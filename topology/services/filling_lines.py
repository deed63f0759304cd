"""Parts heating from the drinking water that fills it, where no names do."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from ifc_adapter.records import Model
from ifc_adapter.terms import Role, Service
from topology.graph import PortGraph, label_pieces

VALVES = (Role.CHECK_VALVE, Role.PRESSURE_REDUCER, Role.SHUTOFF_VALVE)
"""In the order in which they mark the border."""
Above = dict[int, int]
"""Each node's link towards the root, the nearest nodes first. The root has -1."""


def part_at_filling_lines(model: Model, graph: PortGraph, families: list[Service | None]) -> None:
    """Fill in the unnamed links of each piece in which one pipe with a valve leads from radiators to all fixtures."""
    if None not in families:
        return
    nodes: dict[Role, list[int]] = defaultdict(list)
    for index, _, node in graph.terminals:
        nodes[model.elements[index].role].append(node)
    if len(nodes[Role.RADIATOR]) < 2 or not nodes[Role.FIXTURE]:
        return
    piece = label_pieces(graph, range(len(graph.links)))
    fixtures = {piece[node] for node in nodes[Role.FIXTURE]}
    radiators: dict[int, list[int]] = defaultdict(list)
    for node in nodes[Role.RADIATOR]:
        radiators[piece[node]].append(node)
    for leader, own in radiators.items():
        if len(own) > 1 and leader in fixtures:
            above = _tree(graph, own[0])
            distance = {node: at for at, node in enumerate(above)}
            # A combination boiler's cold feed lies further off than its heating port.
            boiler = sorted((node for node in nodes[Role.HEAT_GENERATOR] if node in above), key=distance.__getitem__)
            drawing = [node for node in nodes[Role.FIXTURE] if node in above]
            if (border := _border(model, graph, above, own + boiler[:1], drawing)) is not None:
                _fill(graph, above, border, families)


def _tree(graph: PortGraph, root: int) -> Above:
    above, queue = {root: -1}, [root]
    for node in queue:
        for link in graph.links_at[node]:
            if (other := graph.other_end(link, node)) not in above:
                above[other] = link
                queue.append(other)
    return above


def _border(
    model: Model, graph: PortGraph, above: Above, heating: Sequence[int], fixtures: Sequence[int]
) -> int | None:
    """Return the valve beyond which lie all `fixtures` and none of the `heating`."""
    heated, drawing = Counter(heating), Counter(fixtures)
    for node, link in reversed(above.items()):
        if link >= 0:
            heated[graph.other_end(link, node)] += heated[node]
            drawing[graph.other_end(link, node)] += drawing[node]
    line = [link for node, link in above.items() if link >= 0 and not heated[node] and drawing[node] == len(fixtures)]
    roles = [model.elements[graph.links[link].element].role for link in line]
    return next((line[roles.index(role)] for role in VALVES if role in roles), None)


def _fill(graph: PortGraph, above: Above, border: int, families: list[Service | None]) -> None:
    cold: set[int] = set()
    for node, link in above.items():
        if link == border or (link >= 0 and graph.other_end(link, node) in cold):
            cold.add(node)
        if link >= 0:
            families[link] = families[link] or (Service.COLD if node in cold else Service.HEATING)
