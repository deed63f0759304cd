"""Weighs the ends at which water could enter a piece of pipework."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from ifc_adapter.terms import Kind, Role, Service
from topology.drawn import drawn_diameter, drawn_direction
from topology.potable.pipework import Pipework
from topology.reading import Evidence, Option, Reading, weigh

AT_INLETS = (Kind.METER, Kind.FILTER)
MOST_TRIED = 4
"""Of the likeliest ends, and of the widest: each takes a pass over the piece, and with no names every WC is one."""
ONE_SIZE_UP, MUCH_WIDER = 1.12, 1.3
BORE_SHARE = 0.85
TOO_FAST = 3.0  # m/s
AT_THE_WALL = 0.3  # m
AT_A_FIXTURE = 0.8  # m
WELL_BELOW = 1.0  # m
LONGEST_STUB = 3.0  # m


class Source(NamedTuple):
    element: int
    node: int
    service: Service
    assumed: str | None = None
    """The cause of its `assumed-source` finding."""
    is_outside: bool = True
    """Its element lies ahead of `node`, and is not one of the links."""


class Setting(NamedTuple):
    """What lies round a piece."""

    draws: Mapping[int, int]
    """By node: how many sides of fixtures draw there, or behind the plant item that is fed there."""
    sense: int
    """As `sense_of_ports` gives it."""
    facing: Collection[int]
    """The open nodes that face another piece's."""


class _Trial(NamedTuple):
    """What follows if the water enters at one end."""

    carried: Mapping[int, int]
    """The draws behind each pipe's link."""
    widenings: int
    most_widening: float
    """The largest ratio of a pipe's size to the narrowest ahead of it."""
    top_velocity: float
    against_ports: int


def choose_inlet(pipework: Pipework, candidates: Sequence[Source], setting: Setting) -> tuple[Source, Reading]:
    """Return the likeliest of `candidates`, and the reading that says why."""
    local = {source: tuple(_at_the_end(pipework, source, candidates, setting)) for source in candidates}

    def first_sight(source: Source) -> tuple[float, ...]:
        length = sum(pipework.graph.links[link].length for link in pipework.run_from(source.node))
        score, height = Option("", local[source]).score, pipework.height_at(source.node)
        return -score, -pipework.diameter_at(source.node), height, -round(length, 3)

    by_sight = sorted(candidates, key=first_sight)
    widest = sorted(by_sight, key=lambda source: -pipework.diameter_at(source.node))[:MOST_TRIED]
    tried = [source for at, source in enumerate(by_sight) if at < MOST_TRIED or source in widest]
    trials = {source: _try(pipework, source.node, setting) for source in tried}
    options = {
        Option(
            pipework.model.elements[source.element].global_id,
            (*local[source], *_along_the_way(trial, list(trials.values()))),
        ): source
        for source, trial in reversed(trials.items())
    }
    reading = weigh("inlet", (), list(reversed(options)))
    taken = options[reading.taken]
    rivals = [options[rival] for rival in reading.rivals if options[rival].element != taken.element]
    differing = [rival for rival in rivals if _gives_other_sizes(pipework, trials[taken], trials[rival])]
    elements = dict.fromkeys(source.element for source in (taken, *differing))
    return taken, reading._replace(elements=tuple(elements), is_doubtful=bool(differing))


def _at_the_end(
    pipework: Pipework, source: Source, candidates: Sequence[Source], setting: Setting
) -> Iterator[Evidence]:
    graph, element = pipework.graph, pipework.model.elements[source.element]
    run = [pipework.element_of(link) for link in pipework.run_from(source.node)]
    if source.node in graph.open_nodes:
        yield Evidence("it is open", 1.0) if element.role is not Role.FITTING else Evidence("it is no pipe", -0.5)
    elif source.assumed == "capped":
        yield Evidence("it is capped", -0.2)
    else:
        yield Evidence("it is not identified", -0.2) if element.role is Role.UNKNOWN else Evidence("it ends there", 0.5)
    if source.service is not Service.COLD:
        yield Evidence("it is called hot", -6.0)
    if any(part.kind in AT_INLETS for part in run):
        yield Evidence("a meter or a filter follows", 2.5)
    elif any(part.role in (Role.PRESSURE_REDUCER, Role.CHECK_VALVE, Role.BOOSTER) for part in run):
        yield Evidence("a reducer, a check valve or a booster follows", 1.0)
    if source.node in setting.facing:
        yield Evidence("it faces the open end of other pipework", -3.0)
    if here := graph.positions[source.node]:
        if pipework.model.outline and _inside_by(pipework.model.outline, here[:2]) <= AT_THE_WALL:
            yield Evidence("it lies at or beyond the outer wall", 2.0)
        if any(math.dist(here, spot) <= AT_A_FIXTURE for spot in pipework.unreached_fixtures):
            yield Evidence("a fixture with no pipe is next to it", -2.0)
        others = (pipework.height_at(other.node) for other in candidates if other.element != source.element)
        if all(height - here[2] >= WELL_BELOW for height in others) and len(candidates) > 1:
            yield Evidence("it is by far the lowest end", 0.5)


def _along_the_way(trial: _Trial, trials: Sequence[_Trial]) -> Iterator[Evidence]:
    """A model has its quirks, which all readings share. So each is held against the best of the others."""
    if trial.widenings > min(other.widenings for other in trials):
        is_marked = trial.most_widening > MUCH_WIDER * min(other.most_widening for other in trials)
        yield Evidence("the pipes would widen on the way to the fixtures", -3.5 if is_marked else -2.0)
    elif trial.widenings < max(other.widenings for other in trials):
        yield Evidence("the drawn sizes taper from it", 0.0)
    if trial.top_velocity > max(TOO_FAST, 1.3 * min(other.top_velocity for other in trials)):
        yield Evidence(f"the water would run at some {trial.top_velocity:.0f} m/s in the drawn bores", -1.5)
    if trial.against_ports > min(other.against_ports for other in trials):
        yield Evidence("the water would run against the ports' directions", -3.0)
    elif trial.against_ports < max(other.against_ports for other in trials):
        yield Evidence("the ports' directions lead from it", 0.0)


def _try(pipework: Pipework, root: int, setting: Setting) -> _Trial:
    graph = pipework.graph
    via, narrowest, queue = {root: -1}, {root: math.inf}, [root]
    for node in queue:
        for link in pipework.links_at[node]:
            if (ahead := graph.other_end(link, node)) not in via:
                part = pipework.element_of(link)
                via[ahead] = link
                narrowest[ahead] = min(narrowest[node], (part.is_pipe and drawn_diameter(part)) or math.inf)
                queue.append(ahead)
    behind = Counter({node: setting.draws.get(node, 0) for node in queue})
    carried, ratios, top_velocity, against = {}, [1.0], 0.0, 0
    for node in reversed(queue[1:]):
        link, above = via[node], graph.other_end(via[node], node)
        behind[above] += behind[node]
        part = pipework.element_of(link)
        if not behind[node] or not part.is_pipe:
            continue
        carried[link] = behind[node]
        against += setting.sense * drawn_direction(part) * (1 if graph.links[link].a == above else -1) < 0
        if diameter := drawn_diameter(part):
            ratios.append(diameter / narrowest[above])
            top_velocity = max(top_velocity, _rough_peak(behind[node]) / (math.pi / 4 * (BORE_SHARE * diameter) ** 2))
    return _Trial(carried, sum(ratio > ONE_SIZE_UP for ratio in ratios), max(ratios), top_velocity, against)


def _rough_peak(draws: int) -> float:
    """Return the m³/s of so many sides of household fixtures, within a third of DIN 1988-300's curve for dwellings."""
    return float(0.15e-3 * draws**0.45)


def _gives_other_sizes(pipework: Pipework, one: _Trial, other: _Trial) -> bool:
    """Two stubs on one tee are the same inlet, whichever of them is meant."""
    shared = one.carried.keys() & other.carried.keys()
    if any(max(pair) >= 2 * min(pair) for pair in ((one.carried[link], other.carried[link]) for link in shared)):
        return True
    return sum(pipework.graph.links[link].length for link in other.carried.keys() - shared) > LONGEST_STUB


def _inside_by(outline: Sequence[tuple[float, float]], point: Sequence[float]) -> float:
    """Return how far a point lies within a convex outline that runs anticlockwise; outside it, less than 0.

    >>> _inside_by([(0, 0), (4, 0), (4, 4), (0, 4)], (1, 2))
    1.0
    """
    sides = zip(outline, (*outline[1:], outline[0]), strict=True)
    return min(
        ((b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])) / math.dist(a, b) for a, b in sides
    )
