import json
import sqlite3
import threading
import time
from contextlib import closing

import pytest

import ifcpipes
from ifcpipes.jobs import Outcome
from ifcpipes.jobs.execute import execute
from ifcpipes.jobs.job import CANCELLED, LOST
from ifcpipes.service.config import ServiceError
from ifcpipes.service.store import Store
from tests.ifcpipes.jobs.processes import DEMO, until

# What release 0.1 leaves on the disk. Every later release must open it, so this never changes.
FIRST_SCHEMA = """
CREATE TABLE jobs (number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, status TEXT NOT NULL,
    submission TEXT NOT NULL, created REAL NOT NULL, attempts INTEGER NOT NULL DEFAULT 0, finished REAL,
    message TEXT NOT NULL DEFAULT '', summary TEXT, files TEXT NOT NULL DEFAULT '{}');
CREATE INDEX jobs_by_status ON jobs (status, number);
PRAGMA user_version = 1;
"""
SUBMISSION = {
    "command": "size", "set": ["potable.min_dn=12"], "language": "de", "keep_diameters": False, "valves": "design",
    "fail_on": "error", "models": ["demo.ifc"], "settings_name": "a.toml",
}  # fmt: skip
SUMMARY = {
    "passes": True, "errors": 0, "warnings": 1, "notes": 0, "pipes": {"sized": 1, "kept": 0, "not_sized": 0},
    "system_count": 1, "systems": [{"name": "W1", "kind": "potable", "method": "din1988-300", "flow": 0.001}],
    "findings": [{"code": "dead-leg", "severity": "warning", "message": "Text."}],
}  # fmt: skip
A, B, C = (letter * 32 for letter in "abc")


class Runner:
    """Does each job by calling `do`, with no process."""

    def __init__(self, do, slots=1):
        self.run, self.slots, self.close = do, lambda: slots, lambda: None


def store(folder, **jobs):
    (folder / "data").mkdir()
    with closing(sqlite3.connect(folder / "data/jobs.sqlite")) as database, database:
        database.executescript(FIRST_SCHEMA)
        for job, columns in jobs.items():
            row = {"id": job, "submission": json.dumps(SUBMISSION), "created": time.time(), **columns}
            database.execute(f"INSERT INTO jobs ({', '.join(row)}) VALUES (:{', :'.join(row)})", row)
            (folder / f"data/jobs/{job}/in/0").mkdir(parents=True)
            (folder / f"data/jobs/{job}/in/0/demo.ifc").write_bytes(DEMO.read_bytes())
            (folder / f"data/jobs/{job}/in/settings.toml").write_bytes(b"potable.max_velocity = 1.5")
            (folder / f"data/jobs/{job}/out-1").mkdir()
            (folder / f"data/jobs/{job}/out-1/model.ifc").write_bytes(b"earlier")


def done(age_hours=0):
    files = json.dumps({"model.ifc": "out-1/model.ifc"})
    return {
        "status": "done",
        "finished": time.time() - age_hours * 3600,
        "summary": json.dumps(SUMMARY),
        "files": files,
    }


def test_the_jobs_of_the_first_release_open_and_run(application, tmp_path):
    store(tmp_path, **{A: done(), B: {"status": "queued"}})
    client = application(Runner(lambda job, progress, cancel: execute(job, progress)))
    assert client.state(A)["summary"]["findings"] == SUMMARY["findings"]
    assert client.file(A, "model.ifc").content == b"earlier"
    assert client.end(B)["status"] == "done"
    potable = client.file(B, "result.json").json()["settings"]["potable"]
    assert (potable["min_dn"], potable["max_velocity"]) == (12, 1.5)


def test_the_jobs_of_a_later_release_are_left_alone(application, tmp_path):
    store(tmp_path, **{A: done()})
    with closing(sqlite3.connect(tmp_path / "data/jobs.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(ServiceError, match="later release"):
        application()
    assert (tmp_path / f"data/jobs/{A}/out-1/model.ifc").exists()


def test_a_damaged_database_is_named(application, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/jobs.sqlite").write_bytes(b"something else" * 100)
    with pytest.raises(ServiceError, match="cannot be opened"):
        application()


def test_two_servers_cannot_share_a_folder(application):
    application()
    with pytest.raises(ServiceError, match="Another server"):
        application()


def test_old_jobs_and_leftovers_are_erased_but_nothing_else(application, tmp_path):
    store(tmp_path, **{A: done(3), B: done(1), C: {"status": "queued", "created": 0}})
    for name in ("d" * 32, "my own"):
        (tmp_path / "data/jobs" / name).mkdir()
    client = application(keep_hours=2)
    assert [client.http.get(f"/v1/jobs/{job}").status_code for job in (A, B, C)] == [404, 200, 200]
    until(lambda: {path.name for path in (tmp_path / "data/jobs").iterdir()} == {B, C, "my own"})


def test_a_job_that_keeps_bringing_the_server_down_is_given_up(application, tmp_path):
    store(tmp_path, **{A: {"status": "running", "attempts": 3}, B: {"status": "running", "attempts": 2}})
    client = application()
    assert client.state(A)["status"] == "failed"
    assert "interrupted 3 times" in client.state(A)["message"]
    assert client.state(B)["status"] == "queued"


def test_a_last_attempt_runs_alone(application, tmp_path):
    store(tmp_path, **{job: {"status": "running", "attempts": 2} for job in (A, B)})
    begun, go_on, seen = threading.Event(), threading.Event(), []

    def do(job, progress, cancel):
        seen.append(job)
        begun.set()
        until(lambda: go_on.is_set() or cancel.is_set())
        return CANCELLED if cancel.is_set() else Outcome(ending="refused", message="No.")

    client = application(Runner(do, slots=3))
    until(begun.is_set)
    later = client.submit(b"")
    assert [client.state(job)["status"] for job in (A, B, later)] == ["running", "queued", "queued"]
    go_on.set()
    assert client.end(later)["message"] == "No."
    assert len(seen) == 3


def test_a_job_that_the_cluster_keeps_losing_is_given_up(application):
    tries = []
    client = application(Runner(lambda job, progress, cancel: tries.append(job) or LOST))
    assert "interrupted 3 times" in client.end(client.submit(b""))["message"]
    assert len(tries) == 3


def test_a_job_whose_end_meets_a_full_disk_runs_again(application, monkeypatch):
    full_until, write = [], Store._write

    def write_or_fail(self, *arguments):
        if full_until and time.monotonic() < full_until[0]:
            raise sqlite3.OperationalError("database or disk is full")
        return write(self, *arguments)

    def do(job, progress, cancel):
        for name in job.files:
            (job.folder / name).write_text("whole")
        full_until.append(time.monotonic() + 0.3)
        return Outcome(ending="done", summary=SUMMARY)

    monkeypatch.setattr(Store, "_write", write_or_fail)
    client = application(Runner(do), max_queue=1)
    job = client.submit(b"")
    assert client.end(job)["status"] == "done"
    assert client.file(job, "model.ifc").text == "whole"
    assert client.end(client.submit(b""))["status"] == "done"


def test_an_inspection_gives_its_three_files(application, tmp_path):
    client = application(Runner(lambda job, progress, cancel: execute(job, progress)))
    state = client.end(job := client.submit(DEMO.read_bytes(), command="inspect"))
    assert (state["status"], state["files"]) == ("done", ["result.json", "settings.toml", "inspection.txt"])
    seen = ifcpipes.inspect(DEMO)
    assert client.file(job, "result.json").json()["elements"] == seen.to_dict()["elements"]
    assert client.file(job, "inspection.txt").text.startswith(seen.to_text())
    assert client.file(job, "settings.toml").text == seen.draft_settings()
    assert state["summary"]["questions"] == len(seen.questions)
