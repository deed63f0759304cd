"""The command line. Its modules import the heavy packages only when a command runs, so that help comes at once."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ifcpipes.cli.overview import OVERVIEW
from ifcpipes.cli.streams import prepare_streams

UNUSABLE = 2
LONG_LIVED = ("batch", "serve")


def main() -> None:
    prepare_streams()
    if sys.argv[1:] in (["--help"], ["-h"]):
        print(OVERVIEW, end="")
        return
    # No matrix here is large enough to share out, and idle threads of the linear algebra spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # pydantic would otherwise search every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    if any(command in sys.argv[1:2] for command in LONG_LIVED):
        _run()
    else:
        with _nothing_collected():
            _run()


@contextmanager
def _nothing_collected() -> Iterator[None]:
    """Spare a short process the search for garbage, and at its end the freeing of its model piece by piece."""
    gc.disable()
    try:
        yield
    except SystemExit as leaving:
        # Its traceback holds the model, and a frozen cycle is never freed.
        cycle: list[object] = [leaving]
        cycle.append(cycle)
        raise
    finally:
        gc.freeze()
        gc.enable()


def _run() -> None:
    from ifcpipes.cli.app import app

    try:
        # On Windows typer would expand every argument, and so rewrite "Haus [A].ifc" and a GlobalId with "$$".
        app(prog_name="ifcpipes", windows_expand_args=False)
    except MemoryError:
        _fail("The memory ran out: export the pipework alone, or use a larger machine.")
    except Exception as error:
        from findings import Error

        if isinstance(error, Error):
            _fail(str(error))
        # Python's own exit code, 1, would tell a pipeline that the outputs were written.
        if os.environ.get("IFCPIPES_DEBUG"):
            raise
        _fail(f"A fault in ifcpipes stopped the run ({error!r}); set IFCPIPES_DEBUG=1 for the details.")


def _fail(message: str) -> None:
    from ifcpipes.cli.terminal import printable

    print(f"ifcpipes: {printable(message)}", file=sys.stderr)
    sys.exit(UNUSABLE)
