"""Sets the regulators: a pressure, a flow, or a kvs that gives enough authority."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Kind
from sizing.heating.regulators import Regulator, rules
from sizing.heating.state_losses import StateLosses
from sizing.physics import kv
from sizing.results import ValveSetting
from sizing.units import HPA, FloatArray
from topology.remarks import Remarks

ROUNDS = 4
NEARLY_OPEN = 0.85  # of the kvs; ours
SLACK = 1e-6


def needed_across(regulator: Regulator, losses: StateLosses, part_loss: FloatArray, reserve: FloatArray) -> FloatArray:
    """Return what each of its consumers needs across the regulator's `way`."""
    loss = losses.along(regulator.within)[regulator.served]
    outside = float(loss[0] - part_loss[regulator.way].sum())
    return loss - outside + reserve[regulator.served] * (not regulator.is_before_mixing)


def held_pressures(
    model: Model, regulators: Sequence[Regulator], losses: StateLosses, part_loss: FloatArray, reserve: FloatArray
) -> dict[int, FloatArray]:
    """Return by part what a differential-pressure regulator leaves to each of its consumers, beyond their `reserve`."""
    rule, reserve, added = rules()[Kind.DIFFERENTIAL_PRESSURE], reserve.copy(), {}
    for regulator in sorted(regulators, key=lambda regulator: len(regulator.served)):
        if regulator.kind is Kind.DIFFERENTIAL_PRESSURE and not regulator.is_before_mixing:
            needed = needed_across(regulator, losses, part_loss, reserve)
            step = rule["step"] * HPA
            lowest = max(math.ceil(needed.max() / step - SLACK) * step, rule["least_setting"] * HPA)
            given = model.elements[regulator.element].inputs.set_pressure
            # A pressure that is set too low still holds, as long as the consumers' valves have any of it left.
            is_enough = given and (given > needed - reserve[regulator.served]).all()
            added[regulator.parts[0]] = (given if given and is_enough else lowest) - needed
            reserve[regulator.served] += added[regulator.parts[0]]
    return added


def pressures_across(regulators: Sequence[Regulator], drops: FloatArray, available: FloatArray) -> list[float]:
    """Return the pressure across each regulator's `way`, for the parts' `drops`.

    A valve that throttles gets all that is held before it when the others close: a regulator's pressure, or else
    that which is `available` from the pumps.
    """
    found = [float(drops[regulator.way].sum()) for regulator in regulators]
    held = available.copy()
    for across, regulator in sorted(zip(found, regulators, strict=True), key=lambda pair: -len(pair[1].served)):
        if regulator.kind is Kind.DIFFERENTIAL_PRESSURE:
            held[regulator.served] = across
    return [
        max(across, float(held[own.served].max())) if own.is_two_way and not own.is_before_mixing else across
        for across, own in zip(found, regulators, strict=True)
    ]


def with_authority(
    regulators: Sequence[Regulator], across_of: Callable[[Sequence[Regulator]], Sequence[float]]
) -> Sequence[Regulator]:
    """Return the regulators with each free kvs a step at which its valve has its least authority.

    `across_of` gives the pressure across each one's `way` in the balanced plant. A smaller kvs may raise the pump's
    pressure, and so take authority from the others. Where that does not settle, the first step down holds.
    """
    is_free = [regulator.kind is Kind.CONTROL_VALVE and regulator.is_chosen for regulator in regulators]
    if not any(is_free):
        return regulators
    tried, fallback = list(regulators), None
    for _ in range(ROUNDS + 1):
        pairs = list(zip(tried, across_of(tried), is_free, strict=True))
        if not any(free and own.drop < own.least_authority * across * (1 - SLACK) for own, across, free in pairs):
            return tried
        tried = [
            own.with_step_for(max(own.drop, own.least_authority * across)) if free else own
            for own, across, free in pairs
        ]
        fallback = fallback or tried
    return fallback or regulators


def regulator_setting(model: Model, regulator: Regulator, drop: float, across: float, remarks: Remarks) -> ValveSetting:
    """Return the setting of a regulator that loses `drop`, with `across` over its `way`."""
    at, kind = [regulator.element], regulator.kind
    setting = ValveSetting(regulator.element, regulator.flow, drop, kv.required_kv_m3_h(regulator.flow, drop))
    if kind is Kind.CONTROL_VALVE:
        authority = min(regulator.drop / across, 1.0)
        if regulator.is_chosen:
            remarks.add("assumed-product/kvs", at, taken=regulator.kvs, others=_steps_beside(regulator.kvs))
        if authority < regulator.least_authority * (1 - SLACK):
            remarks.add("low-authority", at, least=regulator.least_authority)
        if regulator.is_two_way and setting.kv_m3_h < NEARLY_OPEN * regulator.kvs:
            remarks.add("missing-balancing-valve/control", at)
        return setting._replace(kvs_m3_h=regulator.kvs, authority=authority)
    if regulator.is_chosen:
        remarks.add(f"assumed-loss/{kind}", at, taken=round(regulator.drop / HPA, 6))
    if kind is Kind.PRESSURE_INDEPENDENT:
        return setting._replace(set_flow=regulator.flow)
    rule, given = rules()[kind], model.elements[regulator.element].inputs.set_pressure
    if given and not np.isclose(given, across, rtol=1e-3):
        remarks.add("unmet-heating-input/set_pressure", at, stated=round(given / HPA), used=round(across / HPA))
    if not given and not rule["least_setting"] * (1 - SLACK) <= across / HPA <= rule["greatest_setting"]:
        remarks.add("valve-out-of-range/regulator", at, least=rule["least_setting"], most=rule["greatest_setting"])
    return setting._replace(set_pressure=round(across, 6))


def _steps_beside(kvs: float) -> tuple[float, ...]:
    steps = rules()["control"]["kvs"]
    place = steps.index(kvs)
    return (*steps[max(place - 1, 0) : place], *steps[place + 1 : place + 2])
