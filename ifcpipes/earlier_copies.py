"""Which existing model the copy with the results may replace."""

import filecmp
import re
import zipfile
from pathlib import Path

import ifcopenshell

from findings import ModelError, OutputError
from ifc_adapter.intake import DEFAULT_LIMITS
from ifc_adapter.intake.container import read_original

TAIL_BYTES = 1 << 14
_PROJECT = re.compile(rb"IFCPROJECT\s*+\(\s*+'([^']*+)'")
_RESULTS = re.compile(rb"IFCPROPERTYSET\s*+\(\s*+'[^']*+'\s*+,[^,]*+,\s*+'PipeSizing_(?:Result|Run)'")


def is_replaceable(path: Path, head: str, *, model: Path | ifcopenshell.file) -> bool:
    """Tell whether `path` is `model` itself or an earlier result. Raises `ModelError` if it is no model."""
    if isinstance(model, Path) and model.is_file() and filecmp.cmp(path, model):
        return True
    if _ends_with_results(path):
        return True
    earlier = read_original(path, DEFAULT_LIMITS)
    if any(name != earlier.member for name, _ in _members(path) - _members(model)):
        return False
    own = [] if isinstance(model, Path) else [str(project[0]).encode() for project in model.by_type("IfcProject")]
    return _project(earlier.text) in own or bool(_RESULTS.search(earlier.text))


def refuse_other_project(path: Path, model: Path) -> None:
    """Raise `OutputError` if `path` is a model of another project than `model`."""
    try:
        projects = {_project(read_original(own, DEFAULT_LIMITS).text) for own in (path, model) if own.is_file()}
    except ModelError:
        return
    if len(projects) > 1:
        raise OutputError(
            f'"{path}" is a model of another project, and the run would overwrite it: if that is meant, put -o behind '
            "the model's name."
        )


def _ends_with_results(path: Path) -> bool:
    """A plain copy does, unless another tool has saved it, and so need not be held in memory."""
    with path.open("rb") as stream:
        if stream.read(2) == b"PK":
            return False
        stream.seek(max(0, path.stat().st_size - TAIL_BYTES))
        return bool(_RESULTS.search(stream.read()))


def _project(text: bytes) -> bytes:
    found = _PROJECT.search(text)
    return found[1] if found else b""


def _members(model: Path | ifcopenshell.file) -> set[tuple[str, int]]:
    if not (isinstance(model, Path) and model.is_file() and zipfile.is_zipfile(model)):
        return set()
    with zipfile.ZipFile(model) as archive:
        return {(entry.filename, entry.CRC) for entry in archive.infolist()}
