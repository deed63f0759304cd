"""One finished run: everything that an output can show."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from findings import Finding, Question, Verdict
from findings.question import verdict_of
from ifc_adapter.records import Model
from sizing.catalogue import Catalogue, shipped_catalogue
from sizing.properties import ElementTable
from sizing.results import SimulatedSystem, SystemResult

FORMAT = 1


@dataclass(frozen=True, slots=True, kw_only=True)
class Run:
    command: Literal["size", "check", "simulate"]
    version: str
    file_names: tuple[str, ...]
    settings: Mapping[str, Any]
    """Every setting in force, as in a settings file: plain data in field units."""
    model: Model
    """With all its joints, and with roles and services as the topology settled them."""
    systems: tuple[SystemResult, ...]
    results: ElementTable
    """`PipeSizing_Result`. An element has that set if it has any property here."""
    findings: tuple[Finding, ...]
    """The gravest first."""
    simulation: ElementTable | None = None
    """`PipeSizing_Simulation`."""
    simulated: tuple[SimulatedSystem, ...] = ()
    catalogue: Catalogue = field(default_factory=shipped_catalogue)
    ask: Callable[[], tuple[Question, ...]] = tuple
    """Measuring the questions takes further calculations, so it waits until an output shows them."""

    @property
    def questions(self) -> tuple[Question, ...]:
        return self.ask()

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.findings)
