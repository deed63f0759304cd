"""Chooses Δϑ, the cooling from the heater to the start of the return."""

import math

import numpy as np

from sizing.circulation.balance import balance
from sizing.circulation.flows import circuit_lengths, way_lengths
from sizing.circulation.options import CirculationOptions
from sizing.circulation.state import State, calculate
from sizing.circulation.system import System
from sizing.circulation.valves import share_of_least_kv
from topology.remarks import Remarks

# DVGW W 553, in K.
W553_DROP = 2.0
UNPROVEN_LIMIT = 3.0

# Ours. Below the least drop, the flow is too large to be a cure for anything.
TOP_DISTRIBUTION_RATIO = 1.2
LEAST_DROP = 0.25
LEAST_DROP_FOR_VALVES = 0.5
STEPS_PER_KELVIN = 100
VALVE_STEP = 0.95
SLACK = 1e-9


def allowed_drop(options: CirculationOptions) -> float:
    """Return by how much the water may cool anywhere in the circulation."""
    return min(options.max_drop, options.temperature - options.min_temperature)


def settle(system: System, remarks: Remarks) -> State:
    """Return the state at the user's Δϑ, or else at the method's, lowered as far as temperatures and valves need."""
    options, at = system.options, [system.layout.heater]
    if options.hot_drop is not None:
        return calculate(system, options.hot_drop)
    state = _by_method(system, remarks)
    if options.as_modelled:
        return state
    # Where the heater is too cool for the least temperature, the limit on the drop can still be kept.
    warm = _warm_enough(system, state, allowed_drop(options)) or _warm_enough(system, state, options.max_drop) or state
    if warm is not state:
        lowest = round(options.temperature - warm.largest_drop, 1)
        remarks.add("lowered-drop", at, before=state.hot_drop, after=warm.hot_drop, lowest=lowest)
    in_range = _valves_in_range(system, warm) or warm
    if in_range is not warm:
        remarks.add("lowered-drop/valve", at, before=warm.hot_drop, after=in_range.hot_drop)
    return in_range


def _by_method(system: System, remarks: Remarks) -> State:
    options, layout = system.options, system.layout
    usual = options.max_drop / 2 if options.method == "din1988-300" else W553_DROP
    length, farthest = way_lengths(layout), int(np.argmax(circuit_lengths(layout).round(6)))
    hot = float(layout.hot.along(length)[layout.last_hot[farthest]])
    back = float(layout.back.along(length)[layout.first_return[farthest]])
    if not back or hot / back < TOP_DISTRIBUTION_RATIO - SLACK:
        return calculate(system, usual)
    grown, unproven = usual * hot / back, max(UNPROVEN_LIMIT, usual)
    state = calculate(system, min(grown, max(options.max_drop, unproven)))
    if state.hot_drop > unproven and state.largest_drop > allowed_drop(options) + SLACK:
        state = calculate(system, unproven)
    remarks.add("top-distribution", [layout.heater], ratio=hot / back, before=usual, after=state.hot_drop)
    return state


def _warm_enough(system: System, state: State, allowed: float) -> State | None:
    """All cooling is in proportion to Δϑ but for what new sizes change, so few rounds are needed."""
    while state.largest_drop > allowed + SLACK:
        steps = math.floor(state.hot_drop * allowed / state.largest_drop * STEPS_PER_KELVIN)
        lower = max(steps / STEPS_PER_KELVIN, state.hot_drop / 2)
        if allowed <= 0 or state.hot_drop <= LEAST_DROP:
            return None
        state = calculate(system, max(lower, LEAST_DROP))
    return state


def _valves_in_range(system: System, state: State) -> State | None:
    """A valve's kv grows at best with the flow, so Δϑ must fall by at least the share that the kv lacks."""
    options = system.options
    drop_limit = max(state.largest_drop, allowed_drop(options)) + SLACK
    while (share := share_of_least_kv(system, state, balance(system, state))) < 1:
        lower = math.floor(state.hot_drop * min(VALVE_STEP, share) * STEPS_PER_KELVIN) / STEPS_PER_KELVIN
        if lower < LEAST_DROP_FOR_VALVES:
            return None
        state = calculate(system, lower)
        if state.sized.state.velocity.max() > options.max_velocity:
            return None
    return state if state.largest_drop <= drop_limit else None
