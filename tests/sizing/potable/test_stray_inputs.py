"""Inputs in places where they were not expected: each takes effect, or is reported."""

import ifcopenshell
import pytest

import ifcpipes
from fixtures_ifc import Manner, guid, to_bytes
from tests.sizing.potable.small import HPA, LITRE, codes, comb, finding, house, run

BATHROOMS = ("wc", "shower") * 3


def test_a_supply_pressure_away_from_the_source_is_reported():
    net = comb("shower")
    net.on_system("cold", SupplyPressure=4000)
    assert "misplaced-input" not in codes(run(net))
    net.inline("meter", "meter", (1, 0, 0), SupplyPressure=2000)
    assert finding(run(net), "misplaced-input/supply").elements == (guid("meter"),)


@pytest.mark.parametrize(("kind", "reduces"), [("shutoff_valve", True), ("filter", False)])
def test_an_outlet_pressure_makes_a_reducer_of_a_valve(kind, reduces):
    net = comb("shower", height=1.0)
    net.inline("device", kind, (1, 0, 0), OutletPressure=2000)
    result = run(net)
    assert (result.elements[guid("fixture 0")]["FlowPressureCold"] < 1900 * HPA) == reduces
    assert ("misplaced-input/outlet" in codes(result)) != reduces


def test_a_flow_for_the_side_that_a_fixture_lacks_is_reported():
    result = run(comb(("wc", {"DesignFlowHot": 0.2}), ("wc", {"DesignFlowHot": 0.2, "DesignFlowCold": 0.2})))
    assert finding(result, "misplaced-input/flow").elements == (guid("fixture 0"),)


def test_a_building_type_on_a_main_holds_for_all_behind_it():
    net = comb(*BATHROOMS)
    net.set("main 0", BuildingType="hotel")
    assert run(net).systems[0].flow == pytest.approx((0.70 * 0.84**0.48 - 0.13) * LITRE)


def in_rooms(rooms, **inputs):
    net = comb(*BATHROOMS)
    for number in range(rooms):
        net.space(f"room {number}", (1 + 12 / rooms * number, -1, 0), (1 + 12 / rooms * (number + 1), 1, 3), **inputs)
    return net


def test_rooms_that_share_a_units_name_stay_apart():
    result = run(in_rooms(3, UsageUnit="Bath"))
    assert result.systems[0].flow == pytest.approx((1.48 * 0.84**0.19 - 0.94) * LITRE)
    assert result.elements[guid("main 4/0")]["DesignFlow"] <= 0.28 * LITRE and "usage-unit" not in codes(result)


def test_a_space_of_several_bathrooms_is_no_unit():
    result = run(in_rooms(1), {"potable": {"usage_units": "spaces"}})
    assert result.systems[0].flow == pytest.approx((1.48 * 0.84**0.19 - 0.94) * LITRE)
    assert "usage-unit/several_rooms" in codes(result)


def test_a_named_unit_of_several_bathrooms_holds_with_a_warning():
    result = run(in_rooms(1, UsageUnit="Bath"))
    assert result.systems[0].flow == pytest.approx(0.30 * LITRE)
    assert "usage-unit/named_rooms" in codes(result)


def test_a_pipe_with_no_diameter_to_keep_gets_one():
    model = ifcopenshell.file.from_string(to_bytes(comb("shower").plan(), Manner()).decode())
    assert "assumed-diameter/missing" not in codes(ifcpipes.size(model, keep_diameters=True))
    pipe = model.by_guid(guid("main 0/0"))
    pipe.Representation = None
    for diameters in model.by_type("IfcPropertySingleValue"):
        diameters.NominalValue = None if "Diameter" in diameters.Name else diameters.NominalValue
    result = ifcpipes.size(model, keep_diameters=True)
    assert finding(result, "assumed-diameter/missing").elements == (pipe.GlobalId,)
    assert "DN" in result.elements[pipe.GlobalId]


def test_a_mixer_tap_has_one_building_type_on_both_sides():
    net = house()
    net.set("cold", BuildingType="hotel")
    assert {figure.value for figure in run(net).systems[0].figures if figure.key == "building_type"} == {"hotel"}


def test_a_rated_flow_alone_puts_the_default_loss_on_a_curve():
    net = comb("shower")
    net.inline("softener", "softener", (1, 0, 0), RatedFlow=2 * 0.15 * 3.6)
    assert run(net).elements[guid("softener")]["PressureLoss"] == pytest.approx(900 / 4 * HPA)
