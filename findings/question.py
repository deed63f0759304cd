"""The question: an assumption that can change a size, a preset or a pass, and the verdict that hangs on it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from findings.finding import Finding, Language, Severity
from findings.table import codes

Texts = Mapping[Language, str]

# Every other warning is a question, so that a new kind of doubt is asked about without anybody thinking of it.
JUDGE_THE_DESIGN = frozenset(
    {"dead-leg", "hot-floor", "long-wait", "low-gradient", "low-heat-output", "low-heater-temperature"}
    | {"missing-balancing-valve", "narrow-return", "no-remedy", "oversized", "oversized-pump", "pump-off-curve"}
    | {"remedy", "second-pump", "thermostatic-valves-in-series", "undersized", "unsuitable-material"}
    | {"valve-noise", "valve-out-of-range", "weak-generator", "wrong-preset"}
    | {"high-static-pressure", "thin-insulation", "warm-cold-water"}
)
ERRORS_TO_ANSWER = frozenset(
    {"doubtful-reading", "missing-heat-load", "missing-length", "no-heat-generator", "unconnected"}
)


class Verdict(StrEnum):
    CONFIRMED = "confirmed"
    PROVISIONAL = "provisional"
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class Answer:
    """`settings` give this answer, in the form of a settings file. It is `taken` if the result already rests on it."""

    labels: Texts = field(repr=False)
    settings: Mapping[str, Any]
    taken: bool

    @property
    def label(self) -> str:
        return self.labels["en"]

    def text(self, language: Language) -> str:
        """Return the label in `language`."""
        return self.labels[language]


@dataclass(frozen=True, slots=True)
class Question:
    """What the user should confirm. The first of its `answers` is the one that is proposed."""

    finding: Finding
    effects: Texts = field(repr=False)
    answers: tuple[Answer, ...]

    @property
    def code(self) -> str:
        return self.finding.code

    @property
    def message(self) -> str:
        return self.finding.message

    @property
    def elements(self) -> tuple[str, ...]:
        return self.finding.elements

    @property
    def effect(self) -> str:
        """What hangs on it."""
        return self.effects["en"]

    def text(self, language: Language) -> str:
        """Return the message in `language`."""
        return self.finding.text(language)


def asked_for(finding: Finding) -> str | None:
    """Return the input or setting that answers a finding, as its cause declares it; "" if it asks nothing."""
    return codes()[finding.code].causes[finding.cause].get("asks")


def asks(finding: Finding) -> bool:
    """Tell whether a finding rests on something that the user can confirm, whatever its severity is set to."""
    if (name := asked_for(finding)) is not None:
        return bool(name)
    code = codes()[finding.code]
    severity = code.causes[finding.cause].get("severity", code.severity)
    if severity == Severity.ERROR:
        return finding.code in ERRORS_TO_ANSWER
    return finding.code not in JUDGE_THE_DESIGN if severity == Severity.WARNING else finding.code.startswith("assumed-")


def is_open(finding: Finding) -> bool:
    return finding.waiver is None and asks(finding)


def verdict_of(findings: Iterable[Finding]) -> Verdict:
    findings = list(findings)
    if any(finding.severity is Severity.ERROR for finding in findings):
        return Verdict.FAILED
    return Verdict.PROVISIONAL if any(map(is_open, findings)) else Verdict.CONFIRMED
