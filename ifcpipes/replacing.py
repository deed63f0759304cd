"""An output replaces only an earlier output of its own kind, into which nobody has typed anything."""

import re
import zipfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from findings import Error, OutputError, SettingsError
from ifc_adapter.text import decode_text, parse_toml
from ifcpipes.outputs import PathLike

if TYPE_CHECKING:
    import ifcopenshell

EDGE_BYTES = 1 << 14
PLACEHOLDER = re.compile(r"[\w .]{1,40}\n?")
_SEAL = "## CRC-32: "
_MODEL = "a model"
_FORMATS = (
    (r"(?is).*ISO-10303-21\s*;", _MODEL),
    (r"PK\x03\x04", "an archive or a workbook"),
    (r"(?i)\s*<(?:!doctype html|html)", "a web page"),
    (r"\s*<", "an XML file"),
    (r"\s*[{\[]", "a JSON or TOML file"),
    (r"(?s)%PDF|.*\0", "a file of another kind"),
)


def refuse_losing(outputs: Mapping[str, PathLike | None]) -> None:
    """Raise `OutputError` if one of `outputs`, which are by their kinds, would replace what is not its own."""
    for kind, path in outputs.items():
        if path:
            _refuse(Path(path), _KINDS[kind])


def refuse_losing_models(copies: Sequence[PathLike], models: "Sequence[Path | ifcopenshell.file]") -> None:
    """The same for the models' copies, each of which may also replace its own model."""
    for copy, model in zip(copies, models, strict=False):
        from ifcpipes.earlier_copies import is_replaceable

        may_go = partial(is_replaceable, model=model)
        _refuse(Path(copy), _Kind("an earlier copy", (".ifc", ".ifczip"), may_go))


def sealed(text: str) -> str:
    """Return a draft or a listing with a last line by which any later change to it shows."""
    return f"{text}{_SEAL}{zlib.crc32(text.encode(errors='replace')):08x}\n"


class _Kind(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    """Under such a name, a few words that only hold the place may go too."""
    is_ours: Callable[[Path, str], bool]
    """It is given the file and its first lines."""


def _refuse(path: Path, kind: _Kind) -> None:
    try:
        if not path.is_file():
            return
        with path.open("rb") as stream:
            head = decode_text(data := stream.read(EDGE_BYTES))
    except PermissionError as error:
        raise OutputError(f'"{path}" cannot be written: it is open in another program, or access is denied.') from error
    except (OSError, ValueError):  # Writing will say why.
        return
    found = next((name for pattern, name in _FORMATS if re.match(pattern, head)), None)
    is_placeholder = PLACEHOLDER.fullmatch(head) and path.suffix.lower() in kind.suffixes
    if not data.strip() or is_placeholder or _may_go(path, head, kind):
        return
    what = f"is {found}, not" if found else "is not"
    advice = "give the output a name of its own" + ("" if found == _MODEL else ", or delete that file")
    raise OutputError(f'"{path}" {what} {kind.name} as ifcpipes wrote it, and the run would overwrite it: {advice}.')


def _may_go(path: Path, head: str, kind: _Kind) -> bool:
    try:
        return kind.is_ours(path, head)
    except (Error, OSError, EOFError, KeyError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
        return False


def _begins(pattern: str) -> Callable[[Path, str], bool]:
    return lambda path, head: bool(re.match(pattern, head, re.DOTALL))


def _is_our_bcf(path: Path, head: str) -> bool:
    """A BCF tool that saves it leaves its own dates in the archive, or its user's name in a topic."""
    with zipfile.ZipFile(path) as archive:
        markups = (archive.read(name) for name in archive.namelist() if name.endswith("markup.bcf"))
        authors = {author for markup in markups for author in re.findall(rb"<\w*Author>([^<]*)", markup)}
        dates = {entry.date_time for entry in archive.infolist()}
        return "bcf.version" in archive.namelist() and authors <= {b"ifcpipes"} and dates == {(1980, 1, 1, 0, 0, 0)}


def _was_saved_by_another(path: Path, head: str) -> bool:
    """Every spreadsheet dates a workbook, and ours have no date."""
    if not head.startswith("PK\3\4"):
        return False
    with zipfile.ZipFile(path) as archive:
        about = archive.read("docProps/core.xml")
    return b">ifcpipes<" not in about or b"modified" in about


def _is_our_schedule(path: Path, head: str) -> bool:
    from ifcpipes.input_sheet.own_sheets import is_schedule

    return not _was_saved_by_another(path, head) and is_schedule(path)


def _is_empty_sheet(path: Path, head: str) -> bool:
    from ifcpipes.input_sheet.own_sheets import is_unfilled

    return not _was_saved_by_another(path, head) and is_unfilled(path)


def _is_sealed(path: Path, head: str) -> bool:
    text = decode_text(path.read_bytes())
    return text == sealed(text.rpartition(_SEAL)[0])


def _is_draft(path: Path, head: str) -> bool:
    """Of bare settings, the draft later sees whether it keeps the values. Anything else would be lost unseen."""
    if _SEAL in decode_text(data := path.read_bytes()):
        return _is_sealed(path, head)
    parse_toml(data, path.name, SettingsError)
    return b"#" not in data


_KINDS = {
    "json": _Kind("a result", (".json",), _begins(r'\s*\{(?=.*"format"\s*:\s*\d).*"(?:command|head)"\s*:')),
    "report": _Kind("a report", (".html", ".htm"), _begins(r'\s*<.*<meta name="generator" content="ifcpipes')),
    "junit": _Kind("a JUnit file", (".xml",), _begins(r'\s*<.*<testsuites name="ifcpipes"')),
    "bcf": _Kind("a BCF file", (".bcf", ".bcfzip"), _is_our_bcf),
    "schedule": _Kind("a schedule", (".xlsx",), _is_our_schedule),
    "input_sheet": _Kind("an empty sheet of inputs", (".xlsx",), _is_empty_sheet),
    "settings": _Kind("a draft", (), _is_draft),
    "listing": _Kind("a listing", (".txt",), _is_sealed),
}
