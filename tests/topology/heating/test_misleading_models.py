"""Models whose names, likenesses or gaps suggest something other than what they hold."""

import ifcopenshell
import pytest
from ifcopenshell.api.type import unassign_type
from ifcopenshell.util.schema import reassign_class

import ifcpipes
from fixtures_ifc import Manner, circulations, guid, write
from fixtures_ifc import heating_layouts as layouts
from fixtures_ifc.heating_layouts import LOAD, RETURN, SUPPLY, Plant
from tests.heating_runs import NAMELESS, Run
from tests.sizing.potable.small import codes, finding, run


def opened(net, folder, manner):
    return ifcopenshell.open(write(net.plan(), folder / "model.ifc", manner))


def flows(result):
    return {key: row.get("DesignFlow") for key, row in result.elements.items()}


@pytest.mark.parametrize("ports", ["usual", "none"])
@pytest.mark.parametrize("layout", ["two_pipe", "buffer_tank", "open_ends", "floor_heating"])
@pytest.mark.parametrize("names", [("Hot Water Supply", "Hot Water Return"), ("Eau chaude aller", "Eau chaude retour")])
def test_heating_that_is_called_hot_water(tmp_path, layout, names, ports):
    model = opened(layouts.COVERED[layout](), tmp_path, Manner(systems="name", ports=ports))
    plain = ifcpipes.size(model)
    for system in model.by_type("IfcSystem"):
        system.Name = names["return" in system.Name]
    result = ifcpipes.size(model)
    assert flows(result) == pytest.approx(flows(plain))
    assert "mixed-services/heating" in codes(result) - codes(plain)


def test_a_radiator_does_not_turn_drinking_water_into_heating():
    net = circulations.risers(2)
    net.inline("rail", "radiator", circulations.beside((8, 0, 8)))
    found = codes(run(net))
    assert "radiator-in-circulation" in found and "mixed-services" not in found


def test_mirrored_floor_loops_both_count():
    net = Plant("Mirrored rooms")
    net.boiler((0, -3), pump=(0, -2))
    net.pair("trunk", (0, -3), (0, 0))
    for key, z in (("flow", 1), ("return", 0)):
        net.place(f"{key} manifold", "manifold", (0, 0, z), (0.2, 0.2, z), (-0.2, 0.2, z))
    for side in (1, -1):
        near, far = 0.2 * side, 5 * side
        path = (near, 0.2, 1), (near, 3, 1), (far, 3, 1), (far, 3, 0), (near, 3, 0), (near, 0.2, 0)
        net.run(f"loop {side}", SUPPLY, *path, od=17.2)
        net.set(f"loop {side}/1", HeatLoad=LOAD)
    result = Run(net)
    assert result.systems[0].heat_load == 2 * LOAD and "assumed-shut" not in result.codes


@pytest.mark.parametrize("count", [1, 2])
def test_unidentified_valves_right_on_a_radiator(tmp_path, count):
    net = layouts.built_in()
    for number in range(count):
        net.inline(f"valve {number}", "shutoff_valve", (4, 0.96 - 0.08 * number, 1), name="RA-N")
    model = opened(net, tmp_path, Manner(systems="none"))
    for valve in model.by_type("IfcValve"):
        unassign_type(model, [valve])
        reassign_class(model, valve, "IfcFlowController")
    result = ifcpipes.size(model)
    assert result.systems[0].heat_load == 3 * LOAD and result.passes()


@pytest.mark.parametrize("manner", [None, NAMELESS])
def test_two_radiators_make_a_one_pipe_system(manner):
    net = Plant("One pipe")
    net.boiler()
    net.run("main", SUPPLY, (0, 0, 1), (9, 0, 1), (9, 0, 0), (0, 0, 0))
    for key, x in (("a1", 3), ("a2", 6)):
        net.run(f"{key} flow", SUPPLY, (x, 0, 1), (x, 1, 1))
        net.run(f"{key} return", RETURN, (x + 1, 1, 1), (x + 1, 0, 1))
        net.place(key, "radiator", (x, 1, 1), (x + 1, 1, 1), HeatLoad=LOAD)
    result = Run(net, manner=manner)
    assert [result[key]["InletTemperature"] for key in ("a1", "a2")] == [70, 60]


def test_two_radiators_with_a_bypass_each_are_still_two_pipe():
    net = layouts.two_pipe()
    for x in (8, 12):
        net.across(f"bypass {x}", (x, 0.4))
    result = Run(net)
    assert result.systems[0].heat_load == 3 * LOAD and "unsupported-layout" not in result.codes


def test_a_missing_main_at_the_boiler_is_an_error():
    plan = layouts.two_pipe().plan()
    result = Run(plan.without(plan.runs["a return"][-1].key))
    assert "boiler" in result.named_by("unconnected/generator_gap") and not result.result.passes()
    assert "unconnected" not in Run(plan).codes


def test_flow_and_return_that_nothing_tells_apart():
    net = Plant("Level")
    net.place("boiler", "boiler", (0, 0, 0), (0, 1, 0))
    net.run("one", SUPPLY, (0, 0, 0), (5, 0, 0))
    net.run("other", RETURN, (5, 1, 0), (0, 1, 0))
    net.place("radiator", "radiator", (5, 0, 0), (5, 1, 0), HeatLoad=LOAD)
    assert "assumed-flow-direction/guess" in Run(net, manner=NAMELESS).codes
    assert "assumed-flow-direction" not in Run(net).codes


def with_filling_line():
    net = layouts.two_pipe()
    net.place("inlet", "source", (2, -6, 0), SupplyPressure=4000)
    net.run("filling", "cold", (2, -6, 0), (2, -1, 0))
    net.run("stub", RETURN, (2, -1, 0), (2, 0, 0))
    net.inline("backflow preventer", "check_valve", (2, -1, 0))
    net.run("branch", "cold", (2, -4, 0), (4, -4, 0))
    net.place("basin", "washbasin", (4, -4, 0))
    return net


@pytest.mark.parametrize("systems", ["none", "name"])
def test_a_filling_line_parts_heating_from_drinking_water(tmp_path, systems):
    model = opened(with_filling_line(), tmp_path, Manner(systems=systems))
    for system in model.by_type("IfcSystem"):
        system.Name = {"Heating supply": "HWS", "Heating return": "HWR"}.get(system.Name, system.Name)
    result = ifcpipes.size(model)
    assert {system.kind: system.flow for system in result.systems} == pytest.approx(
        {"potable": 0.07e-3, "heating": 3 * LOAD / 4180 / 20e3}, rel=0.005
    )


@pytest.mark.parametrize("ports", ["usual", "none"])
@pytest.mark.parametrize("names", [("Hydronic supply", "Hydronic return"), ("HWS", "HWR")])
def test_fan_coils_take_heat(tmp_path, ports, names):
    model = opened(layouts.built_in(), tmp_path, Manner(systems="name", ports=ports))
    for system in model.by_type("IfcSystem"):
        system.Name = names["return" in system.Name]
    for unit in model.by_type("IfcSpaceHeater"):
        unassign_type(model, [unit])
        unit.Name, unit.ObjectType, unit.PredefinedType = "Fan Coil Unit", None, None
        reassign_class(model, unit, "IfcUnitaryEquipment")
    assert [system.heat_load for system in ifcpipes.size(model).systems] == [3 * LOAD]


def test_one_stray_name_does_not_swap_flow_and_return(tmp_path):
    model = opened(layouts.two_pipe(), tmp_path, Manner(systems="none"))
    stray = guid("a1 flow/0")
    model.by_guid(stray).Name = "Rücklauf"
    result = ifcpipes.size(model)
    assert result.elements[guid("a flow/0")]["Service"] == SUPPLY
    assert finding(result, "assumed-flow-direction/overruled").elements == (stray,)


def test_a_gap_in_a_main_is_located():
    plan = layouts.two_pipe().plan()
    result = Run(plan.without(plan.runs["a flow"][-1].key))
    assert result.named_by("unconnected/heating_gap") == {plan.at((12, 0, 1)).key}
