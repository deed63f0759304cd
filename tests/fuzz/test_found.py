"""The fuzzers' seeds, and the inputs on which they once failed."""

import pytest

from findings import SettingsError
from fuzz import csv_files, sheet_files, step_files
from ifcpipes.input_sheet import read_input_sheet


@pytest.mark.parametrize("target", [step_files, sheet_files, csv_files], ids=["step", "sheet", "csv"])
def test_the_seeds_pass(tmp_path, target):
    for seed in target.seeds():
        target.check(seed, tmp_path / "input")


@pytest.mark.parametrize(
    "entities",
    [
        b"#1=IFCMATERIAL($'a',$);",
        b"#1=IFCMATERIAL($\"0F\",$,'a');",
        b"#1=IFCMATERIAL(,$'a','b');",
        b"#1=IFCMATERIAL('a', ,'b','c');",
        b"#1=IFCMATERIAL('a\rb',$,$);",
        b"#1=IFCVERTEX();#2=IFCPOLYLINE((11,#1));",
        b"#1=IFCVERTEX();#2=IFCPOLYLINE((11#1));",
        b"#2=IFCRELDEFINESBYPROPERTIES('h',$,$,$,(#2),IFCPROPERTYSETDEFINITIONSET((#2)));",
    ],
)
def test_bulk_reads_what_ifcopenshell_reads(tmp_path, entities):
    step_files.check(entities, tmp_path / "input")


def test_merged_columns_are_refused_at_once(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(sheet_files.packed(sheet_files.seeds()[0].replace(b"F1:G2", b"F1:G1048576")))
    with pytest.raises(SettingsError, match="F1:G1048576"):
        read_input_sheet(tmp_path / "a.xlsx")


def test_a_row_beyond_any_sheet_takes_no_time(tmp_path):
    cells = sheet_files.seeds()[0].replace(b"</sheetData>", b'<row r="99999999999"/></sheetData>')
    (tmp_path / "a.xlsx").write_bytes(sheet_files.packed(cells))
    assert len(read_input_sheet(tmp_path / "a.xlsx")) == 4
