"""A short pipe with no material or no bore of its own takes those of the pipes beside it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ifc_adapter.geometry.audit import ways
from ifc_adapter.records import Element, Model, Modelled
from topology.joints.draft import finding

LONGEST_STUB = 0.5
MOST_PARTS_BETWEEN = 6
SAME = 4e-4


def with_stubs_filled(model: Model) -> Model:
    elements = model.elements
    pipes = [element for element in elements if element.is_pipe]
    has_material, has_bore = any(map(_material, pipes)), any(map(_states_size, pipes))
    stubs = [
        index
        for index, pipe in enumerate(elements)
        if pipe.is_pipe and _is_short(pipe)
        if (has_material and not _material(pipe)) or not (_states_size(pipe) or (_drawn(pipe) and not has_bore))
    ]
    if not stubs:
        return model
    beside: dict[int, list[int]] = defaultdict(list)
    for joint in model.joints:
        beside[joint.a].append(joint.b)
        beside[joint.b].append(joint.a)
    filled, passable = list(elements), set(stubs)
    for index in stubs:
        neighbours = [elements[at] for at in _neighbours(index, elements, beside, passable)]
        filled[index] = elements[index]._replace(modelled=_like(elements[index], neighbours))
    if not (changed := [elements[index] for index in stubs if filled[index].modelled != elements[index].modelled]):
        return model
    return replace(model, elements=tuple(filled), findings=(*model.findings, finding("like-neighbours", changed)))


def _is_short(pipe: Element) -> bool:
    return (pipe.inputs.length or pipe.modelled.length or math.inf) <= LONGEST_STUB


def _material(pipe: Element) -> str | None:
    return pipe.inputs.material or pipe.modelled.material


def _states_size(pipe: Element) -> bool:
    given, modelled = pipe.inputs, pipe.modelled
    return bool(given.inner_diameter or given.outer_diameter or modelled.inner_diameter or modelled.outer_diameter)


def _drawn(pipe: Element) -> float | None:
    return pipe.modelled.profile_diameter or pipe.modelled.nominal_diameter


def _neighbours(
    stub: int, elements: Sequence[Element], beside: Mapping[int, list[int]], stubs: set[int]
) -> Iterator[int]:
    """Yield the pipes that are reached through fittings, valves and other stubs, the nearest first."""
    seen, front = {stub}, [stub]
    for _ in range(MOST_PARTS_BETWEEN):
        reached = list(dict.fromkeys(other for index in front for other in beside.get(index, ()) if other not in seen))
        seen.update(reached)
        yield from (index for index in reached if elements[index].is_pipe)
        front = [at for at in reached if at in stubs or (ways(elements[at]) and not elements[at].is_pipe)]


def _like(stub: Element, neighbours: Sequence[Element]) -> Modelled:
    modelled, drawn = stub.modelled, _drawn(stub)
    material = _material(stub) or next(filter(None, map(_material, neighbours)), None)
    if not _material(stub):
        modelled = modelled._replace(material=material)
    alike = [pipe for pipe in neighbours if _material(pipe) in (material, None)]
    if drawn:
        alike = [pipe for pipe in alike if _states_size(pipe) and abs((_drawn(pipe) or 0.0) - drawn) < SAME]
    model = next((pipe for pipe in alike if _states_size(pipe) or _drawn(pipe)), None)
    if model is None or _states_size(stub):
        return modelled
    given, theirs = model.inputs, model.modelled
    return modelled._replace(
        outer_diameter=given.outer_diameter or theirs.outer_diameter,
        inner_diameter=given.inner_diameter or (None if given.outer_diameter else theirs.inner_diameter),
        series=theirs.series,
        nominal_diameter=theirs.nominal_diameter,
        profile_diameter=theirs.profile_diameter,
    )
