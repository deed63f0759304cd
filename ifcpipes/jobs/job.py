"""One run of a command, and what came of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from pydantic import BaseModel, Field

from findings import Language
from ifcpipes.settings import Settings

Command: TypeAlias = Literal["inspect", "size", "check", "simulate"]
Progress: TypeAlias = Callable[[str], object]
Ending: TypeAlias = Literal["done", "refused", "limit", "died", "fault", "lost", "cancelled"]
"""`refused`: the input is unusable. `died`: the worker did. `lost`: the cluster is out of reach."""

FILES = {"json": "result.json", "report": "report.html", "schedule": "schedule.xlsx", "bcf": "findings.bcf"}
INSPECTION_FILES = {"json": "result.json", "settings": "settings.toml", "listing": "inspection.txt"}
SUITE = "suite.xml"


def files_of(command: str) -> Mapping[str, str]:
    """Return the names of the files that a command can write beside its models, by their kinds."""
    return INSPECTION_FILES if command == "inspect" else FILES


@dataclass(frozen=True, slots=True, kw_only=True)
class Job:
    """The files go into `folder`, which is empty and the job's own. They count only once the job is done."""

    command: Command
    models: tuple[Path, ...]
    settings: Settings
    folder: Path
    reports: tuple[str, ...] = ()
    """Keys of `files_of(command)`."""
    suite: str | None = None
    """The name of the model's JUnit suite, if that is to be written."""
    language: Language = "en"
    keep_diameters: bool = False
    valves: Literal["design", "open"] = "design"
    fail_on: Literal["error", "warning"] = "error"

    @property
    def copies(self) -> list[str]:
        """The names of the models with results, in the order of `models`."""
        count = 0 if self.command in ("check", "inspect") else len(self.models)
        return ["model.ifc" if number == 1 else f"model.{number}.ifc" for number in range(1, count + 1)]

    @property
    def report_files(self) -> dict[str, str]:
        return {report: files_of(self.command)[report] for report in self.reports}

    @property
    def files(self) -> list[str]:
        return [*self.copies, *self.report_files.values(), *([SUITE] if self.suite else [])]


@dataclass(frozen=True, slots=True)
class JobLimits:
    seconds: float = 1800
    memory_mb: float | None = None
    """None for half the memory of the machine that does the job."""


class SystemSummary(BaseModel):
    """One network, in SI."""

    name: str
    kind: str = Field(description="potable, circulation or heating.")
    method: str
    flow: float | None = Field(None, description="m³/s: the peak flow, or the flow of the pump.")
    required_pressure: float | None = Field(None, description="Pa that the source must give.")
    supply_pressure: float | None = Field(None, description="Pa that the source gives.")
    pump_pressure: float | None = Field(None, description="Pa that the pump must give.")
    heat_load: float | None = Field(None, description="W.")


class FindingSummary(BaseModel):
    """A finding without its elements."""

    code: str
    severity: str = Field(description="error or warning.")
    message: str


class Summary(BaseModel):
    """The result in brief. `result.json` holds all of it."""

    passes: bool = Field(description="False where the command line would exit with 1.")
    errors: int = Field(description="The number of findings that are errors.")
    warnings: int = Field(description="The number of warnings.")
    notes: int = Field(description="The number of notes.")
    pipes: dict[str, int] = Field(description="The number of pipes by status: sized, kept and not_sized.")
    system_count: int = Field(description="The number of networks.")
    systems: list[SystemSummary] = Field(description="The first 20 networks.")
    findings: list[FindingSummary] = Field(description="The 20 gravest errors and warnings.")
    verdict: str | None = Field(None, description="confirmed, provisional or failed. `inspect` gives none.")
    questions: int | None = Field(None, description="The number of open questions.")
    obstacle: str | None = Field(None, description="From `inspect`: why `size` would refuse the model.")

    def counted(self) -> str:
        counts = {"error": self.errors, "warning": self.warnings, "note": self.notes}
        counts |= {"open question": self.questions} if self.questions else {}
        return ", ".join(f"{count} {word}{'s' * (count != 1)}" for word, count in counts.items())


class Outcome(BaseModel):
    ending: Ending
    message: str = ""
    summary: Summary | None = None
    detail: str = ""
    """A traceback, for the log and never for a client."""

    def reworded(self, replacements: Mapping[str, str]) -> "Outcome":
        """Return this with the paths in its message replaced by what the user knows the files as."""
        message = self.message
        for old in sorted(replacements, key=len, reverse=True):
            message = message.replace(old, replacements[old])
        return self.model_copy(update={"message": message})


CANCELLED = Outcome(ending="cancelled", message="The job was cancelled.")
LOST = Outcome(ending="lost", message="The cluster's scheduler is out of reach, or has no workers.")
