"""The temperatures of a circulation's heater and mixer, and how its return divides between them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Model
from sizing.circulation.layout import Layout
from sizing.circulation.options import CirculationOptions
from sizing.units import FloatArray
from topology.remarks import Remarks

STORED_ABOVE_MIXED = 10.0
"""Assumed, in K."""


class Temperatures(NamedTuple):
    options: CirculationOptions
    """Its `temperature` is that at which the water sets out: the mixer's, where there is one."""
    stored: float
    is_assumed: bool = False
    """Nothing says what the heater ahead of a mixer holds."""


def temperatures_of(model: Model, layout: Layout, options: CirculationOptions) -> Temperatures:
    heater = model.elements[layout.heater]
    stored, of_model = heater.inputs.set_temperature, heater.modelled.values.hot_water_temperature
    if stored is None and of_model and not options.temperature_is_given:
        stored = of_model.value
    if layout.mixer is None:
        return Temperatures(replace(options, temperature=stored or options.temperature), stored or options.temperature)
    mixed = model.elements[layout.mixer].inputs.set_temperature or options.temperature
    if stored is None and options.temperature_is_given and options.temperature > mixed:
        stored = options.temperature
    if stored is None:
        return Temperatures(replace(options, temperature=mixed), mixed + STORED_ABOVE_MIXED, is_assumed=True)
    return Temperatures(replace(options, temperature=min(mixed, stored)), stored)


def cylinder_share(above_mixed: float, return_drop: float, link_drop: float) -> float:
    """Return the share of a return that must pass the heater so that the mixer gives its temperature.

    That is (mixed − return) / (stored − return). `link_drop` is the cooling that the pipes from heater to mixer would
    give the whole flow.

    >>> round(86 * cylinder_share(70 - 60, 60 - 57.5, 0.0))
    17
    """
    return min((return_drop + link_drop) / (above_mixed + return_drop), 1.0) if above_mixed > 0 else 1.0


def unit_shares(layout: Layout, through_heaters: float) -> FloatArray:
    """Return each unit's share of the pump's flow. Heaters in parallel start from equal ones."""
    is_mixer = np.array([unit.element == layout.mixer for unit in layout.detours.units] if layout.detours else [False])
    through_heaters = through_heaters if is_mixer.any() else 1.0
    return np.where(is_mixer, 1 - through_heaters, through_heaters / (~is_mixer).sum())


def remark_on_plant(model: Model, layout: Layout, temperatures: Temperatures, remarks: Remarks) -> None:
    if layout.mixer is None:
        return
    stored, mixed = temperatures.stored, temperatures.options.temperature
    if temperatures.is_assumed:
        others = (stored - 5, stored + 10)
        remarks.add("assumed-temperature/stored", layout.heaters, taken=stored, others=others)
    if model.elements[layout.mixer].inputs.set_temperature is None:
        remarks.add("assumed-temperature/mixed", [layout.mixer], taken=mixed, others=(mixed + 5,))
    if stored > mixed and not (layout.detours and layout.mixer in (unit.element for unit in layout.detours.units)):
        remarks.add("mixer-without-bypass", [layout.mixer], stored=stored, mixed=mixed)
