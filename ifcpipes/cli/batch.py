"""The command `batch`, and the options that it shares with `serve`."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Argument, Option

from findings.errors import ModelError, OutputError
from ifcpipes.cli import options
from ifcpipes.cli.calculate import Valves
from ifcpipes.cli.paths import expanded, output_file
from ifcpipes.cli.terminal import printable, say

if TYPE_CHECKING:
    from ifcpipes.batch.run import Batch, Finished
    from ifcpipes.jobs import Job, Runner

TIME_LIMIT = 1800.0
COLOURS = {"passed": "green", "failed": "red", "unusable": "red"}
WIDEST_NAME = 60

Workers = Annotated[
    int | None,
    Option("--workers", "-j", metavar="N", min=1, help="Jobs at once. Default: one a core up to 8, or the cluster's."),
]
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Run the jobs on this Dask scheduler's cluster.")
]
TimeLimit = Annotated[float, Option("--time-limit", metavar="SECONDS", min=0.001, max=1e6, help="For each job.")]
MemoryLimit = Annotated[
    float | None, Option("--memory-limit", metavar="MB", min=1, help="For each job. Default: half the machine's.")
]


def batch(
    paths: Annotated[
        list[Path], Argument(metavar="FILES_OR_FOLDERS...", help="Models, and folders to search for .ifc and .ifcZIP.")
    ],
    command: Annotated[
        Literal["size", "check", "simulate", "inspect"], Option("--command", help="What to do with each model.")
    ] = "size",
    output: Annotated[Path, Option("-o", "--output", metavar="DIR", help="For each model's outputs.")] = Path(),
    each: Annotated[
        list[str] | None,
        Option(
            "--each",
            metavar="json,report,schedule,bcf",
            help="Further outputs to write for each model. For inspect: json,settings,listing.",
        ),
    ] = None,
    json: Annotated[
        Path | None, Option("--json", parser=output_file, metavar="FILE", help="Write the summary of all as JSON.")
    ] = None,
    junit: options.Junit = None,
    settings: options.SettingsFile = None,
    changes: options.Changes = None,
    keep_diameters: options.KeepDiameters = False,
    valves: Valves = "design",
    language: options.OutputLanguage = "en",
    fail_on: options.FailOn = "error",
    workers: Workers = None,
    scheduler: Scheduler = None,
    time_limit: TimeLimit = TIME_LIMIT,
    memory_limit: MemoryLimit = None,
    quiet: options.Quiet = False,
) -> None:
    """Size or check many models in parallel.

    Exit 0: every model passes. Exit 1: some fail or are unusable, and the others are written. Exit 2: none is usable.
    """
    from ifcpipes.batch.models import find_models
    from ifcpipes.batch.run import Batch
    from ifcpipes.batch.summary import write_summaries
    from ifcpipes.jobs import Job, JobLimits, open_runner
    from ifcpipes.replacing import refuse_losing
    from ifcpipes.settings import load_settings

    pattern = Job(
        command=command,
        models=(Path(),),
        settings=load_settings(settings, changes or ()),
        folder=output,
        reports=_reports(each or (), command),
        suite=junit.name if junit else None,
        language=language,
        keep_diameters=keep_diameters,
        valves=valves,
        fail_on=fail_on,
    )
    work = Batch(pattern, find_models(expanded(paths), output))
    summaries = [path for path in (json, junit) if path]
    _check(work, summaries, settings)
    refuse_losing({"json": json, "junit": junit})
    _check_inspection(pattern, scheduler)
    with closing(open_runner(scheduler, workers, JobLimits(time_limit, memory_limit))) as runner:
        finished = _run(work, runner, quiet)
    if all(one.status == "unusable" for one in finished):
        first = finished[0].outcome.message
        raise ModelError(
            first if len(finished) == 1 else f"None of {len(finished)} models is usable. The first: {first}"
        )
    for path in summaries:
        path.parent.mkdir(parents=True, exist_ok=True)
    write_summaries(command, finished, json, junit)
    if not quiet:
        _print_summary(finished, output, summaries)
    raise typer.Exit(0 if all(one.status == "passed" for one in finished) else 1)


def _check_inspection(pattern: "Job", scheduler: str | None) -> None:
    from ifcpipes.settings.tables import FILE_KEYS

    if pattern.command == "inspect" and pattern.suite:
        raise OutputError("--junit needs a command that judges the models, such as check.")
    if scheduler and "settings" in pattern.reports and any(getattr(pattern.settings, key) for key in FILE_KEYS):
        raise OutputError("A cluster cannot draft settings that name this machine's files: leave out --scheduler.")


def _reports(given: Sequence[str], command: str) -> tuple[str, ...]:
    from ifcpipes.jobs.job import files_of

    files = files_of(command)
    names = {name.strip().lower() for text in given for name in text.split(",")} - {""}
    for name in sorted(names - files.keys()):
        raise OutputError(f'--each takes {", ".join(files)} for {command}, and not "{name}".')
    return tuple(name for name in files if name in names)


def _check(work: "Batch", summaries: Sequence[Path], settings_file: Path | None) -> None:
    """Refuse now what would fail for every model, or only after the last one."""
    from ifcpipes.knowledge import catalogue_of, read_options
    from ifcpipes.outputs import refuse_inputs
    from ifcpipes.settings.tables import FILE_KEYS
    from writeback.atomic import check_outputs

    settings, folder = work.pattern.settings, work.pattern.folder
    read_options(settings, catalogue_of(settings))
    named = (path for key in FILE_KEYS for path in getattr(settings, key))
    refuse_inputs(summaries, [settings_file, *named, *(model.path for model in work.models)])
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise OutputError(f'"{folder}" cannot be the output folder, since "{existing.name}" is a file.')
    # The output folder is made when the first model is done.
    check_outputs(path for path in summaries if folder.exists() or path.parent.absolute() != folder.absolute())
    own = {model.output(folder, file).absolute() for model in work.models for file in work.pattern.files}
    for path in summaries:
        if path.absolute() in own:
            raise OutputError(f'"{path}" is named for two outputs: give each its own name.')


def _run(work: "Batch", runner: "Runner", quiet: bool) -> list["Finished"]:
    """Return what came of each model, in the order of the models."""
    finished = {}
    total = len(work.models)
    with (
        _progress(total, quiet) as tell,
        closing(work.run(runner, lambda: tell("Waiting for the cluster's workers.", 0))) as results,
    ):
        for number, one in enumerate(results, 1):
            finished[one.model] = one
            tell(f"[{number}/{total}] {one.status:9}{one.model.path}", 1)
            if one.outcome.detail and os.environ.get("IFCPIPES_DEBUG"):
                print(one.outcome.detail, file=sys.stderr)
    return [finished[model] for model in work.models]


@contextmanager
def _progress(total: int, quiet: bool) -> Iterator[Callable[[str, int], object]]:
    """Yield a function that takes a line and the models done since: a bar in a terminal, and lines in a log."""
    if quiet or not sys.stderr.isatty():
        yield lambda line, _: quiet or print(printable(line), file=sys.stderr, flush=True)
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
    from rich.table import Column

    text = TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, max_width=WIDEST_NAME))
    with Progress(BarColumn(20), TimeElapsedColumn(), text, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(f"[0/{total}]", total=total)
        yield lambda line, done: bar.update(task, description=printable(line), advance=done)


def _print_summary(finished: Sequence["Finished"], output: Path, summaries: Sequence[Path]) -> None:
    from ifcpipes.batch.summary import counts_of

    width = min(max(len(str(one.model.path)) for one in finished), WIDEST_NAME)
    for one in finished:
        summary = one.outcome.summary
        typer.secho(f"{one.status:10}", fg=COLOURS[one.status], nl=False)
        codes = ", ".join(dict.fromkeys(found.code for found in summary.findings)) if summary else ""
        verdict = summary.counted() + (f": {codes}" if codes else "") if summary else one.outcome.message
        obstacle = f". {summary.obstacle}" if summary and summary.obstacle else ""
        say(f"{one.model.path!s:{width}}  {verdict}{obstacle}")
    counts = counts_of(finished)
    total = f"{len(finished)} model{'s' * (len(finished) != 1)}"
    say()
    colour = "green" if counts["passed"] == len(finished) else "red"
    say(f"{total}: {', '.join(f'{count} {status}' for status, count in counts.items())}", colour, bold=True)
    if written := sum(len(one.written) for one in finished):
        say(f"Wrote {written} file{'s' * (written != 1)} in {output.absolute()}")
    for path in summaries:
        say(f"Wrote {path}")
