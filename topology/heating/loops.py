"""Floor loops that are modelled as plain pipes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ifc_adapter.terms import Kind, Role
from topology.drawn import drawn_diameter
from topology.graph import Link
from topology.heating.pipework import SIDES, Chain, Pipework, Use

SHORTEST_LOOP = 10.0  # m
WIDEST_OPEN_PAIR = 3.0  # m
LEVEL = 0.05  # m
WINDING = 3.0
"""A loop is this many times as long as the diagonal of its floor area. A pipe round a square room reaches 2.83."""


def find_loops(work: Pipework) -> None:
    """Make a consumer of each run of pipes that carries a load, is called a radiator, or winds over a floor."""
    ports = {node for device in work.devices if device.use is not Use.GENERATOR for node in device.nodes}
    ports -= {node for device in work.devices if device.use is Use.SEPARATOR for node in device.nodes}
    chains = work.chains()
    marked = [[link for link in chain.links if _is_marked(work, link)] for chain in chains]
    serves = [not ports.isdisjoint(chain.ends) for chain in chains]
    windings = [[] if taken else _winding(work, chain) for chain, taken in zip(chains, serves, strict=True)]
    # A load given to a storey or a system reaches its mains too, and means only its radiators and loops.
    handed_down = {
        work.element(link).inputs.heat_load
        for links, taken, winding in zip(marked, serves, windings, strict=True)
        if taken or winding
        for link in links
    }
    for chain, links, taken, winding in zip(chains, marked, serves, windings, strict=True):
        is_meant = any(work.element(link).inputs.heat_load not in handed_down for link in links)
        if not taken and (winding or is_meant):
            make_loop(work, chain, links, winding)


def looks_like_loop(work: Pipework, chain: Chain) -> bool:
    """Tell a loop from a bypass, for a chain that joins flow and return."""
    if any(work.element(link).kind is Kind.FLOOR_LOOP or _is_marked(work, link) for link in chain.links):
        return True
    at_manifolds = all(work.element(chain.links[end]).kind is Kind.MANIFOLD for end in (0, -1))
    return at_manifolds and work.length(chain.links) >= SHORTEST_LOOP


def make_loop(work: Pipework, chain: Chain, marked: Sequence[int] | None = None, winding: Sequence[int] = ()) -> None:
    if marked is None:
        marked = [link for link in chain.links if _is_marked(work, link)]
    body = winding or marked or chain.links
    turn = _named_turn(work, chain)
    if turn is None:
        turn = _middle(work, body)
    members = tuple(dict.fromkeys(work.elements_of(marked)))
    element = work.links[turn if not marked or turn in marked else _middle(work, marked)].element
    is_long = work.length(chain.links) >= SHORTEST_LOOP
    stated = work.model.elements[element].inputs
    is_floor = stated.kind is Kind.FLOOR_LOOP or bool(winding) or (is_long and stated.role is not Role.RADIATOR)
    work.looped.update(work.elements_of(chain.links))
    pipes = [link for link in chain.links if work.element(link).is_pipe]
    if is_floor:
        lengths: dict[float, float] = defaultdict(float)
        for link in set(body).intersection(pipes):
            lengths[drawn_diameter(work.element(link))] += work.links[link].length
        drawn = max(sorted(lengths), key=lengths.__getitem__, default=None)
        work.laid.update(work.elements_of(link for link in pipes if drawn_diameter(work.element(link)) == drawn))
    # A loop that lies in one system from end to end names neither of its ends, but its manifolds may.
    if len({work.hints[link] for link in pipes} & set(SIDES)) == 1 and _ends_at_manifolds(work, chain):
        work.mute.update(
            link for link in chain.links if not work.links[link].is_leg and not _is_told(work, link, pipes)
        )
    work.make_device(turn, Use.FLOOR_LOOP if is_floor else Use.RADIATOR, element, members, work.elements_of(body))


def find_open_consumers(work: Pipework) -> None:
    """Make a radiator of each open end that the user calls one, with the nearest open end of the other side."""
    tips = [
        node for node in sorted(work.original.open_nodes) if len(work.at.get(node, ())) == 1 and work.positions[node]
    ]
    ends = [work.at[node][0] for node in tips]
    stated = [place for place, link in enumerate(ends) if work.element(link).inputs.role is Role.RADIATOR]
    if not stated:
        return
    points, is_free = np.array([work.positions[node] for node in tips]), np.ones(len(tips), dtype=bool)
    names = np.array([SIDES.index(hint) if (hint := work.hints[link]) in SIDES else -1 for link in ends])
    for place in stated:
        is_other_side = (names != names[place]) | (names < 0)
        distance = np.where(is_free & is_other_side, np.linalg.norm(points - points[place], axis=1), np.inf)
        distance[place] = np.inf
        other = int(distance.argmin())
        if is_free[place] and distance[other] <= WIDEST_OPEN_PAIR and ends[other] != ends[place]:
            is_free[[place, other]] = False
            members = tuple(work.elements_of((ends[place], ends[other])))
            link = work.add_link(Link(members[0], tips[place], tips[other], 0.0, share=0.0))
            work.make_device(link, Use.RADIATOR, members=members)


def _ends_at_manifolds(work: Pipework, chain: Chain) -> bool:
    return all(len(work.at[node]) > 1 for node in chain.ends)


def _is_told(work: Pipework, link: int, pipes: Sequence[int]) -> bool:
    """Tell whether the user gives a link's service, and not that of the whole loop."""
    return bool(work.element(link).inputs.service) and not all(work.element(pipe).inputs.service for pipe in pipes)


def _is_marked(work: Pipework, link: int) -> bool:
    element = work.element(link)
    if element.inputs.heat_load is None:
        return element.role is Role.RADIATOR
    return element.role in (Role.PIPE, Role.FITTING, Role.RADIATOR)


def _named_turn(work: Pipework, chain: Chain) -> int | None:
    """Return the last flow pipe, where the model's services change just once along the chain."""
    named = [link for link in chain.links if work.hints[link] in SIDES and work.element(link).is_pipe]
    changes = [pair for pair in pairwise(named) if work.hints[pair[0]] is not work.hints[pair[1]]]
    return next(link for link in changes[0] if work.hints[link] is SIDES[0]) if len(changes) == 1 else None


def _middle(work: Pipework, links: Sequence[int]) -> int:
    pipes = [link for link in links if work.element(link).is_pipe] or links
    left = work.length(pipes) / 2
    for link in pipes:
        left -= work.links[link].length
        if left <= 0:
            break
    return link


def _winding(work: Pipework, chain: Chain) -> list[int]:
    """Return the longest level stretch of a chain, if it winds."""
    if work.length(chain.links) < SHORTEST_LOOP:
        return []
    stretches, level = [[0]], work.height(chain.nodes[0])
    for place, node in enumerate(chain.nodes[1:], 1):
        if abs(work.height(node) - level) > LEVEL:
            stretches.append([])
            level = work.height(node)
        stretches[-1].append(place)
    longest = max(stretches, key=lambda places: work.length(chain.links[places[0] : places[-1]]))
    links = chain.links[longest[0] : longest[-1]]
    points = [point for place in longest if (point := work.positions[chain.nodes[place]])]
    drawn = sum(map(math.dist, points, points[1:]))
    for link in links:
        if len(axis := work.element(link).axis) > 2:
            points.extend(axis)
            drawn += sum(map(math.dist, axis, axis[1:])) - math.dist(axis[0], axis[-1])
    if drawn < SHORTEST_LOOP:
        return []
    xs, ys, _ = zip(*points, strict=True)
    return links if drawn >= WINDING * math.hypot(max(xs) - min(xs), max(ys) - min(ys)) else []
