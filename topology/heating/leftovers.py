"""Says why the heating elements that are in no section are not sized, and what the others turned out to be."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from ifc_adapter.records import Element
from ifc_adapter.terms import Kind, Role, Service
from topology.graph import label_pieces
from topology.heating.networks import Sink, Zone
from topology.heating.pipework import EMITTERS, PLAIN, SIDES, Pipework, Use
from topology.networks import NONE, Unsized

CAUSES = {Role.RADIATOR: "radiator", Role.HEAT_GENERATOR: "generator"}
PLACE = "its place in the heating circuit"


def explain_leftovers(
    work: Pipework, sized: Collection[int], side_of: Mapping[int, Service], has_results: bool
) -> tuple[Unsized, ...]:
    """Report what is left, piece by piece. `side_of` has the side of each node, as far as it is known."""
    elements = work.model.elements
    links = [link for link in work.members if work.links[link].element not in sized]
    services = dict.fromkeys((*work.tips.values(), *(device.element for device in work.devices)), Service.HEATING)
    for index, element in enumerate(elements):
        is_named = element.service is not None and element.service.family is Service.HEATING
        if (element.role is Role.RADIATOR or is_named) and index not in work.potable:
            services[index] = Service.HEATING
    for link in work.members:
        hint = work.hints[link]
        side = hint if hint and hint in SIDES else side_of.get(work.links[link].a, Service.HEATING)
        services[work.links[link].element] = side
    left = {index: side for index, side in services.items() if index not in sized}
    left = {index: side for index, side in left.items() if elements[index].role is not Role.IGNORE}
    if links:
        _explain_pieces(work, links, sized)
    piped = {terminal.element for terminal in work.original.terminals}
    for index in sorted(left.keys() - work.explained):
        cause = CAUSES.get(elements[index].role, "heating")
        # A radiator with no pipe at all may be electric, or the architect's.
        is_apart = cause == "radiator" and index not in piped and has_results
        work.remarks.add("unconnected/radiator_apart" if is_apart else f"unconnected/{cause}", [index])
    by_service: dict[Service, list[int]] = defaultdict(list)
    for index, side in sorted(left.items()):
        by_service[side].append(index)
    return tuple(Unsized(service, tuple(own)) for service, own in by_service.items())


def _explain_pieces(work: Pipework, links: Sequence[int], sized: Collection[int]) -> None:
    piece = label_pieces(work.as_graph(), links)
    members: dict[int, list[int]] = defaultdict(list)
    for link in links:
        members[piece[work.links[link].a]].append(link)
    wet = {node for link in work.members if work.links[link].element in sized for node in work.links[link][1:3]}
    used = wet | {end.node for end in work.original.terminals if end.element in sized}
    refused = {end.node for end in work.original.terminals if end.element in work.explained}
    idle = (device for device in work.devices if device.use in EMITTERS and device.element not in sized)
    emitters, heating = {node for device in idle for node in device.nodes}, set(work.members)
    emitters.update(node for node, index in work.tips.items() if work.model.elements[index].role is Role.RADIATOR)
    for own in members.values():
        nodes = {node for link in own for node in work.links[link][1:3]}
        tips = [work.tips[node] for node in sorted(nodes) if node in work.tips]
        tips = [index for index in tips if work.model.elements[index].role not in (Role.RADIATOR, Role.HEAT_GENERATOR)]
        found = (*work.elements_of(own), *tips)
        unexplained = [index for index in found if index not in work.explained and index not in sized]
        if nodes & refused or nodes & emitters or len(unexplained) < len(found):
            key = "no-heating-flow/beside"
        elif not nodes & used or any(_runs_on(work, link, heating) for link in own):
            key = "unconnected/heating"
        elif len(own) > len(nodes - used) and any(work.element(link).is_pipe for link in own):
            # No dead end: it leads back to the circuit, or is a circuit of its own on a tank.
            key = "assumed-shut/parallel" if nodes & wet else "unconnected/heating"
        else:
            key = "unconnected/heating_end" if nodes & work.original.open_nodes else "no-heating-flow"
        work.explain(key, unexplained)
        if nodes & emitters:
            open_ends = (link for link in own if not work.original.open_nodes.isdisjoint(work.links[link][1:3]))
            work.remarks.add("unconnected/heating_gap", work.elements_of(open_ends))


def _runs_on(work: Pipework, link: int, heating: Collection[int]) -> bool:
    """Tell whether the pipework goes on as another service, with no valve between as at a drain or a filling point."""
    at = work.original.links_at
    beside = (other for node in work.links[link][1:3] if node < len(at) for other in at[node] if other not in heating)
    return work.element(link).role in PLAIN and any(work.element(other).role in PLAIN for other in beside)


def settle(work: Pipework, zones: Sequence[Zone]) -> dict[int, Element]:
    """Return the elements of `zones` that their place tells more about than the model does."""
    elements, settled = work.model.elements, {}
    for zone in zones:
        parts, sides = zone.sections.parts, zone.sections.services
        devices = {item[0] for item in zone.generators} | {i for item in zone.consumers for i in item.emitters}
        for index, section in zip(parts.element.tolist(), parts.section.tolist(), strict=True):
            element = elements[index]
            has_one_side = element.is_pipe or (len(element.ports) <= 3 and index not in devices)
            if element.service is not sides[section] and has_one_side and index not in settled:
                reasons = element.reasons._replace(service=PLACE)
                settled[index] = element._replace(service=sides[section], reasons=reasons)
        for index, (role, kind) in _roles(elements, zone).items():
            element = settled.get(index, elements[index])
            if element.role is not role and not element.inputs.role:
                reasons = element.reasons._replace(role=PLACE)
                settled[index] = element._replace(role=role, kind=kind, reasons=reasons)
    return settled


def _roles(elements: Sequence[Element], zone: Zone) -> dict[int, tuple[Role, Kind | None]]:
    roles: dict[int, tuple[Role, Kind | None]] = {}
    for consumer in zone.consumers:
        if consumer.sink in (Sink.RADIATOR, Sink.FLOOR_LOOP):
            kind = Kind.FLOOR_LOOP if consumer.sink is Sink.FLOOR_LOOP else None
            roles.update(dict.fromkeys(consumer.emitters, (Role.RADIATOR, kind)))
    for generator in zone.generators if zone.separator == NONE else ():
        if elements[generator.element].role is not Role.HEAT_GENERATOR:
            roles[generator.element] = Role.SOURCE if generator.is_open_end else Role.HEAT_GENERATOR, None
    mixers = (border.mixer for border in zone.borders if not border.is_open)
    roles.update({mixer: (Role.MIXER, None) for mixer in mixers if mixer is not None})
    parts = zone.sections.parts.element.tolist()
    return {index: (Role.PUMP, None) for index in parts if elements[index].role is Role.BOOSTER} | roles


def is_heating_system(work: Pipework) -> bool:
    """Pipes with no radiator and no generator are none, and nor are radiators with no pipes."""
    wanted = (Role.RADIATOR, Role.HEAT_GENERATOR)
    has_device = any(device.use is not Use.MANIFOLD for device in work.devices)
    return has_device or (bool(work.members) and any(element.role in wanted for element in work.model.elements))
