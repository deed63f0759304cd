"""Where a network's pressure comes from: the source, and each booster, reducer and open tank."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Role
from sizing.catalogue import Catalogue
from sizing.potable.demands import Demand
from sizing.potable.design import PotableOptions
from sizing.potable.problem import Problem
from sizing.units import HPA, BoolArray, FloatArray, IntArray
from topology.networks import PotableNetwork
from topology.remarks import Remarks

PER_METRE = 100 * HPA
"""What height costs, as DIN 1988-300 rounds it."""
ASSUMED_SUPPLY = 3500 * HPA
BOOSTER_STEP = 100 * HPA


class Pressures(NamedTuple):
    """The terms of a `Problem`, and by section the height and the element at its end."""

    supply_pressure: float
    source_height: float
    need: FloatArray
    outlet: FloatArray
    """NaN for a booster whose outlet pressure is still to be found."""
    is_booster: BoolArray
    end_height: FloatArray
    end_element: IntArray
    reducers: frozenset[int]
    """The sections that end at one."""
    at_rest: float
    """The pressure at the source while no water runs. Service pipe and meter then take nothing off the mains'."""


def find_pressures(
    model: Model,
    network: PotableNetwork,
    demands: Sequence[Demand],
    catalogue: Catalogue,
    options: PotableOptions,
    remarks: Remarks,
) -> Pressures:
    sections, count = network.sections, network.supply_count
    last_parts = np.maximum(sections.offsets[1 : count + 1] - 1, 0)
    end_element, end_height = sections.parts.element[last_parts], sections.parts.end_height[last_parts]
    source_height = _known_height(model, network.source, network.source_height, remarks)
    need, outlet, is_booster = np.full(count, -np.inf), np.full(count, np.inf), np.zeros(count, dtype=bool)
    for draw, demand in zip(network.draws, demands, strict=True):
        end_height[draw.section] = _known_height(model, draw.fixture, draw.height, remarks)
        need[draw.section] = max(need[draw.section], demand.min_pressure + PER_METRE * end_height[draw.section])
    end_height = np.where(np.isnan(end_height), source_height, end_height)
    reducers = set()
    has_parts = (sections.offsets[1 : count + 1] > sections.offsets[:count]).tolist()
    for section, index in enumerate(end_element.tolist()):
        element = model.elements[index]
        if not _ends_zone(element) or not has_parts[section]:
            continue
        # Of a part with several legs, only the leg that leaves it ends a zone.
        onward = sections.downstream[section]
        if index == network.source or (onward >= 0 and sections.parts.element[sections.offsets[onward]] == index):
            continue
        level, setting = PER_METRE * end_height[section], element.inputs.outlet_pressure
        if element.role is Role.PRESSURE_REDUCER:
            outlet[section] = np.inf if setting is None else level + setting
            reducers.add(section)
            continue
        if element.role is Role.TANK and setting is None:
            setting = 0.0
            remarks.add("assumed-outlet-pressure/tank", [index], taken=0, others=(3000,))
        is_booster[section] = True
        outlet[section] = np.nan if setting is None else level + setting
        need[section] = level + (element.inputs.min_flow_pressure or 0.0)
    supply = _supply_pressure(model, network, catalogue, options, remarks)
    _remark_on_unused(model, network, supply, remarks)
    is_stated = model.elements[network.source].inputs.supply_pressure is not None
    at_rest = supply if is_stated else options.mains_pressure or supply
    ends = (need, outlet, is_booster, end_height, end_element)
    return Pressures(supply, source_height, *ends, frozenset(reducers), at_rest)


def with_boosters_set(problem: Problem, pressures: Pressures, choice: IntArray, remarks: Remarks) -> Problem:
    """Return the problem with each booster of unknown outlet pressure set to what its zone needs at `choice`."""
    outlet, needs = problem.outlet.copy(), problem.onward_needs(choice)
    for section in np.flatnonzero(np.isnan(outlet)).tolist():
        level = PER_METRE * pressures.end_height[section]
        setting = np.ceil(max(needs[section] - level, 0.0) / BOOSTER_STEP) * BOOSTER_STEP
        outlet[section] = level + setting
        booster, taken = int(pressures.end_element[section]), float(setting / HPA)
        remarks.add(
            "assumed-outlet-pressure",
            [booster],
            pressure=taken,
            taken=taken,
            others=(taken + 1000, max(taken - 500, 0)),
        )
    return replace(problem, outlet=outlet)


def _supply_pressure(
    model: Model, network: PotableNetwork, catalogue: Catalogue, options: PotableOptions, remarks: Remarks
) -> float:
    source = model.elements[network.source]
    if source.inputs.supply_pressure is not None:
        if (options.supply_pressure or options.mains_pressure) not in (None, source.inputs.supply_pressure):
            remarks.add("overridden-setting", [network.source], pressure=source.inputs.supply_pressure / HPA)
        return source.inputs.supply_pressure
    pressure = options.supply_pressure
    if pressure is None and options.mains_pressure is not None:
        lost = catalogue.flat_loss_hpa["service_pipe"] + catalogue.flat_loss_hpa["meter"]
        pressure = options.mains_pressure - lost * HPA
        remarks.add("assumed-loss/mains", [network.source], loss=lost, pressure=pressure / HPA)
    if source.is_open_tank:
        remarks.add("assumed-supply-pressure/tank", [] if pressure is None else [network.source])
        return pressure or 0.0
    if pressure is None:
        taken = ASSUMED_SUPPLY / HPA
        remarks.add("assumed-supply-pressure", [network.source], pressure=taken, taken=taken, others=(2500, 4500))
        return ASSUMED_SUPPLY
    return pressure


def _remark_on_unused(model: Model, network: PotableNetwork, supply: float, remarks: Remarks) -> None:
    """Report pressures given for elements that give none. A system's SupplyPressure reaches all of its elements."""
    for index in np.unique(network.sections.parts.element).tolist():
        element = model.elements[index]
        if element.inputs.supply_pressure not in (None, supply):
            remarks.add("misplaced-input/supply", [index], pressure=supply / HPA)
        if element.inputs.outlet_pressure is not None and not _ends_zone(element):
            remarks.add("misplaced-input/outlet", [index])


def _ends_zone(element: Element) -> bool:
    return element.role in (Role.BOOSTER, Role.PRESSURE_REDUCER) or element.is_open_tank


def _known_height(model: Model, index: int, height: float, remarks: Remarks) -> float:
    if not np.isnan(height):
        return height
    remarks.add("assumed-height", [index])
    storey = model.elements[index].storey
    return 0.0 if storey is None else model.storeys[storey].elevation
