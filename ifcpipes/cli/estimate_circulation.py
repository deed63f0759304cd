"""`ifcpipes estimate circulation-pump`."""

import json
import re
from pathlib import Path
from typing import Annotated

import typer

from findings import SettingsError
from ifcpipes.cli.paths import output_file

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_PIPE = re.compile(rf"{_NUMBER}\s*(?:[x×*]\s*{_NUMBER})?\s*(?:mm)?\s*[=:]\s*{_NUMBER}\s*m?", re.IGNORECASE)


def circulation_pump(
    pipe: Annotated[
        list[str],
        typer.Option(
            metavar="SIZE=METRES", help="Copper pipe of one size, hot and return together, such as 18x1=25. Repeatable."
        ),
    ],
    json_file: Annotated[
        Path | None, typer.Option("--json", parser=output_file, metavar="FILE", help="Write the result as JSON, in SI.")
    ] = None,
) -> None:
    """Estimate the circulation pump of a single-family house from its pipe lengths."""
    from ifcpipes.replacing import refuse_losing
    from sizing.circulation.estimate import EstimatedPipe, estimate_circulation_pump
    from sizing.units import CUBIC_METRE_PER_HOUR, MILLIMETRE
    from writeback.atomic import write_atomic

    estimate = estimate_circulation_pump(
        EstimatedPipe(outer * MILLIMETRE, length, None if wall is None else wall * MILLIMETRE)
        for outer, wall, length in map(_read_pipe, pipe)
    )
    if json_file:
        refuse_losing({"json": json_file})
        write_atomic(json_file, json.dumps({"format": 1, **estimate._asdict()}, indent=2) + "\n")
    usual, uneven = estimate.flow / CUBIC_METRE_PER_HOUR, estimate.flow_unevenly_insulated / CUBIC_METRE_PER_HOUR
    typer.echo(f"Head  {estimate.head:.3f} m")
    typer.echo(f"Flow  {usual:.2f} m³/h with insulated pipes, up to {uneven:.2f} m³/h with unevenly insulated ones")
    typer.echo(
        "This is a generous rule of thumb for single-family houses. Fit a timer; the pump may rest 8 hours a day."
    )


def _read_pipe(text: str) -> tuple[float, float | None, float]:
    found = _PIPE.fullmatch(text.strip())
    if not found:
        raise SettingsError(f'--pipe "{text}" must be a size and a length in metres, such as 18x1=25.')
    outer, wall, length = (number and number.replace(",", ".") for number in found.groups())
    return float(outer), float(wall) if wall else None, float(length)
