"""The operating states of a zone as the solver takes them, with its regulators at work."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import STATIONS, Kind
from sizing.heating.demand import TAPPING, State
from sizing.heating.design import ZoneDesign
from sizing.heating.simultaneity import tapping_at_once
from sizing.simulation.bridge import Bridge
from sizing.solver import Network, NotConverged, Resistance, Solution
from sizing.units import BoolArray, FloatArray, IntArray
from topology.networks import NONE

MOST_ROUNDS = 80
CLOSE_ENOUGH = 0.002


class Situation(NamedTuple):
    state: State
    """With the flow and the heat of each consumer as it runs now."""
    judged: BoolArray
    """The consumers that this is the test for."""


def situations(zone: ZoneDesign) -> Iterator[Situation]:
    """Yield each state. Flat stations tap in turns: as many at once as the main is sized for, spread over the plant."""
    demand, circuits = zone.demand, zone.circuits
    is_station = np.array([need.between_taps is not None for need in demand.needs])
    resting = np.array([(need.between_taps or need).load for need in demand.needs])
    for number, state in enumerate(demand.states):
        if state.name != TAPPING:
            yield Situation(state, state.taken > 0)
            continue
        order = circuits.served(circuits.generator.first)
        stations = order[(is_station & (state.taken > 0))[order]]
        turns = math.ceil(len(stations) / tapping_at_once(np.array([float(len(stations))]))[0])
        before = demand.states[number - 1]
        rests = before.taken if number and before.name != TAPPING else np.zeros(len(resting))
        for turn in range(turns):
            waits = is_station.copy()
            waits[stations[turn::turns]] = False
            own = state._replace(taken=np.where(waits, rests, state.taken), heat=np.where(waits, resting, state.heat))
            yield Situation(own, is_station & ~waits)


class Regulation(NamedTuple):
    """What the regulators hold, by part."""

    flows: Mapping[int, float]
    pressures: Mapping[int, tuple[float, IntArray]]
    """With the parts that it is held across."""


def regulation_of(model: Model, zone: ZoneDesign, state: State, bridge: Bridge) -> Regulation:
    circuits, flows, pressures = zone.circuits, {}, {}
    for consumer, part, flow in zip(circuits.consumers, circuits.consumer_parts.tolist(), state.taken, strict=True):
        if model.elements[consumer.element].kind in STATIONS and bridge.element[part] != NONE:
            flows[part] = float(flow)
    for regulator in zone.regulators:
        part, setting = regulator.parts[0], zone.balance.settings[regulator.parts[0]]
        if regulator.kind is Kind.PRESSURE_INDEPENDENT and bridge.element[part] != NONE:
            flows[part] = regulator.flow
        elif setting.set_pressure and (bridge.element[[part, *regulator.way]] != NONE).all():
            pressures[part] = (setting.set_pressure, regulator.way)
    return Regulation(flows, pressures)


def regulated(
    bridge: Bridge,
    regulation: Regulation,
    open_resistance: FloatArray,
    throttling: FloatArray,
    solve: Callable[[Network], Solution | NotConverged],
) -> Solution | NotConverged:
    """Solve the network, and close or open each regulator until it holds its value or is fully open.

    The bridge has the regulators open. `throttling` is their first resistance on top of that, by part.
    """
    network, parts = bridge.builder.build(), [*regulation.flows, *regulation.pressures]
    if not parts:
        return solve(network)
    at, least, total = bridge.element[parts], open_resistance[parts], open_resistance[parts] + throttling[parts]
    is_shut = np.array([regulation.flows.get(part) == 0 for part in parts])
    for round_ in range(MOST_ROUNDS):
        extra = np.where(is_shut, np.inf, total - least)
        solution = solve(replace(network, parts=(*network.parts, (at, Resistance(extra)))))
        if isinstance(solution, NotConverged):
            return solution
        wanted, miss = np.array([_next(bridge, regulation, solution, *own) for own in zip(parts, total, strict=True)]).T
        miss[is_shut | ((miss < 0) & (total <= least))] = 0.0
        worst = int(np.abs(miss).argmax())
        if abs(miss[worst]) < CLOSE_ENOUGH:
            return solution
        residual = float(miss[worst] * solution.pressure_loss[at[worst]])
        wanted = np.maximum(wanted, least)
        # Regulators behind one another would overshoot together.
        total = wanted if round_ % 2 == 0 or not _are_nested(regulation) else np.sqrt(wanted * np.maximum(total, 1.0))
        total = np.maximum(total, least)
    return NotConverged("pressure", residual, int(at[worst]), MOST_ROUNDS)


def _are_nested(regulation: Regulation) -> bool:
    return bool(regulation.flows and regulation.pressures)


def _next(bridge: Bridge, regulation: Regulation, solution: Solution, part: int, resistance: float) -> Sequence[float]:
    """Return the resistance that would give a regulator its value, and by what share that is now too high."""
    flow = abs(float(solution.flow[bridge.element[part]]))
    if part in regulation.flows:
        share = flow / regulation.flows[part] if regulation.flows[part] else 1.0
        return max(resistance, 1.0) * share**2, share - 1
    held, way = regulation.pressures[part]
    across, drop = float(solution.pressure_loss[bridge.element[way]].sum()), resistance * flow**2
    if across <= 0 or solution.standing[bridge.element[part]]:
        return resistance, 0.0
    is_flow_held = not regulation.flows.keys().isdisjoint(way.tolist())
    return (drop + across - held) / (flow**2 * (1.0 if is_flow_held else held / across)), across / held - 1
