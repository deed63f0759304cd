"""Makes one consumer of the radiators that follow each other on a one-pipe main, with or without a bypass."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ifc_adapter.terms import Role
from topology.graph import Link
from topology.heating.pipework import SIDES, Chain, Device, Main, Move, Pipework, Stop, Use, backwards

TEE = 3


class _Unit(NamedTuple):
    """A radiator with its bypass, if it has one."""

    device: Device
    through: tuple[Move, ...]
    bypass: tuple[Move, ...]
    chains: tuple[Chain, ...]

    @property
    def ends(self) -> tuple[int, int]:
        return self.through[0].start, self.through[-1].end


def find_mains(work: Pipework) -> None:
    """In a two-pipe system, two radiators are joined by both flow and return, and on a main by one pipe alone."""
    chains_at = _chains_at(work)
    if _part_one_pipe_valves(work, chains_at):
        chains_at = _chains_at(work)
    ports = Counter(node for device in work.devices for node in device.nodes)
    radiators = (device for device in work.devices if device.use is Use.RADIATOR and not device.members)
    units = [unit for device in radiators if (unit := _unit(work, device, chains_at, ports))]
    beside: dict[int, list[tuple[int, Chain]]] = defaultdict(list)
    for one, other, chain in _joins(work, units, chains_at, ports):
        beside[one].append((other, chain))
        beside[other].append((one, chain))
    gone: set[Device] = set()
    mains = []
    for first in sorted(beside):
        if len(beside[first]) == 1 and units[first].device not in gone:
            order, between = [first], list[Chain]()
            while onward := [step for step in beside[order[-1]] if not between or step[1] is not between[-1]]:
                order.append(onward[0][0])
                between.append(onward[0][1])
            mains.append(_as_device(work, [units[number] for number in order], between, chains_at))
            gone.update(units[number].device for number in order)
    if mains:
        work.set_devices([*(device for device in work.devices if device not in gone), *mains])


def _chains_at(work: Pipework) -> dict[int, list[Chain]]:
    chains_at: dict[int, list[Chain]] = defaultdict(list)
    for chain in work.chains():
        for node in chain.ends:
            chains_at[node].append(chain)
    return chains_at


def _part_one_pipe_valves(work: Pipework, chains_at: dict[int, list[Chain]]) -> bool:
    """Make two tees and a bypass of each four-port valve under a radiator that one pipe joins to another such valve."""
    to_radiator: dict[int, list[Chain]] = {}
    for device in work.devices:
        if device.use is Use.RADIATOR and [len(chains_at[node]) for node in device.nodes] == [1, 1]:
            hub, other = (chains_at[node][0].beyond(node) for node in device.nodes)
            if hub == other and len(chains_at[hub]) == TEE + 1 and all(work.links[leg].is_leg for leg in work.at[hub]):
                to_radiator[hub] = [chains_at[node][0] for node in device.nodes]
    joined = Counter(frozenset(chain.ends) for hub in to_radiator for chain in chains_at[hub])
    # Each chain is counted from both its ends.
    hubs = {
        hub for pair, count in joined.items() if count == len(pair) == 2 and pair <= to_radiator.keys() for hub in pair
    }
    for hub in sorted(hubs):
        up = [chain.links[0 if chain.nodes[0] == hub else -1] for chain in to_radiator[hub]]
        main = [leg for leg in work.at[hub] if leg not in up]
        pairs = min((up, up[::-1]), key=lambda legs: sum(_apart(work, *pair) for pair in zip(legs, main, strict=True)))
        second = work.add_node(work.positions[hub])
        for leg in (pairs[1], main[1]):
            work.detach(leg)
            work.links[leg] = work.links[leg]._replace(b=second)
            work.attach(leg)
        work.add_link(Link(work.links[main[0]].element, hub, second, 0.0, share=0.0))
    return bool(hubs)


def _apart(work: Pipework, leg: int, other: int) -> float:
    one, two = (work.positions[work.links[link].a] for link in (leg, other))
    return math.dist(one, two) if one and two else 0.0


def _unit(work: Pipework, device: Device, chains_at: dict[int, list[Chain]], ports: Counter[int]) -> _Unit | None:
    if len(device.nodes) != 2:
        return None
    a, b = device.nodes
    radiator = Move(Link(device.element, a, b, 0.0) if device.link is None else work.links[device.link], a, b)
    if len(chains_at[a]) == len(chains_at[b]) == 1:
        inlet, outlet = chains_at[a][0], chains_at[b][0]
        forks = {inlet.beyond(a), outlet.beyond(b)}
        if len(forks) == 2 and all(len(chains_at[node]) == TEE and not ports[node] for node in forks):
            for bypass in chains_at[inlet.beyond(a)]:
                if set(bypass.ends) == forks and not work.has(bypass.links, Role.PUMP):
                    through = (*backwards(work.moves(inlet, a)), radiator, *work.moves(outlet, b))
                    return _Unit(device, through, work.moves(bypass, inlet.beyond(a)), (inlet, outlet, bypass))
    return _Unit(device, (radiator,), (), ())


def _joins(
    work: Pipework, units: Sequence[_Unit], chains_at: dict[int, list[Chain]], ports: Counter[int]
) -> Iterator[tuple[int, int, Chain]]:
    """Yield the units that one pipe joins, with nothing that branches off from it."""
    owners: dict[int, list[int]] = defaultdict(list)
    for number, unit in enumerate(units):
        for node in unit.ends:
            owners[node].append(number)

    def leads_on(node: int, chain: Chain) -> bool:
        if len(owners.get(node, ())) != 1:
            return False
        unit = units[owners[node][0]]
        return chain not in unit.chains and (bool(unit.bypass) or len(chains_at[node]) == ports[node] == 1)

    for node, own in owners.items():
        if len(own) == ports[node] == 2 and not chains_at[node]:
            yield own[0], own[1], Chain([node], [])
    direct = [chain for chain in work.chains() if all(leads_on(node, chain) for node in chain.ends)]
    forks = work.towards_open_tips() if direct else set()
    for chain in direct:
        if forks.isdisjoint(chain.nodes):
            yield owners[chain.nodes[0]][0], owners[chain.nodes[-1]][0], chain


def _as_device(
    work: Pipework, units: Sequence[_Unit], between: Sequence[Chain], chains_at: dict[int, list[Chain]]
) -> Device:
    through: list[Move] = []
    stops = []
    node = next(end for end in units[0].ends if end not in between[0].ends)
    for unit, onward in zip(units, [*between, None], strict=True):
        own, bypass = unit.through, unit.bypass
        if node != unit.ends[0]:
            own, bypass = backwards(own), backwards(bypass)
        stops.append(Stop(unit.device.element, own[0].start, own[-1].end, bypass))
        through += [*own, *(work.moves(onward, own[-1].end) if onward else ())]
        node = through[-1].end
    # Whether a main is called flow or return tells nothing, and nor does the name of the pipe that leaves it.
    inner = [*between, *(chain for unit in units for chain in unit.chains)]
    outer = [chain for end in (through[0].start, node) for chain in chains_at[end] if chain not in inner]
    work.looped.update(index for chain in (*outer, *inner) for index in work.elements_of(chain.links))
    named = {work.hints[link] for chain in outer for link in chain.links if work.element(link).is_pipe}
    if len(named.intersection(SIDES)) == 1:
        work.mute.update(link for chain in outer for link in chain.links if not work.element(link).inputs.service)
    for chain in inner:
        work.mute.update(chain.links)
        for link in chain.links:
            work.detach(link)
    main = Main(tuple(through), tuple(stops))
    return Device(units[0].device.element, Use.RADIATOR, (through[0].start, node), main=main)
