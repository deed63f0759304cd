from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ifcpipes
from fixtures_ifc import Manner
from fixtures_ifc import heating_layouts as layouts
from fixtures_ifc.heating_layouts import LOAD, RETURN, SUPPLY, Plant
from fixtures_ifc.radiators import heated_building
from ifc_adapter.terms import Role, Service
from tests.heating_runs import NAMELESS, Run
from topology.graph import build_graph
from topology.heating import find_heating
from topology.joints import join
from topology.services.spreading import find_families

DOUBTS = {
    "unconnected",
    "unsupported-layout",
    "no-heat-generator",
    "no-heating-flow",
    "assumed-shut",
    "assumed-source",
    "assumed-radiator",
    "assumed-flow-direction",
}


def assert_sides_as_drawn(run, but=("loop", "bypass", "cold", "hot")):
    for pipe in run.plan.of_kind("pipe"):
        found = run.result.elements[pipe.guid]
        if found["Status"] != "not_sized" and not pipe.run.startswith(but):
            assert found["Service"] == pipe.ports[0].service, pipe.key


def anonymous(run, *roles):
    """Return the topology of a run's model, with `roles` unknown and flow and return both just "heating"."""
    model = run.result.run.model
    elements = tuple(
        element._replace(
            role=Role.UNKNOWN if element.role in roles else element.role,
            service=Service.HEATING,
            ports=tuple(port._replace(service=None) for port in element.ports),
        )
        for element in model.elements
    )
    model = replace(model, elements=elements)
    graph = build_graph(model)
    return model, find_heating(model, graph, find_families(model, graph), False)


def test_a_plain_system_raises_no_doubt():
    run = Run(layouts.two_pipe())
    assert not run.codes & DOUBTS
    assert {found["Status"] for found in run.result.elements.values()} == {"sized"}
    assert run["a flow"]["Section"] == "H1.1"


@pytest.mark.parametrize("name", layouts.COVERED)
def test_structure_tells_flow_from_return(name):
    run = Run(layouts.covered(name), manner=NAMELESS)
    assert_sides_as_drawn(run)
    assert "assumed-flow-direction/message" in run.codes
    assert {run.result.elements[part.guid]["Status"] for part in run.plan.of_kind("radiator")} <= {"sized"}
    assert run.result.passes()


@pytest.mark.parametrize("name", ["two_pipe", "mixed_circuits", "buffer_tank", "combined_manifold"])
def test_joints_from_geometry_give_the_same_pumps(name):
    stated, drawn = (Run(layouts.covered(name), manner=manner) for manner in (None, Manner("IFC2X3", ports="none")))
    assert [s.flow for s in drawn.systems] == pytest.approx([s.flow for s in stated.systems])


@settings(max_examples=25)
@given(
    rows=st.lists(st.tuples(st.integers(1, 3), st.sets(st.integers(0, 3), max_size=2)), min_size=1, max_size=3),
    overflow=st.booleans(),
    has_boiler=st.booleans(),
    is_named=st.booleans(),
)
def test_bypasses_anywhere_are_found(rows, overflow, has_boiler, is_named):
    net, shut = Plant("Random"), set()
    net.pair("trunk", (0, 0), (0, 3 * len(rows)), od=42.4)
    if has_boiler:
        net.boiler(pump=(0, 1))
    else:
        net.open((0, 0, 0))
        net.open((0, 0, 1))
    spots = {"overflow": (0, 2)} if overflow else {}
    for number, (count, places) in enumerate(rows, 1):
        net.row("abc"[number - 1], (0, 3 * number), count, overhang=2 if count in places else 0)
        spots |= {f"across {number}.{at}": (4 * at + 2, 3 * number) for at in places if at <= count}
    for key, spot in spots.items():
        net.across(key, spot)
        shut.add(f"{key}/0")
    run = Run(net, manner=None if is_named else NAMELESS)
    assert_sides_as_drawn(run)
    assert shut <= run.named_by("assumed-shut")
    assert run.systems[0].heat_load == LOAD * sum(count for count, _ in rows)


@pytest.mark.parametrize("manner", [None, NAMELESS])
def test_reverse_return_gathers_towards_the_far_end(manner):
    run = Run(heated_building(12, reverse_return=True), manner=manner)
    assert_sides_as_drawn(run)
    total = run.systems[0].flow
    assert run["supply main 1.1"]["DesignFlow"] == run["return main 1.1"]["DesignFlow"] == pytest.approx(total)
    lengths = {circuit.length for circuit in run.systems[0].circuits}
    assert max(lengths) - min(lengths) < 7  # a storey up and down, where a direct return would add 16 m


@pytest.mark.parametrize("manner", [None, NAMELESS])
@pytest.mark.parametrize("bypassed", [True, False])
def test_a_one_pipe_system_is_followed_from_radiator_to_radiator(bypassed, manner):
    run = Run(layouts.one_pipe(bypassed=bypassed), manner=manner)
    assert [run[key]["InletTemperature"] for key in ("a1", "a2", "a3")] == pytest.approx([70, 70 - 20 / 3, 50 + 20 / 3])
    assert {found["Status"] for found in run.result.elements.values()} == {"sized"}


def test_a_one_pipe_branch_is_sized_beside_the_rest():
    net = layouts.two_pipe()
    net.run("ring", SUPPLY, (2, 0, 1), (2, -9, 1), (2, -9, 0), (2, 0, 0))
    for key, y in (("r1", -2), ("r2", -5)):
        net.run(f"{key} in", SUPPLY, (2, y, 1), (3, y, 1))
        net.run(f"{key} out", RETURN, (3, y - 1, 1), (2, y - 1, 1))
        net.place(key, "radiator", (3, y, 1), (3, y - 1, 1), HeatLoad=LOAD)
    run = Run(net)
    assert run.named_by("one-pipe/message") == {"r1", "r2"}
    assert [run[key]["InletTemperature"] for key in ("r1", "r2", "a3")] == [70, 60, 70]


def test_a_ring_main_is_refused_only_with_a_check_valve_in_it():
    net = layouts.ring_main()
    assert Run(net)["ring"]["Status"] == "sized"
    net.inline("check", "check_valve", (2, -1, 1))
    run = Run(net)
    assert "ring/1" in run.named_by("unsupported-layout/ring")
    assert not run.systems


def test_a_gap_loses_only_what_lies_behind_it():
    run = Run(layouts.two_pipe().plan().without("a flow/3"))
    assert run.named_by("unconnected/radiator") == {"a3"}
    assert run.systems[0].heat_load == 2 * LOAD


def test_a_radiator_with_no_pipe_is_only_a_warning():
    net = layouts.two_pipe()
    net.device("apart", "radiator", (30, 30))
    run = Run(net)
    assert run.named_by("unconnected/radiator_apart") == {"apart"}
    assert run.result.passes()


def test_two_radiators_on_open_ends_are_no_series():
    net = Plant("Two")
    net.row("a", (0, 0), 2)
    net.open((0, 0, 0))
    net.open((0, 0, 1))
    assert Run(net).systems[0].heat_load == 2 * LOAD


def test_open_ends_stand_for_the_generator():
    assumed = Run(layouts.open_ends())
    assert "a flow/0" in assumed.named_by("assumed-source/heating_ends")
    assert assumed["a flow"]["RequiredPressure"] == assumed.systems[0].pump.pressure
    net = layouts.open_ends()
    net.set("a flow/0", Role="source")
    assert "assumed-source" not in Run(net).codes


def test_capped_mains_have_no_generator():
    net = Plant("Capped")
    net.row("a", (0, 0))
    assert Run(net).named_by("no-heat-generator") == {"a1", "a2", "a3"}


def test_an_open_branch_is_reported_or_takes_a_stated_load():
    def plant():
        net = layouts.two_pipe()
        net.pair("annex", (2, 0), (2, -5))
        net.open((2, -5, 0))
        net.open((2, -5, 1))
        return net

    assert "annex flow/0" in Run(plant()).named_by("unconnected/heating_end")
    net = plant()
    net.set("annex flow/0", Role="radiator", HeatLoad=5 * LOAD)
    run = Run(net, "simulate")
    assert run.systems[0].heat_load == 8 * LOAD
    assert run["annex return"]["DesignFlow"] == pytest.approx(5 * run["a1"]["DesignFlow"])
    assert run.flow_ratios == pytest.approx([1] * 4, abs=0.03)


def test_side_ways_are_not_sized():
    run = Run(layouts.bypasses())
    assert {"overflow valve", "end/0"} <= run.named_by("assumed-shut/message")
    assert run.named_by("no-heating-flow") == {"expansion/0", "vessel"}
    assert len(Run(layouts.twin_pumps()).named_by("assumed-shut/parallel") & {"pump", "standby pump"}) == 1


def test_a_parallel_buffer_parts_the_pumps():
    net = layouts.two_pipe()
    net.pair("tank", (1, 0), (1, -1))
    net.device("buffer", "buffer_tank", (1, -1))
    net.inline("second", "pump", (2, 0, 1))
    run = Run(net)
    assert run.named_by("assumed-shut/tank") == {"buffer"}
    assert "pumps-in-series" not in run.codes
    assert run["pump"]["PumpPressure"] == pytest.approx(run["boiler"]["PressureLoss"], rel=0.15)


def test_a_generator_among_the_radiators_stands_by():
    net = layouts.two_pipe()
    net.pair("leg", (6, 0), (6, -2))
    net.device("second", "boiler", (6, -2))
    run = Run(net)
    assert len(run.named_by("assumed-shut/generator")) == 1
    assert run.systems[0].heat_load == 3 * LOAD


def test_generators_in_series_are_one():
    net = layouts.two_pipe()
    net.inline("heat pump", "heat_pump", (2, 0, 0))
    run = Run(net)
    assert run["heat pump"]["DesignFlow"] == run["boiler"]["DesignFlow"] == pytest.approx(run.systems[0].flow)


def test_valve_blocks_join_both_pipes_to_a_radiator():
    net = Plant("Valve blocks")
    net.boiler()
    net.pair("main", (0, 0), (8, 0))
    for key, x in (("a1", 4), ("a2", 8)):
        net.pair(key, (x, 0), (x, 1))
        net.device(f"{key} valve", "thermostatic_valve", (x, 1), (x, 1.2))
        net.pair(f"{key} tail", (x, 1.2), (x, 1.5))
        net.device(key, "radiator", (x, 1.5), HeatLoad=LOAD)
    run = Run(net, "simulate", manner=NAMELESS)
    assert_sides_as_drawn(run)
    assert run["a2 valve"]["PressureLoss"] == pytest.approx(2000)
    assert run.flow_ratios == pytest.approx([1, 1], abs=0.03)


def test_structure_overrules_a_wrong_name():
    net = layouts.two_pipe()
    net.set("a2 return/0", Service="heating_supply")
    net.set("a flow", Service="heating_supply")
    run = Run(net)
    assert run.named_by("assumed-flow-direction/overruled") == {"a2 return/0"}
    assert run["a2 return"]["Service"] == "heating_return"


@pytest.mark.parametrize("roles", [[Role.RADIATOR], [Role.HEAT_GENERATOR], [Role.RADIATOR, Role.HEAT_GENERATOR]])
def test_unknown_terminals_are_settled_by_their_place(roles):
    run = Run(layouts.two_pipe())
    model, found = anonymous(run, *roles)
    role_of = {model.elements[index].global_id: element.role for index, element in found.settled.items()}
    assert len(found.networks[0].zones[0].consumers) == 3
    assert not found.unsized
    assert (role_of.get(run.plan.guid("a2")) is Role.RADIATOR) == (Role.RADIATOR in roles)
    assert (role_of.get(run.plan.guid("boiler")) is Role.HEAT_GENERATOR) == (Role.HEAT_GENERATOR in roles)
    codes = {f"{finding.code}/{finding.cause}" for finding in found.findings}
    assert ("assumed-radiator/message" in codes) == (Role.RADIATOR in roles)
    assert ("assumed-source/heating_device" in codes) == (Role.HEAT_GENERATOR in roles)


def test_unknown_things_in_the_line_stay_in_it():
    _, found = anonymous(Run(layouts.risers()), Role.PUMP, Role.BALANCING_VALVE, Role.THERMOSTATIC_VALVE)
    assert len(found.networks[0].zones[0].consumers) == 7
    assert not found.unsized


def test_a_loop_with_no_radiator_says_what_to_give():
    net = Plant("Bare loop")
    net.boiler()
    net.pair("main", (0, 0), (4, 0))
    net.across("end", (4, 0))
    assert "end/0" in Run(net).named_by("missing-heat-load/no_radiator")
    net.set("end/0", HeatLoad=LOAD)
    assert Run(net)["end"]["HeatLoad"] == LOAD


def test_a_load_on_the_storey_means_its_radiators():
    net = Plant("Inherited")
    net.boiler()
    net.pair("main", (0, 0), (8, 0))
    for key, x in (("a1", 4), ("a2", 8)):
        net.pair(key, (x, 0), (x, 1))
        net.device(key, "radiator", (x, 1))
    run = Run(net, settings={"element": [{"select": "IfcPipeSegment + IfcSpaceHeater", "HeatLoad": 700}]})
    assert run.systems[0].heat_load == 1400


def test_stray_pipes_are_no_heating_system():
    net = Plant("Stray")
    net.pair("main", (0, 0), (4, 0))
    with pytest.raises(ifcpipes.NoPipeworkError):
        Run(net)


def test_an_unknown_thing_between_two_circuits_is_reported():
    run = Run(layouts.separated("heat_exchanger"))
    assert "assumed-role" not in run.codes
    elements = tuple(
        element._replace(role=Role.UNKNOWN, kind=None) if element.global_id == run.plan.guid("separator") else element
        for element in run.result.run.model.elements
    )
    model = replace(run.result.run.model, elements=elements)
    graph = build_graph(model)
    found = find_heating(model, graph, find_families(model, graph), False).findings
    assert [finding.elements for finding in found if finding.code == "assumed-role"] == [(run.plan.guid("separator"),)]


def test_a_short_way_back_into_the_same_pipe_is_no_dead_end():
    net = layouts.two_pipe()
    net.run("loop", SUPPLY, (2, 0, 1), (2, -0.15, 1), (2.3, -0.15, 1), (2.3, 0, 1))
    run = Run(net)
    assert "loop/1" in run.named_by("assumed-shut/parallel") and "no-heating-flow" not in run.codes


def test_a_loop_that_is_cut_by_a_wrong_service_is_no_dead_end():
    net = layouts.floor_heating()
    net.set("loop 1/8", Service="drain")
    assert "loop 1/4" in Run(net).named_by("unconnected/heating")


def test_a_pipe_that_a_stray_joint_bypasses_is_a_warning():
    run = Run(layouts.two_pipe())
    model = run.result.run.model
    index_of = {element.global_id: index for index, element in enumerate(model.elements)}
    pipe = index_of[run.plan.guid(run.plan.runs["a1 flow"][-1].key)]
    (a, port_a), (b, port_b) = (
        (joint.b, joint.port_b) if joint.a == pipe else (joint.a, joint.port_a)
        for joint in model.joints
        if pipe in (joint.a, joint.b)
    )
    stray = model.joints[0]._replace(a=a, port_a=port_a, b=b, port_b=port_b)
    model = join(replace(model, joints=(*model.joints, stray)))
    graph = build_graph(model)
    found = find_heating(model, graph, find_families(model, graph), False).findings
    assert [finding.code for finding in found if model.elements[pipe].global_id in finding.elements] == ["assumed-shut"]


def test_a_circuit_with_no_radiator_on_a_tank_is_no_bypass():
    net = Plant("Nothing behind the buffer")
    net.boiler()
    net.pair("primary", (0, 0), (3, 0))
    net.device("separator", "buffer_tank", (3, 0), (3.5, 0), HeatLoad=LOAD)
    net.run("round", SUPPLY, (3.5, 0, 1), (6, 0, 1), (6, 0, 0), (3.5, 0, 0))
    run = Run(net)
    assert "assumed-shut/parallel" not in run.codes and run["round/0"]["Findings"]
