"""Standing cold water, against a published table and against a numerical solution that shares no code with ours."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm
from scipy.optimize import brentq

from fixtures_ifc import Manner, guid
from fixtures_ifc.water_plants import shaft
from sizing.cold_water.warming import time_to_reach
from tests.sizing.potable.small import codes, finding, run

HOUR = 3600
# ASHRAE Fundamentals, chapter 23, table 6: hours to cool from 5.5 to 0 °C in air at -28 °C. Schedule 40 bore and
# outer diameter in mm, then the hours in 13, 25, 38 and 50 mm of insulation.
TABLE = [
    (26.6, 33.4, (0.3, 0.4, 0.5, 0.6)),
    (52.5, 60.3, (0.6, 1.1, 1.4, 1.7)),
    (77.9, 88.9, (0.9, 1.7, 2.3, 2.9)),
    (102.3, 114.3, (1.3, 2.4, 3.3, 4.1)),
    (154.1, 168.3, (1.9, 3.7, 5.3, 6.9)),
]


@pytest.mark.parametrize(("bore", "outer", "printed"), TABLE)
def test_the_formula_gives_the_published_table(bore, outer, printed):
    capacity = 1000 * 4200 * math.pi * (bore / 2000) ** 2
    transfers = (2 * math.pi * 0.0432 / math.log(1 + 2 * thickness / outer) for thickness in (13, 25, 38, 50))
    hours = [time_to_reach(capacity, transfer, 5.5, 0.0, -28.0) / HOUR for transfer in transfers]
    assert hours == approx(printed, abs=0.205)


def riser(net, settings=None, **options):
    result = run(net, settings, keep_diameters=True, **options)
    return result, result.elements[guid("cold riser/0")]


def test_a_given_air_is_used_as_given():
    """Copper 22 x 1 in 20 mm: 2.65 h for the water alone, and 3.10 h with the wall."""
    result, pipe = riser(shaft(cold_insulation=20, AmbientTemperature=30))
    assert (pipe["AirTemperature"], pipe["TimeToWarm"] / HOUR) == approx((30, 3.10), abs=0.01)
    assert finding(result, "warm-cold-water/air").elements == (guid("cold riser/0"),)
    # 9 m of 20 mm bore at 0.15 l/s.
    assert result.elements[guid("shower")]["ColdWaitTime"] == approx(9 * 0.3142 / 0.15, rel=0.02)
    assert "warm-cold-water/taps" not in codes(result)


def test_a_tap_waits_for_all_water_from_the_first_warm_pipe_on():
    net = shaft(distance=2)
    net.set("main", AmbientTemperature=30)
    net.set("shower", DesignFlowCold=0.1)
    result, pipe = riser(net)
    assert "TimeToWarm" not in pipe
    assert result.elements[guid("shower")]["ColdWaitTime"] == approx(13 * 0.3142 / 0.1, rel=0.03)
    assert finding(result, "warm-cold-water/taps").elements == (guid("shower"),)


def numerical_hours(distance, hot_mm, cold_mm, room, wall, hot=60.0):
    """Finite volumes through both insulations, which store heat, as does the air. All start in their steady state
    with cold water at 10 °C running; then the water stands."""
    rings, conductivity, film, outer = 12, 0.035, 10.0, 0.011
    edges = [outer + np.linspace(0, mm / 1000, rings + 1) for mm in (cold_mm, hot_mm)]
    water, air, count = 0, 1, 2 + 2 * rings
    conductance, source, capacity = np.zeros((count, count)), np.zeros(count), np.zeros(count)

    def join(a, b, value):
        conductance[[a, b, a, b], [a, b, b, a]] += (value, value, -value, -value)

    def hold(node, value, temperature):
        conductance[node, node] += value
        source[node] += value * temperature

    for first, radii in zip((2, 2 + rings), edges, strict=True):
        nodes = np.r_[radii[0], (radii[1:] + radii[:-1]) / 2, radii[-1]]
        between = np.maximum(np.log(nodes[1:] / nodes[:-1]) / (2 * math.pi * conductivity), 1e-4)
        capacity[first : first + rings] = np.maximum(math.pi * np.diff(radii**2) * 60 * 1400, 1e-2)
        join(water, first, 1 / between[0]) if first == 2 else hold(first, 1 / between[0], hot)
        for ring in range(1, rings):
            join(first + ring - 1, first + ring, 1 / between[ring])
        join(first + rings - 1, air, 1 / (between[-1] + 1 / (film * 2 * math.pi * radii[-1])))
    width = distance + edges[0][-1] + edges[1][-1] + 0.15
    depth = 2 * max(edges[0][-1], edges[1][-1]) + 0.15
    hold(air, wall * 2 * (width + depth), room)
    capacity[air] = 1200 * width * depth
    capacity[water] = math.pi * (0.010**2 * 4.19e6 + (0.011**2 - 0.010**2) * 8930 * 385)
    start = np.r_[10.0, np.linalg.solve(conductance[1:, 1:], source[1:] - conductance[1:, 0] * 10.0)]
    final = np.linalg.solve(conductance, source)
    rates = -conductance / capacity[:, np.newaxis]
    return brentq(lambda hours: (final + expm(rates * hours * HOUR) @ (start - final))[water] - 25, 0.01, 72)


@pytest.mark.parametrize(
    ("distance", "hot_mm", "cold_mm", "room", "wall"),
    [(0.15, 0, 13, 20, 2), (0.08, 0, 0, 20, 2), (0.3, 0, 20, 22, 1), (0.12, 20, 13, 24, 2), (0.1, 9, 9, 20, 1)],
)
def test_the_warming_by_a_neighbour_agrees_with_a_numerical_solution(distance, hot_mm, cold_mm, room, wall):
    settings = {"potable": {"room_temperature": room, "shaft_transfer": wall}}
    _, pipe = riser(shaft(distance, hot_mm, cold_mm), settings)
    assert pipe["TimeToWarm"] / HOUR == approx(numerical_hours(distance, hot_mm, cold_mm, room, wall), rel=0.15)


def test_the_finding_names_stretch_and_cause_and_both_cures_work():
    result, _ = riser(shaft())
    found = finding(result, "warm-cold-water/neighbours")
    assert found.elements == (guid("cold riser/0"),) and "own model" in found.message
    for cured in (shaft(hot_insulation=found.values["thickness"]), shaft(distance=found.values["distance"])):
        assert "warm-cold-water" not in codes(riser(cured)[0])
    assert "warm-cold-water" in codes(riser(shaft(distance=found.values["distance"] - 0.06))[0])


@pytest.mark.parametrize(
    "manner", [Manner(unit="ft", rotation=31, offset=(4e5, 5e6, 90)), Manner(ports="none", body="brep")]
)
def test_the_air_does_not_depend_on_the_manner_of_export(manner):
    assert riser(shaft(), manner=manner)[1]["AirTemperature"] == approx(riser(shaft())[1]["AirTemperature"], abs=0.01)


def test_what_was_assumed_for_a_shaft_is_asked_until_it_is_given():
    asked = {"assumed-ambient/room_temperature", "assumed-ambient/shaft_transfer"}
    (before, pipe), (after, same) = (
        riser(shaft()),
        riser(shaft(), {"potable": {"room_temperature": 20, "shaft_transfer": 2}}),
    )
    assert asked <= codes(before) and not asked & codes(after)
    assert same["TimeToWarm"] == pipe["TimeToWarm"]


@pytest.mark.parametrize(("language", "words"), [("en", ("Flushing plan", "our own model")), ("de", ("Spülplan",))])
def test_the_report_draws_the_times(language, words, tmp_path):
    riser(shaft())[0].write_report(tmp_path / "report.html", language=language)
    chapter = (tmp_path / "report.html").read_text(encoding="utf-8").split('id="cold_water"')[1].split("</section>")[0]
    assert chapter.count("<svg") == 2 and all(word in chapter for word in words)


@pytest.mark.parametrize("manner", [Manner(), Manner(ports="none", body="brep")])
def test_a_long_pipe_counts_from_where_it_is_warmed(manner):
    net = shaft(distance=2)
    net.run("stub", "hot", (2, 0, 6.9), (0.1, 0, 6.9), (0.1, 0, 8.8), InsulationThickness=0)
    net.place("basin", "washbasin", (0.1, 0, 8.8))
    # The last 2 m of 20 mm bore, at 0.15 l/s.
    wait = riser(net, manner=manner)[0].elements[guid("shower")]["ColdWaitTime"]
    assert wait == approx(2 * 0.3142 / 0.15, rel=0.05)
