"""The expansion vessel of a closed plant, after EN 12828."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Kind, Role
from sizing.heating.demand import ends_of
from sizing.heating.design import ZoneDesign, with_figures
from sizing.heating.options import HeatingOptions
from sizing.hydraulics import water_volume
from sizing.physics import water
from sizing.results import Figure
from sizing.units import BAR, HPA, KILOWATT, LITRE
from topology.groups import Groups
from topology.heating import Sink
from topology.networks import NONE, Way
from topology.remarks import Remarks

COLD = 10.0  # °C, of the filling water
RESERVE_SHARE, LEAST_RESERVE = 0.005, 3 * LITRE
ABOVE_STATIC, BELOW_SAFETY_VALVE, FILLING_MARGIN = 0.2 * BAR, 0.5 * BAR, 0.3 * BAR
GAUGE_STEP = 0.1 * BAR
PRESSURE_OF_HEIGHT = BAR / 10  # Pa a metre
SIZES_L = (8, 12, 18, 25, 35, 50, 80, 100, 140, 200, 250, 300, 400, 500, 600, 800, 1000)  # assumed trade sizes
# Assumed, for what states no content: litres for each kW of its load.
EMITTER_L_KW, BUFFER_L_KW, OTHER_L_KW = 10.0, 25.0, 1.0
_LITRES_IN_NAME = re.compile(r"(?<![\d.,])(\d{1,2}[.,]\d{3}|\d{2,5}) ?(?:l|ltr|lit(?:er|re)s?)\b(?!/)", re.IGNORECASE)
_SEVERAL_IN_NAME = re.compile(r"\d ?l? ?[/x×*+-] ?[\d.,]+ ?l", re.IGNORECASE)


class Vessel(NamedTuple):
    expansion: float
    nominal_volume: float
    pre_pressure: float
    filling_pressure: float


def nominal_volume(expansion: float, reserve: float, pre_pressure: float, end_pressure: float) -> float:
    """Return V_n = (V_e + V_r)·(p_e + 1 bar) / (p_e − p_0), for gauge pressures.

    >>> round(nominal_volume(6, 0, 3 * BAR, 5.5 * BAR), 1)
    15.6
    """
    return (expansion + reserve) * (end_pressure + BAR) / (end_pressure - pre_pressure)


def vessel_for(content: float, temperature: float, height: float, safety_valve: float) -> Vessel | None:
    """Return the vessel for `content` m³ that stands `height` m above it, or None if the safety valve opens first."""
    pre_pressure = height * PRESSURE_OF_HEIGHT + ABOVE_STATIC + _vapour_pressure(temperature)
    pre_pressure = math.ceil(pre_pressure / GAUGE_STEP - 1e-9) * GAUGE_STEP
    end_pressure = safety_valve - BELOW_SAFETY_VALVE
    if pre_pressure + FILLING_MARGIN >= end_pressure:
        return None
    expansion = content * (water.density(COLD) / water.density(temperature) - 1)
    reserve = max(RESERVE_SHARE * content, LEAST_RESERVE)
    volume = nominal_volume(expansion, reserve, pre_pressure, end_pressure)
    return Vessel(expansion, volume, pre_pressure, pre_pressure + FILLING_MARGIN)


def _vapour_pressure(temperature: float) -> float:
    """Return it as a gauge pressure: none up to 100 °C, and 0.43 bar at 110 °C."""
    return max(temperature - 100, 0.0) * 0.043 * BAR


def with_vessels(
    model: Model, designs: Sequence[ZoneDesign], options: HeatingOptions, remarks: Remarks
) -> list[ZoneDesign]:
    """Return the designs with a vessel's figures on the first zone of each closed body of water."""
    bodies, first_at = Groups(len(designs)), dict[int, int]()
    for number, design in enumerate(designs):
        zone = design.circuits.zone
        for index in (item[0] for item in (*zone.generators, *zone.consumers)):
            if model.elements[index].kind is not Kind.HEAT_EXCHANGER:
                bodies.unite(number, first_at.setdefault(index, number))
    found, roots = list(designs), bodies.roots()
    for root in dict.fromkeys(roots):
        body = [design for design, own in zip(designs, roots, strict=True) if own == root]
        is_open = any(item.is_open_end for design in body for item in design.circuits.zone.generators)
        if not is_open and not body[0].by_gravity:
            found[roots.index(root)] = with_figures(body[0], _figures(model, body, options, remarks))
    return found


def _figures(model: Model, body: Sequence[ZoneDesign], options: HeatingOptions, remarks: Remarks) -> list[Figure]:
    circuits = body[0].circuits
    at, content = [circuits.generator.element], _content(model, body, remarks)
    heights = np.concatenate([design.circuits.sections.parts.end_height for design in body])
    parts, first = circuits.sections.parts, circuits.generator_parts[0]
    foot = np.fmin(parts.start_height[first], parts.end_height[first])
    height = max(float(np.nanmax(heights) - foot), 0.0) if np.isfinite(foot) else 0.0
    hottest = max(state.supply for design in body for state in design.demand.states)
    vessel = vessel_for(content, hottest, height, options.safety_valve_pressure)
    safety_valve = round(options.safety_valve_pressure / HPA)
    if vessel is None:
        remarks.add(
            "expansion-vessel/too_high", at, height=round(height, 1), safety_valve=safety_valve, others=(6000, 10_000)
        )
        return []
    if "safety_valve_pressure" not in options.given:
        remarks.add("expansion-vessel", at, safety_valve=safety_valve, taken=safety_valve, others=(2500, 6000))
    needed = vessel.nominal_volume / LITRE
    size = next((float(size) for size in SIZES_L if size >= needed), float(np.ceil(needed / 500) * 500))
    return [
        Figure("water_content", "Water in the plant", "Anlageninhalt", content / LITRE, "l"),
        Figure("expansion", "Expansion of the water", "Ausdehnung des Wassers", vessel.expansion / LITRE, "l"),
        Figure("static_height", "Static height", "Statische Höhe", height, "m"),
        Figure("vessel_needed", "Expansion vessel, at least", "Ausdehnungsgefäß, mindestens", needed, "l"),
        Figure("vessel_size", "Expansion vessel, next size", "Ausdehnungsgefäß, nächste Größe", size, "l"),
        Figure("vessel_pre_pressure", "Pre-pressure", "Vordruck", vessel.pre_pressure / BAR, "bar"),
        Figure("filling_pressure", "Filling pressure", "Fülldruck", vessel.filling_pressure / BAR, "bar"),
        Figure("safety_valve", "Safety valve", "Sicherheitsventil", options.safety_valve_pressure / BAR, "bar"),
    ]


def _content(model: Model, body: Sequence[ZoneDesign], remarks: Remarks) -> float:
    """Return the water in the pipes, and in all that stands between flow and return."""
    total, loads = 0.0, dict[int, float]()
    for design in body:
        circuits, parts = design.circuits, design.circuits.sections.parts
        total += float(water_volume(circuits.sections, design.sized.sizes.bore[parts.section]).sum())
        ends = ends_of(circuits, design.demand)
        is_device = (parts.way[ends.part] != Way.PIPE) & [not circuits.consumers[n].body for n in ends.consumer]
        loads.update(zip(ends.element[is_device].tolist(), ends.load[is_device].tolist(), strict=True))
        for generator in circuits.zone.generators if circuits.zone.separator == NONE or design is body[0] else ():
            loads.setdefault(generator.element, float(design.demand.section_load[generator.first]))
    for design in body:
        zone, parts = design.circuits.zone, design.circuits.sections.parts
        for index in (*zone.idle_tanks, *parts.element[parts.way == Way.THROUGH].tolist()):
            element = model.elements[index]
            if element.role is Role.TANK or element.kind is Kind.BUFFER or element.inputs.water_content is not None:
                loads.setdefault(index, float(design.demand.section_load[design.circuits.generator.first]))
    sinks = {index: item.sink for design in body for item in design.circuits.consumers for index in item.emitters}
    assumed = []
    for index, load in loads.items():
        element = model.elements[index]
        content = element.inputs.water_content
        is_buffer = element.kind is Kind.BUFFER or (element.role is Role.TANK and sinks.get(index) is not Sink.CHARGING)
        if content is None:
            per_kw = EMITTER_L_KW if element.role is Role.RADIATOR else BUFFER_L_KW if is_buffer else OTHER_L_KW
            named = _litres_in_name(element) if is_buffer else None
            content = (named or per_kw * load / KILOWATT) * LITRE
            if is_buffer and not named:
                remarks.add("expansion-vessel/buffer", [index], per_kw=BUFFER_L_KW, taken=round(content / LITRE, 6))
            remarks.add("expansion-vessel/named", [index] * bool(named), litres=named or 0.0)
            assumed += [index] * (not is_buffer)
        total += content
    remarks.add("expansion-vessel/content", assumed, emitter=EMITTER_L_KW, other=OTHER_L_KW)
    return total


def _litres_in_name(element: Element) -> float | None:
    """A name such as "800/200 l" or "2 x 500 l" does not say which volume is meant."""
    text = f"{element.name} | {element.type_name}"
    found = {float(re.sub("[.,]", "", litres)) for litres in _LITRES_IN_NAME.findall(text)}
    return found.pop() if len(found) == 1 and not _SEVERAL_IN_NAME.search(text) else None
