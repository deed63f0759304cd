"""What each part loses besides friction: the user's values, else the catalogue's defaults."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from findings import Finding, nearest
from ifc_adapter.inputs import NO_INPUTS
from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Kind, Role
from sizing.catalogue import Catalogue, ThermostaticValve, Valve
from sizing.physics import kv
from sizing.units import HPA, FloatArray
from topology.networks import Sections, Way
from topology.remarks import Remarks

VALVES = frozenset(
    {Role.SHUTOFF_VALVE, Role.BALANCING_VALVE, Role.THERMOSTATIC_VALVE, Role.PRESSURE_REDUCER, Role.MIXER, Role.UNKNOWN}
)
LOSSLESS = frozenset({Role.PIPE, Role.SOURCE, Role.PUMP, Role.BOOSTER})
WITH_OTHER_WAYS = frozenset({Role.FIXTURE, Role.HEATER, Role.HEAT_GENERATOR, Role.APPARATUS})
TEE_WAYS = {way.value: way.name.lower() for way in Way if way > Way.STEM}
USUAL_LOSSES_HPA = {
    "backflow_ba": (1000, 700),
    "backflow_ca": (1030, 550),
    "backflow_ea": (150, 50),
    "softener": (1000, 800),
}
"""The ends of the range from which a default is taken."""


class Loss(NamedTuple):
    """Δp = zeta · ρ/2 · v² + resistance · V² + fixed."""

    zeta: float = 0.0
    resistance: float = 0.0
    fixed: float = 0.0
    assumption: str | None = None
    """The finding that says that this is a default. It is given `{names}`, `{count}` and `{loss}` in hPa."""
    taken: float | str | None = None
    """The value of the input that the finding asks for, where that is not the flat loss."""
    others: tuple[float | str, ...] | None = None


OwnDefault = Callable[[int, Element], Loss | None]
"""A method's own default for a part, by the part's index and element. None leaves it to the catalogue."""


@dataclass(frozen=True, slots=True)
class PartLosses:
    """The terms of `Loss` by part, and the length that has friction: none where a value gives the whole loss."""

    zeta: FloatArray
    resistance: FloatArray
    fixed: FloatArray
    friction_length: FloatArray
    findings: tuple[Finding, ...]


def part_losses(
    model: Model,
    sections: Sections,
    catalogue: Catalogue,
    materials: Sequence[str],
    own_default: OwnDefault | None = None,
    other_way: OwnDefault | None = None,
) -> PartLosses:
    """Return the losses of all parts, with valves fully open.

    `other_way` gives the loss of a way through an element that is not the one which the element's inputs speak of.
    """
    parts, remarks = sections.parts, Remarks(model)
    zetas = {material: {**catalogue.zeta, **catalogue.pipes[material].zeta} for material in set(materials)}
    narrow = {name for name in zetas if catalogue.pipes[name].narrow_fittings and not catalogue.pipes[name].zeta}
    terms = np.zeros((3, len(parts.element)))
    friction_length = parts.length.copy()
    assumed: dict[tuple[str, float, object, object], list[int]] = {}
    share = parts.share.copy()
    columns = (parts.element.tolist(), parts.way.tolist(), parts.section.tolist(), parts.angle.tolist())
    for part, (index, way, section, angle) in enumerate(zip(*columns, strict=True)):
        element = model.elements[index]
        if element.role is Role.PIPE and element.inputs is NO_INPUTS:
            continue
        own_way = other_way(part, element) if other_way and element.role in WITH_OTHER_WAYS else None
        if own_way:
            share[part] = 1.0
        is_stated = element.inputs is not NO_INPUTS and not own_way
        whole = _whole_loss(element, index, catalogue, remarks) if is_stated else None
        if whole:
            friction_length[part] = 0.0
        if way == Way.STEM:
            continue
        loss = own_way or whole or _stated_loss(element, index, remarks) or (own_default and own_default(part, element))
        if not loss:
            loss = _default_loss(element, way, angle, zetas[materials[section]], catalogue)
            if loss.zeta and element.role is Role.FITTING and materials[section] in narrow:
                loss = loss._replace(assumption="assumed-zeta/narrow")
        if (loss.resistance or loss.fixed or loss.taken == 0) and not loss.zeta and not element.is_pipe:
            friction_length[part] = 0.0
        if loss.assumption:
            assumed.setdefault((loss.assumption, loss.fixed / HPA, loss.taken, loss.others), []).append(index)
        terms[0, part], terms[1, part], terms[2, part] = loss[:3]
    for (key, fixed_hpa, taken, others), elements in assumed.items():
        remarks.add(key, elements, loss=fixed_hpa, taken=(fixed_hpa or None) if taken is None else taken, others=others)
    zeta, resistance, fixed = terms * share
    return PartLosses(zeta, resistance, fixed, friction_length, remarks.findings())


def _whole_loss(element: Element, index: int, catalogue: Catalogue, remarks: Remarks) -> Loss | None:
    given = element.inputs
    if element.role is Role.SOURCE and not element.is_pipe:
        return Loss()
    if given.fixed_pressure_loss is not None:
        return Loss(fixed=given.fixed_pressure_loss)
    if given.kvs:
        return Loss(resistance=kv.resistance(given.kvs))
    if given.product and element.role in VALVES:
        valves: dict[str, Valve | ThermostaticValve] = {**catalogue.valves, **catalogue.thermostatic_valves}
        if given.product in valves:
            return Loss(resistance=kv.resistance(max(valves[given.product].kv_m3_h)))
        remarks.add("unknown-product", [index], product=given.product, nearest=nearest(given.product, valves))
    return None


def _stated_loss(element: Element, index: int, remarks: Remarks) -> Loss | None:
    given = element.inputs
    zeta = given.zeta or 0.0
    if given.rated_pressure_loss is not None and given.rated_flow:
        return Loss(zeta, kv.rated_resistance(given.rated_flow, given.rated_pressure_loss))
    if given.rated_pressure_loss is not None:
        remarks.add("assumed-loss/no_rated_flow", [index], taken=given.rated_pressure_loss / HPA)
        return Loss(zeta, fixed=given.rated_pressure_loss)
    return None if given.zeta is None else Loss(zeta)


def _default_loss(element: Element, way: int, angle: float, zeta: Mapping[str, float], catalogue: Catalogue) -> Loss:
    role, kind = element.role, element.kind
    if role in LOSSLESS or kind is Kind.ACCESSORY:
        return Loss()
    if role is Role.FITTING:
        value = zeta[TEE_WAYS[way]] if way in TEE_WAYS else _inline_zeta(kind, angle, zeta)
    elif role is Role.FIXTURE:
        value = zeta["fixture"]
    elif role in VALVES:
        value = zeta["valve"]
    elif flat := _flat_key(element, catalogue):
        fixed = catalogue.flat_loss_hpa[flat] * HPA
        if role is Role.APPARATUS and element.inputs.rated_flow:
            return Loss(resistance=kv.rated_resistance(element.inputs.rated_flow, fixed))
        return Loss(fixed=fixed, assumption="assumed-loss", others=USUAL_LOSSES_HPA.get(flat))
    elif role is Role.HEATER and kind is None:
        others = (Kind.INSTANTANEOUS_ELECTRONIC.value, Kind.INSTANTANEOUS_HYDRAULIC.value)
        return Loss(zeta["storage"], assumption="assumed-loss/heater", taken=Kind.STORAGE.value, others=others)
    else:
        value = zeta["storage"]
    return Loss(value, assumption="assumed-zeta" if value else None)


def _inline_zeta(kind: Kind | None, angle: float, zeta: Mapping[str, float]) -> float:
    if kind is Kind.REDUCER:
        return zeta["reducer"]
    return zeta["bend"] * angle / (math.pi / 2) if angle else zeta["coupling"]


def _flat_key(element: Element, catalogue: Catalogue) -> str | None:
    if element.kind and element.kind.value in catalogue.flat_loss_hpa:
        return element.kind.value
    if element.role is Role.CHECK_VALVE:
        return "check_valve"
    if element.role is Role.HEAT_GENERATOR and element.kind not in (Kind.STORAGE, Kind.HEAT_PUMP):
        return Kind.INSTANTANEOUS_GAS.value
    return "apparatus" if element.role is Role.APPARATUS else None
