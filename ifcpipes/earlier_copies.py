"""Which existing model the copy with the results may replace."""

import filecmp
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

import ifcopenshell

from ifc_adapter.intake import DEFAULT_LIMITS
from ifc_adapter.intake.container import read_original

_PROJECT = re.compile(rb"IFCPROJECT\s*+\(\s*+'([^']*+)'")
_RESULTS = re.compile(rb"IFCPROPERTYSET\s*+\(\s*+'[^']*+'\s*+,[^,]*+,\s*+'PipeSizing_(?:Result|Run)'")


def is_replaceable(
    path: Path, head: str, *, model: Path | ifcopenshell.file, models: Sequence[Path | ifcopenshell.file]
) -> bool:
    """Tell whether `path` is `model` itself or an earlier result. Raises `ModelError` if it is no model."""
    if isinstance(model, Path) and model.is_file() and filecmp.cmp(path, model):
        return True
    earlier = read_original(path, DEFAULT_LIMITS)
    if _members(path) - {earlier.member} - _members(model):
        return False
    if not isinstance(model, Path):
        own = {str(project[0]).encode() for project in model.by_type("IfcProject")}
        return _project(earlier.text) in own or bool(_RESULTS.search(earlier.text))
    if not _RESULTS.search(earlier.text):
        return False
    is_slip = model.is_file() and _heads_a_pattern(path, models)
    return not is_slip or _project(earlier.text) == _project(read_original(model, DEFAULT_LIMITS).text)


def _heads_a_pattern(path: Path, models: Sequence[Path | ifcopenshell.file]) -> bool:
    """Tell whether this is what a shell makes of `-o *.ifc`, whose first model may have been sized in place."""
    listed = sorted(path.absolute().parent.glob(f"*{path.suffix}"), key=lambda found: found.name.casefold())
    given = {model.absolute() for model in models if isinstance(model, Path)}
    return listed[:1] == [path.absolute()] and set(listed[1:]) == given and not path.stem.endswith(".sized")


def _project(text: bytes) -> bytes:
    found = _PROJECT.search(text)
    return found[1] if found else b""


def _members(model: Path | ifcopenshell.file) -> set[str]:
    if not (isinstance(model, Path) and model.is_file() and zipfile.is_zipfile(model)):
        return set()
    with zipfile.ZipFile(model) as archive:
        return set(archive.namelist())
