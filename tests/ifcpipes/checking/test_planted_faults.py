import pytest

import ifcpipes
from fixtures_ifc import Manner, write
from fixtures_ifc.faults import FAULTS, house
from fixtures_ifc.flats import DEMO_MANNER, demo
from tests.ifcpipes.checking.running import (
    HOUSE_SETTINGS,
    bcf_topics,
    check_house,
    command,
    html_findings,
    json_findings,
    junit_cases,
)

# By code: the starts of the keys of the parts that may be named. One of the first must be.
PLANTED = {
    "low_pressure": {"low-flow-pressure": ("low_pressure fixture",)},
    # A pipe in which the water is too fast is too narrow as well.
    "high_velocity": {"high-velocity": ("high_velocity/",), "undersized": ("high_velocity/",)},
    "oversized": {"oversized": ("oversized/",)},
    "undersized": {"undersized": ("undersized/",)},
    "cold_circulation": {
        "low-temperature": ("return main/", "return 3/", "riser 3/"),
        "thin-insulation": ("return main/",),
    },
    "missing_valve": {"missing-balancing-valve": ("return 2/",)},
    "three_litres": {"uncirculated-volume": ("basin 1",)},
    "dead_leg": {"dead-leg": ("dead_leg/",)},
    "gap": {"unconnected": ("gap",)},
}


def assert_only_the_planted(faults, named):
    keys = {part.guid: part.key for part in house(faults).parts.values()}
    assert named.keys() == {code for fault in faults for code in PLANTED[fault]}
    for code, global_ids in named.items():
        allowed = [PLANTED[fault][code] for fault in faults if code in PLANTED[fault]]
        assert all(keys[own].startswith(sum(allowed, ())) for own in global_ids), code
        assert all(any(keys[own].startswith(starts[0]) for own in global_ids) for starts in allowed), code


@pytest.mark.parametrize("faults", [(), *((fault,) for fault in FAULTS), FAULTS], ids=lambda faults: "+".join(faults))
def test_each_fault_and_no_other_is_in_every_output(tmp_path, faults):
    assert check_house(tmp_path, faults, "--fail-on", "warning") == bool(faults)
    grave = [found for found in json_findings(tmp_path) if found["severity"] != "note"]
    named = {found["code"]: found["elements"] for found in grave}
    assert len(named) == len(grave)
    assert_only_the_planted(faults, named)

    failures = {name: case.find("failure") for name, case in junit_cases(tmp_path).items()}
    failures = {name: failure.text.splitlines()[1:] for name, failure in failures.items() if failure is not None}
    assert {name: [line.split()[0] for line in lines] for name, lines in failures.items()} == named

    topics = [each for each in bcf_topics(tmp_path / "out.bcf") if each["topic"].topic_type != "Info"]
    assert sorted((each["code"], each["selected"]) for each in topics) == sorted(named.items())

    articles = [article for article in html_findings(tmp_path) if article.get("data-severity") != "note"]
    assert [article.get("data-code") for article in articles] == list(named)
    assert all(named[article.get("data-code")][0] in article.text_content() for article in articles)


@pytest.mark.parametrize(
    "manner",
    [Manner(schema="IFC2X3", unit="ft", language="de"), Manner(schema="IFC4X3", ports="none", offset=(5e5, 5e6, 90))],
    ids=["IFC2X3", "no ports"],
)
def test_the_faults_are_found_however_the_model_is_exported(tmp_path, manner):
    result = ifcpipes.check(write(house(FAULTS), tmp_path / "house.ifc", manner), HOUSE_SETTINGS)
    assert_only_the_planted(FAULTS, {each.code: each.elements for each in result.findings if each.severity != "note"})


def test_the_demo_passes_once_it_is_rebuilt_with_its_new_sizes(tmp_path):
    plan = demo()
    drawn = write(plan, tmp_path / "drawn.ifc", DEMO_MANNER)
    sized = ifcpipes.size(drawn).elements
    sizes = {pipe.guid: round(sized[pipe.guid]["OuterDiameter"] * 1000, 3) for pipe in plan.of_kind("pipe")}
    rebuilt = write(plan.resized(sizes), tmp_path / "rebuilt.ifc", DEMO_MANNER)
    assert command("check", drawn, "--fail-on", "warning") == 1
    assert command("check", rebuilt, "--fail-on", "warning") == 0
