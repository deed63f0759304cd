"""Builds each source's network from the layout: sections, draws, rings, mixers and loops."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Kind, Role, Service
from topology.graph import Link, PortGraph
from topology.networks import NONE, Bank, Draw, Indices, Mixer, PotableNetwork, Ring, Sections, Twin
from topology.potable.layout import Layout
from topology.potable.loops import Built, PlannedLoop, loop_of
from topology.potable.sources import Source
from topology.potable.twins import TwinWay
from topology.sections import Step, build_sections, chain_steps

ENDS_A_SECTION = frozenset(
    {Role.HEATER, Role.HEAT_GENERATOR, Role.BOOSTER, Role.PRESSURE_REDUCER, Role.TANK, Role.MIXER}
)


@dataclass(slots=True)
class _Plan:
    """One network's steps, and the nodes by which its features are found again among the sections."""

    steps: list[Step] = field(default_factory=list)
    breaks: set[int] = field(default_factory=set)
    draws: list[tuple[int, int, int]] = field(default_factory=list)
    """Fixture, end node, node of its port."""
    cold_legs: list[tuple[int, int, int]] = field(default_factory=list)
    """Mixer, outlet node, end node of the cold leg."""
    cold_ways: list[int] = field(default_factory=list)
    """The nodes at which cold water leaves a heater unheated."""
    rings: list[list[Step]] = field(default_factory=list)
    twins: list[tuple[TwinWay, int]] = field(default_factory=list)
    """Each with the end node of its way."""
    loops: list[PlannedLoop] = field(default_factory=list)
    real: dict[int, int] = field(default_factory=dict)
    """The graph's node for each one that cuts a way off it."""

    def stand_in(self, node: int, fresh: Iterator[int]) -> int:
        self.breaks.add(node)
        self.real[number := next(fresh)] = node
        return number


def assemble(
    model: Model, graph: PortGraph, layout: Layout, sources: Sequence[Source], keep_diameters: bool
) -> Iterator[tuple[Source, PotableNetwork]]:
    """Yield a network for each source that feeds a fixture."""
    plans = _plan(model, graph, layout, sources)
    for number, index in enumerate(sorted(index for index, plan in plans.items() if plan.draws), 1):
        yield sources[index], _build(model, graph, layout, plans[index], sources[index], f"W{number}", keep_diameters)


def _plan(model: Model, graph: PortGraph, layout: Layout, sources: Sequence[Source]) -> dict[int, _Plan]:
    tree, fresh = layout.tree, count(len(graph.positions))
    plans: dict[int, _Plan] = defaultdict(_Plan)
    for index, source in enumerate(sources):
        if source.is_outside or len(tree.links_at[source.node]) > 1:
            is_heater = source.assumed == "heater"
            link = Link(source.element, source.node, source.node, 0.0, share=float(source.is_outside))
            plans[index].steps.append(
                Step(link, next(fresh), source.node, Service.COLD if is_heater else source.service)
            )
    for ring in layout.rings:
        service = tree.service[ring.ways[0].start]
        steps = [
            Step(tree.links[way.link], way.start, way.end, service, at >= ring.turn) for at, way in enumerate(ring.ways)
        ]
        steps[-1] = steps[-1]._replace(end=next(fresh))
        plan = plans[tree.source[ring.ways[0].start]]
        plan.rings.append(steps)
        plan.breaks.add(steps[0].start)
        plan.steps.extend(steps)
    in_rings = {way.link for ring in layout.rings for way in ring.ways}
    heaters = {link.element for link in tree.links[len(graph.links) :] if tree.service.get(link.b) is Service.HOT}
    for node in sorted(layout.supplied):
        if node in tree.via and tree.via[node] not in in_rings:
            link, above, plan = tree.links[tree.via[node]], tree.above[node], plans[tree.source[node]]
            is_passage = tree.via[node] >= len(graph.links)
            plan.steps.append(Step(link, above, node, tree.service[above if is_passage else node]))
            role = model.elements[link.element].role
            if is_passage and link.element in heaters and tree.service[node] is Service.COLD:
                plan.breaks.add(node)
                plan.cold_ways.append(node)
            # A pump in a cold pipe is a booster, and a pressure zone begins only with a section.
            if (
                role in ENDS_A_SECTION
                or tree.via[node] in tree.heating
                or (role is Role.PUMP and tree.service[node] is Service.COLD)
            ):
                plan.breaks.add(node)
    for fixture, node, is_pipe in layout.taps:
        plan, end = plans[tree.source[node]], node if is_pipe else next(fresh)
        if not is_pipe:
            plan.steps.append(Step(Link(fixture, node, node, 0.0), node, end, tree.service[node]))
        plan.breaks.add(end)
        plan.draws.append((fixture, end, node))
    for index in layout.cold_legs:
        link, end = tree.links[index], next(fresh)
        plans[tree.source[link.a]].steps.append(Step(link, link.a, end, Service.COLD))
        plans[tree.source[link.a]].cold_legs.append((link.element, link.b, end))
    _plan_twins(layout, plans, fresh)
    for heater, ways in layout.returns.items():
        plan = plans[next(tree.source[way.start] for way in ways if way.start in layout.supplied)]
        _plan_loop(layout, plan, heater, fresh)
    return plans


def _plan_twins(layout: Layout, plans: dict[int, _Plan], fresh: Iterator[int]) -> None:
    tree = layout.tree
    for twin in layout.twins:
        link, start, join = twin.ways[-1]
        plan = plans[tree.source[start]]
        end = plan.stand_in(join, fresh)
        plan.steps.append(Step(tree.links[link], start, end, tree.service[start]))
        plan.twins.append((twin, end))


def _plan_loop(layout: Layout, plan: _Plan, heater: int, fresh: Iterator[int]) -> None:
    tree, ways, entries = layout.tree, layout.returns[heater], layout.entries[heater]
    starts = {way.start for way in ways if way.start not in tree.feed_returns}
    feeds = [way.end for way in ways if way.end in tree.feed_returns]
    enters = feeds[0] if feeds else entries[0].node
    end = plan.stand_in(enters, fresh)
    plan.breaks.update(feeds)
    for index, start, stop in ways:
        plan.steps.append(Step(tree.links[index], start, stop if stop in starts else end, Service.CIRCULATION))
    detour_nodes = set()
    for run in layout.detours.get(heater, ()):
        steps = [Step(tree.links[link], start, stop, Service.CIRCULATION) for link, start, stop in run]
        if len(run) == 1 and not steps[0].link.is_leg:
            # With both its ends cut off, a step's heights are read from its link, the far end first.
            steps[0] = steps[0]._replace(link=steps[0].link._replace(a=run[0].end, b=run[0].start))
        steps[0] = steps[0]._replace(start=plan.stand_in(run[0].start, fresh))
        steps[-1] = steps[-1]._replace(end=plan.stand_in(run[-1].end, fresh))
        plan.steps += steps
        detour_nodes.add(steps[-1].end)
    leads = layout.reheaters[heater].lead if heater in layout.reheaters else []
    lead = [Step(tree.links[link], start, stop, Service.CIRCULATION) for link, start, stop in leads]
    if lead:
        lead[-1] = lead[-1]._replace(end=plan.stand_in(lead[-1].end, fresh))
        plan.steps += lead
    cold = frozenset(node for node, link in entries if link is not None and tree.service[node] is Service.COLD)
    ports = {
        node: layout.ports.get(node, heater) if link is None else tree.links[link].element
        for node, link in entries
        if node not in cold
    }
    if entries[0].link is None:
        ports[entries[0].node] = heater
    planned = PlannedLoop(heater, end, enters, bool(feeds), frozenset(detour_nodes), ports, cold)
    plan.loops.append(planned._replace(lead_end=lead[-1].end if lead else NONE, is_unsure=heater in layout.unsure))


def _banks(layout: Layout, plan: _Plan, ending_at: Mapping[int, int]) -> tuple[Bank, ...]:
    links, twins = layout.tree.links, defaultdict(list)
    for twin, end in plan.twins:
        passage, last = links[twin.passage], ending_at[end]
        own = last if twin.ways[-1].link == twin.passage else ending_at[passage.b]
        twins[ending_at[links[twin.first].b]].append(Twin(passage.element, own, last, ending_at[plan.real[end]]))
    return tuple(Bank(first, tuple(own)) for first, own in twins.items())


def _build(
    model: Model, graph: PortGraph, layout: Layout, plan: _Plan, source: Source, name: str, keep_diameters: bool
) -> PotableNetwork:
    runs = chain_steps(model, plan.steps, plan.breaks, keep_diameters)
    runs.sort(key=lambda run: run[0].service is Service.CIRCULATION)
    sections = build_sections(model, graph, runs, f"{name}.")
    sections, rings = _with_rings(model, sections, runs, plan.rings, f"{name}.R")
    supply_count = sum(service is not Service.CIRCULATION for service in sections.services)
    upstream = np.where(sections.upstream < supply_count, sections.upstream, NONE)
    sections = replace(sections, upstream=upstream)
    own = {ring.section for ring in rings}
    ending_at = {node: s for s, node in enumerate(sections.end_node[:supply_count].tolist()) if s not in own}

    def heights(element: int, node: int) -> list[float]:
        """Return the height of a node, and that of the element's own port there: they need not coincide."""
        points = graph.positions[node], layout.own_positions.get((element, node))
        return [point[2] for point in points if point] or [np.nan]

    draws = [
        Draw(fixture, ending_at[end], sections.services[ending_at[end]], max(heights(fixture, node)))
        for fixture, end, node in plan.draws
    ]
    mixers = [Mixer(mixer, ending_at[out], ending_at[end]) for mixer, out, end in plan.cold_legs if out in ending_at]
    # By where a section starts: the one that feeds a heater ends at its outlet.
    heated_by = [layout.tree.heater.get(node, source.element) for node in sections.start_node.tolist()]
    banks = _banks(layout, plan, ending_at)
    built = Built(sections, supply_count, rings, mixers, banks, heated_by, ending_at, plan.real)
    return PotableNetwork(
        name,
        source.element,
        min(heights(source.element, source.node)),
        sections,
        supply_count,
        tuple(sorted(draws, key=lambda draw: draw.section)),
        rings,
        tuple(mixers),
        tuple(loop_of(built, planned) for planned in plan.loops),
        banks,
        cold_ways=frozenset(int(sections.offsets[ending_at[node] + 1]) - 1 for node in plan.cold_ways),
    )


def _with_rings(
    model: Model, sections: Sections, runs: Sequence[Sequence[Step]], rings: Sequence[Sequence[Step]], prefix: str
) -> tuple[Sections, tuple[Ring, ...]]:
    """Put a section of its own ahead of each ring's members, and hang them and their branches on it."""
    if not rings:
        return sections, ()
    run_of = {run[0][1:3]: index for index, run in enumerate(runs)}
    found = sorted([run_of[step[1:3]] for step in steps if step[1:3] in run_of] for steps in rings)
    firsts = np.array([members[0] for members in found])
    moved = np.append(np.arange(len(runs)) + np.searchsorted(firsts, np.arange(len(runs)), side="right"), NONE)

    def widened(values: Indices, at_rings: Indices | int) -> Indices:
        return np.insert(values, firsts, at_rings)

    upstream = widened(moved[sections.upstream], moved[sections.upstream[firsts]])
    below: dict[int, list[int]] = defaultdict(list)
    for section, above in enumerate(upstream.tolist()):
        below[above].append(section)
    names, services, built = list(sections.names), list(sections.services), []
    for number, old in enumerate(found, 1):
        members = moved[old].tolist()
        own = members[0] - 1
        branches = [(at, s) for at, member in enumerate(members) for s in below[member] if s not in members]
        upstream[members + [section for _, section in branches]] = own
        names.insert(own, f"{prefix}{number}")
        services.insert(own, services[own])
        elements = (step.link.element for index in old for step in runs[index])
        splitter = next((index for index in elements if model.elements[index].kind is Kind.FLOW_SPLITTER), None)
        built.append(Ring(own, tuple(members), tuple(branches), splitter))
    return Sections(
        tuple(names),
        tuple(services),
        widened(sections.start_node, sections.start_node[firsts]),
        widened(sections.end_node, sections.start_node[firsts]),
        upstream,
        widened(moved[sections.downstream], NONE),
        widened(sections.offsets, sections.offsets[firsts]),
        replace(sections.parts, section=moved[sections.parts.section]),
    ), tuple(built)
