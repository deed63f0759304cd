"""Opens a model."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from findings import Finding, LimitError, ModelError
from ifc_adapter.intake.limits import DEFAULT_LIMITS, Limits

if TYPE_CHECKING:
    import ifcopenshell

    from ifc_adapter.bulk import Index
    from ifc_adapter.intake.container import Original

OPEN_FILE_NAME = "model.ifc"


@dataclass(frozen=True, slots=True)
class Source:
    """One input file."""

    file: ifcopenshell.file
    name: str
    index: Index
    findings: tuple[Finding, ...] = ()
    original: Original | None = None
    """The bytes that were parsed, whatever becomes of the file later. None for a model that came open."""
    reserved_number: int = 0
    """Up to here the text uses entity numbers that `file` lacks."""

    @property
    def time_stamp(self) -> str:
        """When the model was exported, as its header has it."""
        try:
            return str(self.file.header.file_name.time_stamp)
        except (AttributeError, LookupError, RuntimeError, TypeError, ValueError):
            return ""


def open_source(model: str | os.PathLike[str] | ifcopenshell.file, limits: Limits = DEFAULT_LIMITS) -> Source:
    """Return the model at a path, or one that is already open. Raises `ModelError` if it is unusable."""
    # Imported here, as the settings need `Limits` and must load quickly.
    import ifcopenshell

    from ifc_adapter.bulk import Index
    from ifc_adapter.intake.container import read_original
    from ifc_adapter.intake.damage import assess, highest_unread_number
    from ifc_adapter.intake.parse import parse

    if isinstance(model, ifcopenshell.file):
        return Source(model, OPEN_FILE_NAME, Index(model))
    if not isinstance(model, str | os.PathLike):
        raise ModelError(f"A model is a path or an ifcopenshell.file, not a {type(model).__name__}.")
    path = Path(model)
    try:
        original = read_original(path, limits)
        parsed = parse(original.text, path if original.is_plain and path.is_file() else None, str(path), limits)
    except MemoryError as error:
        raise LimitError(f'"{path}" does not fit into the memory: export the pipework alone.') from error
    except OSError as error:
        raise ModelError(f'"{path}" needs a temporary copy, which cannot be written: {error.strerror}.') from error
    name = path.name.encode("utf-8", "replace").decode()
    findings = tuple(assess(parsed, name))
    return Source(parsed.file, name, parsed.entities, findings, original, highest_unread_number(parsed))
