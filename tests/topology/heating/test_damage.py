"""Whatever is missing or miswired, each element is sized or explained, and what is sized is balanced."""

import random
from dataclasses import replace
from functools import cache

import pytest

from fixtures_ifc import heating_layouts as layouts
from fixtures_ifc import klinger
from ifc_adapter.terms import Role, Service
from sizing.catalogue import shipped_catalogue
from sizing.heating import HeatingOptions, size_heating
from sizing.heating.operation import simulate_heating
from sizing.properties import ElementTable, Property
from tests.heating_runs import Run
from topology.graph import build_graph
from topology.heating import find_heating
from topology.services.spreading import find_families

PLANS = {**layouts.COVERED, "one_pipe": layouts.one_pipe, "gravity": klinger.three_radiators}
del PLANS["tank_charging"]


@cache
def model_of(name):
    return Run(PLANS[name]()).result.run.model


def damaged(model, chance):
    joints, elements = list(model.joints), list(model.elements)
    for _ in range(chance.randint(0, 2)):
        del joints[chance.randrange(len(joints))]
    for _ in range(chance.randint(0, 1)):
        one, other = chance.sample(range(len(joints)), 2)
        a, b = joints[one], joints[other]
        if a.a != b.b and b.a != a.b:
            joints[one], joints[other] = a._replace(b=b.b, port_b=b.port_b), b._replace(b=a.b, port_b=a.port_b)
    if chance.random() < 0.5:
        elements = [
            e._replace(service=Service.HEATING, ports=tuple(port._replace(service=None) for port in e.ports))
            for e in elements
        ]
    if chance.random() < 0.3:
        lost = chance.choice([Role.RADIATOR, Role.HEAT_GENERATOR, Role.PUMP, Role.MIXER, Role.TANK])
        elements = [e._replace(role=Role.UNKNOWN) if e.role is lost and not e.is_pipe else e for e in elements]
    return replace(model, elements=tuple(elements), joints=tuple(joints))


def check(name, seed):
    model = damaged(model_of(name), random.Random(seed))
    graph, catalogue, options = build_graph(model), shipped_catalogue(), HeatingOptions()
    found = find_heating(model, graph, find_families(model, graph), False)
    model = replace(model, elements=tuple(found.settled.get(i, element) for i, element in enumerate(model.elements)))
    explained = {global_id for finding in found.findings for global_id in finding.elements}
    unsized = {index for group in found.unsized for index in group.elements}
    assert {model.elements[index].global_id for index in unsized} <= explained
    columns = []
    for network in found.networks:
        design = size_heating(model, network, catalogue, options)
        columns += design.outcome.columns
        systems, _, findings = simulate_heating(
            model, design, catalogue, options, valves="design", buoyancy=True, pump_pressure=None
        )
        assert "no-convergence" not in {finding.code for finding in findings}
        if "low-driving-pressure" not in {finding.code for finding in design.outcome.findings}:
            ratios = [end.flow / end.design_flow for system in systems for end in system.ends]
            assert ratios == pytest.approx([1] * len(ratios), abs=0.03)
    has_status = set(ElementTable.of(len(model.elements), columns).known(Property.STATUS).nonzero()[0].tolist())
    assert not has_status & unsized
    if found.findings or found.networks:
        assert has_status | unsized >= {index for index, element in enumerate(model.elements) if element.is_pipe}


@pytest.mark.parametrize("name", PLANS)
def test_damaged_layouts(name):
    for seed in range(6):
        check(name, seed)
