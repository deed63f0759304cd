"""Each finding, on a model that has its cause and on one that has not."""

import pytest
from pytest import approx

from findings import SettingsError
from fixtures_ifc import circulations as models
from fixtures_ifc.circulations import HEATER, PUMP, Schematic, back, beside, valve
from tests.sizing.circulation.runs import L_H, Sized

OWN = """
[pumps.tiny]
flow_m3_h = [0, 0.1]
pressure_hpa = [30, 0]

[pumps.ample]
flow_m3_h = [0, 0.5]
pressure_hpa = [300, 0]
power_w = [5, 10]

[pumps.cut_short]
flow_m3_h = [0, 0.01]
pressure_hpa = [900, 800]

[valves.coarse]
dn = 10
presets = [1, 5]
kv_m3_h = [0.105, 1.5]
only_when_named = true

[thermostatic_valves.leaky]
set_temperature = 57
above_set_k = [-5, 0]
kv_m3_h = [1.5, 0.9]
"""


def changed(key, **inputs):
    net = models.risers()
    net.set(key, **inputs)
    return net


def with_inline(kind, at, net=None, **inputs):
    net = net or models.risers()
    net.inline("extra", kind, at, **inputs)
    return net


def test_a_sound_system_has_only_notes_on_what_was_assumed():
    run = Sized(models.risers())
    assert all(code.startswith("assumed-") for code in run.codes)
    assert {"assumed-insulation", "assumed-ambient", "assumed-product"} <= run.codes
    assert "assumed-pump/generic" in run.causes


def test_every_message_has_its_german():
    run = Sized(with_inline("pump", beside((8, 0, 8)), models.risers(regulated_by=None)), temperature=58, hot_drop=3)
    assert all(finding.text("de") != finding.message for finding in run.result.findings)


def test_a_fixed_drop_is_kept_and_judged():
    run = Sized(models.risers(), hot_drop=4)
    assert run.figure("hot_drop") == 4
    assert run.plan.guid(back("main 1")) in run.finding("low-temperature").elements
    assert run.plan.guid("main 1") not in run.finding("low-temperature").elements


def test_five_kelvin_hold_above_55_degrees_too():
    assert "low-temperature" in Sized(models.risers(), temperature=70, hot_drop=4).codes
    assert "low-temperature" not in Sized(models.risers(), temperature=70, hot_drop=4, max_drop=9).codes


def test_a_bare_return_is_mended_by_size_and_reported_by_check():
    net = changed(back("riser 2"), InsulationThickness=0)
    sized, checked = Sized(net), Sized(net, check=True)
    assert sized.figure("lowest_temperature") == approx(55, abs=0.06)
    assert "keeps 55.0 °C" in sized.finding("lowered-drop").message
    assert ("lowered-drop" in sized.codes, "low-temperature" in sized.codes) == (True, False)
    assert ("lowered-drop" in checked.codes, "low-temperature" in checked.codes) == (False, True)


@pytest.mark.parametrize(
    ("temperature", "severity", "is_cold"), [(58, "warning", False), (55, "warning", True), (45, "error", True)]
)
def test_a_heater_below_60_degrees(temperature, severity, is_cold):
    run = Sized(models.risers(), temperature=temperature)
    assert run.finding("low-heater-temperature").severity == severity
    assert ("low-temperature" in run.codes) == is_cold
    assert run.figure("lowest_temperature") >= (temperature - 5 if is_cold else 55)


def test_missing_valves_leave_their_kv_on_the_returns():
    run = Sized(models.risers(regulated_by=None))
    named = run.finding("missing-balancing-valve").elements
    for number, has_excess in ((1, True), (2, True), (3, False)):
        (pipe,) = set(named) & set(run.plan.guids(back(f"riser {number}")))
        assert ("Kv" in run.result.elements[pipe]) == has_excess
    assert run.throttled_losses(kvs=1) == approx([run.system.pump.pressure] * 3)


def test_two_thermostatic_valves_in_a_circuit():
    run = Sized(models.storeys(riser_valve="thermostatic_valve"))
    assert run.plan.guid(valve("riser 1")) in run.finding("thermostatic-valves-in-series").elements
    assert "thermostatic-valves-in-series" not in Sized(models.storeys()).codes


def test_a_thermostatic_valve_never_closes_fully():
    net = models.storeys()
    net.set(valve("floor 1.1"), Product="leaky")
    assert "valve-out-of-range/thermostatic" in Sized(net, catalogue=OWN).causes


def test_a_named_valve_below_its_range_lowers_the_drop():
    free, named = Sized(models.risers()), Sized(models.risers(), valve="coarse", catalogue=OWN)
    assert free[valve("riser 1")]["Kv"] < 0.105 <= named[valve("riser 1")]["Kv"] * 1.001
    assert named.figure("hot_drop") < free.figure("hot_drop")
    assert "lowered-drop/valve" in named.causes
    assert not named.codes & {"valve-out-of-range", "assumed-product"}


def test_a_valve_that_no_drop_brings_into_range_is_reported():
    run = Sized(changed(valve("riser 1"), Product="stad_dn50"))
    assert run.figure("hot_drop") == 2.5
    assert "stad_dn10 fits" in run.finding("valve-out-of-range").message


@pytest.mark.parametrize(
    ("named", "product", "kvs"), [({}, "stad_dn10", 1.36), ({"valve": "stad_dn15"}, "stad_dn15", 2.56)]
)
def test_the_worst_circuits_valve_stands_open_and_counts_in_the_pump_pressure(named, product, kvs):
    run = Sized(models.risers(), **named)
    assert [run[valve("riser 3")][key] for key in ("Product", "Kv", "Preset")] == [product, approx(kvs), 4]
    assert run.throttled_losses(kvs) == approx([run.system.pump.pressure] * 3)


def test_check_judges_presets_as_built():
    def causes(**inputs):
        return {c for c in Sized(changed(valve("riser 1"), **inputs), check=True).causes if "wrong-preset" in c}

    needed = Sized(changed(valve("riser 1"), Product="stad_dn10"), check=True)[valve("riser 1")]["Preset"]
    assert causes(Product="stad_dn10", Preset=needed) == set()
    assert causes(Product="stad_dn10", Preset="open") == {"wrong-preset/too_open"}
    assert causes(Product="stad_dn10", Preset=1) == {"wrong-preset/too_closed"}
    assert causes(Product="stad_dn10", Preset=9) == {"wrong-preset/unreadable"}
    assert causes(Preset=2) == {"wrong-preset/no_product"}


def test_a_kept_return_may_be_too_narrow_and_too_fast():
    net = changed(back("main 1"), InnerDiameter=5, LockDiameter=True)
    run = Sized(net)
    assert run[back("main 1")]["InnerDiameter"] == approx(0.005)
    for code in ("narrow-return", "high-velocity"):
        assert set(run.finding(code).elements) == set(run.plan.guids(back("main 1")))


def test_min_dn_holds_for_the_returns():
    assert Sized(models.risers(), min_dn=15)[back("riser 1")]["DN"] == 15


def test_a_missing_pump_still_gets_its_duty():
    run = Sized(models.risers(net=Schematic("No pump", pump=False)))
    assert run.system.pump.element is None
    assert run.system.pump.flow == approx(Sized(models.risers()).system.flow, rel=0.001)
    assert "missing-pump/circulation" in run.causes


def test_a_pump_in_a_branch_is_not_the_systems():
    run = Sized(with_inline("pump", beside((8, 0, 8)), models.risers(net=Schematic("No pump", pump=False))))
    assert "missing-pump/in_branch" in run.causes
    assert "PumpPressure" not in run["extra"]


def test_a_second_pump():
    run = Sized(with_inline("pump", beside((8, 0, 8))))
    assert run.finding("second-pump").elements == (run.plan.guid("extra"),)
    assert run["extra"]["Status"] == "not_sized"
    assert "PumpPressure" in run[PUMP]


def test_a_pump_in_each_riser():
    net = models.risers(2, net=Schematic("No common pump", pump=False))
    for number in (1, 2):
        net.inline(f"pump {number}", "pump", beside((8 * number, 0, 8)))
    run = Sized(net)
    assert "second-pump/none_common" in run.causes
    assert run.system.pump.element is None


def test_the_simplified_method_says_where_the_storey_gave_the_location():
    assert "assumed-ambient/location" in Sized(models.risers(1), method="w553-simplified").causes


def test_a_splitter_that_no_circulation_passes_drives_nothing():
    net = models.risers(1)
    net.run("branch", "hot", (4, 0, 0), (4, 0, 2))
    net.tap("branch", (4, 0, 2))
    net.run("ring", "hot", (4, 0, 1), (6, 0, 1), (6, -2, 1), (4, -2, 1), (4, 0, 1), od=15)
    net.tap("ring", (6, -2, 1))
    net.inline("splitter", "cross", (4, 0, 1), name="Flow splitter", Kvs=1)
    run = Sized(net)
    assert "CirculationFlow" not in run["ring"]
    assert run["tap of ring"]["UncirculatedVolume"] > run["tap of riser 1"]["UncirculatedVolume"]


def test_a_radiator_in_the_circulation():
    run = Sized(with_inline("radiator", beside((8, 0, 8))))
    assert run.finding("radiator-in-circulation").elements == (run.plan.guid("extra"),)


def test_a_named_pump_gives_its_operating_point():
    run = Sized(changed(PUMP, Product="ample"), catalogue=OWN)
    duty, point = run.system.pump, run.system.pump.choice
    assert point.pressure == approx(duty.pressure * (point.flow / duty.flow) ** 2)
    assert point.pressure == approx(300e2 * (1 - point.flow * L_H / 500))
    assert run[PUMP]["ElectricPower"] == approx(5 + 5 * point.flow * L_H / 500)
    assert not run.codes & {"weak-pump", "assumed-pump", "pump-off-curve"}


def test_a_named_pump_may_be_too_weak_or_off_its_curve():
    weak = Sized(models.risers(), check=True, pump="tiny", catalogue=OWN)
    assert "ample would serve" in weak.finding("weak-pump").message
    assert "pump-off-curve" in Sized(changed(PUMP, Product="cut_short"), catalogue=OWN).codes


def test_no_pump_may_fit():
    run = Sized(models.risers(net=Schematic("Blocked", check_valve=3000)))
    assert "assumed-pump/none_fits" in run.causes
    assert "Product" not in run[PUMP]


def test_a_heaters_own_loss_is_left_out_and_said_so():
    run = Sized(changed(HEATER, FixedPressureLoss=300), keep=True)
    assert run.system.pump.pressure == approx(Sized(models.risers(), keep=True).system.pump.pressure)
    assert "heater-loss-left-out" in run.codes


def lined_storeys():
    net = models.storeys()
    net.set("riser 1.1", Inliner=True)
    return net


def in_hot_air():
    net = models.risers()
    net.storey("Boiler room", -1, AmbientTemperature=45)
    return net


@pytest.mark.parametrize(
    ("cause", "net", "settings"),
    [
        ("pressure_zone", with_inline("pressure_reducer", (12, 0, 0), OutletPressure=3000), {}),
        ("inliner", lined_storeys(), {}),
        ("no_heat_loss", in_hot_air(), {"temperature": 45}),
        ("rings", models.flow_splitter(), {"method": "w553-short"}),
    ],
)
def test_a_layout_that_is_not_covered_gets_no_numbers(cause, net, settings):
    run = Sized(net, **settings)
    assert f"circulation-not-covered/{cause}" in run.causes
    assert not run.systems
    assert run[PUMP]["Status"] == "not_sized"
    assert not any("CirculationFlow" in row or "Kv" in row for row in run.result.elements.values())


def test_a_mixer_in_one_branch_of_the_circulation_gets_no_numbers():
    net = models.risers()
    net.run("cold leg", "cold", (0.8, -0.4, -0.6), (0.8, -1, -0.6), (11, -1, -0.6), (11, -1, 0), (11, 0, 0))
    net.inline("mixer", "mixer", (11, 0, 0))
    run = Sized(net)
    assert not run.systems
    assert "circulation-not-covered/mixer" in run.causes
    assert run[PUMP]["Status"] == "not_sized"


@pytest.mark.parametrize(
    ("settings", "named"),
    [({"mixing": 0.5, "method": "w553-simplified"}, "mixing"), ({"mixing": 2}, "at most 1"), ({"valve": "x"}, "valve")],
)
def test_bad_settings_are_named(settings, named):
    with pytest.raises(SettingsError, match=named):
        Sized(models.risers(1), **settings)
