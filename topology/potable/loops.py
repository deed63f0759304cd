"""Finds each circulation again among the sections of its network."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ifc_adapter.terms import Service
from topology.networks import NONE, Bank, Loop, Mixer, Ring, Sections, Unit


class PlannedLoop(NamedTuple):
    heater: int
    end: int
    """The node, beyond the graph, at which its tree of returns ends."""
    enters: int
    """The real node there."""
    is_into_feed: bool
    detour_nodes: frozenset[int] = frozenset()
    """The nodes, beyond the graph, at which the runs of its detours end."""
    ports: Mapping[int, int] = {}
    """By node: the heater or mixer that a return reaches there."""
    cold_entries: frozenset[int] = frozenset()
    """The nodes at which a return enters a cold pipe."""
    lead_end: int = NONE
    """The node, beyond the graph, at which a reheater's water reaches the hot pipe."""
    is_unsure: bool = False


class Built(NamedTuple):
    """A network but for its loops."""

    sections: Sections
    supply_count: int
    rings: Sequence[Ring]
    mixers: Sequence[Mixer]
    banks: Sequence[Bank]
    heated_by: Sequence[int]
    """By section."""
    ending_at: Mapping[int, int]
    """By node: the supply section."""
    real: Mapping[int, int]
    """The graph's node for each one that a detour or a twin's way was given in its place."""


def loop_of(built: Built, planned: PlannedLoop) -> Loop:
    sections, heater = built.sections, planned.heater
    upstream, downstream = sections.upstream.tolist(), sections.downstream.tolist()
    returns: set[int] = set()
    detours: set[int] = set()
    lead: set[int] = set()
    for section in range(len(sections) - 1, built.supply_count - 1, -1):
        if sections.end_node[section] == planned.end or downstream[section] in returns:
            returns.add(section)
        elif sections.end_node[section] in planned.detour_nodes or downstream[section] in detours:
            detours.add(section)
        elif sections.end_node[section] == planned.lead_end or downstream[section] in lead:
            lead.add(section)

    def is_own(section: int) -> bool:
        is_hot = section != NONE and sections.services[section] is Service.HOT
        return is_hot and built.heated_by[section] == heater

    supply: set[int] = set()
    for section in (upstream[section] for section in returns):
        while section not in supply and is_own(section):
            supply.add(section)
            section = upstream[section]
    supply |= {ring.section for ring in built.rings if ring.splitter is not None and upstream[ring.section] in supply}
    feed = []
    ahead_of_feed = built.ending_at.get(planned.enters, NONE) if planned.is_into_feed else NONE
    section = upstream[min(supply)] if supply and ahead_of_feed != NONE else NONE
    while section not in (NONE, ahead_of_feed):
        feed.append(section)
        section = upstream[section]
    loop = Loop(heater, tuple(sorted(supply)), tuple(sorted(returns)), tuple(reversed(feed)))
    loop = loop._replace(lead=tuple(sorted(lead)), is_unsure=planned.is_unsure)
    return _with_detours(built, planned, loop, sorted(detours)) if supply else loop


def _with_detours(built: Built, planned: PlannedLoop, loop: Loop, detours: list[int]) -> Loop:
    sections = built.sections
    first = int(sections.upstream[loop.supply[0]])
    twins = [twin for bank in built.banks if bank.first == first for twin in bank.twins]
    mixers = [mixer for mixer in built.mixers if mixer.hot_section in loop.supply]
    if not (detours or twins or mixers):
        return loop
    nodes = {s: (int(sections.start_node[s]), int(sections.end_node[s])) for s in (*loop.returns, *detours)}
    nodes = {s: (built.real.get(start, start), built.real.get(end, end)) for s, (start, end) in nodes.items()}
    extra, units = list(detours), []
    leaves = [(loop.heater, first, first), *((t.heater, t.heater_section, t.heater_section) for t in twins)]
    for element, inlet, outlet in (*leaves, *((m.element, m.cold_section, m.hot_section) for m in mixers)):
        node = sections.start_node[loop.lead[0]] if loop.lead and element == loop.heater else sections.end_node[outlet]
        feed = _feed(built, inlet, planned.cold_entries)
        arrives = [section for section, (_, end) in nodes.items() if planned.ports.get(end) == element]
        if arrives or feed:
            units.append(Unit(element, (*arrives, *feed[-1:]), int(node)))
            extra += [section for section in feed if section not in (*loop.feed, *extra)]
    reached = {unit.element for unit in units}
    ways = {twin: list(_up_to(sections, twin.last, twin.heater_section)) for twin in twins}
    for twin in reversed(twins):
        way = ways[twin]
        if twin.heater in reached or any(other.joins in way and other.last in extra for other in twins):
            # It may join a branch that the circulation would not run through but for it.
            joins_a_twin = any(twin.joins in own for own in ways.values())
            onward = () if joins_a_twin else _up_to(sections, twin.joins, first)
            extra += [section for section in (*reversed(way), *onward) if section not in (*loop.supply, *extra)]
    moved = {
        node: built.real[node] for s in (*loop.returns, *extra) for node in _ends(sections, s) if node in built.real
    }
    return loop._replace(detours=tuple(extra), units=tuple(units), real_nodes=tuple(moved.items()))


def _feed(built: Built, inlet: int, entries: frozenset[int]) -> list[int]:
    """Return the cold sections from the first place where a return enters up to the end of `inlet`."""
    way = list(_up_to(built.sections, inlet, NONE))[::-1]
    entered = (at for at, section in enumerate(way) if built.sections.start_node[section] in entries)
    return way[next(entered, len(way)) :]


def _up_to(sections: Sections, section: int, stop: int) -> Iterator[int]:
    while section not in (stop, NONE):
        yield section
        section = int(sections.upstream[section])


def _ends(sections: Sections, section: int) -> tuple[int, int]:
    return int(sections.start_node[section]), int(sections.end_node[section])
