"""Tells which of a zone's two sides is the flow."""

from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum

from ifc_adapter.terms import Flow, Role, Service
from topology.heating.pipework import EMITTERS, SIDES, Main, Pipework, Use
from topology.heating.sides import Sides

HIGHER = 0.02  # m
MOST_STRAY_NAMES = 2
FEWEST_AGAINST_A_NAME = 2
"""By this many, the other clues must outnumber those that agree with a stray name."""


class Clue(IntEnum):
    """The first that is not a tie decides."""

    STATED = 0
    NAMES = 1
    VALVES = 2
    RADIATORS = 3
    PORTS = 4
    PLANT = 5
    PUMPS = 6
    NONE = 7


Vote = tuple[int, Clue, bool]
"""A node, a clue, and whether that puts the node in the flow."""


def find_flow_sides(work: Pipework, sides: Sides) -> dict[int, tuple[int, Clue]]:
    """Return for each zone the label of its flow side, and what tells."""
    votes: dict[int, list[int]] = defaultdict(lambda: [0] * len(Clue))
    for node, clue, is_flow in (*_votes_of_links(work), *_votes_of_devices(work)):
        if (label := sides.label.get(node)) is not None:
            votes[label // 2][clue] += 1 if is_flow == (label % 2 == 0) else -1
    found, well_named = {}, _well_named(work, sides)
    for zone in {label // 2 for label in sides.label.values()}:
        against = [count * votes[zone][Clue.NAMES] < 0 for count in votes[zone][Clue.VALVES :] if count]
        if zone not in well_named and 2 * sum(against) - len(against) >= FEWEST_AGAINST_A_NAME:
            votes[zone][Clue.NAMES] = 0
        clue = next((clue for clue in Clue if votes[zone][clue]), Clue.NONE)
        found[zone] = (2 * zone + (votes[zone][clue] < 0), clue)
    return found


def _well_named(work: Pipework, sides: Sides) -> set[int]:
    """Return the zones in which systems, or more than a few elements, name flow or return."""
    named: dict[int, set[int]] = defaultdict(set)
    for link in work.members:
        if (
            work.hints[link] in SIDES
            and link not in work.mute
            and (label := sides.label.get(work.links[link].a)) is not None
        ):
            named[label // 2].add(work.links[link].element)
    elements = work.model.elements
    return {zone for zone, own in named.items() if len(own) > MOST_STRAY_NAMES or any(elements[i].system for i in own)}


def _votes_of_links(work: Pipework) -> Iterator[Vote]:
    for link in work.members:
        element, hint, node = work.element(link), work.hints[link], work.links[link].a
        if hint in SIDES and link not in work.mute:
            yield node, Clue.STATED if element.inputs.service else Clue.NAMES, hint is Service.HEATING_SUPPLY
        if element.role is Role.THERMOSTATIC_VALVE:
            yield node, Clue.VALVES, True
        elif element.role is Role.PUMP:
            yield node, Clue.PUMPS, True


def _votes_of_devices(work: Pipework) -> Iterator[Vote]:
    uses = {device.element: device.use for device in work.devices}
    for index, port, node in work.original.terminals:
        flow = work.model.elements[index].ports[port].flow
        if flow is not Flow.UNKNOWN and uses.get(index) in (Use.GENERATOR, *EMITTERS):
            yield node, Clue.PORTS, (flow is Flow.OUT) == (uses[index] is Use.GENERATOR)
    for device in work.devices:
        if device.main:
            yield from _votes_of_main(work, device.main)
            continue
        middle = sum(map(work.height, device.nodes)) / len(device.nodes)
        for node in device.nodes:
            if abs(rise := work.height(node) - middle) > HIGHER / 2:
                yield node, Clue.RADIATORS if device.use is Use.RADIATOR else Clue.PLANT, rise > 0


def _votes_of_main(work: Pipework, main: Main) -> Iterator[Vote]:
    """Thermostatic valves stand before their radiators, and ports may say where the water enters."""
    start, is_before = main.through[0].start, None
    forks, radiators = {stop.fork for stop in main.stops if stop.bypass}, {stop.element for stop in main.stops}
    joins, entries = {stop.join for stop in main.stops}, {}
    for link, node, end in main.through:
        is_before = True if node in forks else is_before
        if link.element in radiators:
            entries[link.element], is_before = node, False
        elif is_before is not None and work.model.elements[link.element].role is Role.THERMOSTATIC_VALVE:
            yield start, Clue.VALVES, is_before
        is_before = None if end in joins else is_before
    for index, port, node in work.original.terminals:
        if index in entries and (flow := work.model.elements[index].ports[port].flow) is not Flow.UNKNOWN:
            yield start, Clue.PORTS, (flow is Flow.IN) == (node == entries[index])
