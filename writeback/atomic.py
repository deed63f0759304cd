"""Writes outputs so that either all of them appear, each one whole, or nothing changes."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from findings import OutputError
from ifc_adapter.scratch import clear_leftovers, scratch_file

PathLike: TypeAlias = str | os.PathLike[str]
Content: TypeAlias = bytes | str | Callable[[BinaryIO], object]
"""Bytes, text to be saved as UTF-8, or a function that writes to an open file."""


def write_atomic(path: PathLike, content: Content) -> None:
    """Write one file."""
    write_all([(path, content)])


def write_all(outputs: Mapping[Path, Content] | Iterable[tuple[PathLike, Content]]) -> None:
    """Write several files. If one fails, none appears and earlier files of those names stay as they were."""
    pairs = list(outputs.items() if isinstance(outputs, Mapping) else outputs)
    targets = check_outputs(path for path, _ in pairs)
    drafts: dict[Path, Path] = {}
    devices = []
    for folder in {target.parent for target in targets}:
        clear_leftovers(folder)
    try:
        for target, (_, content) in zip(targets, pairs, strict=True):
            with _as_output_error(target):
                if _is_device(target):
                    devices.append((target, content))
                    continue
                drafts[target] = scratch_file(target.parent)
                _fill(drafts[target], content)
                with suppress(OSError):  # There may be no earlier file, and some network drives keep no modes.
                    shutil.copymode(target, drafts[target])
        for target, content in devices:
            with _as_output_error(target):
                _fill(target, content)
        _publish(drafts)
    finally:
        _discard(drafts.values())


def check_outputs(paths: Iterable[PathLike]) -> list[Path]:
    """Return where each output really goes. Cheap, so that a wrong path can be refused before a long run."""
    targets: list[Path] = []
    for given in paths:
        name, path = os.fspath(given), Path(given)
        with _as_output_error(path):
            target = path if _is_device(path) else Path(os.path.realpath(path))
            if target.is_dir() or name.endswith(("/", os.sep)):
                raise OutputError(f'"{name}" is a folder: name a file for the output.')
            if not target.parent.is_dir():
                raise OutputError(f'"{path}" cannot be written: the folder "{path.parent}" does not exist.')
            if target.exists() and not os.access(target, os.W_OK):
                raise OutputError(f'"{path}" cannot be written: it is read-only.')
            if target in targets and not _is_device(target):
                raise OutputError(f'"{path}" is named for two outputs: give each its own name.')
        targets.append(target)
    return targets


def _is_device(path: Path) -> bool:
    """A pipe or a device such as /dev/stdout is written to, never replaced."""
    return path.is_char_device() or path.is_fifo()


def _fill(path: Path, content: Content) -> None:
    with path.open("wb") as stream:
        if callable(content):
            content(stream)
        else:
            stream.write(content.encode("utf-8", errors="replace") if isinstance(content, str) else content)


def _publish(drafts: Mapping[Path, Path]) -> None:
    """Move the drafts into place. On Windows this is where a file that is open in another program fails.

    Earlier files are kept as copies meanwhile: a second link to an open file could not be removed there. The largest
    goes last, and needs none.
    """
    before = {target: target.stat() for target in drafts if target.exists()}
    order = sorted(drafts, key=lambda target: before[target].st_size if target in before else -1)
    copies = {target: scratch_file(target.parent) for target in order[:-1] if target in before}
    done: list[Path] = []
    try:
        for target, copy in copies.items():
            with _as_output_error(target):
                shutil.copy(target, copy)
        for target in order:
            with _as_output_error(target):
                drafts[target].replace(target)
            done.append(target)
    except BaseException:
        _discard(target for target in done if target not in before)
        for target in copies.keys() & done:
            with suppress(OSError):
                copies[target].replace(target)
                os.utime(target, ns=(before[target].st_atime_ns, before[target].st_mtime_ns))
        raise
    finally:
        _discard(copies.values())


def _discard(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink(missing_ok=True)


@contextmanager
def _as_output_error(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise OutputError(f'"{path}" cannot be written: it is open in another program, or access is denied.') from error
    except OSError as error:
        raise OutputError(f'"{path}" cannot be written: {error.strerror or error}.') from error
