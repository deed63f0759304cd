"""Parts with a loss or a load of their own, static pressure, and insulation."""

import pytest
from pytest import approx

import ifcpipes
from fixtures_ifc import Layout, Manner, guid
from fixtures_ifc import circulations as models
from tests.sizing.potable.small import HPA, LITRE, codes, comb, finding, house, ring, run


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [
        ("Systemtrenner BA", 700, 1000),
        ("RPZ DN 25", 700, 1000),
        ("Disconnecteur type CA", 550, 1030),
        ("Rückflussverhinderer EA", 50, 150),
        ("Backflow preventer", 700, 1000),
    ],
)
def test_a_backflow_preventer_loses_by_its_type(name, least, most):
    net = comb("shower")
    net.inline("device", "unknown_valve", (1, 0, 0), name=name)
    assert least <= run(net).elements[guid("device")]["PressureLoss"] / HPA <= most


def with_fixtures(*fixtures):
    return comb(*(("unknown_fixture", {"name": name}) if " " in name else name for name in fixtures), od=28)


def test_hose_reels_are_a_load_case_of_their_own():
    result = run(with_fixtures("Wandhydrant Typ S", "Wandhydrant Typ S", "Fire hose reel", "wc", "washbasin"))
    flows = [result.elements[guid(f"main {n}/0")]["DesignFlow"] / LITRE for n in range(5)]
    assert flows == approx([0.8, 0.8, 0.4, 0.15, 0.07], abs=0.005)
    assert result.systems[0].sum_flow / LITRE == approx(0.20)
    assert [result.elements[guid(f"branch {n}/0")]["DN"] for n in range(4)] == [25, 25, 25, 10]
    assert result.elements[guid("fixture 0")]["MinFlowPressure"] == 2000 * HPA
    assert set(finding(result, "unexchanged-water").elements) == {guid(f"branch {n}/0") for n in range(3)}
    assert "fire-load/larger" in codes(result)


def test_a_flushing_station_moves_its_paths_water_and_stays_out_of_the_sum(tmp_path):
    net = with_fixtures("shower", "wc", "Hygienespülung KHS")
    net.set("fixture 2", DesignFlowCold=0.1, MinFlowPressure=500)
    result = run(net, keep_diameters=True)
    station = result.elements[guid("fixture 2")]
    # 7 m with a bore of 25.6 mm.
    assert (station["FlushVolume"] / LITRE, station["FlushTime"]) == approx((3.6, 36), rel=0.01)
    assert result.systems[0].sum_flow / LITRE == approx(0.28)
    assert not codes(result) & {"dead-leg", "assumed-fixture", "unexchanged-water"}
    result.write_report(tmp_path / "report.html")
    assert "Hygienespülung KHS" in (tmp_path / "report.html").read_text(encoding="utf-8").split("Flushing plan")[1]


def test_a_looped_wall_plate_loses_on_the_way_through():
    def required(**inputs):
        net = Layout()
        net.place("source", "source", (0, 0, 0), SupplyPressure=4000)
        net.run("in", "cold", (0, 0, 0), (3, 0, 0), od=15)
        net.place("basin", "washbasin", (3, 0, 0), (3, 0.1, 0), **inputs)
        net.run("on", "cold", (3, 0.1, 0), (0, 0.1, 0), od=15)
        net.place("shower", "shower", (0, 0.1, 0))
        return run(net, keep_diameters=True).systems[0].required_pressure

    # ζ = 4 at 0.15 l/s in 13 mm, which is 1.13 m/s.
    assert required() - required(Zeta=0) == approx(4 * 500 * 1.13**2, rel=0.01)


def test_of_a_pair_in_a_usage_unit_the_larger_counts_in_the_sum():
    unit = {"UsageUnit": "bath"}
    net = comb(("bath", unit), ("shower", unit | {"DesignFlowCold": 0.25}), ("wc", unit), ("bidet", unit))
    assert run(net).systems[0].sum_flow / LITRE == approx(0.25 + 0.13)


def tower(pressure, height):
    net = comb("washbasin", pressure=pressure)
    net.run("riser", "cold", (1, 0, 0), (1, 0, height))
    net.place("top", "shower", (1, 0, height))
    return net


def test_the_reducer_that_is_proposed_serves():
    net = tower(7000, 12)
    found = finding(run(net), "high-static-pressure/fit")
    assert found.severity == "warning" and found.values["pressure"] == approx(6900)
    for setting in (found.values["least"] + 200, found.values["most"]):
        cured = tower(7000, 12)
        cured.inline("reducer", "pressure_reducer", (0.5, 0, 0), OutletPressure=setting)
        assert not codes(run(cured)) & {"high-static-pressure", "low-flow-pressure"}


def test_a_tall_building_needs_zones_and_above_the_rating_it_is_an_error():
    found = finding(run(tower(8000, 60)), "high-static-pressure/zones")
    assert found.elements == (guid("fixture 0"),) and found.values["height"] == approx(30)
    assert finding(run(tower(12000, 3), command=ifcpipes.check), "high-static-pressure").severity == "error"


def station(**inputs):
    net = Layout()
    net.place("source", "source", (0, 0, 0), SupplyPressure=4000)
    net.run("in", "cold", (0, 0, 0), (3, 0, 0))
    net.place("station", "heat_exchanger", (3, 0, 0), (3.2, 0.2, 0), (3.2, -0.2, 0), name="Wohnungsstation", **inputs)
    net.run("hot", "hot", (3.2, 0.2, 0), (6, 0.2, 0))
    net.run("cold", "cold", (3.2, -0.2, 0), (6, -0.2, 0), od=28)
    net.run("to wc", "cold", (5, -0.2, 0), (5, -1, 0))
    net.place("wc", "wc", (5, -1, 0))
    net.place("shower", "shower", (6, 0.2, 0), (6, -0.2, 0))
    return net


@pytest.mark.parametrize(
    ("inputs", "cold", "hot"), [({}, 100, 500), ({"FixedPressureLoss": 300, "ColdPressureLoss": 40}, 40, 300)]
)
@pytest.mark.parametrize("manner", [Manner(), Manner(ports="none"), Manner(systems="none", directions="both")])
def test_a_station_has_a_loss_for_each_way(inputs, cold, hot, manner):
    (system,) = run(station(**inputs), manner=manner).systems
    assert {path.service: path.apparatus_loss / HPA for path in system.paths} == {"cold": cold, "hot": hot}
    assert sorted(path.service for path in system.paths) == ["cold", "cold", "hot"]


def test_thin_insulation_is_judged_by_its_heat_loss_and_branches_in_rooms_are_exempt():
    def thin(**inputs):
        net = models.risers(1)
        for key in ("riser 1", models.back("riser 1"), "stub of riser 1"):
            net.set(key, **inputs)
        return {each for f in run(net).findings if f.code == "thin-insulation" for each in f.elements}

    assert {guid("riser 1/0"), guid("return of riser 1/1")} <= thin(InsulationThickness=13)
    assert guid("stub of riser 1/0") not in thin(InsulationThickness=0)
    assert not thin(InsulationThickness=20) and not thin(InsulationThickness=13, InsulationConductivity=0.025)
    assert thin(InsulationThickness=20, InsulationConductivity=0.04)
    assert "thin-insulation" in codes(run(house(InsulationThickness=0, Location="basement")))


def test_each_assumed_value_changes_nothing_once_it_is_given():
    net = models.risers(2, regulated_by="thermostatic_valve")
    net.inline("filter", "filter", (1, -0.4, -0.6))
    net.inline("reducer", "pressure_reducer", (0.5, -0.4, -0.6))
    net.inline("flat meter", "meter", (8, 0, 3))
    before = run(net)
    assert "meter-in-circulation" in codes(before)
    for question in (question for question in before.questions if question.code.startswith("assumed-")):
        after = run(net, next(answer for answer in question.answers if answer.taken).settings)
        assert question.message not in [other.message for other in after.questions]
        for one, other in zip(before.systems, after.systems, strict=True):
            assert [row.size for row in one.sections] == [row.size for row in other.sections], question.message
            assert [v.kv_m3_h for v in one.valves] == approx([v.kv_m3_h for v in other.valves]), question.message
            assert one.required_pressure == approx(other.required_pressure), question.message


def test_at_rest_nothing_comes_off_the_mains_pressure():
    result = run(comb("shower", pressure=None), {"potable": {"mains_pressure": 5900}})
    assert finding(result, "high-static-pressure").values["pressure"] == approx(5800)


def test_a_flush_exchanges_the_long_side_of_a_ring():
    net = ring("tap", side=8, od=15, fittings={"Zeta": 0})
    net.set("fixture 0", Fixture="flushing_station")
    # Sides of 4 and 28 m with a bore of 13 mm; by Blasius the long one takes 1 / (1 + 7^(1/1.75)) of the flow.
    expected = 28 * 0.1327 * (1 + 7 ** (1 / 1.75)) + 2 * 0.3017 + 0.1327
    assert run(net, keep_diameters=True).elements[guid("fixture 0")]["FlushVolume"] / LITRE == approx(
        expected, rel=0.03
    )
