"""Peak flows by DIN 1988-300: the building's curve, usage units, given simultaneities and continuous draws."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sizing.catalogue import BuildingType, Catalogue, FixtureType
from sizing.potable.demands import Demand
from sizing.trees import subtree_max, subtree_sum
from sizing.units import LITRE_PER_SECOND, FloatArray, IntArray

CURVE_FROM = 0.2 * LITRE_PER_SECOND
CURVE_TO = 500 * LITRE_PER_SECOND
RUNNING_IN_A_UNIT = 2


class PeakFlows(NamedTuple):
    total: FloatArray
    """ΣV_R, without continuous draws."""
    continuous: FloatArray
    peak: FloatArray
    """What a section is sized for: the largest of `daily`, `fire` and a flush."""
    rule: list[str]
    daily: FloatArray
    """The peak of ordinary use, with continuous draws."""
    fire: FloatArray


def curve_peak(total: FloatArray, building: BuildingType) -> FloatArray:
    """Return the peak of a sum of design flows (m³/s): V_S = a · (ΣV_R)^b − c in l/s, and ΣV_R itself below 0.2 l/s.

    >>> round(float(curve_peak(np.array(43.9e-3), BuildingType(a=1.40, b=0.14, c=0.92))) * 1000, 2)
    1.46
    """
    curve = (building.a * (total / LITRE_PER_SECOND) ** building.b - building.c) * LITRE_PER_SECOND
    return np.where(total < CURVE_FROM * (1 - 1e-9), total, np.minimum(curve, total))


def counted_flows(demands: Iterable[Demand], fixtures: Mapping[str, FixtureType]) -> list[float]:
    """Return the flows of the fixtures that count, the largest first, of those that one section feeds in one unit.

    Of a pair that never runs together the larger counts, and of two alike the one that does not yield.
    """
    draws = {(d.fixture, d.section if d.echo_of is None else d.echo_of): d for d in demands}.values()
    flows: dict[int, float] = defaultdict(float)
    largest: dict[int, Demand] = {}
    for demand in sorted(draws, key=lambda demand: demand.flow):
        flows[demand.fixture] += demand.flow
        largest[demand.fixture] = demand
    ranked = sorted(largest.values(), key=lambda d: (-d.flow, bool(fixtures[d.key].yields_to), -flows[d.fixture]))
    counted: list[Demand] = []
    for demand in ranked:
        kind = fixtures[demand.key]
        is_lobby_tap = kind.is_tap and demand.is_in_lobby and len(ranked) > 1
        is_paired = any(other.key in kind.yields_to or demand.key in fixtures[other.key].yields_to for other in counted)
        if not is_lobby_tap and not is_paired:
            counted.append(demand)
    return sorted((flows[demand.fixture] for demand in counted), reverse=True)


def peak_flows(parent: IntArray, demands: Sequence[Demand], catalogue: Catalogue) -> PeakFlows:
    """Return the flows of every section of a tree."""

    def fed(chosen: Iterable[Demand], flow: Callable[[Demand], float] = lambda demand: demand.flow) -> FloatArray:
        own = np.zeros(len(parent) + 1)
        for demand in chosen:
            own[demand.section] += flow(demand)
            if demand.echo_of is not None:
                own[demand.until] -= flow(demand)
        return subtree_sum(parent, own[:-1])

    def largest_fed(chosen: Iterable[Demand]) -> FloatArray:
        own = np.zeros(len(parent))
        for demand in chosen:
            own[demand.section] = max(own[demand.section], demand.flow)
        return subtree_max(parent, own)

    groups: dict[str | None, list[Demand]] = defaultdict(list)
    for demand in demands:
        if not demand.is_continuous and not demand.load_case:
            groups[demand.building if demand.simultaneity is None else None].append(demand)
    total, peak = np.zeros(len(parent)), np.zeros(len(parent))
    rule = np.full(len(parent), "sum", dtype=object)
    for building, members in groups.items():
        own_rule = np.full(len(parent), "curve" if building else "given", dtype=object)
        if building is None:
            own_total = fed(members)
            own_peak = fed(members, lambda demand: demand.flow * (demand.simultaneity or 0.0))
        else:
            outside = fed(demand for demand in members if demand.unit is None)
            unit_sums, unit_peaks = _unit_flows(parent, members, catalogue)
            own_total = outside + unit_sums
            own_peak = curve_peak(own_total, catalogue.buildings[building])
            own_rule[own_peak == own_total] = "sum"
            own_rule[outside + unit_peaks < own_peak * (1 - 1e-9)] = "units"
            own_peak = np.minimum(own_peak, outside + unit_peaks)
        largest = largest_fed(members)
        own_rule[largest > own_peak * (1 + 1e-9)] = "largest"
        rule = np.where(own_total == 0, rule, np.where(total > 0, "mixed", own_rule))
        total, peak = total + own_total, peak + np.maximum(own_peak, largest)
    floored = subtree_max(parent, peak)
    rule[floored > peak * (1 + 1e-9)] = "downstream"
    continuous = fed(demand for demand in demands if demand.is_continuous and not demand.load_case)
    daily = floored + continuous
    cases = {}
    for case in ("flush", "fire"):
        members = [demand for demand in demands if demand.load_case == case]
        at_once = max((catalogue.fixtures[demand.key].at_once for demand in members), default=0)
        cases[case] = np.minimum(fed(members), at_once * largest_fed(members)) if members else np.zeros(len(parent))
    peak = np.maximum.reduce([daily, *cases.values()])
    for case, flow in cases.items():
        rule[(flow == peak) & (flow > daily)] = case
    return PeakFlows(total, continuous, peak, rule.tolist(), daily, cases["fire"])


def _unit_flows(parent: IntArray, demands: Iterable[Demand], catalogue: Catalogue) -> FloatArray:
    """Return for each section the sums, and the sum of the peaks, of the usage units that it feeds, even in part."""

    def of(members: Iterable[Demand]) -> FloatArray:
        counted = counted_flows(members, catalogue.fixtures)
        return np.array((sum(counted), sum(counted[:RUNNING_IN_A_UNIT])))

    flows = np.zeros((len(parent) + 1, 2))
    in_units = [demand for demand in demands if demand.unit is not None]
    if not in_units:
        return flows[:-1].T
    units: list[dict[Hashable, list[Demand]]] = [{} for _ in range(len(parent) + 1)]
    for demand in in_units:
        units[demand.section].setdefault(demand.unit, []).append(demand)
    for section in {demand.section for demand in in_units}:
        flows[section] = sum(map(of, units[section].values()))
    for section, above in reversed(list(enumerate(parent.tolist()))):
        flows[above] += flows[section]
        # The smaller table goes into the larger, so that a long main copies nothing.
        small, large = sorted((units[section], units[above]), key=len)
        for unit, members in small.items():
            if unit in large:
                apart = of(members) + of(large[unit])
                large[unit] = large[unit] + members
                flows[above] += of(large[unit]) - apart
            else:
                large[unit] = members
        units[above] = large
    return flows[:-1].T
