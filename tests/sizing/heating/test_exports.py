import ifcopenshell
import pytest

import ifcpipes

FLOOR_LOAD = {"element": [{"select": "IfcPipeSegment, Name=/.*PVC.*/", "HeatLoad": 150}]}


@pytest.mark.parametrize(
    ("name", "settings", "consumers", "pumps"),
    [
        ("eneff_radiator_2x3", {}, 1, 1),
        ("eneff_dhw", {}, 1, 1),
        ("eneff_floorheating", FLOOR_LOAD, 1, 1),
        ("carf_heating", {}, 7, 3),
        ("dds_heating", {}, 18, 1),
    ],
)
def test_exports_are_sized_and_balanced(shared_model, name, settings, consumers, pumps):
    result = ifcpipes.simulate(shared_model(name), settings)
    systems = [system for system in result.systems if system.kind == "heating"]
    assert result.passes()
    assert len(systems) == pumps
    assert sum(not valve.kvs_m3_h for system in systems for valve in system.valves) == consumers
    ratios = [end.flow / end.design_flow for system in result.simulated for end in system.ends]
    assert ratios == pytest.approx([1] * consumers, abs=0.03)


def test_heating_and_drinking_water_in_one_run(shared_model):
    assert {system.kind for system in ifcpipes.size(shared_model("eneff_dhw")).systems} == {"potable", "heating"}


def test_a_floor_loop_with_no_load_asks_for_one(shared_model):
    result = ifcpipes.size(shared_model("eneff_floorheating"))
    assert "missing-heat-load" in {finding.code for finding in result.findings} and not result.systems


def test_a_loose_heap_of_parts_is_sized_where_joined_and_explained_elsewhere(shared_model):
    result = ifcpipes.size(shared_model("qa_radiators"))
    assert [system.heat_load for system in result.systems if system.kind == "heating"] == [5000]  # the heat pump's
    assert all(found.get("Findings") for found in result.elements.values() if found["Status"] == "not_sized")


def test_spare_ports_do_not_turn_bends_into_tees(shared_model):
    model = ifcopenshell.open(shared_model("dds_heating"))
    stated = ifcpipes.size(model).systems[0].pump.pressure
    for relation in model.by_type("IfcRelConnectsPorts"):
        model.remove(relation)
    assert ifcpipes.size(model).systems[0].pump.pressure == pytest.approx(stated, rel=0.005)
