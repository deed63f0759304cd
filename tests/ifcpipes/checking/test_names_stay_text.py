"""Every name in a model, and a waiver's reason, is something that one of the outputs could take for code."""

import contextlib
import csv
import io
import json
import re
import zipfile
from dataclasses import replace

import ifcopenshell
import lxml.html
import openpyxl
import pytest

from fixtures_ifc import write
from fixtures_ifc.faults import FAULTS, SETTINGS, house
from tests.ifcpipes.checking.running import OUTPUTS, bcf_topics, command, json_findings, junit_cases

NAMES = {
    "markup": "</script><script>window.x=1</script><b id=x>&amp;]]><!--",
    "formula": "=1+1",
    "quotes": "O'Neil \"3/4\" C:\\new\\X2\\00E4\\X0\\ ');#1=X(';=2+2,@A1",
    "control": "a\x1b[31m\x07b\r\nc\td\u202e\uffff\x00",  # ifcopenshell ends a name at \x00
    "emoji": "🚿 Küche {names} {{ 7*7 }} %s [red]_x0041_",
}


def shows(text, name):
    """Whether `text` holds `name`, with something else, or nothing, for each character that cannot be printed."""
    return re.search("".join(re.escape(c) if c.isprintable() else ".{0,6}" for c in name), text, re.DOTALL)


@pytest.fixture(scope="module", params=NAMES)
def case(request, tmp_path_factory):
    name, folder, plan = NAMES[request.param], tmp_path_factory.mktemp("names"), house(FAULTS)
    parts = {key: replace(part, name=name) for key, part in plan.parts.items()}
    plan = replace(plan, name=name, parts=parts, storeys=tuple(replace(each, name=name) for each in plan.storeys))
    file = ifcopenshell.open(write(plan, folder / "house.ifc"))
    reason = json.dumps(name, ensure_ascii=False)
    (folder / "house.toml").write_text(f'{SETTINGS}[[waiver]]\ncode = "dead-leg"\nreason = {reason}', encoding="utf-8")
    common = ["size", folder / "house.ifc", "--settings", folder / "house.toml", "-o", folder / "out.ifc"]
    outputs = [part for option, own in OUTPUTS.items() for part in (option, folder / own)]
    with contextlib.redirect_stdout(io.StringIO()) as terminal:
        sheets = ["--schedule", folder / "schedule.xlsx", "--write-inputs", folder / "inputs.xlsx"]
        assert command(*common, *outputs, *sheets) == 1
    sheets = ["--schedule", folder / "schedule.csv", "--write-inputs", folder / "inputs.csv"]
    assert command(*common, *sheets, "--bcf", folder / "new.bcf", "--bcf-version", "3.0", "-q") == 1
    return name, folder, file, terminal.getvalue()


def test_ifc(case):
    name, folder, before, _ = case
    after = ifcopenshell.open(folder / "out.ifc")
    assert all(str(after.by_id(entity.id())) == str(entity) for entity in before)
    [settings] = [each for each in after.by_type("IfcPropertySingleValue") if each.Name == "Settings"]
    assert json.loads(settings.NominalValue.wrappedValue)["waiver"][0]["reason"] == name


def test_json(case):
    name, folder, *_ = case
    [found] = [found for found in json_findings(folder) if found["code"] == "dead-leg"]
    assert found["waiver"] == name
    assert shows(found["message"], name)


def test_html(case):
    name, folder, *_ = case
    page = lxml.html.fromstring((folder / "out.html").read_text(encoding="utf-8"))
    assert page.find(".//*[@id='x']") is None
    assert "window.x=1" not in [script.text for script in page.iter("script")]
    assert shows(page.find(".//article[@data-code='dead-leg']//q").text_content(), name)
    assert shows(page.find(".//article[@data-code='dead-leg']//p[@class='message']").text_content(), name)


def test_junit(case):
    name, folder, *_ = case
    cases = junit_cases(folder)
    assert shows(cases["dead-leg"].find("skipped").get("message"), name)
    assert shows(cases["unconnected"].find("failure").get("message"), name)


@pytest.mark.parametrize("archive", ["out.bcf", "new.bcf"])
def test_bcf(case, archive):
    name, folder, *_ = case
    [topic] = [topic for topic in bcf_topics(folder / archive) if topic["code"] == "dead-leg"]
    assert all(shows(text, name) for text in (topic["topic"].title, topic["topic"].description, *topic["comments"]))
    names = zipfile.ZipFile(folder / archive).namelist()
    assert [own for own in names if not re.fullmatch(r"[a-z.]+|[-0-9a-f]{36}/[a-z.]*", own)] == []


@pytest.mark.parametrize("book", ["schedule.xlsx", "inputs.xlsx"])
def test_xlsx(case, book):
    name, folder, *_ = case
    sheets = openpyxl.load_workbook(folder / book).worksheets
    assert {cell.data_type for sheet in sheets for row in sheet for cell in row} == {"s", "n"}
    assert shows(openpyxl.utils.escape.unescape(sheets[0]["C2"].value), name)


@pytest.mark.parametrize("table", ["schedule.csv", "inputs.csv"])
def test_csv(case, table):
    name, folder, *_ = case
    lines = (folder / table).read_text(encoding="utf-8-sig").splitlines()
    rows = list(csv.reader(lines))
    assert {len(row) for row in rows} == {len(rows[0])}
    assert len(rows) == len(lines)
    assert shows(rows[1][2].replace("'", ""), name.replace("'", ""))
    for delimiter in ",;\t":
        assert not [cell for row in csv.reader(lines, delimiter=delimiter) for cell in row if cell[:1] in tuple("=+@")]


def test_terminal(case):
    name, *_, terminal = case
    assert shows(terminal, name)
    assert all(line.isprintable() for line in terminal.split("\n"))
