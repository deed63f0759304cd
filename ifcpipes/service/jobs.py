"""The life of the service's jobs: accepted, run, run again after a crash, cancelled, expired."""

import logging
import os
import re
import secrets
import shutil
import sqlite3
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from findings import Error
from ifcpipes.jobs import Job, Outcome, Runner, open_runner
from ifcpipes.service.config import Config, ServiceError
from ifcpipes.service.store import Record, Store
from ifcpipes.service.submission import INPUTS, Submission

MOST_ATTEMPTS = 3
TICK_SECONDS = 0.5
SWEEP_SECONDS = 60
STOP_SECONDS = 20
JOB_ID = re.compile(r"[0-9a-f]{32}")
GIVEN_UP = f"The job was interrupted {MOST_ATTEMPTS} times, and may be the cause: it is not started again."

log = logging.getLogger("ifcpipes.service")


@dataclass(slots=True)
class Attempt:
    is_last: bool
    stage: str = "starting"
    cancel: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)


class Jobs:
    """A job's files are known to the store, and so can be served, only once all of them are whole on the disk."""

    def __init__(self, config: Config, runner: Runner | None = None) -> None:
        self._config = config
        self._root = config.data.absolute() / "jobs"
        try:
            config.data.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._root.mkdir(mode=0o700, exist_ok=True)
        except OSError as error:
            raise ServiceError(f'The folder "{config.data}" cannot be used: {error.strerror}.') from error
        self.store = Store(config.data)
        try:
            self._runner = runner or open_runner(config.scheduler, config.workers, config.limits, warm=True)
        except BaseException:
            self.store.close()
            raise
        self._arriving: set[str] = set()
        self._attempts: dict[str, Attempt] = {}
        self._wake, self._stopping = threading.Event(), threading.Event()
        self._resume_unattended()
        self._dispatcher = threading.Thread(target=self._dispatch, daemon=True, name="ifcpipes-dispatcher")
        self._dispatcher.start()

    def halt(self) -> None:
        """Start no further job. Safe in a signal handler."""
        self._stopping.set()

    def close(self) -> None:
        """Stop the running jobs, which the next server starts again."""
        self.halt()
        self._wake.set()
        self._dispatcher.join(STOP_SECONDS)
        attempts = list(self._attempts.values())
        for attempt in attempts:
            attempt.cancel.set()
        for attempt in attempts:
            attempt.ended.wait(STOP_SECONDS)
        self._runner.close()
        self.store.close()

    def folder(self, job_id: str) -> Path:
        return self._root / job_id

    def reserve(self) -> str | None:
        """Return the id for an upload that is about to come, or None if the queue is full. Call `release` after it."""
        if len(self._arriving) + self.store.count_open() >= self._config.max_queue:
            return None
        job_id = secrets.token_hex(16)
        self._arriving.add(job_id)
        return job_id

    def accept(self, job_id: str, submission: Submission) -> None:
        """Queue the job whose inputs are in its folder. Raises `SettingsError`."""
        submission.settings(self.folder(job_id))
        _flush([self._root, self.folder(job_id), *self.folder(job_id).rglob("*")])
        self.store.add(job_id, submission)
        log.info("job %.8s accepted: %s %s", job_id, submission.command, ", ".join(submission.models))
        self._wake.set()

    def release(self, job_id: str) -> None:
        if self.store.get(job_id) is None:
            _erase(self.folder(job_id))
        self._arriving.discard(job_id)

    def find(self, job_id: str) -> Record | None:
        record = self.store.get(job_id) if JOB_ID.fullmatch(job_id) else None
        return None if record is None or (self.expiry(record) or float("inf")) < time.time() else record

    def expiry(self, record: Record) -> float | None:
        return record.finished and record.finished + self._config.keep_hours * 3600

    def stage(self, job_id: str) -> str | None:
        attempt = self._attempts.get(job_id)
        return attempt.stage if attempt else None

    def delete(self, job_id: str) -> None:
        self.store.delete(job_id)
        if attempt := self._attempts.get(job_id):
            attempt.cancel.set()
            attempt.ended.wait(STOP_SECONDS)
        _erase(self.folder(job_id))
        log.info("job %.8s erased", job_id)

    def _dispatch(self) -> None:
        next_sweep = 0.0
        while not self._stopping.is_set():
            self._wake.clear()
            try:
                self._resume_unattended()
                while not self._stopping.is_set() and self._start_next():
                    pass
                if time.monotonic() >= next_sweep:
                    next_sweep = time.monotonic() + min(SWEEP_SECONDS, self._config.keep_hours * 3600)
                    self._sweep()
            except Exception:  # A full disk must not end the dispatching for good.
                log.exception("the queue cannot be served")
                self._stopping.wait(4 * TICK_SECONDS)
            self._wake.wait(TICK_SECONDS)

    def _resume_unattended(self) -> None:
        """Queue the jobs again whose end was not recorded, since a server died or the disk was full."""
        attended = set(self._attempts)  # First, as an attempt ends only after its last record.
        for record in self.store.running():
            if record.id not in attended:
                self._erase_outputs(record.id)
                self._interrupted(record.id, record.attempts)

    def _erase_outputs(self, job_id: str) -> None:
        for earlier in self.folder(job_id).glob("out-*"):
            _erase(earlier)

    def _start_next(self) -> bool:
        others = list(self._attempts.values())
        record = self.store.first_queued() if len(others) < self._runner.slots() else None
        if record is None or record.id in self._attempts:
            return False
        # A last attempt runs alone, so that a job which brings the server down takes no other with it.
        attempt = Attempt(is_last=record.attempts + 1 >= MOST_ATTEMPTS)
        if others and (attempt.is_last or any(other.is_last for other in others)):
            return False
        self._attempts[record.id] = attempt
        try:
            if self.store.start(record.id):
                threading.Thread(target=self._attend, args=(record, attempt), daemon=True).start()
                return True
        except BaseException:
            self._end(record.id)
            raise
        self._end(record.id)
        return True

    def _attend(self, record: Record, attempt: Attempt) -> None:
        folder = self.folder(record.id)
        try:
            try:
                self._run(record, attempt, folder)
            except Error as error:
                self._fail(record.id, str(error))
            except sqlite3.Error:
                raise
            except Exception as error:
                log.exception("job %.8s met a fault", record.id)
                cause = error.strerror if isinstance(error, OSError) else type(error).__name__
                self._fail(record.id, f"The server could not run the job ({cause}).")
        except sqlite3.Error as error:
            log.error("job %.8s cannot be recorded, and will run again: %s", record.id, error)
        finally:
            self._end(record.id)

    def _run(self, record: Record, attempt: Attempt, folder: Path) -> None:
        self._erase_outputs(record.id)
        # A folder for each attempt: a worker of a server that was killed may still be writing.
        job = record.submission.job(folder, f"out-{secrets.token_hex(4)}")
        job.folder.mkdir()
        outcome = self._runner.run(job, lambda stage: setattr(attempt, "stage", stage), attempt.cancel)
        if outcome.ending == "died":
            self._stopping.wait(TICK_SECONDS)  # A system that shuts down signals the server and its workers together.
        if outcome.summary is not None:
            _flush([folder, job.folder, *(job.folder / name for name in job.files)])
            files = {name: f"{job.folder.name}/{name}" for name in job.files}
            self.store.finish(record.id, outcome.summary.counted(), outcome.summary, files)
            log.info("job %.8s done: %s", record.id, outcome.summary.counted())
            _erase(folder / INPUTS)
        elif outcome.ending == "cancelled" or (outcome.ending == "died" and self._stopping.is_set()):
            self.store.requeue(record.id, counts=False)
        elif outcome.ending == "lost":
            self._interrupted(record.id, record.attempts + 1)
        else:
            if outcome.detail:
                log.error("job %.8s met a fault\n%s", record.id, outcome.detail)
            self._fail(record.id, _without_paths(outcome, job))

    def _interrupted(self, job_id: str, attempts: int) -> None:
        if attempts >= MOST_ATTEMPTS:
            self._fail(job_id, GIVEN_UP)
        else:
            self.store.requeue(job_id, counts=True)
            log.info("job %.8s was interrupted, and is queued again", job_id)

    def _fail(self, job_id: str, message: str) -> None:
        self.store.fail(job_id, message)
        log.info("job %.8s failed: %r", job_id, message)
        _erase(self.folder(job_id))

    def _end(self, job_id: str) -> None:
        self._attempts.pop(job_id).ended.set()
        self._wake.set()

    def _sweep(self) -> None:
        """Erase expired jobs, and what a crash or a file in use has left behind."""
        self.store.delete_finished_before(time.time() - self._config.keep_hours * 3600)
        # In this order, since an id passes from `_arriving` to the store.
        found = {path.name for path in self._root.iterdir() if JOB_ID.fullmatch(path.name)}
        for job_id in found - self._arriving.copy() - self.store.ids() - self._attempts.copy().keys():
            _erase(self.folder(job_id))


def _without_paths(outcome: Outcome, job: Job) -> str:
    folders = [job.folder, *(model.parent for model in job.models)]
    return outcome.reworded(
        {f"{form}{os.sep}": "" for folder in folders for form in (folder, folder.resolve())}
    ).message


def _flush(paths: Iterable[Path]) -> None:
    """Put files and folders on the disk, so that what was promised also survives a power cut."""
    for path in paths:
        if path.is_dir():
            with suppress(OSError):  # Windows cannot open a folder, and need not.
                _sync(path, os.O_RDONLY)
        else:
            _sync(path, os.O_RDWR)


def _sync(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _erase(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
