"""Every example in the manual runs, and every form of every setting reaches every output."""

import json
import re
import shlex
import textwrap
import tomllib
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest
from pydantic import BaseModel

import ifcpipes
from fixtures_ifc import to_bytes
from fixtures_ifc.faults import house
from fixtures_ifc.radiators import heated_building
from sizing.catalogue import Catalogue
from tests.ifcpipes.checking.running import command

ROOT = Path(__file__).parents[1]
PAGES = {page.stem: page.read_text("utf-8") for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
PLAN = house(["dead_leg"])
PIPES = [part.guid for part in PLAN.of_kind("pipe")[:2]]
OUTPUTS = {
    "ifc": "out.ifc", "json": "out.json", "report": "out.html", "junit": "out.xml", "bcf": "out.bcf",
    "schedule": "out.xlsx", "input_sheet": "out.csv",
}  # fmt: skip
PUMP = "pump,flow (m3/h),pressure (hPa)\nmy_pump,0,300\nmy_pump,1,20\n"
SHEET = f"GlobalId,Zeta\n{PIPES[0]},2\n"
FILES = {
    "house.toml": 'catalogues = "pumps.csv"', "acme.toml": "", "pumps.csv": PUMP, "inputs.csv": SHEET,
    "result.json": '{"elements": {"a": {"Size": "15 x 1", "Status": "sized"}}}',
}  # fmt: skip


def blocks(language):
    found = [(name, re.findall(rf"(?s)```{language}\n(.*?)```", text)) for name, text in PAGES.items()]
    return [pytest.param(textwrap.dedent(text), id=f"{name}-{n}") for name, own in found for n, text in enumerate(own)]


def commands():
    """A server, a cluster and a line with a placeholder have their own tests."""
    lines = re.findall(
        r"(?m)^(?:    )?ifcpipes ((?:size|check|inspect|simulate|batch|estimate) .*)", "\n".join(PAGES.values())
    )
    return sorted({shlex.join(shlex.split(line, comments=True)) for line in lines if "--scheduler" not in line})


@pytest.fixture(scope="module")
def models():
    return to_bytes(PLAN), to_bytes(heated_building(20))


@pytest.fixture
def desk(tmp_path, monkeypatch, models):
    """A folder with the files that the examples name."""
    monkeypatch.chdir(tmp_path)
    for name in ("house.ifc", "fixtures_ifc/demo.ifc", "projects/house.ifc"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(models[0])
    (tmp_path / "heating.ifc").write_bytes(models[1])
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def through_every_output(settings, model="house.ifc", language="en"):
    result = ifcpipes.simulate(model, settings)
    result.write(**OUTPUTS, language=language)
    stored = json.loads(Path("out.json").read_bytes())["settings"]
    assert ifcpipes.load_settings(stored).in_force() == stored
    seen = ifcpipes.inspect(model, settings)
    assert ifcpipes.load_settings(tomllib.loads(seen.draft_settings())).in_force() == stored
    assert seen.to_text()


@pytest.mark.parametrize("text", blocks("toml"))
def test_a_toml_example_is_taken(desk, text):
    tables = tomllib.loads(text)
    if "inputs.xlsx" in text:
        ifcpipes.check("house.ifc").write(input_sheet="inputs.xlsx")
    if not tables.keys() <= ifcpipes.Settings.model_fields.keys():
        (desk / "own.toml").write_text(text, encoding="utf-8")
        is_catalogue = tables.keys() <= Catalogue.model_fields.keys()
        tables = {
            "catalogues" if is_catalogue else "profiles" if "properties" in tables else "vocabularies": "own.toml"
        }
    through_every_output(tables)


@pytest.mark.parametrize("text", blocks("python"))
def test_a_python_example_runs(desk, text):
    (desk / "house.toml").unlink()
    exec(text, {"ifcpipes": ifcpipes})


@pytest.mark.parametrize("line", commands())
def test_a_command_runs(desk, models, line):
    if (model := shlex.split(line)[1]).endswith(".ifc") and not (desk / model).exists():
        (desk / model).write_bytes(models["heating" in line])
    if "--write-settings" in line:
        (desk / "house.toml").unlink()
    assert command(*shlex.split(line), *(["--settings", "house.toml"] * ("my_pump" in line))) in (0, 1)


@pytest.mark.parametrize(
    "settings",
    [
        {
            "catalogues": "pumps.csv",
            "input_sheets": "inputs.csv",
            "element": {"select": PIPES, "Length": "2,5 m", "LockDiameter": True},
            "waiver": {"code": "dead-leg", "reason": "Phase 2", "elements": PIPES[0]},
        },
        {
            "catalogues": ["acme.toml", "pumps.csv"],
            "input_sheets": ["inputs.csv"],
            "element": [{"select": select, "Zeta": 1} for select in (PIPES[0], PIPES[:1], "IfcPipeSegment")],
            "waiver": [
                {"code": "dead-leg", "reason": "All"},
                {"code": "oversized", "reason": "Some", "elements": PIPES},
            ],
            "severity": {"dead-leg": "error"},
            "connections": {"join": [PIPES], "part": [PIPES[::-1]]},
        },
    ],
    ids=["one", "many"],
)
def test_each_form_of_a_list_reaches_every_output(desk, settings):
    through_every_output(settings)


def values_of(field):
    """Return each choice of a setting, or one number in its range."""
    kinds = (field.annotation, *get_args(field.annotation))
    if choices := [choice for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]:
        return choices
    bounds = [getattr(bound, name) for bound in field.metadata for name in ("ge", "gt", "le") if hasattr(bound, name)]
    if field.default is None and len(bounds) == 2:
        return [(int if int in kinds else float)((3 * min(bounds) + max(bounds)) / 4)]
    return [False, True] if bool in kinds else [field.default]


@pytest.mark.parametrize("turn", range(5))
def test_each_choice_of_each_setting_reaches_every_output(desk, turn):
    """Each turn sets every key to its next value, unless the keys before it exclude that."""
    settings = {}
    for name, table in ifcpipes.Settings.model_fields.items():
        if isinstance(table.annotation, type) and issubclass(table.annotation, BaseModel):
            fields = list(table.annotation.model_fields.items())
            for key, field in fields[:: -1 if turn % 2 else 1]:
                value = (values := values_of(field))[
                    (turn + turn // 3) % len(values) if len(values) == 2 else turn % len(values)
                ]
                try:
                    ifcpipes.load_settings(more := settings | {name: settings.get(name, {}) | {key: value}})
                except ifcpipes.SettingsError:
                    continue
                settings = more
    through_every_output(settings, "heating.ifc", "de")
    through_every_output(settings)
