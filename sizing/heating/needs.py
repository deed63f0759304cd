"""What each consumer asks of its zone: a load, and the temperatures to carry it at."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ifc_adapter.records import Element, Model
from ifc_adapter.terms import STATIONS, Kind
from sizing.heating.loads import EMITTERS, Loads
from sizing.heating.one_pipe import stage_states
from sizing.heating.regimes import Regime, ZoneRegime
from sizing.physics.elementwise import Values, elementwise
from sizing.physics.water import HEAT_CAPACITY
from sizing.units import LITRE_PER_HOUR
from topology.heating import Consumer, Sink, Zone
from topology.networks import NONE
from topology.remarks import Remarks

NOMINAL_DENSITY = 1000.0  # kg/m³
FLAT_STATION_OUTPUT = 35e3  # W; the smaller station of Buderus's example
FLAT_STATION_SPREAD = 24.0  # K; it takes up to 1265 l/h
TAPPING_RETURN = 25.0  # °C; Danfoss's specification, and amid the 20 to 30 °C of fresh-water stations
RATING_ROUNDS = 40
LEAST_SPREAD = 2.0  # K


class Need(NamedTuple):
    """A separator's water returns at `return_temperature`, however hot it comes."""

    load: float
    supply_temperature: float
    spread: float
    return_temperature: float | None = None
    offered: float = 0.0
    """What the generator is to give for it."""
    charging_spread: float | None = None
    """Of a separator whose charging circuit has a spread of its own."""
    shares: tuple[float, ...] = ()
    """The load of each emitter: several on a one-pipe main."""
    by_rating: frozenset[int] = frozenset()
    """The radiators whose load is only what their rating gives."""
    between_taps: "Need | None" = None
    """Of a flat station, whose own figures are those of tapping: what it takes otherwise."""
    pressure: float = 0.0
    """Of a flat station: what its flat's circuit needs between flow and return."""


@elementwise
def flow_for(load: Values, spread: Values) -> Values:
    """Return the flow in m³/s that carries `load` W at `spread` K: 0.86 m³/h for 1 kW and 1 K, as in RAVEL's leaflet.

    >>> round(flow_for(50e3, 20.0) * 3600, 2)
    2.15
    """
    return load / (NOMINAL_DENSITY * HEAT_CAPACITY * spread)


def output_of(element: Element) -> float:
    """Return a generator's or a heater's stated output, or 0."""
    return element.inputs.heat_load or element.modelled.heat_load or 0.0


def generator_outputs(model: Model, zone: Zone) -> list[float]:
    return [output_of(model.elements[generator.element]) for generator in zone.generators]


class Needs:
    """Finds the needs in one zone. `fed` has those of the zones behind each separator."""

    def __init__(self, loads: Loads, zone: Zone, regime: ZoneRegime, fed: Mapping[int, Need], remarks: Remarks) -> None:
        self.model, self.loads, self.zone, self.regime, self.fed = loads.model, loads, zone, regime, fed
        self.remarks = remarks
        outputs = generator_outputs(self.model, zone)
        self.output = sum(outputs) if all(outputs) and zone.separator == NONE else 0.0

    def find(self, alone: Mapping[Consumer, Sequence[Consumer]]) -> dict[Consumer, Need]:
        """Return the needs of the consumers that have a load.

        `alone` has those that get the generators to themselves, each with the consumers that wait meanwhile.
        """
        needs: dict[Consumer, Need | None] = {}
        # A water heater may take its load from the consumers that wait for it.
        for consumer in sorted(self.zone.consumers, key=lambda item: item.sink is Sink.CHARGING):
            regime = self.regime.by_consumer[consumer]
            if consumer.sink in EMITTERS:
                needs[consumer] = self._of_emitters(consumer, regime)
            elif self.model.elements[consumer.element].kind in STATIONS:
                needs[consumer] = self._of_station(consumer, regime)
            else:
                waiting = sum(need.load for other in alone.get(consumer, ()) if (need := needs.get(other)))
                needs[consumer] = self._of_tank(consumer, regime, self.output or waiting if consumer in alone else None)
        return {consumer: need for consumer in self.zone.consumers if (need := needs[consumer])}

    def _of_emitters(self, consumer: Consumer, regime: Regime) -> Need | None:
        found = [self.loads.of_emitter(index, consumer, regime) for index in consumer.emitters]
        shares = tuple(load for load in found if load is not None)
        if len(shares) < len(found) or not sum(shares):
            return None
        need = Need(sum(shares), regime.supply.value, regime.spread.value, None, regime.offered, shares=shares)
        by_rating = frozenset(self.loads.by_rating.intersection(consumer.emitters))
        if by_rating and consumer.stages:
            shares = self._rated_along(consumer, need, by_rating)
        return need._replace(load=sum(shares), shares=shares, by_rating=by_rating) if by_rating else need

    def _rated_along(self, main: Consumer, need: Need, by_rating: frozenset[int]) -> tuple[float, ...]:
        """Return the loads on a one-pipe main, with each rating converted to that radiator's own temperatures."""
        loads, ends = need.shares, (need.supply_temperature, need.supply_temperature - need.spread)
        for _ in range(RATING_ROUNDS):
            states = stage_states(self.model, self.regime.circuits, main, loads, ends, Remarks(self.model))
            loads = tuple(
                (own.load + self.loads.by_its_rating(own.stage.element, own.inlet, own.outlet)) / 2
                if own.stage.element in by_rating
                else own.load
                for own in states
            )
        return loads

    def _load_of(self, consumer: Consumer) -> float | None:
        stated = self.loads.stated(consumer.element)
        return self.model.elements[consumer.element].modelled.heat_load or None if stated is None else stated

    def _of_tank(self, consumer: Consumer, regime: Regime, whole_output: float | None) -> Need | None:
        at, need = [consumer.element], self.fed.get(consumer.element)
        if need:
            stated = self.model.elements[consumer.element].inputs.heat_load
            self.remarks.add("unmet-heating-input/separator_load", at if stated else ())
        else:
            load = self._load_of(consumer)
            if load is None and whole_output:
                load = whole_output
                self.remarks.add("assumed-load/output", at, load=round(load), taken=load)
            self.remarks.add("missing-heat-load/tank", at * (load is None))
            if not load:
                return None
            need = Need(load, regime.supply.value, regime.spread.value, None, regime.offered)
        spread = regime.own_spread.value if regime.own_spread else None
        if spread and need.return_temperature is None:
            spread = min(spread, regime.spread.value)
        if self.regime.is_heat_pump:
            return self._behind_heat_pump(need, spread, whole_output)
        return _across(need, spread) if spread else need

    def _behind_heat_pump(self, need: Need, spread: float | None, whole_output: float | None) -> Need:
        """A heat pump moves its own flow, whatever the tank that it charges takes."""
        generators = [generator.element for generator in self.zone.generators]
        if spread is None:
            spread = self.loads.options.heat_pump_spread
            if "heat_pump_spread" not in self.loads.options.given:
                self.remarks.add("assumed-temperature/heat_pump", generators, taken=spread, others=(7, 10))
        flow = flow_for(max(need.load, whole_output or 0.0), spread)
        least = sum(self.model.elements[index].inputs.min_flow or 0.0 for index in generators)
        if whole_output is not None and least > flow:
            flow = least
            self.remarks.add("low-generator-flow/raised", generators, least=round(least / LITRE_PER_HOUR))
        return _across(need, flow_for(need.load, 1.0) / flow)

    def _of_station(self, consumer: Consumer, regime: Regime) -> Need | None:
        element, at, supply = self.model.elements[consumer.element], [consumer.element], regime.supply.value
        is_flat, load = element.kind is Kind.FLAT_STATION, self._load_of(consumer)
        if load is None and is_flat:
            load = FLAT_STATION_OUTPUT
            self.remarks.add("assumed-load/station", at, taken=load, others=(50e3,))
        self.remarks.add("missing-heat-load/tank", at * (load is None))
        flat = self.fed.get(consumer.element)
        if is_flat and flat is None:
            flat = self._of_undrawn_flat(consumer, supply)
        if not load:
            return flat
        spread = element.inputs.spread
        if spread is None:
            spread = max(min(supply - TAPPING_RETURN, FLAT_STATION_SPREAD if is_flat else supply), LEAST_SPREAD)
            self.remarks.add("assumed-temperature/station", at, taken=spread, others=(30, 40))
        tapping = Need(load, supply, spread, None, regime.offered)
        if not is_flat and flat is None:
            return tapping
        return tapping._replace(between_taps=flat or Need(0.0, supply, spread), pressure=flat.pressure if flat else 0.0)

    def _of_undrawn_flat(self, station: Consumer, supply: float) -> Need:
        load, room = self.model.elements[station.element].inputs.room_heat_load, self.loads.options.room_temperature
        if load is None:
            self.remarks.add("assumed-load/flat", [station.element], taken=0, others=(3000,))
        return Need(load or 0.0, supply, min(self.regime.spread.value, (supply - room) / 2))


def _across(need: Need, spread: float) -> Need:
    return need._replace(spread=spread) if need.return_temperature is None else need._replace(charging_spread=spread)
