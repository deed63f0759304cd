"""Finds the way of the water through a zone, and refuses what is not covered."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ifc_adapter.terms import Kind, Role, Service
from topology.heating.pipework import Chain, Pipework, Use
from topology.heating.sides import VALVES, Sides
from topology.heating.sources import Draft, Span
from topology.heating.trees import Tree
from topology.sections import Step

NOT_IN_A_RING = (Role.PUMP, Role.MIXER, Role.CHECK_VALVE, Role.PRESSURE_REDUCER)
REGULATORS = (Kind.DIFFERENTIAL_PRESSURE, Kind.PRESSURE_INDEPENDENT, Kind.CONTROL_VALVE)
INJECTING = (Kind.CONTROL_VALVE, Kind.PRESSURE_INDEPENDENT)


class Meeting(NamedTuple):
    """The flow's and the return's node of a bypass or a combined manifold."""

    supply: int
    back: int
    chain: Chain | None = None
    """The bypass, if it is a mixer's or open."""
    injector: int | None = None
    """The valve that lets the water into a circuit with an open bypass."""


class Route(NamedTuple):
    draft: Draft
    sources: list[Span]
    consumers: list[Span]
    steps: list[Step]
    """Of the pipework alone."""
    meetings: list[Meeting]
    ties: list[tuple[Chain, Service]]
    """What closes the ring mains."""
    idle: list[int]
    """The tanks that lie between flow and return, and feed nothing."""


def shut_side_ways(work: Pipework, sides: Sides) -> None:
    """Shut what joins flow to return, and all but one of the ways that run side by side."""
    ways: dict[frozenset[int], list[Chain]] = defaultdict(list)
    for chain in work.chains():
        a, b = chain.ends
        if sides.label[a] == sides.label[b]:
            ways[frozenset(chain.ends)].append(chain)
    shut = list(sides.crossings)
    for ends, chains in ways.items():
        if len(chains) >= len(ends):
            chains.sort(key=lambda chain: _importance(work, chain), reverse=True)
            for chain in chains[len(ends) - 1 :]:
                shut.append(chain)
                work.explain("assumed-shut/parallel", _own_elements(work, chain))
    for chain in shut:
        for link in chain.links:
            work.detach(link)


def find_route(work: Pipework, sides: Sides, draft: Draft, feeding: Collection[int]) -> Route | None:
    """Return the route through a zone, whose separators count as consumers if they are `feeding` another."""
    for source in draft.sources:
        for link in () if source.return_end is None else (*work.stub(source.supply), *work.stub(source.back)):
            work.attach(link)
    spans = [span for span in draft.spans if span.device.use is not Use.MANIFOLD]
    idle = [span for span in spans if span.device.use is Use.SEPARATOR and span.element not in feeding]
    if len(idle) == len(spans):
        idle = []
    spans = [span for span in spans if span not in idle]
    if not spans:
        return None
    supply, back, reached = _best_trees(work, draft.sources, spans)
    if len(reached) < len(spans):
        _explain_unreached(work, draft, sorted(set(spans) - set(reached), key=lambda span: span.element), supply, back)
    ties = _cut_rings(work, draft, reached, supply, back) if reached else None
    if ties is None:
        return None
    if ties:
        supply, back, reached = _best_trees(work, draft.sources, reached)
    fed, drained = supply.count_below(s.supply for s in reached), back.count_below(s.back for s in reached)
    sources = [
        source
        for source in draft.sources
        if source.supply in supply.above
        and source.back in back.above
        and supply.joins_before_all(source.supply, fed)
        and back.joins_before_all(source.back, drained)
    ]
    work.explain("assumed-shut/generator", (source.element for source in draft.sources if source not in sources))
    steps = []
    for tree, served, roots, service in (
        (supply, fed, [source.supply for source in sources], Service.HEATING_SUPPLY),
        (back, drained, [source.back for source in sources], Service.HEATING_RETURN),
    ):
        tied = [node for chain, side in ties if side is service for node in chain.ends]
        steps += tree.steps(served + tree.count_below(tied) if tied else served, roots, service)
    work.explain("assumed-shut/tank", (span.element for span in idle))
    used = {node for step in steps for node in step[1:3]}
    meetings = [Meeting(span.supply, span.back) for span in draft.of(Use.MANIFOLD)]
    tanks = (span for span in idle if span.supply in supply.above and span.back in back.above)
    meetings += [Meeting(supply.fork(span.supply, fed), back.fork(span.back, drained)) for span in tanks]
    meetings += (_bypass(work, sides, draft, chain, (supply, fed), (back, drained)) for chain in draft.crossings)
    meetings = [found for found in meetings if used.issuperset(found[:2])]
    return Route(draft, sources, reached, steps, meetings, ties, [span.element for span in idle])


def _cut_rings(
    work: Pipework, draft: Draft, reached: Sequence[Span], supply: Tree, back: Tree
) -> list[tuple[Chain, Service]] | None:
    """Take one stretch out of each ring main, or refuse a ring in which more than friction shares the water."""
    rings = [(ring, Service.HEATING_SUPPLY) for ring in supply.rings()]
    rings += [(ring, Service.HEATING_RETURN) for ring in back.rings()]
    if not rings:
        return []
    ends = [(tree, node) for source in draft.sources for tree, node in ((supply, source.supply), (back, source.back))]
    legs = {link for tree, node in ends if node in tree.above for link in tree.path(node)}
    for ring, _ in rings:
        is_regulated = any(work.element(link).kind in REGULATORS for link in ring)
        if is_regulated or work.has(ring, *NOT_IN_A_RING) or not legs.isdisjoint(ring):
            work.explain("unsupported-layout/ring", work.elements_of(ring), (span.element for span in reached))
            return None
    chain_of = {link: chain for chain in work.chains() for link in chain.links}
    ties = [(chain_of[ring[0]], service) for ring, service in rings]
    for chain, _ in ties:
        for link in chain.links:
            work.detach(link)
    return ties


def _importance(work: Pipework, chain: Chain) -> tuple[bool, bool, float, float]:
    has_apparatus = work.has(chain.links, Role.APPARATUS, Role.BALANCING_VALVE, Role.THERMOSTATIC_VALVE)
    return work.has(chain.links, Role.PUMP), has_apparatus, work.width(chain.links), -work.length(chain.links)


def _own_elements(work: Pipework, chain: Chain) -> list[int]:
    """Return a chain's elements, but for the tees at its ends."""
    links = [link for link in chain.links if not (work.links[link].is_leg and work.links[link].b in chain.ends)]
    return work.elements_of(links)


def _best_trees(work: Pipework, sources: Sequence[Span], spans: Sequence[Span]) -> tuple[Tree, Tree, list[Span]]:
    """Return the flow and return of the generator that reaches most consumers, and those consumers."""
    found: list[tuple[Tree, Tree, list[Span]]] = []
    for source in sources:
        if not any(source.supply in supply.above and source.back in back.above for supply, back, _ in found):
            supply, back = Tree(work, source.supply), Tree(work, source.back)
            found.append((supply, back, [s for s in spans if s.supply in supply.above and s.back in back.above]))
    return max(found, key=lambda trees: len(trees[2]))


def _explain_unreached(work: Pipework, draft: Draft, spans: Sequence[Span], supply: Tree, back: Tree) -> None:
    """Consumers whose water comes from the flow and goes to the return, but not straight, are in series."""
    across: dict[int, list[int]] = defaultdict(list)
    for a, b in (*((span.supply, span.back) for span in spans), *(chain.ends for chain in draft.crossings)):
        across[a].append(b)
        across[b].append(a)
    is_through: dict[int, bool] = {}
    for span in spans:
        start = span.back if span.supply in supply.above else span.supply
        if start not in is_through:
            queue, seen, touched = [start], {start}, set()
            for node in queue:
                for other in (*across.get(node, ()), *(work.other_end(link, node) for link in work.at[node])):
                    if other in supply.above or other in back.above:
                        touched.add(other in supply.above)
                    elif other not in seen:
                        seen.add(other)
                        queue.append(other)
            is_through.update(dict.fromkeys(seen, len(touched) == 2))
        work.explain("unsupported-layout/one_pipe" if is_through[start] else "unconnected/radiator", [span.element])


def _bypass(work: Pipework, sides: Sides, draft: Draft, chain: Chain, *trees: tuple[Tree, Counter[int]]) -> Meeting:
    if sides.label[chain.nodes[0]] == draft.flow_side:
        chain = Chain(chain.nodes[::-1], chain.links[::-1])
    meeting = Meeting(chain.nodes[-1], chain.nodes[0])
    legs = [link for link in (chain.links[0], chain.links[-1]) if work.links[link].is_leg]
    if work.has(legs, Role.MIXER, Role.UNKNOWN, *VALVES):
        return meeting._replace(chain=chain)
    if (injector := _injector(work, meeting, trees)) is not None:
        return meeting._replace(chain=chain, injector=injector)
    work.explain("assumed-shut", _own_elements(work, chain))
    return meeting


def _injector(work: Pipework, meeting: Meeting, trees: Sequence[tuple[Tree, Counter[int]]]) -> int | None:
    """Return the valve before a bypass that has a pump beyond it. A three-way valve needs a pump before it too."""
    ends = list(zip(meeting[:2], trees, strict=True))
    counts = {served[node] for node, (_, served) in ends}
    if len(counts) > 1 or 0 in counts:
        return None
    (before, beyond), (after, inside) = (tree.around(node, served) for node, (tree, served) in ends)
    if not work.has((*beyond, *inside), Role.PUMP):
        return None
    is_pushed = any(work.has(tree.path(node), Role.PUMP) for node, (tree, _) in ends)
    for link in (*before, *after):
        element = work.element(link)
        is_two_way = element.role in (Role.THERMOSTATIC_VALVE, Role.MIXER) and not work.links[link].is_leg
        if element.kind in INJECTING or is_two_way or (element.role is Role.MIXER and is_pushed):
            return work.links[link].element
    return None
