"""What is read in bulk equals what ifcopenshell reads entity by entity, however the file is spelt."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fixtures_ifc import Manner, to_bytes
from fixtures_ifc.trees import random_tree
from fuzz.step_files import compare
from ifc_adapter.bulk import Index, index_of, outline_of
from ifc_adapter.bulk.table import NO_REFERENCE
from ifc_adapter.intake import open_source, step
from ifc_adapter.reader import read_model

MODEL = to_bytes(random_tree(1, 3, circulation=True), Manner(vendor_sets=True))
HEAD, BODY = MODEL.split(b"DATA;", 1)
BODY, TAIL = BODY.rsplit(b"ENDSEC;", 1)


def outside_strings(pattern, replacement):
    pieces = BODY.split(b"'")
    pieces[::2] = [re.sub(pattern, replacement, piece) for piece in pieces[::2]]
    return b"'".join(pieces)


SPELLINGS = {
    "blanks": outside_strings(rb"[=(),;]", rb" \g<0> "),
    "tabs and indented lines": outside_strings(rb"[=(),]", b"\t\\g<0>\r\n" + b" " * 20),
    "one line": BODY.replace(b"\n", b""),
    "wrapped anywhere": re.sub(rb".{37}", b"\\g<0>\r\n", BODY.replace(b"\n", b"")),
    "numbers wrapped": outside_strings(rb"(#\d)(\d)", b"\\1\n\\2"),
    "comments": outside_strings(rb",", b"/* #1=X('(,; */,"),
    "leading zeros": outside_strings(rb"#", b"#00"),
    "far apart numbers": outside_strings(rb"#\d+", rb"\g<0>0007"),
    "small letters": outside_strings(rb"=IFC\w+", lambda found: found[0].lower()),
}


def opened(tmp_path, body):
    (path := tmp_path / "model.ifc").write_bytes(HEAD + b"DATA;" + body + b"ENDSEC;" + TAIL)
    return open_source(path)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_model(tmp_path, spelling):
    def elements(source):
        model = read_model([source])
        return [element._replace(entity_id=0) for element in model.elements], model.joints, model.findings

    source = opened(tmp_path, SPELLINGS[spelling])
    assert type(source.index) is not Index, "the text was given up"
    compare(source.index)
    assert elements(source) == elements(opened(tmp_path, BODY))


@pytest.mark.parametrize("name", ["re1_plumbing", "bonsai_dhw", "hx_noconnection"])
def test_public_exports_from_their_text_and_open(shared_model, name):
    source = open_source(shared_model(name))
    compare(source.index)
    compare(Index(source.file))


@given(st.lists(st.text("'\\#(),;=$* 12aü\n/", max_size=6), min_size=1, max_size=5))
def test_names_that_look_like_syntax(tmp_path_factory, names):
    lines = [f"#{at}=IFCMATERIAL({step.quote(name)},$,'#1');" for at, name in enumerate(names, 1)]
    table = opened(tmp_path_factory.mktemp("names"), "".join(lines).encode()).index.table_of("IfcMaterial")
    assert (table.texts(0), table.texts(1), table.texts(2)) == (names, [""] * len(names), ["#1"] * len(names))
    assert table.alike().tolist() == [names.index(name) + 1 for name in names]
    assert not table.references(0)[0].size


def test_damaged_attributes(tmp_path):
    body = b"#1=IFCLOCALPLACEMENT(#2,#9);#2=IFCLOCALPLACEMENT('a',(#1,#9,#4));#3=IFCLOCALPLACEMENT(7);#4=IFCNONE();"
    table = opened(tmp_path, body).index.table_of("IfcObjectPlacement")
    assert table.reference(0).tolist() == [2, NO_REFERENCE, NO_REFERENCE]
    assert table.reference(1).tolist() == [0, NO_REFERENCE, 0]
    assert (table.lists(1), table.texts(0)) == ([None, (1,), None], [None, "a", None])


@pytest.mark.parametrize(
    ("written", "read"), [(b"( )", ()), (b"(#1, #1)", (1, 1)), (b"('x')", None), (b"((#1))", None)]
)
def test_a_list_holds_nothing_but_references(tmp_path, written, read):
    assert opened(tmp_path, b"#1=IFCPOLYLINE(%b);" % written).index.table([1]).lists(0) == [read]


def test_a_reference_without_its_sign_is_an_error(tmp_path):
    assert [found.severity for found in opened(tmp_path, b"#1=IFCPOLYLINE((#1,7));").findings] == ["error"]


def test_an_entity_longer_than_a_chunk(tmp_path):
    body = b"#1=IFCMATERIAL('%b',$,$);#2=IFCMATERIAL('b',$,$);" % (b";" * 1_200_000)
    assert list(map(len, opened(tmp_path, body).index.table_of("IfcMaterial").texts(0))) == [1_200_000, 1]


@pytest.mark.parametrize("text", [b"#2=IFCMATERIAL('b',$,$);", b"=();", b""])
def test_ifcopenshells_view_holds_where_the_text_tells_otherwise(tmp_path, text):
    file = opened(tmp_path, b"#1=IFCMATERIAL('a',$,$);").file
    assert index_of(file, np.array([1]), outline_of(text, 0, len(text))).table_of("IfcMaterial").texts(0) == ["a"]
