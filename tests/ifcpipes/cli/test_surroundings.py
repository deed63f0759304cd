"""The command line among shells, folders and streams. What Windows does is imitated."""

import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.core

from fixtures_ifc import write
from tests.ifc_adapter.intake.samples import model_text
from tests.sizing.potable.small import comb

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs named pipes and /dev/full")


@pytest.fixture
def model(tmp_path):
    return write(comb("wc").plan(), tmp_path / "Haus A.ifc")


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**{**vars(os), "name": "nt"}))


def run(*arguments, environment=(), **streams):
    known = {"PYTHONPATH": str(Path(__file__).parents[3]), **dict(environment)}
    command = [sys.executable, "-m", "ifcpipes", *arguments]
    return subprocess.run(command, env=os.environ | known, timeout=120, **streams)


def test_a_folder_that_is_named_as_one_is_made_unless_the_run_fails(ifcpipes, model, tmp_path):
    assert ifcpipes("size", "missing.ifc", "-o", "new/results/")[0] == 2
    assert ifcpipes("size", model, "--json", "new/")[0] == 2
    assert list(tmp_path.iterdir()) == [model]
    assert ifcpipes("size", model, "-o", "new/results/", "--json", "new/results/a.json")[0] == 0
    assert {path.name for path in (tmp_path / "new/results").iterdir()} == {"Haus A.sized.ifc", "a.json"}


def test_only_a_models_name_that_does_not_exist_is_a_pattern(ifcpipes, windows, model, tmp_path):
    def files(name):
        code = ifcpipes("inspect", name, "--json", "a.json", "-q")[0]
        return code or json.loads((tmp_path / "a.json").read_bytes())["files"]

    assert files("Haus [A].ifc") == 2
    write(comb("shower").plan(), tmp_path / "Haus [A].ifc")
    assert files("Haus [A].ifc") == files("Haus [A]*") == ["Haus [A].ifc"]
    assert files("Haus ?.ifc") == ["Haus A.ifc"]


def test_other_arguments_stay_as_they_are_typed(ifcpipes, windows, model, tmp_path, monkeypatch):
    monkeypatch.setenv("crr", "rewritten")
    waiver = 'waiver=[{code="dead-leg", reason="a$$b $crr"}]'
    assert ifcpipes("check", model, "--set", waiver, "--json", "a.json")[0] == 0
    assert json.loads((tmp_path / "a.json").read_bytes())["settings"]["waiver"][0]["reason"] == "a$$b $crr"


def test_redirected_output_keeps_every_letter(model):
    done = run(
        "inspect",
        model.rename(model.with_name("Łódź ζ.ifc")),
        "Żółć.ifc",
        environment={"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert "Żółć.ifc" in done.stderr.decode()
    done = run("size", "Łódź ζ.ifc", environment={"PYTHONIOENCODING": "cp1252"}, capture_output=True, cwd=model.parent)
    assert "Łódź ζ.sized.ifc" in done.stdout.decode()


@posix_only
def test_lost_output_leaves_the_exit_code_alone(model):
    tower = write(comb("shower", height=40).plan(), model.with_name("tower.ifc"))
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as unread, Path("/dev/full").open("wb") as full:
        assert run("check", model, stdout=unread).returncode == 0
        failing = run("check", tower, stdout=full, stderr=subprocess.PIPE)
        assert (failing.returncode, b"cut short: No space" in failing.stderr) == (1, True)
        assert run("check", stdout=full, stderr=full).returncode == 2
        assert run("--help", stdout=full, stderr=unread).returncode == 0
    assert run("--version", preexec_fn=lambda: os.closerange(1, 3)).returncode == 0


@posix_only
def test_a_batch_passes_over_a_named_pipe_and_keeps_what_is_in_its_way(ifcpipes, model, tmp_path):
    os.mkfifo(tmp_path / "pipe.ifc")
    write(comb("wc").plan(), tmp_path / "b.ifc")
    (tmp_path / "b.report.html").write_text("<html>Mine")
    assert ifcpipes("batch", ".", "-j", 1, "--each", "report", "--json", "all.json", "--time-limit", 60)[0] == 1
    done, blocked, pipe = json.loads((tmp_path / "all.json").read_bytes())["models"]
    assert (done["status"], done["summary"]["verdict"]) == ("passed", "provisional")
    assert "is a web page" in blocked["message"]
    assert "is a pipe" in pipe["message"]


def test_a_batch_inspects_any_model_that_it_can_read(ifcpipes, model, tmp_path):
    (tmp_path / "bare.ifc").write_text(model_text("#1=IFCPROJECT('0project00000000000000',$,'P',$,$,$,$,$,$);"))
    call = ("batch", ".", "-j", 1, "--command", "inspect", "--each", "json,settings,listing", "-o", "out")
    code, said, _ = ifcpipes(*call)
    assert (code, len(list((tmp_path / "out").iterdir()))) == (0, 6)
    assert json.loads((tmp_path / "out/bare.result.json").read_bytes())["obstacle"] in said
    (draft := tmp_path / "out/Haus A.settings.toml").write_text("[potable]\nsupply_pressure = 4000\n")
    assert ifcpipes(*call)[0] == 1
    assert "4000" in draft.read_text()
    assert ifcpipes(*call, "--each", "report")[0] == ifcpipes(*call, "--junit", "a.xml")[0] == 2
