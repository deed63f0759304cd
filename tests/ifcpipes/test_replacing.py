"""No output replaces what is not its own."""

import shutil
import zipfile

import ifcopenshell
import openpyxl
import pytest

import ifcpipes as library
from fixtures_ifc import write
from tests.sizing.potable.small import comb

OUTPUTS = {
    "ifc": "out.ifc", "json": "out.json", "report": "out.html", "junit": "out.xml", "bcf": "out.bcf",
    "schedule": "out.xlsx", "input_sheet": "in.xlsx",
}  # fmt: skip
TABLES = {"schedule": "out.csv", "input_sheet": "in.csv"}
USERS = {
    "house.toml": "[potable]\nmin_dn = 12,\n",
    "noted.toml": "# Ask the utility\n",
    "notes.txt": "Ask the utility",
    "index.html": "<!doctype html><p>Our office",
    "package.json": '{"name": "ours"}',
    "other.json": '{"format": 1, "version": "2.0"}',
    "letter.html": "Dear client,<br>see <b>this</b>",
    "list.csv": "GlobalId,Tag,Name,Item\nabc,1,my list,x\n",
    "pom.xml": "<project/>",
    "pumps.csv": "flow (l/h),head (m)\n0,1\n",
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return library.size(write(comb("wc", "shower").plan(), tmp_path_factory.mktemp("own") / "a.ifc"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "call",
    [
        *(f"check {flag}" for flag in ("--report", "--json", "--junit", "--bcf")),
        *("size -o", "inspect --json", "inspect --write-settings", "batch --json", "batch --junit"),
    ],
)
def test_a_forgotten_name_costs_no_model(ifcpipes, tmp_path, call):
    models = [write(comb(fixture).plan(), tmp_path / f"{fixture}.ifc") for fixture in ("wc", "shower")]
    before = contents(tmp_path)
    code, _, said = ifcpipes(*call.split(), *models)
    assert (code, 'wc.ifc" is a model' in said, contents(tmp_path)) == (2, True, before)


@pytest.mark.parametrize("call", ["heating-pump --load 5 --length 50", "circulation-pump --pipe 18=9"])
def test_nor_does_an_estimate(ifcpipes, result, tmp_path, call):
    shutil.copy(result.paths[0], tmp_path)
    assert [ifcpipes("estimate", *call.split(), "--json", name)[0] for name in ("a.ifc", "e", "e")] == [2, 0, 0]


@pytest.mark.parametrize("language", ["en", "de"])
def test_each_output_replaces_its_own_kind_alone(result, tmp_path, language):
    own = [*OUTPUTS.items(), *TABLES.items(), ("ifc", "out.ifcZIP")]
    for kind, name in own:
        result.write(**{kind: tmp_path / name}, language=language)
        result.write(**{kind: tmp_path / name}, language=language)
    for name, text in USERS.items():
        (tmp_path / name).write_text(text)
    before = contents(tmp_path)
    for kind in OUTPUTS:
        for name in before.keys() - {name for its_kind, name in own if its_kind == kind}:
            with pytest.raises(library.OutputError):
                result.write(**{kind: tmp_path / name})
    seen = library.inspect(result.paths[0])
    for name in before:
        with pytest.raises(library.OutputError):
            seen.write_settings(tmp_path / name)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("typed", ["a value", "a title", "a column", "a row", "a sum", "a copy"])
def test_a_table_that_somebody_has_typed_into_stays(result, tmp_path, kind, typed):
    text, workbook = tmp_path / "a.csv", tmp_path / "a.xlsx"
    for path in (text, workbook):
        result.write(**{kind: path})
    lines = text.read_text("utf-8-sig").splitlines()
    if typed == "a title":
        lines.insert(0, "Checked on Monday")
    elif typed == "a row":
        lines.append("Total" + "," * lines[0].count(","))
    elif typed == "a sum":
        lines.append(",,Sum,12" + "," * (lines[0].count(",") - 3))
    elif typed == "a copy":
        lines.append(lines[1])
    elif typed == "a column":
        lines[:2] = lines[0] + ",Price", lines[1] + ",12"
    else:
        lines[1] += ",ordered" if kind == "schedule" else "asked the utility"
    text.write_text("\n".join(lines), "utf-8")
    book = openpyxl.load_workbook(workbook)
    book.active["C2"] = typed
    book.save(workbook)
    before = contents(tmp_path)
    for path in (text, workbook):
        with pytest.raises(library.OutputError, match="would overwrite"):
            result.write(**{kind: path})
    assert contents(tmp_path) == before


def test_a_bcf_with_a_colleagues_comment_stays(result, tmp_path):
    result.write_bcf(tmp_path / "a.bcf")
    with zipfile.ZipFile(tmp_path / "a.bcf", "a") as archive:
        archive.writestr(zipfile.ZipInfo("1/markup.bcf"), "<Markup><Comment><Author>kim</Author></Comment></Markup>")
    with pytest.raises(library.OutputError):
        result.write_bcf(tmp_path / "a.bcf")


def test_a_copy_may_replace_its_own_model_and_an_empty_file(result, tmp_path):
    twin, opened = (shutil.copy(result.paths[0], tmp_path / name) for name in ("twin.ifc", "opened.ifc"))
    (tmp_path / "empty").touch()
    result.write(ifc=twin, json=tmp_path / "empty")
    library.size(ifcopenshell.open(opened)).write_ifc(opened)
    assert all(b"PipeSizing_Result" in path.read_bytes() for path in (twin, opened))


@pytest.mark.parametrize("language", ["en", "de"])
def test_a_draft_stays_once_a_comment_in_it_has_changed(result, tmp_path, language):
    seen, draft = library.inspect(result.paths[0]), tmp_path / "a.toml"
    seen.write_settings(draft, language)
    seen.write_settings(draft, language)
    typed = draft.read_bytes().replace(b"\n\n", b"\n# Ask the utility\n", 1)
    for text in (typed, typed.rpartition(b"## CRC")[0]):
        draft.write_bytes(text)
        with pytest.raises(library.OutputError):
            seen.write_settings(draft, language)
        assert draft.read_bytes() == text


def test_a_copy_spares_other_buildings_and_added_files(ifcpipes, result, tmp_path):
    own = result.paths[0].read_bytes()
    [project] = ifcopenshell.open(result.paths[0]).by_type("IfcProject")
    (tmp_path / "a.ifc").write_bytes(
        own.replace(project.GlobalId.encode(), b"0" * 22).replace(b"'Body'", b"'PipeSizing_Run'")
    )
    with pytest.raises(library.OutputError):
        library.size(ifcopenshell.open(result.paths[0])).write_ifc("a.ifc")
    (tmp_path / "b.ifc").write_bytes(own)
    assert ifcpipes("size", "a.ifc", "-o", "a.ifc")[0] == 0
    (tmp_path / "third.ifc").touch()
    assert "another project" in ifcpipes("size", "-o", "a.ifc", "b.ifc")[2]
    assert [ifcpipes("size", "-o", "again.ifc", "b.ifc")[0] for _ in range(2)] == [0, 0]
    assert [ifcpipes("size", name, "-o", "out.ifc")[0] for name in ("a.ifc", "b.ifc")] == [0, 0]
    result.write_ifc("c.ifcZIP")
    with zipfile.ZipFile("c.ifcZIP", "a") as archive:
        archive.writestr("notes.txt", "Mine")
    assert ifcpipes("size", "b.ifc", "-o", "c.ifcZIP")[0] == 2
