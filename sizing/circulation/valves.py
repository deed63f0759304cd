"""The kv, product and preset of each valve, and what is wrong with the valves."""

import numpy as np

from ifc_adapter.terms import REGULATING
from sizing.circulation.balance import Balance
from sizing.circulation.design import PlacedValve
from sizing.circulation.state import State
from sizing.circulation.system import System, named_valve
from sizing.circulation.thermostats import GENERIC, Thermostat
from sizing.physics import kv
from sizing.results import ValveSetting
from sizing.valve_names import stated_product
from sizing.valves import RANGE_SLACK, kv_at, read_preset, set_valve
from topology.networks import NONE
from topology.remarks import Remarks

LEAST_DROP = 1e-3
"""In Pa. A valve that takes less has no kv to speak of."""
PRESET_TOLERANCE = 1.25
"""Ours: the factor by which the kv of a preset as built may miss the needed one."""


def share_of_least_kv(system: System, state: State, balanced: Balance) -> float:
    """Return the lowest ratio of a valve's kv to the least that it can be set to, be it named or of our choice."""
    flow, share = np.abs(state.flow)[system.layout.sections.parts.section], 1.0
    for part in np.flatnonzero((balanced.valve_drop > LEAST_DROP) & (flow > 0)).tolist():
        if least := _least_kv(system, state, part) * (1 - RANGE_SLACK):
            share = min(share, kv.required_kv_m3_h(float(flow[part]), float(balanced.valve_drop[part])) / least)
    return share


def _least_kv(system: System, state: State, part: int) -> float:
    """Return 0 where the valve's range is not known."""
    parts, catalogue = system.layout.sections.parts, system.catalogue
    element, dn = system.model.elements[parts.element[part]], int(state.sized.sizes.dn[parts.section[part]])
    if part in state.thermostats:
        return min(state.thermostats[part].curve.kv_m3_h)
    if curve := named_valve(system, part, dn) or catalogue.thermostatic_valves.get(element.inputs.product or ""):
        return min(curve.kv_m3_h)
    if system.is_thermostatic[part] or element.inputs.product or stated_product(element, catalogue, dn):
        return 0.0
    offered = (valve for valve in catalogue.valves.values() if valve.use == "balancing" and not valve.only_when_named)
    return min((valve.kv_m3_h[0] for valve in offered), default=0.0)


def set_valves(system: System, state: State, balanced: Balance, remarks: Remarks) -> tuple[PlacedValve, ...]:
    layout = system.layout
    if layout.detours:
        in_mesh = layout.detours.in_mesh[layout.sections.parts.section]
        remarks.add("valve-in-mesh", layout.elements(layout.has_role(*REGULATING) & in_mesh))
    parts = np.flatnonzero(
        (balanced.valve_drop > LEAST_DROP) & (state.flow != 0)[layout.sections.parts.section]
    ).tolist()
    placed = [_set(system, state, part, float(balanced.valve_drop[part]), remarks) for part in parts]
    _check_thermostatic(system, remarks)
    return (*placed, *_missing(system, state, balanced, remarks))


def _set(system: System, state: State, part: int, drop: float, remarks: Remarks) -> PlacedValve:
    parts, catalogue = system.layout.sections.parts, system.catalogue
    element, section = int(parts.element[part]), parts.section[part]
    flow, product = abs(float(state.flow[section])), system.model.elements[element].inputs.product
    is_thermostatic = bool(system.is_thermostatic[part])
    if is_thermostatic and product not in catalogue.valves:
        curve = catalogue.thermostatic_valves.get(product or "")
        setting = ValveSetting(element, flow, drop, kv.required_kv_m3_h(flow, drop), product if curve else None)
        if curve and setting.kv_m3_h < min(curve.kv_m3_h) * (1 - RANGE_SLACK):
            remarks.add("valve-out-of-range/thermostatic", [element], product=product, least=min(curve.kv_m3_h))
        valve = state.thermostats.get(part)
        if valve:
            _remark_on_thermostat(system, valve, setting, remarks)
        elif system.model.elements[element].inputs.kvs:
            remarks.add("assumed-temperature/open", [element], others=(58, 57))
        return PlacedValve(part, setting, is_thermostatic, curve is not None, valve.set_temperature if valve else None)
    dn = int(state.sized.sizes.dn[section])
    setting = set_valve(system.model, catalogue, "balancing", element, flow, drop, dn, remarks)
    if system.options.as_modelled:
        _check_as_built(system, setting, remarks)
    return PlacedValve(part, setting, is_thermostatic, product in catalogue.valves)


def _remark_on_thermostat(system: System, valve: Thermostat, setting: ValveSetting, remarks: Remarks) -> None:
    at, least = [setting.element], min(valve.curve.kv_m3_h)
    if setting.product is None:
        remarks.add("assumed-product/thermostatic", at)
        if setting.kv_m3_h < least * (1 - RANGE_SLACK):
            remarks.add("valve-out-of-range/thermostatic", at, product=GENERIC, least=least)
    given, chosen = system.model.elements[setting.element].inputs.set_temperature, valve.set_temperature
    if given is None:
        remarks.add("assumed-temperature/valve", at, taken=chosen, others=(chosen + 1, chosen - 1))
    elif given != chosen:
        remarks.add("valve-out-of-range/closed", at, given=given, needed=chosen)


def _check_as_built(system: System, setting: ValveSetting, remarks: Remarks) -> None:
    given = system.model.elements[setting.element].inputs
    if given.preset is None:
        return
    valve = system.catalogue.valves.get(given.product or "")
    if valve is None or setting.preset is None:
        remarks.add("wrong-preset/no_product", [setting.element])
        return
    built = read_preset(valve, given.preset)
    if built is None:
        remarks.add("wrong-preset/unreadable", [setting.element], preset=given.preset, product=given.product)
        return
    ratio = kv_at(valve, built) / kv_at(valve, setting.preset)
    if max(ratio, 1 / ratio) > PRESET_TOLERANCE and round(abs(built - setting.preset) / valve.step) > 1:
        remarks.add("wrong-preset/too_open" if ratio > 1 else "wrong-preset/too_closed", [setting.element])


def _missing(system: System, state: State, balanced: Balance, remarks: Remarks) -> list[PlacedValve]:
    """Let a pipe of a circuit's own return stand for the valve that it lacks."""
    layout, parts = system.layout, system.layout.sections.parts
    lacking = np.flatnonzero(balanced.own_valve == NONE).tolist()
    if not lacking:
        return []
    owner = layout.owner[parts.section]
    own = np.flatnonzero(owner != NONE)
    # From the least fit to the fittest, so that the last one stands: best is the return's whole pipe that falls most.
    is_whole_pipe = layout.is_pipe[own] & (parts.share[own] == 1)
    fall = np.nan_to_num(parts.start_height - parts.end_height)[own].round(3)
    own = own[np.lexsort((-own, fall, is_whole_pipe, layout.is_return[parts.section[own]], layout.is_pipe[own]))]
    stand_in = dict(zip(owner[own].tolist(), own.tolist(), strict=True))
    placed = []
    for circuit in lacking:
        part, drop = stand_in[circuit], float(balanced.untaken[circuit])
        element, flow = int(parts.element[part]), float(state.flow[parts.section[part]])
        remarks.add("missing-balancing-valve/" + ("circulation" if len(layout.last_hot) > 1 else "single"), [element])
        if drop > LEAST_DROP:
            setting = ValveSetting(element, flow, drop, kv.required_kv_m3_h(flow, drop), is_missing=True)
            placed.append(PlacedValve(part, setting))
    return placed


def _check_thermostatic(system: System, remarks: Remarks) -> None:
    layout = system.layout
    in_series = layout.by_circuit(layout.sections.total(system.is_thermostatic.astype(float)))
    affected = layout.largest_through(in_series) > 1
    valves = system.is_thermostatic & affected[layout.sections.parts.section]
    remarks.add("thermostatic-valves-in-series", layout.elements(valves))
