"""What every stage may say: findings, which let a run go on, and errors, which end it."""

from findings.errors import CatalogueError, Error, LimitError, ModelError, NoPipeworkError, OutputError, SettingsError
from findings.finding import Finding, Language, Severity, listed, report
from findings.question import Answer, Question, Verdict
from findings.spelling import nearest, spelling_key
from findings.table import Code, codes

__all__ = [
    "Answer",
    "CatalogueError",
    "Code",
    "Error",
    "Finding",
    "Language",
    "LimitError",
    "ModelError",
    "NoPipeworkError",
    "OutputError",
    "Question",
    "SettingsError",
    "Severity",
    "Verdict",
    "codes",
    "listed",
    "nearest",
    "report",
    "spelling_key",
]
