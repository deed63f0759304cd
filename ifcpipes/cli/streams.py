"""Standard output and standard error that keep every letter, and never decide how a run ends."""

import errno
import io
import os
import sys
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


def prepare_streams() -> None:
    sys.stdout, sys.stderr = _prepared(sys.stdout, sys.__stdout__), _prepared(sys.stderr, sys.__stderr__)


def _prepared(stream: TextIO | None, original: TextIO | None) -> TextIO:
    """A file or a pipe gets UTF-8: Windows would write its old code page there, which has no ζ and no ł."""
    if stream is None:  # The run was started with it closed.
        return open(os.devnull, "w", encoding="utf-8", errors="replace")  # noqa: PTH123
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    if stream is not original or stream.isatty():
        return stream
    raw = _Forgiving(stream.fileno(), "w", closefd=False)
    return io.TextIOWrapper(io.BufferedWriter(raw), "utf-8", "replace", line_buffering=True)


class _Forgiving(io.FileIO):
    """Drops all that follows a failed write. A reader that has left, as `head` does, is no news."""

    has_failed = False

    def write(self, data: "ReadableBuffer") -> int:
        try:
            if not self.has_failed:
                return super().write(data)
        except OSError as error:
            self.has_failed = True
            if self.fileno() == 1 and error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the latter.
                print(f"ifcpipes: the standard output is cut short: {error.strerror}.", file=sys.stderr)
        return memoryview(data).nbytes
