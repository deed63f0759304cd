"""Circulation with a mixer, heaters in parallel, a meshed return or a reheater; thermostatic valves; return sizes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fixtures_ifc import Manner
from fixtures_ifc import circulations as models
from fixtures_ifc import water_plants as plants
from fixtures_ifc.circulations import back, beside, valve
from fixtures_ifc.flats import block_of_flats
from tests.sizing.circulation.runs import HPA, L_H, Sized

BARE = Manner(systems="none", directions="both", shuffle=1)


def capacity(run):
    return run.figure("heat_capacity")  # Wh/(l·K)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(1, 4), st.sampled_from(["port", "feed"]), st.integers(60, 64), st.integers(66, 85), st.booleans())
def test_the_heater_behind_a_mixer_makes_up_for_all_losses(count, to_heater, mixed, stored, is_bare):
    net = plants.central_mixer(count, to_heater=to_heater, mixed=mixed, stored=stored)
    run = Sized(net, manner=BARE if is_bare else None)
    through, past = run.flow("heater leg/0"), run.flow("mixer leg/0")
    assert through + past == approx(run.system.flow * L_H)
    arriving = min(row.outlet_temperature for row in run.system.sections if row.flow * L_H == approx(through))
    assert through * capacity(run) * (stored - arriving) == approx(run.system.heat_loss, rel=0.005)
    assert run.pipes("mixed")[0]["OutletTemperature"] == approx(mixed, abs=0.3)


@pytest.mark.parametrize("manner", [None, BARE])
def test_the_valve_of_the_easier_leg_takes_what_the_harder_one_loses_more(manner):
    net = plants.central_mixer()
    net.inline("heater valve", "balancing_valve", (-3, 0.2, -0.2))
    net.inline("mixer check", "check_valve", (-1.5, 0.2, -0.6), FixedPressureLoss=40)
    assert Sized(net, manner=manner)["heater valve"]["PressureLoss"] / HPA == approx(40, abs=4)


def test_a_mixer_with_no_return_of_its_own_is_named():
    assert "mixer-without-bypass" in Sized(plants.central_mixer(to_mixer=False)).codes


def test_a_mixer_below_the_least_temperature_fails():
    assert {"low-temperature", "low-heater-temperature"} <= Sized(plants.central_mixer(mixed=50)).codes


@pytest.mark.parametrize(("heaters", "returns_by", "manner"), [(2, "port", BARE), (3, "port", None), (2, "feed", BARE)])
def test_heaters_in_parallel_share_peak_and_circulation(heaters, returns_by, manner):
    run = Sized(plants.parallel_heaters(heaters, returns_by=returns_by), manner=manner)
    outlets = [run[f"outlet {number}/0"] for number in range(1, heaters + 1)]
    assert [pipe["DesignFlow"] for pipe in outlets] == approx([run["main 1/0"]["DesignFlow"] / heaters] * heaters)
    assert len({pipe["Size"] for pipe in outlets}) == 1
    assert sum(pipe["CirculationFlow"] for pipe in outlets) == approx(run.system.flow)
    assert not run.codes & {"dead-leg", "parallel-way", "low-temperature"}


def test_a_header_with_branches_between_its_heaters_is_still_one_circulation():
    net = plants.parallel_heaters(2, count=1)
    net.run("branch", "hot", (-3.5, 0, 0), (-3.5, 0, 1))
    net.place("tap", "washbasin", (-3.5, 0, 1))
    run = Sized(net)
    assert min(pipe["DesignFlow"] for pipe in run.pipes("header")) >= run["outlet 2/0"]["DesignFlow"]
    assert "parallel-heaters" in run.codes and run.result.passes()
    assert run.flow("outlet 1/0") + run.flow("outlet 2/0") == approx(run.system.flow * L_H)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(2, 5), st.sampled_from([12, 15, 22]), st.booleans())
def test_a_meshed_return_conserves_heat_and_every_circuit_loses_the_same(count, od, keep):
    net = plants.meshed_return(count, od)
    net.on_type("balancing_valve", Kvs=2.5)
    run = Sized(net, keep=keep)
    system = run.system
    assert run.flow("second return/1") + run.flow("return of main 1/0") == approx(system.flow * L_H)
    assert system.flow * L_H * capacity(run) * (60 - system.return_temperature) == approx(system.heat_loss)
    assert run.throttled_losses(2.5) == approx([system.pump.pressure] * count)


def test_valves_that_water_can_get_round_are_named():
    net = models.risers(2)
    net.run("cross", "circulation", beside((8, 0, 8)), beside((16, 0, 8)), od=15)
    assert "valve-in-mesh" in Sized(net).codes


@pytest.mark.parametrize("kind", ["heat_exchanger", "storage_heater"])
def test_a_zone_behind_a_reducer_circulates_through_its_own_reheater(kind):
    net = models.risers(2)
    net.run("to zone", "hot", (4, 0, 0), (4, -6, 0), (10, -6, 0))
    net.inline("reducer", "pressure_reducer", (4, -3, 0), OutletPressure=3000)
    net.circuit("zone", (10, -6, 0), (10, -6, 10))
    net.run("zone back", "circulation", (10.2, -5.8, -0.2), (6, -5.8, -0.2), (6, -5, -0.2))
    net.inline("zone pump", "pump", (8, -5.8, -0.2))
    net.place("reheater", kind, (6, -5, -0.2), (6, -5, 0))
    net.run("reheated", "hot", (6, -5, 0), (4, -5, 0))
    run = Sized(net)
    assert run.systems[0].flow == approx(Sized(models.risers(2)).system.flow, rel=0.03)
    assert run.flow("reheated/0") == approx(run["zone pump"]["DesignFlow"] * L_H) == run.flow("zone/0")
    assert run.end_temperature("reheated") > 59 and run.result.passes()


def test_a_thermostatic_valve_loses_what_its_curve_says():
    run = Sized(models.risers(3, regulated_by="thermostatic_valve"))
    shares = []
    for number in (1, 2, 3):
        water = max(pipe["OutletTemperature"] for pipe in run.pipes(back(f"riser {number}"))[1:-1])
        curve = np.interp(water - 58, [-4, -3, -2, -1, 0], [1.3, 0.9, 0.55, 0.25, 0.05])
        shares.append(run[valve(f"riser {number}")]["Kv"] / curve)
    assert max(shares) == approx(1, abs=0.01)


def test_returns_are_fast_near_the_pump_and_slow_far_from_it_and_every_valve_gets_a_preset():
    run = Sized(block_of_flats(12, 4))
    worst = run.system.sections_of(run.system.circuits[run.system.worst])
    velocities = [row.velocity for row in worst if row.service == "circulation"]
    assert max(velocities[:2]) <= 0.3 and 0.5 <= velocities[-1] <= 1.0
    assert [setting.preset is not None for setting in run.system.valves] == [True] * 12


@pytest.mark.parametrize(("name", "product"), [("STAD 15", "stad_dn15"), ("Oventrop Aquastrom C", None)])
def test_a_valve_that_names_its_product_gets_no_other(name, product):
    net = models.risers(2, regulated_by=None)
    for number in (1, 2):
        net.inline(valve(str(number)), "balancing_valve", beside((8 * number, 0, 5)), name=name)
    run = Sized(net, valve="stad_dn10")
    assert {setting.product for setting in run.system.valves} == {product}


@pytest.mark.parametrize("manner", [Manner(systems="none"), BARE, Manner(systems="none", directions="reversed")])
def test_a_lone_unnamed_loop_with_its_pump_in_the_flow_is_not_turned_round(manner):
    net = models.Schematic("Loop", pump=False)
    net.pair("main", (0, 0, 0), (8, 0, 0))
    net.circuit("riser", (8, 0, 0), (8, 0, 10), regulated_by=None)
    net.inline("pump", "pump", (3, 0, 0))
    run = Sized(net, manner=manner)
    assert run["riser/0"]["Service"] == "hot"
    assert ("assumed-service/loop_direction" in run.causes) == (manner is BARE)
    assert run.system.pump.pressure > 20 * HPA


def test_each_heater_in_parallel_gives_its_own_temperature():
    net = plants.parallel_heaters()
    net.set("heater 2", SetTemperature=50)
    run = Sized(net)
    assert [run.end_temperature(f"outlet {n}") for n in (1, 2)] == approx([60, 50], abs=0.3)
    assert run.finding("low-heater-temperature").elements == (run.plan.guid("heater 2"),)
    assert "low-temperature" in run.codes


def test_a_mixer_set_above_its_heater_is_told():
    assert "low-heater-temperature/below_mixer" in Sized(plants.central_mixer(mixed=65, stored=60)).causes


def test_kvs_is_the_open_value_of_a_thermostats_curve():
    def sized(**inputs):
        net = models.risers(3, regulated_by="thermostatic_valve")
        net.on_type("thermostatic_valve", **inputs)
        return Sized(net)

    assert sized(Kvs=1.3, SetTemperature=57).system.pump.pressure == approx(
        sized(SetTemperature=57).system.pump.pressure
    )
    assert "assumed-temperature/open" in sized(Kvs=1.3).causes
    run = sized()
    assert run[valve("riser 3")]["PressureLoss"] <= 100 * HPA


def test_an_exchanger_with_no_heating_side_heats_its_zone():
    net = models.risers(1)
    net.run("zone feed", "cold", (1, -0.4, -0.6), (1, -6, -0.6), (0, -6, -0.6))
    net.place("exchanger", "heat_exchanger", (0, -6, -0.6), (0, -6.4, 0))
    net.run("zone main", "hot", (0, -6.4, 0), (4, -6.4, 0))
    net.circuit("zone", (4, -6.4, 0), (4, -6.4, 10))
    net.run("zone back", "circulation", (4.2, -6.2, -0.2), (0.5, -6.2, -0.2), (0.5, -6, -0.2), (0.5, -6, -0.6))
    net.inline("zone pump", "pump", (2.2, -6.2, -0.2))
    run = Sized(net)
    assert len(run.systems) == 2 and not run.codes & {"parallel-way", "missing-heater"}
