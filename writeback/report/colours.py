"""The ways to colour the isometric, each with its legend."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ifc_adapter.terms import Service
from sizing.properties import ElementTable, Property, Status
from sizing.units import SECONDS_PER_HOUR, FloatArray
from writeback.report.charts import round_step
from writeback.report.words import Words
from writeback.run import Run

NO_VALUE = "#b4bcc6"
SERVICES = {
    Service.COLD: "#12915a",
    Service.HOT: "#d8352a",
    Service.CIRCULATION: "#8b4fc7",
    Service.HEATING_SUPPLY: "#e07b00",
    Service.HEATING_RETURN: "#2270d0",
    Service.HEATING: "#96663a",
}
# Both ramps stay apart under red-green blindness, and neither has a step too pale for a thin line.
SIZES = ("#e0a800", "#58b947", "#12a4a0", "#2b72c9", "#6b3fb0", "#b02a7a", "#2a1a3e")
HEAT = ("#23409a", "#2f86d0", "#3dbfc0", "#e3b418", "#ee7a1a", "#d12f24", "#7d0f2b")
LONGEST_BAND_H = 18
Legend = list[tuple[str, str]]


def colourings(words: Words, run: Run, shown: NDArray[np.intp]) -> list[dict[str, Any]]:
    """Return each colouring's name, its legend of label and colour, and every shown element's entry in that."""
    found = {
        "service": _by_service(words, run.results, shown),
        "size": _by_size(_filled(run, run.results.numbers(Property.DN))[shown]),
        "velocity": _banded(words, _filled(run, run.results.numbers(Property.VELOCITY))[shown], "m/s"),
        "temperature": _banded(words, _temperatures(run)[shown], "°C"),
    }
    hours = np.minimum(run.results.numbers(Property.TIME_TO_WARM)[shown] / SECONDS_PER_HOUR, LONGEST_BAND_H)
    legend, entries = _banded(words, hours, "h")
    # The soonest is the worst, and gets the hottest colour.
    found["time_to_warm"] = (
        [(label, colour) for (label, _), (_, colour) in zip(legend, legend[::-1], strict=True)],
        entries,
    )
    if run.simulation:
        simulated = _filled(run, run.simulation.numbers(Property.OUTLET_TEMPERATURE))[shown]
        found["simulated_temperature"] = _banded(words, simulated, "°C")
    return [
        {
            "key": key,
            "name": words(f"drawing.{key}"),
            "legend": [*legend, (words("drawing.unsized" if key == "service" else "drawing.no_value"), NO_VALUE)],
            "of": entries,
        }
        for key, (legend, entries) in found.items()
        if legend or key == "service"
    ]


def _filled(run: Run, known: FloatArray) -> FloatArray:
    """Return `known`, where each part between pipes that has no value takes that of a pipe beside it."""
    values, is_pipe = known.tolist(), [element.is_pipe for element in run.model.elements]
    for row in (row for system in run.systems for row in system.sections):
        last = next((values[element] for element in row.elements if is_pipe[element]), math.nan)
        for element in row.elements:
            if is_pipe[element]:
                last = values[element]
            elif math.isnan(values[element]):
                values[element] = last
    return np.array(values, dtype=float)


def _temperatures(run: Run) -> FloatArray:
    """Return each pipe's own temperature or, where a method gives none, that of its section's end."""
    values = run.results.numbers(Property.OUTLET_TEMPERATURE).copy()
    values[[not element.is_pipe for element in run.model.elements]] = np.nan
    values = _filled(run, values)
    for row in (row for system in run.systems for row in system.sections if row.outlet_temperature is not None):
        values[[element for element in row.elements if math.isnan(values[element])]] = row.outlet_temperature
    return values


def _by_service(words: Words, results: ElementTable, shown: NDArray[np.intp]) -> tuple[Legend, list[int]]:
    nothing = np.full(results.size, None)
    services, statuses = (results.columns.get(prop, nothing)[shown] for prop in (Property.SERVICE, Property.STATUS))
    numbers = {str(service): number for number, service in enumerate(SERVICES)}
    entries = [
        len(numbers) if status == Status.NOT_SIZED else numbers.get(service, len(numbers))
        for service, status in zip(services, statuses, strict=True)
    ]
    return [(words.term("service", service), colour) for service, colour in SERVICES.items()], entries


def _by_size(sizes: FloatArray) -> tuple[Legend, list[int]]:
    distinct = np.unique(sizes[np.isfinite(sizes)])
    legend = [(f"DN {size:.0f}", colour) for size, colour in zip(distinct, _ramp(SIZES, len(distinct)), strict=True)]
    return legend, np.searchsorted(distinct, sizes).tolist()


def _banded(words: Words, values: FloatArray, unit: str) -> tuple[Legend, list[int]]:
    known = values[np.isfinite(values)]
    if not known.size:
        return [], []
    # Cold water at 10 °C would squeeze all that circulates into one band: what lies far below shares the lowest.
    gaps = np.flatnonzero(np.diff(ordered := np.unique(known)) > 20)
    least = float(ordered[gaps[0] + 1 if gaps.size else 0])
    step = round_step(max(float(ordered[-1]) - least, 0.1), len(HEAT) - 1)
    first = math.floor(least / step + 1e-9)
    edges = [round(count * step, 6) for count in range(first, max(math.ceil(ordered[-1] / step - 1e-9), first + 1) + 1)]
    labels = [f"{words.exact(low)} – {words.exact(high)} {unit}" for low, high in pairwise(edges)]
    inner = edges[1:-1]
    if gaps.size:
        labels, inner = [f"< {words.exact(edges[0])} {unit}", *labels], edges[:-1]
    entries = np.where(np.isfinite(values), np.searchsorted(inner, values, side="right"), len(labels))
    return list(zip(labels, _ramp(HEAT, len(labels)), strict=True)), entries.tolist()


def _ramp(stops: Sequence[str], count: int) -> list[str]:
    """Return `count` colours spread evenly over `stops`."""
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    places = np.linspace(0, len(stops) - 1, count)
    mixed = np.array([np.interp(places, range(len(stops)), channel) for channel in channels]).T
    return ["#" + bytes(colour.round().astype(int).tolist()).hex() for colour in mixed]
