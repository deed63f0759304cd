"""Holds the insulation that a model or a user states against annex 8 of the German building energy act."""

from collections.abc import Callable

import numpy as np

from ifc_adapter.records import Model
from sizing.insulation import Surroundings
from sizing.physics import heat
from sizing.pipe_sizes import Sizes
from sizing.units import MILLIMETRE, BoolArray, IntArray
from topology.networks import Sections, Way
from topology.remarks import Remarks

JOINT = 0.3
"""Ours, in m: a shorter pipe may be a penetration, a crossing or a joint, where half the thickness will do."""
OUTDOORS = 0.0
"""Ours, in °C: air that is stated to be this cold is outside air, which takes twice the thickness."""
SLACK = 1.01

Exempt = Callable[[IntArray, Surroundings], BoolArray]
"""Given some parts and their surroundings, which of them the act exempts."""


def in_heated_rooms(_: IntArray, around: Surroundings) -> BoolArray:
    """Mark the pipes of which nothing says that they lie in a basement, a shaft or cool air."""
    return ~(around.in_basement | around.has_location | (around.ambient < 15))


def remark_on_thin_insulation(
    model: Model, sections: Sections, sizes: Sizes, remarks: Remarks, exempt: Exempt = in_heated_rooms
) -> None:
    """Add `thin-insulation` for the pipes that lose more than they would in the act's thickness at λ = 0.035."""
    parts, elements = sections.parts, model.elements
    pipes = np.flatnonzero(parts.way == Way.PIPE)
    stated = [
        part
        for part, index in zip(pipes.tolist(), parts.element[pipes].tolist(), strict=True)
        if (pipe := elements[index]).modelled.insulation_thickness is not None
        or pipe.inputs.insulation_thickness is not None
        or pipe.inputs.insulation_efficiency is not None
    ]
    if not stated:
        return
    own = np.array(stated)
    around = Surroundings.of(model, parts.element[own].tolist())
    outer, bore = sizes.outer[parts.section[own]], sizes.bore[parts.section[own]]
    is_short = parts.length[own] < JOINT * parts.share[own]
    needed = heat.default_insulation(bore) * np.where(around.ambient <= OUTDOORS, 2, np.where(is_short, 0.5, 1))
    is_thin = around.heat_transfer(outer, needed) > SLACK * heat.heat_transfer(outer, needed)
    is_thin &= ~exempt(own, around)
    for thickness in np.unique((needed[is_thin] / MILLIMETRE).round()).tolist():
        thin = own[is_thin & ((needed / MILLIMETRE).round() == thickness)]
        remarks.add("thin-insulation", parts.element[thin].tolist(), needed=thickness)
