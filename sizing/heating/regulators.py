"""Valves that need a least drop to work: regulators of pressure or flow, and control valves."""

import tomllib
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Kind, Role
from sizing.catalogue import Catalogue
from sizing.heating.circuits import Circuits
from sizing.heating.demand import Demand
from sizing.heating.mixing import mixing_borders
from sizing.hydraulics import loss_by_part
from sizing.physics import kv
from sizing.section_results import SizedSections
from sizing.units import HPA, LITRE_PER_HOUR, BoolArray, FloatArray, IntArray
from topology.networks import Way

KINDS = (Kind.DIFFERENTIAL_PRESSURE, Kind.PRESSURE_INDEPENDENT, Kind.CONTROL_VALVE)


@cache
def rules() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parents[1] / "data" / "regulators.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True, slots=True)
class Regulator:
    kind: Kind
    element: int
    parts: Sequence[int]
    """Its way in the circuit, and then that in a three-way valve's bypass."""
    flow: float
    served: IntArray
    way: IntArray
    """The parts, on the way of one consumer, that it holds the pressure across or that its authority is over."""
    within: BoolArray
    """The sections that carry only its consumers' water, as far as any mixing."""
    drop: float
    """The least that it loses: for a control valve, when it is open."""
    is_chosen: bool
    """No input gives `drop`."""
    is_before_mixing: bool
    least_authority: float = 0.0

    @property
    def kvs(self) -> float:
        return round(kv.required_kv_m3_h(self.flow, self.drop), 9)

    @property
    def is_two_way(self) -> bool:
        return self.kind is Kind.CONTROL_VALVE and len(self.parts) == 1

    def with_step_for(self, drop: float) -> "Regulator":
        """Return it with the largest kvs that loses `drop`, or else with the smallest."""
        drops = [kv.resistance(kvs) * self.flow**2 for kvs in reversed(rules()["control"]["kvs"])]
        return replace(self, drop=next((own for own in drops if own >= drop * (1 - 1e-9)), drops[-1]))


def regulating_kind(element: Element, catalogue: Catalogue) -> Kind | None:
    """A valve whose `Product` has presets is set by them, whatever it is called."""
    if element.inputs.product in catalogue.valves:
        return None
    if (
        element.inputs.set_pressure
        and element.kind is None
        and element.role in (Role.BALANCING_VALVE, Role.SHUTOFF_VALVE)
    ):
        return Kind.DIFFERENTIAL_PRESSURE
    return element.kind if element.kind in KINDS else None


def regulating_parts(model: Model, catalogue: Catalogue, circuits: Circuits, flow: FloatArray) -> dict[int, list[int]]:
    """Return by element the ways through each regulator that lies in a circuit, and through each mixing valve."""
    parts, mixers = circuits.sections.parts, {border.mixer for border in circuits.zone.borders}
    through = np.flatnonzero((parts.way == Way.THROUGH) & (flow[parts.section] > 0))
    ways: dict[int, list[int]] = defaultdict(list)
    for part, index in zip(through.tolist(), parts.element[through].tolist(), strict=True):
        element = model.elements[index]
        if index in mixers or (element.role is not Role.FITTING and regulating_kind(element, catalogue)):
            ways[index].append(part)
    legs = {section for item in circuits.zone.generators for section in (*item.supply_leg, *item.return_leg)}
    return {
        index: own
        for index, own in ways.items()
        if circuits.count[section := parts.section[own[0]]] and section not in legs
        if len(own) == 1 or index in mixers
    }


def find_regulators(
    model: Model, catalogue: Catalogue, circuits: Circuits, demand: Demand, sized: SizedSections
) -> list[Regulator]:
    """Return the regulators with their least drops. A control valve's kvs is still that for its least drop."""
    parts, flow = circuits.sections.parts, demand.section_flow
    ways = regulating_parts(model, catalogue, circuits, flow)
    if not ways:
        return []
    mixing, found = mixing_borders(model, circuits), []
    part_loss = loss_by_part(circuits.sections, sized.losses, sized.state)
    for index, own in sorted(ways.items()):
        element, section = model.elements[index], int(parts.section[own[0]])
        kind, served = regulating_kind(element, catalogue) or Kind.CONTROL_VALVE, circuits.served(section)
        within = circuits.only_for(served)
        inner = [border for border in mixing if within[border.feed] and not _is_beyond(circuits, border[:2], section)]
        for border in inner:
            within &= ~circuits.beyond(border.feed, border.back)
        whole = float(flow[parts.section[own]].max())
        drop, is_chosen = _least_drop(element, kind, whole, float(part_loss[own].max()))
        mixes = any(border.mixer == index and not border.is_open for border in mixing)
        way = _way(model, circuits, own[0], within, kind)
        regulator = Regulator(kind, index, own, whole, served, way, within, drop, is_chosen, bool(inner))
        if kind is Kind.CONTROL_VALVE:
            least = rules()["control"]["least_authority"]["mixing" if mixes else "throttling"]
            regulator = replace(regulator.with_step_for(drop) if is_chosen else regulator, least_authority=least)
        found.append(regulator)
    return found


def _is_beyond(circuits: Circuits, border: tuple[int, int], section: int) -> bool:
    return bool(circuits.beyond(*border)[section])


def _least_drop(element: Element, kind: Kind, flow: float, open_loss: float) -> tuple[float, bool]:
    given = element.inputs
    if given.fixed_pressure_loss:
        return given.fixed_pressure_loss, False
    is_stated = bool(given.kvs or given.rated_pressure_loss or given.zeta)
    stated = kv.resistance(given.kvs) * flow**2 if given.kvs else open_loss * is_stated
    if kind is Kind.CONTROL_VALVE:
        return (stated, False) if stated else (rules()["control"]["least_drop"] * HPA, True)
    least = rules()[kind]["least_drop"]
    if kind is Kind.PRESSURE_INDEPENDENT:
        least = least[bisect_left(rules()[kind]["up_to_l_h"], flow / LITRE_PER_HOUR)]
    return max(least * HPA, stated), least * HPA > stated


def _way(model: Model, circuits: Circuits, valve: int, within: BoolArray, kind: Kind) -> IntArray:
    """A regulator senses behind itself, and on the other side where its circuit leaves the main or the pump."""
    sections = circuits.sections
    consumer = circuits.served(sections.parts.section[valve])[0]
    out, back = (circuits.path(int(ends[consumer])) for ends in (circuits.last_supply, circuits.first_return))
    path = [section for section in (*reversed(out), *back) if within[section]]
    way = [part for section in path for part in range(sections.offsets[section], sections.offsets[section + 1])]
    if kind is not Kind.DIFFERENTIAL_PRESSURE:
        return np.array(way)
    turn = sum(bool(circuits.is_supply[sections.parts.section[part]]) for part in way)
    cuts = [
        place
        for place, part in enumerate(way)
        if part == valve
        or part in circuits.generator_parts
        or model.elements[sections.parts.element[part]].role is Role.PUMP
    ]
    start = max((place + 1 for place in cuts if place < turn), default=0)
    return np.array(way[start : min((place for place in cuts if place >= turn), default=len(way))], dtype=np.int64)


def with_least_drops(sized: SizedSections, regulators: Sequence[Regulator]) -> SizedSections:
    """Return the sections with each regulator losing its `drop` at their flow."""
    if not regulators:
        return sized
    old, state, sections = sized.losses, sized.state, sized.sections
    parts = [part for regulator in regulators for part in regulator.parts]
    drops = np.array([regulator.drop for regulator in regulators for _ in regulator.parts])
    zeta, resistance, fixed, length = (own.copy() for own in (old.zeta, old.resistance, old.fixed, old.friction_length))
    zeta[parts] = fixed[parts] = 0.0
    length[np.isin(sections.parts.element, [regulator.element for regulator in regulators])] = 0.0
    resistance[parts] = drops / state.flow[sections.parts.section[parts]] ** 2
    state = replace(
        state,
        pipe_loss=sections.total(length) * state.gradient + sections.total(zeta) * state.dynamic_pressure,
        apparatus_loss=sections.total(resistance) * state.flow**2 + sections.total(fixed),
    )
    losses = replace(old, zeta=zeta, resistance=resistance, fixed=fixed, friction_length=length)
    return replace(sized, losses=losses, state=state)
