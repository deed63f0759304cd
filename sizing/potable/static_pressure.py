"""The pressure at the taps while no water runs, zone by zone."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from findings import Finding, listed, report
from ifc_adapter.terms import Role
from sizing.potable.choice import Choice
from sizing.potable.pressures import PER_METRE
from sizing.potable.setup import Setup
from sizing.units import HPA, FloatArray
from topology.networks import NONE
from topology.remarks import Remarks

RATING = 10_000 * HPA
"""Assumed: what the parts of an installation are built for."""
SLACK = 1.0  # Pa
STEP = 100 * HPA
USUAL_SETTINGS_HPA = (4000, 3000)


def static_findings(setup: Setup, choice: Choice, remarks: Remarks) -> Iterator[Finding]:
    """Yield `high-static-pressure` for each zone, with the reducer or the zoning that would serve."""
    elements, pressures, limit = setup.model.elements, setup.pressures, setup.options.max_static_pressure
    level = PER_METRE * pressures.end_height
    head, zone = _standing_heads(setup, choice, remarks)
    taps: dict[int, list[int]] = defaultdict(list)
    for draw in setup.network.draws:
        taps[zone[draw.section]].append(draw.section)
    static = head - level
    needs = None
    for origin, own in taps.items():
        over = sorted((s for s in own if static[s] > limit + SLACK), key=lambda s: -round(static.item(s)))
        if not over:
            continue
        if needs is None:
            needs = choice.problem.onward_needs(np.minimum(choice.sizes[: len(head)], choice.problem.high))
        giver = elements[setup.network.source if origin == NONE else pressures.end_element[origin]]
        at_giver = PER_METRE * pressures.source_height if origin == NONE else level[origin]
        least = math.ceil((needs[origin] - at_giver) / STEP) * STEP
        most = math.floor((limit + level[over[0]] - at_giver + SLACK) / STEP) * STEP
        # No setting of a booster helps where more than that reaches it.
        is_set = giver.role is Role.PRESSURE_REDUCER or (giver.role is Role.BOOSTER and head[origin] <= at_giver + most)
        cause = "zones" if least > most else "setting" if is_set else "fit"
        is_open_reducer = giver.role is Role.PRESSURE_REDUCER and giver.inputs.outlet_pressure is None
        fixtures = [elements[index] for index in dict.fromkeys(pressures.end_element[over].tolist())]
        yield report(
            f"high-static-pressure/{cause}" + ("_rating" if static[over[0]] > RATING and not is_open_reducer else ""),
            (fixture.global_id for fixture in fixtures),
            names=listed(fixture.label for fixture in fixtures),
            count=len(fixtures),
            giver=giver.label,
            pressure=float(static[over[0]] / HPA),
            limit=limit / HPA,
            least=least / HPA,
            most=most / HPA,
            height=float((max(head[over[0]] - limit, 0.0) - at_giver) / PER_METRE),
        )


def _standing_heads(setup: Setup, choice: Choice, remarks: Remarks) -> tuple[FloatArray, list[int]]:
    """Return the head in each section, and the section that ends at the reducer, booster or tank which gives it."""
    problem, pressures, elements = choice.problem, setup.pressures, setup.model.elements
    last, outlet = pressures.end_element.tolist(), problem.outlet.tolist()
    inside, onward = [], [(pressures.at_rest + PER_METRE * pressures.source_height, NONE)] * (len(last) + 1)
    for section, above in enumerate(problem.parent.tolist()):
        head, zone = onward[section] = onward[above]
        inside.append((head, zone))
        if problem.is_booster[section]:
            # A booster that stands still passes on what it gets.
            is_open = elements[last[section]].is_open_tank
            onward[section] = (outlet[section] if is_open else max(head, outlet[section]), section)
        elif section in pressures.reducers:
            onward[section] = (min(head, outlet[section]), section)
            if math.isinf(outlet[section]):
                taken = math.ceil((head - PER_METRE * pressures.end_height[section]) / STEP) * STEP / HPA
                others = tuple(setting for setting in USUAL_SETTINGS_HPA if setting < taken)
                remarks.add("assumed-outlet-pressure/reducer", [last[section]], taken=taken, others=others)
    return np.array([head for head, _ in inside]), [zone for _, zone in inside]
