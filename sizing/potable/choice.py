"""Chooses the sizes of a network's cold and hot sections."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sizing.physics import friction
from sizing.pipe_sizes import tapped_groups, widen_together
from sizing.potable.least_volume import least_volume
from sizing.potable.pressures import PER_METRE, with_boosters_set
from sizing.potable.problem import Problem
from sizing.potable.rings import member_indices
from sizing.potable.second_ways import bank_shares
from sizing.potable.setup import Setup
from sizing.potable.standard import Friction, standard_sizes
from sizing.trees import path_sum, subtree_max
from sizing.units import HPA, FloatArray, IntArray
from topology.remarks import Remarks

STARVED_GRADIENT = 5 * HPA
"""In Pa/m, for a path that no size can serve. A network whose worst path affords less gets a warning."""
BOOSTED_GRADIENT = 15 * HPA
"""In Pa/m, for finding the outlet pressure of a booster that states none."""


class Choice(NamedTuple):
    problem: Problem
    """With every need, met or not."""
    sizes: IntArray
    """Of all sections; a ring's members have the size of its own section, and returns their first."""
    volume_gap: float | None = None


def choose_sizes(setup: Setup, remarks: Remarks, given: IntArray | None = None) -> Choice:
    """Return the sizes by the options' strategy, or the problem that goes with the `given` ones."""
    problem = _problem(setup)
    if given is not None:
        problem = replace(problem, low=given, high=given)
    problem = problem.narrowing(problem.low)
    if np.isnan(problem.outlet).any():
        modest = problem.narrowing(_smallest_for(setup, BOOSTED_GRADIENT)).low
        problem = with_boosters_set(problem, setup.pressures, modest, remarks)
    sizes, gap = _solve(setup, problem)
    count = setup.network.supply_count
    groups = [group for group in tapped_groups(setup.network.sections) if group[-1] < count]
    groups += _like_sections_of_banks(setup)
    if setup.network.mixers or setup.network.banks:
        problem = _with_second_ways_served(setup, problem, sizes)
        sizes, gap = _solve(setup, problem)
    # A tapped pipe has one size. Widening it frees pressure, which the others may then use.
    while ((tied := _tied(setup, sizes, groups)) > sizes).any():
        floor = problem.narrowing(np.where(tied > sizes, tied, 0))
        if (floor.low == problem.low).all():
            break
        problem = floor
        sizes, gap = _solve(setup, problem)
    return Choice(problem, _for_all_sections(setup, sizes), gap)


def section_lengths(setup: Setup) -> FloatArray:
    """Return each supply section's length on a flow path: a ring counts half its round, and its members nothing."""
    sections = setup.network.sections
    lengths = sections.total(sections.parts.length)[: setup.network.supply_count]
    for ring in setup.network.rings:
        lengths[ring.section] = lengths[list(ring.members)].sum() / 2
    lengths[member_indices(setup.rings)] = 0.0
    return lengths


def least_dns(setup: Setup) -> FloatArray:
    """Return the smallest DN that each section may have, by the settings and by the fixtures that it feeds."""
    least, count = np.full(len(setup.network.sections), float(setup.options.min_dn)), setup.network.supply_count
    if asking := [demand for demand in setup.demands if demand.min_dn]:
        np.maximum.at(least, [demand.section for demand in asking], [demand.min_dn for demand in asking])
        least[:count] = subtree_max(setup.network.sections.upstream[:count], least[:count])
    return least


def _problem(setup: Setup) -> Problem:
    table, state, pressures, count = setup.table, setup.state, setup.pressures, setup.network.supply_count
    fits = (state.velocity <= setup.velocity_aim[:, np.newaxis]) & (table.dn >= least_dns(setup)[:, np.newaxis])
    low, high = table.smallest(fits)[:count], table.count[:count] - 1
    bore, loss = table.bore[:count].copy(), state.loss[:count]
    members = member_indices(setup.rings)
    low[members] = high[members] = bore[members] = loss[members] = 0
    supply = pressures.supply_pressure + PER_METRE * pressures.source_height
    parent = setup.network.sections.upstream[:count]
    joins = [twin.joins for bank in setup.network.banks for twin in bank.twins]
    terms = (pressures.need, pressures.outlet, pressures.is_booster)
    return Problem(
        parent, bore, loss, low, high, supply, *terms, tuple(np.flatnonzero(np.isin(parent, joins)).tolist())
    )


def _smallest_for(setup: Setup, gradient: float) -> IntArray:
    return setup.table.smallest(setup.state.gradient <= gradient)[: setup.network.supply_count]


def _solve(setup: Setup, problem: Problem) -> tuple[IntArray, float | None]:
    is_starved = problem.end_heads(problem.high) < problem.need
    if is_starved.any():
        on_path = subtree_max(problem.zone_parent, is_starved.astype(float)) > 0
        problem = replace(problem, need=np.where(is_starved, -np.inf, problem.need))
        problem = problem.narrowing(np.where(on_path, _smallest_for(setup, STARVED_GRADIENT), 0))
    count, state = setup.network.supply_count, setup.state
    apparatus = state.apparatus_loss[:count, 0]
    share = 1 - setup.options.fittings_share
    lengths = section_lengths(setup)
    sizes = standard_sizes(problem, Friction(state.gradient[:count], lengths, apparatus, share))
    if setup.options.strategy != "least_volume":
        return sizes, None
    lengths[[ring.section for ring in setup.network.rings]] *= 2
    return least_volume(problem, lengths[:, np.newaxis] * friction.area(problem.bore), sizes)


def _with_second_ways_served(setup: Setup, problem: Problem, sizes: IntArray) -> Problem:
    """Let each second way need what the pipes behind its end need, and keep those from getting any narrower."""
    network, is_joined = setup.network, np.zeros(len(sizes))
    cold_legs = [(mixer.cold_section, mixer.hot_section) for mixer in network.mixers]
    # A twin may join the way of an earlier one, whose need must be known by then.
    for ways in (cold_legs, *([(twin.last, twin.joins)] for bank in network.banks for twin in bank.twins)):
        need, onward = problem.need.copy(), problem.onward_needs(sizes)
        for end, joins in ways:
            need[end], is_joined[joins] = onward[joins], 1.0
        problem = replace(problem, need=need)
    return problem.narrowing(np.where(path_sum(problem.parent, is_joined) > is_joined, sizes, 0))


def _like_sections_of_banks(setup: Setup) -> list[list[int]]:
    """Heaters take equal shares only through pipes of one size."""
    sections, alike = setup.network.sections, defaultdict(list)
    for bank in setup.network.banks:
        shares = bank_shares(sections.upstream[: setup.network.supply_count], bank)
        for section in np.flatnonzero(shares < 1).tolist():
            if setup.flows.rule[section] == "parallel" and not setup.table.kept[section]:
                alike[bank.first, sections.services[section], round(shares[section], 6)].append(section)
    return list(alike.values())


def _tied(setup: Setup, sizes: IntArray, groups: list[list[int]]) -> IntArray:
    if not groups:
        return sizes
    tied = widen_together(setup.table, _for_all_sections(setup, sizes), groups)[: len(sizes)]
    for ring in setup.network.rings:
        tied[ring.section] = tied[[ring.section, *ring.members]].max()
        tied[list(ring.members)] = 0
    return tied


def _for_all_sections(setup: Setup, sizes: IntArray) -> IntArray:
    every = np.zeros(len(setup.network.sections), dtype=np.int64)
    every[: len(sizes)] = sizes
    for ring in setup.network.rings:
        every[list(ring.members)] = sizes[ring.section]
    return every
