"""Temporary files and folders that are named for their process, so that a later run can clear a killed one's."""

import os
import re
import secrets
import shutil
import socket
import tempfile
import time
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

STALE_SECONDS = 3600
"""After these, a file that another machine began counts as given up."""
_NAME = re.compile(r"\.ifcpipes-(?:([0-9a-f]{8})-(\d{1,9})-\w+|[0-9a-f]{12})\.tmp")


def scratch_file(folder: Path) -> Path:
    """Return an unused name in `folder`."""
    return folder / f"{_prefix()}{secrets.token_hex(4)}.tmp"


def scratch_folder() -> "tempfile.TemporaryDirectory[str]":
    """Return a folder among the system's temporary files."""
    _clear_once(tempfile.gettempdir())
    return tempfile.TemporaryDirectory(".tmp", _prefix(), ignore_cleanup_errors=True)


def clear_leftovers(folder: Path) -> None:
    """Remove what runs that have ended left in `folder`."""
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            with suppress(OSError):
                if (name := _NAME.fullmatch(entry.name)) and _is_given_up(entry, name[1], name[2]):
                    (shutil.rmtree if entry.is_dir(follow_symlinks=False) else os.unlink)(entry.path)


@cache
def _clear_once(folder: str) -> None:
    clear_leftovers(Path(folder))


def _is_given_up(entry: os.DirEntry[str], machine: str | None, process: str | None) -> bool:
    if process is None or machine != _machine():
        return entry.is_file() and time.time() - entry.stat().st_mtime > STALE_SECONDS
    import psutil

    try:
        return bool(psutil.Process(int(process)).status() == psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)


def _prefix() -> str:
    return f".ifcpipes-{_machine()}-{os.getpid()}-"


@cache
def _machine() -> str:
    """Containers may share a host's name, and count their processes each for itself."""
    container = ""
    with suppress(OSError):
        container = str(Path("/proc/self/ns/pid").readlink())
    return f"{zlib.crc32(ascii((socket.gethostname(), container)).encode()):08x}"
