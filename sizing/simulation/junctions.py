"""Joins a circulation's sections into a closed network: through the heater, round each ring, and past each throat."""

from typing import NamedTuple

import numpy as np

from sizing.circulation.rings import throat_resistance
from sizing.simulation.installation import Installation
from sizing.units import FloatArray, IntArray
from topology.networks import NONE, Ring, Way

SPLITTER_PORTS = 4


class Throat(NamedTuple):
    """The straight way through a splitter that has the ring's two ports as well."""

    start: int
    end: int
    resistance: float
    left_out: tuple[int, ...]
    """The ring's members, if their flow is unknown. Then the passing water bears their heat loss."""


class Junctions(NamedTuple):
    start: IntArray
    """By section, as the next: its node."""
    end: IntArray
    heaters: list[tuple[int, int]]
    """The inlet and the outlet of each, as of the next: the way by which the return passes the mixer."""
    bypass: tuple[int, int] | None
    throats: list[Throat]
    resistance: FloatArray
    """By part: the throats that lie in a ring's own members."""


def join(built: Installation) -> Junctions:
    layout, sections = built.layout, built.layout.sections
    if detours := layout.detours:
        start, end = detours.start.copy(), detours.end.copy()
        ways = {unit.element: (detours.inlet_of(unit), unit.outlet) for unit in detours.units}
    else:
        start, end = sections.start_node.copy(), sections.end_node.copy()
        inlet = int(max(start.max(), end.max())) + 1
        ways = {layout.heater: (inlet, inlet + 1)}
        is_last = layout.is_return & (layout.back.parent == NONE)
        feed = np.flatnonzero(layout.is_feed)
        end[is_last] = start[feed[0]] if len(feed) else inlet
        end[feed[-1:]] = inlet
        start[layout.is_hot & np.isin(start, start[layout.is_hot & (layout.hot.parent == NONE)])] = inlet + 1
    throats, resistance = [], np.zeros(len(sections.parts.element))
    for ring in layout.rings:
        entry, last = int(start[ring.section]), ring.members[-1]
        passing = _passing(built, ring)
        throat = throat_resistance(built.system.model, ring)
        if passing is None:
            end[last] = entry
            if throat:
                resistance[_throat_part(built, ring)] = throat
        else:
            start[passing] = end[last]
            left_out = tuple(member for member in ring.members if built.is_unknown[member])
            throats.append(Throat(entry, int(end[last]), throat, left_out))
    bypass = None if layout.mixer is None else ways.get(layout.mixer)
    return Junctions(start, end, [ways[heater] for heater in layout.heaters], bypass, throats, resistance)


def _passing(built: Installation, ring: Ring) -> IntArray | None:
    """Return the sections that go on behind a splitter at which the ring both starts and ends, else None."""
    if ring.splitter is None:
        return None
    layout, sections = built.layout, built.layout.sections
    leaving = np.flatnonzero(sections.start_node == sections.start_node[ring.section])
    leaving = np.setdiff1d(leaving, (ring.section, *ring.members))
    leads_on = sections.parts.element[sections.offsets[leaving]] == ring.splitter
    passing = leaving[leads_on | (sections.upstream[leaving] == ring.section)]
    has_ports = len(built.system.model.elements[ring.splitter].ports) >= SPLITTER_PORTS
    is_at_entry = sections.parts.element[sections.offsets[ring.members[0]]] == ring.splitter
    is_driven = (layout.hot.parent[passing] == ring.section).any() or (sections.upstream[passing] == ring.section).any()
    return passing if is_driven or (has_ports and is_at_entry) else None


def _throat_part(built: Installation, ring: Ring) -> int:
    """Of a splitter's legs, the throat is that on the short way to where most water leaves the ring."""
    sections, parts = built.layout.sections, built.layout.sections.parts
    own = np.flatnonzero((parts.element == ring.splitter) & np.isin(parts.section, ring.members))
    legs = own[parts.way[own] != Way.STEM]
    reached = np.cumsum(sections.total(parts.length)[list(ring.members)])
    leaves_at = max(ring.branches, key=lambda branch: built.design_flow[branch[1]])[0]
    return int((legs if len(legs) else own)[0 if reached[leaves_at] < reached[-1] / 2 else -1])
