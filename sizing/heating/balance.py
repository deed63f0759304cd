"""Finds each circuit's valve, and shares out between the valves what the circuits have to spare."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Kind, Role
from sizing.heating.circuits import Circuits
from sizing.heating.demand import Demand
from sizing.heating.loads import EMITTERS
from sizing.heating.one_pipe import StageValve
from sizing.heating.regulators import Regulator
from sizing.units import BoolArray, FloatArray, IntArray
from topology.networks import NONE, Way

PREFERRED = (
    Role.THERMOSTATIC_VALVE,
    Role.BALANCING_VALVE,
    Kind.PRESSURE_INDEPENDENT,
    Kind.CONTROL_VALVE,
    Role.SHUTOFF_VALVE,
)
"""As a consumer's own valve."""
FIRST_TO_THROTTLE = (Kind.DIFFERENTIAL_PRESSURE, Kind.PRESSURE_INDEPENDENT, Role.BALANCING_VALVE, Kind.CONTROL_VALVE)
"""Among valves that serve the same consumers."""
BESIDE_RADIATOR = 2.0
"""A plain valve this near, in m of pipe, is the radiator's own."""


@dataclass(frozen=True, slots=True)
class Valves:
    """Parts, by what they are to the circuits."""

    own: IntArray
    """By consumer: its valve, or the consumer itself where the model shows none."""
    others: Mapping[int, Role | Kind]
    """The further balancing valves and regulators, outer ones first."""
    has_open_loss: BoolArray
    """By consumer: the loss of `own` is the open valve's. A radiator's Kvs is that of the valve built into it."""
    stages: Mapping[int, Sequence[StageValve]] = field(default_factory=dict)
    """By consumer: the valves on a one-pipe main, which stand for its own."""


def find_valves(model: Model, circuits: Circuits, demand: Demand, regulators: Sequence[Regulator] = ()) -> Valves:
    parts, kinds = circuits.sections.parts, {regulator.parts[0]: regulator.kind for regulator in regulators}
    through = np.flatnonzero((parts.way == Way.THROUGH) & _carries_all(circuits, demand)[parts.section])
    in_section: dict[int, list[int]] = defaultdict(list)
    sorts: dict[int, Role | Kind] = {}
    for part, index in zip(through.tolist(), parts.element[through].tolist(), strict=True):
        sort = kinds.get(part) or model.elements[index].role
        if sort in PREFERRED:
            in_section[int(parts.section[part])].append(part)
        if sort in PREFERRED or part in kinds:
            sorts[part] = sort
    run = np.concatenate(([0.0], np.cumsum(parts.length))).tolist()
    count, offsets, onward = (
        circuits.count.tolist(),
        circuits.sections.offsets.tolist(),
        circuits.towards_plant.tolist(),
    )
    own = circuits.consumer_parts.copy()
    ends = zip(circuits.last_supply.tolist(), circuits.first_return.tolist(), strict=True)
    for number, starts in enumerate(ends):
        is_emitter, found = circuits.consumers[number].sink in EMITTERS, []
        for side, section in enumerate(() if number in demand.stages else starts):
            passed = 0.0
            while section != NONE and count[section] == 1:
                start, end = run[offsets[section]], run[offsets[section + 1]]
                for part in in_section.get(section, ()):
                    distance = passed + (run[part] - start if side else end - run[part + 1])
                    if sorts[part] is not Role.SHUTOFF_VALVE or (is_emitter and distance <= BESIDE_RADIATOR):
                        found.append((PREFERRED.index(sorts[part]), side, distance, part))
                passed, section = passed + end - start, onward[section]
        if found:
            own[number] = min(found)[-1]
    taken = set(own.tolist())
    others = [part for part, sort in sorts.items() if sort in FIRST_TO_THROTTLE and part not in taken]
    others.sort(key=lambda part: (-count[parts.section[part]], FIRST_TO_THROTTLE.index(sorts[part])))
    has_kvs = [item.sink in EMITTERS and bool(model.elements[item.element].inputs.kvs) for item in circuits.consumers]
    return Valves(own, {part: sorts[part] for part in others}, (own != circuits.consumer_parts) | np.array(has_kvs))


def _carries_all(circuits: Circuits, demand: Demand) -> BoolArray:
    """Mark the sections in which a valve acts on all its consumers' water, and alike in each one's state."""
    flows = np.array([demand.states[state].flow for state in np.unique(demand.home).tolist()])
    marked: BoolArray = (circuits.count > 0) & (np.isclose(flows, flows.max(axis=0), atol=0) | (flows == 0)).all(axis=0)
    for generator in circuits.zone.generators:
        marked[[*generator.supply_leg, *generator.return_leg]] = False
    for border in demand.admixed:
        marked[[*circuits.path(border.feed), *circuits.path(border.back)]] = False
    for tie in circuits.zone.ties:
        marked[circuits.ring_of(tie)] = False
    for stage in (stage for consumer in circuits.consumers for stage in consumer.stages):
        marked[list(stage.branch)] = False
    return marked


def open_losses(valves: Valves, part_loss: FloatArray) -> FloatArray:
    """Return what each consumer's valve loses when open: nothing, where that is not known."""
    return np.where(valves.has_open_loss, part_loss[valves.own], 0.0)


def share_out(
    circuits: Circuits,
    valves: Valves,
    spare: FloatArray,
    reserve: FloatArray,
    held: Mapping[int, FloatArray] | None = None,
) -> FloatArray:
    """Return what each part takes on top of its open loss, to use up each consumer's `spare` pressure.

    Its own valve keeps `reserve`, which includes what each regulator in `held` leaves to its consumers.
    """
    parts, left, reserve = circuits.sections.parts, np.maximum(spare, 0.0), reserve.copy()
    throttling, done = np.zeros(len(parts.element)), set()
    for part, sort in valves.others.items():
        served = circuits.served(parts.section[part])
        group, first = (int(served.min()), len(served)), int(served[0])
        acts = len(served) > 1 or first in valves.stages or sort in FIRST_TO_THROTTLE[:2]
        if acts and group not in done:
            throttling[part] = max(float((left - reserve)[served].min()), 0.0)
            left[served] -= throttling[part]
            done.add(group)
        reserve[served] -= (held or {}).get(part, 0.0)
    throttling[valves.own] = left
    for number, stages in valves.stages.items():
        throttling[valves.own[number]] = 0.0
        surplus = (left[number] - sum(stage.reserve for stage in stages)) / len(stages)
        for stage in stages:
            throttling[stage.part] = max(stage.reserve + surplus, 0.0)
            if stage.bypass_part is not None:
                throttling[stage.bypass_part] = max(throttling[stage.part] + stage.bypass_surplus, 0.0)
    return throttling
