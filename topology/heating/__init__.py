"""Heating pipework as directed networks: generators, a flow tree, consumers and a return tree."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from ifc_adapter.records import Model
from ifc_adapter.terms import Role, Service
from topology.families import Families
from topology.graph import PortGraph
from topology.heating.devices import find_devices, resolve_series, use_by_place
from topology.heating.direction import Clue, find_flow_sides
from topology.heating.leftovers import explain_leftovers, is_heating_system, settle
from topology.heating.loops import find_loops, find_open_consumers, looks_like_loop, make_loop
from topology.heating.manifolds import FEWEST_PORTS, part_manifolds
from topology.heating.networks import (
    Border,
    Consumer,
    Generator,
    HeatingNetwork,
    HeatingTopology,
    Sink,
    Stage,
    Tie,
    Zone,
)
from topology.heating.one_pipe import find_mains
from topology.heating.pipework import EMITTERS, SIDES, Pipework, Use
from topology.heating.routes import Route, find_route, shut_side_ways
from topology.heating.sides import Sides, find_sides
from topology.heating.sources import Draft, draft_zones
from topology.heating.zones import build_zone

__all__ = [
    "Border",
    "Consumer",
    "Generator",
    "HeatingNetwork",
    "HeatingTopology",
    "Sink",
    "Stage",
    "Tie",
    "Zone",
    "find_heating",
]

UNIDENTIFIED = (Role.UNKNOWN, Role.FIXTURE, Role.APPARATUS)


def find_heating(model: Model, graph: PortGraph, families: Families, keep_diameters: bool) -> HeatingTopology:
    """Return the heating networks of a model, and explain every heating element that is in none."""
    if Service.HEATING not in families.of_link:
        return HeatingTopology()
    work = Pipework(model, graph, families)
    find_open_consumers(work)
    find_devices(work, families)
    find_loops(work)
    find_mains(work)
    resolve_series(work)
    part_manifolds(work)
    sides = _sides_with_all_devices(work)
    if not is_heating_system(work):
        return HeatingTopology()
    flow_sides = find_flow_sides(work, sides)
    shut_side_ways(work, sides)
    routes = _routes(work, sides, draft_zones(work, sides, flow_sides))
    networks = []
    for number, plant in enumerate(_plants(routes), 1):
        zones: list[Zone] = []
        for route in plant:
            numbered = sum(len(zone.sections) for zone in zones)
            zones.append(build_zone(work, route, f"H{number}.", numbered, keep_diameters))
            _remark_on(work, route)
        networks.append(HeatingNetwork(f"H{number}", tuple(zones)))
    zones = [zone for network in networks for zone in network.zones]
    sized = {element for zone in zones for element in zone.sections.parts.element.tolist()}
    known = {zone: label for zone, (label, clue) in flow_sides.items() if clue is not Clue.NONE}
    side_of = {node: SIDES[label != known[label // 2]] for node, label in sides.label.items() if label // 2 in known}
    unsized = explain_leftovers(work, sized, side_of, bool(networks) or Service.COLD in families.of_link)
    return HeatingTopology(tuple(networks), unsized, work.remarks.findings(), settle(work, zones))


def _sides_with_all_devices(work: Pipework) -> Sides:
    """Return the sides, once whatever else joins flow to return has been seen to be a consumer or a generator."""
    sides, count = find_sides(work), len(work.devices)
    for chain in sides.crossings:
        if doubtful := [link for link in chain.links if link in work.doubtful]:
            link = max(doubtful, key=work.span_of)
            work.make_device(link, use_by_place(work.element(link)))
        elif looks_like_loop(work, chain):
            make_loop(work, chain)
    return sides if len(work.devices) == count else find_sides(work)


def _routes(work: Pipework, sides: Sides, drafts: Sequence[Draft]) -> list[Route]:
    feeding = {source.element for draft in drafts for source in draft.sources}
    routes: list[Route] = []
    refused: list[int] = []
    for draft in drafts:
        if not draft.sources:
            consumers = [span.element for span in draft.of(*EMITTERS, Use.UNKNOWN)]
            work.explain("unconnected/radiator" if len(consumers) == 1 else "no-heat-generator", consumers)
        elif not draft.spans:
            looped = [link for chain in draft.crossings for link in chain.links]
            work.explain("missing-heat-load/no_radiator", work.elements_of(looped))
        elif route := find_route(work, sides, draft, feeding):
            routes.append(route)
        elif not work.explained.isdisjoint(span.element for span in draft.spans):
            refused += [source.element for source in draft.sources]
    working = {span.element for route in routes for span in (*route.sources, *route.consumers)}
    work.explain("no-heating-flow/beside", (element for element in refused if element not in working))
    return routes


def _plants(routes: Sequence[Route]) -> list[list[Route]]:
    """Group the routes that share a generator or a separator, each after those that feed it."""
    ordered = sorted(routes, key=lambda route: min(span.element for span in (*route.sources, *route.consumers)))
    sharing: dict[int, list[int]] = defaultdict(list)
    for index, route in enumerate(ordered):
        for span in (*route.sources, *route.consumers):
            sharing[span.element].append(index)
    plants, seen = [], set()
    for first in range(len(ordered)):
        group = [] if first in seen else [first]
        seen.add(first)
        for index in group:
            for span in (*ordered[index].sources, *ordered[index].consumers):
                group.extend(other for other in sharing[span.element] if other not in seen)
                seen.update(sharing[span.element])
        waiting, plant = [ordered[index] for index in group], []
        while waiting:
            charged = {span.element for route in waiting for span in route.consumers}
            ready = next((route for route in waiting if route.sources[0].element not in charged), waiting[0])
            plant.append(ready)
            waiting = [route for route in waiting if route is not ready]
        if plant:
            plants.append(plant)
    return plants


def _remark_on(work: Pipework, route: Route) -> None:
    remarks, clue = work.remarks, route.draft.clue
    if clue > Clue.NAMES:
        cause = "assumed-flow-direction" if clue < Clue.PUMPS else "assumed-flow-direction/guess"
        remarks.add(cause, [route.sources[0].element])
    elements = work.model.elements
    radiators = (span.element for span in route.consumers if span.device.use in (Use.UNKNOWN, Use.RADIATOR))
    remarks.add("assumed-radiator", (index for index in radiators if elements[index].role in UNIDENTIFIED))
    loops = (span for span in route.consumers if span.device.use is Use.FLOOR_LOOP and span.device.link is not None)
    remarks.add("assumed-radiator/loop", (span.element for span in loops))
    legs = Counter(step.link.element for step in route.steps if step.link.is_leg)
    hubs = (index for index, count in legs.items() if count >= FEWEST_PORTS and elements[index].kind is None)
    unknown = (index for index in hubs if elements[index].role in UNIDENTIFIED)
    remarks.add("assumed-role/heating_hub", unknown, role=Role.FITTING.value)
    remarks.add("ring-main", (index for tie, _ in route.ties for index in work.elements_of(tie.links)))
    overruled = (
        step.link.element
        for step in route.steps
        if (element := elements[step.link.element]).service is not step.service
        and element.service in SIDES
        and element.is_pipe
        and step.link.element not in work.looped
    )
    remarks.add("assumed-flow-direction/overruled", overruled)
