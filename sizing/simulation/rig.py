"""One circulation in the solver, to be run with any setting of its valves and pumps."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ifc_adapter.terms import Role
from sizing.part_losses import PartLosses
from sizing.physics import friction, kv
from sizing.simulation.bridge import Bridge, lay_out
from sizing.simulation.installation import Installation
from sizing.simulation.junctions import join
from sizing.simulation.mixer import mixer_resistances, settle_mixer
from sizing.simulation.pieces import cut
from sizing.simulation.pipe_heat import PipeHeat
from sizing.solver import (
    CheckValve,
    Exchange,
    FixedLoad,
    Heater,
    Network,
    NetworkError,
    NotConverged,
    Pipe,
    Pump,
    Resistance,
    Solution,
    ThermostaticValve,
    solve,
)
from sizing.units import FloatArray
from topology.networks import NONE

TRACE = 1e-9
"""The share of its length that a part without friction keeps, since the solver loses heat by the metre."""
LEAST_GAP = 1e-4


@dataclass(frozen=True, slots=True)
class Setup:
    """All that can differ between two runs. Keys are parts; a valve that is not named stands open."""

    kv_m3_h: Mapping[int, float]
    """A valve's whole loss; on a pipe that stands for a missing valve, a loss on top of its own."""
    thermostats: Mapping[int, ThermostaticValve]
    pumps: Mapping[int, Pump]
    """The one at NONE stands for a missing pump."""
    transfer: FloatArray
    temperature: float
    buoyancy: bool


@dataclass(frozen=True, slots=True)
class Operation:
    """A steady state."""

    setup: Setup
    bridge: Bridge
    solution: Solution
    heaters: list[int]
    """The solver's elements, as the next."""
    bypass: int | None
    flow: FloatArray
    """By part, as the next two; NaN where it is unknown."""
    speed: FloatArray
    loss: FloatArray
    lowest: FloatArray
    """By section: the lowest temperature, or the heater's where there is none."""

    def flow_at(self, part: int) -> float:
        """Return a part's flow, or at NONE all that circulates."""
        units = [*self.heaters, *([] if self.bypass is None else [self.bypass])]
        return float(self.solution.flow[units].sum() if part == NONE else self.flow[part])


class Failure(NamedTuple):
    element: int
    """The place in the model."""
    cause: NotConverged | NetworkError


class Rig:
    def __init__(self, built: Installation) -> None:
        self.built, self._pieces, self._junctions = built, cut(built.system), join(built)
        self._sections = replace(self._pieces.sections, start_node=self._junctions.start, end_node=self._junctions.end)
        self._chosen = np.flatnonzero((np.diff(self._sections.offsets) > 0) & ~built.is_unknown)
        section = built.layout.sections.parts.section
        self._position = 0.0
        # In a ring the members' direction is arbitrary, so a check valve counts only where the design passes forwards.
        self._check_valves = np.flatnonzero(built.layout.has_role(Role.CHECK_VALVE) & (built.design_flow[section] > 0))

    def run(self, setup: Setup) -> Operation | Failure:
        """Return the steady state. A mixer moves until it gives its temperature, or reaches its stop."""
        if self._junctions.bypass is None:
            return self._run(setup, 0.0)
        outlet = self._junctions.bypass[1]

        def too_warm(position: float) -> tuple[float, Operation | Failure]:
            found = self._run(setup, position)
            if isinstance(found, Failure):
                return 0.0, found
            return float(found.solution.temperature[found.bridge.node[outlet]]) - setup.temperature, found

        self._position, found = settle_mixer(too_warm, self._position)
        return found

    def _run(self, setup: Setup, position: float) -> Operation | Failure:
        bridge = self._lay_out(setup)
        heaters, bypass = self._close(bridge, setup, position)
        self._fit(bridge, setup)
        network = self._with_annuli(bridge)
        guess = bridge.by_element(self.built.design_flow[self._sections.parts.section])
        try:
            outcome = solve(network, buoyancy=setup.buoyancy, initial_flow=guess)
            if isinstance(outcome, NotConverged):
                outcome = solve(network, buoyancy=setup.buoyancy)
        except NetworkError as error:
            return Failure(self._place(bridge, error.element), error)
        if isinstance(outcome, NotConverged):
            return Failure(self._place(bridge, outcome.element), outcome)
        return self._read(setup, bridge, outcome, heaters, bypass)

    def _lay_out(self, setup: Setup) -> Bridge:
        built, part, fraction = self.built, self._pieces.part, self._pieces.fraction
        keeps_loss = np.ones(len(built.transfer))
        keeps_loss[[*setup.kv_m3_h, *setup.thermostats]] = 0.0
        keeps_loss[~built.system.is_valve] = 1.0
        given = built.losses
        terms = (given.zeta, given.resistance + self._junctions.resistance, given.fixed, given.friction_length)
        zeta, resistance, fixed, rubbing = ((term * keeps_loss)[part] * fraction for term in terms)
        length = self._sections.parts.length
        rubbing = np.maximum(rubbing, TRACE * length)
        transfer = np.divide(setup.transfer[part] * length, rubbing, out=np.zeros(len(part)), where=rubbing > 0)
        heat = PipeHeat(transfer, built.system.insulation.ambient[part])
        losses = PartLosses(zeta, resistance, fixed, rubbing, ())
        return lay_out(self._sections, built.sizes, losses, heat, chosen=self._chosen)

    def _close(self, bridge: Bridge, setup: Setup, position: float) -> tuple[list[int], int | None]:
        """Add the ways that are no parts, and return the elements of the heaters and of the mixer's bypass."""
        built, junctions, builder, node = self.built, self._junctions, bridge.builder, bridge.node
        lost = built.heat_loss(setup.temperature, setup.transfer)
        for throat in junctions.throats:
            element = builder.add(node[throat.start], node[throat.end], Resistance(throat.resistance))
            if throat.left_out:
                builder.fit(element, FixedLoad(float(lost[list(throat.left_out)].sum())))
        layout, stored = built.layout, built.system.temperatures.by_heater
        if setup.temperature != built.system.options.temperature:  # for disinfection
            stored = tuple(setup.temperature if layout.mixer is None else max(setup.temperature, t) for t in stored)
        heaters = [
            builder.add(node[inlet], node[outlet], Heater(own), Resistance(built.heater_resistance))
            for (inlet, outlet), own in zip(junctions.heaters, stored, strict=True)
        ]
        units, bypass = list(heaters), None
        if junctions.bypass:
            hot_side, cold_side = mixer_resistances(position, built.duty)
            bypass = builder.add(
                node[junctions.bypass[0]], node[junctions.bypass[1]], Resistance(cold_side), CheckValve()
            )
            parts = layout.sections.parts
            bridge.fit(
                self._pieces.first[(parts.element == layout.mixer) & layout.is_hot[parts.section]], Resistance(hot_side)
            )
            units.append(bypass)
        if NONE in setup.pumps:
            # A pump that is missing drives all circuits: in the return that they share, or else at each unit.
            shared = np.flatnonzero(layout.is_return & layout.is_common & ~layout.in_cycle & (len(units) > 1))
            at = [bridge.element[self._sections.offsets[shared[-1]]]] if len(shared) else units
            builder.fit(np.array(at), setup.pumps[NONE])
        return heaters, bypass

    def _fit(self, bridge: Bridge, setup: Setup) -> None:
        first = self._pieces.first
        if setup.kv_m3_h:
            values = np.array(list(setup.kv_m3_h.values()))
            bridge.fit(first[list(setup.kv_m3_h)], Resistance(kv.resistance(values)))
        if len(self._check_valves):
            bridge.fit(first[self._check_valves], CheckValve())
        alike: dict[ThermostaticValve | Pump, list[int]] = defaultdict(list)
        curves: list[tuple[int, ThermostaticValve | Pump]] = [*setup.thermostats.items(), *setup.pumps.items()]
        for part, fitted in curves:
            if part != NONE:
                alike[fitted].append(part)
        for fitted, parts in alike.items():
            bridge.fit(first[parts], fitted)
        element = bridge.element.tolist()
        bridge.builder.impose(*(Exchange(element[a], element[b], value) for a, b, value in self._pieces.exchanges))

    def _with_annuli(self, bridge: Bridge) -> Network:
        """Return the network with each riser that holds an inliner narrowed to the gap round it."""
        network = bridge.builder.build()
        core = self.built.system.core[self._sections.parts.section]
        if not core.any():
            return network
        parts = list(network.parts)
        for index, (elements, part) in enumerate(parts):
            if isinstance(part, Pipe):
                inner = bridge.by_element(core)[elements]
                gap = np.maximum(part.bore - inner, LEAST_GAP)
                parts[index] = elements, replace(part, bore=gap, area=friction.area(gap + inner) - friction.area(inner))
        return replace(network, parts=tuple(parts))

    def _place(self, bridge: Bridge, element: int | None) -> int:
        if element is None or element not in bridge.element:
            return self.built.layout.heater
        return int(self._sections.parts.element[bridge.part_of(element)])

    def _read(
        self, setup: Setup, bridge: Bridge, solution: Solution, heaters: list[int], bypass: int | None
    ) -> Operation:
        first = self._pieces.first
        lowest = np.full(len(self._sections), np.nan)
        coldest = np.minimum(solution.inlet_temperature, solution.outlet_temperature)
        np.fmin.at(lowest, self._sections.parts.section, bridge.by_part(coldest))
        lowest = np.nan_to_num(lowest, nan=max(setup.temperature, *self.built.system.temperatures.by_heater))
        layout = self.built.layout
        if layout.detours and bypass is not None and self.built.system.temperatures.stored <= setup.temperature:
            # The mixer has shut its bypass, as it does for disinfection.
            mixer = [unit.element for unit in layout.detours.units].index(layout.mixer or 0)
            lowest[(layout.detours.unit_ways[mixer] > 0) & (layout.circuit_count == 0)] = setup.temperature
        return Operation(
            setup=setup,
            bridge=bridge,
            solution=solution,
            heaters=heaters,
            bypass=bypass,
            flow=bridge.by_part(solution.flow)[first],
            speed=np.abs(bridge.by_part(solution.velocity)[first]),
            loss=np.add.reduceat(bridge.by_part(solution.pressure_loss), first),
            lowest=lowest,
        )
