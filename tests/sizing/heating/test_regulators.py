"""Valves by their kind and by the product in their name."""

import pytest

from fixtures_ifc import heating_layouts as layouts
from fixtures_ifc.heating_plants import plant_of, valve
from tests.heating_runs import Run


@pytest.mark.parametrize(
    ("name", "product"),
    [
        ("STAD 25", "stad_dn25"),
        ("IMI STAD DN15", "stad_dn15"),
        ("Thermostatventil Heimeier V-exact II", "heimeier_v_exact_ii"),
        ("Thermostatventil Danfoss RA-N 15", None),
        ("Oventrop Hydrocontrol VTR", None),
        ("Thermostatventil Kermi", None),
        ("Thermostatventil ohne Voreinstellung", None),
        ("Manual radiator valve", None),
        ("ASV-PV", None),
        ("AB-QM 15", None),
        ("Ball valve", None),
    ],
)
def test_a_named_valve_never_gets_the_preset_of_another(name, product):
    net = layouts.built_in()
    valve(net, "named", (4, 0.7, 1), name)
    found = Run(net)["named"]
    assert found.get("Product") == product and ("Preset" in found) == bool(product)


@pytest.mark.parametrize("given", [None, 100])
def test_a_regulator_holds_its_pressure_whatever_the_pump_gives(given):
    net = plant_of("regulated", "regulated")
    net.set("b regulator", **({"SetPressure": given} if given else {}))
    run = Run(net, "simulate", settings={"simulation": {"pump_pressure": 600, "buoyancy": False}})
    regulator = run["b regulator"]
    assert (regulator["SetPressure"], regulator["PressureLoss"]) == pytest.approx((100 * (given or 50), 10000))
    assert run.flow_ratios == pytest.approx([1] * 6, abs=0.03) and "valve-noise" not in run.codes


def test_a_set_pressure_that_is_too_low_is_said():
    net = plant_of("regulated")
    net.set("a1", RatedPressureLoss=100, RatedFlow=0.043)
    net.set("a regulator", SetPressure=50)
    assert Run(net).named_by("unmet-heating-input/set_pressure") == {"a regulator"}


def test_a_pressure_independent_valve_holds_its_flow():
    run = Run(plant_of("limited"), "simulate", valves="open", settings={"simulation": {"pump_pressure": 600}})
    found = run["a regulator"]
    assert found["SetFlow"] == pytest.approx(129 / 3.6e6, rel=0.005) and found["PressureLoss"] >= 15000
    assert run.simulated("a regulator")["Flow"] == pytest.approx(found["SetFlow"], rel=0.01)


@pytest.mark.parametrize(("branch", "least"), [("throttled", 0.5), ("injected", 0.5), ("mixed", 0.3)])
def test_a_control_valve_gets_a_step_with_enough_authority(branch, least):
    net = plant_of(branch, "radiators")
    run = Run(net)
    found = run["a control"]
    assert found["Kvs"] in (0.25, 0.4, 0.63, 1, 1.6) and least <= found["Authority"] <= 1 and "Preset" not in found
    net.set("a control", Kvs=found["Kvs"])
    again = Run(net)
    assert [system.pump.pressure for system in again.systems] == pytest.approx([s.pump.pressure for s in run.systems])
    assert "assumed-product/kvs" in run.codes - again.codes


def test_authority_is_the_open_valves_share_of_its_circuit():
    net = plant_of("throttled")
    net.set("a control", Kvs=1.6)
    run = Run(net)
    assert run["a control"]["Authority"] == pytest.approx(
        (0.129 / 1.6) ** 2 * 1e5 / run["pump"]["PumpPressure"], rel=0.01
    )
    assert run.named_by("low-authority") == {"a control"}


def test_an_injection_circuit_needs_a_pump_before_it():
    run = Run(plant_of("injected").plan())
    assert (
        run["a bypass"]["DesignFlow"] == pytest.approx(run["a pump"]["DesignFlow"]) and "missing-pump" not in run.codes
    )
    net = plant_of("injected")
    net.set("pump", Role="shutoff_valve")
    assert Run(net).named_by("missing-pump/heating") == {"boiler"}


def test_a_product_on_a_radiator_with_a_valve_of_its_own_is_said_to_be_unused():
    net = layouts.two_pipe()
    net.set("a1", Product="danfoss_ra_n")
    assert Run(net).named_by("unmet-heating-input/valve_beside") == {"a1"}


def test_a_throttling_valves_authority_counts_the_mains_and_the_generator():
    net = plant_of("throttled", "throttled", count=1)
    net.set("boiler", FixedPressureLoss=150)
    for key in ("a control", "b control"):
        net.set(key, Kvs=0.25)
    run = Run(net)
    assert run["b control"]["Authority"] == pytest.approx(
        (0.043 / 0.25) ** 2 * 1e5 / run["pump"]["PumpPressure"], rel=0.01
    )
    assert len(run.named_by("low-authority")) == 2


def test_a_control_valve_that_must_stay_partly_shut_is_named():
    net = plant_of("throttled", "limited")
    net.set("a control", Kvs=1.6)
    assert Run(net).named_by("missing-balancing-valve/control") == {"a control"}


def test_a_high_set_pressure_makes_the_valves_noisy():
    net = plant_of("regulated", count=1)
    net.set("a regulator", SetPressure=400)
    assert Run(net).named_by("valve-noise") == {"a1 valve"}
