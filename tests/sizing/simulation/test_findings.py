"""What the simulation reports, and what it advises."""

from functools import partial

import pytest
from pytest import approx

import ifcpipes
from fixtures_ifc import circulations as models
from fixtures_ifc import flats, trees
from fixtures_ifc.circulations import PUMP, Schematic, back, beside, valve
from sizing import solver
from sizing.simulation import rig
from tests.sizing.simulation.runs import Simulated

COARSE = """
[valves.coarse]
dn = 15
presets = [1, 2, 3, 4, 5]
kv_m3_h = [0.06, 0.13, 0.5, 0.9, 3.0]
step = 1
"""


def test_rounded_presets_that_leave_a_riser_cold_are_replaced_by_ones_that_hold():
    case = {"catalogue": COARSE, "circulation": {"valve": "coarse"}}
    run = Simulated(models.risers(5), **case)
    assert run.cold == {"rounded"}
    for setting in run.state.remedy:
        assert setting.product == "coarse" and setting.preset in (1, 2, 3, 4, 5)
    pressure = {"pump_pressure": run.figure("remedy_pump_pressure")} if "no-remedy" in run.codes else {}
    built = Simulated(models.risers(5), rules=run.remedy_as_rules(), **case, **pressure)
    assert built.state.lowest_temperature >= 55 and not built.cold


def test_a_preset_as_built_goes_before_the_calculated_one():
    net = models.risers(3)
    net.on_type("balancing_valve", Product="stad_dn10")
    assert not Simulated(net).cold
    net.set(valve("riser 3"), Preset="1")
    run = Simulated(net)
    assert run.cold == {"as_built"}
    assert run.plan.guid(valve("riser 3")) in run.finding("low-temperature").elements
    assert run.finding("remedy").elements == (run.plan.guid(valve("riser 3")),)


@pytest.mark.parametrize(("product", "cause"), [({}, "no_product"), ({"Product": "stad_dn10"}, "unreadable")])
def test_a_preset_that_cannot_be_used_is_reported(product, cause):
    net = models.risers(2)
    net.set(valve("riser 1"), Preset="9", **product)
    assert Simulated(net).finding(f"simulated-valves/{cause}").severity == "warning"


def test_missing_valves_are_missing_unless_they_are_to_be_fitted():
    net = models.risers(6, regulated_by=None)
    run = Simulated(net)
    assert run.cold == {"missing_valve"}
    assert {"simulated-valves/missing", "remedy/new_valves"} <= run.causes
    assert run.state.flow == approx(Simulated(net, valves="open").state.flow)
    assert len(run.state.remedy) == 5 and all(setting.is_missing for setting in run.state.remedy)
    fitted = Simulated(net, fit_missing_valves=True, buoyancy=False)
    assert not fitted.cold and "simulated-valves/fitted" in fitted.causes
    assert [end.flow for end in fitted.state.ends] == approx([c.flow for c in run.design.circuits], rel=0.02)


def test_a_thermostat_that_is_set_too_low_is_the_cause():
    net = models.risers(3, regulated_by="thermostatic_valve")
    net.on_type("thermostatic_valve", SetTemperature=54)
    run = Simulated(net)
    assert run.cold == {"thermostat"} and "valve-out-of-range/closed" in run.causes


def test_open_thermostatic_valves_need_only_work_again():
    run = Simulated(models.risers(6, regulated_by="thermostatic_valve"), valves="open", pump_pressure=90)
    assert run.cold == {"open"} and "remedy/as_designed" in run.causes


def test_buoyancy_that_favours_the_tall_risers_is_the_cause():
    net = Schematic("Tall and flat", check_valve=0)
    net.pair("main", (0, 0, 0), (4, 0, 0), od=35, return_od=28)
    net.circuit("up", (4, 0, 0), (4, 0, 20), od=28, return_od=22)
    net.circuit("down", (4, 0, 0), (4, 0, -20), od=28, return_od=22)
    run = Simulated(net)
    assert run.cold == {"buoyancy"}
    assert set(run.plan.guids(back("down"))) & set(run.finding("low-temperature").elements)
    assert not Simulated(net, buoyancy=False).cold


def test_nothing_helps_a_heater_that_is_too_cool():
    run = Simulated(models.risers(2), circulation={"temperature": 52})
    assert run.cold == {"heater"} and "no-remedy/heater" in run.causes
    assert not run.state.remedy


def test_no_pump_helps_bare_pipes_in_disinfection():
    net = models.risers(4)
    for number in range(1, 5):
        net.set(f"riser {number}", InsulationThickness=0)
        net.set(back(f"riser {number}"), InsulationThickness=0)
    run = Simulated(net, disinfection=True, disinfection_temperature=71)
    assert "no-remedy/any_pump" in run.causes and "remedy" not in run.codes


def test_a_remedy_that_is_too_fast_says_so():
    run = Simulated(models.risers(3), disinfection=True, circulation={"max_velocity": 0.2})
    assert "remedy/too_fast" in run.causes


def test_a_strong_pump_is_too_fast():
    run = Simulated(models.risers(2), pump_pressure=9000, valves="open")
    assert {"high-velocity/simulated", "simulated-pump/no_power"} <= run.causes
    assert run.state.yearly_pump_energy is None


def test_a_missing_pump_is_simulated_and_a_second_one_stands():
    plain = Simulated(models.risers(2))
    assert "simulated-pump/message" in plain.causes and "high-velocity" not in plain.codes
    without = Simulated(models.risers(2, net=Schematic("No pump", pump=False)))
    assert "simulated-pump/missing" in without.causes
    net = models.risers(2)
    net.inline("second", "pump", beside((16, 0, 2)), name="Second pump")
    two = Simulated(net)
    assert two.finding("simulated-pump/idle").elements == (two.plan.guid("second"),)
    assert [without.state.flow, two.state.flow] == approx([plain.state.flow] * 2, rel=0.01)
    net.set("second", Product="generic_circulation_80hpa_0_6m3h")
    assert Simulated(net)["second"]["Flow"] > 2 * two["second"]["Flow"]


def test_a_model_without_circuits_has_nothing_to_simulate():
    run = Simulated(trees.random_tree(1, 5), keep=False)
    assert run.finding("not-simulated").severity == "note" and not run.result.simulated


def test_a_circulation_that_is_not_sized_is_not_simulated():
    run = Simulated(models.risers(4), circulation={"method": "w553-short"})
    assert "not-simulated/not_sized" in run.causes and not run.result.simulated


def test_no_convergence_is_an_error_and_no_result(monkeypatch):
    monkeypatch.setattr(rig, "solve", partial(solver.solve, max_iterations=0))
    run = Simulated(models.risers(3))
    finding = run.finding("no-convergence")
    assert finding.severity == "error" and finding.values["residual"] > 0 and " Pa at " in finding.message
    assert finding.elements[0] in run.result.elements
    assert not run.result.simulated and run.plan.guid(PUMP) not in run.result.simulation


def test_an_impossible_network_stops_no_other(monkeypatch):
    refused = []

    def refuse_once(network, **options):
        if not refused:
            refused.append(network)
            raise solver.NetworkError("Element 3 is rougher than it is wide.", 3)
        return solver.solve(network, **options)

    monkeypatch.setattr(rig, "solve", refuse_once)
    run = Simulated(flats.building(1200, network_size=600), keep=False)
    assert "rougher" in run.finding("no-convergence/impossible").message
    assert len(run.result.simulated) == 1


def test_disinfection_needs_room_to_cool():
    with pytest.raises(ifcpipes.Error, match="disinfection_min_temperature"):
        Simulated(models.risers(1), disinfection_temperature=70)
