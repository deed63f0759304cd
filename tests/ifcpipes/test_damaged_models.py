"""No model ends in a crash, a hang, or a network that is smaller without a word."""

import faulthandler
import json
import re
import sys
from functools import cache

import pytest

import ifcpipes
from fixtures_ifc import Manner, to_bytes
from fixtures_ifc.flats import DEMO_MANNER, demo
from fixtures_ifc.radiators import heated_building
from fixtures_ifc.trees import random_tree
from tests.ifcpipes.inspection.damage import KINDS, damaged, silent_loss, sized

PUBLIC = (
    "bonsai_dhw", "carf_heating", "dds_heating", "eneff_dhw", "eneff_floorheating", "eneff_radiator_2x3",
    "hx_noconnection", "hydro_demo", "qa_radiators", "re1_mechanical", "re1_plumbing",
)  # fmt: skip
NOTHING_TO_SIZE = ("hx_noconnection", "re1_mechanical")
OUTPUTS = {
    "ifc": "out.ifc",
    "json": "out.json",
    "report": "out.html",
    "schedule": "out.xlsx",
    "input_sheet": "inputs.csv",
    "bcf": "out.bcf",
    "junit": "out.xml",
}
MODELS = {
    "demo": lambda: to_bytes(demo(), DEMO_MANNER),
    "demo, no ports": lambda: to_bytes(demo(), Manner(ports="none")),
    "circulation": lambda: to_bytes(random_tree(1, 3, hot=True, circulation=True), Manner(schema="IFC2X3")),
    "circulation, no ports": lambda: to_bytes(random_tree(2, 3, hot=True, circulation=True), Manner(ports="none")),
    "heating": lambda: to_bytes(heated_building(4), Manner(unit="mm")),
    "heating, no ports": lambda: to_bytes(heated_building(4), Manner(ports="none")),
}
# The demo is five times the size of the others, so its two forms take the kinds in turn.
CASES = [
    (name, kind)
    for at, name in enumerate(MODELS)
    for kind in (KINDS[at::2] if name.startswith("demo") else KINDS)
    if not (name.endswith("no ports") and kind.__name__ in ("cut_joints", "cross_joint"))
]
HANG_SECONDS = 300


@pytest.fixture(autouse=True)
def _no_hang():
    """A loop inside a compiled library heeds no exception, so the process is ended, with its stack shown."""
    faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """Return the text of one of `MODELS`, and its result."""

    @cache
    def load(name):
        path = tmp_path_factory.mktemp("sound") / "model.ifc"
        path.write_bytes(MODELS[name]())
        return path.read_text(encoding="latin-1"), ifcpipes.size(path)

    return load


@pytest.mark.parametrize("command", ["size", "check", "simulate"])
@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_export_gives_every_output_or_says_why_not(shared_model, tmp_path, name, command):
    if name in NOTHING_TO_SIZE:
        with pytest.raises(ifcpipes.NoPipeworkError, match="it has only"):
            getattr(ifcpipes, command)(shared_model(name))
        return
    result = getattr(ifcpipes, command)(shared_model(name))
    result.write(
        **{key: tmp_path / file for key, file in OUTPUTS.items()}, language="de" if command == "check" else "en"
    )
    assert all((tmp_path / file).stat().st_size for file in OUTPUTS.values())
    assert json.loads((tmp_path / "out.json").read_bytes())["connections"]
    assert sized(result) or not result.passes("warning")


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_export_is_inspected_and_its_draft_loads(shared_model, tmp_path, name):
    found = ifcpipes.inspect(shared_model(name))
    draft = tmp_path / "draft.toml"
    found.write(json=tmp_path / "out.json", settings=draft)
    assert (found.obstacle is not None) == (name in NOTHING_TO_SIZE)
    listing = found.to_text("de", everything=True)
    assert all(global_id in listing for global_id in found.elements)
    assert len(found.to_text().splitlines()) < 200
    draft.write_text(re.sub(r"(?m)^#", "", draft.read_text(encoding="utf-8")), encoding="utf-8")
    left = {finding.code for finding in ifcpipes.inspect(shared_model(name), draft).findings if not finding.waiver}
    assert not left & {
        "assumed-source",
        "assumed-fixture",
        "assumed-supply-pressure",
        "unmatched-rule",
        "unknown-joint",
    }


@pytest.mark.parametrize(("name", "kind"), CASES, ids=lambda value: getattr(value, "__name__", value))
def test_damage_is_told_or_harmless(sound, tmp_path, name, kind):
    text, before = sound(name)
    seed = list(MODELS).index(name)
    model, path = damaged(text, seed, kind), tmp_path / "damaged.ifc"
    path.write_text(model.text, encoding="latin-1")
    try:
        result = (ifcpipes.simulate if seed % 3 == 2 else ifcpipes.size)(path)
    except ifcpipes.Error as error:
        assert "damaged.ifc" in str(error), model.story
        return
    result.write(ifc=tmp_path / "out.ifc", json=tmp_path / "out.json")
    assert not silent_loss(before, result), model.story


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_a_damaged_model_is_inspected_or_refused(sound, tmp_path, kind):
    text, _ = sound("circulation" if KINDS.index(kind) % 2 else "heating")
    model, path = damaged(text, 100, kind), tmp_path / "damaged.ifc"
    path.write_text(model.text, encoding="latin-1")
    assert model.story
    try:
        found = ifcpipes.inspect(path)
    except ifcpipes.Error as error:
        assert not isinstance(error, ifcpipes.NoPipeworkError)
        return
    found.write(json=tmp_path / "out.json", settings=tmp_path / "draft.toml")
    assert found.to_text().startswith("damaged.ifc")
    assert ifcpipes.load_settings(tmp_path / "draft.toml").in_force() == ifcpipes.load_settings().in_force()


def test_a_smaller_network_with_no_new_warning_would_be_noticed(sound, tmp_path):
    _, before = sound("circulation")
    path = tmp_path / "smaller.ifc"
    path.write_bytes(to_bytes(random_tree(1, 2, hot=True, circulation=True)))
    waived = {"severity": {finding.code: "note" for finding in ifcpipes.size(path).findings}}
    assert silent_loss(before, ifcpipes.size(path, waived))["FlowPressureHot"] == 1
