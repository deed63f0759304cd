"""Results are held against the model, and against what buildings have."""

import re
from dataclasses import replace

import ifcopenshell
import pytest

import ifcpipes
from benchmarks.surprises import DOUBTED, SILENT, judge
from fixtures_ifc import Layout, Manner, Measure, to_bytes
from fixtures_ifc.radiators import heated_building
from fixtures_ifc.trees import random_tree
from tests.sizing.potable.small import codes, comb, finding, run


def in_other_unit(plan, unit, old, new):
    text = to_bytes(plan, Manner(unit=unit)).decode()
    slipped, count = re.subn(rf"(LENGTHUNIT\.,){re.escape(old)}(,\.METRE)", rf"\g<1>{new}\2", text)
    assert count
    return ifcopenshell.file.from_string(slipped)


@pytest.mark.parametrize("plan", [random_tree(3, 4, hot=True), heated_building(4)], ids=["water", "heating"])
def test_millimetres_taken_for_metres(plan):
    result = ifcpipes.size(in_other_unit(plan, "mm", ".MILLI.", "$"))
    assert "millimetres taken for metres" in finding(result, "implausible-result/long").message
    assert result.verdict == "failed"


@pytest.mark.parametrize("plan", [random_tree(3, 4, hot=True), heated_building(4)], ids=["water", "heating"])
def test_metres_taken_for_millimetres(plan):
    assert "implausible-result/short" in codes(ifcpipes.size(in_other_unit(plan, "m", "$", ".MILLI.")))


@pytest.mark.parametrize(("unit", "old", "new"), [("mm", ".MILLI.", ".CENTI."), ("m", "$", ".DECI.")])
def test_heating_that_is_ten_times_off(unit, old, new):
    assert "implausible-result/scale" in codes(ifcpipes.size(in_other_unit(heated_building(3), unit, old, new)))


def test_a_source_named_on_a_branch():
    net = Layout()
    net.run("main", "cold", (-3, 0, 0), (20, 0, 0), od=35)
    for x in range(2, 20, 2):
        net.run(f"branch {x}", "cold", (x, 0, 0), (x, 0, 1), od=15)
        net.place(f"shower {x}", "shower", (x, 0, 1))
    net.run("stub", "cold", (1, 0, 0), (1, 1, 0), od=12)
    stub = net.plan().guid("stub")
    assert "implausible-result" not in codes(run(net))
    found = finding(run(net, {"element": [{"select": stub, "Role": "source"}]}), "implausible-result")
    assert found.elements[0] == stub
    assert "the inlet lies elsewhere" in found.message


@pytest.mark.parametrize("od", [12, 15, 54, 108])
def test_a_draft_with_one_size_throughout_is_sized_without_doubt(od):
    assert "implausible-result" not in codes(run(comb(*["shower"] * 30, od=od, pressure=6000)))


def test_drains_that_are_called_cold_water():
    plan = comb("washbasin", "washbasin", "wc", od=50).plan()
    assert "implausible-result/wide" in codes(run(plan.resized({plan.guid("main 0"): 110})))


def test_a_flow_that_no_drawn_pipe_could_carry():
    net = comb(("shower", {"DesignFlowCold": 9}), od=15)
    assert finding(run(net), "implausible-result/draw").elements == (net.plan().guid("fixture 0"),)


@pytest.mark.parametrize(("load", "is_off"), [(1500, False), (60, True)])
def test_loads_are_held_against_the_flows_that_the_model_states(load, is_off):
    plan = heated_building(2)
    stated = {"Mechanical": {"Flow": Measure("IfcVolumetricFlowRateMeasure", 100 / 3.6e6)}}
    pipes = {pipe.key: replace(pipe, property_sets=stated) for pipe in plan.of_kind("pipe")}
    rule = {"select": "IfcSpaceHeater", "HeatLoad": load}
    result = run(replace(plan, parts={**plan.parts, **pipes}), {"element": [rule]})
    assert ("implausible-result/stated_flows" in codes(result)) is is_off


def test_a_static_pressure_that_no_tap_stands():
    assert "implausible-result/pressure" in codes(run(comb("shower", pressure=40000)))


def test_loads_in_kilowatts():
    result = run(heated_building(4), {"element": [{"select": "IfcSpaceHeater", "HeatLoad": 1.2}]})
    assert "W and kW" in finding(result, "implausible-result/load").message


def test_a_duty_that_no_pump_has():
    result = run(heated_building(4), {"element": [{"select": "IfcBoiler", "FixedPressureLoss": 9000}]})
    assert finding(result, "implausible-result/pump").elements == (heated_building(4).guid("pump 1"),)


@pytest.mark.parametrize(("kind", "cause"), [("unknown_valve", "valve"), ("softener", "message")])
def test_a_part_that_is_not_known_says_so_until_its_loss_is_given(kind, cause):
    net = comb("shower")
    net.inline("part", kind, (1, 0, 0), name="Xylo 25")
    part = net.plan().guid("part")
    found = finding(run(net), "unmodelled-part")
    assert (found.elements, found.severity, found.cause) == ((part,), "warning", cause)
    assert "unmodelled-part" not in codes(run(net, {"element": [{"select": part, "Kvs": 4}]}))


@pytest.mark.parametrize("kind", ["shutoff_valve", "check_valve", "filter", "meter"])
def test_a_part_that_is_known_does_not(kind):
    net = comb("shower")
    net.inline("part", kind, (1, 0, 0))
    assert "unmodelled-part" not in codes(run(net))


@pytest.mark.parametrize("seed", range(1000, 1016))
def test_no_surprise_is_silent(seed, tmp_path):
    assert [case for case in judge(seed, tmp_path) if case.outcome in (SILENT, DOUBTED)] == []
