"""Laws that hold on any tree of hot pipes with any tree of returns, from the IFC file to the written properties."""

from collections import defaultdict

from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.sizing.circulation.test_random_networks import METHODS, random_circulation
from tests.sizing.simulation.runs import Simulated

HEAT_CAPACITY = 4180


def density(temperature):
    return 1000 - (abs(temperature - 4) / 10) ** 1.65


def outflow(run, row):
    """Return the mass flow and the temperature in a section's last pipe."""
    elements = run.result.run.model.elements
    pipes = [run.result.simulation[elements[index].global_id] for index in row.elements if elements[index].is_pipe]
    return pipes[-1]["Flow"] * density(pipes[-1]["OutletTemperature"]), pipes[-1]["OutletTemperature"]


@settings(max_examples=25, deadline=None, derandomize=True)
@example(39823, 7, {}, "open")
@given(st.integers(0, 10**6), st.integers(1, 8), st.sampled_from(METHODS), st.sampled_from(["design", "open"]))
def test_mass_and_heat_balance(seed, ends, method, valves):
    run = Simulated(random_circulation(seed, ends), keep=False, circulation=method, valves=valves, buoyancy=False)
    state, rows = run.state, run.design.sections
    mass = [outflow(run, row)[0] for row in rows]
    leaving, arriving = defaultdict(float), defaultdict(float)
    for row, own in zip(rows, mass, strict=True):
        leaving[row.upstream] += own
        arriving[row.downstream if row.service == "circulation" else None] += own
    assert sum(end.flow for end in state.ends) == approx(state.flow, rel=0.005)
    # With open valves a riser may run backwards, and the properties hold no sign.
    runs_forwards = all(end.flow >= 0 for end in state.ends)
    # The properties give a pipe's flow at its mean temperature, of which only the outlet's is known here.
    for index, row in enumerate(rows if runs_forwards else ()):
        if row.service == "hot":
            assert leaving[index] == approx(mass[index], rel=0.005)
        elif row.upstream < 0:
            assert arriving[index] == approx(mass[index], rel=0.005)

    returning = run.figure("return_temperature")
    carried = state.flow * density((60 + returning) / 2) * HEAT_CAPACITY * (60 - returning)
    assert state.heat_loss == approx(carried, rel=1e-6)
    assert (state.lowest_temperature < 55) == bool(run.cold)
    assert bool(run.cold) == bool(run.codes & {"remedy", "no-remedy"})
    if "remedy" in run.codes:
        assert run.figure("remedy_temperature") >= 55


@settings(max_examples=15, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 8))
def test_the_heater_gives_what_the_pipes_lose_to_the_air(seed, ends):
    run = Simulated(random_circulation(seed, ends), keep=False, fit_missing_valves=True)
    lost = 0.0
    for row in run.design.sections:
        elements = run.result.run.model.elements
        own = [elements[index].global_id for index in row.elements if elements[index].is_pipe]
        outlets = [run.result.simulation[guid]["OutletTemperature"] for guid in own]
        rate = outflow(run, row)[0] * HEAT_CAPACITY
        # The design's loss is that at 60 °C in air of 25 °C, which gives U·l.
        conductance = row.heat_loss / 35
        at_middle = [
            outlet + run.result.elements[guid]["HeatLoss"] * (outlet - 25) / 35 / rate / 2
            for guid, outlet in zip(own, outlets, strict=True)
        ]
        lengths = [run.result.elements[guid]["Length"] for guid in own]
        lost += conductance * (
            sum(t * length for t, length in zip(at_middle, lengths, strict=True)) / sum(lengths) - 25
        )
    assert run.state.heat_loss == approx(lost, rel=0.002)
