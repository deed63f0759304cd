"""Inlets, services and roles are chosen by their witnesses, and keep their runners-up."""

from dataclasses import replace

import ifcopenshell
import ifcopenshell.api.geometry
import ifcopenshell.api.root
import numpy as np
import pytest

import ifcpipes
from fixtures_ifc import Layout, Manner, to_bytes
from tests.sizing.potable.small import codes, finding, run

WEST, EAST = (-5, 0, 0), (13, 0, 0)


def two_ended(west=28, east=15, *, opened=(WEST, EAST), main=None):
    """Return a main with three showers, drawn from west to east. Either end could be the inlet."""
    net = Layout()
    net.run("west", "cold", WEST, (2, 0, 0), od=west)
    net.run("main", "cold", (2, 0, 0), (6, 0, 0), od=main or min(west, 22))
    net.run("east", "cold", (6, 0, 0), EAST, od=east)
    for x in (2, 4, 6):
        net.run(f"branch {x}", "cold", (x, 0, 0), (x, 0, 2), od=15)
        net.place(f"shower {x}", "shower", (x, 0, 2))
    for end in opened:
        net.open(end)
    return net


def inlet(result):
    return result.global_id(result.systems[0].origin)


def opened(net, **manner):
    return ifcopenshell.file.from_string(to_bytes(net.plan(), Manner(**manner)).decode())


@pytest.mark.parametrize("ports", ["usual", "none"])
@pytest.mark.parametrize("ends", [(), (WEST,), (EAST,), (WEST, EAST)])
def test_the_sizes_taper_from_the_inlet_whichever_end_is_capped(ends, ports):
    net = two_ended(opened=ends)
    result = run(net, manner=Manner(ports=ports, directions="both"))
    assert inlet(result) == net.plan().guid("west")
    assert "doubtful-reading" not in codes(result)


@pytest.mark.parametrize("directions", ["flow", "reversed"])
def test_port_directions_decide_between_equal_sizes_however_the_exporter_means_them(directions):
    net = two_ended(15, 15, opened=(EAST,))
    result = run(net, manner=Manner(directions=directions))
    assert inlet(result) == net.plan().guid("west")
    assert result.passes()


def test_a_meter_outweighs_an_open_end():
    net = two_ended(15, 15, opened=(WEST,))
    net.inline("meter", "meter", (11, 0, 0))
    assert inlet(run(net, manner=Manner(directions="both"))) in net.plan().guids("east")


def test_the_end_that_passes_the_outer_wall_is_the_inlet():
    net = two_ended(15, 15)
    file = opened(net, directions="both")
    slab = ifcopenshell.api.root.create_entity(file, "IfcSlab")
    matrix = np.eye(4)
    matrix[:3, 3] = (-8, -4, -1)
    ifcopenshell.api.geometry.edit_object_placement(file, slab, matrix)
    context = file.by_type("IfcGeometricRepresentationContext")[0]
    shape = ifcopenshell.api.geometry.add_wall_representation(file, context, length=20, height=0.2, thickness=8)
    slab.Representation = file.create_entity("IfcProductDefinitionShape", Representations=[shape])
    result = ifcpipes.size(file)
    assert inlet(result) == net.plan().guid("east")
    assert result.passes()


def test_two_ends_that_are_as_likely_fail_the_run_until_one_is_named():
    net, manner = two_ended(15, 15), Manner(directions="both")
    result = run(net, manner=manner)
    ends = {net.plan().guid(key) for key in ("west", "east")}
    assert set(finding(result, "doubtful-reading/inlet").elements) == ends
    assert result.verdict == "failed"
    question = result.questions[0]
    assert question.code == "doubtful-reading"
    answered = [run(net, answer.settings, manner=manner) for answer in question.answers]
    assert {inlet(each) for each in answered} == ends
    assert all(each.passes() for each in answered)


def test_two_stubs_on_one_tee_are_no_cause_for_doubt():
    net = two_ended(22, 15, opened=(WEST,))
    net.run("twin", "cold", (-4.5, 0.5, 0), (-4.5, 0, 0), od=22)
    net.open((-4.5, 0.5, 0))
    assert "doubtful-reading" not in codes(run(net, manner=Manner(directions="both")))


def test_naming_a_capped_inlet_changes_nothing():
    net = two_ended(opened=())
    assumed = run(net)
    named = run(net, {"element": [{"select": net.plan().guid("west"), "Role": "source"}]})
    assert {each: row.get("DesignFlow") for each, row in named.elements.items()} == {
        each: row.get("DesignFlow") for each, row in assumed.elements.items()
    }
    assert "before-source" not in codes(named)


def test_inspect_gives_the_evidence_and_the_runner_up():
    net = two_ended(opened=(EAST,))
    (source,) = ifcpipes.inspect(opened(net)).networks[0].sources
    assert "capped" in source.reason
    assert [(each.answer, "widen" in each.evidence) for each in source.runners_up] == [(net.plan().guid("east"), True)]


def drained(od, fall):
    net = Layout(material="")
    net.run("drain", "drain", (0, 0, 0), (8, 0, -8 * fall), od=od)
    net.open((8, 0, -8 * fall))
    for x in (0, 2, 4):
        net.run(f"waste {x}", "drain", (x, 0, 1), (x, 0, -x * fall), od=od)
        net.place(f"basin {x}", "washbasin", (x, 0, 1))
    return net


@pytest.mark.parametrize(("od", "fall", "directions"), [(50, 0, "both"), (30, 0.02, "both"), (30, 0.02, "flow")])
def test_an_unnamed_drain_is_told_by_its_width_or_its_fall(od, fall, directions):
    with pytest.raises(ifcpipes.NoPipeworkError, match="only drains"):
        run(drained(od, fall), manner=Manner(systems="none", directions=directions))


def test_narrow_pipes_supply_their_fixtures_though_they_slope():
    result = run(drained(15, 0.02), manner=Manner(systems="none", directions="both"))
    assert result.passes()
    assert len(result.systems[0].paths) == 3


def test_pipes_that_could_be_either_are_not_passed_over_in_silence():
    plan = two_ended().plan()
    far = Layout(material="")
    far.run("drain", "drain", (0, 20, 1), (0, 20, 0), (8, 20, 0), od=30)
    far.open((8, 20, 0))
    far.place("basin", "washbasin", (0, 20, 1))
    other = far.plan()
    both = replace(plan, parts={**plan.parts, **other.parts}, joints=plan.joints + other.joints)
    result = run(both, manner=Manner(systems="none"))
    assert set(finding(result, "doubtful-reading").elements) == set(other.guids("drain"))


def test_the_public_drain_is_not_sized_as_drinking_water(shared_model):
    with pytest.raises(ifcpipes.NoPipeworkError, match="drains"):
        ifcpipes.size(shared_model("arkey_drainage"))


def test_an_overruled_role_keeps_what_the_model_said():
    net = two_ended()
    net.inline("pump", "pump", (0, 0, 0))
    pump = ifcpipes.inspect(opened(net)).elements[net.plan().guid("pump")]
    assert (pump.role, [each.answer for each in pump.other_roles]) == ("booster", ["pump"])


@pytest.mark.parametrize("systems", ["type", "none"])
@pytest.mark.parametrize("name", ["Garden tap isolator", "Flush valve", "Zapfventil", "Shower mixer"])
def test_a_valve_that_is_named_like_a_tap_passes_the_water_on(name, systems):
    def with_valve(name):
        net = two_ended(opened=(WEST,))
        net.inline("valve", "unknown_valve", (3, 0, 0), name=name)
        return run(net, manner=Manner(systems=systems))

    named, plain = with_valve(name), with_valve("Ball valve")
    assert (named.systems[0].flow, len(named.systems[0].paths)) == (plain.systems[0].flow, 3)
    assert "assumed-role" in codes(named)


@pytest.mark.parametrize("showers", [2, 4])
def test_a_mixer_tap_that_feeds_several_fixtures_is_a_central_mixer(showers):
    def with_mixer(name):
        net = Layout()
        net.place("source", "source", (0, 0, 0), SupplyPressure=4000)
        net.run("cold", "cold", (0, 0, 0), (6, 0, 0), (6, 2, 0))
        net.run("feed", "cold", (2, 0, 0), (2, 1.5, 0))
        net.place("heater", "storage_heater", (2, 1.5, 0), (2.5, 2, 0))
        net.run("hot", "hot", (2.5, 2, 0), (6, 2, 0))
        net.run("mixed", "hot", (6, 2, 0), (6 + showers, 2, 0))
        net.inline("mixer", "unknown_valve", (6, 2, 0), name=name)
        for x in range(7, 7 + showers):
            net.run(f"up {x}", "hot", (x, 2, 0), (x, 2, 2), od=15)
            net.place(f"shower {x}", "shower", (x, 2, 2))
        return run(net)

    named, plain = with_mixer("Shower mixer"), with_mixer("Thermostatic mixing valve")
    assert (named.systems[0].flow, len(named.systems[0].paths)) == (plain.systems[0].flow, len(plain.systems[0].paths))
    (question,) = [each for each in named.questions if each.code == "assumed-role"]
    assert [answer.label for answer in question.answers] == ["As assumed: Role = mixer", "Role = fixture"]


def test_a_sub_meter_on_a_narrow_stub_does_not_win_unnoticed():
    net = two_ended(opened=(EAST,))
    net.inline("meter", "meter", (11, 0, 0))
    assert inlet(run(net)) == net.plan().guid("west")
    assert "doubtful-reading" in codes(run(net, manner=Manner(directions="both")))
