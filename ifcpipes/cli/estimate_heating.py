"""`ifcpipes estimate heating-pump`."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from findings import SettingsError
from ifcpipes.cli.paths import output_file

if TYPE_CHECKING:
    from sizing.heating.rules_of_thumb import PumpEstimate


def heating_pump(
    length: Annotated[float, typer.Option(help="The longest circuit in m, flow and return together.")],
    load: Annotated[float | None, typer.Option(help="The heat load in kW.")] = None,
    oil: Annotated[float | None, typer.Option(help="Or litres of oil a year, without hot water.")] = None,
    fuel: Annotated[float | None, typer.Option(help="Or kWh of any fuel a year, without hot water.")] = None,
    spread: Annotated[float, typer.Option(help="K between flow and return: radiators 15 to 20, floors 10 to 15.")] = 20,
    thermostatic_valve: Annotated[float, typer.Option(help="Its head in m; 0 for none.")] = 0.2,
    control_valve: Annotated[float, typer.Option(help="Its head in m; 0 for none.")] = 0.3,
    meter: Annotated[float, typer.Option(help="The heat meter's head in m; 0 for none.")] = 0.2,
    boiler: Annotated[float, typer.Option(help="The boiler's head in m.")] = 0.15,
    efficiency: Annotated[float, typer.Option(help="Of the pump: 0.05 to 0.2 for small ones.")] = 0.125,
    pump_power: Annotated[float | None, typer.Option(help="What a given pump draws in W, to check it.")] = None,
    json_file: Annotated[
        Path | None, typer.Option("--json", parser=output_file, metavar="FILE", help="Write the result as JSON, in SI.")
    ] = None,
) -> None:
    """Estimate a heating pump from the load or the fuel use, and check its power."""
    from ifcpipes.replacing import refuse_losing
    from sizing.heating import rules_of_thumb as rules
    from sizing.units import KILOWATT
    from writeback.atomic import write_atomic

    heads = {"thermostatic-valve": thermostatic_valve, "control-valve": control_valve, "meter": meter, "boiler": boiler}
    amounts = {"load": load, "oil": oil, "fuel": fuel}
    _check({**amounts, "length": length, "spread": spread, "efficiency": efficiency, "pump-power": pump_power}, heads)
    if sum(amount is not None for amount in amounts.values()) != 1:
        raise SettingsError("Give exactly one of --load, --oil and --fuel.")
    if efficiency > 1:
        raise SettingsError(f"--efficiency must be at most 1, and is {efficiency:g}.")
    litres = oil or (fuel or 0.0) / rules.OIL_KWH_PER_LITRE
    watts = load * KILOWATT if load else litres * rules.LOAD_PER_LITRE_OF_OIL
    estimate = rules.estimate_pump(
        watts, spread, length, sum(heads.values()), efficiency=efficiency, pump_power=pump_power
    )
    remarks = rules.judge(estimate, from_fuel=load is None)
    if json_file:
        refuse_losing({"json": json_file})
        result = {"format": 1, **asdict(estimate), "thousandths": estimate.thousandths, "remarks": remarks}
        write_atomic(json_file, json.dumps(result, indent=2) + "\n")
    typer.echo("\n".join((*_steps(estimate, spread, None if pump_power else efficiency), *remarks)))


def _check(positive: dict[str, float | None], heads: dict[str, float]) -> None:
    for name, value in (positive | heads).items():
        if value is not None and not (math.isfinite(value) and (value > 0 or (name in heads and value == 0))):
            raise SettingsError(f"--{name} must be {'at least' if name in heads else 'above'} 0, and is {value:g}.")


def _steps(estimate: "PumpEstimate", spread: float, efficiency: float | None) -> tuple[str, ...]:
    from sizing.units import CUBIC_METRE_PER_HOUR, KILOWATT

    flow = estimate.flow / CUBIC_METRE_PER_HOUR
    basis = "as given" if efficiency is None else f"at an efficiency of {efficiency:g}"
    return (
        f"1 Load   {estimate.load / KILOWATT:.1f} kW",
        f"2 Flow   {flow:.2f} m³/h at {spread:g} K",
        f"3 Head   {estimate.head:.2f} m",
        f"4 Pump   one whose curve ends between {1.5 * flow:.1f} and {3 * flow:.1f} m³/h, which puts the duty in its",
        "         middle third. For variable flow take the smaller end; with speed control, a duty near the top curve.",
        f"5 Power  {estimate.electric_power:.0f} W {basis}: {estimate.thousandths:.1f} thousandths of the load",
    )
