import pytest

import ifcpipes
from fixtures_ifc import Layout, guid
from tests.sizing.potable.small import HPA, LITRE, codes, comb, finding, house, run


def of(result, key):
    return result.elements.get(guid(key)) or result.elements[guid(f"{key}/0")]


def with_device(kind, *, height=1.0, pressure=4000, **inputs):
    net = comb("shower", height=height, pressure=pressure)
    net.inline("device", kind, (1, 0, 0), **inputs)
    return net


def test_the_supply_pressure_is_assumed_only_if_nobody_gives_it():
    net = comb("shower", pressure=None)
    assert "assumed-supply-pressure" in codes(run(net))
    given = run(net, {"potable": {"supply_pressure": 2800}})
    assert "assumed-supply-pressure" not in codes(given)
    assert given.systems[0].supply_pressure == 2800 * HPA
    stated = run(comb("shower"), {"potable": {"supply_pressure": 2800}})
    assert stated.systems[0].supply_pressure == 4000 * HPA
    assert "overridden-setting" in codes(stated) - codes(given)


def test_service_pipe_and_meter_come_off_the_mains_pressure():
    result = run(comb("shower", pressure=None), {"potable": {"mains_pressure": 4000}})
    assert result.systems[0].supply_pressure == 3150 * HPA


def test_the_required_pressure_is_just_enough():
    required = run(comb("shower", "wc", height=9), keep_diameters=True).systems[0].required_pressure / HPA
    for supply, is_short in ((required + 0.1, False), (required - 0.1, True)):
        result = run(comb("shower", "wc", height=9, pressure=supply), keep_diameters=True)
        assert ("low-flow-pressure" in codes(result)) is is_short


def test_a_starved_path_is_sized_for_5_hpa_a_metre_and_gets_a_booster_duty():
    result = run(comb("wc", "shower", height=15, pressure=2200))
    short = finding(result, "low-flow-pressure")
    assert short.elements == (guid("fixture 1"),)
    assert of(result, "branch 1")["PressureGradient"] <= 5 * HPA
    assert of(result, "branch 1")["DN"] == 20  # By `fluids`, 0.15 l/s lose 5.6 hPa/m in 16 mm.
    assert of(result, "fixture 0")["FlowPressureCold"] >= 500 * HPA
    figures = {figure.key: figure.value for figure in result.systems[0].figures}
    assert figures["booster_pressure"] == pytest.approx(1000 - of(result, "fixture 1")["FlowPressureCold"] / HPA)


def test_little_to_spend_is_a_warning():
    assert "low-gradient" in codes(run(comb("shower", pressure=1120)))
    assert "low-gradient" not in codes(run(comb("shower", pressure=1140)))


@pytest.mark.parametrize(
    ("kind", "inputs", "loss", "is_assumed"),
    [
        ("filter", {"RatedPressureLoss": 200, "RatedFlow": 1.08}, 50, False),
        ("filter", {"RatedFlow": 1.08}, 50, False),
        ("filter", {}, 200, True),
        ("softener", {"FixedPressureLoss": 333}, 333, False),
        ("softener", {"RatedPressureLoss": 300}, 300, True),
        ("shutoff_valve", {"Kvs": 5.4}, 10, False),
        ("balancing_valve", {"Product": "stad_dn15"}, 1000 * (0.54 / 2.56) ** 2, False),
        ("check_valve", {}, 60, True),
    ],
)
def test_what_a_device_loses_at_0_15_litres_a_second(kind, inputs, loss, is_assumed):
    result = run(with_device(kind, **inputs))
    assert result.systems[0].paths[0].apparatus_loss / HPA == pytest.approx(loss)
    assert ("assumed-loss" in codes(result)) is is_assumed


def test_the_house_meter_costs_nothing_and_a_flat_meter_does():
    net = comb("wc", "shower")
    net.inline("house", "meter", (1, 0, 0))
    net.inline("flat", "meter", (3, 0, 0))
    inlet = {"select": guid("source"), "Role": "ignore"}
    at_q3 = 630 * (0.15 * 3.6 / 2.5) ** 2
    paths = run(net, {"element": [inlet]}).systems[0].paths
    assert sorted(path.apparatus_loss / HPA for path in paths) == pytest.approx([0, at_q3])
    # Behind a source that is a meter, neither is the house's.
    assert min(path.apparatus_loss for path in run(net).systems[0].paths) > 0


def test_an_unknown_product_is_reported():
    assert "stad_dn15" in finding(run(with_device("balancing_valve", Product="stad dn15x")), "unknown-product").message
    assert "unknown-product" not in codes(run(with_device("balancing_valve", Product="stad_dn15")))


@pytest.mark.parametrize(
    ("kind", "loss"),
    [
        ("instantaneous_hydraulic", 1000),
        ("instantaneous_electronic", 800),
        ("instantaneous_gas", 800),
        ("small_storage", 200),
    ],
)
def test_group_water_heaters(kind, loss):
    net = house()
    net.set("heater", Kind=kind)
    losses = {path.service: path.apparatus_loss / HPA for path in run(net).systems[0].paths}
    assert losses == {"cold": 0, "hot": loss}


def test_a_booster_starts_the_calculation_anew():
    result = run(with_device("booster", height=30, pressure=2000, OutletPressure=5000))
    path = result.systems[0].paths[0]
    assert result.passes()
    assert path.flow_pressure == pytest.approx((5000 - 3000) * HPA - path.pipe_loss)
    assert 3000 * HPA < of(result, "device")["PumpPressure"] < 3200 * HPA
    assert result.systems[0].required_pressure < 200 * HPA
    assert "assumed-outlet-pressure" not in codes(result)


def test_a_plain_pump_in_a_cold_pipe_is_a_booster():
    result = run(with_device("pump", height=30, pressure=2000, Role="pump", OutletPressure=5000))
    assert result.systems[0].paths[0].start_pressure == pytest.approx(5000 * HPA)
    assert 3000 * HPA < of(result, "device")["PumpPressure"] < 3200 * HPA
    assert "assumed-role" in codes(result)


def test_a_booster_without_a_setting_gets_the_one_it_needs():
    result = run(with_device("booster", height=30, pressure=2000))
    assert result.passes()
    assert 4000 < finding(result, "assumed-outlet-pressure").values["pressure"] < 4600


def test_a_reducer_starts_anew_unless_it_stands_open():
    active = run(with_device("pressure_reducer", pressure=8000, OutletPressure=3000)).systems[0].paths[0]
    assert active.start_pressure == pytest.approx(3000 * HPA)
    idle = run(with_device("pressure_reducer", pressure=2500, OutletPressure=3000, FixedPressureLoss=400))
    path = idle.systems[0].paths[0]
    assert (path.start_pressure, path.apparatus_loss) == pytest.approx((2500 * HPA, 400 * HPA))


def test_a_reducer_set_too_low_is_named_as_the_cause():
    result = run(with_device("pressure_reducer", height=15, pressure=8000, OutletPressure=2000))
    assert "OutletPressure" in finding(result, "low-flow-pressure/zone").message
    assert "assumed-outlet-pressure/reducer" in codes(run(with_device("pressure_reducer")))


def test_an_open_tank_gives_only_its_height():
    net = Layout()
    net.place("tank", "tank", (0, 0, 12))
    net.run("down", "cold", (0, 0, 12), (0, 0, 0), (2, 0, 0))
    net.place("wc", "wc", (2, 0, 0))
    result = run(net, {"element": [{"select": guid("tank"), "Role": "tank"}]})
    path = result.systems[0].paths[0]
    assert path.flow_pressure == pytest.approx(1200 * HPA - path.pipe_loss)
    assert "assumed-source/tank" in codes(result)
    settings = {"element": [{"select": guid("tank"), "Role": "tank"}], "potable": {"supply_pressure": 2000}}
    assert "assumed-supply-pressure/tank" in codes(run(net, settings)) - codes(result)


def test_a_central_mixer_draws_on_both_sides_and_restarts_the_3_litre_count():
    net = Layout()
    net.place("source", "source", (0, 0, 0), SupplyPressure=4000)
    net.run("inlet", "cold", (0, 0, 0), (2, 0, 0))
    net.run("cold leg", "cold", (2, 0, 0), (32, 0, 0), (32, 0, 1), (32, 2, 1), od=15)
    net.run("feed", "cold", (2, 0, 0), (2, 1, 0))
    net.place("heater", "storage_heater", (2, 1, 0), (2, 2, 1))
    net.run("hot leg", "hot", (2, 2, 1), (32, 2, 1), od=15)
    net.run("mixed", "hot", (32, 2, 1), (36, 2, 1), od=15)
    net.inline("mixer", "mixer", (32, 2, 1))
    net.place("shower", "shower", (36, 2, 1))
    result = run(net, keep_diameters=True)
    for key in ("cold leg", "hot leg", "mixed"):
        assert of(result, key)["DesignFlow"] / LITRE == pytest.approx(0.15)
    assert of(result, "inlet")["SumFlow"] / LITRE == pytest.approx(0.15)
    assert of(result, "shower")["UncirculatedVolume"] / LITRE == pytest.approx(4 * 0.1327, rel=0.03)
    assert result.passes()


def test_a_locked_pipe_keeps_its_size_and_nothing_ahead_is_narrower():
    net = comb("wc", "washbasin", od=28)
    net.set("branch 1", LockDiameter=True)
    result = run(net)
    assert [of(result, key)["Status"] for key in ("branch 1", "main 0")] == ["kept", "sized"]
    assert [of(result, key)["DN"] for key in ("main 0", "main 1", "branch 1", "branch 0")] == [25, 25, 25, 10]


def test_a_tapped_pipe_has_one_size():
    net = Layout()
    net.place("source", "source", (0, 0, 0), SupplyPressure=4000)
    net.run("main", "cold", (0, 0, 0), (6, 0, 0))
    net.run("branch", "cold", (2, 0, 0), (2, 0, 1))
    net.bare((2, 0, 0))
    net.place("valve", "wc_flush_valve", (2, 0, 1))
    net.place("basin", "washbasin", (6, 0, 0))
    result = run(net)
    assert {row.dn for row in result.systems[0].sections} == {25}
    assert of(result, "main")["Length"] == pytest.approx(6)


def test_check_names_pipes_that_are_too_narrow_or_too_wide():
    # 1 l/s in a bore of 16 mm is 4.97 m/s, which the method allows.
    assert "high-velocity" not in codes(run(comb("wc_flush_valve", od=18), command=ifcpipes.check))
    assert "high-velocity" in codes(run(comb("wc_flush_valve", od=15), command=ifcpipes.check))
    narrow = run(comb("wc_flush_valve", od=18), {"potable": {"max_velocity": 2}}, command=ifcpipes.check)
    assert {"high-velocity", "undersized"} <= codes(narrow)
    assert "oversized" not in codes(narrow)
    wide = run(comb("washbasin", od=28), command=ifcpipes.check)
    assert "oversized" in codes(wide)
    assert not codes(wide) & {"high-velocity", "undersized"}
    assert run(comb("washbasin", od=15), command=ifcpipes.check).passes("warning")


def test_a_break_tank_starts_its_zone_from_nothing():
    net = Layout()
    net.place("source", "source", (0, 0, 0), SupplyPressure=4000)
    net.run("fill", "cold", (0, 0, 0), (2, 0, 0), (2, 0, 21))
    net.place("tank", "tank", (2, 0, 21), (2, 1, 20))
    net.run("down", "cold", (2, 1, 20), (2, 1, 5), (4, 1, 5))
    net.place("wc", "wc", (4, 1, 5))
    result = run(net, {"element": [{"select": guid("tank"), "Role": "tank"}]})
    path = result.systems[0].paths[0]
    assert (path.start_pressure, path.height_loss) == pytest.approx((0, -1500 * HPA))
    assert "assumed-outlet-pressure/tank" in codes(result)
    assert result.systems[0].required_pressure > 2100 * HPA


def test_a_fixture_with_its_own_flow_and_no_pressure_gets_a_note():
    assert "assumed-fixture/pressure" in codes(run(comb(("unknown_fixture", {"DesignFlowCold": 0.2}))))
