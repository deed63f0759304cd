"""Findings as BCF 2.1 or 3.0: a topic for each, with its elements selected and a camera aimed at them."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import BinaryIO

from findings import Language
from writeback.bcf.dates import Dates, dates_of
from writeback.bcf.documents import Topic, Version, markup, project_files
from writeback.bcf.identity import project_id, topic_ids
from writeback.bcf.view import Scene
from writeback.bcf.viewpoints import viewpoints
from writeback.run import Run
from writeback.zipped import write_zip

__all__ = ["write_bcf"]


def write_bcf(
    run: Run,
    stream: BinaryIO,
    *,
    language: Language = "en",
    version: Version = "2.1",
    date: datetime | str | None = None,
    stamps: Iterable[str] = (),
) -> None:
    """Write the archive. Its topics count as changed at `date` or else by `stamps`, the times of the models."""
    write_zip(_entries(run, language, version, dates_of(date, stamps)), stream)


def _entries(run: Run, language: Language, version: Version, dates: Dates) -> Iterator[tuple[str, bytes]]:
    yield from project_files(run, project_id(run), version)
    scene = Scene(run.model)
    by_id = {element.global_id: element for element in run.model.elements}
    for index, (finding, guid) in enumerate(zip(run.findings, topic_ids(run), strict=True)):
        topic = Topic(guid, index, finding, [by_id[own] for own in finding.elements if own in by_id])
        views = list(viewpoints(topic, scene, version))
        yield f"{guid}/", b""
        yield f"{guid}/markup.bcf", markup(run, topic, views, dates, language, version)
        for view in views:
            yield f"{guid}/{view.name}", view.document
            yield f"{guid}/{view.snapshot_name}", view.snapshot
