"""The command `inspect`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ifcpipes
from ifcpipes.cli import options
from ifcpipes.cli.paths import expanded, output_file

if TYPE_CHECKING:
    from findings import Language
    from ifcpipes.inspection import Inspection

Draft = Annotated[
    Path | None,
    typer.Option("--write-settings", parser=output_file, metavar="FILE", help="Draft the settings that fill the gaps."),
]
Everything = Annotated[bool, typer.Option("--all", help="List every element, joint and gap, with its GlobalId.")]


def inspect(
    models: options.Models,
    settings_file: options.SettingsFile = None,
    changes: options.Changes = None,
    draft: Draft = None,
    json: options.Json = None,
    everything: Everything = False,
    language: options.OutputLanguage = "en",
    quiet: options.Quiet = False,
) -> None:
    """Show what was understood and what is missing."""
    from ifcpipes.cli.terminal import say, stages_shown
    from ifcpipes.inspection.words import Words
    from ifcpipes.outputs import refuse_inputs
    from ifcpipes.replacing import refuse_losing
    from writeback.atomic import check_outputs

    settings = ifcpipes.load_settings(settings_file, changes or ())
    models = expanded(models)
    written = [path for path in (json, draft) if path]
    refuse_inputs(written, [*models, settings_file])
    check_outputs(written)
    refuse_losing({"json": json, "settings": draft})
    with stages_shown(quiet) as progress:
        inspection = ifcpipes.inspect(models, settings, progress=progress)
        progress("writing")
        inspection.write(json=json, settings=draft, language=language)
    if quiet:
        return
    _print(inspection, language, everything)
    words = Words(language)
    for path in written:
        say(words("listing.wrote", path=os.fspath(path)))
    if not draft and any(found.severity != "note" for found in inspection.findings):
        say(words("listing.hint"))


def _print(inspection: "Inspection", language: "Language", everything: bool) -> None:
    import shutil

    from ifcpipes.cli.terminal import COLOURS, WIDEST
    from ifcpipes.inspection.listing import lines_of

    width = min(shutil.get_terminal_size((WIDEST, 0)).columns, WIDEST)
    lines = (
        typer.style(line.text, fg=COLOURS.get(line.style), bold=True) if line.style else line.text
        for line in lines_of(inspection, language, everything, width)
    )
    typer.echo("\n".join(lines))
