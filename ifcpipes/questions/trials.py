"""Calculates a model again with an answer, from the records in memory, and says what that changes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from findings import Error, Finding, Severity
from findings.question import asks
from ifc_adapter.records import Element, Model
from ifc_adapter.rules import Rule, parse_rule
from ifc_adapter.terms import Role
from ifcpipes.calculation import Job, calculate
from ifcpipes.settings.answering import with_answers
from ifcpipes.survey import Survey
from sizing.properties import Property, Status
from sizing.units import BoolArray
from topology.building import find_networks, networks_of_joined
from topology.roles.change import taken_for
from writeback.run import Run

Patch = Mapping[str, Any]
"""Settings to lay over those in force. Its rules name their elements by GlobalId."""

DECIDE_JOINTS = frozenset({"role", "service", "fixture"})
SAME_SETTING = 0.05
"""A Kv or a pump's duty that changes by less is the same in practice."""


class State(NamedTuple):
    survey: Survey
    run: Run

    @property
    def calculated(self) -> BoolArray:
        """Which elements are sized, or calculated as they are drawn."""
        results = self.run.results
        if Property.STATUS not in results.columns:
            return np.zeros(results.size, dtype=bool)
        is_sized: BoolArray = results.columns[Property.STATUS] != Status.NOT_SIZED.value
        return is_sized & results.known(Property.STATUS)

    @property
    def pipes(self) -> BoolArray:
        """Which elements are pipes that have a size."""
        return self.run.results.known(Property.VELOCITY)

    @property
    def pipe_count(self) -> int:
        return int(self.pipes.sum())

    @property
    def errors(self) -> list[Finding]:
        return [found for found in self.run.findings if found.severity is Severity.ERROR]


class Change(NamedTuple):
    """From one result to another. `raised` and `cleared` are the codes of errors."""

    sizes: int
    valves: int
    pumps: int
    raised: tuple[str, ...]
    cleared: tuple[str, ...]

    @property
    def weight(self) -> tuple[bool, int]:
        return bool(self.raised or self.cleared), self.sizes + self.valves + self.pumps


def tried(state: State, job: Job, patch: Patch) -> State | None:
    """Return the state with `patch`, or None if nothing can be calculated with it."""
    try:
        return calculated(_amended(state.survey, job, patch), job)
    except Error:
        return None


def calculated(survey: Survey, job: Job) -> State:
    design_only = Job("size", job.keep_diameters) if job.command == "simulate" else job
    return State(survey, calculate(survey, design_only, lambda stage: None))


def change(before: State, after: State) -> Change:
    def differ(prop: Property, tolerance: float = 0.0) -> BoolArray:
        old, new = (state.run.results.numbers(prop) for state in (before, after))
        return ~np.isclose(old, new, rtol=tolerance, atol=0, equal_nan=True)

    old, new = ({found.code for found in state.errors} for state in (before, after))
    return Change(
        int((differ(Property.DN) & (before.pipes | after.pipes)).sum()),
        int((differ(Property.KV, SAME_SETTING) | differ(Property.PRESET)).sum()),
        int(differ(Property.PUMP_PRESSURE, SAME_SETTING).sum()),
        tuple(sorted(new - old)),
        tuple(sorted(old - new)),
    )


def is_worse(before: State, after: State) -> bool:
    """Tell whether fewer pipes are sized, or there is a new kind of error that is no question about what was added."""
    known = {(found.code, found.cause) for found in before.errors}
    new = (found for found in after.errors if (found.code, found.cause) not in known)
    is_larger = after.calculated.sum() > before.calculated.sum()
    return after.pipe_count < before.pipe_count or any(not (is_larger and _is_follow_up(found)) for found in new)


def _is_follow_up(error: Finding) -> bool:
    """What is joined at last may lack its load, or its pressure. That is the building's fault, not the joint's."""
    return error.code == "missing-heat-load" or (not asks(error) and error.code.startswith(("low-", "uncirculated-")))


def _amended(survey: Survey, job: Job, patch: Patch) -> Survey:
    settings = with_answers(survey.settings, [patch])
    rules = [parse_rule(rule) for rule in patch.get("element", ())]
    records, building = _with_inputs(survey.records, rules), survey.building
    if "connections" in patch or any(DECIDE_JOINTS & rule.values.keys() for rule in rules):
        building = find_networks(records, settings.connections.options(), job.keep_diameters)
    elif rules:
        building = networks_of_joined(_with_inputs(building.stages[0], rules), job.keep_diameters)
    return replace(survey, settings=settings, records=records, building=building)


def _with_inputs(model: Model, rules: Sequence[Rule]) -> Model:
    if not rules:
        return model
    elements, index_of = list(model.elements), {each.global_id: index for index, each in enumerate(model.elements)}
    for rule in rules:
        for index in (index_of[global_id] for global_id in rule.global_ids if global_id in index_of):
            elements[index] = _given(elements[index], rule.values)
    return replace(model, elements=tuple(elements))


def _given(element: Element, values: Mapping[str, Any]) -> Element:
    """Return the element as the reader would have made it with these inputs too."""
    inputs = replace(element.inputs, **values)
    role = values.get("role") or (Role.FIXTURE if "fixture" in values else element.role)
    if role is not element.role:
        element = taken_for(element, role, "input Role")
    return element._replace(
        inputs=inputs,
        kind=inputs.kind or element.kind,
        service=inputs.service or element.service,
        fixture=inputs.fixture or element.fixture,
        is_vague=element.is_vague and "role" not in values,
    )
