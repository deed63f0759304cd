"""From the drop that a valve must take to its kv, product and preset."""

from typing import Literal

import numpy as np

from ifc_adapter.records import Model
from sizing.catalogue import Catalogue, Valve
from sizing.physics import kv
from sizing.properties import Column, Property
from sizing.results import ValveSetting
from sizing.valve_names import stated_product
from topology.remarks import Remarks

Use = Literal["balancing", "radiator"]
RANGE_SLACK = 1e-3


def preset_for(valve: Valve, kv_m3_h: float) -> float:
    """Return the preset that comes nearest to a kv, rounded to the valve's step and within its range."""
    exact = float(np.interp(kv_m3_h, valve.kv_m3_h, valve.presets))
    return min(max(round(round(exact / valve.step) * valve.step, 6), valve.presets[0]), valve.presets[-1])


def kv_at(valve: Valve, preset: float) -> float:
    return float(np.interp(preset, valve.presets, valve.kv_m3_h))


def read_preset(valve: Valve, text: str) -> float | None:
    """Return the preset that a fitter wrote down, or None if the valve has no such."""
    word = text.strip().lower()
    if word in ("open", (valve.open_label or "open").lower()):
        return valve.presets[-1]
    try:
        preset = float(word.replace(",", "."))
    except ValueError:
        return None
    return preset if valve.presets[0] <= preset <= valve.presets[-1] else None


def holds(valve: Valve, kv_m3_h: float) -> bool:
    return valve.kv_m3_h[0] * (1 - RANGE_SLACK) <= kv_m3_h <= valve.kv_m3_h[-1] * (1 + RANGE_SLACK)


def fitting_product(catalogue: Catalogue, use: Use, kv_m3_h: float, dn: int) -> str | None:
    """Return the catalogue's valve whose range holds the kv: that nearest to the pipe's size, then the smallest."""
    fitting = [
        (abs(valve.dn - dn), valve.kv_m3_h[-1], key)
        for key, valve in catalogue.valves.items()
        if valve.use == use and not valve.only_when_named and holds(valve, kv_m3_h)
    ]
    return min(fitting)[2] if fitting else None


def set_valve(
    model: Model, catalogue: Catalogue, use: Use, element: int, flow: float, drop: float, dn: int, remarks: Remarks
) -> ValveSetting:
    """Return the setting at which `element` loses `drop` in all, with its own product or else one that fits."""
    needed = kv.required_kv_m3_h(flow, drop)
    named = model.elements[element].inputs.product
    if not named and (stated := stated_product(model.elements[element], catalogue, dn)):
        named = stated.key
        remarks.add(
            "assumed-product/by_name" if named else "assumed-product/not_listed", [element], product=stated.label
        )
        if not named:
            return ValveSetting(element, flow, drop, needed)
    product = named if named in catalogue.valves else None
    if product is None or not holds(catalogue.valves[product], needed):
        other = fitting_product(catalogue, use, needed, dn)
        if product is not None:
            cause = "valve-out-of-range" if other else "valve-out-of-range/none_fits"
            remarks.add(cause, [element], product=product, other=other or "")
        elif other and not named:
            product = other
            remarks.add("assumed-product", [element], product=other, taken=other)
        elif not named:
            remarks.add("assumed-product/none_fits", [element])
    if product is None:
        return ValveSetting(element, flow, drop, needed)
    valve = catalogue.valves[product]
    preset = preset_for(valve, needed)
    label = valve.open_label if valve.open_label and preset == valve.presets[-1] else f"{preset:g}"
    return ValveSetting(element, flow, drop, needed, product, preset, label)


def valve_columns(settings: list[ValveSetting] | tuple[ValveSetting, ...]) -> list[Column]:
    """Return the valves' properties. A pipe that stands for a missing valve gets only the kv."""
    real = [setting for setting in settings if not setting.is_missing]
    elements = [setting.element for setting in real]
    return [
        Column(Property.KV, [setting.element for setting in settings], [setting.kv_m3_h for setting in settings]),
        Column(Property.DESIGN_FLOW, elements, [setting.flow for setting in real]),
        Column(Property.PRESSURE_LOSS, elements, [setting.pressure_loss for setting in real]),
        Column(Property.PRESET, elements, [np.nan if setting.preset is None else setting.preset for setting in real]),
        Column(Property.PRODUCT, elements, [setting.product for setting in real]),
    ]
