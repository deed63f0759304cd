"""Loads from rooms and ratings, floor loops, sizes, and the house with a heat pump."""

import math
import re
from collections import defaultdict
from pathlib import Path

import pytest

import fixtures_ifc
import ifcpipes
from fixtures_ifc import heating_layouts as layouts
from fixtures_ifc import to_bytes
from fixtures_ifc.flats import DEMO_MANNER
from fixtures_ifc.heat_pump_house import heat_pump_house
from fixtures_ifc.heating_layouts import Plant
from tests.heating_runs import Run

HOUSE = Path(fixtures_ifc.__file__).with_name("heat_pump_house.ifc")


def room(*radiators, **inputs):
    """A room of 10 by 3 m with the radiators "r0", "r1" and so on, each with its own inputs."""
    net = Plant("One room")
    net.boiler()
    net.pair("main", (0, 0), (2 * len(radiators), 0))
    for number, own in enumerate(radiators):
        net.pair(f"r{number}", (2 * number + 2, 0), (2 * number + 2, 1))
        net.device(f"r{number}", "radiator", (2 * number + 2, 1), **own)
    net.space("room", (1, 0.5, 0), (11, 3.5, 2.5), **inputs)
    return net


def loads(run):
    return [run[part.key]["HeatLoad"] for part in run.plan.of_kind("radiator")]


def test_a_rooms_load_is_shared_by_the_ratings_or_else_equally():
    assert loads(Run(room({"RatedOutput": 1000}, {"RatedOutput": 3000}, RoomHeatLoad=2000))) == [500, 1500]
    assert loads(Run(room({"HeatLoad": 800}, {}, {}, RoomHeatLoad=2000))) == [800, 600, 600]


def test_a_rating_is_converted_to_the_design_temperatures():
    net = room({"RatedOutput": 1000}, {})
    net.set("r1", {"Pset_SpaceHeaterTypeCommon": {"OutputCapacity": 2000.0}})
    run = Run(net, supply_temperature=55, spread=10)
    assert loads(run) == pytest.approx([511, 1022], abs=1) and run.named_by("assumed-load/rated") == {"r1"}
    assert loads(Run(net, supply_temperature=55, spread=10, convert_outputs=False))[1] == 2000


def test_the_lowest_supply_names_the_radiator_that_holds_it_up():
    net = room({"RatedOutput": 1000, "HeatLoad": 511}, {"RatedOutput": 2000, "HeatLoad": 511})
    run = Run(net, supply_temperature=50, spread=10)
    assert run["r0"]["LowestSupplyTemperature"] == pytest.approx(55, abs=0.05)
    assert run.named_by("lowest-supply-temperature/message") == run.named_by("low-heat-output/too_small") == {"r0"}


def test_floor_loops_keep_their_size_unless_the_user_asks():
    net = layouts.floor_heating()
    net.set("loop 3/4", HeatLoad=4000)
    run = Run(net, max_loop_length=30, max_loop_loss=40)
    assert run["loop 3"]["Status"] == "kept" and "undersized" not in run.codes
    assert len(run.named_by("long-floor-loop/loss")) == 1 and run.named_by("long-floor-loop/message")
    assert sorted(valve.preset_label for valve in run.systems[0].valves) == ["1.4 l/min", "1.4 l/min", "5.7 l/min"]
    assert len(run.named_by("valve-out-of-range/flow_meter")) == 1
    net.set("loop 3", LockDiameter=False)
    assert Run(net)["loop 3"]["InnerDiameter"] > run["loop 3"]["InnerDiameter"]


def test_thin_insulation_in_a_basement_is_reported():
    net = layouts.two_pipe()
    net.set("a flow", InsulationThickness=6, Location="basement")
    assert "a flow/1" in Run(net).named_by("thin-insulation")


def test_flow_and_return_of_one_flow_have_one_size(shared_model):
    (system,) = ifcpipes.size(shared_model("dds_heating"), {"heating": {"convert_outputs": False}}).systems
    sizes = defaultdict(set)
    for circuit in system.circuits:
        for row in system.sections_of(circuit):
            sizes[circuit.consumer, round(row.flow, 12)].add(row.dn)
    assert {len(own) for own in sizes.values()} == {1}


def test_the_committed_house_is_the_builders():
    assert HOUSE.read_bytes() == to_bytes(heat_pump_house(), DEMO_MANNER), (
        f"run: python -m fixtures_ifc heat-pump-house {HOUSE}"
    )


def test_the_house_sizes_with_no_warning_and_has_its_record(tmp_path):
    result = ifcpipes.simulate(HOUSE)
    assert {found.severity for found in result.findings} == {"note"}
    ratios = [end.flow / end.design_flow for system in result.simulated for end in system.ends]
    assert ratios == pytest.approx([1] * 9, abs=0.03)
    result.write_report(tmp_path / "house.html")
    record = re.search(
        r'<section id="balancing".*?</section>', (tmp_path / "house.html").read_text("utf-8"), re.DOTALL
    )[0]
    # The living room's 950 W at 7 K are 117 l/h.
    assert all(text in record for text in ("1.9 l/min", "Living room", "Pre-pressure", "Floor pump", "no legal"))


def test_a_flow_meter_as_set_is_judged():
    net = layouts.floor_heating()
    for number, reading in ((1, "1,4"), (2, "3 l/min")):
        net.inline(f"meter {number}", "balancing_valve", (3 + 0.2 * number, 0.6, 1), Preset=reading)
    assert Run(net, "check").named_by("wrong-preset") == {"meter 2"}


def test_ratings_in_series_are_converted_at_each_radiators_own_temperatures():
    net = Plant("Rated, in series")
    net.boiler()
    spots = [(0, 0, 1), *((x + step, 0, 1) for x in (2, 4, 6) for step in (0, 1))]
    for number in range(3):
        net.run(f"to {number}", "heating_supply", *spots[2 * number : 2 * number + 2])
        net.place(f"r{number}", "radiator", *spots[2 * number + 1 : 2 * number + 3], RatedOutput=2000)
    net.run("back", "heating_return", spots[-1], (8, 0, 1), (8, 0, 0), (0, 0, 0))
    run = Run(net)
    for found in (run[f"r{number}"] for number in range(3)):
        inlet, outlet = found["InletTemperature"] - 20, found["OutletTemperature"] - 20
        assert found["HeatLoad"] == pytest.approx(2000 * ((inlet - outlet) / math.log(inlet / outlet) / 49.83) ** 1.3)


@pytest.mark.parametrize(("name", "inputs"), [("Pufferspeicher 1.000 l", {}), ("Buffer", {"WaterContent": 1000})])
def test_a_buffer_in_series_counts_for_the_vessel(name, inputs):
    net = layouts.two_pipe()
    net.inline("buffer", "buffer_tank", (2, 0, 0), name=name, **inputs)
    figures = {figure.key: figure.value for figure in Run(net).systems[0].figures}
    assert 1000 < figures["water_content"] < 1050


@pytest.mark.parametrize("name", ["Pufferspeicher 800/200 l", "Pufferspeicher 2 x 500 l"])
def test_a_name_with_two_numbers_gives_no_volume(name):
    net = layouts.two_pipe()
    net.inline("buffer", "buffer_tank", (2, 0, 0), name=name)
    assert Run(net).named_by("expansion-vessel/buffer") == {"buffer"}


@pytest.mark.parametrize("floor", [0.0, 0.1])
def test_a_loop_takes_the_load_of_the_room_that_holds_most_of_it(floor):
    net = Plant("Tails in the hall")
    net.boiler()
    rows = [(x, 6 + 0.3 * row, 0.05) for row in range(8) for x in ((1, 4) if row % 2 == 0 else (4, 1))]
    way = [(0, 0, 1), (1, 0, 1), (1, 0, 0.05), *rows, (0.5, 8.1, 0.05), (0.5, 0, 0.05), (0.5, 0, 0), (0, 0, 0)]
    net.run("loop", "heating_supply", *way, od=17)
    net.space("hall", (0, -1, floor), (5, 5.5, 2.5), RoomHeatLoad=300)
    net.space("room", (0, 5.6, floor), (5, 9, 2.5), RoomHeatLoad=1100)
    assert Run(net).systems[0].heat_load == 1100
