import pytest

from fixtures_ifc import Layout, guid
from tests.sizing.potable.small import LITRE, codes, comb, house, run


def inlet(result):
    return result.systems[0].flow / LITRE


def residential(total):
    return 1.48 * total**0.19 - 0.94


@pytest.mark.parametrize(
    ("building", "a", "b", "c"),
    [
        ("residential", 1.48, 0.19, 0.94),
        ("assisted_living", 1.48, 0.19, 0.94),
        ("care_home", 1.40, 0.14, 0.92),
        ("school", 0.91, 0.31, 0.38),
        ("office", 0.91, 0.31, 0.38),
        ("hospital_ward", 0.75, 0.44, 0.18),
        ("hotel", 0.70, 0.48, 0.13),
    ],
)
def test_each_building_has_its_curve(building, a, b, c):
    result = run(comb(*["shower"] * 8), {"building": {"type": building}})
    assert inlet(result) == pytest.approx(a * 1.2**b - c)
    assert "assumed-building-type" not in codes(result)


def test_a_small_sum_runs_at_once():
    result = run(comb("washbasin", "washbasin"))
    assert inlet(result) == pytest.approx(0.14)
    assert "assumed-building-type" in codes(result)


def test_the_peak_is_never_below_the_largest_fixture():
    assert residential(1.07) < 1.0
    assert inlet(run(comb("washbasin", "wc_flush_valve"))) == pytest.approx(1.0)


def test_a_continuous_draw_is_added_in_full():
    result = run(comb("shower", "bath", "wc", "garden_tap"))
    assert inlet(result) == pytest.approx(residential(0.43) + 0.30)
    assert result.systems[0].sum_flow / LITRE == pytest.approx(0.43)


def test_a_continuous_draw_limits_the_velocity_to_2():
    settings = {"potable": {"max_velocity": 5}}
    tap = {"DesignFlowCold": 0.3, "MinFlowPressure": 500}
    free, steady = (run(comb(("tap", tap | {"Continuous": flag}), pressure=9000), settings) for flag in (False, True))
    assert steady.systems[0].sections[0].velocity <= 2 < free.systems[0].sections[0].velocity


def test_a_valve_of_high_loss_limits_the_velocity_to_2_5():
    net = comb(("tap", {"DesignFlowCold": 0.3}), pressure=9000)
    net.inline("valve", "shutoff_valve", (1, 0, 0), Zeta=7)
    assert 2 < run(net, {"potable": {"max_velocity": 5}}).systems[0].sections[0].velocity <= 2.5


def test_the_peaks_of_different_uses_add():
    result = run(comb(*["shower"] * 3, *[("shower", {"BuildingType": "office"})] * 4))
    assert inlet(result) == pytest.approx(residential(0.45) + 0.91 * 0.6**0.31 - 0.38)


def test_a_given_simultaneity_replaces_the_curve():
    assert inlet(run(comb(*[("shower", {"Simultaneity": 0.8})] * 6))) == pytest.approx(0.72)
    assert inlet(run(comb(*["shower"] * 6), {"building": {"simultaneity": 1}})) == pytest.approx(0.9)


def in_unit(name, *kinds):
    return [(kind, {"UsageUnit": name}) for kind in kinds]


def test_only_the_two_largest_fixtures_of_a_unit_run():
    net = comb(*in_unit("bath", "washbasin", "bidet", "wc", "washing_machine", "shower"))
    assert inlet(run(net)) == pytest.approx(0.30)
    assert inlet(run(net, {"potable": {"usage_units": "off"}})) == pytest.approx(residential(0.57))


@pytest.mark.parametrize(
    ("kinds", "peak"),
    [
        (("bath", "shower", "wc", "washbasin"), residential(0.35)),
        (("washbasin", "washbasin"), 0.07),
        (("wc", "bidet"), 0.13),
        (("wc", "urinal", "washbasin"), 0.30),  # The urinal counts in place of the WC.
    ],
)
def test_some_fixtures_do_not_count_in_a_unit(kinds, peak):
    assert inlet(run(comb(*in_unit("room", *kinds)))) == pytest.approx(peak)


def test_a_section_that_feeds_only_the_shower_carries_it():
    result = run(comb(*in_unit("bath", "bath", "shower")))
    assert result.elements[guid("branch 1/0")]["DesignFlow"] / LITRE == pytest.approx(0.15)


def test_where_units_meet_the_smaller_of_sum_and_curve_holds():
    small = run(comb(*in_unit("a", *["washbasin"] * 4), *in_unit("b", *["washbasin"] * 4)))
    large = run(comb(*in_unit("a", "bath", "wc"), *in_unit("b", "bath", "wc")))
    assert inlet(small) == pytest.approx(0.14)
    assert inlet(large) == pytest.approx(residential(0.56))


def test_a_mixer_tap_counts_once_in_its_unit_with_both_sides():
    net = house()
    net.set("tap", UsageUnit="bath")
    assert inlet(run(net)) == pytest.approx(residential(0.30))


@pytest.mark.parametrize("contains", [True, False])
def test_units_come_from_spaces(contains):
    net = comb("wc", "washbasin", "shower", "washing_machine")
    net.space("bath", (1, -1, -0.5), (9, 1, 2.5), contains=contains)
    result = run(net, {"potable": {"usage_units": "spaces"}})
    assert inlet(result) == pytest.approx(0.30)
    assert "usage-unit" not in codes(result)
    assert inlet(run(net)) == pytest.approx(residential(0.50))


def test_units_that_do_not_apply_are_reported():
    assert "usage-unit/message" in codes(run(comb("wc"), {"potable": {"usage_units": "spaces"}}))
    result = run(comb(*in_unit("wc", "wc", "wc", "wc")), {"building": {"type": "school"}})
    assert "usage-unit/building" in codes(result)
    assert inlet(result) == pytest.approx(0.91 * 0.39**0.31 - 0.38)


def test_an_unknown_fixture_is_assumed():
    result = run(comb("unknown_fixture"))
    assert "assumed-fixture" in codes(result)
    assert inlet(result) == pytest.approx(0.15)
    assert "assumed-fixture" not in codes(run(comb(("unknown_fixture", {"Fixture": "bidet"}))))


def test_a_sum_beyond_the_curve_is_reported():
    net = Layout()
    net.place("source", "source", (0, 0, 0), SupplyPressure=4000)
    net.run("main", "cold", (0, 0, 0), (12, 0, 0))
    for number in range(12):
        net.run(f"branch {number}", "cold", (number + 1, 0, 0), (number + 1, 0, 1))
        net.place(f"tap {number}", "tap", (number + 1, 0, 1), DesignFlowCold=45)
    assert "method-out-of-range/sum" in codes(run(net))
    assert "method-out-of-range" not in codes(run(comb("wc")))


def test_the_building_type_may_stand_on_the_source():
    net = comb(*["shower"] * 4)
    net.set("source", BuildingType="hotel")
    assert inlet(run(net)) == pytest.approx(0.70 * 0.6**0.48 - 0.13)
