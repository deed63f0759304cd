"""Reads text files as editors save them, on Windows too."""

import codecs
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from findings import Error, SettingsError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SNIFFED_BYTES = 400
_SHOWN_CHARACTERS = 60
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
# No language that Windows-1252 serves has so many of its letters in a row.
_OTHER_CODE_PAGE = re.compile(rb"^[^#\r\n]*?([\x80-\xff]{4,})", re.MULTILINE)
_UNESCAPED_PATH = re.compile(r"""^[^#'\n]*?"(?:[A-Za-z]:\\[^\\]|[^"\\\n]*\\[^\\"][^"\n]*\.toml")""", re.MULTILINE)

_WITH_A_UNIT = r"=\s*[-+]?[\d.,]+\s*[^\W\d_eE]|=\s*[-+]?[\d.,]+\s*[°%]"
_FIXES_OF_SETTINGS = ((_WITH_A_UNIT, 'put the number and its unit in quotes (")'),)
# Tried in order on a line that TOML refuses.
_FIXES = (
    (r"[“”„‘’‚«»]", 'replace the curly quotes with straight ones (")'),
    (r"=\s*[-+]?[\d.]+,\d+\s*(#.*)?$", "write the number with a decimal point, not a comma"),
    (r'"[^"]*\\', "put text with backslashes in single quotes ('C:\\folder'), or write / for \\"),
    (r"(?i)=\s*(true|false|yes|no|wahr|falsch|ja|nein)\s*(#.*)?$", "write true or false, in lower case"),
    (_WITH_A_UNIT, "write the number without a unit"),
    (r"=\s*[^\W\d]", 'put the text in quotes (")'),
    (r"=\s*(#.*)?$", "give a value, or remove the line"),
    (r"^```", "remove the lines with ```"),
    (r"^\s*(;|//)", "start a comment with #"),
    (r"^\s*[\w.-]+\s*:", "write = between the key and its value"),
)


def sniff_encoding(data: bytes) -> tuple[bytes, str | None]:
    """Return the byte-order mark, if any, and the encoding that it or the zero bytes of UTF-16 give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return mark, encoding
    start = data[:_SNIFFED_BYTES]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) * 4 > len(start):
        return b"", "utf-16-be" if even > odd else "utf-16-le"
    return b"", None


def decode_unmarked(data: bytes) -> str:
    """Return `data` as UTF-8 where it is that, and as Windows-1252 elsewhere: pasting mixes the two."""
    text = data.decode("utf-8", errors="surrogateescape")
    return _NOT_UTF8.sub(lambda found: found[0].encode("ascii", "surrogateescape").decode("cp1252", "replace"), text)


def decode_text(data: bytes) -> str:
    r"""Return the text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with "\n" for every line end.

    >>> decode_text("Küche\r\n".encode("utf-16")) == decode_text("Küche\r".encode("cp1252")) == "Küche\n"
    True
    """
    mark, encoding = sniff_encoding(data)
    body = data[len(mark) :]
    text = decode_unmarked(body) if encoding in (None, "utf-8") else body.decode(encoding or "", errors="replace")
    return re.sub(r"(?<!\r)\r++\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a\0")


def read_toml(path: str | os.PathLike[str], error_class: type[Error]) -> dict[str, Any]:
    """Return the tables of a TOML file, or raise `error_class` with the file, the line and the fix."""
    path = Path(path)
    try:
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        raise error_class(unreadable(path, error)) from error
    return parse_toml(data, str(path), error_class)


def parse_toml(data: bytes | str, name: str, error_class: type[Error]) -> dict[str, Any]:
    """Return the tables of TOML text that messages call `name`."""
    text = decode_text(data if isinstance(data, bytes) else data.encode("utf-8", errors="replace"))
    if "\0" in text or text.startswith(("{\\rtf", "PK\3\4")):
        raise error_class(f'"{name}" is not plain text: save it from a text editor as a TOML file.')
    if isinstance(data, bytes) and _is_in_other_code_page(data):
        raise error_class(f'"{name}" is in an encoding that cannot be told for sure: save it as UTF-8.')
    if path := _UNESCAPED_PATH.search(text):  # "C:\new" is valid TOML, but holds a line end.
        number = text.count("\n", 0, path.start()) + 1
        raise error_class(_explain(f"Backslash (at line {number})", text, name, error_class))
    try:
        # Text pasted from a web page or a mail brings spaces that cannot be told from the usual ones.
        return tomllib.loads(re.sub("[\u00a0\u202f]", " ", text))
    except tomllib.TOMLDecodeError as error:
        raise error_class(_explain(str(error), text, name, error_class)) from error
    except (RecursionError, ValueError) as error:
        raise error_class(f'"{name}" is not valid TOML: a value is too long or nested too deeply.') from error


def unreadable(path: Path, error: Exception) -> str:
    """Return the sentence that says why the file at `path` cannot be read."""
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return f'"{path}" does not exist.'
    if os.path.isdir(path):  # noqa: PTH112  (unlike Path.is_dir, it never raises)
        return f'"{path}" is a folder, not a file.'
    return f'"{path}" cannot be read: {getattr(error, "strerror", None) or error}.'


def _is_in_other_code_page(data: bytes) -> bool:
    if data.isascii() or sniff_encoding(data)[1]:
        return False
    return any("\ufffd" in letters.decode("utf-8", "replace") for letters in _OTHER_CODE_PAGE.findall(data))


def _explain(message: str, text: str, name: str, error_class: type[Error]) -> str:
    cause, _, place = message.rpartition(" (at ")
    lines = text.rstrip().split("\n")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()
    if re.match("Cannot (overwrite|declare|redefine)", cause):
        fix = "this is given twice, so remove one of the two"
    else:
        own = _FIXES_OF_SETTINGS if error_class is SettingsError else ()
        fixes = (fix for pattern, fix in (*own, *_FIXES) if re.search(pattern, line[:500]))
        fix = next(fixes, f"this is not valid TOML ({cause[:1].lower()}{cause[1:]})")
    shown = "".join(character if character.isprintable() else " " for character in line[:_SHOWN_CHARACTERS])
    return f'"{name}", line {number} ({shown}): {fix}.'
