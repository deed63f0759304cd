"""The commands `size`, `check` and `simulate`."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

import ifcpipes
from ifcpipes.cli import options
from ifcpipes.cli.paths import expanded, folder_made

if TYPE_CHECKING:
    from ifcpipes.outputs import PathLike
    from ifcpipes.result import Result

Valves = Annotated[Literal["design", "open"], typer.Option("--valves", help="As designed, or all fully open.")]


@dataclass(frozen=True)
class Common:
    """The options that all three commands take."""

    settings: options.SettingsFile = None
    changes: options.Changes = None
    json: options.Json = None
    report: options.Report = None
    schedule: options.Schedule = None
    input_sheet: options.InputSheet = None
    bcf: options.Bcf = None
    bcf_version: options.BcfVersion = "2.1"
    bcf_date: options.BcfDate = None
    junit: options.Junit = None
    language: options.OutputLanguage = "en"
    fail_on: options.FailOn = "error"
    notes: options.Notes = False
    quiet: options.Quiet = False


def _with_common_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of `Common` in place of a command's first parameter, and hand them over as one."""
    shared = inspect.signature(Common).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    @wraps(command)
    def wrapper(**values: Any) -> None:
        command(Common(**{name: values.pop(name) for name in shared}), **values)

    signature = inspect.Signature([*own, *shared.values()])
    wrapper.__dict__["__signature__"] = signature
    wrapper.__annotations__ = {name: parameter.annotation for name, parameter in signature.parameters.items()}
    return wrapper


@_with_common_options
def size(
    common: Common, models: options.Models, output: options.Output = None, keep_diameters: options.KeepDiameters = False
) -> None:
    """Size and balance, and write the model with its results."""
    _run(common, "size", models, output, keep_diameters=keep_diameters)


@_with_common_options
def check(common: Common, models: options.Models) -> None:
    """Calculate as modelled and judge it. Writes no IFC."""
    _run(common, "check", models, None)


@_with_common_options
def simulate(
    common: Common,
    models: options.Models,
    output: options.Output = None,
    keep_diameters: options.KeepDiameters = False,
    valves: Valves = "design",
) -> None:
    """Size, then solve the real flows and temperatures."""
    _run(common, "simulate", models, output, keep_diameters=keep_diameters, valves=valves)


def _run(common: Common, command: str, models: list[Path], output: str | None, **choices: object) -> None:
    with folder_made(output):
        result, written = _calculate(
            common, command, expanded(models), None if output is None else Path(output), choices
        )
    if not common.quiet:
        from ifcpipes.cli.summary import print_summary

        print_summary(result.run, written, common.language, notes=common.notes)
    raise typer.Exit(0 if result.passes(common.fail_on) else 1)


def _calculate(
    common: Common, command: str, models: list[Path], output: Path | None, choices: dict[str, object]
) -> "tuple[Result, list[PathLike]]":
    from ifcpipes.cli.terminal import stages_shown
    from ifcpipes.outputs import Outputs, refuse_inputs, sized_paths
    from ifcpipes.replacing import refuse_losing, refuse_losing_models
    from ifcpipes.settings.tables import FILE_KEYS
    from writeback.atomic import check_outputs

    settings = ifcpipes.load_settings(common.settings, common.changes or ())
    copies = [] if command == "check" else sized_paths(models, output)
    outputs = Outputs(common.json, common.report, common.schedule, common.input_sheet, common.bcf, common.junit)
    written = [path for path in (*copies, *outputs) if path]
    outputs.check(common.language, common.bcf_version)
    refuse_inputs(outputs, models)
    refuse_inputs(written, [common.settings, *(path for key in FILE_KEYS for path in getattr(settings, key))])
    check_outputs(written)
    refuse_losing(outputs._asdict())
    refuse_losing_models(copies, models)
    if copies == [output] and (copies[0], models[0]) in pairwise(map(Path, sys.argv)):
        # So a shell spells `-o *.ifc`, whose first model may have been sized in place.
        from ifcpipes.earlier_copies import refuse_other_project

        refuse_other_project(copies[0], models[0])
    if common.bcf_date is not None:
        from writeback.bcf.dates import read_date

        read_date(common.bcf_date)
    with stages_shown(common.quiet) as progress:
        result: Result = getattr(ifcpipes, command)(models, settings, progress=progress, **choices)
        progress("writing")
        result.write(
            ifc=copies,
            **outputs._asdict(),
            language=common.language,
            bcf_version=common.bcf_version,
            bcf_date=common.bcf_date,
            fail_on=common.fail_on,
        )
    return result, written
