import io
import math
import struct
import zipfile
import zlib
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import PurePosixPath

import bcf.bcfxml
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import ifcpipes
from findings import Finding, Severity
from fixtures_ifc import Manner, write
from fixtures_ifc.faults import FAULTS, house
from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Role
from tests.conftest import SHARED_MODELS
from tests.ifcpipes.checking.running import HOUSE_SETTINGS, bcf_topics, checked_house
from writeback.bcf import write_bcf
from writeback.bcf.identity import topic_ids

OFFSET = (500_000, 5_400_000, 300)
SCHEMAS = {".version": "version", ".bcfp": "project", ".bcf": "markup", ".bcfv": "visinfo", ".xml": "extensions"}
versions = pytest.mark.parametrize("version", ["2.1", "3.0"])


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    model = write(house(FAULTS), tmp_path_factory.mktemp("bcf") / "house.ifc", Manner(unit="mm", offset=OFFSET))
    waivers = [{"code": "dead-leg", "reason": "Phase 2"}, {"code": "long-wait", "reason": "Not needed"}]
    return ifcpipes.check(model, HOUSE_SETTINGS | {"waiver": waivers})


@pytest.fixture(scope="module")
def odd(result):
    """Elements with no place, and with GlobalIds that BCF cannot hold."""
    ids = ("short", "0" * 22, "0" * 22 + "~2", "")
    elements = tuple(Element(own, Role.PIPE, tag="77" if own == "short" else "") for own in ids)
    findings = tuple(Finding("dead-leg", Severity.WARNING, "Stands.", own) for own in (ids, ("",), ("1" * 22,), ()))
    return replace(result.run, model=Model(elements), systems=(), findings=findings, file_names=(" ",))


def packed(run, version="2.1", language="en"):
    stream = io.BytesIO()
    write_bcf(run, stream, language=language, version=version)
    return stream.getvalue()


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


@versions
def test_bcf_client_reads_a_topic_for_each_finding(result, tmp_path, version):
    result.write_bcf(tmp_path / "out.bcf", "de", version)
    read = {(each["topic"].description, tuple(each["selected"])) for each in bcf_topics(tmp_path / "out.bcf")}
    assert read == {(finding.text("de"), finding.elements) for finding in result.findings}
    with bcf.bcfxml.load(tmp_path / "out.bcf") as archive:
        assert (archive.version.version_id, archive.project.name) == (version, "House with planted faults")
        assert {each.topic.topic_type for each in archive.topics.values()} == set(
            archive.extensions.topic_types.topic_type
        )


@versions
def test_every_document_follows_the_official_schema(result, odd, version):
    folder = SHARED_MODELS.with_name("bcf-schemas") / version
    if not folder.is_dir():
        pytest.skip("buildingSMART's XSDs are not in ../shared/bcf-schemas")
    for run in (result.run, odd, replace(odd, findings=())):
        archive = zipfile.ZipFile(io.BytesIO(packed(run, version)))
        for name in archive.namelist():
            if schema := SCHEMAS.get(PurePosixPath(name).suffix):
                etree.XMLSchema(file=str(folder / f"{schema}.xsd")).assertValid(etree.fromstring(archive.read(name)))
            elif name.endswith(".xsd") and run.findings:
                narrowed = etree.XMLSchema(etree.fromstring(archive.read(name), base_url=str(folder / name)))
                for markup in (own for own in archive.namelist() if own.endswith("markup.bcf")):
                    narrowed.assertValid(etree.fromstring(archive.read(markup)))


@versions
def test_the_camera_sees_all_the_elements_from_nearby(result, tmp_path, version):
    result.write_bcf(tmp_path / "out.bcf", version=version)
    parts = {part.guid: part for part in house(FAULTS).parts.values()}
    for topic in filter(lambda topic: topic["selected"], bcf_topics(tmp_path / "out.bcf")):
        camera = topic["camera"]
        ahead, up = xyz(camera.camera_direction), xyz(camera.camera_up_vector)
        points = np.array([port.at for own in topic["selected"] for port in parts[own].ports]) + OFFSET
        rays = points - xyz(camera.camera_view_point)
        distances = np.linalg.norm(rays, axis=1)
        assert (rays @ ahead / distances > math.cos(math.radians(camera.field_of_view / 2))).all()
        assert distances.max() < 3 + 2 * np.linalg.norm(np.ptp(points, axis=0))
        assert [ahead @ ahead, up @ up, ahead @ up] == pytest.approx([1, 1, 0], abs=1e-5)
        assert up[2] > 0


def test_the_snapshot_shows_the_elements_among_the_pipework(result, tmp_path):
    result.write_bcf(tmp_path / "out.bcf")
    [png] = [topic["snapshot"] for topic in bcf_topics(tmp_path / "out.bcf") if topic["code"] == "oversized"]
    width, height = struct.unpack(">II", png[16:24])
    pixels = zlib.decompressobj().decompress(png[png.index(b"IDAT") + 4 :])
    assert len(pixels) == (width + 1) * height
    assert set(pixels) == {0, 1, 2}


def test_an_element_with_a_bad_global_id_is_selected_by_its_tag(odd):
    view = zipfile.ZipFile(io.BytesIO(packed(odd))).read(f"{topic_ids(odd)[0]}/viewpoint.bcfv")
    selected = [
        (own.get("IfcGuid"), own.findtext("AuthoringToolId")) for own in etree.fromstring(view).iter("Component")
    ]
    assert selected == [(None, "77"), ("0" * 22, None)]


def test_the_bytes_depend_on_no_clock(result, monkeypatch):
    first = packed(result.run)
    monkeypatch.setattr("time.time", lambda: 2e9)
    assert packed(result.run) == first
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    markup = zipfile.ZipFile(io.BytesIO(packed(result.run))).read(f"{topic_ids(result.run)[0]}/markup.bcf")
    assert b"2023-11-14T22:13:20" in markup


def documents(data, ending):
    archive = zipfile.ZipFile(io.BytesIO(data))
    return {name: etree.fromstring(archive.read(name)) for name in archive.namelist() if name.endswith(ending)}


@versions
def test_a_viewpoint_keeps_its_id_only_while_it_shows_the_same(result, version):
    def ids(finding):
        data = packed(replace(result.run, findings=(finding,)), version)
        [(name, view)], [markup] = documents(data, ".bcfv").items(), documents(data, ".bcf").values()
        assert markup.xpath("//*[Snapshot]/@Guid") == [view.get("Guid")]
        return name, view.get("Guid")

    whole = next(found for found in result.findings if len(found.elements) > 1 and not found.waiver)
    reworded, mended = replace(whole, message="Other."), replace(whole, elements=(min(whole.elements),))
    assert ids(reworded) == ids(whole)
    assert [a == b for a, b in zip(ids(mended), ids(whole), strict=True)] == [True, False]


@versions
def test_a_later_export_or_a_waiver_has_a_later_date(tmp_path, version, monkeypatch):
    def modified(stamp, *waivers, **options):
        model.write_bytes(text.replace(b"2000-01-01T00:00:00", stamp))
        ifcpipes.check(model, {"waiver": waivers}).write(bcf=tmp_path / "a.bcf", bcf_version=version, **options)
        [topic] = [own["topic"] for own in bcf_topics(tmp_path / "a.bcf") if own["code"] == "dead-leg"]
        return topic.modified_date.to_datetime().isoformat()

    monkeypatch.delenv("SOURCE_DATE_EPOCH", raising=False)
    text = (model := write(house(["dead_leg"]), tmp_path / "a.ifc")).read_bytes()
    waiver = {"code": "dead-leg", "reason": "Phase 2"}
    assert modified(b"2024-05-21T09:37:59-03:00") == "2024-05-21T12:37:59+00:00"
    assert modified(b"2024-05-21T12:37:59", waiver) == "2024-05-21T12:38:00+00:00"
    assert modified(b"last Tuesday") == "2000-01-01T00:00:00+00:00"
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    assert modified(b"2020-01-01", waiver) == "2023-11-14T22:13:20+00:00"
    assert modified(b"", bcf_date=datetime(2030, 1, 31)) == "2030-01-31T00:00:00+00:00"
    assert "2025" < modified(b"", bcf_date="now") <= datetime.now(UTC).isoformat()
    with pytest.raises(ifcpipes.OutputError, match="Tuesday"):
        modified(b"", bcf_date="Tuesday")


def test_each_topic_has_its_folder_entry(result):
    folders = [entry for entry in zipfile.ZipFile(io.BytesIO(packed(result.run))).infolist() if entry.is_dir()]
    assert [entry.filename for entry in folders] == [f"{guid}/" for guid in topic_ids(result.run)]


@pytest.mark.parametrize(("count", "selected"), [(2500, 2500), (20_000, 19_980)])
def test_many_elements_are_spread_over_viewpoints(odd, count, selected):
    ids = tuple(f"{number:022}" for number in range(count))
    data = packed(replace(odd, findings=(replace(odd.findings[0], elements=ids),)))
    views = [view.xpath("//Component/@IfcGuid") for view in documents(data, ".bcfv").values()]
    assert max(map(len, views)) < 1000
    assert tuple(own for view in views for own in view) == ids[:selected]
    [markup] = documents(data, ".bcf").values()
    assert (f"{selected} of the {count}" in markup.findtext(".//Description")) == (selected < count)


def test_the_camera_of_2_1_sees_a_riser_in_a_wide_window(odd):
    riser = Element("0" * 22, Role.PIPE, is_pipe=True, axis=((0, 0, 0), (0, 0, 30)))
    finding = replace(odd.findings[0], elements=(riser.global_id,))
    [view] = documents(packed(replace(odd, model=Model((riser,)), findings=(finding,))), ".bcfv").values()
    eye, ahead, up = (np.array([float(axis.text) for axis in part]) for part in view.find("PerspectiveCamera")[:3])
    rays, half_width = np.array(riser.axis) - eye, math.tan(math.radians(float(view.findtext(".//FieldOfView")) / 2))
    assert 0.7 < max(abs(rays @ up) / (rays @ ahead)) / (half_width * 9 / 16) < 1


def test_a_topic_keeps_its_id_while_the_model_is_mended(result, tmp_path):
    def by_code(run):
        pairs = zip(run.findings, topic_ids(run), strict=True)
        return {
            finding.code: (guid, finding.message) for finding, guid in pairs if not finding.code.startswith("assumed")
        }

    before = by_code(result.run)
    rule = {"select": house().guid("annexe meter"), "SupplyPressure": 900}
    waiver = {"code": "oversized", "elements": house().guids("oversized")[:1], "reason": "Stays"}
    later = checked_house(
        tmp_path, ["low_pressure", "undersized", "dead_leg", "oversized"], element=[rule], waiver=[waiver]
    ).run
    after = by_code(replace(later, file_names=("house, revision B.ifc",)))
    for code in ("low-flow-pressure", "undersized"):
        assert after[code][0] == before[code][0]
        assert after[code][1] != before[code][1]
    assert after["dead-leg"][0] == before["dead-leg"][0]
    still_open = [guid for found, guid in zip(later.findings, topic_ids(later), strict=True) if not found.waiver]
    assert before["oversized"][0] in still_open


findings = st.builds(
    Finding,
    st.sampled_from(["dead-leg", "oversized"]),
    st.just(Severity.WARNING),
    st.text(max_size=2),
    st.lists(st.sampled_from("ab"), unique=True).map(tuple),
    waiver=st.sampled_from([None, "why"]),
)


@given(st.lists(findings, max_size=8))
def test_ids_are_unique(odd, findings):
    assert len(set(topic_ids(replace(odd, findings=tuple(findings))))) == len(findings)
