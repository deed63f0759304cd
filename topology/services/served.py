"""Tells a piece of pipework's family by what it serves."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from ifc_adapter.records import Model
from ifc_adapter.terms import Role, Service
from topology.families import FAMILY_OF_ROLE
from topology.graph import PortGraph, label_pieces
from topology.reading import Evidence, Option, Reading
from topology.services.drains import FEEDERS, is_drain_sized, supply_or_drain


def stray_hints(model: Model, graph: PortGraph, hints: Sequence[Service | None]) -> list[int]:
    """Return the few links with no system, such as a "Sanitary Tee", whose names contradict all that a piece serves."""
    hinted = (model.elements[link.element] for link, hint in zip(graph.links, hints, strict=True) if hint)
    if None not in hints or all(element.system for element in hinted):
        return []
    everything = range(len(hints))
    piece = label_pieces(graph, everything)
    votes, plant = _served(model, graph, everything, piece)
    members: dict[int, list[int]] = defaultdict(list)
    for index, link in enumerate(graph.links):
        members[piece[link.a]].append(index)
    strays: list[int] = []
    for leader, links in members.items():
        verdict = _verdict(votes[leader], plant[leader])
        named = {link: hint.family for link in links if (hint := hints[link])}
        if verdict not in (Service.COLD, Service.HEATING) or 2 * votes[leader][verdict] <= votes[leader].total():
            continue
        elements = [model.elements[graph.links[link].element] for link in named]
        if verdict in named.values() or any(element.system or element.inputs.service for element in elements):
            continue
        pipes = sum(model.elements[graph.links[link].element].is_pipe for link in links)
        is_fed = plant[leader] & FEEDERS and plant[leader] & {Role.FIXTURE, Role.RADIATOR}
        if sum(element.is_pipe for element in elements) < (pipes / 2 if is_fed else min(pipes, 1)):
            strays += named
    return strays


def judge_unnamed(model: Model, graph: PortGraph, families: list[Service | None]) -> list[Reading]:
    """Fill in the `families` that no name gives, as far as the plant items tell. Return a reading for each piece."""
    unnamed = [index for index, family in enumerate(families) if family is None]
    piece = label_pieces(graph, unnamed)
    votes, plant = _served(model, graph, unnamed, piece)
    verdict = {leader: _verdict(votes[leader], plant[leader]) for leader in {piece[graph.links[i].a] for i in unnamed}}
    _join_feeds_to_their_boilers(model, graph, piece, verdict, families)
    members: dict[int, list[int]] = defaultdict(list)
    for index in unnamed:
        members[piece[graph.links[index].a]].append(index)
    at_fixtures = {
        leader: links
        for leader, links in members.items()
        if Role.FIXTURE in plant[leader] and verdict[leader] in (Service.COLD, Service.DRAIN)
    }
    weighed = supply_or_drain(model, graph, families, piece, at_fixtures)
    readings = []
    for leader, links in members.items():
        found = Service(weighed[leader].taken.answer) if leader in weighed else verdict[leader]
        for index in links:
            families[index] = found
        if found:
            elements = tuple(dict.fromkeys(graph.links[index].element for index in links))
            served = Option(found.value, (Evidence(f"it serves: {', '.join(sorted(plant[leader])) or 'a boiler'}"),))
            readings.append(weighed.get(leader) or Reading("service", elements, served))
    return readings


def _served(
    model: Model, graph: PortGraph, links: Iterable[int], piece: Sequence[int]
) -> tuple[dict[int, Counter[Service]], dict[int, set[Role]]]:
    """Return by piece the families that its plant items speak for, and their roles."""
    votes: dict[int, Counter[Service]] = defaultdict(Counter)
    plant: dict[int, set[Role]] = defaultdict(set)
    for terminal in graph.terminals:
        element = model.elements[terminal.element]
        plant[piece[terminal.node]].add(element.role)
        vote = Service.DRAIN if is_drain_sized(model, graph, terminal) else FAMILY_OF_ROLE.get(element.role)
        if vote:
            votes[piece[terminal.node]][vote] += 1
    for index in links:
        link = graph.links[index]
        element = model.elements[link.element]
        if element.role in FAMILY_OF_ROLE:
            votes[piece[link.a]][FAMILY_OF_ROLE[element.role]] += 1
        elif element.role is Role.SOURCE:
            plant[piece[link.a]].add(Role.SOURCE)
    return votes, plant


def _verdict(votes: Counter[Service], plant: set[Role]) -> Service | None:
    is_fed = bool(plant & FEEDERS)
    if Role.HEAT_GENERATOR in plant and Role.FIXTURE not in plant and Role.SOURCE not in plant:
        return Service.HEATING if votes or plant != {Role.HEAT_GENERATOR} else None
    if Role.FIXTURE in plant and is_fed:
        return Service.COLD
    if votes:
        return votes.most_common(1)[0][0]
    return Service.COLD if Role.SOURCE in plant else None


def _join_feeds_to_their_boilers(
    model: Model,
    graph: PortGraph,
    piece: Sequence[int],
    verdict: dict[int, Service | None],
    families: Sequence[Service | None],
) -> None:
    """Settle the pieces that touch a heat generator and nothing else: a closed loop, or a combination boiler's feed."""
    touches: dict[int, list[int]] = defaultdict(list)
    for terminal in graph.terminals:
        if model.elements[terminal.element].role is Role.HEAT_GENERATOR and graph.links_at[terminal.node]:
            touches[terminal.element].append(terminal.node)
    for nodes in touches.values():
        found = [verdict.get(piece[node]) or families[graph.links_at[node][0]] for node in nodes]
        leaders = [piece[node] for node in nodes]
        for leader, family in zip(leaders, found, strict=True):
            if family is None and leaders.count(leader) > 1:
                verdict[leader] = Service.HEATING
            elif family is None and found.count(Service.COLD) == 1:
                verdict[leader] = Service.COLD
