"""Each kind of part and layout, against a law of physics."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_bvp

import ifcpipes
from fixtures_ifc import Manner, write
from fixtures_ifc import circulations as models
from fixtures_ifc.circulations import HEATER, PUMP, Schematic, back, beside, valve
from tests.sizing.simulation.runs import HPA, L_H, Simulated

HEAT_PER_VOLUME = 984 * 4180
OWN = """
[pumps.straight]
flow_m3_h = [0, 0.4]
pressure_hpa = [60, 0]
power_w = [4, 8]

[pumps.short_curve]
flow_m3_h = [0, 0.05]
pressure_hpa = [60, 55]

[thermostatic_valves.plain]
set_temperature = 50
above_set_k = [-3, 0]
kv_m3_h = [1.0, 0.1]
"""


def into_feed():
    return models.risers(2, net=Schematic("Into the feed", into_feed=True))


def smooth_pipe_loss(flow, bore, length, zeta=0.0):
    """Return the loss by Blasius, for water at 58 °C."""
    velocity = flow / (math.pi / 4 * bore**2)
    reynolds = velocity * bore / 0.487e-6
    factor = 64 / reynolds if reynolds < 2320 else 0.3164 / reynolds**0.25
    return (factor * length / bore + zeta) * 984 / 2 * velocity**2


@pytest.mark.parametrize(
    "model",
    [
        models.risers,
        models.reverse_return,
        models.top_distribution,
        models.inliners,
        models.ring,
        models.flow_splitter,
        into_feed,
    ],
)
def test_the_design_s_valves_give_the_design_s_flows(model):
    run = Simulated(model(), buoyancy=False)
    assert [end.flow for end in run.state.ends] == approx([c.flow for c in run.design.circuits], rel=0.03)
    assert run[PUMP]["Flow"] == approx(run.state.flow, rel=0.003) == run[HEATER]["Flow"]
    # The design takes all water at 60 °C, and so a little more loss than there is.
    assert 0.88 < run.state.heat_loss / run.design.heat_loss < 1
    assert not run.cold
    in_design = {element for row in run.design.sections for element in row.elements} - {run.design.origin}
    for element in in_design:
        assert set(run.result.simulation[run.result.global_id(element)]) == {"Flow", "Velocity", "OutletTemperature"}


def test_a_named_pump_runs_on_its_curve_unless_a_pressure_is_set():
    net = models.risers()
    net.set(PUMP, Product="straight")
    run = Simulated(net, catalogue=OWN)
    share = run[PUMP]["Flow"] * L_H / 400
    assert run.state.pump_pressure == approx(60 * HPA * (1 - share))
    assert run.state.yearly_pump_energy == approx((4 + 4 * share) * 8760 * 3600)
    assert not run.codes & {"simulated-pump", "pump-off-curve"}
    fixed = Simulated(net, catalogue=OWN, pump_pressure=80, pump_efficiency=0.25)
    assert fixed.state.pump_pressure == 80 * HPA
    assert fixed.figure("pump_power") == approx(fixed[PUMP]["Flow"] * 80 * HPA / 0.25)


def test_a_pump_beyond_its_points_is_reported():
    run = Simulated(models.risers(), catalogue=OWN, circulation={"pump": "short_curve"})
    assert run.state.pump_pressure == approx((60 - run[PUMP]["Flow"] * L_H / 10) * HPA)
    assert {"pump-off-curve/simulated", "simulated-pump/power"} <= run.causes


def test_gravity_alone_drives_what_the_weight_of_the_water_pays_for():
    net = models.risers(1, regulated_by=None, net=Schematic("Gravity", check_valve=0))
    net.set(back("riser 1"), InsulationThickness=0)
    run = Simulated(net, pump_pressure=0)
    flow = run.state.flow
    rows = run.design.sections
    loss = sum(smooth_pipe_loss(flow, row.inner_diameter, row.length, row.zeta) for row in rows)
    top = run.pipes("riser 1")[-1]["OutletTemperature"]
    up = (run.pipes("main 1")[-1]["OutletTemperature"] + top) / 2
    down = (top + run.pipes(back("riser 1"))[-1]["OutletTemperature"]) / 2
    weight = 10 * 9.81 * (((up - 4) / 10) ** 1.65 - ((down - 4) / 10) ** 1.65)
    assert loss == approx(weight, rel=0.15)
    assert Simulated(net, pump_pressure=0, buoyancy=False).state.flow == approx(0, abs=1e-9)


def test_a_check_valve_stops_the_water_that_a_pump_in_a_branch_drives_backwards():
    def far_flow(with_check_valve):
        net = models.risers(2, net=Schematic("Branch pump", pump=False))
        net.inline("branch pump", "pump", beside((8, 0, 2)), name="Circulation pump")
        if with_check_valve:
            net.inline("stop", "check_valve", beside((16, 0, 2)), FixedPressureLoss=0)
        run = Simulated(net, pump_pressure=100, buoyancy=False, valves="open")
        assert run.cold == ({"pump_place"} if with_check_valve else set())
        return min(end.flow for end in run.state.ends) * L_H

    assert far_flow(False) < -10
    assert far_flow(True) == approx(0, abs=0.01)


def test_a_splitter_s_ring_loses_what_its_throat_does():
    run = Simulated(models.flow_splitter(1.5), buoyancy=False)
    ring = run.pipes("ring out")[0]["Flow"]
    in_throat = 1e5 * ((run.state.flow - ring) * 3600 / 1.5) ** 2
    assert smooth_pipe_loss(ring, 0.013, 11, zeta=2.5) == approx(in_throat, rel=0.06)


def test_a_wide_throat_leaves_the_ring_cold():
    run = Simulated(models.flow_splitter(12), circulation={"hot_drop": 2})
    finding = run.finding("low-temperature/simulated_ring")
    assert set(run.plan.guids("ring back")) <= set(finding.elements)
    assert not set(run.plan.guids("main 1")) & set(finding.elements)


def test_a_ring_without_the_throat_s_kv_has_no_result_but_loses_heat():
    unknown, known = Simulated(models.flow_splitter(None)), Simulated(models.flow_splitter(1.5))
    assert unknown.plan.guids("ring out")[0] not in unknown.result.simulation
    assert unknown.state.heat_loss == approx(known.state.heat_loss, rel=0.02)
    assert not unknown.cold


def test_an_inliner_follows_its_differential_equations():
    net = models.inliners(1)
    net.set("riser 1", InsulationThickness=30, AmbientTemperature=20)
    run = Simulated(net)
    rate, entering = run.state.flow * HEAT_PER_VOLUME, run.pipes("main 1")[-1]["OutletTemperature"]
    to_air = math.pi / (math.log(88 / 28) / 0.07 + 1 / 0.88)

    def slopes(_, t):
        passed = 4.0 * (t[0] - t[1])
        return np.array([-to_air * (t[0] - 20) - passed, -passed]) / rate

    def ends(foot, top):
        return np.array([foot[0] - entering, top[0] - top[1]])

    exact = solve_bvp(slopes, ends, np.linspace(0, 15, 30), np.full((2, 30), entering)).y
    assert run.pipes("riser 1")[-1]["OutletTemperature"] == approx(exact[0, -1], abs=0.05)
    assert run.pipes(back("riser 1"))[-1]["OutletTemperature"] == approx(exact[1, 0], abs=0.05)
    assert run.state.ends[0].temperature == approx(exact[0, -1], abs=0.05)
    annulus = math.pi / 4 * (0.025**2 - 0.012**2)
    assert run.pipes("riser 1")[0]["Velocity"] == approx(run.state.flow / annulus, rel=0.003)


def test_thermostatic_valves_hold_their_risers_just_below_the_set_point():
    net = models.risers(4, regulated_by="thermostatic_valve")
    net.on_type("thermostatic_valve", SetTemperature=57)
    run = Simulated(net, pump_pressure=80)
    assert all(55 < run[valve(f"riser {number}")]["OutletTemperature"] < 57 for number in range(1, 5))
    assert "57 °C" in run.finding("simulated-valves/generic").message
    opened = Simulated(net, pump_pressure=80, valves="open")
    assert opened[valve("riser 1")]["OutletTemperature"] > 58


@pytest.mark.parametrize(
    ("product", "disinfection", "kv"), [("plain", False, 0.1), ("plain", True, 0.1), (None, True, 0.4)]
)
def test_a_hot_thermostatic_valve_has_its_residual_or_its_disinfection_kv(product, disinfection, kv):
    net = models.risers(1, regulated_by="thermostatic_valve")
    if product:
        net.set(valve("riser 1"), Product=product, SetTemperature=50)
    run = Simulated(net, catalogue=OWN, pump_pressure=120, buoyancy=False, disinfection=disinfection)
    flow = run.state.flow
    in_pipes = sum(smooth_pipe_loss(flow, row.inner_diameter, row.length, row.zeta) for row in run.design.sections)
    assert flow * 3600 / math.sqrt((100 * HPA - in_pipes) / 1e5) == approx(kv, rel=0.02)
    assert ("simulated-valves/generic" in run.causes) == (product is None)


def test_a_heater_s_rated_loss_counts():
    net = models.risers(1)
    net.set(HEATER, RatedPressureLoss=1000, RatedFlow=0.1)
    run = Simulated(net, pump_pressure=110, buoyancy=False)
    assert run.state.flow * L_H == approx(100 * math.sqrt(90 / 1000), rel=0.02)


def test_a_pipe_with_a_stated_loss_still_loses_heat():
    net = models.risers(1)
    plain = Simulated(net)
    net.set("main 1", FixedPressureLoss=1)
    assert Simulated(net).state.heat_loss == approx(plain.state.heat_loss, rel=0.01)


@pytest.mark.parametrize("method", ["w553-simplified", "w553-differentiated"])
def test_a_method_s_flat_heat_loss_gives_way_to_the_real_one(method):
    net = models.risers(1)
    flat = {"method": method, "heat_transfer": 0.2}
    net.set("riser 1", InsulationThickness=0, AmbientTemperature=25)
    run = Simulated(net, circulation=flat)
    entering, pipe = run.pipes("main 1")[-1]["OutletTemperature"], run.pipes("riser 1")[-1]
    bare = math.pi * 0.022 * 10 * 10
    expected = 25 + (entering - 25) * math.exp(-bare / (pipe["Flow"] * HEAT_PER_VOLUME))
    assert pipe["OutletTemperature"] == approx(expected, abs=0.05)
    assert run.cold == {"insulation"}
    label = next(e.label for e in run.result.run.model.elements if e.global_id == run.plan.guids("riser 1")[0])
    assert label in run.finding("low-temperature").message.partition("insulation")[2]


def test_the_short_method_is_simulated_with_a_pump_of_its_duty():
    net = Schematic("Small house")
    net.pair("main", (0, 0, 0), (3, 0, 0))
    for number, x in enumerate((3, 6)):
        net.circuit(f"riser {number}", (x, 0, 0), (x, 0, 5), regulated_by=None)
    net.pair("main 2", (3, 0, 0), (6, 0, 0))
    run = Simulated(net, circulation={"method": "w553-short"})
    assert len(run.state.ends) == 2 and not run.design.circuits
    assert sum(end.flow for end in run.state.ends) == approx(run.state.flow, rel=0.002)
    assert "simulated-pump/chosen" in run.causes and not run.cold


def test_a_throat_between_two_tees_drives_its_ring():
    net = models.risers(1)
    net.run("ring out", "hot", (8, 0, 4.8), (11, 0, 4.8), (11, -2.5, 4.8), od=15)
    net.run("ring back", "hot", (11, -2.5, 4.8), (11, -2.5, 5.2), (8, -2.5, 5.2), (8, 0, 5.2), od=15)
    net.tap("ring", (11, -2.5, 4.8))
    net.inline("splitter", "shutoff_valve", (8, 0, 5), name="Flow splitter", Kind="flow_splitter", Kvs=1.5)
    run = Simulated(net, buoyancy=False)
    ring = run.pipes("ring out")[0]["Flow"]
    assert ring + run["splitter"]["Flow"] == approx(run.state.flow, rel=0.003)
    designed = run.result.elements[run.plan.guids("ring out")[0]]["CirculationFlow"]
    assert ring == approx(designed, rel=0.05) and ring > 0.15 * run.state.flow


def test_a_model_without_ports_gives_the_same(tmp_path):
    plan = models.storeys().plan()
    bare = ifcpipes.simulate(write(plan, tmp_path / "bare.ifc", Manner(schema="IFC2X3", ports="none")))
    (state,), usual = bare.simulated, Simulated(plan, keep=False).state
    assert (state.flow, state.heat_loss) == approx((usual.flow, usual.heat_loss), rel=0.01)
