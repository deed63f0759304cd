"""Finds each circuit's valve, and sets the valves so that they take what the circuits have to spare."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Role
from sizing.catalogue import Catalogue
from sizing.heating.circuits import Circuits
from sizing.heating.demand import Demand
from sizing.physics import kv
from sizing.results import ValveSetting
from sizing.section_results import SizedSections
from sizing.units import HPA, BoolArray, FloatArray, IntArray
from sizing.valve_names import stated_product
from sizing.valves import Use, kv_at, read_preset, set_valve
from topology.heating import Sink
from topology.networks import NONE, Way
from topology.remarks import Remarks

PREFERRED = (Role.THERMOSTATIC_VALVE, Role.BALANCING_VALVE, Role.SHUTOFF_VALVE)
BESIDE_RADIATOR = 2.0
"""A plain valve this near, in m of pipe, is the radiator's own."""
WORTH_A_VALVE = 1 * HPA
PRESET_TOLERANCE = 0.2
EMITTERS = (Sink.RADIATOR, Sink.FLOOR_LOOP)


@dataclass(frozen=True, slots=True)
class Valves:
    """Parts, by what they are to the circuits."""

    own: IntArray
    """By consumer: its valve, or the consumer itself where the model shows none."""
    others: Sequence[int]
    """The further balancing valves."""
    has_open_loss: BoolArray
    """By consumer: the loss of `own` is the open valve's. A radiator's Kvs is that of the valve built into it."""


@dataclass(frozen=True, slots=True)
class Balance:
    settings: dict[int, ValveSetting]
    """By part."""
    throttling: FloatArray
    """By part: what it takes on top of its open loss."""
    valves_of: Sequence[tuple[int, ...]]
    """By consumer, as parts."""
    unchosen: Sequence[int]
    """The radiator valves that have their kv, and wait for the plant's product."""


def find_valves(model: Model, circuits: Circuits, demand: Demand) -> Valves:
    parts = circuits.sections.parts
    # On a generator's leg or before a mixer, a valve sees only part of its consumers' water.
    is_whole = np.isclose(circuits.below(demand.flow), demand.section_flow, atol=0) & (circuits.count > 0)
    through = np.flatnonzero((parts.way == Way.THROUGH) & is_whole[parts.section])
    in_section: dict[int, list[int]] = defaultdict(list)
    roles = {}
    for part, index in zip(through.tolist(), parts.element[through].tolist(), strict=True):
        if (role := model.elements[index].role) in PREFERRED:
            in_section[int(parts.section[part])].append(part)
            roles[part] = role
    run = np.concatenate(([0.0], np.cumsum(parts.length))).tolist()
    count, offsets, onward = (
        circuits.count.tolist(),
        circuits.sections.offsets.tolist(),
        circuits.towards_plant.tolist(),
    )
    own = circuits.consumer_parts.copy()
    ends = zip(circuits.last_supply.tolist(), circuits.first_return.tolist(), strict=True)
    for number, starts in enumerate(ends):
        is_emitter, found = circuits.consumers[number].sink in EMITTERS, []
        for side, section in enumerate(starts):
            passed = 0.0
            while section != NONE and count[section] == 1:
                start, end = run[offsets[section]], run[offsets[section + 1]]
                for part in in_section.get(section, ()):
                    distance = passed + (run[part] - start if side else end - run[part + 1])
                    if roles[part] is not Role.SHUTOFF_VALVE or (is_emitter and distance <= BESIDE_RADIATOR):
                        found.append((PREFERRED.index(roles[part]), side, distance, part))
                passed, section = passed + end - start, onward[section]
        if found:
            own[number] = min(found)[-1]
    taken = set(own.tolist())
    others = [part for part, role in roles.items() if role is Role.BALANCING_VALVE and part not in taken]
    has_kvs = [item.sink in EMITTERS and bool(model.elements[item.element].inputs.kvs) for item in circuits.consumers]
    return Valves(own, others, (own != circuits.consumer_parts) | np.array(has_kvs))


def open_losses(valves: Valves, part_loss: FloatArray) -> FloatArray:
    """Return what each consumer's valve loses when open: nothing, where that is not known."""
    return np.where(valves.has_open_loss, part_loss[valves.own], 0.0)


def balance(
    model: Model,
    catalogue: Catalogue,
    circuits: Circuits,
    sized: SizedSections,
    valves: Valves,
    part_loss: FloatArray,
    spare: FloatArray,
    reserve: FloatArray,
    remarks: Remarks,
    *,
    by_gravity: bool = False,
) -> Balance:
    """Return the settings that use up each consumer's `spare` pressure, of which its own valve keeps `reserve`."""
    parts, left = circuits.sections.parts, np.maximum(spare, 0.0)
    throttling, settings = np.zeros(len(parts.element)), {}
    valves_of: list[tuple[int, ...]] = [()] * len(left)
    unchosen: list[int] = []

    def set_part(part: int, drop: float, use: Use) -> None:
        index, section = int(parts.element[part]), parts.section[part]
        flow = float(sized.state.flow[section])
        is_open = use == "balancing" and throttling[part] < WORTH_A_VALVE
        element, dn = model.elements[index], int(sized.sizes.dn[section])
        is_named = element.inputs.product or (not is_open and stated_product(element, catalogue, dn))
        if is_named or (use == "balancing" and not by_gravity and not is_open):
            settings[part] = set_valve(model, catalogue, use, index, flow, drop, dn, remarks)
        else:
            settings[part] = ValveSetting(index, flow, drop, kv.required_kv_m3_h(flow, drop))
            if use == "radiator" and not by_gravity:
                unchosen.append(part)

    for part in sorted(valves.others, key=lambda part: -circuits.count[parts.section[part]]):
        served = circuits.served(parts.section[part])
        throttling[part] = max(float((left - reserve)[served].min()), 0.0) if len(served) > 1 else 0.0
        left[served] -= throttling[part]
        if drop := throttling[part] + part_loss[part]:
            set_part(part, float(drop), "balancing")
            for number in served.tolist():
                valves_of[number] += (part,)
    throttling[valves.own] = left
    drops = left + open_losses(valves, part_loss)
    for number, (consumer, part) in enumerate(zip(circuits.consumers, valves.own.tolist(), strict=True)):
        element, drop = model.elements[parts.element[part]], float(drops[number])
        is_modelled, is_emitter = part != circuits.consumer_parts[number], consumer.sink in EMITTERS
        if drop <= 0 or not (is_modelled or is_emitter or drop >= WORTH_A_VALVE):
            continue
        valves_of[number] += (part,)
        if is_modelled or (is_emitter and not consumer.members and not element.is_pipe):
            set_part(part, drop, "balancing" if element.role is Role.BALANCING_VALVE else "radiator")
            if not is_modelled or element.role is Role.SHUTOFF_VALVE:
                cause = "assumed-radiator-valve/plain" if is_modelled else "assumed-radiator-valve"
                remarks.add(cause, [int(parts.element[part])])
        else:
            flow = float(sized.state.flow[consumer.section])
            settings[part] = ValveSetting(
                consumer.element, flow, drop, kv.required_kv_m3_h(flow, drop), is_missing=True
            )
            remarks.add(f"missing-balancing-valve/{'loop' if is_emitter else 'heating'}", [consumer.element])
    return Balance(settings, throttling, valves_of, unchosen)


def built_kv(model: Model, catalogue: Catalogue, element: int) -> float | None:
    """Return a valve's kv at the preset that it is built with, if product and preset are known."""
    given = model.elements[element].inputs
    valve = catalogue.valves.get(given.product or "")
    preset = read_preset(valve, given.preset) if valve and given.preset else None
    return kv_at(valve, preset) if valve and preset is not None else None


def check_presets(model: Model, catalogue: Catalogue, settings: Sequence[ValveSetting], remarks: Remarks) -> None:
    """Judge the presets as built: right are the calculated one, and any whose kv is near enough."""
    for setting in settings:
        given, at = model.elements[setting.element].inputs, [setting.element]
        if not given.preset:
            continue
        valve, built = catalogue.valves.get(given.product or ""), built_kv(model, catalogue, setting.element)
        if valve is None:
            remarks.add("wrong-preset/no_product", at)
        elif built is None:
            remarks.add("wrong-preset/unreadable", at, preset=given.preset, product=given.product)
        elif built != kv_at(valve, setting.preset or 0.0) and abs(built / setting.kv_m3_h - 1) > PRESET_TOLERANCE:
            remarks.add("wrong-preset/too_open" if built > setting.kv_m3_h else "wrong-preset/too_closed", at)
