"""Hands a model's text to ifcopenshell, in a form that it reads in full."""

import re
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import ifcopenshell
import numpy as np
from ifcopenshell import ifcopenshell_wrapper

from findings import ModelError
from ifc_adapter.bulk import Index, index_of, outline_of
from ifc_adapter.intake import step
from ifc_adapter.intake.limits import Limits
from ifc_adapter.intake.memory import require_room
from ifc_adapter.intake.scan import SAFE_NESTING, Dropped, count_entities, describe, sift
from ifc_adapter.intake.sections import find_sections
from ifc_adapter.scratch import scratch_folder

IFC4X3 = "IFC4X3_ADD2"
MAX_REFUSED_ENTITIES = 10
"""Each one that only the parser finds unreadable costs another pass over the file."""

# The schemas that ifcopenshell has, the likeliest first. IFC4X1, IFC4X2 and the drafts of IFC4X3 lie between two.
_SCHEMAS = (
    (r"IFC2X3", ("IFC2X3",)),
    (r"IFC4X3(_ADD2)?$", (IFC4X3,)),
    (r"IFC4X[12]", ("IFC4", IFC4X3)),
    (r"IFC4X\d", (IFC4X3, "IFC4")),
    (r"IFC4|IFC2X4", ("IFC4",)),
)
_READERS_TOPIC = "non-unique GlobalId"
_OFFSET = re.compile(r"at offset (\d+)")
_INSTANCE = re.compile(r"instance #(\d+)")
_ENTITY = re.compile(rb"#(\d++)\s*+=\s*+(\w*+)(?:[^';]++|'[^']*+')*+;")


class Complaint(NamedTuple):
    """A line of the parser's log, and the entity that it is about, or 0."""

    number: int
    message: str


class Parsed(NamedTuple):
    file: ifcopenshell.file
    entities: Index
    entity_count: int
    complaints: list[Complaint]
    dropped: list[Dropped]

    @property
    def faults(self) -> int:
        return len(self.complaints) + len(self.dropped)


class _RefusedError(Exception):
    """The parser gave up, at this offset if it says so."""

    def __init__(self, messages: Iterable[str]) -> None:
        offsets = [int(found[1]) for found in map(_OFFSET.search, messages) if found]
        self.offset = offsets[-1] if offsets else None


def parse(text: bytes, path: Path | None, name: str, limits: Limits) -> Parsed:
    """Return the model in `text`. `path` is a file with just these bytes, if there is one."""
    sections = find_sections(text, name)
    schemas = _schemas_for(sections.schema, name)
    is_standard = sections.is_plain and sections.schema == schemas[0] and step.has_plain_strings(text)
    if is_standard and (parsed := _parse_whole(text, sections.start, sections.end, path, limits)):
        return parsed
    body = step.normalise(text[sections.start : sections.end])
    attempts = []
    for schema in schemas:
        attempts.append(_parse_normalised(sections.header(schema), body, schema, name, limits))
        if not attempts[-1].faults:
            break
    return min(attempts, key=lambda attempt: attempt.faults)


def _schemas_for(declared: str, name: str) -> tuple[str, ...]:
    for pattern, schemas in _SCHEMAS:
        if re.match(pattern, declared.strip().upper().replace(".", "X")):
            return schemas
    shown = re.sub(r"[^ -~]", "?", declared[:40])
    raise ModelError(f'"{name}" has the schema "{shown}": export the model as IFC2X3, IFC4 or IFC4X3.')


def _parse_whole(text: bytes, start: int, end: int, path: Path | None, limits: Limits) -> Parsed | None:
    """Return the model if every entity of `text` arrives in it, or is of a class that the parser does not know."""
    count = count_entities(text, start, end, limits.max_nesting)
    if count is None or text.count(b"(", 0, start) > SAFE_NESTING:
        return None
    try:
        parsed = _read(text, start, end, path, count)
    except _RefusedError:
        return None
    return parsed if parsed.entity_count + len(parsed.dropped) == count else None


def _parse_normalised(header: bytes, body: bytes, schema: str, name: str, limits: Limits) -> Parsed:
    if not _parse_whole(header + step.FOOTER, len(header), len(header), None, limits):
        header = step.minimal_header(schema)
    start = len(header)
    if parsed := _parse_whole(b"".join((header, body, step.FOOTER)), start, start + len(body), None, limits):
        return parsed
    kept, dropped = sift(body, _classes(schema), limits.max_nesting, name)
    for _ in range(MAX_REFUSED_ENTITIES):
        try:
            text = b"".join((header, *kept, step.FOOTER))
            parsed = _read(text, start, len(text) - len(step.FOOTER), None, len(kept))
        except _RefusedError as refusal:
            index = _index_at(kept, (refusal.offset or 0) - start)
            if index is None:
                break
            dropped.append(describe("unreadable", kept.pop(index)))
        else:
            if parsed.entity_count == len(kept):
                return parsed._replace(dropped=dropped)
            break
    raise ModelError(f'"{name}" is too badly damaged to be read: export or copy it again.')


def _index_at(entities: list[bytes], offset: int) -> int | None:
    for index, entity in enumerate(entities):
        if 0 <= offset < len(entity):
            return index
        offset -= len(entity)
    return None


@cache
def _classes(schema: str) -> frozenset[str]:
    return frozenset(entity.name_uc() for entity in ifcopenshell.schema_by_name(schema).entities())


def _read(text: bytes, start: int, end: int, path: Path | None, count: int) -> Parsed:
    """Parse `text`, whose `count` entities are `text[start:end]`, and tie each line of the log to its entity."""
    require_room(len(text), count)
    with ThreadPoolExecutor(1) as beside:  # The parser leaves the interpreter free.
        outline = beside.submit(outline_of, text, start, end)
        file, messages = _run_parser(text, path)
        numbers = np.fromiter(file.entity_names(), np.int64)
    messages = [message for message in messages if _READERS_TOPIC not in message]
    about_header = set(_run_parser(text[:start] + step.FOOTER, None)[1]) if messages else set()
    complaints, dropped = [], []
    for message in messages:
        if message in about_header:
            continue
        offset = _OFFSET.search(message)
        number = _INSTANCE.search(message)
        entity = _entity_around(text, int(offset[1])) if offset and not number else None
        if entity and message.startswith(f"Entity with name '{entity[2].decode()}'"):
            dropped.append(describe("unknown", entity[0]))
        else:
            found = number or entity
            complaints.append(Complaint(int(found[1]) if found else 0, message))
    index = index_of(file, numbers, outline.result(), (complaint.number for complaint in complaints))
    return Parsed(file, index, len(numbers), complaints, dropped)


def _run_parser(text: bytes, path: Path | None) -> tuple[ifcopenshell.file, list[str]]:
    """Parse eagerly: a lazy file would raise its errors, and show dangling references, only when it is read."""
    if path is None:
        with scratch_folder() as folder:
            copy = Path(folder, "model.ifc")
            copy.write_bytes(text)
            return _run_parser(text, copy)
    log: Any = ifcopenshell_wrapper.logger()
    log.output_format(log.FMT_INMEMORY)
    log.thisown = False  # The file keeps a bare pointer to it.
    try:
        file = ifcopenshell.open(path, ".ifc", logger=log)
        return file, [entry.message for entry in log.log_messages() if entry.severity >= log.LOG_WARNING]
    except (ifcopenshell.Error, OSError, RuntimeError, TypeError, ValueError) as error:
        raise _RefusedError([*(entry.message for entry in log.log_messages()), str(error)]) from error
    finally:
        log.clear()


def _entity_around(text: bytes, offset: int) -> re.Match[bytes] | None:
    while (offset := text.rfind(b"#", 0, offset)) >= 0:
        if entity := _ENTITY.match(text, offset):
            return entity
    return None
