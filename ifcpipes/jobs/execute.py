"""Does a job in this process, through the same calls as the command line."""

import traceback
from collections import Counter
from dataclasses import replace
from typing import Any

from findings import Error, Language, Severity
from ifcpipes import api
from ifcpipes.jobs.job import SUITE, FindingSummary, Job, Outcome, Progress, Summary, SystemSummary
from ifcpipes.replacing import sealed
from ifcpipes.result import Result
from sizing.properties import Property, Status
from sizing.results import SystemResult
from writeback.atomic import write_atomic
from writeback.run import Run

MOST_LISTED = 20


def execute(job: Job, progress: Progress) -> Outcome:
    try:
        return Outcome(ending="done", summary=(_inspect if job.command == "inspect" else _size)(job, progress))
    except Error as error:
        return Outcome(ending="refused", message=_sendable(str(error)))
    except MemoryError:
        return Outcome(ending="limit", message="The memory ran out: export the pipework alone.")
    except Exception as error:
        message = f"A fault in ifcpipes stopped the job ({type(error).__name__})."
        return Outcome(ending="fault", message=message, detail=_sendable(traceback.format_exc()))


def _size(job: Job, progress: Progress) -> Summary:
    result = _calculate(job, progress)
    progress("writing")
    reports: dict[str, Any] = {report: job.folder / name for report, name in job.report_files.items()}
    result.write(ifc=[job.folder / name for name in job.copies], **reports, language=job.language)
    if job.suite:
        from writeback.junit import junit_suite

        suite = junit_suite(result.run, language=job.language, fail_on=job.fail_on, name=job.suite)
        write_atomic(job.folder / SUITE, suite)
    summary = _summary(result.run, result.passes(job.fail_on), job.language)
    return summary.model_copy(update={"verdict": result.verdict.value})


def _inspect(job: Job, progress: Progress) -> Summary:
    """Like the command, it passes any model that it can read."""
    from ifcpipes.inspection import inspect

    seen = inspect(job.models, job.settings, progress=progress)
    progress("writing")
    paths = {report: job.folder / name for report, name in job.report_files.items()}
    seen.write(json=paths.get("json"), language=job.language)
    if "settings" in paths:  # It is bound for another folder, so it names files by their whole paths.
        write_atomic(paths["settings"], seen.draft_settings(job.language))
    if "listing" in paths:
        write_atomic(paths["listing"], sealed(seen.to_text(job.language)))
    summary = _summary(replace(seen.run, findings=seen.findings), True, job.language)
    return summary.model_copy(update={"obstacle": seen.obstacle and _sendable(seen.obstacle)})


def _calculate(job: Job, progress: Progress) -> Result:
    if job.command == "check":
        return api.check(job.models, job.settings, progress=progress)
    if job.command == "size":
        return api.size(job.models, job.settings, keep_diameters=job.keep_diameters, progress=progress)
    return api.simulate(
        job.models, job.settings, valves=job.valves, keep_diameters=job.keep_diameters, progress=progress
    )


def _summary(run: Run, passes: bool, language: Language) -> Summary:
    counts = Counter(finding.severity for finding in run.findings)
    grave = [finding for finding in run.findings if finding.severity is not Severity.NOTE]
    statuses = run.results.columns[Property.STATUS].tolist() if Property.STATUS in run.results.columns else []
    pipes = Counter(status for status, element in zip(statuses, run.model.elements, strict=False) if element.is_pipe)
    return Summary(
        passes=passes,
        errors=counts[Severity.ERROR],
        warnings=counts[Severity.WARNING],
        notes=counts[Severity.NOTE],
        pipes={status.value: pipes[status.value] for status in Status},
        questions=len(run.questions),
        system_count=len(run.systems),
        systems=[_system(system) for system in run.systems[:MOST_LISTED]],
        findings=[
            FindingSummary(code=found.code, severity=found.severity.value, message=_sendable(found.text(language)))
            for found in grave[:MOST_LISTED]
        ],
    )


def _system(system: SystemResult) -> SystemSummary:
    return SystemSummary(
        name=_sendable(system.name),
        kind=system.kind,
        method=system.method,
        flow=system.flow,
        required_pressure=system.required_pressure,
        supply_pressure=system.supply_pressure,
        pump_pressure=system.pump.pressure if system.pump else None,
        heat_load=system.heat_load,
    )


def _sendable(text: str) -> str:
    """Names from files and folders may hold lone surrogates, which JSON in UTF-8 cannot."""
    return text.encode("utf-8", "replace").decode()
