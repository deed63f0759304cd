"""Models that give less than an exporter does: parts of no size, pipes with no extent, ports that lie apart."""

import pytest

from ifc_adapter.inputs import Inputs
from ifc_adapter.records import Element, Joint, Model, Port
from ifc_adapter.terms import Kind, Role, Service
from sizing.catalogue import shipped_catalogue
from sizing.potable.design import PotableOptions
from sizing.potable.method import size_potable
from topology.building import networks_of_joined


def part(name, role, *points, **fields):
    ports = tuple(Port(point) for point in points)
    return Element(name, role, is_pipe=role is Role.PIPE, ports=ports, service=Service.COLD, **fields)


def shower(name, point):
    return part(name, Role.FIXTURE, point, fixture="shower")


def calculate(elements, joints=None):
    """Return the system and the codes of its findings. Without `joints`, the elements form a chain."""
    chain = [(index, len(element.ports) - 1, index + 1, 0) for index, element in enumerate(elements[:-1])]
    model = Model(tuple(elements), tuple(Joint(*joint) for joint in joints or chain))
    building = networks_of_joined(model, keep_diameters=False)
    outcome = size_potable(building.model, building.potable.networks[0], shipped_catalogue(), PotableOptions()).outcome
    findings = (*building.findings, *outcome.findings)
    return outcome.systems[0], {f"{finding.code}/{finding.cause}" for finding in findings}


@pytest.mark.parametrize("role", [Role.FITTING, Role.UNKNOWN])
def test_a_tee_of_no_size_tells_run_from_branch_by_its_pipes(role):
    centre = (2, 0, 0)
    elements = [
        part("source", Role.SOURCE, (0, 0, 0)),
        part("main", Role.PIPE, (0, 0, 0), centre),
        part("tee", role, centre, centre, centre),
        part("run", Role.PIPE, centre, (5, 0, 0)),
        part("branch", Role.PIPE, centre, (2, 4, 0)),
        shower("a", (5, 0, 0)),
        shower("b", (2, 4, 0)),
    ]
    system, _ = calculate(
        elements, [(0, 0, 1, 0), (1, 1, 2, 0), (2, 1, 3, 0), (2, 2, 4, 0), (3, 1, 5, 0), (4, 1, 6, 0)]
    )
    assert {row.length: row.zeta for row in system.sections} == pytest.approx({2: 0, 3: 1.0 + 2.8, 4: 1.5 + 2.8})


@pytest.mark.parametrize("is_stated", [True, False])
def test_ports_on_each_origin_take_heights_from_the_other_elements(is_stated):
    start, corner = (0, 0, 0), (10, 0, 0)
    system, codes = calculate(
        [
            part("source", Role.SOURCE, start),
            part("level", Role.PIPE, start, start, inputs=Inputs(length=10 if is_stated else None)),
            part("bend", Role.FITTING, corner, corner, kind=Kind.BEND),
            part("riser", Role.PIPE, corner, corner, inputs=Inputs(length=5 if is_stated else None)),
            shower("shower", (10, 0, 5)),
        ]
    )
    assert (system.paths[0].length, system.paths[0].height_loss) == pytest.approx((15, 500e2))
    assert ("missing-length/estimated" in codes) is not is_stated


def test_a_model_with_no_positions_says_so():
    _, codes = calculate([part("source", Role.SOURCE, None), part("pipe", Role.PIPE, None, None), shower("a", None)])
    assert {"missing-length/message", "assumed-height/message"} <= codes


def test_a_fixture_above_the_end_of_its_pipe_counts_at_its_own_height():
    pipe = part("pipe", Role.PIPE, (0, 0, 0), (3, 0, 0))
    system, codes = calculate([part("source", Role.SOURCE, (0, 0, 0)), pipe, shower("a", (3, 0, 2))])
    assert system.paths[0].height_loss == pytest.approx(200e2)
    assert not codes & {"missing-length/message", "assumed-height/message"}


def test_a_meter_with_one_port_is_the_inlet_and_loses_nothing():
    meter = part("meter", Role.APPARATUS, (0, 0, 0), kind=Kind.METER)
    system, codes = calculate([meter, part("pipe", Role.PIPE, (0, 0, 0), (3, 0, 0)), shower("a", (3, 0, 0))])
    assert (system.origin, system.paths[0].apparatus_loss) == (0, 0)
    assert "assumed-source/terminal" in codes


@pytest.mark.parametrize("tap", [(2, 0, 0), (1, 0, 0)])
def test_a_branch_with_no_tee_leaves_the_other_its_own_flow_and_size(tap):
    end = (2, 0, 0)
    elements = [
        part("source", Role.SOURCE, (0, 0, 0)),
        part("main", Role.PIPE, (0, 0, 0), end, tap),
        part("small", Role.PIPE, end, (5, 0, 0)),
        part("large", Role.PIPE, tap, (2, 4, 0)),
        shower("a", (5, 0, 0)),
        part("b", Role.FIXTURE, (2, 4, 0), fixture="wc_flush_valve"),
    ]
    system, _ = calculate(elements, [(0, 0, 1, 0), (1, 1, 2, 0), (1, 2, 3, 0), (2, 1, 4, 0), (3, 1, 5, 0)])
    assert {row.elements[-1]: row.dn for row in system.sections} == {1: 25, 4: 10, 5: 25}
