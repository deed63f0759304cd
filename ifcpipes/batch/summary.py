"""The two files that cover a whole batch: its summary as JSON, and JUnit."""

import json
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import ifcpipes
from ifcpipes.batch.run import Finished
from writeback.atomic import Content, write_all

FORMAT = 1
STATUSES = ("passed", "failed", "unusable")


def counts_of(finished: Sequence[Finished]) -> dict[str, int]:
    counts = Counter(one.status for one in finished)
    return {status: counts[status] for status in STATUSES}


def write_summaries(command: str, finished: Sequence[Finished], json_path: Path | None, junit: Path | None) -> None:
    contents: list[tuple[Path, Content]] = []
    if json_path:
        head = {"format": FORMAT, "version": ifcpipes.__version__, "command": command, "counts": counts_of(finished)}
        contents.append((json_path, json.dumps(head | {"models": list(map(_entry, finished))}, indent=1) + "\n"))
    if junit:
        from writeback.junit import failed_suite, write_suites

        suites = [one.suite or failed_suite(one.model.path.as_posix(), one.outcome.message) for one in finished]
        contents.append((junit, partial(write_suites, suites)))
    write_all(contents)


def _entry(one: Finished) -> dict[str, Any]:
    summary = one.outcome.summary
    return {
        "model": one.model.path.as_posix(),
        "status": one.status,
        "message": summary.counted() if summary else one.outcome.message,
        "summary": summary and summary.model_dump(),
        "files": [path.as_posix() for path in one.written],
    }
