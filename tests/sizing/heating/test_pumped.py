import math

import fluids
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from iapws import IAPWS97

import ifcpipes
from fixtures_ifc import heating_layouts as layouts
from fixtures_ifc.heating_layouts import LOAD, Plant
from fixtures_ifc.radiators import heated_building
from sizing.catalogue import shipped_catalogue
from tests.heating_runs import Run

COMPLAINTS = {
    "missing-heat-load",
    "doubtful-heat-load",
    "assumed-load",
    "assumed-radiator-valve",
    "missing-pump",
    "missing-balancing-valve",
    "pumps-in-series",
    "oversized-pump",
    "valve-noise",
    "hot-floor",
    "high-velocity",
    "undersized",
    "oversized",
    "buoyancy-left-out",
    "gravity-rules",
    "low-heat-output",
    "no-convergence",
}


def ravel_flow(watts, spread):
    """V = 0.86·P/ΔT in m³/h and kW."""
    return 0.86 * watts / 1000 / spread / 3600


def friction(flow, bore, celsius):
    """Pa/m and ρ/2·v² in steel pipe, by fluids and IAPWS."""
    water, velocity = IAPWS97(T=celsius + 273.15, P=0.3), flow / (math.pi / 4 * bore**2)
    reynolds, dynamic = velocity * bore / water.nu, water.rho / 2 * velocity**2
    factor = 64 / reynolds if reynolds < 2320 else fluids.friction.Colebrook(reynolds, 0.045e-3 / bore)
    return factor / bore * dynamic, dynamic


def test_a_sound_system_raises_no_complaint():
    assert not Run(layouts.two_pipe(), "simulate").codes & COMPLAINTS


def test_the_steel_series_is_that_of_the_standard():
    for size in shipped_catalogue().pipes["steel"].sizes[:12]:
        _, inner, outer, _ = fluids.nearest_pipe(Do=(size.outer_mm - 1) / 1000, schedule="BS1387MEDIUM")
        # That table lists the largest outer diameter, so compare the walls.
        assert size.outer_mm - size.inner_mm == pytest.approx(1000 * (outer - inner), abs=0.05)


def test_one_circuit_by_hand():
    net = Plant("By hand")
    net.device("boiler", "boiler", (0, 0), FixedPressureLoss=15)
    net.run("flow", "heating_supply", (0, 0, 1), (20, 0, 1), zeta=4)
    net.run("back", "heating_return", (20, 0, 0), (0, 0, 0), zeta=6)
    net.device("radiator", "radiator", (20, 0), HeatLoad=5000, Zeta=0)
    net.inline("pump", "pump", (1, 0, 1))
    net.inline("valve", "thermostatic_valve", (19, 0, 1), Zeta=0)
    run, flow = Run(net), ravel_flow(5000, 20)
    assert friction(flow, 0.0161, 70)[0] > 50 > friction(flow, 0.0217, 50)[0]
    assert run["flow"]["InnerDiameter"] == run["back"]["InnerDiameter"] == pytest.approx(0.0217)
    (out, fast), (back, slow) = friction(flow, 0.0217, 70), friction(flow, 0.0217, 50)
    loss = 20 * out + 4 * fast + 20 * back + 6 * slow + 1500
    assert run["radiator"]["DesignFlow"] == pytest.approx(flow, rel=0.002)
    assert run["radiator"]["CircuitPressureLoss"] == pytest.approx(loss, rel=0.01)
    assert run["pump"]["PumpPressure"] == pytest.approx(loss + 2000, rel=0.01)
    assert run["pump"]["Head"] == pytest.approx((loss + 2000) / 9.81 / 977.8, rel=0.01)
    assert run["valve"]["Kv"] == pytest.approx(flow * 3600 / math.sqrt(0.02), rel=0.002)


@settings(max_examples=12)
@given(
    count=st.integers(1, 30),
    seed=st.integers(0, 99),
    reverse=st.booleans(),
    gradient=st.sampled_from([30, 50, 300]),
    spread=st.sampled_from([10, 20]),
)
def test_any_building_is_sized_within_the_limits_and_balanced(count, seed, reverse, gradient, spread):
    run = Run(heated_building(count, seed, reverse_return=reverse), "simulate", max_gradient=gradient, spread=spread)
    (system,) = run.systems
    loads = [run[f"radiator {number}"]["HeatLoad"] for number in range(count)]
    assert system.flow == pytest.approx(ravel_flow(sum(loads), spread), rel=0.002)
    bores = [size.inner_mm / 1000 for size in shipped_catalogue().pipes["steel"].sizes]
    for row in system.sections:
        assert row.gradient <= gradient and row.velocity <= 1
        narrower = [bore for bore in bores if bore < row.inner_diameter - 1e-6]
        if narrower:
            too_fast = row.flow / (math.pi / 4 * narrower[-1] ** 2) > 1
            assert (
                too_fast or max(friction(row.flow, narrower[-1], own)[0] for own in (70, 70 - spread)) > 0.97 * gradient
            )
    for circuit in system.circuits:
        summed = sum(row.pipe_loss + row.apparatus_loss for row in system.sections_of(circuit))
        assert summed + circuit.throttling == pytest.approx(system.pump.pressure)
    assert min(valve.pressure_loss for valve in system.valves) == pytest.approx(2000)
    assert run.flow_ratios == pytest.approx([1] * count, abs=0.03)


@pytest.mark.parametrize("name", layouts.COVERED)
def test_every_layout_gives_its_consumers_their_design_flow(name):
    run = Run(layouts.covered(name), "simulate")
    assert run.flow_ratios and run.flow_ratios == pytest.approx([1] * len(run.flow_ratios), abs=0.03)
    assert [system.flow for system in run.result.simulated] == pytest.approx([s.flow for s in run.systems], rel=0.03)
    for system in run.systems:
        for circuit in system.circuits:
            rows = system.sections_of(circuit)
            assert sum(row.pipe_loss + row.apparatus_loss for row in rows) == pytest.approx(circuit.loss)


def test_presets_follow_the_data_sheet():
    net = layouts.two_pipe()
    net.on_type("thermostatic_valve", Product="danfoss_ra_n")
    valve = Run(net)["a3 valve"]
    # 43 l/h at 20 hPa is kv 0.304, between the data sheet's 0.26 at 3 and 0.32 at 4.
    assert (valve["Kv"], valve["Preset"], valve["Product"]) == (pytest.approx(0.304, abs=0.002), 3.5, "danfoss_ra_n")


def test_a_building_gets_one_product_where_one_fits():
    assert len({valve.product for valve in Run(heated_building(30)).systems[0].valves}) == 1


def test_a_valve_on_one_boilers_leg_is_not_the_radiators():
    net = Plant("Two boilers, one radiator")
    for key, y in (("boiler 1", -2), ("boiler 2", 8)):
        net.boiler((0, y), key, pump=None)
        net.pair(key + " leg", (0, y), (0, 0))
        net.inline(key + " valve", "balancing_valve", (0, y / 2, 0))
    net.row("a", (0, 0), 1, valves=False)
    net.inline("pump", "pump", (1, 0, 1))
    run = Run(net, "simulate")
    assert "Kv" in run["a1"]
    assert run.flow_ratios == pytest.approx([1], abs=0.03)


def test_a_mixing_valve_may_sit_in_the_return():
    net = Plant("Valve in the return")
    net.boiler(pump=None)
    net.pair("floor", (0, 0), (4, 0))
    net.across("bypass", (1, 0))
    net.inline("mixer", "three_way_valve", (1, 0, 0), SetTemperature=35)
    net.inline("pump", "pump", (2, 0, 1))
    net.floor((4, 0))
    run = Run(net, "simulate")
    assert run["boiler"]["DesignFlow"] == pytest.approx(ravel_flow(2 * LOAD, 40 - 25), rel=0.002)
    assert run.flow_ratios == pytest.approx([1, 1], abs=0.03)


def test_built_in_pump_and_valves_are_given_on_boiler_and_radiator():
    run, plain = Run(layouts.built_in()), Run(layouts.two_pipe())
    assert run.named_by("assumed-radiator-valve") == {"a1", "a2", "a3"}
    assert run.named_by("missing-pump/heating") == {"boiler"}
    assert run["a3"]["Kv"] == pytest.approx(plain["a3 valve"]["Kv"])
    assert run["boiler"]["PumpPressure"] == pytest.approx(plain["pump"]["PumpPressure"], rel=0.01)


def test_a_plain_valve_at_the_radiator_is_its_valve():
    net = layouts.built_in()
    net.inline("cock", "shutoff_valve", (4, 0.7, 1))
    net.inline("stop", "shutoff_valve", (9, 0, 1))
    run = Run(net)
    assert run.named_by("assumed-radiator-valve/plain") == {"cock"}
    assert "Kv" in run["cock"] and "Kv" not in run["stop"]


def test_a_riser_valve_takes_what_all_its_radiators_have_to_spare():
    run = Run(layouts.risers())
    assert [run[key]["PressureLoss"] for key in ("a2 valve", "b5 valve")] == pytest.approx([2000, 2000])
    assert run["a balancing"]["PressureLoss"] > 20 * run["b balancing"]["PressureLoss"]
    assert run["a balancing"]["Product"].startswith("stad")


@pytest.mark.parametrize("primary_pump", [False, True])
def test_a_mixer_keeps_the_heat_balance(primary_pump):
    run = Run(layouts.mixed_circuits(primary_pump=primary_pump), "simulate")
    assert run["floor pump"]["DesignFlow"] == pytest.approx(ravel_flow(2 * LOAD, 10), rel=0.002)
    assert run["floor flow"]["DesignFlow"] == pytest.approx(ravel_flow(2 * LOAD, 70 - 30), rel=0.002)
    assert run["boiler"]["HeatLoad"] == 5 * LOAD
    assert run.simulated("floor pump")["OutletTemperature"] == pytest.approx(40, abs=1)
    assert len(run.systems) == 2 + primary_pump
    assert ("oversized-pump/primary" in run.codes) == primary_pump


def test_a_mixer_follows_its_set_temperature():
    net = layouts.mixed_circuits()
    net.set("mixer", SetTemperature=45)
    assert Run(net)["floor flow"]["DesignFlow"] == pytest.approx(ravel_flow(2 * LOAD, 70 - 35), rel=0.002)
    net.set("mixer", SetTemperature=28)
    assert Run(net).named_by("low-heat-output/set_temperature") == {"mixer"}


def test_floors_on_radiator_water_are_too_hot():
    net = layouts.two_pipe()
    net.pair("floor", (2, 0), (2, 6), (4, 6))
    net.floor((4, 6))
    assert len(Run(net).named_by("hot-floor")) == 2


def test_a_loop_takes_one_load_however_many_pipes_carry_it():
    net = layouts.floor_heating()
    net.set("loop 1", HeatLoad=LOAD)
    net.set("loop 2/6", HeatLoad=500)
    run = Run(net)
    assert run.systems[0].heat_load == 3 * LOAD + 500
    assert {"assumed-load/loop", "assumed-load/loop_sum", "assumed-radiator/loop"} <= run.codes
    assert (run.systems[0].supply_temperature, run.systems[0].return_temperature) == pytest.approx((40, 30))


def test_a_buffer_gives_each_pump_its_own_circuit():
    run = Run(layouts.separated())
    primary, secondary = run.systems
    assert primary.heat_load == secondary.heat_load == 3 * LOAD
    assert primary.pump.pressure == pytest.approx(sum(row.pipe_loss + row.apparatus_loss for row in primary.sections))
    assert not {row.name for row in primary.sections} & {row.name for row in secondary.sections}


def test_boilers_share_by_their_output():
    assert Run(layouts.two_boilers()).named_by("assumed-load/generators") == {"boiler 1", "boiler 2"}
    net = layouts.two_boilers()
    net.set("boiler 1", HeatLoad=30000)
    net.set("boiler 2", HeatLoad=10000)
    run = Run(net, "simulate")
    assert run["pump 1"]["DesignFlow"] == pytest.approx(3 * run["pump 2"]["DesignFlow"])
    assert run.simulated("pump 2")["Flow"] == pytest.approx(ravel_flow(LOAD, 20), rel=0.03)
    assert "missing-balancing-valve/generator" in Run(layouts.two_boilers(own_pumps=False)).codes


def test_a_tank_is_charged_beside_its_drinking_water():
    run = Run(layouts.tank_charging())
    assert run["charging flow"]["DesignFlow"] == pytest.approx(ravel_flow(3 * LOAD, 15), rel=0.002)
    assert {system.kind for system in run.result.systems} == {"potable", "heating"}
    net = layouts.tank_charging()
    net.set("tank", FixedPressureLoss=1)
    assert Run(net).named_by("missing-balancing-valve/heating") == {"tank"}


def test_pumps_in_series_share_the_pressure():
    net = layouts.two_pipe()
    net.inline("second", "pump", (2, 0, 0))
    run = Run(net, "simulate")
    assert run.named_by("pumps-in-series") == {"pump", "second"}
    assert run["pump"]["PumpPressure"] == pytest.approx(Run(layouts.two_pipe())["pump"]["PumpPressure"] / 2)


def unloaded():
    net = layouts.two_pipe()
    net.pair("x", (2, 0), (2, 1))
    net.device("x", "radiator", (2, 1))
    return net


def test_a_radiator_with_no_load_is_not_sized():
    run = Run(unloaded(), "simulate")
    assert run.named_by("missing-heat-load") == {"x"}
    assert [run[key]["Status"] for key in ("x", "x flow", "x return", "a flow")] == ["not_sized"] * 3 + ["sized"]
    assert "DN" not in run["x flow"]
    assert run.flow_ratios == pytest.approx([1] * 3, abs=0.03)


def test_a_default_load_is_reported():
    run = Run(unloaded(), default_load=600)
    assert run.named_by("assumed-load") == {"x"}
    assert run.systems[0].heat_load == 3 * LOAD + 600


def test_no_load_at_all_names_the_remedy():
    net = Plant("No loads")
    net.boiler()
    net.pair("x", (0, 0), (4, 0))
    net.device("x", "radiator", (4, 0))
    run = Run(net, "simulate")
    assert {found["Status"] for found in run.result.elements.values()} == {"not_sized"}
    assert any("heating.default_load" in found.message for found in run.result.findings)


def test_a_load_in_the_wrong_unit_is_doubted():
    net = unloaded()
    net.set("x", {"Pset_SpaceHeaterTypeCommon": {"OutputCapacity": 90000.0}})
    assert Run(net).named_by("doubtful-heat-load") == {"x"}


def test_check_judges_the_pipes_as_modelled():
    net = layouts.two_pipe()
    net.set("a1", HeatLoad=20000)
    net.set("a3 flow", OuterDiameter=48.3)
    run = Run(net, "check")
    assert run.named_by("high-velocity/heating") >= {"a1 return/0"}
    assert run.named_by("undersized/heating") >= {"a flow/0"}
    assert run.named_by("oversized/heating") >= {"a3 flow/0"}
    assert "a2 return/0" not in run.named_by("oversized") | run.named_by("undersized")
    assert run["a1 return"]["Status"] == "kept"


def test_presets_as_built_are_judged_and_simulated():
    net = layouts.two_pipe()
    for key, preset in (("a1 valve", "N"), ("a2 valve", "1"), ("a3 valve", "3.5")):
        net.set(key, Product="danfoss_ra_n", Preset=preset)
    run = Run(net, "check")
    assert (run.named_by("wrong-preset/too_open"), run.named_by("wrong-preset/too_closed")) == (
        {"a1 valve"},
        {"a2 valve"},
    )
    assert Run(net, "simulate").named_by("low-heat-output") & {"a1", "a2"} == {"a2"}


def test_an_oversized_pump_is_reported_and_simulated_on_its_curve():
    net = layouts.two_pipe()
    net.set("pump", Product="generic_heating_600hpa_6m3h")
    run = Run(net, "simulate")
    assert run.named_by("oversized-pump/message") == run.named_by("valve-noise") == {"pump"}
    assert run.result.simulated[0].pump_pressure == pytest.approx(60000, rel=0.02)


def test_open_valves_favour_the_near_radiators():
    run = Run(layouts.risers(), "simulate", valves="open")
    assert run.simulated("a1")["Flow"] > 1.3 * run.simulated("b5")["Flow"]


def test_the_simulated_heat_adds_up():
    run = Run(layouts.risers(), "simulate")
    (system,), boiler = run.result.simulated, run.simulated("boiler")
    back = run.simulated(run.plan.runs["trunk return"][-1].key)["OutletTemperature"]
    given_off = system.heat_loss + sum(end.heat_output for end in system.ends)
    assert boiler["Flow"] * 983 * 4180 * (70 - back) == pytest.approx(given_off, rel=0.01)
    assert run.simulated("a1")["HeatOutput"] == pytest.approx(LOAD, rel=0.03)


def test_buoyancy_is_reported_or_counted():
    plan = heated_building(40)
    assert "buoyancy-left-out" in Run(plan).codes
    run = Run(plan, "simulate", buoyancy=True)
    assert "buoyancy-left-out" not in run.codes
    assert run.flow_ratios == pytest.approx([1] * 40, abs=0.03)
    # Water of 50 °C is 10.3 kg/m³ heavier than water of 70 °C, and radiators 0 and 4 are two storeys apart.
    plain = Run(plan)
    extra = [run[f"valve {n}"]["PressureLoss"] - plain[f"valve {n}"]["PressureLoss"] for n in (0, 4)]
    height = run.plan.parts["radiator 4"].centre[2] - run.plan.parts["radiator 0"].centre[2]
    assert extra[1] - extra[0] == pytest.approx(10.3 * 9.81 * height, rel=0.03)


def test_no_steady_state_is_a_finding(monkeypatch):
    from sizing.heating import operation

    solve = operation.solve
    monkeypatch.setattr(operation, "solve", lambda *args, **options: solve(*args, **options, max_iterations=0))
    run = Run(layouts.two_pipe(), "simulate", valves="open")
    (finding,) = (found for found in run.result.findings if found.code == "no-convergence")
    assert finding.values["residual"] != 0 and len(finding.elements) == 1 and not run.result.simulated


@pytest.mark.parametrize("heating", [{"supply_temperature": 35, "spread": 20}, {"spread": 0}, {"mode": "steam"}])
def test_impossible_settings_are_refused(heating):
    with pytest.raises(ifcpipes.SettingsError, match=next(iter(heating))):
        Run(layouts.two_pipe(), **heating)
