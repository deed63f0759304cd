"""Divides the circuits' losses between the pumps.

A pump covers the sections that carry only the water of its own circuits. The outermost pump of a circuit covers the
rest. Pumps that serve the same circuits divide them at the bypass, tank or manifold between them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Role
from sizing.heating.circuits import Circuits
from sizing.heating.state_losses import StateLosses
from sizing.units import BoolArray, FloatArray, IntArray
from topology.heating import Border, Generator
from topology.networks import Way


@dataclass
class Station:
    """A pump, or several in series that share its pressure."""

    parts: list[int]
    """The generator's, where the model lacks the pump."""
    is_missing: bool
    consumers: IntArray
    scope: BoolArray
    """The sections whose loss is its own."""
    outer: "Station | None" = None
    inner: list["Station"] = field(default_factory=list)
    pressure: float = 0.0

    @property
    def direct(self) -> IntArray:
        """The consumers that have no further pump."""
        return np.setdiff1d(self.consumers, [c for inner in self.inner for c in inner.consumers.tolist()])


class SideLeg(NamedTuple):
    """A generator beside the one that the circuits are led through."""

    generator: Generator
    pumps: list[int]
    pressure: float
    """What its pump must give or, if negative, what a valve must take."""


@dataclass(frozen=True, slots=True)
class Drive:
    stations: Sequence[Station]
    """Outer ones first."""
    side_legs: Sequence[SideLeg]
    available: FloatArray
    """By consumer: the pumps' pressures, less what mixing valves take."""
    throttling: Mapping[int, float]
    """By part: what a mixing valve takes on top of its open loss, in either of its ways."""


def pump_parts(model: Model, circuits: Circuits) -> list[int]:
    parts = circuits.sections.parts
    through = np.flatnonzero(parts.way == Way.THROUGH)
    found = zip(through.tolist(), parts.element[through].tolist(), strict=True)
    return [part for part, index in found if model.elements[index].role is Role.PUMP]


def worst_generator(circuits: Circuits, pumps: Sequence[int], loss: FloatArray) -> int:
    """Return the generator whose leg loses most, among those with no pump of their own if there are any."""
    legs = [[*generator.supply_leg, *generator.return_leg] for generator in circuits.zone.generators]
    pumped = set(circuits.sections.parts.section[list(pumps)].tolist())
    return max(range(len(legs)), key=lambda number: (pumped.isdisjoint(legs[number]), loss[legs[number]].sum()))


def find_drive(
    circuits: Circuits, pumps: Sequence[int], losses: StateLosses, reserve: FloatArray, admixed: Sequence[Border]
) -> Drive:
    """Return the pumps' pressures, for the sections' `losses` and the `reserve` that each consumer needs beyond it."""
    stations = _stations(circuits, pumps, [border for border in admixed if border.is_open])
    whole = losses.along()
    own = {id(station): losses.along(station.scope) if station.outer else whole for station in stations}
    available, throttling = np.zeros(len(whole)), {}
    waiting = {border: circuits.beyond(border.feed, border.back) for border in admixed}
    for station in stations:
        within = own[id(station)]
        needs = [(within + reserve)[station.direct]]
        needs += [(within - own[id(inner)])[inner.consumers] for inner in station.inner]
        station.pressure = float(np.concatenate(needs).max())
        section = circuits.sections.parts.section[station.parts[0]]
        for border in [border for border, beyond in waiting.items() if beyond[section]]:
            served, inside = circuits.served(border.feed), waiting.pop(border)
            inner_loss, bypass = losses.along(inside), float(losses.seen_by(served[0])[list(border.bypass)].sum())
            # Both ways into the valve must bring the same pressure, so it throttles the easier one.
            surplus = float((available - whole + inner_loss)[served[0]])
            feed_drop = max(surplus + bypass, 0.0)
            throttling[_inlet_of(circuits, border)] = feed_drop
            throttling[int(circuits.sections.offsets[border.bypass[-1] + 1]) - 1] = max(-surplus - bypass, 0.0)
            available[served] -= feed_drop
            station.pressure = max(station.pressure, float((whole + reserve - available)[served].max()))
        available[station.consumers] += station.pressure
    return Drive(stations, _side_legs(circuits, pumps, stations, losses.seen_by(0)), available, throttling)


def _inlet_of(circuits: Circuits, border: Border) -> int:
    """Return the part that lets the hot water in: the valve's, if it lies in the circuit."""
    parts = circuits.sections.parts
    is_valve = (parts.element == border.mixer) & (parts.way == Way.THROUGH) & (circuits.count[parts.section] > 0)
    return int(is_valve.argmax()) if is_valve.any() else int(circuits.sections.offsets[border.feed + 1]) - 1


def _stations(circuits: Circuits, pumps: Sequence[int], injected: Sequence[Border]) -> list[Station]:
    section_of, everyone = circuits.sections.parts.section, np.arange(len(circuits.consumers))
    alike: dict[bytes, list[int]] = {}
    for part in pumps:
        if circuits.count[section_of[part]]:
            alike.setdefault(np.sort(circuits.served(section_of[part])).tobytes(), []).append(part)
    stations = [station for parts in alike.values() for station in _divide(circuits, parts)]
    # A pump behind an open bypass draws nothing from the plant.
    inside = [circuits.beyond(border.feed, border.back) for border in injected]
    pushing = [station for station in stations if not any(own[section_of[station.parts[0]]] for own in inside)]
    for station in stations:
        for own in inside:
            station.scope = station.scope & own if own[section_of[station.parts[0]]] else station.scope
    if len(np.unique([c for station in pushing for c in station.consumers.tolist()])) < len(everyone):
        first = int(circuits.sections.offsets[circuits.generator.first])
        stations.append(Station([first], True, everyone, circuits.count > 0))
    stations.sort(key=lambda station: (-int(station.scope.sum()), station.parts[0]))
    innermost: list[Station | None] = [None] * len(everyone)
    for station in stations:
        outers = {id(innermost[c]): innermost[c] for c in station.consumers.tolist()}
        station.outer = next(iter(outers.values())) if len(outers) == 1 else None
        if station.outer:
            station.outer.inner.append(station)
        for consumer in station.consumers.tolist():
            innermost[consumer] = station
    return stations


def _divide(circuits: Circuits, parts: Sequence[int]) -> list[Station]:
    """Return the stations of pumps that all serve the same consumers."""
    section_of = circuits.sections.parts.section
    consumers = np.sort(circuits.served(section_of[parts[0]]))
    whole = circuits.only_for(consumers)
    if len(parts) == 1:
        return [Station(list(parts), False, consumers, whole)]
    borders, generator = [border[:2] for border in circuits.zone.borders], circuits.generator
    if generator.supply_leg and generator.return_leg:
        borders.append((generator.supply_leg[-1], generator.return_leg[-1]))
    inner = [
        circuits.beyond(feed, back)
        for feed, back in borders
        if circuits.count[feed] == len(consumers) and whole[feed] and whole[back]
    ]
    scopes = sorted((whole, *(scope for scope in inner if scope[circuits.last_supply[consumers]].all())), key=np.sum)
    groups: dict[int, list[int]] = {}
    for part in parts:
        groups.setdefault(next(n for n, scope in enumerate(scopes) if scope[section_of[part]]), []).append(part)
    return [Station(own, False, consumers, whole if n == max(groups) else scopes[n]) for n, own in groups.items()]


def _side_legs(
    circuits: Circuits, pumps: Sequence[int], stations: Sequence[Station], loss: FloatArray
) -> list[SideLeg]:
    section_of, reference = circuits.sections.parts.section, circuits.generator
    leg = [*reference.supply_leg, *reference.return_leg]
    gained = sum(
        station.pressure / len(station.parts)
        for station in stations
        for part in station.parts
        if section_of[part] in leg
    )
    across = gained - loss[leg].sum()
    found = []
    for generator in circuits.zone.generators:
        if generator is not reference:
            own = [*generator.supply_leg, *generator.return_leg]
            own_pumps = [part for part in pumps if section_of[part] in own and section_of[part] not in leg]
            found.append(SideLeg(generator, own_pumps, float(across + loss[own].sum())))
    return found
