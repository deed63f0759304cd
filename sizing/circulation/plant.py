"""The temperatures of a circulation's heater and mixer, and how its return divides between them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Element, Model
from sizing.circulation.layout import Layout
from sizing.circulation.options import CirculationOptions
from sizing.units import FloatArray
from topology.remarks import Remarks

STORED_ABOVE_MIXED = 10.0
"""Assumed, in K."""


class Temperatures(NamedTuple):
    options: CirculationOptions
    """Its `temperature` is that at which the water sets out: the mixer's, or else the coolest heater's."""
    by_heater: tuple[float, ...]
    assumed: tuple[int, ...] = ()
    """The heaters ahead of a mixer of which nothing says what they hold."""

    @property
    def stored(self) -> float:
        return sum(self.by_heater) / len(self.by_heater)


def temperatures_of(model: Model, layout: Layout, options: CirculationOptions) -> Temperatures:
    stated = [_stated_temperature(model.elements[heater], options) for heater in layout.heaters]
    if layout.mixer is None:
        by_heater = tuple(own or options.temperature for own in stated)
        return Temperatures(replace(options, temperature=min(by_heater)), by_heater)
    mixed = model.elements[layout.mixer].inputs.set_temperature or options.temperature
    is_set = options.temperature_is_given and options.temperature > mixed
    by_heater = tuple(own or (options.temperature if is_set else mixed + STORED_ABOVE_MIXED) for own in stated)
    assumed = tuple(heater for heater, own in zip(layout.heaters, stated, strict=True) if not own and not is_set)
    return Temperatures(replace(options, temperature=min(mixed, *by_heater)), by_heater, assumed)


def _stated_temperature(heater: Element, options: CirculationOptions) -> float | None:
    of_model = None if options.temperature_is_given else heater.modelled.values.hot_water_temperature
    return heater.inputs.set_temperature or (of_model.value if of_model else None)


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
    for heater, taken in zip(layout.heaters, temperatures.by_heater, strict=True):
        if heater in temperatures.assumed:
            remarks.add("assumed-temperature/stored", [heater], taken=taken, others=(taken - 5, taken + 10))
    given = model.elements[layout.mixer].inputs.set_temperature
    if given is not None and given > mixed:
        remarks.add("low-heater-temperature/below_mixer", [layout.mixer], given=given, mixed=mixed)
    if given is None:
        remarks.add("assumed-temperature/mixed", [layout.mixer], taken=mixed, others=(mixed + 5,))
    if stored > mixed and not (layout.detours and layout.mixer in (unit.element for unit in layout.detours.units)):
        remarks.add("mixer-without-bypass", [layout.mixer], stored=stored, mixed=mixed)
