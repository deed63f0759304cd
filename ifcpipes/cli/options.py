"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from ifcpipes.cli.paths import output_file

Models = Annotated[
    list[Path], Argument(metavar="MODEL...", help="An IFC or ifcZIP file, or several that form one building.")
]
Output = Annotated[
    str | None,
    Option("-o", "--output", metavar="OUT", help="The model with results, or a FOLDER/. Default: NAME.sized.ifc here."),
]
SettingsFile = Annotated[Path | None, Option("--settings", metavar="FILE.toml", help="The settings.")]
Changes = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="One setting, such as potable.supply_pressure=4000.")
]
KeepDiameters = Annotated[bool, Option("--keep-diameters", help="Calculate the pipes as modelled.")]
Json = Annotated[Path | None, Option("--json", parser=output_file, metavar="FILE", help="Write the result as JSON.")]
Report = Annotated[Path | None, Option("--report", parser=output_file, metavar="FILE.html", help="Write the report.")]
Schedule = Annotated[
    Path | None,
    Option(
        "--schedule",
        parser=output_file,
        metavar="FILE.xlsx|.csv",
        help="Write the schedule of pipes, valves and pumps.",
    ),
]
InputSheet = Annotated[
    Path | None,
    Option(
        "--write-inputs",
        parser=output_file,
        metavar="FILE.xlsx|.csv",
        help="Write a sheet of inputs, for the setting input_sheets.",
    ),
]
Bcf = Annotated[Path | None, Option("--bcf", parser=output_file, metavar="FILE", help="Write the findings as BCF.")]
BcfVersion = Annotated[Literal["2.1", "3.0"], Option("--bcf-version", help="The version of BCF.")]
BcfDate = Annotated[
    str | None,
    Option("--bcf-date", metavar="now|DATE", help="When the topics count as changed. Default: the model's time."),
]
Junit = Annotated[
    Path | None, Option("--junit", parser=output_file, metavar="FILE", help="Write the findings as JUnit XML.")
]
OutputLanguage = Annotated[Literal["en", "de"], Option("--language", help="Of findings, report and schedule.")]
FailOn = Annotated[Literal["error", "warning"], Option("--fail-on", help="The severity that gives exit 1.")]
Notes = Annotated[bool, Option("--notes", help="Print every question and note too.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Print nothing but the cause of exit 2.")]
