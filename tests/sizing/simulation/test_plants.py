"""A mixer, two heaters and a meshed return: each holds its temperature, and agrees with pandapipes."""

import math
from itertools import pairwise

import numpy as np
import pandapipes
import pytest
from pytest import approx
from scipy.optimize import brentq

from fixtures_ifc import water_plants as plants
from fixtures_ifc.circulations import OUTLET, back, beside, valve
from tests.sizing.simulation.runs import Simulated

PLANTS = {"mixer": plants.central_mixer, "heaters": plants.parallel_heaters, "mesh": plants.meshed_return}
KELVIN, AIR, TRANSFER = 273.15, 25.0, 0.2


@pytest.mark.parametrize("keep", [True, False])
@pytest.mark.parametrize("name", PLANTS)
def test_the_design_holds_in_every_riser(name, keep):
    run = Simulated(PLANTS[name](), keep=keep)
    assert min(end.temperature for end in run.state.ends) >= 55 and run.result.passes()
    assert [end.flow for end in run.state.ends] == approx([end.design_flow for end in run.state.ends], rel=0.05)


def test_a_mixer_opens_for_disinfection():
    run = Simulated(plants.central_mixer(), disinfection=True, pump_pressure=300)
    assert run.figure("mixer_flow") == approx(0, abs=1) and not run.cold


def mains(count):
    """Return what all three share, as runs of key, outer diameter and points."""
    for n in range(1, count + 1):
        start, foot, top = (8 * n - 8, 0, 0), (8 * n, 0, 0), (8 * n, 0, 10)
        yield f"main {n}", 28, (start, foot)
        yield f"riser {n}", 22, (foot, top)
        yield back(f"riser {n}"), 15, (top, beside(foot))
        stops = (8 * n, 8 * n - 1, 2, 1.2) if n == 1 else (8 * n, 8 * n - 1, 8 * n - 8)
        yield back(f"main {n}"), 18, tuple(beside((x, 0, 0)) for x in stops)
    yield "behind the pump", 18, (beside((1.19, 0, 0)), beside(OUTLET))


def runs_of(name):
    """Return the runs, and each heater's inlet, outlet and temperature."""
    if name == "mesh":
        corners = (23, 0, 0), (23, 1, 0), (2, 1, 0), (2, 0, 0)
        return [*mains(3), ("second return", 15, tuple(map(beside, corners)))], [(beside(OUTLET), OUTLET, 60)]
    if name == "mixer":
        fork = (-1.5, 0.2, -0.2)
        return [
            *mains(2),
            ("common return", 18, (beside(OUTLET), fork)),
            ("heater leg", 15, (fork, (-4, 0.2, -0.2))),
            ("mixer leg", 15, (fork, (-1.5, 0.2, -1), (-1.5, -1, -1), (-1, -1, -1))),
            ("cold leg", 28, ((-1, -1, -1), (-1, 0, -1), (-1, 0, 0))),
            ("stored", 28, ((-4, 0, 0), (-1, 0, 0))),
            ("mixed", 28, ((-0.99, 0, 0), OUTLET)),
            # The second bath changes nothing once the mixer is right, and spares iterating round the loop.
        ], [((-4, 0.2, -0.2), (-4, 0, 0), 70), ((-1, 0, 0), (-0.99, 0, 0), 60)]
    runs = [*mains(2), ("header", 28, ((-4, 0, 0), (-2, 0, 0), OUTLET))]
    runs.append(("return header", 18, (beside(OUTLET), (-2, 0.2, -0.2), (-4, 0.2, -0.2))))
    for n in (1, 2):
        runs.append((f"return {n}", 15, ((-2 * n, 0.2, -0.2), (-2 * n, 0.2, -0.5), (-2 * n, -1, -0.5))))
        runs.append((f"outlet {n}", 22, ((-2 * n, -1, 0), (-2 * n, 0, 0))))
    return runs, [((-2 * n, -1, -0.5), (-2 * n, -1, 0), 60) for n in (1, 2)]


def by_pandapipes(name, run):
    """Return each run's mass flow and last temperature. A heater is a pipe in a bath of its temperature."""
    net, nodes, last = pandapipes.create_empty_network(fluid="water"), {}, {}

    def node(point):
        key = tuple(np.round(point, 4))
        if key not in nodes:
            nodes[key] = pandapipes.create_junction(net, 5, 58 + KELVIN)
        return nodes[key]

    def pipe(a, b, length, bore, transfer, air):
        per_area = transfer / (math.pi * bore)
        return pandapipes.create_pipe_from_parameters(
            net, node(a), node(b), length / 1000, bore * 1000, k_mm=0.0015, u_w_per_m2k=per_area, text_k=air + KELVIN
        )

    runs, heaters = runs_of(name)
    for key, outer, points in runs:
        bore = (outer - (3 if outer == 28 else 2)) / 1000
        for a, b in pairwise(points):
            is_riser = key.startswith("return of riser")
            last[key] = pipe(a, b, 10 if is_riser else math.dist(a, b), bore, TRANSFER, AIR)
        if is_riser:
            kv = run.result.elements[run.plan.guid(valve(key.removeprefix("return of ")))]["Kv"]
            net.pipe.loc[last[key], "loss_coefficient"] = 2e5 / 985 * (3600 * math.pi * bore**2 / 4 / kv) ** 2
    for inlet, outlet, temperature in heaters:
        pipe(inlet, outlet, 1, 0.1, 1e5, temperature)
    lift = (run.design.pump.pressure - 2000) / 1e5  # less the check valve's 20 hPa
    suction = node(beside((1.2, 0, 0)))
    pandapipes.create_circ_pump_const_pressure(net, suction, node(beside((1.19, 0, 0))), 5, lift, 58 + KELVIN)

    def solve(throttle=0.0):
        if name == "mixer":
            net.pipe.loc[last["stored"], "loss_coefficient"] = 10**throttle
        for _ in range(2):  # The pump is given the temperature that reaches it.
            pandapipes.pipeflow(net, mode="bidirectional", friction_model="colebrook", iter=200, use_numba=False)
            net.circ_pump_pressure["t_flow_k"] = net.res_junction.t_k[suction]
        return net.res_junction.t_k[node((-1, 0, 0))] - KELVIN - 60 if name == "mixer" else 0

    solve(brentq(solve, 2, 6.5, xtol=0.002) if name == "mixer" else 0)
    return {
        key: (net.res_pipe.mdot_from_kg_per_s[at], net.res_junction.t_k[net.pipe.to_junction[at]] - KELVIN)
        for key, at in last.items()
    }


@pytest.mark.parametrize(
    ("name", "divided"), [("mixer", "mixer leg"), ("heaters", "return 2"), ("mesh", "second return")]
)
def test_flows_and_cooling_agree_with_pandapipes(name, divided):
    """pandapipes takes all flow for turbulent, so a small Δϑ makes it so."""
    model = PLANTS[name]()
    for kind in ("bend", "tee", "reducer", "coupling", "mixer"):
        model.on_type(kind, Zeta=0)
    run = Simulated(model, circulation={"hot_drop": 0.3, "heat_transfer": TRANSFER, "max_velocity": 2}, buoyancy=False)
    theirs = by_pandapipes(name, run)
    for key in ("main 1", "riser 1", "riser 2", divided):
        assert run.pipes(key)[0]["Flow"] * 983 == approx(theirs[key][0], rel=0.02), key
    for key in ("riser 1", "riser 2"):
        assert 60 - run.pipes(key)[-1]["OutletTemperature"] == approx(60 - theirs[key][1], rel=0.02), key


def test_unequal_heaters_give_their_mixture():
    net = plants.parallel_heaters()
    net.set("heater 1", SetTemperature=70)
    run = Simulated(net)
    assert 60 < min(end.temperature for end in run.state.ends) < run.figure("supply_temperature") < 70


def test_the_search_warms_the_legs_to_heaters_in_parallel_too():
    assert "no-remedy/any_pump" not in Simulated(plants.parallel_heaters(), disinfection=True).causes
