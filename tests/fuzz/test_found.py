"""The fuzzers' seeds, and the inputs on which they once failed."""

import pytest

from fuzz import csv_files, sheet_files, step_files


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
    ],
)
def test_bulk_reads_what_ifcopenshell_reads(tmp_path, entities):
    step_files.check(entities, tmp_path / "input")
