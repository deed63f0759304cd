"""What every command needs of the terminal: safe text, findings, and a sign of life."""

import shutil
import sys
import textwrap
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from findings import Finding, Language

QUIET_SECONDS = 2.0
QUIET_SECONDS_IN_A_LOG = 10.0
WIDEST = 120
COLOURS = {"error": "red", "warning": "yellow", "note": None}


def printable(text: str) -> str:
    """Return `text` on one line, without the control characters by which a name could drive the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def say(text: str = "", colour: str | None = None, *, bold: bool = False) -> None:
    """Print one line. Colours reach only a terminal."""
    typer.secho(printable(text), fg=colour, bold=bold or None)


def print_findings(findings: Iterable["Finding"], language: "Language") -> None:
    for finding in findings:
        waiver = f"  ({'waived' if language == 'en' else 'Ausnahme'}: {finding.waiver})" if finding.waiver else ""
        say(f"{finding.severity.value:8}{finding.code}{waiver}", COLOURS[finding.severity], bold=True)
        say_wrapped(finding.text(language))


def say_wrapped(text: str) -> None:
    """Print a paragraph under a finding's or a question's heading."""
    width = min(shutil.get_terminal_size((WIDEST, 0)).columns, WIDEST)
    for line in textwrap.wrap(text, max(width - 9, 30), break_on_hyphens=False):
        say(f"{'':8}{line}")


@contextmanager
def stages_shown(quiet: bool) -> Iterator[Callable[[str], None]]:
    """Yield a function that takes each stage's name. Once a run has lasted a while, they appear on stderr."""
    start, stage, done = time.monotonic(), ["starting"], threading.Event()
    is_terminal = sys.stderr.isatty()

    def show() -> None:
        pause = QUIET_SECONDS
        while not done.wait(pause):
            print(f"\r{stage[0]} ... {time.monotonic() - start:.0f} s".ljust(32), end="", file=sys.stderr, flush=True)
            pause = 0.5
        print("\r".ljust(32), end="\r", file=sys.stderr, flush=True)

    def begin(name: str) -> None:
        stage[0] = name
        if not quiet and not is_terminal and time.monotonic() - start > QUIET_SECONDS_IN_A_LOG:
            print(f"{name} ... {time.monotonic() - start:.0f} s", file=sys.stderr, flush=True)

    watcher = threading.Thread(target=show, daemon=True)
    if is_terminal and not quiet:
        watcher.start()
    try:
        yield begin
    finally:
        done.set()
        if watcher.is_alive():
            watcher.join()
