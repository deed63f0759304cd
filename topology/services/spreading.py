"""Parts the port graph into drinking water, heating and the rest, by spreading what is known along the pipes."""

from collections import defaultdict, deque
from collections.abc import Sequence

from ifc_adapter.records import Model
from ifc_adapter.terms import Role, Service
from topology.families import FAMILY_OF_ROLE, Families, own_family
from topology.graph import PortGraph, label_pieces
from topology.remarks import Remarks
from topology.services.filling_lines import part_at_filling_lines
from topology.services.served import judge_unnamed, stray_hints


def find_families(model: Model, graph: PortGraph) -> Families:
    """Spread the model's hints along the pipes; where there are none, judge by what the pipes serve."""
    hints = _link_hints(model, graph)
    strays = stray_hints(model, graph, hints)
    for link in strays:
        hints[link] = None
    family = {service: service.family for service in Service}
    families = [family[hint] if hint else None for hint in hints]
    part_at_filling_lines(model, graph, families)
    _spread(graph, families)
    readings = judge_unnamed(model, graph, families) if None in families else []
    of_bare_node = _hand_on(model, graph, families)
    absorbed, crossings = _mend_borders(model, graph, families)
    remarks = Remarks(model)
    for key, links in (("mixed-services/overruled", strays + absorbed), ("mixed-services", crossings)):
        remarks.add(key, (graph.links[link].element for link in links))
    return Families(families, hints, of_bare_node, remarks.findings(), tuple(readings))


def _hand_on(model: Model, graph: PortGraph, families: list[Service | None]) -> dict[int, Service]:
    """Hand families on through unidentified items with two ports. Return those of the nodes with no pipe.

    Only heating passes into further pipes: behind drinking water, they may be the item's drain.
    """
    unnamed = [link for link, family in enumerate(families) if family is None]
    piece = label_pieces(graph, unnamed) if unnamed else range(len(graph.positions))
    found: dict[int, Service] = {}
    sides: dict[int, list[int]] = defaultdict(list)
    for terminal in graph.terminals:
        index, _, node = terminal
        links = graph.links_at[node]
        if family := families[links[0]] if links else own_family(model, terminal):
            found[piece[node]] = family
        if model.elements[index].role is Role.UNKNOWN and len(model.elements[index].ports) == 2:
            sides[index].append(piece[node])
    beside: dict[int, list[int]] = defaultdict(list)
    for pair in sides.values():
        for side in pair:
            beside[side] += pair
    queue = list(found)
    for side in queue:
        for other in beside.get(side, ()):
            if other not in found and (found[side] is Service.HEATING or not graph.links_at[other]):
                found[other] = found[side]
                queue.append(other)
    for link in unnamed:
        families[link] = found.get(piece[graph.links[link].a])
    return {node: family for node, family in found.items() if not graph.links_at[node]}


def _link_hints(model: Model, graph: PortGraph) -> list[Service | None]:
    hints: list[Service | None] = []
    for link in graph.links:
        element = model.elements[link.element]
        hint = element.service
        if hint is None:
            on_ports = {port.service for port in element.ports if port.service}
            hint = on_ports.pop() if len(on_ports) == 1 else None
        hints.append(hint)
    for terminal in graph.terminals:
        on_port = model.elements[terminal.element].ports[terminal.port].service
        for index in graph.links_at[terminal.node]:
            hints[index] = hints[index] or on_port
    return hints


def _spread(graph: PortGraph, families: list[Service | None]) -> None:
    if None not in families:
        return
    queue = deque(index for index, family in enumerate(families) if family)
    while queue:
        index = queue.popleft()
        link = graph.links[index]
        for neighbour in (*graph.links_at[link.a], *graph.links_at[link.b]):
            if families[neighbour] is None:
                families[neighbour] = families[index]
                queue.append(neighbour)


def _mend_borders(model: Model, graph: PortGraph, families: list[Service | None]) -> tuple[list[int], list[int]]:
    """Take a stretch that lies within another family for a part of it.

    Return the links so taken, and those at the borders of drinking water that remain.
    """
    if len(set(families)) < 2:
        return [], []
    borders = [links for links in graph.links_at if len(links) > 1 and len({families[link] for link in links}) > 1]
    if not borders:
        return [], []
    region = _regions(graph, families)
    members: dict[int, list[int]] = defaultdict(list)
    for link, number in enumerate(region):
        members[number].append(link)
    beside: dict[int, list[int]] = defaultdict(list)
    for links in borders:
        for link in links:
            beside[region[link]].extend(other for other in links if region[other] != region[link])
    served = {node: model.elements[element].role for element, _, node in graph.terminals}
    absorbed: list[int] = []
    for number in sorted(beside, key=lambda number: len(members[number])):
        around = {families[link] for link in beside[number]}
        links = members[number]
        elements = [model.elements[graph.links[link].element] for link in links]
        ends = {served.get(node) for link in links for node in graph.links[link][1:3]} - {None}
        if len(around) != 1 or families[links[0]] in around or any(element.inputs.service for element in elements):
            continue
        host = around.pop()
        is_smaller = len(links) < sum(len(members[other]) for other in {region[link] for link in beside[number]})
        is_between = len(beside[number]) > 1 and not ends
        serves_host = bool(ends) and all(role and FAMILY_OF_ROLE.get(role) is host for role in ends)
        serves_host |= host is Service.HEATING and ends == {Role.HEAT_GENERATOR} and len(links) == 1
        if is_smaller and (is_between or (serves_host and families[links[0]] is not Service.DRAIN)):
            absorbed.extend(links if host in (Service.COLD, Service.HEATING) else ())
            for link in links:
                families[link] = host
    crossings = [
        link
        for links in borders
        if len(found := {families[link] for link in links}) > 1 and Service.COLD in found
        for link in links
    ]
    return absorbed, crossings


def _regions(graph: PortGraph, families: Sequence[Service | None]) -> list[int]:
    """Return for each link a number that it shares with all connected links of its family."""
    region = [0] * len(families)
    for number, family in enumerate(dict.fromkeys(families)):
        links = [index for index, found in enumerate(families) if found is family]
        piece = label_pieces(graph, links)
        for index in links:
            region[index] = number * len(piece) + piece[graph.links[index].a]
    return region
