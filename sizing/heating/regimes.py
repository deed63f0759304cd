"""The temperatures that each consumer is designed for, from the generators outwards.

The first that speaks holds: an input on its circuit, an input on the plant, a setting, the model, the default.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Element, Model
from ifc_adapter.terms import STATIONS, Kind
from sizing.heating.circuits import Circuits
from sizing.heating.either_or import find_diverters, with_own_temperature
from sizing.heating.mixing import mixing_borders
from sizing.heating.options import HeatingOptions
from sizing.heating.statements import Stated, find_statements, speaking_elements
from topology.heating import Border, Consumer, HeatingNetwork, Sink, Zone
from topology.networks import NONE
from topology.remarks import Remarks

HEAT_PUMP_SUPPLY = 55.0  # °C, the usual upper design value
HEAT_PUMP_RADIATOR_SPREAD = 10.0  # K; ours
LEAST_CHARGING = 55.0  # °C; ours
FLOOR_SUPPLY, HOTTEST_FLOOR = 40.0, 55.0  # °C
FLOOR_SPREAD, WIDEST_FLOOR_SPREAD = 10.0, 15.0  # K


class Source(IntEnum):
    DEFAULT = 0
    MODEL = 1
    SETTING = 2
    INPUT = 3


class Value(NamedTuple):
    value: float
    source: Source = Source.DEFAULT
    element: int = NONE
    """Where an input or the model states it."""


class Regime(NamedTuple):
    supply: Value
    spread: Value
    offered: float
    """What the generator gives on its account: more than `supply`, where a mixer cools the water for it."""
    own_spread: Value | None = None
    """Stated on its circuit or in its zone. A separator has no other."""
    is_charged_apart: bool = False
    """A water heater behind a diverter, for which the generator runs at another temperature."""


@dataclass(frozen=True, slots=True)
class ZoneRegime:
    circuits: Circuits
    """Of all its consumers, with a load or none."""
    by_consumer: dict[Consumer, Regime]
    supply: Value
    """The general one, which is the generators' own if `is_fixed`."""
    spread: Value
    is_fixed: bool
    is_heat_pump: bool
    """All its own generators are heat pumps."""
    offered: float = 0.0
    """What the user or the model says of the zones that feed it, where its own supply is fixed."""


@dataclass
class _Upstream:
    """What a zone takes from those that feed it."""

    supply: Value
    spread: Value
    ceiling: float = math.inf


def find_regimes(model: Model, network: HeatingNetwork, options: HeatingOptions, remarks: Remarks) -> list[ZoneRegime]:
    """Return the regimes of the network's zones, in their order."""
    has_radiators = any(item.sink is Sink.RADIATOR for zone in network.zones for item in zone.consumers)
    roots = [zone for zone in network.zones if zone.separator == NONE]
    by_heat_pumps = bool(roots) and all(_is_heat_pump(model, zone) for zone in roots)
    defaults = _defaults(options, by_heat_pumps)
    beyond: dict[int, _Upstream] = {}
    found = []
    for zone in network.zones:
        regimes = _ZoneRegimes(model, zone, options, has_radiators, remarks)
        found.append(regimes.resolve(beyond.get(zone.separator) or _at_root(model, zone, defaults), beyond))
    return found


def defaults_passed_over(regimes: Sequence[ZoneRegime], options: HeatingOptions) -> frozenset[str]:
    """Return the settings that the user did not give, and in whose place the plant has values of its own."""
    used = {("supply_temperature", own.supply.value) for own in regimes} | {
        ("spread", own.spread.value) for own in regimes
    }
    return frozenset(name for name, value in used if value != getattr(options, name)) - options.given


def _is_heat_pump(model: Model, zone: Zone) -> bool:
    return all(model.elements[generator.element].kind is Kind.HEAT_PUMP for generator in zone.generators)


def _defaults(options: HeatingOptions, by_heat_pumps: bool) -> _Upstream:
    def value(name: str, for_heat_pumps: float) -> Value:
        if name in options.given:
            return Value(getattr(options, name), Source.SETTING)
        return Value(for_heat_pumps if by_heat_pumps else getattr(options, name))

    return _Upstream(value("supply_temperature", HEAT_PUMP_SUPPLY), value("spread", HEAT_PUMP_RADIATOR_SPREAD))


def _at_root(model: Model, zone: Zone, defaults: _Upstream) -> _Upstream:
    """A tank or header with no generator behind it speaks as a generator does."""
    given = model.elements[zone.separator].inputs if zone.separator != NONE else None
    if given is None:
        return defaults
    supply = Value(given.supply_temperature, Source.INPUT, zone.separator) if given.supply_temperature else None
    spread = Value(given.spread, Source.INPUT, zone.separator) if given.spread else None
    return _Upstream(supply or defaults.supply, spread or defaults.spread)


def _modelled_supply(element: Element) -> float | None:
    stated = element.modelled.values.supply_temperature
    return stated.value if stated else None


def _modelled_spread(element: Element) -> float | None:
    supply, back = _modelled_supply(element), element.modelled.values.return_temperature
    return supply - back.value if supply and back and supply > back.value else None


def _first(candidates: Iterable[Value | None]) -> Value:
    return max((value for value in candidates if value), key=lambda value: value.source)


def _as(source: Source, stated: Stated | None) -> Value | None:
    return stated and Value(stated.value, source, stated.element)


class _ZoneRegimes:
    def __init__(self, model: Model, zone: Zone, options: HeatingOptions, has_radiators: bool, remarks: Remarks):
        self.model, self.zone, self.options, self.remarks = model, zone, options, remarks
        self.has_radiators = has_radiators
        self.circuits = circuits = Circuits(zone, zone.consumers)
        mixing = mixing_borders(model, circuits)
        states = with_own_temperature(circuits, find_diverters(model, circuits, Remarks(model)))
        charges = np.array([consumer.sink is Sink.CHARGING for consumer in zone.consumers])
        self.charged_apart = {n for is_on in states if charges[is_on].all() for n in np.flatnonzero(is_on).tolist()}
        find = partial(find_statements, model, circuits, mixing, speaking_elements(model, circuits))
        self.supplies = find(lambda element: element.inputs.supply_temperature)
        self.spreads = find(lambda element: element.inputs.spread)
        self.model_supplies = find(_modelled_supply)
        self.model_spreads = find(_modelled_spread)
        self.mixer_of: dict[int, Border] = {
            n: border for border in mixing for n in circuits.served(border.feed).tolist()
        }

    def resolve(self, upstream: _Upstream, beyond: dict[int, _Upstream]) -> ZoneRegime:
        """Return the zone's regime, and note in `beyond` what its separators hand on."""
        stated, stated_spread = _as(Source.INPUT, self.supplies.general), _as(Source.INPUT, self.spreads.general)
        supply = _first((stated, _as(Source.MODEL, self.model_supplies.general), upstream.supply))
        modelled_spread = _as(Source.MODEL, self.model_spreads.general)
        spread = _first((stated_spread, modelled_spread, upstream.spread))
        supply = self._capped(supply, upstream.ceiling)
        ceiling = supply.value if stated else upstream.ceiling
        is_heat_pump, regimes = self.zone.separator == NONE and _is_heat_pump(self.model, self.zone), {}
        # A model's design spread is the circuits'; only a heat pump's is its own too.
        zone_spread = stated_spread or (modelled_spread if is_heat_pump else None)
        for number, consumer in enumerate(self.zone.consumers):
            regime = self._regime(number, supply, spread, zone_spread, ceiling)
            regimes[consumer] = regime
            if consumer.sink is Sink.SEPARATOR:
                handed_on = _first((upstream.spread, None if is_heat_pump else modelled_spread))
                before = beyond.get(consumer.element)
                if before is None or (regime.supply.source, regime.supply) > (before.supply.source, before.supply):
                    beyond[consumer.element] = _Upstream(regime.supply, handed_on, ceiling)
        offered = upstream.supply.value if stated and upstream.supply.source else 0.0
        return ZoneRegime(self.circuits, regimes, supply, spread, stated is not None, is_heat_pump, offered)

    def _regime(self, number: int, supply: Value, spread: Value, zone_spread: Value | None, ceiling: float) -> Regime:
        consumer, border = self.zone.consumers[number], self.mixer_of.get(number)
        own, own_spread = (_as(Source.INPUT, stated.own[number]) for stated in (self.supplies, self.spreads))
        general = supply
        if consumer.sink is Sink.FLOOR_LOOP:
            supply, spread = self._for_floor(supply, spread, is_mixed=border is not None)
        elif consumer.sink is Sink.CHARGING and spread.source is not Source.INPUT:
            is_given = "charging_spread" in self.options.given
            spread = Value(
                min(spread.value, self.options.charging_spread), Source.SETTING if is_given else spread.source
            )
        elif border and (floors := self._floors_behind(border)):
            at_floor = min(
                (self._regime(n, supply, spread, zone_spread, ceiling) for n in floors), key=lambda own: own.supply
            )
            supply, spread = Value(at_floor.supply.value, Source.SETTING), Value(at_floor.spread.value, Source.SETTING)
            self.remarks.add("low-heat-output/on_floor_circuit", consumer.emitters * (own is None), supply=supply.value)
        if is_apart := number in self.charged_apart:
            ceiling = math.inf
            if supply.value < LEAST_CHARGING:
                supply = Value(
                    HEAT_PUMP_SUPPLY if _is_heat_pump(self.model, self.zone) else HeatingOptions().supply_temperature
                )
        offered = supply.value
        # A generator's own values go before those of its radiators, which are often the catalogue's.
        if general.source is Source.DEFAULT or (border and self._is_mixed_lower(number, general)):
            supply = _first((_as(Source.MODEL, self.model_supplies.own[number]), supply))
            spread = _first((_as(Source.MODEL, self.model_spreads.own[number]), spread))
        spread = own_spread or spread
        supply = self._capped(own or supply, ceiling)
        if border and border.mixer is not None:
            supply = self._as_set(border.mixer, supply, spread)
        if consumer.sink is not Sink.SEPARATOR and self.model.elements[consumer.element].kind not in STATIONS:
            spread = self._within_reach(consumer, supply, spread)
        return Regime(
            supply, spread, max(supply.value, offered if border else 0.0), own_spread or zone_spread, is_apart
        )

    def _floors_behind(self, border: Border) -> list[int]:
        served = self.circuits.served(border.feed).tolist()
        return [n for n in served if self.zone.consumers[n].sink is Sink.FLOOR_LOOP and self.mixer_of[n] is border]

    def _is_mixed_lower(self, number: int, general: Value) -> bool:
        own = self.model_supplies.own[number]
        return own is not None and own.value < general.value and own.element != self.zone.consumers[number].element

    def _for_floor(self, supply: Value, spread: Value, is_mixed: bool) -> tuple[Value, Value]:
        """The general values hold for a plant of floors where they suit a floor; else they are only upper limits."""
        options, is_alone = self.options, not self.has_radiators

        def choose(general: Value, setting: float | None, default: float, most: float) -> Value:
            is_direct = general.source is Source.INPUT and not is_mixed and is_alone
            suits = is_alone and setting is None and general.source > Source.DEFAULT and general.value <= most
            own = Value(setting, Source.SETTING) if setting else Value(default)
            is_lower = general.value <= own.value and (general.source > own.source or general.value < own.value)
            return (
                general
                if is_direct or suits or (is_lower and not (setting and general.source <= Source.MODEL))
                else own
            )

        own_supply = choose(supply, options.floor_supply_temperature, FLOOR_SUPPLY, HOTTEST_FLOOR)
        own_spread = choose(spread, options.floor_spread, FLOOR_SPREAD, WIDEST_FLOOR_SPREAD)
        if own_supply.value - own_spread.value <= options.room_temperature and own_spread.source is not Source.INPUT:
            own_spread = Value(min(own_spread.value, options.floor_spread or FLOOR_SPREAD))
        return own_supply, own_spread

    def _capped(self, supply: Value, ceiling: float) -> Value:
        if supply.value <= ceiling:
            return supply
        if supply.source is Source.INPUT:
            self.remarks.add("unmet-heating-input/too_hot", [supply.element], stated=supply.value, used=ceiling)
        return Value(ceiling, Source.INPUT)

    def _as_set(self, mixer: int, supply: Value, spread: Value) -> Value:
        stated = self.model.elements[mixer].inputs.set_temperature
        if stated is None:
            return supply
        if stated - spread.value <= self.options.room_temperature:
            self.remarks.add("low-heat-output/set_temperature", [mixer], used=supply.value)
            return supply
        if supply.element != NONE and supply.source is Source.INPUT and supply.value < stated:
            self.remarks.add("unmet-heating-input/set_temperature", [supply.element], stated=supply.value, used=stated)
        return Value(stated, Source.INPUT, mixer)

    def _within_reach(self, consumer: Consumer, supply: Value, spread: Value) -> Value:
        """Water cannot leave colder than the room."""
        excess = supply.value - self.options.room_temperature
        if spread.value < excess:
            return spread
        used = max(excess / 2, 1.0)
        at = consumer.element if spread.element == NONE else spread.element
        self.remarks.add("unmet-heating-input/spread", [at], stated=spread.value, supply=supply.value, used=used)
        return Value(used, Source.INPUT)
