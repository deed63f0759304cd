import io
import pickle
from xml.etree import ElementTree

import pytest

from fixtures_ifc.faults import FAULTS
from tests.ifcpipes.checking.running import checked_house
from writeback.junit import failed_suite, junit_suite, write_junit, write_suites


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    waiver = {"code": "dead-leg", "reason": "Phase 2"}
    return checked_house(tmp_path_factory.mktemp("faulty"), FAULTS, waiver=[waiver]).run


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return checked_house(tmp_path_factory.mktemp("sound"), ()).run


def parsed(write, content, **options):
    stream = io.BytesIO()
    write(content, stream, **options)
    return ElementTree.fromstring(stream.getvalue())


@pytest.mark.parametrize(("fail_on", "failures"), [("error", 5), ("warning", 9)])
def test_the_counts_are_those_of_the_cases(faulty, fail_on, failures):
    root = parsed(write_junit, faulty, language="en", fail_on=fail_on)
    for counted in (root, root[0]):
        assert int(counted.get("tests")) == len({case.get("name") for case in root.iter("testcase")})
        assert int(counted.get("failures")) == len(root.findall(".//failure")) == failures
        assert (counted.get("skipped"), counted.get("errors")) == ("1", "0")


def test_a_check_passes_under_the_name_under_which_it_fails(faulty, sound):
    failing = {case.get("name") for case in parsed(write_junit, faulty).findall(".//failure/..")}
    assert failing < {case.get("name") for case in parsed(write_junit, sound).iter("testcase") if not len(case)}


def test_what_does_not_fail_still_shows_its_message(faulty):
    case = parsed(write_junit, faulty, language="de").find(".//testcase[@name='oversized']")
    [finding] = [finding for finding in faulty.findings if finding.code == "oversized"]
    assert case.find("failure") is None
    assert finding.text("de") in case.findtext("system-out")


def test_many_models_in_one_file(faulty, sound):
    suites = [junit_suite(faulty, name="a/m.ifc"), failed_suite("b\0.ifc", "<cut off>"), junit_suite(sound)]
    root = parsed(write_suites, pickle.loads(pickle.dumps(suites)))
    assert [suite.get("name") for suite in root] == ["a/m.ifc", "b␀.ifc", "house.ifc"]
    assert (root.get("failures"), root.get("errors")) == ("5", "1")
    assert root[1].find("testcase/error").get("message") == "<cut off>"
    assert int(root.get("tests")) == len(root.findall(".//testcase"))
