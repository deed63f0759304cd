"""Names the outputs, and refuses bad names before any work is done."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

from findings import OutputError, Severity

PathLike: TypeAlias = str | os.PathLike[str]
SHEET_SUFFIXES = (".xlsx", ".csv")


class Outputs(NamedTuple):
    """Every output but the model itself."""

    json: PathLike | None = None
    report: PathLike | None = None
    schedule: PathLike | None = None
    input_sheet: PathLike | None = None
    bcf: PathLike | None = None
    junit: PathLike | None = None

    def check(self, language: str, bcf_version: str) -> None:
        for sheet in (self.schedule, self.input_sheet):
            if sheet and Path(sheet).suffix.lower() not in SHEET_SUFFIXES:
                raise OutputError(f'"{sheet}" must end in .xlsx or .csv.')
        if language not in ("en", "de"):
            raise OutputError(f'The language must be "en" or "de", and is {language!r}.')
        if bcf_version not in ("2.1", "3.0"):
            raise OutputError(f'The BCF version must be "2.1" or "3.0", and is {bcf_version!r}.')


def failing_severity(fail_on: str) -> Severity:
    if fail_on not in ("error", "warning"):
        raise OutputError(f'fail_on must be "error" or "warning", and is {fail_on!r}.')
    return Severity(fail_on)


def refuse_inputs(outputs: Iterable[PathLike | None], inputs: Sequence[Path | None]) -> None:
    """Raise `OutputError` if one of `outputs` is one of `inputs`, by whatever name."""
    for output in filter(None, outputs):
        for given in filter(None, inputs):
            try:
                is_input = given.samefile(output)
            except (OSError, ValueError):
                continue
            if is_input:
                raise OutputError(f'"{output}" is an input of this run: give the output another name.')


def sized_paths(models: Sequence[Path], output: Path | None) -> list[Path]:
    """Return where each model's copy goes: `output`, or NAME.sized.ifc in that folder or the current one."""
    if output is not None and not output.is_dir():
        if len(models) > 1:
            raise OutputError(f'"{output}" must be a folder, since there are several models: end it with /.')
        return [output]
    paths = [(output or Path()) / f"{model.stem}.sized.ifc" for model in models]
    if len({path.name.casefold() for path in paths}) < len(paths):
        paths = [
            path.with_name(f"{model.stem}.{n}.sized.ifc")
            for n, (model, path) in enumerate(zip(models, paths, strict=True), 1)
        ]
    refuse_inputs(paths, models)
    return paths
