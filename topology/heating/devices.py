"""Finds what stands between flow and return, as far as roles and names tell."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from ifc_adapter.records import Element
from ifc_adapter.terms import Kind, Role, Service
from topology.families import Families
from topology.graph import PARTING_KINDS, Link
from topology.heating.loops import SHORTEST_LOOP, looks_like_loop
from topology.heating.pipework import EMITTERS, GENERATORS, PLAIN, SIDES, Chain, Device, Pipework, Use

DOUBLED_JOINT = 0.5
"""A second way that adds less than this, in m, is a joint that the model states twice."""


def find_devices(work: Pipework, families: Families) -> None:
    """Turn the plant items into devices, hubs or links, and set aside what leads nowhere."""
    nodes: dict[int, list[int]] = defaultdict(list)
    with_drinking_water = set()
    for terminal in work.original.terminals:
        family = families.of_terminal(work.model, work.original, terminal)
        if family is Service.HEATING:
            nodes[terminal.element].append(terminal.node)
        elif family is Service.COLD:
            with_drinking_water.add(terminal.element)
    work.tips = {own[0]: element for element, own in nodes.items() if len(own) == 1}
    items = [Device(element, Use.UNKNOWN, tuple(own)) for element, own in nodes.items() if len(own) > 1]
    known = work.devices
    work.set_devices([*known, *items])
    work.prune()
    shared = Counter(node for item in items for node in item.nodes)
    work.set_devices(known)
    for item in items:
        live = tuple(node for node in item.nodes if work.at[node] or shared[node] > 1)
        _add_item(work, item.element, live if len(live) > 1 else item.nodes, item.element in with_drinking_water)
    _drop_doubled_joints(work)
    for chain in work.chains():
        _find_inline_devices(work, chain)


def use_by_place(element: Element) -> Use:
    """Return what a doubtful element is, now that it proves to lie between flow and return."""
    if element.role is Role.HEATER:
        return Use.CHARGING
    if element.role is Role.TANK or element.kind in PARTING_KINDS:
        return Use.CHARGING if element.inputs.heat_load else Use.SEPARATOR
    return Use.RADIATOR if element.inputs.heat_load else Use.UNKNOWN


def resolve_series(work: Pipework) -> None:
    """Take generators in series for one, and refuse the emitters in series that are on no one-pipe main."""
    owners: dict[int, list[Device]] = defaultdict(list)
    for device in work.devices:
        if len(device.nodes) == 2:
            for node in device.nodes:
                owners[node].append(device)
    pairs = [own for node, own in owners.items() if len(own) == 2 and not work.at[node]]
    forks = work.towards_open_tips()
    for chain in work.chains():
        is_direct = all(len(owners.get(node, ())) == 1 == len(work.at[node]) for node in chain.ends)
        if is_direct and forks.isdisjoint(chain.nodes):
            pairs.append([owners[node][0] for node in chain.ends])
    # Two that are joined at both ends stand side by side.
    times = Counter(frozenset(pair) for pair in pairs)
    pairs = [pair for pair in pairs if times[frozenset(pair)] == 1]
    gone: set[Device] = set()
    for one, other in pairs:
        if one is not other and one.use in EMITTERS and other.use in EMITTERS:
            work.explain("unsupported-layout/series", (one.element, other.element))
            gone.update((one, other))
        elif one is not other and one.use is other.use is Use.GENERATOR and not gone & {one, other}:
            gone.add(other)
            work.add_link(Link(other.element, other.nodes[0], other.nodes[1], 0.0))
    if gone:
        work.set_devices(device for device in work.devices if device not in gone)
        work.prune()


def _add_item(work: Pipework, index: int, nodes: Sequence[int], has_drinking_water: bool) -> None:
    element = work.model.elements[index]
    role, is_pair = element.role, len(nodes) == 2
    use = None
    if role in GENERATORS:
        use = Use.GENERATOR
    elif role is Role.RADIATOR:
        use = Use.FLOOR_LOOP if element.kind is Kind.FLOOR_LOOP else Use.RADIATOR
    elif (role is Role.HEATER and not is_pair) or (has_drinking_water and role is not Role.MIXER):
        use = Use.CHARGING if is_pair else Use.SEPARATOR
    elif not is_pair and (role is Role.TANK or element.kind in PARTING_KINDS):
        use = Use.SEPARATOR
    if use:
        work.devices.append(Device(index, use, tuple(nodes)))
    elif is_pair:
        work.add_link(Link(index, nodes[0], nodes[1], 0.0))
    else:
        hub = work.add_node(work.positions[nodes[0]])
        for node in nodes:
            work.add_link(Link(index, node, hub, 0.0, is_leg=True))


def _drop_doubled_joints(work: Pipework) -> None:
    work.prune()
    ways: dict[frozenset[int], list[Chain]] = defaultdict(list)
    for chain in work.chains():
        ways[frozenset(chain.ends)].append(chain)
    for ends, chains in ways.items():
        if len(chains) == 1 and len(ends) == 2:
            continue
        plain = [chain for chain in chains if all(work.element(link).role in PLAIN for link in chain.links)]
        plain.sort(key=lambda chain: work.length(chain.links))
        for chain in plain[len(ends) - 1 :]:
            length = work.length(chain.links)
            # The floor loops of two mirrored rooms are alike too.
            may_heat = length >= SHORTEST_LOOP or (length >= DOUBLED_JOINT and looks_like_loop(work, chain))
            if not may_heat and length - (len(ends) - 1) * work.length(plain[0].links) < DOUBLED_JOINT:
                for link in chain.links:
                    work.detach(link)
    work.prune()


def _find_inline_devices(work: Pipework, chain: Chain) -> None:
    for place, link in enumerate(chain.links):
        element = work.element(link)
        if element.role in PLAIN:
            continue
        if element.role in GENERATORS:
            work.make_device(link, Use.GENERATOR)
            return
        if _is_doubtful(element):
            before = work.hints[chain.links[place - 1]] if place else None
            after = work.hints[chain.links[place + 1]] if place + 1 < len(chain.links) else None
            if {before, after} == set(SIDES):
                work.make_device(link, use_by_place(element))
            else:
                work.doubtful.add(link)


def _is_doubtful(element: Element) -> bool:
    if element.role is Role.APPARATUS:
        return element.kind is None or element.kind in PARTING_KINDS
    return element.role in (Role.UNKNOWN, Role.TANK, Role.HEATER, Role.FIXTURE)
