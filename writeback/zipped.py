"""Zip archives that depend on nothing but their content."""

import zipfile
from collections.abc import Iterable
from typing import BinaryIO

_UNIX = 3
_READABLE_FILE = 0o100644 << 16
_FOLDER = 0o40755 << 16 | 0x10


def write_zip(entries: Iterable[tuple[str, bytes]], stream: BinaryIO) -> None:
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in entries:
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = _UNIX, _FOLDER if entry.is_dir() else _READABLE_FILE
            archive.writestr(
                entry, data, zipfile.ZIP_STORED if entry.is_dir() else zipfile.ZIP_DEFLATED, compresslevel=3
            )
