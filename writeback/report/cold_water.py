"""The chapter on standing cold water: how soon it warms, how long taps must run, and the flushing plan."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sizing.cold_water.options import LONGEST_WAIT
from sizing.properties import Property
from sizing.units import SECONDS_PER_HOUR
from writeback.report import words as u
from writeback.report.charts import Axis, Chart, Series, chart
from writeback.report.tables import Fact, Field, Table, facts, linked, table
from writeback.report.ways import storey_of
from writeback.report.words import Unit, Words, name_of
from writeback.run import Run

HOURS = Unit("h", SECONDS_PER_HOUR, 1)
STAND_STILL = ("dead-leg", "unexchanged-water", "no-draw")
"""The findings that name pipes through which no draw or flush runs."""
MOST_DOTS = 300


class ColdWater(NamedTuple):
    figures: Sequence[Fact]
    charts: Sequence[Chart]
    pipes: Table
    taps: Table
    flushes: Table
    idle: Table


def cold_water_of(words: Words, run: Run) -> ColdWater | None:
    air, time, wait = map(
        run.results.numbers, (Property.AIR_TEMPERATURE, Property.TIME_TO_WARM, Property.COLD_WAIT_TIME)
    )
    if not np.isfinite(air).any():
        return None
    words = Words(words.language, {**words.texts, "field": {**words.texts["field"], **words.texts["cold_field"]}})
    warmed = sorted(np.flatnonzero(np.isfinite(time)).tolist(), key=lambda pipe: round(time.item(pipe)))
    waiting = sorted(np.flatnonzero(wait > 0).tolist(), key=lambda tap: -round(wait.item(tap), 3))
    stations = np.flatnonzero(run.results.known(Property.FLUSH_VOLUME)).tolist()
    place = [
        Field[int]("element", lambda index: name_of(run.model.elements[index])),
        Field[int]("storey", lambda index: storey_of(run.model, index)),
    ]

    def number(key: str, prop: Property, unit: Unit, summed: bool = False) -> Field[int]:
        return Field[int](key, run.results.numbers(prop).item, unit, summed)

    of_pipes = [
        number("length", Property.LENGTH, u.METRES, summed=True),
        number("air", Property.AIR_TEMPERATURE, u.CELSIUS),
        number("time_to_warm", Property.TIME_TO_WARM, HOURS),
    ]
    of_stations = [
        number("flush_volume", Property.FLUSH_VOLUME, u.LITRES, summed=True),
        number("flush_time", Property.FLUSH_TIME, u.SECONDS),
    ]
    idle = _idle_pipes(run)
    why = Field[int]("why_idle", lambda pipe: words(f"cold_water.{idle[pipe]}"))
    return ColdWater(
        facts(
            words,
            ("warmest_air", float(np.nanmax(air)), u.CELSIUS),
            ("warmed_pipes", len(warmed), u.COUNT),
            ("shortest_time", time.item(warmed[0]) if warmed else None, HOURS),
            ("longest_wait", wait.item(waiting[0]) if waiting else 0.0, u.SECONDS),
        ),
        _charts(words, [time.item(pipe) for pipe in warmed], [wait.item(tap) for tap in waiting]),
        table(words, [*place, *of_pipes], warmed, lambda pipe: linked([pipe])),
        table(
            words,
            [*place, number("cold_wait", Property.COLD_WAIT_TIME, u.SECONDS)],
            waiting,
            lambda tap: linked([tap], state="error" if round(wait.item(tap)) > LONGEST_WAIT else None),
        ),
        table(words, [*place, *of_stations], stations, lambda station: linked([station])),
        table(words, [*place, why], list(idle), lambda pipe: linked([pipe])),
    )


def _idle_pipes(run: Run) -> dict[int, str]:
    """Return each pipe whose water stands for good, with the code of the finding that says so."""
    codes = {each: found.code for found in run.findings if found.code in STAND_STILL for each in found.elements}
    return {
        index: codes[element.global_id]
        for index, element in enumerate(run.model.elements if codes else ())
        if element.is_pipe and element.global_id in codes
    }


def _charts(words: Words, times: Sequence[float], waits: Sequence[float]) -> list[Chart]:
    def ranked(values: Sequence[float], label: str) -> Series:
        points = list(enumerate(values, 1))[:: len(values) // MOST_DOTS + 1]
        return Series(words(f"cold_water.{label}"), "main", points, 3.5 if len(points) <= 40 else 1.5)

    pipes, taps = (Axis(words(f"cold_water.{key}_number"), u.COUNT) for key in ("pipe", "tap"))
    limit = Series(words("cold_water.limit"), "limit", [(0, LONGEST_WAIT), (len(waits), LONGEST_WAIT)])
    time, wait = Axis(words("cold_water.time"), HOURS), Axis(words("cold_water.time"), u.SECONDS)
    return [
        *chart(words, words("cold_water.pipes"), pipes, time, [ranked(times, "until_warm")]),
        *chart(words, words("cold_water.taps"), taps, wait, [ranked(waits, "until_cold"), limit] if waits else []),
    ]
