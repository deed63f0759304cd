"""Writes a copy of the user's file with the results appended, and with every other byte as it was."""

import os
import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import IO

from findings import OutputError
from ifc_adapter.intake import Source
from ifc_adapter.intake.container import ZIP_SUFFIXES, Original
from ifc_adapter.intake.sections import Sections, find_sections
from ifc_adapter.intake.step import COMMENT, GAP, STRING
from writeback.ifc.earlier import Earlier, find_earlier
from writeback.ifc.entities import Entities
from writeback.ifc.values import ID_PREFIX, OUR_SETS
from writeback.run import Run

_TRACES = tuple(trace.encode() for trace in (*OUR_SETS, f"'{ID_PREFIX}"))
_LINE_END = re.compile(rb"\r*\n|\r")
# Writers may break a line anywhere, within a number or a name too.
_ENTITY_HEAD = re.compile(rb"#([\d\r\n]{1,14}+)%b=%b([\w\r\n]++)%b\(" % (GAP, GAP, GAP))
_ENTITY_TAIL = re.compile(rb"(?:[^';/]++|%b|%b)*+;" % (STRING, COMMENT))
_LIST = re.compile(rb"%b|%b|(?:IFCPROPERTYSETDEFINITIONSET\s*)?\((\s*#[#\d\s,]*)\)" % (STRING, COMMENT), re.IGNORECASE)
_REST_OF_LINE = re.compile(rb"[ \t]*(?:\r*\n|\r)")


def write_ifc(
    run: Run, source: Source, stream: IO[bytes], *, file_index: int = 0, name: str | os.PathLike[str] = ""
) -> None:
    """Write `source`, which is file number `file_index` of the run, with its results.

    `name` is that of the output: if it ends in .ifcZIP, the model is zipped.
    """
    original = source.original or Original(source.file.to_string().encode())
    pieces = _pieces(run, source, original.text, file_index)
    if PurePath(name).suffix.lower() in ZIP_SUFFIXES:
        original.write_zipped(pieces, stream, f"{PurePath(source.name).stem}.ifc")
    else:
        original.write(pieces, stream)


def _pieces(run: Run, source: Source, text: bytes, file_index: int) -> Iterator[bytes | memoryview]:
    sections = find_sections(text, source.name)
    earlier = find_earlier(source.index) if any(trace in text for trace in _TRACES) else Earlier()
    view, position = memoryview(text), 0
    for start, end, replacement in _changes(text, sections, earlier, source):
        if start > position:
            yield view[position:start]
        if replacement:
            yield replacement
        position = end
    insertion, line_end = _insertion(text, sections)
    yield view[position:insertion]
    entities = Entities(
        source.file, max(_highest_number(source, earlier), sections.highest_external) + 1, earlier.taken_ids
    )
    for lines in entities.blocks(run, file_index):
        yield line_end.join([*lines, ""]).encode("ascii")
    yield view[insertion:]


def _highest_number(source: Source, earlier: Earlier) -> int:
    """Numbers that an earlier run used are used again, so that sizing its output gives the same bytes."""
    number: int = source.file.get_max_id()
    while number in earlier.removed:
        number -= 1
    return max(number, source.reserved_number)


def _insertion(text: bytes, sections: Sections) -> tuple[int, str]:
    """Return where the new lines go, and their line end: none, if ENDSEC does not begin a line."""
    start = _start_of_line(text, sections.end)
    if start is None:
        return sections.end, ""
    return start, _LINE_END.findall(text, start - 3, start)[-1].decode()


def _start_of_line(text: bytes, position: int) -> int | None:
    """Return where the line begins if only blanks stand before `position`."""
    while text[position - 1] in b" \t":
        position -= 1
    return position if text[position - 1] in b"\r\n" else None


def _changes(text: bytes, sections: Sections, earlier: Earlier, source: Source) -> Iterator[tuple[int, int, bytes]]:
    """Yield the stretches of `text` that an earlier run's results take up, each with what replaces it."""
    wanted: dict[int, bytes] = {}
    for ifc_class, numbers in source.index.by_class(earlier.removed | earlier.edited).items():
        wanted |= dict.fromkeys(numbers.tolist(), ifc_class.upper().encode())
    if not wanted:
        return
    # Unless another tool has moved them, they follow the lowest of them, and the model before it needs no search.
    for origin in (max(sections.start, text.find(b"#%d=" % min(wanted))), sections.start):
        spans = list(_spans(text, origin, sections.end, wanted))
        if not (missing := wanted.keys() - {number for number, _, _ in spans}):
            break
    else:
        raise OutputError(
            f'The earlier results in "{source.name}" cannot be replaced, at #{min(missing)}: export it anew.'
        )
    for number, start, end in spans:
        if number in earlier.edited:
            yield start, end, _LIST.sub(lambda found: _without(found, earlier), text[start:end])
        elif (line_start := _start_of_line(text, start)) and (rest := _REST_OF_LINE.match(text, end)):
            yield line_start, rest.end(), b""
        else:
            yield start, end, b""


def _spans(text: bytes, start: int, end: int, wanted: dict[int, bytes]) -> Iterator[tuple[int, int, int]]:
    """Yield the number, start and end of each wanted entity. `wanted` gives their classes."""
    for head in _ENTITY_HEAD.finditer(text, start, end):
        number = int(head[1].translate(None, b"\r\n") or 0)
        if number not in wanted or head.start() < start:
            continue
        tail = _ENTITY_TAIL.match(text, head.end(), end)
        # A part of a string or of a damaged line can look like an entity.
        if tail and head[2].translate(None, b"\r\n").upper() == wanted[number]:
            start = tail.end()
            yield number, head.start(), start


def _without(found: re.Match[bytes], earlier: Earlier) -> bytes:
    """Return a list of references without the removed ones."""
    if found[1] is None:
        return found[0]
    members = found[1].split(b",")
    staying = [member for member in members if int(re.sub(rb"\D", b"", member) or 0) not in earlier.removed]
    return found[0].replace(found[1], b",".join(staying)) if staying else b"$"
