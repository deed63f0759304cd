"""The flows, sizes, temperatures and losses that follow from one Δϑ."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count

import numpy as np

from sizing.circulation.cooling import drops
from sizing.circulation.detours import Detours, divide_in_meshes
from sizing.circulation.flows import TRACE, Split, split_flow
from sizing.circulation.heat_losses import heat_losses
from sizing.circulation.inliners import exchanged_heat
from sizing.circulation.layout import Layout
from sizing.circulation.options import CirculationOptions
from sizing.circulation.plant import cylinder_share, unit_shares
from sizing.circulation.returns import choose_returns
from sizing.circulation.rings import divide_in_rings, throat_resistance
from sizing.circulation.system import System, open_losses
from sizing.circulation.thermostats import Thermostat, thermostats_at, with_thermostats
from sizing.hydraulics import Conduits
from sizing.physics import water
from sizing.pipe_sizes import Sizes
from sizing.section_results import SizedSections
from sizing.units import LITRE, WATT_HOUR, BoolArray, FloatArray

W553_HEAT_CAPACITY = 1.2 * WATT_HOUR / LITRE  # ρ·c, in J/(m³·K)
MIXER_ROUNDS = 8
SAME_SHARE = 1e-4
FREE_ROUNDS = 4
"""After so many rounds of sizes and flows, a return may only grow, which ends a swing between two sizes."""


@dataclass(frozen=True, slots=True)
class State:
    """Arrays are by section unless they say otherwise. A drop is the cooling since the heater, in K."""

    hot_drop: float
    split: Split
    pump_flow: float
    unit_shares: FloatArray
    """Of the pump's flow, by heater and mixer."""
    flow: FloatArray
    sized: SizedSections
    entry_loss: FloatArray
    heat_loss: FloatArray
    """By part, as the next."""
    cooling: FloatArray
    inlet_drop: FloatArray
    outlet_drop: FloatArray
    is_unknown: BoolArray
    """The members of a splitter's ring whose flow cannot be told without the throat's kv."""
    is_standing: BoolArray
    thermostats: Mapping[int, Thermostat]
    """By part."""

    @property
    def largest_drop(self) -> float:
        """Of all the water that moves."""
        return float(self.outlet_drop[self.flow != 0].max())


def volumetric_heat_capacity(options: CirculationOptions, hot_drop: float) -> float:
    """Return the method's ρ·c in J/(m³·K)."""
    if options.method == "din1988-300":
        return water.density(mean_temperature(options, hot_drop)) * water.HEAT_CAPACITY
    return W553_HEAT_CAPACITY


def mean_temperature(options: CirculationOptions, hot_drop: float) -> float:
    return options.temperature - hot_drop / 2


def calculate(system: System, hot_drop: float) -> State:
    """Behind a mixer the return's split follows from its temperature, and that a little from the split."""
    layout, above_mixed = system.layout, system.above_mixed
    share = cylinder_share(above_mixed, 2 * hot_drop, 0.0)
    state = _calculate(system, hot_drop, share)
    units = layout.detours.units if layout.detours else ()
    bypass = [section for unit in units if unit.element == layout.mixer for section in unit.arrives]
    for _ in range(MIXER_ROUNDS if bypass and above_mixed > 0 else 0):
        lost = float(layout.sections.total(state.heat_loss)[layout.is_stored].sum())
        link_drop = lost / (volumetric_heat_capacity(system.options, hot_drop) * state.pump_flow)
        return_drop = float(np.average(state.outlet_drop[bypass], weights=np.abs(state.flow[bypass]) + TRACE))
        before, share = share, cylinder_share(above_mixed, return_drop, link_drop)
        if abs(share - before) < SAME_SHARE:
            break
        state = _calculate(system, hot_drop, share)
    return state


def _calculate(system: System, hot_drop: float, through_heaters: float) -> State:
    layout, options, sections = system.layout, system.options, system.layout.sections
    capacity, temperature = volumetric_heat_capacity(options, hot_drop), mean_temperature(options, hot_drop)
    shares = unit_shares(layout, through_heaters)
    sizes, heat_loss, split, flow = _flows_and_sizes(system, capacity * hot_drop, shares, temperature)
    if layout.detours:
        shares = np.array([flow[list(unit.arrives)].sum() for unit in layout.detours.units])
        shares /= shares.sum()
    losses = open_losses(system, sizes)
    conduits = Conduits.of(sections, losses, sizes, temperature, system.core)
    flow, entry_loss = divide_in_rings(system.model, layout, flow, conduits.loss_at)
    rate = capacity * np.abs(flow)
    given_off = heat_loss + exchanged_heat(layout, system.core, system.inner_length, heat_loss, rate)
    by_part = rate[sections.parts.section]
    cooling = np.divide(given_off, by_part, out=np.zeros(len(by_part)), where=by_part > 0)
    lost = sections.total(heat_loss) / capacity
    above = [own - options.temperature for own in system.temperatures.by_heater]
    inlet, outlet = drops(layout, flow, sections.total(cooling), lost, above)
    thermostats = {}
    if system.is_thermostatic.any():
        cooled = np.concatenate(([0.0], np.cumsum(cooling)))
        since_inlet = cooled[:-1] - cooled[sections.offsets[sections.parts.section]]
        at = sections.parts.section
        thermostats = thermostats_at(system, options.temperature - inlet[at] - since_inlet, flow[at])
        losses = with_thermostats(losses, thermostats)
    is_unknown = np.zeros(len(flow), dtype=bool)
    for ring in layout.rings:
        if ring.splitter is not None and not throat_resistance(system.model, ring):
            is_unknown[list(ring.members)] = not flow[list(ring.members)].any()
    open_state = Conduits.of(sections, losses, sizes, temperature, system.core) if thermostats else conduits
    return State(
        hot_drop=hot_drop,
        split=split,
        pump_flow=split.heat / (capacity * hot_drop),
        unit_shares=shares,
        flow=flow,
        sized=SizedSections(sections, losses, sizes, open_state.at(flow)),
        entry_loss=entry_loss,
        heat_loss=heat_loss,
        cooling=cooling,
        inlet_drop=inlet,
        outlet_drop=outlet,
        is_unknown=is_unknown,
        is_standing=(flow == 0) & ~is_unknown & (layout.is_hot | layout.is_return),
        thermostats=thermostats,
    )


def _flows_and_sizes(
    system: System, heat_per_volume: float, shares: FloatArray, temperature: float
) -> tuple[Sizes, FloatArray, Split, FloatArray]:
    """The flows depend on the returns' heat losses, and so on the sizes that they decide."""
    layout = system.layout
    choice = choose_returns(system, np.zeros(len(layout.sections)))
    rounds = count(1)
    while True:
        sizes = system.table.pick(choice)
        heat_loss = heat_losses(system, sizes)
        split = split_flow(layout, system.ways, _carried(layout, heat_loss), system.options.mixing)
        pump_flow = split.heat / heat_per_volume
        flow = layout.through(split.share) * pump_flow
        if layout.detours:
            conduits = Conduits.of(layout.sections, open_losses(system, sizes), sizes, temperature, system.core)
            flow = flow + pump_flow * shares @ layout.detours.unit_ways
            flow = divide_in_meshes(_free_cycles(system, layout.detours), flow, conduits.loss_at)
        chosen = choose_returns(system, flow)
        if next(rounds) > FREE_ROUNDS:
            chosen = np.maximum(chosen, choice)
        if np.array_equal(chosen, choice):
            return sizes, heat_loss, split, flow
        choice = chosen


def _free_cycles(system: System, detours: Detours) -> FloatArray:
    """Return the meshes, and the ways through further heaters unless a valve shares the water out between them."""
    ways = detours.unit_ways[1 : len(system.layout.heaters)]
    is_set = (system.layout.sections.total(system.is_valve.astype(float)) > 0) & ways.any(axis=0)
    return detours.meshes if is_set.any() else np.concatenate((detours.meshes, ways))


def _carried(layout: Layout, heat_loss: FloatArray) -> FloatArray:
    """Return the losses by section, with those of further heaters' hot pipes on the first heater's."""
    lost = layout.sections.total(heat_loss)
    if layout.detours:
        lost[layout.is_hot.argmax()] += lost[layout.carries_hot & ~layout.is_hot].sum()
    return lost
