"""The table of all finding codes, read from `codes/*.toml`.

    [dead-leg]
    severity = "warning"
    title = { en = "Dead leg", de = "Totleitung" }
    message.en = "{names} feed nothing."    # report("dead-leg", ...)
    message.de = "..."
    capped.en = "..."                        # report("dead-leg/capped", ...): another cause, same code
    capped.de = "..."
    capped.severity = "note"                 # optional
    capped.asks = "Fixture"                  # optional: the input or setting that answers it, or "" for none

A cause that `asks` is reported with the value that was `taken`, and may name `others` that are likely.
Templates are those of `str.format`. A file may add causes to a code that another file declares.
"""

import tomllib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

DEFAULT_CAUSE = "message"


@dataclass(frozen=True, slots=True)
class Code:
    """One kind of finding. `title` and each of `causes` map a language to its text."""

    name: str
    severity: str
    title: Mapping[str, str]
    causes: Mapping[str, Mapping[str, str]]


@cache
def codes() -> Mapping[str, Code]:
    """Return every finding code by name."""
    entries: dict[str, dict[str, Any]] = defaultdict(dict)
    for path in sorted(Path(__file__).with_name("codes").glob("*.toml")):
        for name, entry in tomllib.loads(path.read_text(encoding="utf-8")).items():
            entries[name].update(entry)
    return {
        name: Code(name, entry.pop("severity"), entry.pop("title"), entry) for name, entry in sorted(entries.items())
    }
