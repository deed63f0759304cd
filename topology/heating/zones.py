"""Turns a route into a zone of sections."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from ifc_adapter.records import Model
from ifc_adapter.terms import Role, Service
from topology.graph import Link
from topology.heating.networks import Border, Consumer, Generator, Sink, Stage, Tie, Zone
from topology.heating.pipework import Chain, Main, Move, Pipework, Use
from topology.heating.routes import Route
from topology.heating.sources import Span
from topology.networks import NONE, Indices, Sections
from topology.sections import Step, build_sections, chain_steps

SUPPLY, RETURN = Service.HEATING_SUPPLY, Service.HEATING_RETURN
SINKS = {
    Use.RADIATOR: Sink.RADIATOR,
    Use.UNKNOWN: Sink.RADIATOR,
    Use.FLOOR_LOOP: Sink.FLOOR_LOOP,
    Use.CHARGING: Sink.CHARGING,
    Use.SEPARATOR: Sink.SEPARATOR,
}


def build_zone(work: Pipework, route: Route, prefix: str, numbered: int, keep_diameters: bool) -> Zone:
    """Return the zone of a route. Its sections are named `prefix` and the numbers after `numbered`."""
    same_nodes: dict[int, int] = {}

    def twin(node: int) -> int:
        extra = work.add_node(work.positions[node])
        same_nodes[extra] = node
        return extra

    heads, tails = [], []
    for source in route.sources:
        # The circuit is cut open at the generator's inlet, behind a step of no length that is always there.
        end = work.add_node(work.positions[source.back])
        inlet = twin(end)
        heads.append(Step(_link_of(work, source), inlet, source.supply, SUPPLY))
        last = source.element if source.return_end is None else source.return_end
        tails.append(
            Step(
                Link(
                    last, source.back, end, 0.0, share=float(source.return_end is not None and _is_boiler(work, last))
                ),
                source.back,
                end,
                RETURN,
            )
        )
    mains = {span: span.device.main.starting_at(span.supply) for span in route.consumers if span.device.main}
    ends, inner = [], []
    for span in route.consumers:
        own = _steps_of(mains[span]) if span in mains else [Step(_link_of(work, span), span.supply, span.back, SUPPLY)]
        ends.append(next(step for step in reversed(own) if step.service is SUPPLY))
        inner += own
    breaks = {node for meeting in route.meetings for node in meeting[:2]}
    breaks.update(node for chain, _ in route.ties for node in chain.ends)
    breaks.update(node for main in mains.values() for node in _breaks_of(main))
    model = with_laid_pipes(work.model, work.laid)
    runs = chain_steps(model, [*heads, *route.steps, *inner, *tails], breaks, keep_diameters)
    ending_with = {run[-1]: index for index, run in enumerate(runs)}
    starting_with = {run[0]: index for index, run in enumerate(runs)}
    ending_at = {step.end: index for step, index in ending_with.items()}
    starting_at = {step.start: index for step, index in starting_with.items()}

    def beside(moves: Sequence[Move], service: Service) -> tuple[int, ...]:
        """Add sections that are in neither tree."""
        steps = [Step(*move, service) for move in moves]
        if not steps:
            return ()
        steps[0] = steps[0]._replace(start=twin(steps[0].start))
        steps[-1] = steps[-1]._replace(end=twin(steps[-1].end))
        first = len(runs)
        runs.extend(chain_steps(model, steps, (), keep_diameters))
        return tuple(range(first, len(runs)))

    def stages_of(main: Main) -> Iterator[Stage]:
        for stop in main.stops:
            section = ending_at[next(move.end for move in main.through if move.link.element == stop.element)]
            branch, node = [], stop.fork
            while stop.bypass and node != stop.join:
                branch.append(starting_at[node])
                node = runs[branch[-1]][-1].end
            yield Stage(stop.element, section, tuple(branch), beside(stop.bypass, SUPPLY))

    borders = []
    for supply, back, chain, injector in route.meetings:
        border = Border(ending_at[supply], starting_at[back], is_open=injector is not None)
        if chain:
            mixer = _mixer(work, chain) if injector is None else injector
            border = border._replace(mixer=mixer, bypass=beside(work.moves(chain, back), RETURN))
        borders.append(border)
    ties = []
    for chain, service in route.ties:
        start, end = ((ending_at if service is SUPPLY else starting_at)[node] for node in chain.ends)
        ties.append(Tie(beside(work.moves(chain, chain.nodes[0]), service), start, end))
    stages = {span: tuple(stages_of(main)) for span, main in mains.items()}
    sections = build_sections(work.model, work.as_graph(), runs, prefix)
    sections = replace(sections, names=tuple(f"{prefix}{numbered + number + 1}" for number in range(len(runs))))
    generators = [
        Generator(source.element, starting_with[head], ending_with[tail], source.return_end is not None)
        for source, head, tail in zip(route.sources, heads, tails, strict=True)
    ]
    consumers = (
        Consumer(span.element, SINKS[span.device.use], ending_with[step], span.device.members, span.device.body)
        if span not in stages
        else Consumer(stages[span][-1].element, Sink.RADIATOR, ending_with[step], stages=stages[span])
        for span, step in zip(route.consumers, ends, strict=True)
    )
    first = route.sources[0]
    return Zone(
        sections,
        _with_legs(sections, generators),
        tuple(sorted(consumers, key=lambda consumer: consumer.section)),
        tuple(borders),
        same_nodes,
        first.element if first.device.use is Use.SEPARATOR else NONE,
        tuple(ties),
        frozenset(work.laid.intersection(sections.parts.element.tolist()) if work.laid else ()),
        tuple(route.idle),
    )


def with_laid_pipes(model: Model, laid: Collection[int]) -> Model:
    """Return the model with the size of the `laid` pipes locked, where the user does not say."""
    if not laid:
        return model
    elements = list(model.elements)
    for index in laid:
        if elements[index].inputs.lock_diameter is None:
            elements[index] = elements[index]._replace(inputs=replace(elements[index].inputs, lock_diameter=True))
    return replace(model, elements=tuple(elements))


def _steps_of(main: Main) -> list[Step]:
    """A one-pipe main counts as flow as far as its last radiator."""
    last = max(place for place, move in enumerate(main.through) if move.link.element == main.stops[-1].element)
    return [Step(*move, SUPPLY if place <= last else RETURN) for place, move in enumerate(main.through)]


def _breaks_of(main: Main) -> set[int]:
    radiators = {stop.element for stop in main.stops}
    outlets = {move.end for move in main.through if move.link.element in radiators}
    return outlets.union(*((stop.fork, stop.join) for stop in main.stops if stop.bypass))


def _link_of(work: Pipework, span: Span) -> Link:
    if span.device.link is not None:
        return work.links[span.device.link]
    return Link(
        span.element,
        span.supply,
        span.back,
        0.0,
        share=float(span.return_end is None or _is_boiler(work, span.element)),
    )


def _is_boiler(work: Pipework, index: int) -> bool:
    """Tell whether one of an open pair of ends is a generator's only joined port, and so has its loss."""
    element = work.model.elements[index]
    return element.role is Role.HEAT_GENERATOR and not element.is_pipe


def _mixer(work: Pipework, chain: Chain) -> int:
    ends = work.elements_of(link for link in (chain.links[0], chain.links[-1]) if work.links[link].is_leg)
    return max(ends, key=lambda index: work.model.elements[index].role not in (Role.PIPE, Role.FITTING))


def _with_legs(sections: Sections, generators: Sequence[Generator]) -> tuple[Generator, ...]:
    def legs(starts: Sequence[int], onward: Indices) -> list[tuple[int, ...]]:
        paths = []
        for start in starts:
            path = [start]
            while (after := int(onward[path[-1]])) != NONE and sections.services[after] is sections.services[start]:
                path.append(after)
            paths.append(path)
        passed = Counter(section for path in paths for section in path)
        return [tuple(section for section in path if passed[section] < len(paths)) for path in paths]

    supply = legs([generator.first for generator in generators], sections.downstream)
    back = legs([generator.last for generator in generators], sections.upstream)
    return tuple(
        generator._replace(supply_leg=out, return_leg=home)
        for generator, out, home in zip(generators, supply, back, strict=True)
    )
