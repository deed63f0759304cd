"""Temperatures for each circuit, heat pumps, diverters and stations."""

import pytest

from fixtures_ifc import Measure
from fixtures_ifc import heating_layouts as layouts
from fixtures_ifc.heating_layouts import LOAD, SUPPLY
from fixtures_ifc.heating_plants import add_one_pipe_valves, buffered_heat_pump, plant_of
from tests.heating_runs import Run


def flow(watts, spread):
    return pytest.approx(watts / 1.163 / spread / 3.6e6, rel=0.003)


@pytest.mark.parametrize("spread", [10, "10 K", "18 °F", Measure("IfcThermodynamicTemperatureMeasure", 10)])
def test_a_generators_temperatures_go_before_the_settings(spread):
    net = layouts.two_pipe()
    net.set("boiler", SupplyTemperature=55, Spread=spread)
    run = Run(net, supply_temperature=80, spread=25)
    assert (run["a1"]["InletTemperature"], run["a1"]["DesignFlow"]) == (55, flow(LOAD, 10))
    assert "assumed-temperature" not in run.codes


def test_a_system_speaks_for_its_circuits_and_a_pump_goes_before_it():
    net = plant_of("radiators", "mixed")
    net.on_system(SUPPLY, SupplyTemperature=65, Spread=15)
    run = Run(net)
    assert [run[key]["InletTemperature"] for key in ("a1", "b1")] == [65, 50]
    assert (run["a1"]["DesignFlow"], run["b1"]["DesignFlow"]) == (flow(LOAD, 15), flow(LOAD, 10))
    assert run["b flow"]["DesignFlow"] == flow(3 * LOAD, 65 - 40)
    assert "unmet-heating-input" not in run.codes


@pytest.mark.parametrize(
    ("key", "inputs", "cause"),
    [
        ("a1", {"SupplyTemperature": 45}, "no_mixer"),
        ("a1", {"Spread": 60}, "spread"),
        ("b pump", {"SupplyTemperature": 80}, "too_hot"),
    ],
)
def test_what_cannot_be_had_is_said(key, inputs, cause):
    net = plant_of("radiators", "mixed")
    net.set("boiler", SupplyTemperature=70)
    net.set(key, **inputs)
    assert Run(net).named_by(f"unmet-heating-input/{cause}") == {key}


def test_a_heat_exchangers_second_side_has_temperatures_of_its_own():
    net = layouts.separated("heat_exchanger")
    net.set("boiler", SupplyTemperature=80, Spread=30)
    net.set("a pump", SupplyTemperature=55, Spread=10)
    run = Run(net)
    assert (run["pump"]["DesignFlow"], run["a pump"]["DesignFlow"]) == (flow(3 * LOAD, 30), flow(3 * LOAD, 10))
    assert run["a1"]["InletTemperature"] == 55


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ({}, flow(12e3, 5)),
        ({"Spread": 7}, flow(12e3, 7)),
        ({"HeatLoad": 16e3}, flow(16e3, 5)),
        ({"MinFlow": 2500}, pytest.approx(2500 / 3.6e6)),
    ],
)
def test_a_heat_pump_charges_at_its_own_flow(inputs, expected):
    net = buffered_heat_pump()
    net.set("boiler", **inputs)
    run = Run(net)
    assert (run["pump"]["DesignFlow"], run["a pump"]["DesignFlow"]) == (expected, flow(12e3, 10))
    assert "supply_temperature" not in run.result.to_dict()["settings"]["heating"]


def test_a_heat_pump_is_held_against_its_limits():
    net = plant_of("radiators", generator="heat_pump")
    net.set("boiler", MinFlow=700)
    run = Run(net, supply_temperature=70)
    assert run.named_by("low-generator-flow/message") == run.named_by("hot-heat-pump") == {"boiler"}


def test_a_three_way_valve_before_a_cylinder_is_taken_for_a_diverter():
    net = plant_of("diverted")
    rules = [{"select": net.plan().guid("a diverter"), "Kind": "control_valve"}]
    assert Run(net)["pump"]["DesignFlow"] == flow(3 * LOAD, 15)
    assert Run(net, settings={"element": rules})["boiler"]["HeatLoad"] == 6 * LOAD


def test_the_mains_of_flat_stations_take_a_simultaneity_at_each_node():
    net = plant_of("stations", count=8)
    for number in range(1, 9):
        net.set(f"a{number}", Spread=35000 / 1.163 / 1265)
    run = Run(net, "simulate")
    mains = [run[pipe.key]["DesignFlow"] * 3.6e6 for pipe in run.plan.runs["a flow"]]
    # Buderus's 1265 l/h while tapping and 130 l/h else, with 3 of 8, 2 of 4 and 1 of 1 stations tapping.
    assert [mains[0], mains[4], mains[7]] == pytest.approx([3 * 1265 + 5 * 130, 2790, 1265], rel=0.005)
    (tapping,) = (system for system in run.result.simulated if system.state == "tapping")
    assert [end.flow * 3.6e6 for end in tapping.ends] == pytest.approx([1265] * 8, rel=0.03)
    assert not run.codes & {"missing-pump", "missing-balancing-valve"}


def test_a_weak_pump_starves_the_stations():
    run = Run(plant_of("stations"), "simulate", settings={"simulation": {"pump_pressure": 110}})
    (tapping,) = (system for system in run.result.simulated if system.state == "tapping")
    # A station that needs 400 hPa gets a quarter of it, and so half its flow.
    assert [end.flow / end.design_flow for end in tapping.ends] == pytest.approx([0.5] * 3, abs=0.03)


def test_a_main_through_four_port_valves_cools_step_by_step():
    net = layouts.Plant("One-pipe valves")
    net.boiler()
    add_one_pipe_valves(net, "a", (0, 0), 4)
    run = Run(net, "simulate")
    assert [run[f"a{number}"]["InletTemperature"] for number in (1, 2, 3, 4)] == pytest.approx([70, 65, 60, 55])
    assert run.flow_ratios == pytest.approx([1] * 4, abs=0.03) and "missing-balancing-valve" not in run.codes


@pytest.mark.parametrize(("inputs", "heating"), [({}, {"supply_temperature": 35}), ({"SupplyTemperature": 35}, {})])
def test_each_way_of_a_diverter_has_its_own_temperature(inputs, heating):
    net = layouts.floor_heating()
    net.pair("charging", (2, 0), (2, -1))
    net.inline("diverter", "three_way_valve", (2, 0, 1))
    net.device("cylinder", "storage_heater", (2, -1), HeatLoad=6000)
    net.set("boiler", **inputs)
    run = Run(net, "simulate", **heating)
    assert [(system.state, round(system.ends[0].temperature)) for system in run.result.simulated] == [
        ("heating", 35),
        ("charging", 55),
    ]
    assert run.flow_ratios == pytest.approx([1] * 4, abs=0.03) and "unmet-heating-input" not in run.codes


def test_a_cylinder_on_lukewarm_water_is_reported():
    assert Run(layouts.tank_charging(), supply_temperature=45).named_by("low-heat-output/cold_charging") == {"tank"}


def test_a_radiator_does_not_heat_up_a_floor_circuit():
    net = layouts.mixed_circuits()
    net.pair("towel", (3, 6), (3, 5))
    net.device("towel", "radiator", (3, 5), HeatLoad=300)
    run = Run(net)
    assert run["towel"]["InletTemperature"] == 40 and run.named_by("low-heat-output/on_floor_circuit") == {"towel"}
    assert "hot-floor" not in run.codes


def test_a_flat_whose_heating_is_not_drawn_is_asked_for():
    net = layouts.Plant("Stations alone")
    net.boiler()
    net.pair("main", (0, 0), (8, 0))
    for x in (2, 4, 6, 8):
        net.pair(f"s{x}", (x, 0), (x, 1))
        net.place(f"s{x}", "heat_exchanger", (x, 1, 1), (x, 1, 0), name="Flat station")
    run = Run(net, "simulate")
    assert len(run.named_by("assumed-load/flat")) == 4 and run.flow_ratios == pytest.approx([1] * 4, abs=0.03)
    heated = Run(net, settings={"element": [{"select": "IfcHeatExchanger", "RoomHeatLoad": 3000}]})
    assert heated["pump"]["DesignFlow"] - run["pump"]["DesignFlow"] == flow(2 * 3000, 20)
    assert not heated.codes & {"assumed-load/flat", "unused-input"}


def test_each_pumps_temperatures_carry_its_load():
    for system in Run(layouts.mixed_circuits(primary_pump=True)).systems:
        assert system.flow == flow(system.heat_load, system.supply_temperature - system.return_temperature)


def test_floors_on_a_radiators_water_are_reported_below_55_degrees_too():
    net = layouts.floor_heating()
    net.pair("towel", (2, 0), (2, -1))
    net.device("towel", "radiator", (2, -1), HeatLoad=300)
    assert len(Run(net, floor_supply_temperature=35).named_by("hot-floor/design")) == 3


def test_a_given_pump_is_held_to_each_state_and_not_to_both_at_once(tmp_path):
    net = plant_of("diverted", generator="heat_pump")
    net.set("a cylinder", HeatLoad=8000)
    net.set("a1", FixedPressureLoss=150)
    net.set("pump", Product="own")
    curve = tmp_path / "pumps.toml"
    curve.write_text("[pumps.own]\nflow_m3_h = [0, 0.4, 1.4, 2.5]\npressure_hpa = [270, 260, 120, 0]\n")
    run = Run(net, settings={"catalogues": [str(curve)]})
    assert run["pump"]["PumpPressure"] > 20000 and "weak-pump" not in run.codes
