"""What a circulation must not have, what it misses, and what was assumed for it."""

import numpy as np

from ifc_adapter.terms import Kind, Role
from sizing.circulation.hot_drop import SLACK, allowed_drop
from sizing.circulation.inliners import flagged_pipes
from sizing.circulation.returns import LEAST_BORE
from sizing.circulation.state import State
from sizing.circulation.system import System
from sizing.insulation import BASEMENT_AIR, SHAFT_AIR, Surroundings
from sizing.pipe_sizes import Sizes
from sizing.thin_insulation import remark_on_thin_insulation
from sizing.units import BoolArray, IntArray
from topology.networks import NONE
from topology.remarks import Remarks

# DVGW W 551, in °C.
HEATER_TEMPERATURE = 60.0
SMALL_HOUSE_TEMPERATURE = 50.0

UNPRINTED = 0.05
"""In K. Temperatures are given to a tenth, and 54.998 °C is no miss of 55."""


def find_pump(system: System, remarks: Remarks) -> tuple[int | None, list[int]]:
    """Return the part that is the pump, the last on the way that all circuits share, and all other pumps."""
    layout, parts = system.layout, system.layout.sections.parts
    pumps = np.flatnonzero(layout.has_role(Role.PUMP, Role.BOOSTER))
    common = pumps[(layout.is_common & ~layout.in_cycle)[parts.section[pumps]]]
    pump = int(common[-1]) if len(common) else None
    others = layout.elements(pumps[pumps != pump])
    if pump is not None:
        remarks.add("second-pump", others)
    elif others:
        remarks.add("second-pump/none_common" if len(others) > 1 else "missing-pump/in_branch", others)
    else:
        remarks.add("missing-pump/circulation", layout.pipes_of(layout.is_return & (layout.back.parent == NONE)))
    return pump, others


def check_plant(system: System, sizes: Sizes, remarks: Remarks) -> None:
    """Check what holds under every method."""
    layout, temperature = system.layout, system.options.temperature
    givers = dict(zip(layout.heaters, system.temperatures.by_heater, strict=True))
    for giver, given in (givers | ({} if layout.mixer is None else {layout.mixer: temperature})).items():
        if given < HEATER_TEMPERATURE:
            key = "low-heater-temperature" + ("/too_low" if given < SMALL_HOUSE_TEMPERATURE else "")
            remarks.add(key, [giver], temperature=given)
    remarks.add("radiator-in-circulation", layout.elements(layout.has_role(Role.RADIATOR)))
    elements, parts = system.model.elements, layout.sections.parts
    passed = layout.elements(layout.has_role(Role.APPARATUS) & ~layout.carries_return[parts.section])
    remarks.add("meter-in-circulation", (index for index in passed if elements[index].kind is Kind.METER))

    def is_exempt(pipes: IntArray, _: Surroundings) -> BoolArray:
        return np.asarray(~layout.carries_return[parts.section[pipes]] | (system.inner_length[pipes] > 0))

    remark_on_thin_insulation(system.model, layout.sections, sizes, remarks, exempt=is_exempt)
    is_narrow = layout.carries_return & (sizes.bore.round(6) < LEAST_BORE)
    remarks.add("narrow-return", layout.elements(is_narrow[layout.sections.parts.section] & layout.is_pipe))


def check_state(system: System, state: State, remarks: Remarks) -> None:
    layout, options = system.layout, system.options
    is_cold = (state.outlet_drop > allowed_drop(options) + UNPRINTED) & (state.flow != 0)
    if is_cold.any():
        coldest = layout.pipes_of(is_cold & (state.outlet_drop == state.largest_drop))[::-1]
        lowest = max(options.temperature - state.largest_drop, float(system.insulation.ambient.min()))
        needed = options.temperature - allowed_drop(options)
        elements = [*coldest, *layout.pipes_of(is_cold)]
        remarks.add("low-temperature/circulation", elements, lowest=lowest, needed=needed, drop=state.hot_drop)
    remarks.add("low-temperature/standing", layout.pipes_of(state.is_standing))
    remarks.add("unknown-ring-flow", layout.pipes_of(state.is_unknown))

    velocity = state.sized.state.velocity
    is_fast = (velocity > options.max_velocity + SLACK) & (np.diff(layout.sections.offsets) > 0)
    if is_fast.any():
        values = {"velocity": float(velocity[is_fast].max()), "limit": options.max_velocity}
        remarks.add("high-velocity/circulation", layout.pipes_of(is_fast), **values)


def note_surroundings(system: System, loses: BoolArray, remarks: Remarks) -> None:
    """Say which of the pipes that lose heat do so through an assumed insulation, or into assumed air."""
    layout, insulation = system.layout, system.insulation
    for air, others in ((BASEMENT_AIR, (5.0, 20.0)), (SHAFT_AIR, (15.0, 20.0))):
        assumed = layout.elements(loses & insulation.ambient_is_assumed & (insulation.ambient == air))
        remarks.add("assumed-ambient/circulation", assumed, taken=air, others=others)
    if system.options.heat_transfer is None:
        assumed = layout.elements(loses & insulation.thickness_is_assumed)
        remarks.add("assumed-insulation/circulation", assumed, others=(10, 0))


def note_assumptions(system: System, state: State, remarks: Remarks) -> None:
    layout, options, insulation = system.layout, system.options, system.insulation
    loses = layout.is_pipe & (state.heat_loss > 0)
    if options.method == "w553-simplified":
        for taken, other, lies_there in (
            ("basement", "shaft", insulation.in_basement),
            ("shaft", "basement", ~insulation.in_basement),
        ):
            assumed = layout.elements(loses & insulation.location_is_assumed & lies_there)
            remarks.add("assumed-ambient/location", assumed, taken=taken, others=(other,))
    else:
        note_surroundings(system, loses, remarks)
    is_fed = layout.is_return & np.append(state.split.fed_for_return, False)[layout.owner]
    remarks.add("flow-for-return", layout.pipes_of(is_fed))
    remarks.add("mixing-not-applied", layout.pipes_of(state.split.unmixed))
    has_inliner = np.append(layout.own(layout.sections.total(system.inner_length)) > 0, False)[layout.owner]
    is_flagged = flagged_pipes(system.model, layout)
    remarks.add("unmatched-inliner", layout.elements(is_flagged & ~has_inliner[layout.sections.parts.section]))
    remarks.add("assumed-inliner", layout.elements(layout.is_pipe & ~is_flagged & (system.inner_length > 0)))
    if system.heater_loses:
        remarks.add("heater-loss-left-out", [layout.heater])
