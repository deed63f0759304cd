"""The text format of IFC (ISO 10303-21): its strings and its comments."""

import re

from ifc_adapter.text import decode_unmarked

COMMENT = rb"/\*(?:[^*]++|\*(?!/))*+\*/"
GAP = rb"(?:\s++|" + COMMENT + rb")*+"
STRING = rb"'(?:[^'\\]++|''|\\\\|\\S\\'|\\)*+'"
ENTITY_START = re.compile(rb"#\d++\s*+=")
FOOTER = b"ENDSEC;END-ISO-10303-21;\n"
PIECE_BYTES = 2048

_UP_TO_COMMENT = re.compile(rb"((?:[^'/]++|'[^']*+'|/(?!\*))*+)(?:" + COMMENT + rb"|(.*))", re.DOTALL)
_ESCAPE = re.compile(
    rb"\\(?:\\|X\\[0-9A-F]{2}|X2\\(?:[0-9A-F]{4})++\\X0\\|X4\\(?:000[0-9A-F]{5})++\\X0\\|S\\[ -~]|P[A-I]\\)?",
    re.IGNORECASE,
)
# Characters beyond U+FFFF, such as emoji, in the way of most exporters. ifcopenshell drops the whole escape.
_SURROGATES = re.compile(rb"\\X2\\(?:[0-9A-F]{4})*?D[89A-F]")
_NOT_ASCII = re.compile(rb"[\x80-\xff]+")
_NOT_PRINTABLE = re.compile(r"[^ -~]+")


def minimal_header(schema: str, about: bytes = b"") -> bytes:
    """Return a header up to and with the start of the data section. `about` is its first two lines, if any."""
    about = about or b"FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');"
    return b"ISO-10303-21;HEADER;%bFILE_SCHEMA(('%b'));ENDSEC;DATA;" % (about, schema.encode())


def has_plain_strings(text: bytes) -> bool:
    """Return whether `text` is free of the characters that ifcopenshell drops without a word."""
    return text.isascii() and not (b"\\" in text and _SURROGATES.search(text))


def normalise(text: bytes) -> bytes:
    r"""Return `text` in the form that ifcopenshell reads right: one line of ASCII, with sound escapes, no comments.

    >>> print(normalise("'C:\\Küche' /* it's */\r\n".encode("cp1252")).decode().strip())
    'C:\\K\X2\00FC\X0\che'
    """
    text = strip_comments(_ESCAPE.sub(_mend_escape, text.replace(b"\r", b"").replace(b"\n", b"")))
    if text.isascii():
        return text
    pieces, start = [], 0
    while start < len(text):  # Few pieces have such text, and passing over the others is ten times as quick.
        end = text.find(b";", start + PIECE_BYTES) + 1 or len(text)
        piece, start = text[start:end], end
        pieces.append(piece if piece.isascii() else _NOT_ASCII.sub(_escape_raw, piece))
    return b"".join(pieces)


def strip_comments(text: bytes) -> bytes:
    """Return `text` without its comments. One that is never closed stays."""
    return _UP_TO_COMMENT.sub(rb"\1\2", text) if b"/*" in text else text


def quote(text: str) -> str:
    r"""Return `text` as a string of the format, in ASCII.

    >>> print(quote("Bad 'Süd'"))
    'Bad ''S\X2\00FC\X0\d'''
    """
    text = text.replace("\\", "\\\\").replace("'", "''")
    return f"'{_NOT_PRINTABLE.sub(lambda found: _escape_wide(found[0]), text)}'"


def _escape_raw(found: re.Match[bytes]) -> bytes:
    return _escape_wide(decode_unmarked(found[0])).encode()


def _escape_wide(text: str) -> str:
    text = re.sub("[\0\ud800-\udfff]", "\ufffd", text)
    if max(text) > "\uffff":
        return f"\\X4\\{text.encode('utf-32-be').hex().upper()}\\X0\\"
    return f"\\X2\\{text.encode('utf-16-be').hex().upper()}\\X0\\"


def _mend_escape(found: re.Match[bytes]) -> bytes:
    escape = found[0]
    if escape == b"\\":  # As in a Windows path that was written unescaped.
        return b"\\\\"
    if escape[1:3].upper() == b"S\\":  # Its character may be an apostrophe, which would seem to end the string.
        return b"\\X\\A7" if escape.endswith(b"'") else b"\\S" + escape[2:]
    if _SURROGATES.match(escape.upper()):
        return _escape_wide(bytes.fromhex(escape[4:-4].decode()).decode("utf-16-be", "replace")).encode()
    return escape.upper()
