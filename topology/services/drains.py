"""Weighs whether unnamed pipework at fixtures supplies them or drains them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Flow, Kind, Role, Service
from topology.drawn import drawn_diameter
from topology.graph import PortGraph, Terminal
from topology.reading import Evidence, Option, Reading, weigh

FEEDERS = frozenset({Role.SOURCE, Role.HEATER, Role.TANK, Role.HEAT_GENERATOR})
UNDER_PRESSURE = frozenset({Role.SHUTOFF_VALVE, Role.PRESSURE_REDUCER, Role.BOOSTER, Role.BALANCING_VALVE})
WIDEST_FIXTURE_SUPPLY = 0.0315
NARROWEST_DRAIN = 0.029
LEAST_SLOPE, STEEPEST_SLOPE = 0.004, 0.12
"""Drains are laid at 0.5 to 5 %. What is steeper is a stack or an offset."""
SHORTEST_JUDGED = 0.5  # m
FITTINGS_PASSED = 4


class _Piece(NamedTuple):
    elements: list[Element]
    terminals: list[Terminal]
    fixtures: list[Terminal]


def supply_or_drain(
    model: Model,
    graph: PortGraph,
    families: Sequence[Service | None],
    piece_of: Sequence[int],
    links_by_piece: Mapping[int, Sequence[int]],
) -> dict[int, Reading]:
    """Return a reading for each of the pieces. `piece_of` is by node, and `families` has what names have told."""
    terminals: dict[int, list[Terminal]] = defaultdict(list)
    named: dict[int, set[Service | None]] = defaultdict(set)
    for terminal in graph.terminals:
        terminals[piece_of[terminal.node]].append(terminal)
        named[terminal.element].update(families[link] for link in graph.links_at[terminal.node])
    readings = {}
    for leader, links in links_by_piece.items():
        indices = list(dict.fromkeys(graph.links[link].element for link in links))
        fixtures = [end for end in terminals[leader] if model.elements[end.element].role is Role.FIXTURE]
        piece = _Piece([model.elements[index] for index in indices], terminals[leader], fixtures)
        options = [
            Option(Service.COLD.value, tuple(_for_supply(model, graph, piece))),
            Option(Service.DRAIN.value, tuple(_for_drain(model, graph, piece, named))),
        ]
        reading = weigh("service", indices, options)
        has_pipes = any(element.is_pipe for element in piece.elements)
        readings[leader] = reading._replace(is_doubtful=has_pipes and bool(reading.rivals))
    return readings


def is_drain_sized(model: Model, graph: PortGraph, terminal: Terminal) -> bool:
    """Tell whether the pipe at a fixture's port is too wide to supply it."""
    element = model.elements[terminal.element]
    if element.role is not Role.FIXTURE or element.kind is Kind.TAP:
        return False
    return _nearest_diameter(model, graph, terminal.node) > WIDEST_FIXTURE_SUPPLY


def _for_supply(model: Model, graph: PortGraph, piece: _Piece) -> Iterator[Evidence]:
    yield Evidence("it serves fixtures", 1.0)
    plant = [*piece.elements, *(model.elements[end.element] for end in piece.terminals)]
    if any(element.role in FEEDERS for element in plant):
        yield Evidence("a source, a heater or a tank is on it", 5.0)
    if any(element.role in UNDER_PRESSURE or element.kind in (Kind.METER, Kind.TAP) for element in plant):
        yield Evidence("it has valves or a meter", 2.0)
    if _most([0 < _nearest_diameter(model, graph, end.node) < NARROWEST_DRAIN for end in piece.fixtures]):
        yield Evidence("its pipes at the fixtures are too narrow for drains", 4.0)
    if _most([model.elements[end.element].ports[end.port].flow is Flow.IN for end in piece.fixtures]):
        yield Evidence("the ports lead into the fixtures", 1.0)


def _for_drain(
    model: Model, graph: PortGraph, piece: _Piece, named: Mapping[int, set[Service | None]]
) -> Iterator[Evidence]:
    if _most([is_drain_sized(model, graph, end) for end in piece.fixtures]):
        yield Evidence("its pipes at the fixtures are as wide as drains", 3.0)
    if _most([model.elements[end.element].ports[end.port].flow is Flow.OUT for end in piece.fixtures]):
        yield Evidence("the ports lead out of the fixtures", 1.5)
    if _is_laid_with_a_fall(piece.elements):
        yield Evidence("its pipes are laid with a fall", 3.0)
    if _most(
        [Service.COLD in named[end.element] and Service.DRAIN not in named[end.element] for end in piece.fixtures]
    ):
        yield Evidence("other pipes supply these fixtures, and none drains them", 2.0)


def _is_laid_with_a_fall(elements: Sequence[Element]) -> bool:
    level = sloped = 0.0
    for start, end in (pair for element in elements for pair in pairwise(element.axis)):
        run = math.dist(start[:2], end[:2])
        if run >= SHORTEST_JUDGED and (slope := abs(end[2] - start[2]) / run) <= STEEPEST_SLOPE:
            level, sloped = (level + run, sloped) if slope < LEAST_SLOPE else (level, sloped + run)
    return sloped > level


def _most(facts: Sequence[bool]) -> bool:
    return 2 * sum(facts) > len(facts)


def _nearest_diameter(model: Model, graph: PortGraph, node: int) -> float:
    """Return the diameter of the first pipe behind a port, looking past a few fittings."""
    behind = -1
    for _ in range(FITTINGS_PASSED):
        onward = [link for link in graph.links_at[node] if link != behind]
        if len(onward) != 1:
            break
        behind = onward[0]
        element = model.elements[graph.links[behind].element]
        if element.is_pipe:
            return drawn_diameter(element)
        node = graph.other_end(behind, node)
    return 0.0
