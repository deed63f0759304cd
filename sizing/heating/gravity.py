"""Sizes a gravity system by Klinger's five steps."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from findings import Finding
from ifc_adapter.records import Model
from ifc_adapter.terms import Kind
from sizing.catalogue import Catalogue
from sizing.heating.balance import find_valves, share_out
from sizing.heating.circuits import Circuits
from sizing.heating.cooling import Temperatures, cool, driving_pressure
from sizing.heating.demand import Demand
from sizing.heating.design import Circle, ZoneDesign
from sizing.heating.klinger import GravityLosses, estimates, gravity_losses
from sizing.heating.losses import gradient_law
from sizing.heating.needs import NOMINAL_DENSITY
from sizing.heating.options import HeatingOptions
from sizing.heating.presets import Setter
from sizing.heating.stations import pump_parts
from sizing.hydraulics import Hydraulics, hydraulics, loss_by_part
from sizing.insulation import BASEMENT_AIR, Insulation, part_insulation
from sizing.physics import friction, heat, water
from sizing.pipe_sizes import PipeOptions, SizeTable, size_table, tapped_groups, widen_together
from sizing.section_results import SizedSections
from sizing.simulation.pipe_heat import PipeHeat
from sizing.units import BoolArray, FloatArray, IntArray
from topology.graph import has_extent
from topology.networks import Way
from topology.remarks import Remarks

DEFAULT_MATERIAL = "threaded"
WIDE_MATERIAL = "steel"
"""For a system that needs wider pipes than the book's series has."""
STEAM_TEMPERATURE = 100.0
FALLBACK_VELOCITY = 0.1
"""For the first size of a section whose circuit has no pressure left by the estimate, in m/s."""
SLOWEST = 0.01
"""In m/s. A wider pipe saves no friction worth having, and would drive the flow only by wasting heat."""


class State(NamedTuple):
    sized: SizedSections
    heat: PipeHeat
    temperatures: Temperatures
    section_temperature: FloatArray
    driving: FloatArray
    resistance: FloatArray

    @property
    def holds(self) -> BoolArray:
        return self.resistance <= self.driving


@dataclass(frozen=True)
class _System:
    circuits: Circuits
    demand: Demand
    options: HeatingOptions
    table: SizeTable
    losses: GravityLosses
    insulation: Insulation
    is_steam: bool

    @property
    def mass_flow(self) -> FloatArray:
        return self.demand.section_flow * NOMINAL_DENSITY

    @cached_property
    def widest(self) -> IntArray:
        """By section: the last size in which the water still moves."""
        table = self.table
        is_moving = friction.velocity(self.demand.section_flow[:, None], table.bore) >= SLOWEST
        last = np.minimum(is_moving.sum(axis=1), table.count) - 1
        widest: IntArray = np.maximum(last, table.smallest(table.dn >= self.options.min_dn))
        return widest

    def state(self, choice: IntArray) -> State:
        circuits, demand, sizes = self.circuits, self.demand, self.table.pick(choice)
        sections, at = circuits.sections, circuits.sections.parts.section
        outer, insulation = sizes.outer[at], self.insulation
        # A stated thickness saves the share that it saves by the linear law.
        covered = heat.heat_transfer(outer, np.nan_to_num(insulation.stated_thickness), insulation.conductivity)
        left = np.minimum(covered / heat.heat_transfer(outer, 0.0), 1.0) * (1 - np.nan_to_num(insulation.efficiency))
        transfer = heat.bare_pipe_coefficient(outer) * left
        transfer[circuits.generator_parts] = transfer[circuits.is_emitting] = 0.0
        loss = PipeHeat(transfer, insulation.ambient, heat.KLINGER_EXPONENT)
        temperatures = cool(circuits, loss, self.mass_flow, demand.supply_temperature, demand.inlet - demand.outlet)
        mean = (temperatures.inlet + temperatures.outlet) / 2
        if self.is_steam:
            mean[circuits.generator_parts] = STEAM_TEMPERATURE
        weight = sections.parts.length + 1e-9
        warmth = sections.total(mean * weight) / sections.total(weight)
        losses, flow = self.losses.at(sizes.bore[at]), self.mass_flow / water.density(warmth)
        moving = hydraulics(sections, losses, sizes, flow, warmth, law=gradient_law(self.options))
        sized = SizedSections(sections, losses, sizes, moving)
        return State(sized, loss, temperatures, warmth, driving_pressure(circuits, mean), circuits.along(moving.loss))

    def every_size(self, state: State) -> Hydraulics:
        sized, law = state.sized, gradient_law(self.options)
        return hydraulics(
            sized.sections, sized.losses, self.table, sized.state.flow, state.section_temperature, law=law
        )

    def sections_of(self, consumer: int) -> IntArray:
        circuits = self.circuits
        ends = int(circuits.last_supply[consumer]), int(circuits.first_return[consumer])
        return np.array(circuits.path(ends[0]) + circuits.path(ends[1]))

    def sized(self, estimate: FloatArray) -> State:
        first = np.minimum(self.first_sizes(estimate), self.widest)
        _, state = self.corrected(first, np.ones(len(estimate), dtype=bool))
        if not state.holds.all():
            # No size helps these, so they should not swell the pipes.
            _, state = self.corrected(first, state.holds)
        return state

    def first_sizes(self, estimate: FloatArray) -> IntArray:
        """Give half of the estimate to friction, the worst circuit first. Later ones spend what is left."""
        table, sections = self.table, self.circuits.sections
        is_allowed, length = table.dn >= self.options.min_dn, sections.total(sections.parts.length)
        choice = table.smallest(is_allowed)
        every, is_sized = self.every_size(self.state(choice)), table.kept.copy()
        for consumer in np.argsort(estimate / np.maximum(self.circuits.along(length), 1e-9), kind="stable").tolist():
            own = self.sections_of(consumer)
            done, rest = own[is_sized[own]], own[~is_sized[own]]
            left = estimate[consumer] - every.loss[done, choice[done]].sum()
            if left > 0:
                fits = every.gradient <= left / (2 * max(length[rest].sum(), 1e-9))
            else:
                fits = every.velocity <= FALLBACK_VELOCITY
            choice[rest], is_sized[rest] = table.smallest(fits & is_allowed)[rest], True
        return choice

    def corrected(self, choice: IntArray, wanted: BoolArray) -> tuple[IntArray, State]:
        """In each `wanted` circuit that fails, widen the section that saves most, as long as that helps."""
        table, groups = self.table, tapped_groups(self.circuits.sections)
        rows = np.arange(len(choice))
        while True:
            choice = widen_together(table, choice, groups)
            state = self.state(choice)
            every, wider = self.every_size(state), np.maximum(np.minimum(choice + 1, self.widest), choice)
            saving = every.loss[rows, choice] - every.loss[rows, wider]
            widened = np.zeros(len(choice), dtype=bool)
            for consumer in np.flatnonzero(wanted & (state.resistance > state.driving)).tolist():
                own = self.sections_of(consumer)
                best = own[np.argmax(saving[own])]
                widened[best] |= saving[best] > 0
            if not widened.any():
                return choice, state
            choice = np.where(widened, wider, choice)


def size_gravity(
    model: Model, circuits: Circuits, demand: Demand, catalogue: Catalogue, options: HeatingOptions, remarks: Remarks
) -> tuple[ZoneDesign, FloatArray, tuple[Finding, ...]]:
    """Return the design, each circuit's estimate, and the findings that are not among the `remarks`."""
    sections, parts = circuits.sections, circuits.sections.parts
    valves = find_valves(model, circuits, demand)
    insulation = _surroundings(model, circuits, options, remarks)
    is_steam = model.elements[circuits.generator.element].kind is Kind.STEAM_BOILER
    is_insulated = (insulation.stated_thickness > 0) | (insulation.efficiency > 0)
    estimate = estimates(circuits, is_insulated, demand.supply_temperature, demand.inlet - demand.outlet)

    def made_of(default: str) -> tuple[_System, State]:
        table = size_table(model, sections, catalogue, PipeOptions(options.material, default, options.keep_diameters))
        losses = gravity_losses(model, circuits, catalogue, table.materials, valves)
        system = _System(circuits, demand, options, table, losses, insulation, is_steam)
        return system, system.sized(estimate)

    system, state = made_of(DEFAULT_MATERIAL)
    if not state.holds.all() and not options.keep_diameters:
        system, state = max((system, state), made_of(WIDE_MATERIAL), key=lambda found: found[1].holds.sum())
    spare = state.driving - state.resistance
    _report_failures(circuits, state, remarks)
    _report_cold(circuits, state, options.room_temperature, remarks)
    remarks.add("gravity-rules/pump", parts.element[pump_parts(model, circuits)].tolist())
    pipes = parts.element[parts.way == Way.PIPE].tolist()
    remarks.add("gravity-rules/heights", [index for index in pipes if not has_extent(model.elements[index])])
    part_loss = loss_by_part(sections, state.sized.losses, state.sized.state)
    throttling = share_out(circuits, valves, spare, np.zeros(len(spare)))
    setter = Setter(model, catalogue, circuits, demand, state.sized, remarks, by_gravity=True)
    balanced = setter.balance(valves, part_loss, throttling)
    inlet, outlet = state.temperatures
    heat_loss = (inlet - outlet) * system.mass_flow[parts.section] * water.HEAT_CAPACITY
    heat_loss[circuits.consumer_parts] = heat_loss[circuits.generator_parts] = 0.0
    flow = state.sized.state.flow[circuits.last_supply]
    real = replace(
        demand,
        return_temperature=float(inlet[circuits.generator_parts[0]]),
        flow=flow,
        inlet=inlet[circuits.consumer_parts],
        outlet=outlet[circuits.consumer_parts],
        section_flow=state.sized.state.flow,
        temperature=state.section_temperature,
        states=(demand.states[0]._replace(taken=flow, flow=state.sized.state.flow),),
    )
    design = ZoneDesign(
        by_gravity=True,
        circuits=circuits,
        circuit_loss=circuits.along(state.sized.state.loss),
        demand=real,
        sized=state.sized,
        heat=state.heat,
        thickness=insulation.stated_thickness,
        heat_loss=heat_loss,
        outlet_temperature=outlet,
        weight=state.driving,
        available=state.driving,
        balance=balanced,
        throttling=balanced.throttling,
        mixer_throttling=np.zeros_like(balanced.throttling),
        circles=[Circle(np.arange(len(spare)), (), int(circuits.generator_parts[0]))],
    )
    return design, estimate, (*system.table.findings, *system.losses.stated.findings)


def _report_failures(circuits: Circuits, state: State, remarks: Remarks) -> None:
    order = np.argsort(state.driving - state.resistance, kind="stable")
    failing = order[(state.resistance > state.driving)[order]]
    is_driven = state.driving[failing] > 0
    for key, own in (("low-driving-pressure", failing[is_driven]), ("low-driving-pressure/none", failing[~is_driven])):
        if len(own):
            driving = abs(state.driving[own[0]]) if key == "low-driving-pressure" else -state.driving[own].min()
            radiators = (circuits.consumers[number].element for number in own.tolist())
            remarks.add(
                key, radiators, driving=round(float(driving)), resistance=round(float(state.resistance[own[0]]))
            )


def _report_cold(circuits: Circuits, state: State, room: float, remarks: Remarks) -> None:
    """A slow flow may arrive too cold to cool by the spread, and its driving pressure is then not real."""
    inlet, outlet = (own[circuits.consumer_parts] for own in state.temperatures)
    cold = [number for number in np.argsort(outlet, kind="stable").tolist() if outlet[number] <= room]
    if cold:
        radiators = (circuits.consumers[number].element for number in cold)
        remarks.add("low-heat-output/too_cold", radiators, inlet=round(float(inlet[cold[0]])))


def _surroundings(model: Model, circuits: Circuits, options: HeatingOptions, remarks: Remarks) -> Insulation:
    parts = circuits.sections.parts
    insulation = part_insulation(model, circuits.sections, BASEMENT_AIR, options.room_temperature)
    is_pipe = parts.way == Way.PIPE
    remarks.add("assumed-insulation/gravity", parts.element[is_pipe & insulation.thickness_is_assumed].tolist())
    unknown_air = parts.element[is_pipe & insulation.ambient_is_assumed].tolist()
    remarks.add("assumed-ambient/gravity", unknown_air, basement=BASEMENT_AIR, room=options.room_temperature)
    return insulation
