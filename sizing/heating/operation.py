"""The flow and output that each radiator really gets."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from findings import Finding
from ifc_adapter.records import Model
from ifc_adapter.terms import STATIONS, Kind
from sizing.catalogue import Catalogue
from sizing.heating.demand import Ends, State, ends_of
from sizing.heating.design import Circle, HeatingDesign, ZoneDesign
from sizing.heating.loads import EMITTERS
from sizing.heating.losses import solver_friction
from sizing.heating.options import HeatingOptions
from sizing.heating.presets import built_kv
from sizing.heating.situations import Situation, regulated, regulation_of, situations
from sizing.physics import kv
from sizing.properties import Column, Property
from sizing.pumps import named_pump, pump_curve
from sizing.results import SimulatedEnd, SimulatedSystem
from sizing.simulation.bridge import Bridge, lay_out
from sizing.simulation.failures import report_failure
from sizing.solver import FixedLoad, Heater, NetworkError, NotConverged, Pump, Radiator, Solution, solve
from sizing.units import FloatArray
from topology.heating import Sink
from topology.networks import NONE
from topology.remarks import Remarks

FLOOR_EXPONENT = 1.1
COLD_WATER = 10.0  # °C, to which a station could cool its heating water at most
STARVED = 0.9
"""A radiator that gives less than this share of its load is reported."""


class Solved(NamedTuple):
    situation: Situation
    bridge: Bridge
    solution: Solution


def simulate_heating(
    model: Model,
    design: HeatingDesign,
    catalogue: Catalogue,
    options: HeatingOptions,
    *,
    valves: Literal["design", "open"],
    buoyancy: bool,
    pump_pressure: float | None,
) -> tuple[tuple[SimulatedSystem, ...], tuple[Column, ...], tuple[Finding, ...]]:
    """Solve the zones from the radiators back to the generators, each at its design flow temperature and in each state.

    A pumped system at its design valves and pressure is simulated as it was balanced: with buoyancy only if
    `options.buoyancy` counted it too.
    """
    as_balanced = valves == "design" and pump_pressure is None
    run = _Run(model, catalogue, options, valves, pump_pressure, Remarks(model), defaultdict(float))
    names = [system.name for system in design.outcome.systems]
    systems: list[SimulatedSystem] = []
    columns: list[Column] = []
    for zone in reversed(design.zones):
        own = [names.pop() for _ in zone.circles][::-1]
        is_buoyant, ends = (
            buoyancy and (zone.by_gravity or options.buoyancy or not as_balanced),
            ends_of(zone.circuits, zone.demand),
        )
        tried = (run.solve(zone, ends, situation, is_buoyant, ", ".join(own)) for situation in situations(zone))
        if solved := [found for found in tried if found]:
            pairs = zip(zone.circles, own, strict=True)
            systems[:0] = [system for circle, name in pairs for system in run.systems(zone, ends, solved, circle, name)]
            columns += run.read_out(zone, ends, solved)
    return tuple(systems), tuple(columns), run.remarks.findings()


@dataclass(frozen=True)
class _Run:
    model: Model
    catalogue: Catalogue
    options: HeatingOptions
    valves: Literal["design", "open"]
    pump_pressure: float | None
    remarks: Remarks
    drawn: dict[int, float]
    """The heat that later zones take from each separator."""

    def solve(self, zone: ZoneDesign, ends: Ends, situation: Situation, is_buoyant: bool, name: str) -> Solved | None:
        state, section = situation.state, zone.circuits.sections.parts.section
        resistance, throttling = self._resistances(zone, ends)
        bridge = self._network(zone, ends, state, resistance + throttling)
        regulation = regulation_of(self.model, zone, state, bridge)
        if regulating := [*regulation.flows, *regulation.pressures]:
            fixed = throttling.copy()
            fixed[regulating] = 0.0
            bridge = self._network(zone, ends, state, resistance + fixed)
        # Gravity starts from no guess, so that it finds its flow from buoyancy alone.
        guess = None if zone.by_gravity else bridge.by_element(state.flow[section])
        solution: Solution | NotConverged | NetworkError
        try:
            solver = partial(solve, buoyancy=is_buoyant, initial_flow=guess)
            solution = regulated(bridge, regulation, resistance, throttling, solver)
        except NetworkError as error:
            solution = error
        if isinstance(solution, Solution):
            return Solved(situation, bridge, solution)
        part = zone.circuits.generator_parts[0] if solution.element is None else bridge.part_of(solution.element)
        report_failure(name, int(bridge.sections.parts.element[part]), solution, self.remarks)
        return None

    def _network(self, zone: ZoneDesign, ends: Ends, state: State, resistance: FloatArray) -> Bridge:
        circuits, sized, is_open = zone.circuits, zone.sized, state.flow != 0
        for border in zone.demand.admixed:
            is_open[list(border.bypass)] |= border.is_open and is_open[border.feed]
        for ring in map(circuits.ring_of, circuits.zone.ties):
            is_open[ring] = is_open[ring].any()
        transfer = zone.heat.transfer.copy()
        transfer[ends.part] = transfer[circuits.generator_parts] = 0.0
        bridge = lay_out(
            circuits.sections,
            sized.sizes,
            replace(sized.losses, resistance=resistance),
            zone.heat._replace(transfer=transfer),
            chosen=np.flatnonzero(is_open),
            same_nodes=circuits.zone.same_nodes,
            friction=solver_friction(sized.sizes, self.options),
        )
        self._fit_heaters(zone, bridge, state.supply)
        self._fit_consumers(zone, ends, state, bridge)
        for circle in zone.circles:
            if circle.duty and bridge.element[circle.part] != NONE:
                bridge.fit(circle.part, self._pump(circle.duty.element, circle.duty.pressure))
        return bridge

    def _resistances(self, zone: ZoneDesign, ends: Ends) -> tuple[FloatArray, FloatArray]:
        """Return by part its own resistance, and that of its throttling."""
        flow = np.abs([state.flow for state in zone.demand.states]).max(axis=0)[zone.circuits.sections.parts.section]
        drop = zone.mixer_throttling if self.valves == "open" else zone.throttling
        resistance, throttling = zone.sized.losses.resistance.copy(), drop / np.where(flow > 0, flow, np.inf) ** 2
        radiators, regulators = set(ends.part.tolist()), {regulator.parts[0] for regulator in zone.regulators}
        for part, setting in zone.balance.settings.items():
            product = self.catalogue.valves.get(setting.product or "")
            if self.valves == "design":
                own = built_kv(self.model, self.catalogue, setting.element)
            else:
                own = self.model.elements[setting.element].inputs.kvs or (product.kv_m3_h[-1] if product else None)
            if own and part not in regulators:
                # A radiator keeps its own loss beside that of the valve built into it.
                beside = part in radiators and not self.model.elements[setting.element].inputs.kvs
                resistance[part], throttling[part] = kv.resistance(own) + beside * resistance[part], 0.0
        return resistance, throttling

    def _pump(self, element: int | None, pressure: float) -> Pump:
        named = named_pump(self.model, element)
        if self.pump_pressure is None and named and named in self.catalogue.pumps:
            flows, pressures = zip(*pump_curve(self.catalogue.pumps[named]), strict=True)
            return Pump(flows, pressures)
        return Pump.constant_pressure(pressure if self.pump_pressure is None else self.pump_pressure)

    def _fit_heaters(self, zone: ZoneDesign, bridge: Bridge, supply: float) -> None:
        circuits = zone.circuits
        bridge.fit(circuits.generator_parts, Heater(supply))
        if zone.by_gravity and self.model.elements[circuits.generator.element].kind is Kind.STEAM_BOILER:
            # The water is at steam heat from the inlet on, so the step of no length before it heats it already.
            bridge.fit(int(circuits.sections.offsets[circuits.generator.last + 1]) - 1, Heater(supply))

    def _fit_consumers(self, zone: ZoneDesign, ends: Ends, state: State, bridge: Bridge) -> None:
        room, is_there = self.options.room_temperature, bridge.element[ends.part] != NONE
        sinks = [zone.circuits.consumers[number].sink for number in ends.consumer.tolist()]
        emits = np.array([sink in EMITTERS for sink in sinks]) & (ends.outlet > room) & (ends.load > 0) & is_there
        if emits.any():
            exponent = np.array(
                [FLOOR_EXPONENT if s is Sink.FLOOR_LOOP else self.options.radiator_exponent for s in sinks]
            )
            inlet, outlet = ends.inlet[emits] - room, ends.outlet[emits] - room
            rated = Radiator(ends.load[emits], (inlet - outlet) / np.log(inlet / outlet), room, exponent[emits])
            bridge.fit(ends.part[emits], rated)
        for end in np.flatnonzero(~emits & is_there).tolist():
            index, number = int(ends.element[end]), int(ends.consumer[end])
            load = float(ends.load[end] if number in zone.demand.stages else state.heat[number])
            is_tapping = zone.demand.needs[number].between_taps is not None and load == ends.load[end]
            load = load if is_tapping else self.drawn.get(index, load)
            coldest = COLD_WATER if self.model.elements[index].kind in STATIONS else room
            bridge.fit(int(ends.part[end]), FixedLoad(max(load, 0.0), coldest))

    def read_out(self, zone: ZoneDesign, ends: Ends, solved: Sequence[Solved]) -> list[Column]:
        """Return each element's values from the state in which most water passes it."""
        circuits, columns, share = zone.circuits, [], np.ones(len(ends.part))
        most, given = np.full(len(self.model.elements), -1.0), 0.0
        for situation, bridge, solution in solved:
            is_there = bridge.element[ends.part] != NONE
            at, judged = bridge.element[ends.part[is_there]], situation.judged[ends.consumer] & (ends.load > 0)
            judged &= situation.state.heat[ends.consumer] == zone.demand.load[ends.consumer]
            output = solution.heat_loss[bridge.element[ends.part[judged]]]
            share[judged] = np.minimum(share[judged], output / ends.load[judged])
            given = max(given, -float(solution.heat_loss[bridge.element[circuits.generator_parts]].sum()))
            own = [
                *bridge.columns(solution),
                Column(Property.HEAT_OUTPUT, ends.element[is_there], solution.heat_loss[at]),
                Column(Property.INLET_TEMPERATURE, ends.element[is_there], solution.inlet_temperature[at]),
            ]
            flow = np.full(len(most), -1.0)
            flow[own[0].elements] = own[0].values
            columns += [Column(p, e, np.where(flow[e] > most[e], np.asarray(v), np.nan)) for p, e, v in own]
            most = np.maximum(most, flow)
        self.drawn[circuits.zone.separator] += given
        order = np.argsort(share, kind="stable")
        self.remarks.add("low-heat-output", ends.element[order[share[order] < STARVED]].tolist(), share=100 * STARVED)
        return columns

    def systems(
        self, zone: ZoneDesign, ends: Ends, solved: Sequence[Solved], circle: Circle, name: str
    ) -> list[SimulatedSystem]:
        """Return the circle in each state in which it runs. The turns of flat stations make one."""
        by_state: dict[tuple[str, int], SimulatedSystem] = {}
        for own in (own for own in solved if own.bridge.element[circle.part] != NONE):
            system, state = self._system(zone, ends, own, circle, name), own.situation.state
            key = state.name, id(state.flow)
            if before := by_state.get(key):
                lowest = min(before.lowest_temperature, system.lowest_temperature)
                leading = max(before, system, key=lambda found: found.flow)
                system = replace(leading, ends=before.ends + system.ends, lowest_temperature=lowest)
            by_state[key] = replace(system, state=state.name if len(zone.demand.states) > 1 else None)
        return list(by_state.values())

    def _system(self, zone: ZoneDesign, ends: Ends, solved: Solved, circle: Circle, name: str) -> SimulatedSystem:
        circuits, (situation, bridge, solution) = zone.circuits, solved
        own = np.flatnonzero(np.isin(ends.consumer, circle.consumers) & situation.judged[ends.consumer])
        at, driven = bridge.element[ends.part[own]], bridge.element[circle.part]
        wanted = (ends.flow * (situation.state.taken / zone.demand.flow)[ends.consumer])[own]
        values = (wanted, solution.flow[at], solution.inlet_temperature[at], solution.heat_loss[at])
        found = tuple(
            SimulatedEnd(self.model.elements[index].name or self.model.elements[index].label, index, *figures)
            for index, figures in zip(ends.element[own].tolist(), np.array(values).T.tolist(), strict=True)
        )
        lost = np.nan_to_num(bridge.by_part(solution.heat_loss)) * (zone.heat_loss != 0)
        lost[ends.part] = lost[circuits.generator_parts] = 0.0
        section = circuits.sections.parts.section
        within = circuits.with_side_ways(circuits.only_for(circuits.served(section[circle.part])))
        return SimulatedSystem(
            name=name,
            case=self.valves,
            flow=float(solution.flow[driven]),
            pump_pressure=self._pressure_of(circle, float(solution.flow[driven])),
            heat_loss=float(lost[within[section]].sum()),
            lowest_temperature=min((end.temperature for end in found), default=zone.demand.supply_temperature),
            ends=found,
        )

    def _pressure_of(self, circle: Circle, flow: float) -> float | None:
        if circle.duty is None:
            return None
        pump = self._pump(circle.duty.element, circle.duty.pressure)
        return float(np.interp(flow, pump.flows, pump.pressures))
