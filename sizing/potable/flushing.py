"""What each flushing station must let run, and the water that nothing exchanges."""

from collections.abc import Iterator, Sequence

import numpy as np

from ifc_adapter.terms import Service
from sizing.hydraulics import Conduits
from sizing.pipe_sizes import Sizes
from sizing.potable.demands import Demand
from sizing.potable.design import COLD_TEMPERATURE
from sizing.potable.hygiene import Standing, held_water
from sizing.potable.judgement import pipes_of
from sizing.potable.rings import RingLoad, ring_flows
from sizing.potable.setup import Setup
from sizing.properties import Column, Property
from sizing.trees import path_sum, subtree_max
from sizing.units import FloatArray
from topology.networks import NONE
from topology.remarks import Remarks

LEAST_SHARE = 0.01
"""A side of a ring that gets less of a flush lies on no way to that station."""


def flush_columns(setup: Setup, sizes: Sizes, standing: Sequence[Standing]) -> list[Column]:
    """A flush moves its path's water: the cold from the source on, and the hot that does not circulate."""
    stations = [demand for demand in setup.demands if demand.load_case == "flush" and demand.flow > 0]
    if not stations:
        return []
    sections = setup.network.sections
    parent, held = sections.upstream[: setup.network.supply_count], held_water(setup.network, sizes.bore)
    cold = path_sum(parent, held)
    hot = {found.fixture: found.volume for found in standing}
    volume, time = dict[int, float](), dict[int, float]()
    for demand in stations:
        own = cold[demand.section] if sections.services[demand.section] is Service.COLD else hot[demand.fixture]
        own += sum(_more_for_rings(setup, sizes, held, demand))
        volume[demand.fixture] = volume.get(demand.fixture, 0.0) + own
        time[demand.fixture] = time.get(demand.fixture, 0.0) + own / demand.flow
    return [
        Column(Property.FLUSH_VOLUME, list(volume), list(volume.values())),
        Column(Property.FLUSH_TIME, list(time), list(time.values())),
    ]


def _more_for_rings(setup: Setup, sizes: Sizes, held: FloatArray, station: Demand) -> Iterator[float]:
    """A ring's far side gets the smaller share of a flush, so more than the ring's content has to run."""
    network, sections = setup.network, setup.network.sections
    service = sections.services[station.section]
    circulated = {section for loop in network.loops for section in loop.supply}
    exits = {section: (ring, at) for ring in network.rings for at, section in ring.branches}
    section = station.section
    while exits and section != NONE and sections.services[section] is service:
        if section in exits and exits[section][0].section not in circulated:
            ring, at = exits[section]
            members = list(ring.members)
            temperature = COLD_TEMPERATURE if service is Service.COLD else setup.options.hot_temperature
            conduits = Conduits.of(sections, setup.losses, sizes, temperature)
            load = RingLoad(ring, station.flow * (np.arange(len(members)) == at), is_local=True, holds_a_ring=False)
            flow = ring_flows([load], Conduits(*(values[members, np.newaxis] for values in conduits))).member_flow[:, 0]
            is_passed = flow > LEAST_SHARE * station.flow
            needed = np.bincount(np.arange(len(members)) > at, held[members] * is_passed / np.maximum(flow, 1e-12))
            yield max(float(needed.max()) * station.flow - held[ring.section], 0.0)
        section = int(sections.upstream[section])


def remark_on_idle_water(setup: Setup, remarks: Remarks) -> None:
    """Name the pipes that lead only to hose reels, or to draws of nothing."""
    network = setup.network
    is_used = np.zeros(network.supply_count)
    is_used[[draw.section for draw in network.draws]] = -1
    is_used[[demand.section for demand in setup.demands if demand.load_case != "fire" and demand.flow > 0]] = 1
    if (is_used >= 0).all():
        return
    is_used[[section for loop in network.loops for section in loop.supply]] = 1
    parent = network.sections.upstream[: network.supply_count]
    is_idle = (subtree_max(parent, is_used) <= 0) & (subtree_max(parent, -is_used) > 0)
    for ring in network.rings:
        is_idle[list(ring.members)] = is_idle[ring.section]
    remarks.add("unexchanged-water", pipes_of(setup, np.flatnonzero(is_idle).tolist()))
