"""The result of a run, which writes each output."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, cast

import numpy as np

from findings import Finding, Language, OutputError, Question, Verdict
from ifc_adapter.intake import Source
from ifc_adapter.records import Model
from ifcpipes.outputs import Outputs, PathLike, failing_severity, refuse_inputs
from ifcpipes.replacing import refuse_losing, refuse_losing_models
from sizing.properties import ElementTable
from sizing.results import SimulatedSystem, SystemResult
from writeback.atomic import Content, write_all
from writeback.ifc import apply_results, write_ifc
from writeback.json_result import result_dict, write_json
from writeback.run import Run

if TYPE_CHECKING:
    import ifcopenshell


class ElementResult(TypedDict, total=False):
    """One element's properties in SI with °C. Those that do not apply are absent."""

    Service: str
    Section: str
    Status: str
    Findings: str
    Fixture: str
    DN: int
    Size: str
    Material: str
    InnerDiameter: float
    OuterDiameter: float
    ModelledInnerDiameter: float
    Length: float
    HeatLoad: float
    SumFlow: float
    DesignFlow: float
    CirculationFlow: float
    Flow: float
    Velocity: float
    PressureGradient: float
    PressureLoss: float
    HeatLoss: float
    HeatOutput: float
    InletTemperature: float
    OutletTemperature: float
    InsulationThickness: float
    FlowPressureCold: float
    FlowPressureHot: float
    MinFlowPressure: float
    UncirculatedVolume: float
    WaitTime: float
    AirTemperature: float
    TimeToWarm: float
    ColdWaitTime: float
    FlushVolume: float
    FlushTime: float
    Kv: float
    Preset: float
    Product: str
    PumpPressure: float
    Head: float
    ElectricPower: float
    RequiredPressure: float
    CircuitPressureLoss: float
    DrivingPressure: float
    HeatingSurface: float
    SetPressure: float
    SetFlow: float
    Kvs: float
    Authority: float
    LowestSupplyTemperature: float


class _ByGlobalId(Mapping[str, ElementResult]):
    def __init__(self, model: Model, table: ElementTable | None) -> None:
        self._table = table or ElementTable(len(model.elements), {})
        has_any = np.zeros(self._table.size, dtype=bool)
        for prop in self._table.columns:
            has_any |= self._table.known(prop)
        self._index = {model.elements[index].global_id: index for index in np.flatnonzero(has_any).tolist()}

    def __getitem__(self, global_id: str) -> ElementResult:
        return cast(ElementResult, self._table.row(self._index[global_id]))

    def __iter__(self) -> Iterator[str]:
        return iter(self._index)

    def __len__(self) -> int:
        return len(self._index)


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """What `size`, `check` and `simulate` return. Its fields are the inner stages' own, and not public."""

    run: Run
    sources: tuple[Source, ...]
    paths: tuple[Path | None, ...]

    def __repr__(self) -> str:
        return f"<ifcpipes.Result of {self.run.command}: {len(self.systems)} systems, {len(self.findings)} findings>"

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The gravest first."""
        return self.run.findings

    @property
    def verdict(self) -> Verdict:
        """`failed` with an error, `provisional` while a question is open, and else `confirmed`."""
        return self.run.verdict

    @property
    def questions(self) -> tuple[Question, ...]:
        """What the user should confirm, the weightiest first."""
        return self.run.questions

    @property
    def systems(self) -> tuple[SystemResult, ...]:
        return self.run.systems

    @property
    def simulated(self) -> tuple[SimulatedSystem, ...]:
        return self.run.simulated

    @cached_property
    def elements(self) -> Mapping[str, ElementResult]:
        """`PipeSizing_Result` by GlobalId."""
        return _ByGlobalId(self.run.model, self.run.results)

    @cached_property
    def simulation(self) -> Mapping[str, ElementResult]:
        """`PipeSizing_Simulation` by GlobalId."""
        return _ByGlobalId(self.run.model, self.run.simulation)

    def global_id(self, element: int) -> str:
        """Return the GlobalId of an element that `systems` give by number."""
        return self.run.model.elements[element].global_id

    def passes(self, fail_on: Literal["error", "warning"] = "error") -> bool:
        """Tell whether no finding is as grave as `fail_on`."""
        least = failing_severity(fail_on)
        return all(finding.severity.rank > least.rank for finding in self.findings)

    def to_dict(self, language: Language = "en") -> dict[str, Any]:
        """Return the JSON result as plain data."""
        return result_dict(self.run, language)

    def apply(self, file: "ifcopenshell.file", *, file_index: int = 0) -> None:
        """Put the result's property sets into the open model that was calculated."""
        apply_results(self.run, file, file_index=file_index)

    def write(
        self,
        *,
        ifc: PathLike | Sequence[PathLike] | None = None,
        json: PathLike | None = None,
        report: PathLike | None = None,
        schedule: PathLike | None = None,
        input_sheet: PathLike | None = None,
        bcf: PathLike | None = None,
        junit: PathLike | None = None,
        language: Language = "en",
        bcf_version: Literal["2.1", "3.0"] = "2.1",
        bcf_date: datetime | str | None = None,
        fail_on: Literal["error", "warning"] = "error",
    ) -> None:
        """Write the named outputs: all of them, or none if one fails. `ifc` is one path for each input file."""
        models = [] if ifc is None else [ifc] if isinstance(ifc, str | os.PathLike) else list(ifc)
        if models and len(models) != len(self.sources):
            raise OutputError(f"The model has {len(self.sources)} files, so it needs as many outputs.")
        outputs = Outputs(json, report, schedule, input_sheet, bcf, junit)
        outputs.check(language, bcf_version)
        refuse_inputs(outputs, self.paths)
        contents: list[tuple[PathLike, Content]] = []
        for index, path in enumerate(models):
            refuse_inputs([path], self.paths[:index] + self.paths[index + 1 :])
            contents.append((path, partial(write_ifc, self.run, self.sources[index], file_index=index, name=path)))
        failing_severity(fail_on)
        refuse_losing(outputs._asdict())
        refuse_losing_models(models, [path or own.file for path, own in zip(self.paths, self.sources, strict=True)])
        write_all([*contents, *_reports(self, outputs, language, bcf_version, bcf_date, fail_on)])

    def write_ifc(self, path: PathLike | Sequence[PathLike]) -> None:
        self.write(ifc=path)

    def write_json(self, path: PathLike, language: Language = "en") -> None:
        self.write(json=path, language=language)

    def write_report(self, path: PathLike, language: Language = "en") -> None:
        self.write(report=path, language=language)

    def write_schedule(self, path: PathLike, language: Language = "en") -> None:
        self.write(schedule=path, language=language)

    def write_bcf(self, path: PathLike, language: Language = "en", version: Literal["2.1", "3.0"] = "2.1") -> None:
        self.write(bcf=path, language=language, bcf_version=version)

    def write_junit(
        self, path: PathLike, language: Language = "en", fail_on: Literal["error", "warning"] = "error"
    ) -> None:
        self.write(junit=path, language=language, fail_on=fail_on)


def _reports(
    result: Result,
    outputs: Outputs,
    language: Language,
    bcf_version: Literal["2.1", "3.0"],
    bcf_date: datetime | str | None,
    fail_on: Literal["error", "warning"],
) -> Iterator[tuple[PathLike, Content]]:
    """Each writer is loaded only where its output is wanted."""
    run = result.run
    if outputs.json:
        yield outputs.json, partial(write_json, run, language=language)
    if outputs.report:
        from writeback.report import render_report

        yield outputs.report, render_report(run, language)
    if outputs.schedule:
        from writeback.schedule import write_schedule

        yield outputs.schedule, partial(write_schedule, run, name=outputs.schedule, language=language)
    if outputs.input_sheet:
        from writeback.schedule import write_input_sheet

        yield outputs.input_sheet, partial(write_input_sheet, run, name=outputs.input_sheet, language=language)
    if outputs.bcf:
        from writeback.bcf import write_bcf

        stamps = [source.time_stamp for source in result.sources]
        yield outputs.bcf, partial(write_bcf, run, language=language, version=bcf_version, date=bcf_date, stamps=stamps)
    if outputs.junit:
        from writeback.junit import write_junit

        yield outputs.junit, partial(write_junit, run, language=language, fail_on=fail_on)
