"""The findings as the report lists them, and the verdict that follows from them."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from findings import Finding, Severity
from findings.question import asks, is_open
from writeback.report.quantities import unsized_elements
from writeback.report.words import Words
from writeback.run import Run

IDS_SHOWN = 4


class Entry(NamedTuple):
    number: int
    severity: str
    code: str
    title: str
    text: str
    waiver: str | None
    elements: Sequence[int]
    global_ids: Sequence[str]
    further: int


class Asked(NamedTuple):
    title: str
    text: str
    effect: str
    answers: Sequence[tuple[str, bool]]
    finding: int
    """The number of the entry that asks it."""


class Verdict(NamedTuple):
    state: str
    title: str
    text: str
    counts: Sequence[tuple[str, str]]


def entries_of(words: Words, run: Run) -> list[Entry]:
    index_of = {element.global_id: index for index, element in enumerate(run.model.elements)}
    return [
        Entry(
            number,
            finding.severity,
            finding.code,
            finding.title(words.language),
            finding.text(words.language),
            finding.waiver,
            [index_of[global_id] for global_id in finding.elements if global_id in index_of],
            finding.elements[:IDS_SHOWN],
            max(len(finding.elements) - IDS_SHOWN, 0),
        )
        for number, finding in enumerate(run.findings, 1)
    ]


def questions_of(words: Words, run: Run) -> list[Asked]:
    number_of = {
        (found.code, found.cause, global_id): number
        for number, found in enumerate(run.findings, 1)
        if is_open(found)
        for global_id in found.elements or ("",)
    }
    return [
        Asked(
            question.finding.title(words.language),
            question.text(words.language),
            question.effects[words.language],
            [(answer.text(words.language), answer.taken) for answer in question.answers],
            number_of[question.code, question.finding.cause, next(iter(question.elements), "")],
        )
        for question in run.questions
    ]


def verdict_of(words: Words, run: Run) -> Verdict:
    """Return the verdict. It is clear only where all is calculated, no question is open and no fault is waived."""
    counts: Counter[str] = Counter(_sort_of(finding) for finding in run.findings)
    counts["unsized"], counts["question"] = len(unsized_elements(run)), len(run.questions)
    if counts[Severity.ERROR]:
        key, state = "failed", "error"
    elif not run.systems:
        key, state = "empty", "error"
    elif any(map(is_open, run.findings)):
        key, state = "provisional", "warning"
    elif counts["unsized"]:
        key, state = "partial", "warning"
    elif counts[Severity.WARNING] or counts["waived"]:
        key, state = "doubtful", "warning"
    else:
        key, state = "passed", "good"
    kinds = (Severity.ERROR, "question", Severity.WARNING, Severity.NOTE, "waived", "unsized")
    listed = [(kind, words(f"count.{kind}", count=counts[kind])) for kind in kinds if counts[kind]]
    return Verdict(state, words(f"verdict.{key}"), words(f"verdict.{key}_text"), listed)


def _sort_of(finding: Finding) -> str:
    """To accept an assumption is to answer its question. To accept a fault is a waiver, which the verdict shows."""
    return "waived" if finding.waiver and not asks(finding) else finding.severity
