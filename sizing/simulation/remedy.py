"""Searches for settings that keep all water warm. What it returns has been simulated and holds."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sizing.catalogue import Valve
from sizing.physics import friction, kv, water
from sizing.results import ValveSetting
from sizing.simulation.controls import Controls, element_at, pressure_of
from sizing.simulation.rig import Failure, Operation, Rig, Setup
from sizing.simulation.risers import Risers
from sizing.solver import Pump
from sizing.units import HPA, BoolArray, FloatArray
from sizing.valves import kv_at, preset_for
from topology.networks import NONE

MOST_ROUNDS = 30
AIM = 0.985
"""The share of the allowed cooling that the search steers for, so that it arrives on the safe side."""
LEAST_FACTOR, MOST_FACTOR = 0.85, 1.5
"""By how much a riser's flow may change in one round."""
LOSS_EXPONENT = 1.8
LEAST_KV = 0.01
LEAST_OPEN_DROP = 0.1 * HPA
MOST_PRESSURE = 10000 * HPA
FASTEST = 2.0
"""At this many times the limit on velocity, the search gives up."""


class Need(NamedTuple):
    """By circuit: its cooling as a share of that allowed."""

    own: FloatArray
    whole: FloatArray
    """With the pipes that it shares."""


class Search:
    """Each riser is steered by its own static valve. Shared and thermostatic valves stay as designed."""

    def __init__(self, rig: Rig, controls: Controls, risers: Risers, found: Operation) -> None:
        self._rig, self._controls, self._risers, self._found = rig, controls, risers, found
        built, layout = rig.built, rig.built.layout
        owner = layout.owner[layout.sections.parts.section]
        static = [part for part in np.flatnonzero(built.system.is_valve).tolist() if part not in controls.thermostats]
        lacking = [part for part in risers.parts if not built.system.is_valve[part] and len(risers.parts) > 1]
        self._valve = {int(owner[part]): part for part in (*static, *lacking) if owner[part] != NONE}
        self.open_kv_m3_h = {part: self._open_kv(part) for part in self._valve.values()}
        designed = self.open_kv_m3_h | controls.rounded | controls.missing
        values = {part: self._settable(part, value) for part, value in designed.items()}
        self._start = replace(controls.setup, kv_m3_h=values, thermostats=controls.thermostats)

    def with_the_pump(self) -> Operation | None:
        """Return a state that holds with the pump as it is."""
        setup = self._start
        for _ in range(MOST_ROUNDS):
            trial = self._rig.run(setup)
            if isinstance(trial, Failure) or self._is_warm(trial):
                return self._accepted(trial)
            need = self._need(trial)
            if (self._is_open(setup) & (need.own > 1)).any():
                factor = need.own / AIM  # all others give up what they can spare
            else:
                factor = np.where(need.whole > 1, np.maximum(need.own / AIM, self._for_the_return(trial, need)), 1.0)
            before, setup = setup, self._reset(trial, factor)
            if setup.kv_m3_h == before.kv_m3_h:
                break
        return None

    def with_more_pressure(self) -> Operation | None:
        """Return a state that holds with one pump in the common return, at a constant pressure of whole hPa."""
        built, part, setup = self._rig.built, self._controls.pump_part, self._start
        flat = float(built.layout.by_circuit(built.layout.sections.total(built.losses.fixed)).min())
        pressure = max(built.duty.pressure, pressure_of(setup.pumps[part], self._found.flow_at(part)))
        for _ in range(MOST_ROUNDS):
            pressure = math.ceil(pressure / HPA) * HPA
            trial = self._rig.run(replace(setup, pumps={NONE: Pump.constant_pressure(pressure)}))
            if isinstance(trial, Failure) or self._is_warm(trial):
                return self._accepted(trial)
            if pressure > MOST_PRESSURE or self._is_too_fast(trial):
                break
            factor = np.minimum(self._need(trial).whole / AIM, MOST_FACTOR)
            by_pump = float(factor[self._is_open(setup)].max(initial=1.0))
            pressure += max(pressure - flat, HPA) * (by_pump**LOSS_EXPONENT - 1)
            setup = self._reset(trial, factor / by_pump)
        return None

    def settings(self, holding: Operation) -> dict[int, ValveSetting]:
        """Return the setting of each static valve in a state, by part."""
        built, settings = self._rig.built, {}
        for part, value in sorted(holding.setup.kv_m3_h.items()):
            if math.isinf(value):
                continue
            element, flow = element_at(built, part), holding.flow_at(part)
            is_missing = not built.system.is_valve[part]
            setting = ValveSetting(element, flow, kv.valve_loss(flow, value), value, is_missing=is_missing)
            if product := self._controls.products.get(part):
                preset = round(float(np.interp(value, product.kv_m3_h, product.presets)), 6)
                label = product.open_label if product.open_label and preset == product.presets[-1] else f"{preset:g}"
                named = built.system.model.elements[element].inputs.product
                setting = setting._replace(product=named, preset=preset, preset_label=label)
            settings[part] = setting
        return settings

    def _is_warm(self, trial: Operation) -> bool:
        return bool(trial.lowest.min() >= self._controls.aim.needed)

    def _is_too_fast(self, trial: Operation) -> bool:
        built = self._rig.built
        return bool((trial.speed[built.layout.is_pipe] > FASTEST * built.system.options.max_velocity).any())

    def _accepted(self, trial: Operation | Failure) -> Operation | None:
        return None if isinstance(trial, Failure) or self._is_too_fast(trial) else trial

    def _need(self, trial: Operation) -> Need:
        layout, (outlet, needed) = self._rig.built.layout, self._controls.aim
        used = (outlet - trial.lowest) / (outlet - needed)
        for ring in layout.rings:
            used[ring.section] = used[list(ring.members)].max()
        own = np.maximum(-self._risers.lowest(-used), layout.hot.largest_along(used)[layout.last_hot])
        off_the_trees = used[~layout.is_hot & ~layout.is_return].max(initial=0)
        back = np.maximum(layout.back.largest_along(used)[layout.first_return], off_the_trees)
        return Need(own, np.maximum(own, back))

    def _for_the_return(self, trial: Operation, need: Need) -> FloatArray:
        """A cold common return is best warmed through the risers with pressure to spare, which lie near the pump."""
        spare = np.zeros(len(need.own))
        for circuit, part in self._valve.items():
            if trial.setup.kv_m3_h[part] < self.open_kv_m3_h[part]:
                spare[circuit] = kv.valve_loss(trial.flow_at(part), trial.setup.kv_m3_h[part])
        weight = (spare / max(spare[need.whole > 1].max(initial=0), LEAST_OPEN_DROP)) ** 2
        factor: FloatArray = 1 + 3 * weight * (need.whole / AIM - 1)
        return factor

    def _is_open(self, setup: Setup) -> BoolArray:
        """Mark the circuits that no valve can give more."""
        is_open = np.ones(len(self._risers.names), dtype=bool)
        for circuit, part in self._valve.items():
            is_open[circuit] = setup.kv_m3_h[part] >= self.open_kv_m3_h[part]
        return is_open

    def _reset(self, trial: Operation, factor: FloatArray) -> Setup:
        """Return the settings that change each riser's flow by `factor`, if the pressure across it stays."""
        layout, values = self._rig.built.layout, dict(trial.setup.kv_m3_h)
        across = layout.own(layout.sections.total(np.fmax(trial.loss, 0.0)))
        for circuit, part in self._valve.items():
            flow, times = trial.flow_at(part), min(max(float(factor[circuit]), LEAST_FACTOR), MOST_FACTOR)
            if times == 1:
                continue
            in_pipes = max(across[circuit] - kv.valve_loss(flow, values[part]), 0.0)
            left = across[circuit] - in_pipes * times**LOSS_EXPONENT
            wanted = kv.required_kv_m3_h(flow * times, left) if left > 0 and flow > 0 else math.inf
            values[part] = self._settable(part, min(max(wanted, LEAST_KV), self.open_kv_m3_h[part]))
        return replace(trial.setup, kv_m3_h=values)

    def _settable(self, part: int, value: float) -> float:
        """Return the next kv that can be set: a product's next preset, else a kv of three digits."""
        if product := self._controls.products.get(part):
            return _next_kv(product, value)
        return self.open_kv_m3_h[part] if value >= self.open_kv_m3_h.get(part, math.inf) else float(f"{value:.3g}")

    def _open_kv(self, part: int) -> float:
        """A missing valve that need not throttle stays missing, at an infinite kv."""
        built, section = self._rig.built, self._rig.built.layout.sections.parts.section[part]
        if product := self._controls.products.get(part):
            return product.kv_m3_h[-1]
        if not built.system.is_valve[part]:
            return math.inf
        flow, losses = float(built.design_flow[section]), built.losses
        dynamic = water.density(self._controls.aim.outlet) / 2 / friction.area(built.sizes.bore[section]) ** 2
        drop = float((losses.resistance[part] + losses.zeta[part] * dynamic) * flow**2 + losses.fixed[part])
        return float(f"{kv.required_kv_m3_h(flow, drop or LEAST_OPEN_DROP):.3g}")


def _next_kv(product: Valve, value: float) -> float:
    preset = preset_for(product, value)
    if kv_at(product, preset) < value * (1 - 1e-9):
        preset = min(round(preset + product.step, 6), product.presets[-1])
    return kv_at(product, preset)
