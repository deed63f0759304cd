"""What a thermostatic valve loses: its curve's kv at the temperature that the design gives the water there."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sizing.catalogue import ThermostaticValve
from sizing.circulation.system import System
from sizing.part_losses import PartLosses
from sizing.physics import kv
from sizing.units import FloatArray

GENERIC = "generic_thermostatic"
MARGIN = 0.5
"""Ours, in K: by so much at least a set point that we choose lies above the water."""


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


def thermostats_at(system: System, water: FloatArray) -> dict[int, Thermostat]:
    """Return by part the valves whose loss only their curve tells. `water` is the temperature by part."""
    found, catalogue = {}, system.catalogue
    for part in np.flatnonzero(system.is_thermostatic).tolist():
        given = system.model.elements[system.layout.sections.parts.element[part]].inputs
        curve = catalogue.thermostatic_valves.get(given.product or "")
        is_stated = given.kvs or given.fixed_pressure_loss is not None or given.product in catalogue.valves
        if is_stated or (curve is None and (given.zeta is not None or given.rated_pressure_loss is not None)):
            continue
        curve = curve or catalogue.thermostatic_valves[GENERIC]
        valve = Thermostat(curve, float(water[part]), curve.set_temperature)
        chosen = max(curve.set_temperature, valve.least_set_temperature)
        found[part] = valve._replace(set_temperature=given.set_temperature or chosen)
    return found


def with_thermostats(losses: PartLosses, thermostats: Mapping[int, Thermostat]) -> PartLosses:
    zeta, resistance, length = losses.zeta.copy(), losses.resistance.copy(), losses.friction_length.copy()
    for part, valve in thermostats.items():
        zeta[part], resistance[part], length[part] = 0.0, kv.resistance(valve.kv_m3_h), 0.0
    return replace(losses, zeta=zeta, resistance=resistance, friction_length=length)
