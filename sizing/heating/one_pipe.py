"""A one-pipe main: each radiator takes a share of its flow, and cools the water for the next."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Role
from sizing.heating.circuits import Circuits
from sizing.units import FloatArray
from topology.heating import Consumer, Stage
from topology.networks import Way
from topology.remarks import Remarks

SHARE, THERMOSTATIC_SHARE = 0.5, 0.3  # Caleffi's one-pipe valve, by hand and with a thermostatic head
MOST_SHARE = 0.95
_VALVES = (Role.THERMOSTATIC_VALVE, Role.BALANCING_VALVE, Role.SHUTOFF_VALVE)


class StageState(NamedTuple):
    stage: Stage
    load: float
    share: float
    inlet: float
    outlet: float


def stage_states(
    model: Model,
    circuits: Circuits,
    main: Consumer,
    loads: Sequence[float],
    ends: tuple[float, float],
    remarks: Remarks,
) -> list[StageState]:
    """Return the radiators of a main whose water enters and leaves at the temperatures `ends`."""
    found, inlet = [], ends[0]
    for stage, load in zip(main.stages, loads, strict=True):
        part_of_load, given = load / sum(loads), model.elements[stage.element].inputs.flow_share
        share = given if stage.bypass else 1.0
        if share is None:
            valve = valve_in(model, circuits, stage.branch, *_VALVES[:1])
            # A radiator is not to cool its water by more than the whole main does.
            share = min(max(SHARE if valve is None else THERMOSTATIC_SHARE, round(part_of_load, 2)), MOST_SHARE)
            remarks.add("one-pipe/share", [stage.element], taken=share, percent=round(100 * share))
        elif given and not stage.bypass:
            remarks.add("unmet-heating-input/flow_share", [stage.element])
        drop = part_of_load * (ends[0] - ends[1])
        found.append(StageState(stage, load, share, inlet, inlet - drop / share))
        inlet -= drop
    remarks.add("one-pipe", (state.stage.element for state in found))
    return found


def divide_flow(states: Sequence[StageState], main_flow: float, section_flow: FloatArray) -> None:
    for state in states:
        section_flow[list(state.stage.branch)] = state.share * main_flow
        section_flow[list(state.stage.bypass)] = (1 - state.share) * main_flow


def cool_along(circuits: Circuits, states: Sequence[StageState], temperature: FloatArray) -> None:
    for before, state in pairwise(states):
        path = circuits.path(state.stage.section)
        temperature[path[: path.index(before.stage.section)]] = state.inlet
    for state in states:
        temperature[list(state.stage.bypass)] = state.inlet
        temperature[[section for section in state.stage.branch if section > state.stage.section]] = state.outlet


def valve_in(model: Model, circuits: Circuits, sections: Sequence[int], *roles: Role) -> int | None:
    """Return the part of the likeliest valve in `sections`: by the order of `roles`, and then the last."""
    parts, offsets, roles = circuits.sections.parts, circuits.sections.offsets, roles or _VALVES
    own = [part for section in sections for part in range(offsets[section], offsets[section + 1])]
    found = [
        (roles.index(role), -part)
        for part in own
        if parts.way[part] == Way.THROUGH and (role := model.elements[parts.element[part]].role) in roles
    ]
    return -min(found)[1] if found else None


class StageValve(NamedTuple):
    part: int
    """Its valve, or the radiator where the model shows none."""
    reserve: float
    """What it must take at least, on top of its open loss."""
    bypass_part: int | None
    """The valve in the bypass, or the pipe that stands for one."""
    bypass_surplus: float
    """By how much the open radiator loses more than its bypass."""


def stage_valves(
    model: Model, circuits: Circuits, stages: Sequence[Stage], part_loss: FloatArray, valve_pressure: float
) -> list[StageValve]:
    """Return a valve for each radiator that has one or a bypass, and else for the last."""
    sections, found = circuits.sections, list[StageValve]()
    loss = sections.total(part_loss)
    for stage in stages:
        roles = _VALVES if stage.bypass else _VALVES[:1]
        valve = valve_in(model, circuits, stage.branch or [stage.section], *roles)
        if valve is None and not stage.bypass and (found or stage is not stages[-1]):
            continue
        reserve = max(valve_pressure - (0.0 if valve is None else part_loss[valve]), 0.0)
        surplus, throttle = float(loss[list(stage.branch)].sum() - loss[list(stage.bypass)].sum()), None
        if stage.bypass and (throttle := valve_in(model, circuits, stage.bypass)) is None:
            own = np.arange(sections.offsets[stage.bypass[0]], sections.offsets[stage.bypass[-1] + 1])
            throttle = int(own[np.argmax(sections.parts.way[own] == Way.PIPE)])
        part = int(sections.offsets[stage.section + 1]) - 1 if valve is None else valve
        found.append(StageValve(part, max(reserve, -surplus), throttle, surplus))
    return found
