"""The shared heating cases, with no settings, against the values worked out for them by hand."""

from functools import cache

import ifcopenshell
import pytest

import ifcpipes
from tests.conftest import SHARED_MODELS

L_H = 1 / 3.6e6
CASES = [
    "heat_pump_flow",
    "diverter_valve",
    "floor_loops_widened",
    "floor_flow_return_swapped",
    "dp_regulator",
    "flat_stations",
    "flat_stations_7port",
    "fresh_water_station",
    "injection_circuit",
    "one_pipe",
    "ring_main",
]


class Case:
    def __init__(self, name):
        path = SHARED_MODELS.parent / "cases" / "plant" / f"{name}.ifc"
        if not path.exists():
            pytest.skip(f"the shared case {name} is absent")
        self.result = ifcpipes.simulate(path)
        self.ids = {element.Name: element.GlobalId for element in ifcopenshell.open(path).by_type("IfcElement")}
        self.codes = {f"{found.code}/{found.cause}" for found in self.result.findings}

    def __getitem__(self, name):
        return self.result.elements[self.ids[name]]

    def flow(self, name):
        return self[name]["DesignFlow"] / L_H


case = cache(Case)


@pytest.mark.parametrize("name", CASES)
def test_each_consumer_gets_its_flow_in_each_state(name):
    result = case(name).result
    ratios = [end.flow / end.design_flow for system in result.simulated for end in system.ends if end.heat_output]
    assert result.passes() and ratios and ratios == pytest.approx([1] * len(ratios), abs=0.03)


def test_a_heat_pump_charges_its_buffer_at_5_k():
    found = case("heat_pump_flow")
    assert found.flow("Pumpe WP") == pytest.approx(2064, rel=0.002)
    assert found["Pufferspeicher"]["InletTemperature"] <= 55 and "oversized-pump/primary" not in found.codes


def test_a_diverters_ways_do_not_add():
    found = case("diverter_valve")
    assert found["Luft-Wasser-Waermepumpe"]["HeatLoad"] == 8000
    assert [found.flow(name) for name in ("WPV", "WPR", "SpV")] == pytest.approx([1376] * 3, rel=0.002)
    assert [system.state for system in found.result.simulated] == ["heating", "charging"]


@pytest.mark.parametrize("name", ["floor_loops_widened", "floor_flow_return_swapped"])
def test_floor_loops_stay_as_laid(name):
    found = case(name)
    assert found["FBH 1"]["Size"] == "17 x 2" and found["V"]["Service"] == "heating_supply"
    assert found["Pumpe"]["PumpPressure"] == pytest.approx(12100, rel=0.01)
    assert found["Regulierventil FBH 1"]["Preset"] == 1.7 and "Product" not in found["Regulierventil FBH 1"]


def test_regulators_get_a_set_pressure():
    for number in (1, 2, 3):
        regulator = case("dp_regulator")[f"Differenzdruckregler {number}"]
        assert (
            regulator["SetPressure"] == 5000 and regulator["PressureLoss"] >= 10000 - 1e-6 and "Preset" not in regulator
        )


def test_flat_stations_tap_with_a_simultaneity():
    found = case("flat_stations")
    assert 669 <= found.flow("Wohnungsstation 1") <= 1265 and 1056 <= found.flow("Netzpumpe") <= 2790


def test_a_fresh_water_station_has_a_loss_for_each_side():
    found = case("fresh_water_station")
    assert 2240 <= found.flow("Primaerpumpe FriWa") <= 2800 and found["Primaerpumpe FriWa"]["PumpPressure"] < 50000


def test_an_injection_circuit_has_its_bypass_and_its_kvs():
    found = case("injection_circuit")
    valve = found["Durchgangsregelventil RLT"]
    assert found.flow("BY") == pytest.approx(861, rel=0.002)
    assert valve["Kvs"] == 4 and valve["Authority"] >= 0.5 and "Preset" not in valve


def test_a_one_pipe_main_cools_step_by_step():
    found = case("one_pipe")
    radiators = [found[f"Heizkoerper {number}"] for number in (1, 2, 3, 4)]
    assert found.flow("Pumpe") == pytest.approx(206, rel=0.005)
    assert [radiator["InletTemperature"] for radiator in radiators] == pytest.approx([70, 65, 60, 55])
    assert found.flow("Heizkoerper 4") == pytest.approx(62, rel=0.005)
    assert radiators[0]["OutletTemperature"] == pytest.approx(70 - 16.7, abs=0.05)


def test_a_ring_main_shares_by_equal_loss():
    found = case("ring_main")
    assert found.flow("VRing.0") + found.flow("VRing.3") == pytest.approx(387, rel=0.002)
    assert found.flow("VRing.0") == pytest.approx(387 / 2, rel=0.05)
