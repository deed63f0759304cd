import json
import os
import shutil
import subprocess
import sys
import uuid
from pathlib import Path

import ifcopenshell.guid
import pytest

import ifcpipes
from fixtures_ifc import write
from fixtures_ifc.faults import house
from ifcpipes.cli.resources import SHIPPED

PLAN = house(["high_velocity", "missing_valve"])
# Nominal, outer and inner diameter. As in many templates, the nominal size is not the DN.
SIZES = [(12, 12, 10), (15, 15, 13), (18, 18, 16), (22, 22, 19.6), (28, 28, 25.6), (35, 35, 32)]
PARAMETERS = [
    line.split("\t")[2]
    for line in (SHIPPED / "revit-shared-parameters.txt").read_text(encoding="ascii").splitlines()
    if line.startswith("PARAM") and line.split("\t")[5] == "2"
]


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return ifcpipes.size(write(PLAN, tmp_path_factory.mktemp("revit") / "house.ifc"))


@pytest.fixture(scope="module")
def tags(result):
    by_id = {element.global_id: element.tag for element in result.run.model.elements}
    return {key: by_id[part.guid] for key, part in PLAN.parts.items()}


@pytest.fixture
def elements(tags):
    elements = {}
    for key, part in PLAN.parts.items():
        export_id = str(uuid.UUID(ifcopenshell.guid.expand(part.guid)))
        own = elements[tags[key]] = {"export_id": export_id, "values": dict.fromkeys(PARAMETERS, "stale")}
        if part.kind == "pipe":
            own["sizes"], own["values"]["Diameter"] = SIZES, part.ports[0].od / 304.8
    return elements


@pytest.fixture(params=[sys.executable, "python2.7"], ids=["python3", "python2"])
def apply(request, result, tmp_path):
    python = shutil.which(request.param)
    if not python or subprocess.run([python, "-V"], capture_output=True).returncode:
        pytest.skip("Python 2.7 is not installed")

    def run(elements, language="en", encoding=None, **case):
        schedule = tmp_path / "schedule.csv"
        result.write_schedule(schedule, language)
        if encoding:
            schedule.write_text(schedule.read_text(encoding="utf-8-sig"), encoding=encoding)
        (tmp_path / "case.json").write_text(json.dumps({"path": str(schedule), "elements": elements, **case}))
        arguments = [Path(__file__).with_name("mock_revit.py"), SHIPPED / "apply_schedule.py", tmp_path / "case.json"]
        printed = subprocess.check_output([python, *arguments], env=os.environ | {"PYTHONIOENCODING": "utf-8"})
        *said, after = printed.decode().splitlines()
        after = json.loads(after)
        assert after["transactions"] <= 1
        assert not after["is_open"]
        return "\n".join(said), after["elements"]

    return run


@pytest.mark.parametrize(("language", "encoding"), [("en", None), ("de", None), ("de", "cp1252")])
def test_pipes_get_their_size_and_valves_their_preset(apply, result, tags, elements, language, encoding):
    said, after = apply(elements, language, encoding)
    assert said.endswith("Left: 0.")
    for pipe in PLAN.of_kind("pipe"):
        values, sized = after[tags[pipe.key]]["values"], result.elements[pipe.guid]
        assert values["Diameter"] * 0.3048 == pytest.approx(sized["OuterDiameter"])
        assert (values["PipeSizing_Size"], values["PipeSizing_Findings"]) == (sized["Size"], sized.get("Findings", ""))
        assert "stale" not in values.values()
    preset = after[tags["valve 1"]]["values"]["PipeSizing_SetTo"]
    assert float(preset.replace(",", ".")) == result.elements[PLAN.guid("valve 1")]["Preset"]
    assert apply(after, language)[0].startswith("Pipes resized: 0.")


def test_what_does_not_fit_is_listed_and_left(apply, tags, elements):
    gone, foreign, stored = (tags[f"last/{number}"] for number in range(3))
    thick, locked, flexible = (tags[f"high_velocity/{number}"] for number in range(3))
    del elements[gone], elements[flexible]["sizes"]
    elements[foreign]["export_id"] = elements[stored]["export_id"] = str(uuid.UUID(int=1))
    elements[stored]["values"]["IfcGUID"] = PLAN.guid("last/2")
    elements[thick]["sizes"] = [(15, 15, 11), (18, 18, 14)]
    elements[locked]["locked"] = ["Diameter"]
    said, after = apply(elements, version="2022")
    assert {line.split()[1] for line in said.splitlines()[1:]} == {gone, foreign, thick, locked, flexible}
    assert after[foreign]["values"] == elements[foreign]["values"]
    assert all(after[tag]["values"]["Diameter"] == 15 / 304.8 for tag in (thick, locked, flexible))


def test_an_overridden_tag_falls_back_on_the_global_id(apply, tags, elements):
    expected = apply(elements)[1]
    first, second, third = (tags[f"high_velocity/{number}"] for number in range(3))
    ids = {**{tag: tag for tag in elements}, first: second, second: first, third: "9"}
    said, after = apply({ids[tag]: state for tag, state in elements.items()})
    assert said.endswith("Left: 0.")
    assert {tag: after[ids[tag]] for tag in elements} == expected


def test_an_error_in_revit_undoes_everything(apply, tags, elements):
    before = json.loads(json.dumps(elements))
    assert apply(elements, rejects=True) == ("Revit rejected the changes, and the model is as it was.", before)
    elements[tags["pump"]]["raises"] = before[tags["pump"]]["raises"] = True
    assert apply(elements) == ("Revit refuses", before)


def test_another_file_or_none_changes_nothing(apply, result, elements, tmp_path):
    result.write(input_sheet=tmp_path / "inputs.csv", schedule=tmp_path / "schedule.xlsx")
    for path, start in (("", ""), (tmp_path / "inputs.csv", "This is no"), (tmp_path / "schedule.xlsx", "This is no")):
        said, after = apply(elements, path=str(path))
        assert said[:10] == start
        assert after == json.loads(json.dumps(elements))
