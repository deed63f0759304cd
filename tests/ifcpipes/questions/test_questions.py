"""Questions, their answers and effects, and the verdict."""

import json
import tomllib

import pytest

import ifcpipes
from findings import codes as table_of_codes
from findings.question import JUDGE_THE_DESIGN
from fixtures_ifc import write
from fixtures_ifc.radiators import heated_building
from fixtures_ifc.trees import random_tree
from ifc_adapter.input_table import find_property
from ifcpipes.settings import Settings
from tests.ifcpipes.inspection.houses import careless_house, uncommented
from tests.sizing.potable.small import comb, house, run
from tests.stripping import LOSSES, without

EXPORTS = ["bonsai_dhw", "carf_heating", "dds_heating", "eneff_dhw", "eneff_floorheating", "eneff_radiator_2x3"]
EXPORTS += ["hydro_demo", "qa_radiators", "re1_plumbing"]
NO_TRIALS = {"limits": {"max_trial_elements": 0}}
MODELS = {
    "careless": lambda: careless_house().plan(),
    "circulation": lambda: random_tree(7, 3, hot=True, circulation=True),
    "heating": lambda: heated_building(3),
    "instantaneous": lambda: house(heater="instantaneous_heater", source=False).plan(),
}


def errors(result):
    return {found.code for found in result.findings if found.severity == "error"}


def sizes(result):
    return {each: row["DN"] for each, row in result.elements.items() if "Size" in row}


def figures(result):
    keys = ("DesignFlow", "Kv", "Preset", "PumpPressure", "RequiredPressure", "InnerDiameter", "CircuitPressureLoss")
    return {(each, key): row[key] for each, row in result.elements.items() for key in keys if key in row}


@pytest.fixture(params=MODELS)
def model(request, tmp_path):
    return write(MODELS[request.param](), tmp_path / "model.ifc")


def test_what_a_cause_asks_for_exists():
    for name in {cause.get("asks") for code in table_of_codes().values() for cause in code.causes.values()} - {
        None,
        "",
    }:
        table, is_setting, key = name.partition(".")
        assert key in Settings.model_fields[table].annotation.model_fields if is_setting else find_property(name), name
    assert table_of_codes().keys() >= JUDGE_THE_DESIGN


def test_the_answer_that_is_taken_changes_nothing_and_closes_its_question(model):
    result = ifcpipes.size(model, NO_TRIALS)
    assert result.verdict == "provisional"
    for question in result.questions:
        (taken,) = [answer for answer in question.answers if answer.taken]
        answered = ifcpipes.size(model, ifcpipes.with_answers(NO_TRIALS, [taken]))
        assert figures(answered) == pytest.approx(figures(result)), question.message
        assert question.message not in [each.message for each in answered.questions]


def test_the_effect_is_what_a_run_with_that_answer_shows(model):
    result, measured = ifcpipes.size(model), 0
    for question in result.questions:
        for answer in (answer for answer in question.answers if f"({answer.label})" in question.effect):
            before, after = sizes(result), sizes(ifcpipes.size(model, answer.settings))
            changed = sum(before.get(each) != after.get(each) for each in {*before, *after})
            assert (f"{changed} pipe" in question.effect) if changed else "change size" not in question.effect
            measured += 1
    assert measured


def test_every_answer_is_valid_settings(model):
    answers = [answer for question in ifcpipes.size(model, NO_TRIALS).questions for answer in question.answers]
    assert all(ifcpipes.load_settings(json.loads(json.dumps(answer.settings))) for answer in answers)
    assert all(answer.text("de") for answer in answers)


def test_a_question_that_decides_the_pass_comes_first():
    first = run(comb("shower", pressure=None, height=20)).questions[0]
    assert first.code == "assumed-supply-pressure"
    assert "fails with low-flow-pressure" in first.effect


def test_a_model_too_large_for_trials_still_says_what_hangs_on_each(model):
    assert all("hang on it" in question.effect for question in ifcpipes.size(model, NO_TRIALS).questions)


def test_lowering_a_severity_answers_nothing():
    net = comb("wc", pressure=None)
    result = run(net, {"severity": {"assumed-supply-pressure": "note"}})
    assert "assumed-supply-pressure" in [question.code for question in result.questions]


def test_the_report_is_green_only_when_no_question_is_open(model, tmp_path):
    def state(result):
        result.write_report(tmp_path / "report.html")
        return (tmp_path / "report.html").read_text(encoding="utf-8").split('class="verdict" data-state="')[1][:4]

    asking = ifcpipes.size(model)
    assert state(asking) == "warn"
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count('<li class="question">') == len(
        asking.questions
    )
    answered = ifcpipes.size(model, ifcpipes.with_answers(None, [each.answers[0] for each in asking.questions]))
    assert (answered.verdict, answered.questions) == ("confirmed", ())
    assert state(answered) == ("warn" if any(each.severity == "warning" for each in answered.findings) else "good")


def test_the_terminal_keeps_notes_and_later_questions_behind_a_flag(tmp_path, ifcpipes):
    path = write(random_tree(7, 3, hot=True, circulation=True), tmp_path / "model.ifc")
    changes = ("--set", "heating.spread=10")
    code, brief, _ = ifcpipes("size", path, "--json", "out.json", *changes)
    stored = json.loads((tmp_path / "out.json").read_text())
    assert (code, stored["verdict"]) == (0, "provisional")
    assert f"provisional: {len(stored['questions'])} open questions" in brief
    assert brief.count("\n? ") == min(len(stored["questions"]), 5)
    assert "unused-input" not in brief
    full = ifcpipes("size", path, "--notes", *changes)[1]
    assert full.count("\n? ") == len(stored["questions"])
    assert "unused-input" in full


@pytest.mark.parametrize("name", EXPORTS)
def test_answering_a_public_export_makes_nothing_worse_and_comes_to_an_end(name, shared_model):
    path = shared_model(name)
    first = result = ifcpipes.size(path, NO_TRIALS)
    settings = NO_TRIALS
    for _ in range(3):
        if result.questions:
            settings = ifcpipes.with_answers(settings, [question.answers[0] for question in result.questions])
            result = ifcpipes.size(path, settings)
    drafted = ifcpipes.size(path, tomllib.loads(uncommented(ifcpipes.inspect(path).draft_settings())))
    for answered in (result, drafted):
        if all(question.answers[0].taken for question in first.questions):
            assert figures(answered) == pytest.approx(figures(first))
        assert errors(answered) <= errors(first)
        assert len(sizes(answered)) >= len(sizes(first))
        # The roof tank of hydro_demo stands a metre above its shower.
        assert (answered.verdict, answered.questions) == ("failed" if name == "hydro_demo" else "confirmed", ())


def test_re1_plumbing_asks_about_its_open_stub(shared_model):
    result = ifcpipes.size(shared_model("re1_plumbing"))
    assert result.verdict == "provisional"
    (stub,) = [question for question in result.questions if "3zbP7_7orDZQ71Eit1s6Sr" in question.elements]
    (wc,) = [answer for answer in stub.answers if "wc_cistern" in answer.label]
    (system,) = ifcpipes.size(shared_model("re1_plumbing"), wc.settings).systems
    assert (system.sum_flow, system.flow) == pytest.approx((1.31e-3, 0.62e-3), abs=5e-6)


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("name", ["re1_plumbing", "eneff_dhw", "hydro_demo", "bonsai_dhw"])
def test_the_flows_of_a_public_export_survive_a_loss(name, loss, shared_model):
    def flows(result):
        return {each: row["DesignFlow"] for each, row in result.elements.items() if "Velocity" in row}

    stripped = ifcpipes.size(without(loss, shared_model(name)))
    assert flows(stripped) == pytest.approx(flows(ifcpipes.size(shared_model(name))), rel=0.01)
    assert not errors(stripped) & {"doubtful-reading", "implausible-result"}
