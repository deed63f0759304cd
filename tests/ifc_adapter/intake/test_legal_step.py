"""What ISO 10303-21 allows is never taken for damage."""

import subprocess
import sys

import ifcopenshell
import pytest

import ifcpipes
from fixtures_ifc import to_bytes
from fixtures_ifc.trees import random_tree
from tests.ifc_adapter.intake.samples import CLEAN
from tests.ifc_adapter.intake.test_damage import line, opened

COMPLEX = "(IFCGEOMETRICREPRESENTATIONITEM() IFCPOINT()IFCCARTESIANPOINT((0.,0.,1.))IFCREPRESENTATIONITEM());\n"
USER = "!ACME_NOTE('0note00000000000000000',#10,!ACME_TYPE(2));\n"


@pytest.mark.parametrize(
    ("old", "new", "severity"),
    [
        ("#20=", f"#30={COMPLEX}#20=", "note"),
        ("#20=", f"#30={USER}#20=", "note"),
        (line(20), f"#20={COMPLEX}", "note"),
        (line(4), f"#4={COMPLEX}", "error"),
        (line(4), f"#4={USER}", "error"),
        ("#20=", "#30=(IFCPIPESEGMENT($)IFCROOT('x',$,$,$));#20=", "error"),
    ],
)
def test_a_complex_or_user_defined_entity_matters_only_to_pipework(tmp_path, old, new, severity):
    source = opened(tmp_path, CLEAN.replace(old, new))
    assert [(found.code, found.severity) for found in source.findings] == [("unknown-entity", severity)]
    assert len(source.file.by_type("IfcPipeSegment")) == 2


def test_anchors_may_be_many(tmp_path):
    anchors = "".join(f"<anchor{number:030}>=#10;\n" for number in range(30_000))
    assert opened(tmp_path, CLEAN.replace("DATA;", f"ANCHOR;{anchors}ENDSEC;DATA;")).findings == ()


def test_the_copy_keeps_all_of_it_and_takes_none_of_its_numbers(tmp_path):
    plain = to_bytes(random_tree(1, 3)).decode()
    free = ifcopenshell.file.from_string(plain).get_max_id() + 1
    added = f"ANCHOR;<a>=#1;ENDSEC;REFERENCE;#{free + 2}=<b.ifc#c>;ENDSEC;DATA /* x */ ;#{free}={COMPLEX}"
    (tmp_path / "a.ifc").write_text(plain.replace("DATA;", f"{added}#{free + 1}={USER}"))
    result = ifcpipes.size(tmp_path / "a.ifc")
    assert dict(result.elements) == dict(ifcpipes.size(ifcopenshell.file.from_string(plain)).elements)
    result.write_ifc(tmp_path / "b.ifc")
    ifcpipes.size(tmp_path / "b.ifc").write_ifc(tmp_path / "c.ifc")
    copy = (tmp_path / "b.ifc").read_text()
    assert added in copy
    assert [copy.count(f"#{free + step}=") for step in range(4)] == [1, 1, 1, 1]
    assert (tmp_path / "c.ifc").read_text() == copy


SHORT_OF_MEMORY = """
import resource, sys, psutil
from ifc_adapter.intake import open_source
from findings import LimitError
open_source(sys.argv[1])
limit = psutil.Process().memory_info().vms + 40_000_000
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    open_source(sys.argv[2])
except LimitError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_a_model_beyond_the_memory_is_refused_in_words(tmp_path):
    points = "".join(f"#{number}=IFCPOLYLINE((#4,#20));" for number in range(100, 500_000))
    (tmp_path / "small.ifc").write_text(CLEAN)
    (tmp_path / "large.ifc").write_text(CLEAN.replace("#20=", f"{points}#20="))
    command = [sys.executable, "-c", SHORT_OF_MEMORY, tmp_path / "small.ifc", tmp_path / "large.ifc"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "does not fit into the memory" in done.stdout) == (0, True)


def test_no_copy_is_written_with_numbers_that_cannot_be_read(tmp_path):
    (tmp_path / "a.ifc").write_bytes(to_bytes(random_tree(1, 3)).replace(b"DATA;", b"DATA;#2147483647=IFCVERTEX();"))
    with pytest.raises(ifcpipes.OutputError, match="entity numbers"):
        ifcpipes.size(tmp_path / "a.ifc").write_ifc(tmp_path / "b.ifc")
