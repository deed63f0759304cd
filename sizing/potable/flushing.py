"""What each flushing station must let run, and the water that nothing exchanges."""

from collections.abc import Sequence

import numpy as np

from ifc_adapter.terms import Service
from sizing.pipe_sizes import Sizes
from sizing.potable.hygiene import Standing, held_water
from sizing.potable.judgement import pipes_of
from sizing.potable.setup import Setup
from sizing.properties import Column, Property
from sizing.trees import path_sum, subtree_max
from topology.remarks import Remarks


def flush_columns(setup: Setup, sizes: Sizes, standing: Sequence[Standing]) -> list[Column]:
    """A flush moves its path's water: the cold from the source on, and the hot that does not circulate."""
    stations = [demand for demand in setup.demands if demand.load_case == "flush" and demand.flow > 0]
    if not stations:
        return []
    sections = setup.network.sections
    cold = path_sum(sections.upstream[: setup.network.supply_count], held_water(setup.network, sizes.bore))
    hot = {found.fixture: found.volume for found in standing}
    volume, time = dict[int, float](), dict[int, float]()
    for demand in stations:
        own = cold[demand.section] if sections.services[demand.section] is Service.COLD else hot[demand.fixture]
        volume[demand.fixture] = volume.get(demand.fixture, 0.0) + own
        time[demand.fixture] = time.get(demand.fixture, 0.0) + own / demand.flow
    return [
        Column(Property.FLUSH_VOLUME, list(volume), list(volume.values())),
        Column(Property.FLUSH_TIME, list(time), list(time.values())),
    ]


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
