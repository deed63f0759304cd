"""Keeps a runner busy with the models of a batch, and puts each one's outputs in place."""

import os
import shutil
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

from findings import Error, ModelError, OutputError
from ifc_adapter.scratch import scratch_folder
from ifcpipes.batch.models import Model
from ifcpipes.jobs import Job, Outcome, Runner
from ifcpipes.jobs.job import LOST, SUITE
from ifcpipes.jobs.runner import MOST_SLOTS, PATIENCE_SECONDS
from ifcpipes.replacing import refuse_losing, refuse_losing_models
from writeback.atomic import write_all

TICK_SECONDS = 0.25


class Finished(NamedTuple):
    model: Model
    outcome: Outcome
    written: tuple[Path, ...] = ()
    suite: bytes | None = None

    @property
    def status(self) -> str:
        """passed, failed (by its findings) or unusable."""
        summary = self.outcome.summary
        return "unusable" if summary is None else "passed" if summary.passes else "failed"


@dataclass(frozen=True, slots=True)
class Batch:
    pattern: Job
    """Each model's job, but for the model itself. Its folder is the output folder."""
    models: Sequence[Model]

    def run(self, runner: Runner, waiting_for_workers: Callable[[], object]) -> Generator[Finished, None, None]:
        """Yield each model as it ends. Closing the iterator stops the jobs that are running."""
        # The largest first, so that no worker begins a long one when the others are nearly done.
        waiting = deque(sorted(self.models, key=_size, reverse=True))
        running: set[Future[Finished]] = set()
        cancel, idle_since = threading.Event(), None
        with ThreadPoolExecutor(MOST_SLOTS) as threads:
            try:
                while waiting or running:
                    while waiting and len(running) < runner.slots():
                        running.add(threads.submit(self._do, runner, waiting.popleft(), cancel))
                    if running:
                        done, running = wait(running, TICK_SECONDS, FIRST_COMPLETED)
                        yield from (future.result() for future in done)
                        idle_since = None
                    elif idle_since is None:
                        idle_since = time.monotonic()
                        waiting_for_workers()
                    elif time.monotonic() - idle_since > PATIENCE_SECONDS:
                        yield Finished(waiting.popleft(), LOST)
                    else:
                        time.sleep(TICK_SECONDS)
            finally:
                cancel.set()

    def _do(self, runner: Runner, model: Model, cancel: threading.Event) -> Finished:
        try:
            self._check(model)
            with scratch_folder() as folder:
                suite = self.pattern.suite and model.path.as_posix()
                job = replace(self.pattern, models=(model.path,), folder=Path(folder), suite=suite)
                outcome = runner.run(job, lambda stage: None, cancel)
                return self._publish(model, job, outcome) if outcome.ending == "done" else Finished(model, outcome)
        except (OSError, Error) as error:
            cause = str(error) if isinstance(error, Error) else f"Its outputs cannot be written: {error}."
            return Finished(model, Outcome(ending="refused", message=cause.encode(errors="replace").decode()))

    def _check(self, model: Model) -> None:
        if _is_stream(model.path):
            raise ModelError(f'"{model.path}" is a pipe or a device, not a file.')
        folder = self.pattern.folder
        for path in filter(_is_stream, (model.output(folder, file) for file in self.pattern.files)):
            raise OutputError(f'"{path}" cannot be written: it is a pipe or a device.')
        refuse_losing({report: model.output(folder, file) for report, file in self.pattern.report_files.items()})
        refuse_losing_models([model.output(folder, file) for file in self.pattern.copies], [model.path])

    def _publish(self, model: Model, job: Job, outcome: Outcome) -> Finished:
        if draft := job.report_files.get("settings"):
            from ifcpipes.inspection import draft as drafts

            drafts.refuse_losing(model.output(self.pattern.folder, draft), (job.folder / draft).read_text("utf-8"))
        targets = {model.output(self.pattern.folder, file): job.folder / file for file in job.files if file != SUITE}
        for folder in {target.parent for target in targets}:
            folder.mkdir(parents=True, exist_ok=True)
        write_all([(target, partial(_copy, source)) for target, source in targets.items()])
        return Finished(model, outcome, tuple(targets), (job.folder / SUITE).read_bytes() if job.suite else None)


def _is_stream(path: Path) -> bool:
    """Opening one would wait for its other end."""
    return os.path.exists(path) and not (path.is_file() or path.is_dir())  # noqa: PTH110  (it never raises)


def _copy(source: Path, target: BinaryIO) -> None:
    with source.open("rb") as stream:
        shutil.copyfileobj(stream, target)


def _size(model: Model) -> int:
    try:
        return model.path.stat().st_size
    except (OSError, ValueError):
        return 0
