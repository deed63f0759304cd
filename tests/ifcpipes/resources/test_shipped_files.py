import uuid

import ifcopenshell
import pytest
from ifctester import ids

import ifcpipes
from fixtures_ifc import Manner, write
from fixtures_ifc.faults import FAULTS, house
from fixtures_ifc.radiators import heated_building
from ifc_adapter.input_table import PROPERTIES
from ifcpipes.cli.resources import SHIPPED, resources


def failed(name, model):
    specifications, file = ids.open(SHIPPED / name, validate=True), ifcopenshell.open(model)
    specifications.validate(file)
    return [each.name for each in specifications.specifications if not each.status]


def lines_of(name):
    return [line.split("\t") for line in (SHIPPED / name).read_text(encoding="ascii").splitlines()]


@pytest.mark.parametrize(
    ("plan", "manner"),
    [(house(FAULTS), Manner()), (house(), Manner("IFC2X3", "ft")), (heated_building(100), Manner("IFC4X3", "mm"))],
    ids=["faults", "IFC2X3", "heating"],
)
def test_ifctester_passes_a_sized_model_and_fails_an_unsized_one(tmp_path, plan, manner):
    model = write(plan, tmp_path / "model.ifc", manner)
    ifcpipes.size(model).write_ifc(tmp_path / "sized.ifc")
    assert failed("input.ids", model) == failed("result.ids", tmp_path / "sized.ifc") == []
    assert len(failed("result.ids", model)) == 3


def test_ifctester_passes_a_sized_export(tmp_path, shared_model):
    ifcpipes.size(shared_model("re1_plumbing")).write_ifc(tmp_path / "sized.ifc")
    assert failed("result.ids", tmp_path / "sized.ifc") == []


def test_a_model_without_ports_and_systems_falls_short(tmp_path):
    model = write(house(), tmp_path / "model.ifc", Manner(ports="none", systems="none"))
    assert failed("input.ids", model) == ["Pipes belong to a system and have a Tag", "Ports are exported"]


@pytest.mark.parametrize("field", ["role", "service"])
def test_the_ids_allows_the_choices_that_are_read(field):
    specifications = {each.name: each for each in ids.open(SHIPPED / "input.ids").specifications}
    [requirement] = specifications[f"{PROPERTIES[field].name}s are known"].requirements
    assert requirement.value.options["enumeration"] == list(PROPERTIES[field].choices)


def test_revit_has_a_parameter_and_a_mapping_for_every_input():
    lines = lines_of("revit-shared-parameters.txt")
    [headings] = [line for line in lines if line[0] == "*PARAM"]
    parameters = [dict(zip(headings, line, strict=True)) for line in lines if line[0] == "PARAM"]
    assert len({uuid.UUID(each["GUID"]) for each in parameters}) == len({each["NAME"] for each in parameters})
    mapped = {line[1]: line[3] for line in lines_of("revit-property-sets.txt") if not line[0]}
    assert mapped.keys() == {entry.name for entry in PROPERTIES.values()}
    assert set(mapped.values()) == {each["NAME"] for each in parameters if each["GROUP"] == "1"}


def test_revit_exports_the_inputs_of_all_that_can_hold_them():
    [classes] = [line[3] for line in lines_of("revit-property-sets.txt") if line[0] == "PropertySet:"]
    assert set(classes.split(",")) == {"IfcElement", "IfcSystem", "IfcSpace", "IfcBuildingStorey"}


def test_the_files_are_copied_out_and_edits_are_not_lost(tmp_path):
    folder = tmp_path / "new" / "folder"
    resources(folder)
    resources(folder)
    [script] = folder.glob("*.extension/*.tab/*.panel/*.pushbutton/script.py")
    assert script.read_bytes() == (SHIPPED / "apply_schedule.py").read_bytes()
    (folder / "input.ids").write_text("edited")
    with pytest.raises(ifcpipes.OutputError, match="--force"):
        resources(folder)
    assert (folder / "input.ids").read_text() == "edited"
    resources(folder, force=True)
    assert (folder / "input.ids").read_bytes() == (SHIPPED / "input.ids").read_bytes()
    with pytest.raises(ifcpipes.OutputError, match="as a folder"):
        resources(script)
