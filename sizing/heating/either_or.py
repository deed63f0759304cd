"""Diverter valves, whose ways never carry water at the same time."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Kind, Role
from sizing.heating.circuits import Circuits
from sizing.units import BoolArray, FloatArray, IntArray
from topology.heating import Consumer, Sink
from topology.networks import NONE, Way
from topology.remarks import Remarks


class Diverter(NamedTuple):
    element: int
    ways: Sequence[IntArray]
    """The consumers on each."""


def find_diverters(model: Model, circuits: Circuits, remarks: Remarks) -> list[Diverter]:
    """Return the valves with consumers on two ways, if they are called diverters or one way only heats a cylinder."""
    parts, borders = circuits.sections.parts, {border.mixer for border in circuits.zone.borders}
    ways: dict[int, list[IntArray]] = defaultdict(list)
    through = np.flatnonzero((parts.way == Way.THROUGH) & (circuits.count[parts.section] > 0))
    for index, section in zip(parts.element[through].tolist(), parts.section[through].tolist(), strict=True):
        element = model.elements[index]
        if (element.role is Role.MIXER or element.kind is Kind.DIVERTER) and index not in borders:
            ways[index].append(circuits.served(section))
    found = []
    for index, own in sorted(ways.items()):
        kind, at = model.elements[index].kind, [index]
        if len(own) < 2 or kind not in (None, Kind.DIVERTER):
            continue
        charges = [all(circuits.consumers[n].sink is Sink.CHARGING for n in way.tolist()) for way in own]
        if kind is None and any(charges):
            remarks.add("assumed-role/diverter", at, taken=Kind.DIVERTER.value, others=(Kind.CONTROL_VALVE.value,))
        elif kind is None:
            remarks.add("assumed-role/both_ways", at, taken=Kind.CONTROL_VALVE.value, others=(Kind.DIVERTER.value,))
            continue
        found.append(Diverter(index, [way for _, way in sorted(zip(charges, own, strict=True), key=lambda x: x[0])]))
    return found


def _switched_to(diverters: Sequence[Diverter], wanted: FloatArray) -> BoolArray:
    """Mark the consumers that get water when each valve takes the way that is `wanted` most."""
    is_on = np.ones(len(wanted), dtype=bool)
    for diverter in sorted(diverters, key=lambda diverter: sum(map(len, diverter.ways))):
        chosen = max(diverter.ways, key=lambda way: float((wanted * is_on)[way].sum()))
        for way in diverter.ways:
            is_on[way] &= way is chosen
    return is_on


def positions(circuits: Circuits, diverters: Sequence[Diverter], flow: FloatArray) -> list[BoolArray]:
    """Return who gets water in each operating state: heating first, each consumer once, and the largest flow."""
    heats = np.array([consumer.sink is not Sink.CHARGING for consumer in circuits.consumers], dtype=float)
    found = [_switched_to(diverters, heats)]
    while (waiting := ~np.any(found, axis=0)).any():
        found.append(_switched_to(diverters, waiting.astype(float)))
        if not found[-1][waiting].any():
            found[-1] = waiting
    largest = _switched_to(diverters, flow)
    return found if any((largest == known).all() for known in found) else [*found, largest]


def served_alone(circuits: Circuits, diverters: Sequence[Diverter]) -> dict[Consumer, list[Consumer]]:
    """Return the consumers that get the generators to themselves, each with those that wait meanwhile."""
    states = positions(circuits, diverters, np.ones(len(circuits.consumers)))
    alone = (int(is_on.argmax()) for is_on in states if is_on.sum() == 1)
    return {
        circuits.consumers[number]: [circuits.consumers[n] for n in np.flatnonzero(states[0]).tolist() if n != number]
        for number in alone
    }


def with_own_temperature(circuits: Circuits, diverters: Sequence[Diverter]) -> list[BoolArray]:
    """Return the operating states if no consumer runs in two, so that the generator can change its temperature."""
    states = positions(circuits, diverters, np.ones(len(circuits.consumers)))
    is_apart = len(states) > 1 and np.sum(states, axis=0).max() == 1 and circuits.zone.separator == NONE
    return states if is_apart else []
