"""What a thermostatic valve loses: its curve's kv at the temperature that the design gives the water there."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ifc_adapter.inputs import Inputs
from sizing.catalogue import Catalogue, ThermostaticValve
from sizing.circulation.system import System, states_loss
from sizing.part_losses import PartLosses
from sizing.physics import kv
from sizing.units import HPA, FloatArray

GENERIC = "generic_thermostatic"
MARGIN = 0.5
"""Ours, in K: by so much at least a set point that we choose lies above the water."""
MOST_LOSS = 100 * HPA
"""Ours: what a valve may lose at the least, at a set point that we choose."""


class Thermostat(NamedTuple):
    curve: ThermostaticValve
    water: float
    set_temperature: float

    @property
    def kv_m3_h(self) -> float:
        return float(np.interp(self.water - self.set_temperature, self.curve.above_set_k, self.curve.kv_m3_h))

    @property
    def least_set_temperature(self) -> float:
        return float(math.ceil(round(self.water + MARGIN, 2)))


def curve_of(given: Inputs, catalogue: Catalogue) -> ThermostaticValve:
    """Return a valve's curve. `Kvs` caps that of its product, and scales the generic one."""
    key = given.product if given.product in catalogue.thermostatic_valves else GENERIC
    curve = catalogue.thermostatic_valves[key or GENERIC]
    if not given.kvs:
        return curve
    values = np.array(curve.kv_m3_h)
    values = values * given.kvs / values.max() if key == GENERIC else np.minimum(values, given.kvs)
    return curve.model_copy(update={"kv_m3_h": tuple(values.tolist())})


def thermostats_at(system: System, water: FloatArray, flow: FloatArray) -> dict[int, Thermostat]:
    """Return by part the valves whose loss their curve tells. The water's temperature and flow are by part."""
    found, catalogue = {}, system.catalogue
    for part in np.flatnonzero(system.is_thermostatic).tolist():
        given = system.model.elements[system.layout.sections.parts.element[part]].inputs
        is_described = given.set_temperature is not None or given.product in catalogue.thermostatic_valves
        is_static = given.fixed_pressure_loss is not None or given.product in catalogue.valves
        if is_static or (states_loss(given) and not is_described):
            continue
        curve = curve_of(given, catalogue)
        valve = Thermostat(curve, float(water[part]), given.set_temperature or curve.set_temperature)
        is_open = given.set_temperature and given.set_temperature >= valve.water + MARGIN
        found[part] = valve if is_open else _set_to_pass(valve, abs(float(flow[part])))
    return found


def _set_to_pass(valve: Thermostat, flow: float) -> Thermostat:
    """Raise the set point by whole degrees until the valve is open, and far enough not to decide the pump."""
    valve = valve._replace(set_temperature=max(valve.set_temperature, valve.least_set_temperature))
    wide_open = valve.water - valve.curve.above_set_k[0]
    while kv.valve_loss(flow, valve.kv_m3_h) > MOST_LOSS and valve.set_temperature < wide_open:
        valve = valve._replace(set_temperature=valve.set_temperature + 1)
    return valve


def with_thermostats(losses: PartLosses, thermostats: Mapping[int, Thermostat]) -> PartLosses:
    zeta, resistance, length = losses.zeta.copy(), losses.resistance.copy(), losses.friction_length.copy()
    for part, valve in thermostats.items():
        zeta[part], resistance[part], length[part] = 0.0, kv.resistance(valve.kv_m3_h), 0.0
    return replace(losses, zeta=zeta, resistance=resistance, friction_length=length)
