"""Chains directed steps into sections, and tells how the water passes each element."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Element, Model
from ifc_adapter.shapes import Point, dot
from ifc_adapter.terms import Kind, Role, Service
from topology.centre_lines import direction
from topology.graph import Link, PortGraph
from topology.networks import NONE, Parts, Sections, Way

IN_LINE = -0.9
"""Two legs whose directions have a smaller cosine form a tee's run."""


class Step(NamedTuple):
    """A link with a direction. A way through a plant item is a `Link` of the caller's making."""

    link: Link
    start: int
    end: int
    service: Service
    is_against: bool = False
    """On the far side of a ring, where the water mostly runs from `end` to `start`."""


def chain_steps(model: Model, steps: Sequence[Step], breaks: Collection[int], keep_diameters: bool) -> list[list[Step]]:
    """Return the runs of `steps`, each after all that flow into it, and the branches of a tree one after the other.

    A run ends at a junction, at a node in `breaks`, and where the service, the material or a kept size changes.
    Steps on a directed cycle are left out, so cut a closed circuit open by giving one node two numbers.
    """
    leaving: dict[int, list[Step]] = defaultdict(list)
    arriving: dict[int, int] = defaultdict(int)
    for step in steps:
        leaving[step.start].append(step)
        arriving[step.end] += 1
    waiting = dict(arriving)
    pending = [step for step in reversed(steps) if step.start not in arriving]
    runs: list[list[Step]] = []
    while pending:
        run = [pending.pop()]
        while True:
            node = run[-1].end
            onward = leaving.get(node, [])
            if len(onward) != 1 or arriving[node] != 1 or node in breaks or onward[0].service is not run[0].service:
                break
            run.append(onward[0])
        runs.extend(_split_by_size(model.elements, run, keep_diameters))
        waiting[node] -= 1
        if not waiting[node]:
            pending.extend(reversed(onward))
    return runs


def build_sections(model: Model, graph: PortGraph, runs: Sequence[Sequence[Step]], prefix: str) -> Sections:
    """Return `runs` as sections, named `prefix` and a number."""
    steps = [step for run in runs for step in run]
    counts = [len(run) for run in runs]
    starts, ends = [run[0].start for run in runs], [run[-1].end for run in runs]
    ending_at, starting_at = _only_one_at(ends), _only_one_at(starts)
    element, _, _, length, share, angle, _ = zip(*(step.link for step in steps), strict=True)
    parts = Parts(
        element=np.array(element, dtype=np.intp),
        section=np.repeat(np.arange(len(runs)), counts),
        way=np.array(_ways(model.elements, graph, steps), dtype=np.intp),
        length=np.array(length, dtype=float),
        share=np.array(share, dtype=float),
        angle=np.array(angle, dtype=float),
        start_height=np.array([height_of(graph, step.start, step) for step in steps]),
        end_height=np.array([height_of(graph, step.end, step) for step in steps]),
    )
    return Sections(
        names=tuple(f"{prefix}{number}" for number in range(1, len(runs) + 1)),
        services=tuple(run[0].service for run in runs),
        start_node=np.array(starts, dtype=np.intp),
        end_node=np.array(ends, dtype=np.intp),
        upstream=np.array([ending_at.get(node, NONE) for node in starts], dtype=np.intp),
        downstream=np.array([starting_at.get(node, NONE) for node in ends], dtype=np.intp),
        offsets=np.concatenate(([0], np.cumsum(counts))).astype(np.intp),
        parts=parts,
    )


def height_of(graph: PortGraph, node: int, step: Step) -> float:
    """Return the height of one end of a step. A node beyond the graph stands for that end of the step's link."""
    if node >= len(graph.positions):
        link = step.link
        if node == step.end:
            node = link.b if step.start == link.a else link.a
        else:
            node = link.a if step.end == link.b else link.b
    position = graph.positions[node]
    return position[2] if position else np.nan


def _only_one_at(nodes: Sequence[int]) -> dict[int, int]:
    found: dict[int, int] = {}
    for index, node in enumerate(nodes):
        found[node] = NONE if node in found else index
    return found


def _split_by_size(elements: Sequence[Element], run: list[Step], keep_diameters: bool) -> list[list[Step]]:
    pieces, start, reducer = [], 0, None
    previous: Hashable = None
    for index, step in enumerate(run):
        element = elements[step.link.element]
        if element.is_pipe:
            # A tapped pipe has one size over all its sections, which must not pass to the pipes beside it.
            build = _build_of(element, keep_diameters), step.link.element if 0 < step.link.share < 1 else None
            if previous is not None and build != previous:
                cut = index if reducer is None else reducer
                pieces.append(run[start:cut])
                start = cut
            previous, reducer = build, None
        elif element.kind is Kind.REDUCER and reducer is None:
            reducer = index
    return [*pieces, run[start:]]


def _build_of(pipe: Element, keep_diameters: bool) -> Hashable:
    """Return what must be alike in the pipes of one section."""
    given, modelled = pipe.inputs, pipe.modelled
    build = (given.material or modelled.material, bool(given.inliner))
    if not (keep_diameters or given.lock_diameter):
        return build
    diameters = (
        given.inner_diameter,
        given.outer_diameter,
        modelled.inner_diameter,
        modelled.outer_diameter,
        modelled.nominal_diameter,
        modelled.profile_diameter,
    )
    return (*build, modelled.series, *(round(diameter, 4) if diameter else None for diameter in diameters))


def _ways(elements: Sequence[Element], graph: PortGraph, steps: Sequence[Step]) -> list[Way]:
    ways = [Way.PIPE if elements[step.link.element].is_pipe else Way.THROUGH for step in steps]
    legs: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for index, step in enumerate(steps):
        if step.link.is_leg:
            is_entry = (step.start == step.link.a or step.end == step.link.b) != step.is_against
            legs[step.link.b][0 if is_entry else 1].append(index)
    for hub, (entries, exits) in legs.items():
        is_merging = len(entries) > 1 and len(exits) <= 1
        stems, splits = (exits, entries) if is_merging else (entries, exits)
        for index in stems:
            ways[index] = Way.STEM
        if elements[steps[(entries or exits)[0]].link.element].role is Role.FITTING:
            headings = _headings(graph, hub)
            stem = steps[stems[0]].link.a if stems else NONE
            for index in splits:
                ways[index] = _tee_way(headings, stem, steps[index].link.a, is_merging)
    return ways


def _headings(graph: PortGraph, hub: int) -> dict[int, Point]:
    """Return by port where each leg of a tee points or, if it has no length, the pipe beyond it."""
    headings, centre = {}, graph.positions[hub]
    for leg in graph.links_at[hub]:
        port = graph.links[leg].a
        heading = direction(centre, graph.positions[port])
        for link in () if heading else graph.links_at[port]:
            heading = heading or direction(centre, graph.positions[graph.other_end(link, port)])
        headings[port] = heading or (0.0, 0.0, 0.0)
    return headings


def _tee_way(headings: Mapping[int, Point], stem: int, leg: int, is_merging: bool) -> Way:
    own = headings.get(leg)
    opposite = [port for port, heading in headings.items() if own and dot(own, heading) < IN_LINE]
    if stem in opposite:
        return Way.MERGING_RUN if is_merging else Way.DIVIDING_RUN
    if opposite and stem != NONE and len(headings) == 3:
        return Way.MERGING_OPPOSED if is_merging else Way.DIVIDING_AGAINST
    return Way.MERGING_BRANCH if is_merging else Way.DIVIDING_BRANCH
