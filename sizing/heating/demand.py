"""From the consumers' needs to each section's flow and temperature, in each operating state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Model
from sizing.heating.circuits import Circuits
from sizing.heating.either_or import find_diverters, positions
from sizing.heating.mixing import mixing_borders
from sizing.heating.needs import Need, flow_for, generator_outputs
from sizing.heating.one_pipe import StageState, cool_along, divide_flow, stage_states
from sizing.heating.simultaneity import counted_share
from sizing.units import BoolArray, FloatArray, IntArray
from topology.heating import Border, Sink
from topology.remarks import Remarks

HEATING, CHARGING, TAPPING = "heating", "charging", "tapping"


class State(NamedTuple):
    """One way in which the plant runs. While flat stations tap, each section has the most that it may carry."""

    name: str
    supply: float
    taken: FloatArray
    """By consumer: its flow."""
    heat: FloatArray
    """By consumer."""
    flow: FloatArray
    """By section. On a ring main it is negative where the water runs against the section."""
    load: FloatArray
    temperature: FloatArray


@dataclass(frozen=True, slots=True)
class Demand:
    supply_temperature: float
    return_temperature: float
    # By consumer
    load: FloatArray
    flow: FloatArray
    inlet: FloatArray
    outlet: FloatArray
    home: IntArray
    """The state in which it gets that flow."""
    # By section
    section_load: FloatArray
    section_flow: FloatArray
    """That which it is sized for: the most of any state. A mixer's bypass may have to carry all that the valve does."""
    temperature: FloatArray
    admixed: Sequence[Border]
    """The bypasses that are open, outer ones first."""
    states: Sequence[State]
    stages: Mapping[int, Sequence[StageState]]
    """By consumer, for one-pipe mains."""
    needs: Sequence[Need]


class Ends(NamedTuple):
    """The consumers, with each radiator of a one-pipe main by itself."""

    consumer: IntArray
    element: IntArray
    part: IntArray
    load: FloatArray
    flow: FloatArray
    inlet: FloatArray
    outlet: FloatArray


def ends_of(circuits: Circuits, demand: Demand) -> Ends:
    elements = np.array([consumer.element for consumer in circuits.consumers])
    by_consumer = (elements, circuits.consumer_parts, demand.load, demand.flow, demand.inlet, demand.outlet)
    ends = Ends(np.arange(len(elements)), *by_consumer)
    if not demand.stages:
        return ends
    rows = [row for row in zip(*ends, strict=True) if row[0] not in demand.stages]
    for number, states in demand.stages.items():
        for stage, load, share, inlet, outlet in states:
            part = circuits.sections.offsets[stage.section + 1] - 1
            rows.append((number, stage.element, part, load, share * demand.flow[number], inlet, outlet))
    return Ends(*map(np.array, zip(*sorted(rows, key=lambda row: row[0]), strict=True)))


def find_demand(
    model: Model, circuits: Circuits, needs: Sequence[Need], supply: FloatArray, remarks: Remarks
) -> Demand:
    """Return the design states of a zone whose generators give each consumer its `supply` °C."""
    zone = _Zone(model, circuits, needs, supply, remarks)
    is_station = np.array([need.between_taps is not None for need in needs])
    is_charged = np.array([consumer.sink is Sink.CHARGING for consumer in circuits.consumers]) & ~is_station
    diverters = find_diverters(model, circuits, Remarks(model))
    states: list[State] = []
    home = np.full(len(needs), -1)
    for is_on in positions(circuits, diverters, zone.flow):
        name = CHARGING if states and (is_on & is_charged & (home < 0)).any() else HEATING
        if (state := zone.state(name, is_on, np.zeros_like(is_on))).taken.any():
            home[is_on & ~is_station & (home < 0)] = len(states)
            states.append(state)
        if (is_on & is_station).any():
            home[is_on & is_station & (home < 0)] = len(states)
            states.append(zone.state(TAPPING, is_on, is_on & is_station))
    first, last = circuits.generator.first, circuits.generator.last
    leading = max(states, key=lambda state: (round(state.load[first], 6), state.flow[first]))
    section_flow, temperature = envelope(circuits, states)
    return Demand(
        supply_temperature=leading.supply,
        return_temperature=float(leading.temperature[last]),
        load=zone.load,
        flow=zone.flow,
        inlet=zone.inlet,
        outlet=zone.outlet,
        home=home,
        section_load=np.max([state.load for state in states], axis=0),
        section_flow=section_flow,
        temperature=temperature,
        admixed=list(zone.mixed),
        states=states,
        stages=zone.stages,
        needs=needs,
    )


def envelope(circuits: Circuits, states: Sequence[State]) -> tuple[FloatArray, FloatArray]:
    """Return the flow that each section is sized for, and its temperature at that flow."""
    flows = np.abs([state.flow for state in states])
    is_largest = flows >= flows.max(axis=0) * (1 - 1e-12)
    at = np.where(is_largest, [state.load for state in states], -1).argmax(axis=0), np.arange(flows.shape[1])
    flow, temperature = flows[at], np.array([state.temperature for state in states])[at]
    for border in circuits.zone.borders:
        if border.bypass:
            flow[list(border.bypass)] = (flows[:, border.feed] + flows[:, border.bypass[0]]).max()
            temperature[list(border.bypass)] = temperature[border.back]
    return flow, temperature


def _outlets(needs: Sequence[Need], inlet: FloatArray) -> FloatArray:
    """A charging circuit with a spread of its own returns no colder than the circuits behind the separator do."""
    rows = [(need.spread, need.return_temperature, need.charging_spread) for need in needs]
    spread, fixed_return, charging = np.array(rows, dtype=float).T
    outlet: FloatArray = np.where(fixed_return < inlet, np.fmax(fixed_return, inlet - charging), inlet - spread)
    return outlet


class _Zone:
    """What all states of a zone have in common."""

    def __init__(self, model: Model, circuits: Circuits, needs: Sequence[Need], supply: FloatArray, remarks: Remarks):
        self.circuits, self.supply, self.inlet = circuits, supply, supply.copy()
        self.temperature = np.where(circuits.count > 0, circuits.largest_below(supply), supply.max())
        self.mixed: dict[Border, float] = {}
        for border in mixing_borders(model, circuits):
            served, feed = circuits.served(border.feed), float(self.temperature[border.feed])
            mixed = min(max(needs[number].supply_temperature for number in served.tolist()), feed)
            if mixed < feed or border.is_open:
                self.mixed[border] = mixed
                self.inlet[served] = self.temperature[circuits.beyond(border.feed, border.back)] = mixed
        self.load, self.outlet = np.array([need.load for need in needs]), _outlets(needs, self.inlet)
        self.flow = flow_for(self.load, self.inlet - self.outlet)
        resting = [need.between_taps or need for need in needs]
        self.resting_load = np.array([need.load for need in resting])
        self.resting_flow = flow_for(self.resting_load, self.inlet - _outlets(resting, self.inlet))
        self.stages = {
            number: stage_states(
                model,
                circuits,
                circuits.consumers[number],
                need.shares,
                (self.inlet[number], self.outlet[number]),
                remarks,
            )
            for number, need in enumerate(needs)
            if circuits.consumers[number].stages
        }
        self.generator_shares = _generator_shares(model, circuits, remarks)

    def state(self, name: str, is_on: BoolArray, is_tapping: BoolArray) -> State:
        circuits, supply = self.circuits, float(self.supply[is_on].max())
        temperature = np.minimum(self.temperature, supply)
        taken, heat = self.resting_flow * is_on, self.resting_load * is_on
        # A flow in m³/s times its temperature stands for the heat that it carries.
        carried = taken * self.inlet - flow_for(heat, 1.0)
        flow, load, brought = (circuits.below(values) for values in (taken, heat, carried))
        if is_tapping.any():
            extra = np.maximum(self.flow - taken, 0.0) * is_tapping
            share = counted_share(circuits, is_tapping, extra)
            flow += share * circuits.below(extra)
            load += share * circuits.below((self.load - heat) * (extra > 0))
            brought += share * circuits.below((self.flow * self.outlet - carried) * (extra > 0))
            taken, heat = np.where(is_tapping, self.flow, taken), np.where(is_tapping, self.load, heat)
        for border, mixed in reversed(self.mixed.items()):
            if flow[border.back] > 0:
                feed, back = temperature[border.feed], brought[border.back] / flow[border.back]
                flow[list(border.bypass)] = admixed = flow[border.back] * (feed - mixed) / (feed - back)
                temperature[list(border.bypass)] = back
                outside = [*circuits.path(border.feed), *circuits.path(border.back)]
                flow[outside] -= admixed
                brought[outside] -= admixed * back
        returns = ~circuits.is_supply & (circuits.count > 0) & (flow > 0)
        temperature[returns] = brought[returns] / flow[returns]
        back = temperature[circuits.generator.last]
        temperature[~circuits.is_supply & (circuits.count == 0) & (flow == 0)] = back
        for number, stages in self.stages.items():
            divide_flow(stages, taken[number], flow)
            cool_along(circuits, stages, temperature)
        on_legs = self.generator_shares > 0
        for quantity in (flow, load):
            quantity[on_legs] = quantity[circuits.generator.first] * self.generator_shares[on_legs]
        return State(name, supply, taken, heat, flow, load, temperature)


def _generator_shares(model: Model, circuits: Circuits, remarks: Remarks) -> FloatArray:
    """Return what each section of the generators' own legs carries of the whole."""
    generators, shares = circuits.zone.generators, np.zeros(len(circuits.sections))
    outputs = generator_outputs(model, circuits.zone)
    if not all(outputs):
        outputs = [1.0] * len(generators)
        remarks.add("assumed-load/generators", (generator.element for generator in generators if len(generators) > 1))
    for generator, output in zip(generators, outputs, strict=True):
        shares[[*generator.supply_leg, *generator.return_leg]] += output / sum(outputs)
    return shares
