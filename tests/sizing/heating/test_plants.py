"""What holds for a plant as a whole, and for parts that are built into others."""

import math

import pytest

from fixtures_ifc import heating_layouts as layouts
from fixtures_ifc import klinger
from fixtures_ifc.heating_layouts import LOAD, Plant
from sizing.heating import operation
from sizing.solver import NetworkError
from tests.heating_runs import Run


def ravel_flow(watts, spread):
    return 0.86 * watts / 1000 / spread / 3600


def products(run):
    return {valve.product for system in run.systems for valve in system.valves if not valve.is_missing}


def test_the_zones_of_a_plant_share_one_make_of_valve():
    net = layouts.separated()
    net.pair("side", (2, 0), (2, 4))
    net.row("b", (2, 4), 1)
    net.set("b1", HeatLoad=2000)
    run = Run(net)
    # At 20 hPa, 1 kW needs kv 0.30 and 2 kW 0.61. RA-U ends at 0.34, and would do for the "a" row alone.
    assert len(run.systems) == 2 and products(run) == {"heimeier_v_exact_ii"}


def test_valves_with_a_product_of_their_own_do_not_choose_for_the_others():
    net = Plant("Some named")
    net.boiler()
    net.row("a", (0, 0), 5)
    for key, load in (("a1", 250), ("a2", 1800)):
        net.set(key, HeatLoad=load)
    for key in ("a3", "a4", "a5"):
        net.set(key, HeatLoad=2600)
        net.set(f"{key} valve", Product="danfoss_ra_n")
    run = Run(net)
    assert run["a1 valve"]["Product"] == run["a2 valve"]["Product"] == "heimeier_v_exact_ii"


def test_a_radiators_kvs_is_that_of_its_valve():
    net = layouts.built_in()
    net.set("a3", Kvs=0.2)
    run = Run(net, "simulate")
    assert run["a3"]["Kv"] == pytest.approx(0.2)
    assert run["a3"]["PressureLoss"] == pytest.approx((0.043 / 0.2) ** 2 * 1e5, rel=0.01)
    assert run["boiler"]["PumpPressure"] == pytest.approx(run["a3"]["CircuitPressureLoss"])
    assert run.flow_ratios == pytest.approx([1] * 3, abs=0.03)


def test_a_radiator_keeps_its_own_loss_when_its_valve_is_open():
    net = Plant("Narrow radiator")
    net.boiler()
    net.row("a", (0, 0), 1, valves=False)
    net.set("a1", RatedPressureLoss=200, RatedFlow=0.043)
    # The valve has 20 of more than 235 hPa, so opening it cannot add more than this.
    assert 1 < Run(net, "simulate", valves="open").flow_ratios[0] < math.sqrt(235 / 215)


def two_outlets(*, pumps):
    net = Plant("A boiler with two pairs of ports")
    net.device("boiler", "boiler", (0, 0), (0, 2))
    for key, y, count in (("a", 0, 1), ("b", 2, 4)):
        net.row(key, (0, y), count, valves=False)
        if pumps:
            net.inline(f"{key} pump", "pump", (1, y, 1))
    return net


@pytest.mark.parametrize("pumps", [False, True])
def test_a_boiler_gets_the_sum_of_its_outlets(pumps):
    run = Run(two_outlets(pumps=pumps), "simulate")
    assert run["boiler"]["HeatLoad"] == 5 * LOAD
    assert run["boiler"]["DesignFlow"] == pytest.approx(ravel_flow(5 * LOAD, 20), rel=0.002)
    assert len(run.systems) == 1 + pumps
    assert run.flow_ratios == pytest.approx([1] * 5, abs=0.03)


def test_one_built_in_pump_drives_all_outlets():
    run = Run(two_outlets(pumps=False))
    for key in ("a1", "b4"):
        total = run[key]["CircuitPressureLoss"] + run[key]["PressureLoss"]
        assert total == pytest.approx(run["boiler"]["PumpPressure"])


def test_a_gravity_boiler_may_have_several_outlets():
    run = Run(two_outlets(pumps=False), mode="gravity", supply_temperature=90)
    assert "unsupported-layout" not in run.codes and len(run.systems[0].circuits) == 5


@pytest.mark.parametrize(
    ("heating", "expected"),
    [
        ({"supply_temperature": 45, "spread": 15}, (45, 30)),
        ({"supply_temperature": 45, "spread": 15, "floor_supply_temperature": 35, "floor_spread": 5}, (35, 30)),
        ({"supply_temperature": 70, "spread": 20}, (40, 30)),
    ],
)
def test_the_general_settings_hold_for_a_plant_of_floors_where_they_suit(heating, expected):
    (system,) = Run(layouts.floor_heating(), **heating).systems
    assert (system.supply_temperature, system.return_temperature) == pytest.approx(expected)
    assert system.flow == pytest.approx(ravel_flow(3 * LOAD, expected[0] - expected[1]), rel=0.002)


def test_floors_beside_radiators_keep_their_own_design():
    run = Run(layouts.mixed_circuits(), supply_temperature=55, spread=15)
    assert run["floor pump"]["DesignFlow"] == pytest.approx(ravel_flow(2 * LOAD, 10), rel=0.002)


def test_a_pump_may_be_built_into_a_hot_boiler():
    assert Run(layouts.built_in(), supply_temperature=80).systems[0].pump is not None
    net = Plant("Thermostats on narrow pipes")
    net.boiler(pump=None)
    net.row("a", (0, 0), 12)
    assert Run(net, supply_temperature=90).systems[0].pump is not None
    assert Run(klinger.one_radiator(), supply_temperature=90).systems[0].pump is None


def test_the_pipes_to_a_radiator_with_no_load_are_named():
    net = layouts.two_pipe()
    net.set("a2", HeatLoad=0)
    run = Run(net)
    assert run.named_by("no-heating-flow/beside") >= {"a2 valve", "a2 return/0"}
    assert all(found.get("Findings") for found in run.result.elements.values() if found["Status"] == "not_sized")


def test_an_impossible_value_stops_only_its_own_zone(monkeypatch):
    solve, failures = operation.solve, [NetworkError("Element 3 is rougher than it is wide.", 3)]

    def failing_once(*args, **options):
        if failures:
            raise failures.pop()
        return solve(*args, **options)

    monkeypatch.setattr(operation, "solve", failing_once)
    run = Run(layouts.separated(), "simulate")
    assert len(run.named_by("no-convergence/impossible")) == len(run.result.simulated) == 1


def test_open_valves_leave_boilers_side_by_side_unthrottled():
    net = layouts.two_boilers(own_pumps=False)
    net.set("boiler 1", RatedPressureLoss=100, RatedFlow=0.1)
    net.set("boiler 2", RatedPressureLoss=1600, RatedFlow=0.1)
    for valves, ratio in (("design", 1), ("open", math.sqrt(1600 / 100))):
        run = Run(net, "simulate", valves=valves)
        assert run.simulated("boiler 1")["Flow"] / run.simulated("boiler 2")["Flow"] == pytest.approx(ratio, rel=0.03)


@pytest.mark.parametrize(("output", "is_weak"), [(2 * LOAD, True), (3 * LOAD, False)])
def test_a_boiler_is_set_against_its_radiators_and_not_its_tank(output, is_weak):
    net = layouts.tank_charging()
    net.set("boiler", HeatLoad=output)
    assert Run(net).named_by("weak-generator") == ({"boiler"} if is_weak else set())


def test_a_load_that_was_meant_in_kilowatts_is_doubted():
    net = layouts.two_pipe()
    net.set("a1", HeatLoad=1.5)
    net.set("a2", HeatLoad="1,5 kW")
    assert Run(net).named_by("implausible-input") == {"a1"}


@pytest.mark.parametrize(
    ("top", "watts", "found"),
    [(2, 5, set()), (2, 60, {"oversized-pump/power"}), (5, 5, {"pump-off-curve/middle_third"})],
)
def test_a_named_pump_is_judged_by_its_power_and_its_curve(tmp_path, top, watts, found):
    net = layouts.two_pipe()
    duty = Run(net).systems[0].pump
    flow, pressure = duty.flow * 3600, duty.pressure / 100 * 1.01
    catalogue = tmp_path / "pumps.toml"
    catalogue.write_text(
        f'[pumps.own]\nuse = "heating"\nflow_m3_h = [0, {flow}, {top * flow}]\n'
        f'pressure_hpa = [{1.2 * pressure}, {pressure}, 0]\npower_w = [{watts}, {watts}, {watts}]\nsource = "made up"\n'
    )
    net.set("pump", Product="own")
    run = Run(net, settings={"catalogues": [str(catalogue)]})
    assert run.codes & {"oversized-pump/power", "pump-off-curve/middle_third"} == found
