"""What counts once and what stays two, across elements and files; and why a model is refused."""

from dataclasses import replace

import pytest

import ifcpipes
from fixtures_ifc import Layout, Manner, guid, write
from fixtures_ifc.heating_layouts import Plant
from tests.ifc_adapter.handmade import keys, opened, read
from tests.ifc_adapter.test_manners import NO_TRIALS, PLANS
from tests.sizing.potable.small import codes, comb, run

HOUSE = PLANS["circulation"]


def fixtures(model):
    return sorted(element.fixture for element in model.elements if element.role == "fixture")


@pytest.mark.parametrize("ports", ["usual", "none"])
def test_an_architects_fixture_beside_the_engineers_stays_one_of_its_own(ports):
    row = Layout()
    for name, x in (("copy", 2.0), ("neighbour", 2.6)):
        row.place(name, "washbasin", (x, 0, 1.3))
    model = read(opened(comb("washbasin").plan(), ports=ports), opened(row.plan(), ports="none"))
    assert fixtures(model) == ["washbasin"] * 2
    assert {element.global_id for element in model.elements} >= {row.plan().guid("neighbour")}


def test_fixtures_at_one_place_with_pipes_of_their_own_stay_two():
    net = comb("shower")
    net.run("higher", "cold", (1, 0, 0), (1, 0, 1.6), (2, 0, 1.6), (2, 0, 1.8))
    net.place("second", "shower", (2, 0, 1.8))
    assert fixtures(read(opened(net.plan(), ports="none"))) == ["shower"] * 2


def test_copies_of_one_house_that_stand_apart_stay_two(tmp_path):
    near = write(HOUSE, tmp_path / "near.ifc", Manner(map_conversion=True))
    far = tmp_path / "far.ifc"
    far.write_text(near.read_text().replace(",500000.,", ",500040.,"))
    assert fixtures(read(near, far)) == ["shower", "shower", "washbasin", "washbasin"]
    assert fixtures(read(near, near)) == ["shower", "washbasin"]


def test_a_file_in_the_maps_own_coordinates_meets_one_with_a_conversion(tmp_path):
    pipework, rooms = HOUSE.split()
    files = [
        write(rooms, tmp_path / "rooms.ifc", Manner(offset=(500_000, 5_400_000, 412.3))),
        write(pipework, tmp_path / "pipes.ifc", Manner(map_conversion=True, rotation=20)),
    ]
    assert not codes(ifcpipes.size(files, NO_TRIALS)) & {"unconnected", "unaligned-file"}


def test_files_on_different_maps_are_reported(tmp_path):
    first, second = (
        write(plan, tmp_path / f"{at}.ifc", Manner(map_conversion=True)) for at, plan in enumerate(HOUSE.split())
    )
    second.write_text(second.read_text().replace("EPSG:25832", "EPSG:31467"))
    assert "unaligned-file/map" in keys(read(first, second))


def test_the_refusal_names_files_that_do_not_meet():
    pipework, rooms = HOUSE.split()
    with pytest.raises(ifcpipes.NoPipeworkError, match="origins probably differ"):
        ifcpipes.size([opened(pipework), opened(rooms, offset=(30, 0, 0))])


def test_the_refusal_names_missing_fixtures():
    with pytest.raises(ifcpipes.NoPipeworkError, match="No element is known as a fixture"):
        run(HOUSE.split()[0])


def test_the_refusal_names_the_gap_in_a_floor_loop():
    net = Plant("Floor")
    net.device("boiler", "heat_pump", (0, 0))
    net.pair("trunk", (0, 0), (3, 0))
    net.floor((3, 0), 1)
    plan = net.plan()
    missing = min(max(plan.runs.values(), key=len)[3:-3], key=lambda pipe: pipe.length)
    with pytest.raises(ifcpipes.NoPipeworkError, match=f"gap, of {missing.length * 1000:.0f} mm"):
        run(plan.without(missing.key))


@pytest.mark.parametrize("service", ["hot", "heating_supply", "drain"])
def test_one_pipe_in_a_wrong_system_does_not_break_a_model_with_no_ports(service):
    pipe = HOUSE.parts["main/2"]
    stray = replace(pipe, ports=tuple(port._replace(service=service) for port in pipe.ports))
    result = run(replace(HOUSE, parts={**HOUSE.parts, pipe.key: stray}), NO_TRIALS, manner=Manner(ports="none"))
    assert {row["Status"] for row in result.elements.values()} == {"sized"}
    assert result.elements[pipe.guid]["Service"] == "cold"


def test_existing_pipes_keep_size_and_material_by_one_setting():
    settings = {**NO_TRIALS, "building": {"keep_existing": True}, "potable": {"material": "stainless"}}
    net = comb("washbasin", od=28, material="copper")
    net.set("main 0", {"Pset_PipeSegmentTypeCommon": {"Status": "EXISTING"}})
    plan = net.plan()
    old, new = (run(plan, settings).elements[plan.guid(key)] for key in ("main 0", "branch 0"))
    assert (old["Status"], old["Material"], old["Size"]) == ("kept", "copper", "28 x 1.5")
    assert (new["Status"], new["Material"]) == ("sized", "stainless")
    assert "existing-pipes" in codes(run(plan, NO_TRIALS))


def test_a_stated_roughness_gives_the_friction_of_fluids():
    friction = pytest.importorskip("fluids.friction")
    net = comb("garden_tap", od=15, material="copper")
    net.set("main 0", {"Pset_PipeSegmentOccurrence": {"InteriorRoughnessCoefficient": "0.5 mm"}})
    row = run(net, NO_TRIALS, command=ifcpipes.check).elements[net.plan().guid("main 0")]
    speed, bore = row["Velocity"], 0.013
    factor = friction.Colebrook(speed * bore / 1.306e-6, 0.5e-3 / bore)
    assert row["PressureGradient"] == pytest.approx(factor / bore * 999.7 * speed**2 / 2, rel=0.01)


def test_an_unidentified_block_right_on_a_radiator_lets_the_water_through():
    net = Layout()
    net.place("boiler", "boiler", (0, 0, 0), (0, 0.3, 0))
    net.run("flow", "heating_supply", (0, 0, 0), (4, 0, 0), (4, 0, 1), od=15)
    net.run("return", "heating_return", (4, 0.3, 1), (4, 0.3, 0), (0, 0.3, 0), od=15)
    net.place("radiator", "radiator", (4, 0, 1), (4, 0.3, 1), HeatLoad=1000.0)
    plan = net.plan()
    last = plan.runs["flow"][-1]
    short = replace(last, ports=(last.ports[0], last.ports[1]._replace(at=(4, 0, 0.92))))
    file = opened(replace(plan, parts={**plan.parts, last.key: short}), ports="none")
    block = file.createIfcBlock(
        file.createIfcAxis2Placement3D(file.createIfcCartesianPoint((3.98, -0.02, 0.92))), 0.04, 0.04, 0.08
    )
    body = file.createIfcShapeRepresentation(
        file.by_type("IfcGeometricRepresentationContext")[0], "Body", "CSG", [block]
    )
    file.createIfcFlowController(
        guid("block"), Name="X1", Representation=file.createIfcProductDefinitionShape(None, None, [body])
    )
    result = ifcpipes.size(file, NO_TRIALS)
    assert result.elements[guid("block")]["DesignFlow"] == pytest.approx(result.elements[last.guid]["DesignFlow"])
    assert not codes(result) & {"unconnected", "assumed-joint"}


def test_a_file_with_a_part_of_the_pipes_far_from_the_plant_is_reported():
    upstairs = [key for key, part in HOUSE.parts.items() if part.centre[2] > 2.5]
    rest = [key for key in HOUSE.parts if key not in upstairs]
    for offset, is_reported in ((0, False), (200, True)):
        model = read(opened(HOUSE.without(*upstairs)), opened(HOUSE.without(*rest), offset=(offset, 0, 0)))
        assert ("unaligned-file" in keys(model)) == is_reported
