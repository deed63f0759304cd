"""Checks a file's entities before ifcopenshell sees them.

Its parser skips or merges damaged entities without a word, and overflows the stack on deep nesting.
"""

import re
from collections.abc import Container
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from findings import LimitError
from ifc_adapter.intake.step import COMMENT, ENTITY_START

Cause = Literal["unreadable", "unknown", "foreign", "duplicate"]
"""A "foreign" entity is sound STEP of a kind that IFC has no use for: a complex instance, or a user-defined one."""

CHUNK_BYTES = 1 << 20
SAFE_NESTING = 200
"""What the parser's stack bears, whatever the limit is set to."""
SIFTED_NESTING = 12
"""Three times what any IFC entity needs."""

_QUOTE, _OPEN, _CLOSE, _NEWLINE = b"'()\n"
_ALL_BUT_PUNCTUATION = bytes(set(range(256)) - set(b"'()=;\r\n/"))
_RETURN_AS_NEWLINE = bytes.maketrans(b"\r", b"\n")
_SIMPLE_VALUE = (
    rb"#\d{1,9}+|[$*]|[-+]?+\d++(?:\.\d*+)?+(?:[Ee][-+]?+\d{1,3}+)?+"
    rb"|(?:'[^'\0]*+')++|\.\w++\.|\"[0-3][0-9A-F]*+\""
)
_HARMLESS = re.compile(
    rb"(?:[\s;\0\x1a]++|\\++[NF]\\++|ENDSEC\s*;\s*DATA\s*(?:\((?:[^;']|'[^']*+')*\)\s*)?;|" + COMMENT + rb")*+"
)
_NUMBER_AND_CLASS = re.compile(rb"\s*(?:#(\d{1,9})(?!\d))?[\s=]*(\w*)")


class Dropped(NamedTuple):
    """A piece of the file that is not read. `number` is 0 where it shows none."""

    cause: Cause
    number: int
    ifc_class: str
    text: bytes


def count_entities(text: bytes, start: int, end: int, max_nesting: int) -> int | None:
    """Return how many entities stand in `text[start:end]`, or None unless each has the outline `…=…(…);`.

    A comment, or a line end in a string, gives None too. Looks at the punctuation alone, for speed.
    """
    is_quoted, depth, marks_within, outline = False, 0, 0, []
    for offset in range(start, end, CHUNK_BYTES):
        chunk = text[offset : min(offset + CHUNK_BYTES, end)]
        marks = np.frombuffer(chunk.translate(_RETURN_AS_NEWLINE, _ALL_BUT_PUNCTUATION), np.uint8)
        if not marks.size:
            continue
        is_quote, is_newline = marks == _QUOTE, marks == _NEWLINE
        quoted = np.logical_xor.accumulate(is_quote) ^ is_quoted
        is_quoted = bool(quoted[-1])
        if (quoted & is_newline).any():
            return None
        marks = marks[~(quoted | is_quote | is_newline)]
        steps = (marks == _OPEN).view(np.int8) - (marks == _CLOSE).view(np.int8)
        depths = np.cumsum(steps, dtype=np.int32) + depth
        if depths.max(initial=0) > min(max_nesting, SAFE_NESTING) or depths.min(initial=0) < 0:
            return None
        depth = int(depths[-1]) if marks.size else depth
        marks_within += int(np.count_nonzero((steps == 0) & (depths > 0)))
        outline.append(marks[depths == 0].tobytes())
    joined = b"".join(outline)
    count = len(joined) // 3
    return count if not (is_quoted or depth or marks_within) and joined == b"=);" * count else None


def sift(body: bytes, classes: Container[str], max_nesting: int, name: str) -> tuple[list[bytes], list[Dropped]]:
    """Part normalised text into the entities that can be read and the rest. Of two with one number, the first holds."""
    entity = _entity_pattern(min(max_nesting, SIFTED_NESTING))
    kept: dict[int, bytes] = {}
    dropped = []
    position = 0
    while position < len(body):
        if found := entity.match(body, position):
            number, ifc_class, position = int(found[2]), (found[3] or b"").decode().upper(), found.end()
            if not ifc_class[:1].isalpha():
                dropped.append(Dropped("foreign", number, ifc_class, found[1]))
            elif ifc_class not in classes:
                dropped.append(Dropped("unknown", number, ifc_class, found[1]))
            elif kept.setdefault(number, text := found[1]) != text:
                dropped.append(Dropped("duplicate", number, ifc_class, text))
            continue
        start = position
        following = ENTITY_START.search(body, start + 1)
        position = following.start() if following else len(body)
        if not _HARMLESS.fullmatch(body, start, position):
            dropped.append(_unreadable(body[start:position], max_nesting, name))
    return list(kept.values()), dropped


def describe(cause: Cause, text: bytes) -> Dropped:
    """Return a piece of the file with the number and the class that it shows."""
    found = _NUMBER_AND_CLASS.match(text)
    number, ifc_class = (int(found[1] or 0), found[2].decode().upper()) if found else (0, "")
    return Dropped(cause, number, ifc_class, text)


def _unreadable(text: bytes, max_nesting: int, name: str) -> Dropped:
    dropped = describe("unreadable", text)
    if _nests_deeper(text, max_nesting):
        raise LimitError(
            f'"{name}" nests parentheses more than {max_nesting} deep at entity #{dropped.number}: '
            "export it again, or raise limits.max_nesting."
        )
    return dropped


def _nests_deeper(text: bytes, max_nesting: int) -> bool:
    if text.count(b"(") <= max_nesting:
        return False
    marks = np.frombuffer(re.sub(rb"'[^']*+'", b"", text), np.uint8)
    depth = 0
    for offset in range(0, marks.size, CHUNK_BYTES):
        chunk = marks[offset : offset + CHUNK_BYTES]
        depths = np.cumsum((chunk == _OPEN).view(np.int8) - (chunk == _CLOSE).view(np.int8)) + depth
        if depths.max() > max_nesting:
            return True
        depth = int(depths[-1])
    return False


@cache
def _entity_pattern(nesting: int) -> re.Pattern[bytes]:
    value, values = _SIMPLE_VALUE, rb"\(\)"
    for _ in range(nesting):
        values = rb"\(\s*+(?:(?:%b)\s*+(?:,\s*+(?!\))|(?=\))))*+\)" % value
        value = rb"%b|(?:!?[A-Za-z]\w*+\s*+)?+%b" % (_SIMPLE_VALUE, values)
    simple, parts = rb"(!?[A-Za-z]\w*+)\s*+%b" % values, rb"\(\s*+(?:!?[A-Za-z]\w*+\s*+%b\s*+)++\)" % values
    return re.compile(rb"\s*+(#(\d{1,9}+)\s*+=\s*+(?:%b|%b)\s*+;)\s*+" % (simple, parts))
