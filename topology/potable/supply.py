"""Directs the water: the cheapest way from a source to every fixture, through heaters and never up a return."""

import heapq
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ifc_adapter.terms import Role, Service
from topology.graph import Link, label_pieces
from topology.potable.pipework import ON_RETURNS, Pipework
from topology.potable.plant import Passage, Plant
from topology.potable.sources import Source

# What a link costs on top of its length. Each outweighs many of the one before.
BEYOND_LAST_DRAW = 1e3
CALLED_COLD = 1e5
"""For hot water. One bend in the wrong system must not send it up a return."""
RETURN_DEVICE = 1e6
OTHER_SERVICE = 1e9
SHORTEST_LINK = 0.01


@dataclass(frozen=True, slots=True)
class SupplyTree:
    """By node: how the water gets there. Links are the graph's, followed by one for each passage."""

    links: Sequence[Link]
    links_at: Sequence[Sequence[int]]
    order: list[int]
    """The nodes reached, each after the one that feeds it."""
    via: dict[int, int]
    above: dict[int, int]
    service: dict[int, Service]
    source: dict[int, int]
    """An index into the sources."""
    heater: dict[int, int]
    """The element that last heated the water."""
    feed_returns: dict[int, int]
    """The heater of each node where a circulation returns into the cold feed."""
    heating: frozenset[int] = frozenset()
    """The passages that water leaves hot."""

    def other_end(self, link: int, node: int) -> int:
        return self.links[link].b if self.links[link].a == node else self.links[link].a

    def nodes_up_from(self, node: int) -> Iterator[int]:
        """Yield `node` and those that feed it, back to the source."""
        yield node
        while node in self.above:
            node = self.above[node]
            yield node


def direct_supply(
    pipework: Pipework, plant: Plant, sources: Sequence[Source], avoided: Collection[int] = ()
) -> SupplyTree:
    """Return the tree of all that the sources reach, keeping off the `avoided` links where there is another way."""
    graph, elements = pipework.graph, pipework.model.elements
    passages = [passage for passage in plant.passages if passage.inlet is not None]
    links = [*graph.links, *(Link(passage.element, passage.inlet or 0, passage.outlet, 0.0) for passage in passages)]
    links_at = list(pipework.links_at)
    for index in range(len(graph.links), len(links)):
        for node in links[index][1:3]:
            links_at[node] = [*links_at[node], index]
    feed_returns, entries = _returns_into_feeds(pipework, passages, sources)
    extra = dict.fromkeys(_beyond_last_draws(pipework, plant, sources, feed_returns, entries), BEYOND_LAST_DRAW)
    extra |= {link: RETURN_DEVICE for link in pipework.links if pipework.roles[link] in ON_RETURNS}
    extra |= dict.fromkeys(avoided, RETURN_DEVICE)
    closed = entries | _returns_of_broken_parts(pipework, plant, sources, entries)
    heating = frozenset(index for index, passage in enumerate(passages, len(graph.links)) if passage.heats)
    tree = SupplyTree(links, links_at, [], {}, {}, {}, {}, {}, feed_returns, heating)
    hints, first_passage = pipework.hints, len(graph.links)
    queue = [
        (0.0, source.node, -1, -1, source.service, number, source.element) for number, source in enumerate(sources)
    ]
    heapq.heapify(queue)
    while queue:
        cost, node, via, above, service, number, heater = heapq.heappop(queue)
        if node in tree.service:
            continue
        tree.order.append(node)
        tree.service[node], tree.source[node], tree.heater[node] = service, number, heater
        if via >= 0:
            tree.via[node], tree.above[node] = via, above
        for index in links_at[node]:
            link = links[index]
            ahead = link.b if link.a == node else link.a
            if ahead in tree.service or index in closed:
                continue
            price = cost + link.length + SHORTEST_LINK + extra.get(index, 0.0)
            if index < first_passage:
                if hints[index] not in (None, service):
                    price += CALLED_COLD if hints[index] is Service.COLD else OTHER_SERVICE
                heapq.heappush(queue, (price, ahead, index, node, service, number, heater))
            elif link.a == node:
                is_mixer = elements[link.element].role is Role.MIXER
                # Mixed water counts as fed from the hot side.
                price += OTHER_SERVICE**1.5 if is_mixer and service is Service.COLD else 0.0
                heats = passages[index - first_passage].heats
                warmed_by = link.element if heats and not is_mixer else heater
                heapq.heappush(queue, (price, ahead, index, node, Service.HOT if heats else service, number, warmed_by))
    return tree


def _returns_of_broken_parts(
    pipework: Pipework, plant: Plant, sources: Sequence[Source], entries: set[int]
) -> set[int]:
    """Return the links by which water could run up a return into hot pipes that are broken off from their heater."""
    graph, hints = pipework.graph, pipework.hints
    returns = {link for link in pipework.links if pipework.looks_like_return(link) and hints[link] is not Service.COLD}
    inlets = {source.node for source in sources}
    loose = [node for node in graph.open_nodes - inlets if pipework.links_at[node]]
    if not returns or not loose:
        return set()
    piece = label_pieces(graph, (link for link in pipework.links if link not in returns and link not in entries))
    fed = {piece[node] for node in (*inlets, *(passage.outlet for passage in plant.passages))}
    broken = {piece[node] for node in loose if pipework.links_at[node][0] not in returns} - fed
    sides = {link: (piece[graph.links[link].a], piece[graph.links[link].b]) for link in returns | entries}
    # A pump or a valve may as well sit in the flow, so it counts only if it lies on the way back to the heater.
    starts = [*(piece[node] for node in plant.returns), *(side for link in entries for side in sides[link])]
    back = _reached(starts, sides.values(), fed | {piece[terminal.node] for terminal in plant.fixtures})
    return {
        link
        for link in returns
        if not broken.isdisjoint(sides[link])
        and (hints[link] is Service.CIRCULATION or not back.isdisjoint(sides[link]))
    }


def _reached(starts: Iterable[int], pairs: Iterable[tuple[int, int]], barred: Collection[int]) -> set[int]:
    beside: dict[int, list[int]] = defaultdict(list)
    for a, b in pairs:
        beside[a].append(b)
        beside[b].append(a)
    found, pending = set(), list(starts)
    while pending:
        if (one := pending.pop()) not in found and one not in barred:
            found.add(one)
            pending += beside[one]
    return found


def _returns_into_feeds(
    pipework: Pipework, passages: Sequence[Passage], sources: Sequence[Source]
) -> tuple[dict[int, int], set[int]]:
    """Return the nodes where hot pipework leads back into its own heater's feed, and the links that lead there."""
    nodes: dict[int, int] = {}
    entries: set[int] = set()
    looped = [p for p in passages if p.heats and pipework.pieces[p.inlet or 0] is pipework.pieces[p.outlet]]
    looped = [p for p in looped if pipework.model.elements[p.element].role is not Role.MIXER]
    if not looped:
        return nodes, entries
    own = {passage.outlet for passage in looped}
    starts = [source.node for source in sources] + [p.outlet for p in passages if p.outlet not in own]
    above = _breadth_first(pipework, starts)
    for passage in looped:
        feed, node = set(), passage.inlet
        while node is not None:
            feed.add(node)
            node = above.get(node)
        seen, pending = {passage.outlet}, [passage.outlet]
        while pending:
            node = pending.pop()
            for link in pipework.links_at[node]:
                ahead = pipework.graph.other_end(link, node)
                if ahead in feed:
                    nodes[ahead] = passage.element
                    entries.add(link)
                elif ahead not in seen and not _is_cold_pipe(pipework, link):
                    seen.add(ahead)
                    pending.append(ahead)
    return nodes, entries


def _is_cold_pipe(pipework: Pipework, link: int) -> bool:
    return pipework.hints[link] is Service.COLD and pipework.element_of(link).is_pipe


def _breadth_first(pipework: Pipework, starts: Sequence[int]) -> dict[int, int | None]:
    above: dict[int, int | None] = dict.fromkeys(starts)
    queue = deque(starts)
    while queue:
        node = queue.popleft()
        for link in pipework.links_at[node]:
            ahead = pipework.graph.other_end(link, node)
            if ahead not in above:
                above[ahead] = node
                queue.append(ahead)
    return above


def _beyond_last_draws(
    pipework: Pipework, plant: Plant, sources: Sequence[Source], feed_returns: Collection[int], entries: Collection[int]
) -> set[int]:
    """Return the links that can be reached backwards from a heater's return before any branch to a fixture."""
    graph = pipework.graph
    pending = list(plant.returns)
    pending += [node for link in entries for node in graph.links[link][1:3] if node not in feed_returns]
    if not pending:
        return set()
    stops = {passage.outlet for passage in plant.passages} | {source.node for source in sources} | set(feed_returns)
    stops |= _draw_points(pipework, plant, kept=stops | set(pending))
    found: set[int] = set()
    pending = [node for node in pending if node not in stops]
    while pending:
        node = pending.pop()
        for link in pipework.links_at[node]:
            if link not in found:
                found.add(link)
                ahead = graph.other_end(link, node)
                if ahead not in stops:
                    pending.append(ahead)
    return found


def _draw_points(pipework: Pipework, plant: Plant, kept: Collection[int]) -> set[int]:
    """Return the nodes that have a draw at or behind them, once all dead-end branches are folded up."""
    graph = pipework.graph
    draws = {terminal.node for terminal in plant.fixtures} | {p.inlet for p in plant.passages if p.inlet is not None}
    draws |= {graph.links[link].a for link in pipework.links if pipework.roles[link] is Role.FIXTURE}
    folded: set[int] = set()
    lost: dict[int, int] = defaultdict(int)
    leaves = [node for node, links in enumerate(pipework.links_at) if len(links) == 1 and node not in kept]
    while leaves:
        node = leaves.pop()
        for link in pipework.links_at[node]:
            if link not in folded:
                folded.add(link)
                ahead = graph.other_end(link, node)
                lost[ahead] += 1
                if node in draws:
                    draws.add(ahead)
                if len(pipework.links_at[ahead]) - lost[ahead] == 1 and ahead not in kept:
                    leaves.append(ahead)
    return draws
