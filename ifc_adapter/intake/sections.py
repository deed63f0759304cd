"""Finds the sections of a file in ISO 10303-21, and what its header says."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from findings import ModelError
from ifc_adapter.intake.step import COMMENT, GAP, STRING, minimal_header, normalise, strip_comments

EDGE_BYTES = 1 << 20
"""How far from the start and the end of a file its data section is looked for, unless anchors stand before it."""

# Writers that wrap their lines break keywords too.
_ENDSEC, _DATA, _END, _DESCRIPTION, _NAME, _SCHEMA = (
    r"\s*+".join(word).encode()
    for word in ("ENDSEC", "DATA", "END-ISO-10303-21", "FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA")
)
_PARAMETERS = rb"\((?:[^;']|'[^']{0,500}+'){0,500}\)"
_DATA_START = re.compile(rb"%b%b;%b%b%b(?:%b%b)?;" % (_ENDSEC, GAP, GAP, _DATA, GAP, _PARAMETERS, GAP), re.IGNORECASE)
_DATA_END = re.compile(rb"%b%b;%b%b(?:%b;)?" % (_ENDSEC, GAP, GAP, _END, GAP), re.IGNORECASE)
_ANY_COMMENT = rb"%b|/\*.*" % COMMENT
_TOKEN = re.compile(rb"%b|%b|<[^<>\s]*+>|(%b)" % (STRING, _ANY_COMMENT, _DATA_START.pattern), re.IGNORECASE | re.DOTALL)
_LOOSE_TOKEN = re.compile(rb"'[^'\r\n;]*+'|%b" % COMMENT)
_INSTANCE = re.compile(rb"#\d++\s*+=(?!\s*+<)")
_EXTERNAL = re.compile(rb"#(\d{1,9}+)\s*+=\s*+<")
_SCHEMA_NAME = re.compile(rb"%b[\s(]*+'([^']*+)'[^;]*+;" % _SCHEMA, re.IGNORECASE)
_PLAIN = re.compile(rb"ISO-10303-21;\s*HEADER;(?:\s*FILE_(?:DESCRIPTION|NAME|SCHEMA)\s*\([^;]*;){3}\s*ENDSEC;\s*DATA;")


class Sections(NamedTuple):
    """Where the entities stand in a file's text."""

    start: int
    end: int
    schema: str
    is_plain: bool
    """It has the three usual lines in its header, no further section, and nothing before or after its keywords."""
    about: bytes
    """The header's FILE_DESCRIPTION and FILE_NAME."""
    highest_external: int
    """Of the entity numbers that a REFERENCE section gives to other files' entities."""

    def header(self, schema: str) -> bytes:
        """Return a plain header for `schema`, up to and with the start of the data section."""
        return minimal_header(schema, normalise(self.about))


def find_sections(text: bytes, name: str) -> Sections:
    """Return the extent of the data section, or refuse a file that lacks a part of its frame."""
    tails = (list(_DATA_END.finditer(text, max(0, len(text) - reach))) for reach in (1024, EDGE_BYTES))
    ends = next(filter(None, tails), None)
    if not ends:
        raise ModelError(f'"{name}" is cut off, as its closing lines are missing: export or copy it again.')
    end = ends[-1]
    trailer, fault = text[end.end() :], "no DATA section follows its header"
    for outline in _outlines(text, end.start()):
        if _INSTANCE.search(outline) or _INSTANCE.search(strip_comments(trailer)):
            fault = "entities stand outside its DATA section"
        elif not (schema := _SCHEMA_NAME.search(outline)):
            fault = "its header names no schema"
        else:
            lines = (re.search(rb"%b\s*+\([^;]*+;" % word, outline, re.IGNORECASE) for word in (_DESCRIPTION, _NAME))
            return Sections(
                len(outline),
                end.start(),
                text[slice(*schema.span(1))].translate(None, b"\r\n").decode("latin-1"),
                bool(_PLAIN.fullmatch(outline)) and not trailer.strip(),
                b"".join(text[slice(*line.span())] for line in lines if line),
                max(map(int, _EXTERNAL.findall(outline)), default=0),
            )
    raise ModelError(f'"{name}" is damaged, as {fault}: export or copy it again.')


def _outlines(text: bytes, end: int) -> Iterator[bytes]:
    """Yield all that stands before the first entity, with its strings and comments blanked.

    First as the standard has it, and then for a header in which an apostrophe, as in O'Brien, is not doubled.
    """
    edge = min(end, EDGE_BYTES)
    has_anchors = text.find(b"ANCHOR", 0, edge) >= 0
    if start := next((found for found in _TOKEN.finditer(text, 0, end if has_anchors else edge) if found[1]), None):
        yield _TOKEN.sub(_blanked, text[: start.start()]) + _TOKEN.sub(_blanked, start[0][:-1]) + b";"
    if start := _DATA_START.search(text, 0, edge):
        yield _LOOSE_TOKEN.sub(_blanked, text[: start.end()])


def _blanked(found: re.Match[bytes]) -> bytes:
    token = found[0]
    return b" " * len(token) if token.startswith(b"/") else token[:1] + b" " * (len(token) - 2) + token[-1:]
