"""Findings on a network's sizes, velocities and rings."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from findings import Finding, listed, report
from ifc_adapter.terms import HEATERS, Role
from sizing.catalogue import Catalogue
from sizing.hydraulics import Hydraulics
from sizing.pipe_sizes import Sizes
from sizing.potable.choice import choose_sizes, least_dns
from sizing.potable.paths import ROUNDING, Balance
from sizing.potable.peak_flow import CURVE_TO
from sizing.potable.setup import Setup, set_up
from sizing.trees import subtree_max
from sizing.units import LITRE_PER_SECOND
from topology.remarks import Remarks

NARROWER = 0.97
"""A bore below this share of another is a smaller size, and not just another maker's."""
SIZES_TOO_WIDE = 2


def pipes_of(setup: Setup, sections: Iterable[int]) -> list[int]:
    found = (index for section in sections for index in setup.network.sections.elements_of(section))
    return [index for index in found if setup.model.elements[index].is_pipe]


def velocity_findings(setup: Setup, state: Hydraulics) -> Iterator[Finding]:
    is_tabled = setup.options.method == "en806-3" and ~setup.table.kept
    limit = np.where(is_tabled, setup.velocity_aim, setup.velocity_limit)
    excess = (state.velocity / limit).round(9)
    fast = [
        section
        for section in np.argsort(-excess, kind="stable")[: (excess > 1).sum()].tolist()
        if pipes_of(setup, [section])
    ]
    if fast:
        is_by_table = setup.options.method == "en806-3" and not setup.table.kept[fast].any()
        pipes = [setup.model.elements[index] for index in pipes_of(setup, fast)]
        yield report(
            "high-velocity/en806" if is_by_table else "high-velocity",
            (pipe.global_id for pipe in pipes),
            names=listed(pipe.label for pipe in pipes),
            velocity=float(state.velocity[fast[0]]),
            limit=float(limit[fast[0]]),
        )


def remark_on_layout(setup: Setup, remarks: Remarks) -> None:
    for load in setup.rings:
        pipes = pipes_of(setup, load.ring.members)
        remarks.add("large-ring", [] if load.is_local else pipes)
        remarks.add("large-ring/nested", pipes if load.holds_a_ring else [])
    for bank in setup.network.banks:
        heaters = [int(setup.pressures.end_element[bank.first]), *(twin.heater for twin in bank.twins)]
        remarks.add("parallel-heaters", heaters)
    if not setup.network.loops:
        remarks.add("unmatched-inliner", pipes_of(setup, np.flatnonzero(setup.core).tolist()))
    if setup.flows.total.max() > CURVE_TO:
        remarks.add("method-out-of-range/sum", [setup.network.source])


def remark_on_idle_inputs(setup: Setup, remarks: Remarks) -> None:
    """A heater has a use for its temperature only in a circulation, and for a cold way's loss only if it has one."""
    network, elements = setup.network, setup.model.elements
    circulated = {heater for loop in network.loops for heater in (loop.heater, *(unit.element for unit in loop.units))}
    with_cold_way = set(network.sections.parts.element[list(network.cold_ways)].tolist())
    for index in dict.fromkeys(setup.pressures.end_element.tolist()):
        if elements[index].role not in (*HEATERS, Role.APPARATUS):
            continue
        if elements[index].inputs.set_temperature is not None and index not in circulated:
            remarks.add("unused-input", [index], about="SetTemperature")
        if elements[index].inputs.cold_pressure_loss is not None and index not in with_cold_way:
            remarks.add("unused-input", [index], about="ColdPressureLoss")


def remark_on_fire_case(setup: Setup, remarks: Remarks) -> None:
    """Pipes that are sized for a fire hold more water than daily use exchanges."""
    reels = [demand.fixture for demand in setup.demands if demand.load_case == "fire"]
    if not reels:
        return
    roots = setup.network.sections.upstream[: setup.network.supply_count] < 0
    fire, drinking = (round(float(f[roots].sum()) / LITRE_PER_SECOND, 2) for f in (setup.flows.fire, setup.flows.daily))
    remarks.add("fire-load/larger" if fire > drinking else "fire-load", reels, fire=fire, drinking=drinking)


def remark_on_kept_sizes(
    setup: Setup, catalogue: Catalogue, sizes: Sizes, state: Hydraulics, balance: Balance, remarks: Remarks
) -> None:
    """Compare the modelled sizes with those that would be chosen. A pipe is too narrow only where a rule is broken."""
    count, unheard = setup.network.supply_count, Remarks(setup.model)
    options = replace(setup.options, pipes=setup.options.pipes._replace(keep_diameters=False))
    free = set_up(setup.model, setup.network, catalogue, options, unheard)
    problem, choice, _ = choose_sizes(free, unheard)
    chosen = free.table.pick(choice).bore
    starved = np.zeros(count)
    starved[[p.last_section for p in balance.paths if p.flow_pressure < p.min_flow_pressure - ROUNDING]] = 1
    # No size is to blame where even the widest would starve the fixture.
    starved[problem.end_heads(problem.high) < problem.need] = 0
    is_at_fault = (state.velocity > setup.velocity_limit) | (sizes.dn < least_dns(setup))
    is_at_fault[:count] |= subtree_max(setup.network.sections.upstream[:count], starved) > 0
    for ring in setup.network.rings:
        is_at_fault[list(ring.members)] |= is_at_fault[ring.section]
    too_wide = free.table.bore[
        np.arange(len(choice)), np.minimum(choice + SIZES_TOO_WIDE, free.table.bore.shape[1] - 1)
    ]
    is_narrow = is_at_fault & (sizes.bore < NARROWER * chosen)
    is_wide = (too_wide > chosen) & (sizes.bore >= NARROWER * too_wide)
    remarks.add("undersized", pipes_of(setup, np.flatnonzero(is_narrow[:count]).tolist()))
    remarks.add("oversized", pipes_of(setup, np.flatnonzero(is_wide[:count]).tolist()))
