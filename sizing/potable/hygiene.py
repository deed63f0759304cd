"""Hot water that stands: the 3-litre rule and wait times; and materials that do not suit hot water."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from findings import Finding, listed, report
from ifc_adapter.terms import HEATERS, Service
from sizing.catalogue import Catalogue
from sizing.hydraulics import water_volume
from sizing.insulation import Surroundings
from sizing.physics import friction
from sizing.pipe_sizes import Sizes
from sizing.potable.setup import Setup
from sizing.thin_insulation import in_heated_rooms, remark_on_thin_insulation
from sizing.trees import path_sum
from sizing.units import LITRE, BoolArray, FloatArray, IntArray
from topology.networks import PotableNetwork, Way
from topology.remarks import Remarks

SHOWER_COMFORT = {1: (26.0, 7 * LITRE / 60), 2: (10.0, 9 * LITRE / 60), 3: (7.0, 9 * LITRE / 60)}
"""By level of VDI 6003: the seconds within which the water must be warm, and the flow at which."""


class Standing(NamedTuple):
    """The hot water that must run off before a fixture gets fresh."""

    fixture: int
    key: str
    volume: float
    wait: float


def held_water(network: PotableNetwork, bore: FloatArray) -> FloatArray:
    """Return the water in each supply section. A ring's own section holds that of all its members."""
    volume = water_volume(network.sections, bore[network.sections.parts.section])[: network.supply_count]
    for ring in network.rings:
        volume[ring.section] = volume[list(ring.members)].sum()
    return volume


def remark_on_hot_insulation(setup: Setup, sizes: Sizes, remarks: Remarks) -> None:
    """The act exempts hot branches in heated rooms that neither circulate nor are traced. Returns are judged later."""
    network, parts = setup.network, setup.network.sections.parts
    is_hot = np.array([service is Service.HOT for service in network.sections.services])
    circulates = np.zeros(len(is_hot), dtype=bool)
    circulates[[section for loop in network.loops for section in loop.supply]] = True
    for ring in network.rings:
        circulates[list(ring.members)] = circulates[ring.section]

    def exempt(pipes: IntArray, around: Surroundings) -> BoolArray:
        is_traced = np.array([bool(setup.model.elements[e].inputs.heat_tracing) for e in parts.element[pipes].tolist()])
        is_branch = ~circulates[parts.section[pipes]] & ~is_traced
        return np.asarray(~is_hot[parts.section[pipes]] | (is_branch & in_heated_rooms(pipes, around)))

    remark_on_thin_insulation(setup.model, network.sections, sizes, remarks, exempt)


def standing_water(setup: Setup, sizes: Sizes) -> list[Standing]:
    """Return the volume between each hot draw and its heater, central mixer or last circulated point."""
    network, elements = setup.network, setup.model.elements
    sections, parts, count = network.sections, network.sections.parts, network.supply_count
    is_traced = np.array([bool(elements[index].inputs.heat_tracing) for index in parts.element.tolist()])
    # The fittings of a traced run are traced with it.
    untraced_pipes = sections.total((~is_traced & (parts.way == Way.PIPE)).astype(float))
    is_traced |= ((sections.total(is_traced.astype(float)) > 0) & (untraced_pipes == 0))[parts.section]
    volume = (sections.total(parts.length * ~is_traced) * (friction.area(sizes.bore) - friction.area(setup.core)))[
        :count
    ]
    for ring in network.rings:
        volume[ring.section] = volume[list(ring.members)].sum()
    is_cold = np.array([service is Service.COLD for service in sections.services[:count]])
    volume[is_cold] = 0.0
    volume[[section for loop in network.loops for section in loop.supply]] = 0.0
    parent = sections.upstream[:count]
    last = setup.pressures.end_element.tolist()
    heaters = [section for section, index in enumerate(last) if elements[index].role in HEATERS]
    starts_anew = np.isin(parent, [*heaters, *(mixer.hot_section for mixer in network.mixers)])
    held = path_sum(np.where(starts_anew, -1, parent), volume).tolist()
    return [
        Standing(demand.fixture, demand.key, held[demand.section], held[demand.section] / demand.flow)
        for demand in setup.demands
        if not is_cold[demand.section] and demand.flow > 0
    ]


def standing_findings(setup: Setup, standing: list[Standing]) -> Iterator[Finding]:
    elements, options = setup.model.elements, setup.options
    ranked = sorted(standing, key=lambda found: -round(found.volume, 9))

    def grouped(code: str, found: list[Standing], **values: object) -> Finding:
        fixtures = [elements[one.fixture] for one in found]
        names = listed(fixture.label for fixture in fixtures)
        return report(code, (fixture.global_id for fixture in fixtures), names=names, count=len(fixtures), **values)

    limit = options.max_uncirculated_volume
    if over := [found for found in ranked if found.volume > limit + 1e-9]:
        yield grouped("uncirculated-volume", over, volume=over[0].volume / LITRE, limit=limit / LITRE)
    if options.comfort_level:
        seconds, flow = SHOWER_COMFORT[options.comfort_level]
        if slow := [found for found in ranked if found.key == "shower" and found.volume / flow > seconds]:
            yield grouped("long-wait", slow, wait=slow[0].volume / flow, limit=seconds, level=options.comfort_level)


def remark_on_materials(setup: Setup, catalogue: Catalogue, remarks: Remarks) -> None:
    sections = setup.network.sections
    for section, (service, material) in enumerate(zip(sections.services, setup.table.materials, strict=True)):
        series = catalogue.pipes[material]
        if (series.cold_only and service is not Service.COLD) or series.heating_only:
            pipes = [index for index in sections.elements_of(section) if setup.model.elements[index].is_pipe]
            remarks.add("unsuitable-material" + ("/heating" if series.heating_only else ""), pipes, material=material)
