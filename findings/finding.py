"""The finding: one cause, in a plain sentence, tied to its elements."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from string import Formatter
from typing import Literal

from findings.table import DEFAULT_CAUSE, codes

Language = Literal["en", "de"]
NAMES_SHOWN = 3


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"

    @property
    def rank(self) -> int:
        """0 for the gravest."""
        return list(Severity).index(self)


@dataclass(frozen=True, slots=True)
class Finding:
    """Something that the engineer should know. `elements` are GlobalIds, the one that matters most first."""

    code: str
    severity: Severity
    message: str
    elements: tuple[str, ...] = ()
    cause: str = DEFAULT_CAUSE
    values: Mapping[str, object] = field(default_factory=dict, repr=False, compare=False)
    waiver: str | None = None
    """The user's reason for accepting it. A waived finding is a note."""

    def text(self, language: Language) -> str:
        """Return the message in `language`."""
        if language == "en":
            return self.message
        return filled(codes()[self.code].causes[self.cause][language], language, self.values)

    @property
    def about(self) -> str:
        """What tells it from other findings of its code: the input that it speaks of, or else its cause."""
        return str(self.values.get("about", self.cause))

    def title(self, language: Language) -> str:
        """Return the code's heading in `language`."""
        return codes()[self.code].title[language]


class _DecimalComma(Formatter):
    def format_field(self, value: object, format_spec: str) -> str:
        text = format(value, format_spec)
        return text.replace(".", ",") if isinstance(value, float) else text


def filled(template: str, language: Language, values: Mapping[str, object]) -> str:
    """Return `template` with `values` filled in, and its numbers written as `language` writes them."""
    return template.format_map(values) if language == "en" else _DecimalComma().vformat(template, (), values)


def report(key: str, elements: Iterable[str] = (), /, **values: object) -> Finding:
    """Return the finding `key`, which is "code" or "code/cause", with `values` filled into its template."""
    name, _, cause = key.partition("/")
    cause = cause or DEFAULT_CAUSE
    code = codes()[name]
    template = code.causes[cause]
    severity = Severity(template.get("severity", code.severity))
    return Finding(name, severity, template["en"].format_map(values), tuple(dict.fromkeys(elements)), cause, values)


def listed(names: Iterable[str]) -> str:
    """Return the first few distinct names, in a form that needs no translation.

    >>> listed("abcde")
    'a, b, c (+2)'
    """
    distinct = list(dict.fromkeys(names))
    rest = len(distinct) - NAMES_SHOWN
    return ", ".join(distinct[:NAMES_SHOWN]) + (f" (+{rest})" if rest > 0 else "")
