"""What the topology makes of ordinary and of broken drinking-water models."""

from dataclasses import replace

import ifcopenshell
import ifcopenshell.util.element
import pytest

import ifcpipes
from fixtures_ifc import Layout, Manner, circulations, guid, to_bytes
from fixtures_ifc.flats import demo
from fixtures_ifc.trees import random_tree, series
from tests.sizing.potable.small import LITRE, codes, comb, finding, house, run

UNNAMED = Manner(language="none", systems="none", directions="both")


def of(result, key):
    return result.elements.get(guid(key)) or result.elements[guid(f"{key}/0")]


def sizes(result):
    keys = ("DN", "DesignFlow", "CirculationFlow")
    return {
        (name, row["Service"], key): row[key] for name, row in result.elements.items() for key in keys if key in row
    }


def test_a_sound_model_has_no_finding_on_its_topology():
    found = {key.split("/")[0] for key in codes(run(house()))}
    assert found <= {"assumed-building-type", "assumed-zeta"}


def test_an_open_end_is_the_inlet_and_a_capped_one_is_not():
    net = house(source=False)
    net.run("stub", "cold", (1, 0, 0), (1, -1, 0), od=35)
    result = run(net)
    assert finding(result, "assumed-source").elements == (guid("inlet/0"),)
    assert "RequiredPressure" in of(result, "inlet")
    assert guid("stub/0") in finding(result, "dead-leg").elements
    assert of(result, "stub")["Status"] == "not_sized"


def test_of_several_open_ends_the_widest_is_the_inlet():
    net = house(source=False)
    net.run("spare", "cold", (3, 0, 0), (3, -1, 0), od=15)
    net.open((3, -1, 0))
    result = run(net)
    assert finding(result, "assumed-source").elements == (guid("inlet/0"),)
    assert finding(result, "unconnected/open_end").elements == (guid("spare/0"),)


def test_a_pipe_or_a_meter_can_be_named_as_the_source():
    net = house(source=False)
    net.inline("meter", "meter", (1, 0, 0), Role="source", FixedPressureLoss=900)
    result = run(net)
    assert "RequiredPressure" in of(result, "meter")
    assert {path.apparatus_loss for path in result.systems[0].paths} == {0}
    assert "before-source" in codes(result)
    assert not codes(result) & {"assumed-source", "dead-leg", "unconnected"}
    named = run(house(source=False), {"element": [{"select": guid("inlet/0"), "Role": "source"}]})
    assert of(named, "inlet")["DesignFlow"] == named.systems[0].flow
    assert "assumed-source" not in codes(named)


def test_a_heater_with_no_feed_is_the_source_of_its_hot_pipes():
    result = run(house().plan().without("feed/0"))
    assert "assumed-source/heater" in codes(result)
    assert of(result, "hot")["Status"] == "sized"


@pytest.mark.parametrize("named_source", [True, False])
def test_a_broken_branch_is_no_network_of_its_own(named_source):
    net = Layout()
    net.place("source", "source", (0, 0, 0)) if named_source else net.open((0, 0, 0))
    net.run("main", "cold", (0, 0, 0), (2, 0, 0), od=28)
    net.run("near", "cold", (2, 0, 0), (2, 0, 1), od=15)
    net.run("far", "cold", (2, 0, 0), (4, 0, 0), (9, 0, 0), (11, 0, 0), od=18)
    net.place("wc", "wc", (2, 0, 1))
    net.place("bath", "bath", (11, 0, 0))
    result = run(net.plan().without("far/1"))
    assert len(result.systems) == 1
    assert finding(result, "unconnected/gap").severity == "error"
    assert [of(result, key)["Status"] for key in ("wc", "bath")] == ["sized", "not_sized"]


def test_two_houses_are_two_networks():
    net = Layout()
    for y in (0, 20):
        net.open((0, y, 0))
        net.run(f"pipe {y}", "cold", (0, y, 0), (3, y, 0))
        net.place(f"wc {y}", "wc", (3, y, 0))
    result = run(net)
    assert [system.flow / LITRE for system in result.systems] == pytest.approx([0.13, 0.13])
    assert len({row.name for system in result.systems for row in system.sections}) == 2
    assert result.passes()


def test_a_part_with_no_inlet_and_a_lone_fixture_are_reported():
    net = comb("wc")
    net.run("island", "cold", (0, 20, 0), (3, 20, 0))
    net.place("shower", "shower", (3, 20, 0))
    net.place("lone", "bath", (3, 40, 0))
    net.run("stray", "cold", (0, 60, 0), (3, 60, 0))
    result = run(net)
    assert {"unconnected/no_source", "unconnected/fixture", "unconnected/loose"} <= codes(result)
    assert {of(result, key)["Status"] for key in ("island", "shower", "lone", "stray")} == {"not_sized"}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("manner", [UNNAMED, replace(UNNAMED, ports="none"), Manner(directions="reversed")])
def test_structure_alone_tells_cold_hot_and_circulation(seed, manner):
    plan = random_tree(seed, circulation=True)
    # With no name, a storey below ground would be a basement.
    settings = {"element": [{"select": "IfcElement", "Location": "shaft"}]}
    result = run(plan, settings, manner=replace(manner, roles=True))
    assert sizes(result) == pytest.approx(sizes(run(plan, settings)), rel=1e-3)
    assert ("assumed-service/circulation" in codes(result)) is (manner.systems == "none")


def test_the_demo_with_no_names_systems_or_ports_is_balanced():
    plan = demo()
    result = run(plan, manner=replace(UNNAMED, ports="none"))
    circulation = next(system for system in result.systems if system.kind == "circulation")
    assert len(circulation.valves) == 3
    assert not any(valve.is_missing for valve in circulation.valves)
    assert circulation.flow == pytest.approx(run(plan).systems[1].flow, rel=0.02)


def with_return(end, service="circulation", *, pump=True):
    net = house(12)
    net.run("return", service, (12, 2, 1), (12, 3, 1), (1.5, 3, 1), *end, od=12)
    if pump:
        net.inline("pump", "pump", (4, 3, 1))
    return net


@pytest.mark.parametrize("manner", [Manner(), replace(UNNAMED, roles=True)])
@pytest.mark.parametrize("pump", [True, False])
def test_a_return_may_enter_the_cold_feed(manner, pump):
    net = with_return([(1.5, 0.5, 1), (1.5, 0.5, 0), (2, 0.5, 0)], "hot", pump=pump)
    result = run(net, manner=manner)
    assert [of(result, key)["Service"] for key in ("feed", "hot", "return")] == ["cold", "hot", "circulation"]
    assert of(result, "hot")["CirculationFlow"] == pytest.approx(result.systems[1].flow)
    assert "FlowPressureHot" in of(result, "tap")


def test_a_return_that_does_not_reach_the_heater_is_an_error():
    net = with_return([])
    net.open((1.5, 3, 1))
    result = run(net)
    assert "unconnected/return" in codes(result)
    assert of(result, "return")["Status"] == "not_sized"
    assert len(result.systems) == 1


def test_a_return_into_the_hot_pipe_is_not_covered():
    net = house(12)
    net.run("return", "circulation", (12, 2, 1), (12, 3, 1), (3, 3, 1), (3, 2, 1), od=12)
    result = run(net)
    assert "unsupported-layout/return" in codes(result)
    assert of(result, "return")["Status"] == "not_sized"


def test_water_goes_through_the_filter_and_not_its_shorter_bypass():
    net = comb("shower", "wc")
    net.run("loop", "cold", (0.5, 0, 0), (0.5, 1, 0), (1.5, 1, 0), (1.5, 0, 0))
    net.inline("filter", "filter", (1, 1, 0), FixedPressureLoss=300)
    result = run(net)
    assert {path.apparatus_loss for path in result.systems[0].paths} == {30000}
    assert "parallel-way" in codes(result)


def test_a_second_heater_in_parallel_takes_half():
    net = house(12)
    net.run("feed 2", "cold", (4, 0, 0), (4, 1, 0))
    net.place("heater 2", "storage_heater", (4, 1, 0), (4, 1.5, 1))
    net.run("hot 2", "hot", (4, 1.5, 1), (4, 2, 1))
    result = run(net)
    assert [of(result, key)["DesignFlow"] / LITRE for key in ("feed 2", "hot 2")] == pytest.approx([0.075] * 2)
    assert result.systems[0].sum_flow / LITRE == pytest.approx(0.30)


def test_cold_joined_to_hot_is_an_error():
    net = house(12)
    net.run("short", "cold", (8, 0, 0), (8, 2, 0), (8, 2, 1))
    result = run(net)
    assert guid("short/0") in finding(result, "cross-connection").elements
    assert [of(result, key)["Service"] for key in ("cold", "hot")] == ["cold", "hot"]


def test_two_sources_on_one_main_are_sized_apart():
    net = comb("wc", "shower")
    net.run("second", "cold", (5, 0, 0), (4, 0, 0))
    net.place("source 2", "source", (5, 0, 0), SupplyPressure=4000)
    result = run(net)
    assert len(result.systems) == 2
    assert "unsupported-layout/sources" in codes(result)


def test_an_unidentified_item_that_feeds_the_hot_pipes_is_the_heater():
    text = to_bytes(house(heater="unknown_fixture").plan(), Manner(schema="IFC2X3")).decode()
    # Without its type, the heater is a bare IfcFlowTerminal.
    file = ifcopenshell.file.from_string(text)
    file.remove(ifcopenshell.util.element.get_type(file.by_guid(guid("heater"))).ObjectTypeOf[0])
    result = ifcpipes.size(file)
    assert finding(result, "assumed-role").elements == (guid("heater"),)
    assert "FlowPressureHot" in of(result, "tap")


def test_hot_pipes_behind_an_unrecognised_heater_are_hot():
    net = comb("wc")
    net.run("feed", "cold", (1, 0, 0), (1, 2, 0))
    net.run("hot", "hot", (1, 2, 0), (1, 4, 0), (1, 4, 1))
    net.place("shower", "shower", (1, 4, 1))
    result = run(net)
    assert "missing-heater" in codes(result)
    assert of(result, "hot")["Service"] == "hot"


def test_a_misnamed_pipe_within_a_network_is_calculated_with_it():
    net = Layout()
    net.place("source", "source", (0, 0, 0), SupplyPressure=4000)
    net.run("first", "cold", (0, 0, 0), (1, 0, 0), (1, 1, 0))
    net.run("wrong", "heating_supply", (1, 1, 0), (2, 1, 0))
    net.run("other", "hot", (2, 1, 0), (2, 2, 0))
    net.run("last", "cold", (2, 2, 0), (3, 2, 0), (3, 3, 0))
    net.place("wc", "wc", (3, 3, 0))
    result = run(net)
    assert {"mixed-services/overruled", "assumed-service/message"} <= codes(result)
    assert {row["Service"] for row in result.elements.values()} == {"cold"}


def test_pipes_of_no_known_service_are_left_alone():
    net = comb("wc")
    net.run("stray", "cold", (0, 9, 0), (3, 9, 0))
    result = run(net, manner=replace(UNNAMED, roles=True))
    assert finding(result, "unknown-service").elements == (guid("stray/0"),)
    assert guid("stray/0") not in result.elements


def test_lengths_run_along_the_centre_line_and_tees_know_their_ways():
    net = comb("wc", "shower", height=1.5)
    system = run(net).systems[0]
    by_length = {round(row.length, 6): row.zeta for row in system.sections}
    assert by_length == pytest.approx({2.0: 0.0, 1.5: 1.5 + 2.8, 3.5: 1.0 + 0.5 + 2.8})


def test_a_tee_fed_through_its_stem():
    net = Layout()
    net.place("source", "source", (0, -2, 0), SupplyPressure=4000)
    net.run("stem", "cold", (0, -2, 0), (0, 0, 0))
    for x in (-2, 2):
        net.run(f"arm {x}", "cold", (0, 0, 0), (x, 0, 0))
        net.place(f"wc {x}", "wc", (x, 0, 0))
    assert [row.zeta for row in run(net).systems[0].sections] == pytest.approx([0, 5.8, 5.8])


def test_a_long_run_needs_no_recursion():
    (row,) = run(series(3000)).systems[0].sections
    assert row.length == pytest.approx(750)


def test_a_hot_ring_stays_one_where_its_return_leaves_between_two_taps():
    result = run(circulations.ring(return_at=(8, 1.5, 3), tap_at_return=False))
    assert {of(result, side)["Service"] for side in ("side a", "side b")} == {"hot"}
    assert len(result.systems[1].circuits) == 2
    assert "missing-balancing-valve" not in codes(result)


def test_a_source_with_two_outlets_heads_one_network():
    net = Layout()
    net.place("source", "source", (0, 0, 0), (0, 1, 0), SupplyPressure=5000)
    for y, height in ((0, 1), (1, 20)):
        net.run(f"pipe {y}", "cold", (0, y, 0), (2, y, 0), (2, y, height))
        net.place(f"shower {y}", "shower", (2, y, height))
    source = of(run(net), "source")
    assert source["RequiredPressure"] > (2000 + 1000) * 100
    assert source["DesignFlow"] / LITRE == pytest.approx(1.48 * 0.3**0.19 - 0.94)


def test_a_pipe_may_be_looped_through_its_fixtures():
    net = Layout()
    net.place("source", "source", (0, 0, 0), SupplyPressure=4000)
    for number, x in enumerate((0, 3, 6)):
        net.run(f"pipe {number}", "cold", (x, 0, 0), (x + 2.9, 0, 0))
        net.place(f"basin {number}", "washbasin", (x + 2.9, 0, 0), *[(x + 3, 0, 0)] * (number < 2))
    result = run(net)
    assert [of(result, f"pipe {number}")["SumFlow"] / LITRE for number in range(3)] == pytest.approx([0.21, 0.14, 0.07])
    assert result.passes("warning")


@pytest.mark.parametrize("manner", [Manner(), replace(UNNAMED, roles=True)])
def test_a_return_may_begin_at_the_last_fixture(manner):
    net = Layout()
    net.place("source", "source", (0, 0, 0), SupplyPressure=4000)
    net.run("inlet", "cold", (0, 0, 0), (9, 0, 0), (9, 0, 2))
    net.run("feed", "cold", (2, 0, 0), (2, 1, 0))
    net.place("heater", "storage_heater", (2, 1, 0), (2, 2, 1), (2, 3, 0.5))
    net.run("hot", "hot", (2, 2, 1), (9, 2, 1), (9, 0.2, 1), (9, 0.2, 2))
    net.run("return", "circulation", (9, 0.4, 2), (9, 3, 2), (9, 3, 0.5), (2, 3, 0.5), od=12)
    net.inline("pump", "pump", (4, 3, 0.5))
    net.place("shower", "shower", (9, 0, 2), (9, 0.2, 2), (9, 0.4, 2))
    result = run(net, manner=manner)
    assert of(result, "inlet")["SumFlow"] / LITRE == pytest.approx(0.30)
    assert of(result, "pump")["DesignFlow"] == pytest.approx(of(result, "hot")["CirculationFlow"])
    assert of(result, "shower")["UncirculatedVolume"] == 0


@pytest.mark.parametrize("manner", [Manner(), replace(UNNAMED, roles=True)])
@pytest.mark.parametrize("lost", ["hot 1-1/0", "hot 0-1/0"])
def test_broken_off_hot_pipes_are_not_fed_through_the_return(manner, lost):
    plan = random_tree(1, 2, circulation=True)
    result = run(plan.without(lost), manner=manner)
    broken = finding(result, "unconnected")
    assert broken.severity == "error"
    assert guid("fixture 1") in broken.elements
    assert "FlowPressureHot" not in of(result, "fixture 1")
    assert of(result, "return 1")["Status"] == "not_sized"


@pytest.mark.parametrize("kind", ["radiator", "boiler", "buffer_tank"])
def test_a_branch_to_something_that_draws_nothing_is_a_dead_leg(kind):
    result = run(comb("wc", kind))
    assert guid("branch 1/0") in finding(result, "dead-leg").elements
    assert "no-draw" not in codes(result)


def test_a_branch_to_an_expansion_vessel_is_none():
    result = run(comb("wc", ("buffer_tank", {"Kind": "accessory"})))
    assert guid("branch 1/0") in finding(result, "no-draw").elements
    assert "dead-leg" not in codes(result)


def test_a_fixture_on_a_riser_return_makes_that_stretch_a_hot_pipe():
    net = with_return([(1.5, 0.5, 1), (1.5, 0.5, 0), (2, 0.5, 0)])
    net.run("branch", "hot", (10, 3, 1), (10, 4, 1))
    net.place("basin", "washbasin", (10, 4, 1))
    result = run(net)
    assert guid("return/0") in finding(result, "assumed-service/draw_on_return").elements
    assert of(result, "return")["DesignFlow"] / LITRE == pytest.approx(0.07)


def test_a_fixture_on_the_common_return_leaves_the_circulation_unsized():
    net = circulations.risers(2)
    x, y, z = circulations.beside((2, 0, 0))
    net.run("branch", "hot", (x, y, z), (x, y + 2, z))
    net.place("basin", "washbasin", (x, y + 2, z))
    result = run(net)
    assert "unsupported-layout/loop" in codes(result)
    assert [system.kind for system in result.systems] == ["potable"]


def test_a_joint_to_another_service_ends_the_network():
    net = comb("wc")
    net.run("fill", "cold", (1, 0, 0), (1, 1, 0))
    net.run("gas", "cold", (1, 1, 0), (1, 3, 0), Service="other")
    result = run(net)
    assert {"mixed-services/message", "no-draw"} <= codes(result)
    assert guid("gas/0") not in result.elements
