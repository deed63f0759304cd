"""The names of files as a shell hands them over."""

import glob
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from findings.errors import OutputError


def expanded(models: Iterable[Path]) -> list[Path]:
    """Return the files that these names mean. The shells of Windows leave `*`, `?` and `~` to the program.

    A name that exists is never a pattern, and brackets are always letters, as they are in "Haus [A].ifc".
    """
    found: list[Path] = []
    for model in models:
        pattern = os.path.expanduser(model).replace("[", "[[]")  # noqa: PTH111  (unlike Path's, it never raises)
        matches = [] if os.path.lexists(model) else sorted(glob.glob(pattern))  # noqa: PTH207
        found += [Path(match) for match in matches] or [model]
    return found


def names_a_folder(name: str) -> bool:
    return os.path.basename(name) in ("", ".", "..")  # noqa: PTH119  (a Path forgets its last separator)


def output_file(name: str) -> Path:
    if names_a_folder(name):
        raise OutputError(f'"{name}" is a folder: name a file for the output.')
    return Path(name)


@contextmanager
def folder_made(output: str | None) -> Iterator[None]:
    """Make the folder that an output such as "results/" names, and take it away again if the run fails."""
    is_folder = output is not None and names_a_folder(output)
    folder = Path(output or "").absolute()
    missing = [path for path in (folder, *folder.parents) if is_folder and not os.path.lexists(path)]
    try:
        if is_folder:
            _make(folder, output)
        yield
    except BaseException:
        for path in missing:
            with suppress(OSError):
                path.rmdir()
        raise


def _make(folder: Path, name: str | None) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f'"{name}" cannot be used as a folder: {error.strerror or error}.') from error
