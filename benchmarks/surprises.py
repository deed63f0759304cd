"""Sizes seeded buildings that hold one or two things the product was not told about, and counts the silent faults.

    python -m benchmarks.surprises [--buildings 360] [--first 0]

Exit 1 if a result is wrong and no warning or error names the place, or if a sound building is doubted.
"""

import argparse
import math
import random
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import ifcpipes
from fixtures_ifc import Manner, Plan, write
from fixtures_ifc.surprises import DRINKING_WATER, HEATING, Pair, ordinary_building

COMPARED = ("InnerDiameter", "DesignFlow", "RequiredPressure", "FlowPressureCold", "MinFlowPressure", "PumpPressure")
SAME = 0.02
HEATING_SHARE = 0.2
SOUND, RIGHT, NAMED, SILENT = "sound", "right", "wrong, and named", "wrong and silent"
DOUBTED = "doubted"


class Case(NamedTuple):
    seed: int
    surprise: str
    outcome: str


def judge(seed: int, folder: Path) -> list[Case]:
    """Return how the building of this seed fares as it is, and with each of its surprises."""
    chance = random.Random(seed)
    is_heating = chance.random() < HEATING_SHARE
    plan, manner = ordinary_building(chance, is_heating)
    codes = {found.code for found in _size(plan, manner, folder).findings}
    is_doubted = any(code.startswith(("doubtful-reading", "implausible-")) for code in codes)
    cases = [Case(seed, "none", DOUBTED if is_doubted else SOUND)]
    surprises = HEATING if is_heating else DRINKING_WATER
    names = chance.sample(sorted(surprises), chance.choice([1, 2]))
    names = names[:1] if all("inlet" in name for name in names) else names
    pair, places = Pair(plan, plan), list[frozenset[str]]()
    for name in names:
        taken = frozenset().union(*places)
        pair = surprises[name](pair._replace(place=taken), random.Random(f"{seed} {name}"))
        places.append(pair.place)
    result = _size(pair.untold, manner, folder)
    named = {each for found in result.findings if found.severity != "note" for each in found.elements}
    is_right = _are_alike(_size(pair.told, manner, folder), result)
    for name, place in zip(names, places, strict=True):
        outcome = RIGHT if is_right else NAMED if named & place else SILENT
        if outcome != RIGHT and len(names) > 1:
            # The other surprise may be all that is wrong.
            alone = surprises[name](Pair(plan, plan), random.Random(f"{seed} {name}"))
            if _are_alike(_size(alone.told, manner, folder), _size(alone.untold, manner, folder)):
                outcome = RIGHT
        cases.append(Case(seed, name, outcome))
    blamed = any(case.outcome in (NAMED, SILENT) for case in cases)
    is_named = any(named & place for place in places)
    return cases if is_right or blamed else [*cases, Case(seed, "two together", NAMED if is_named else SILENT)]


def _size(plan: Plan, manner: Manner, folder: Path) -> ifcpipes.Result:
    return ifcpipes.size(write(plan, folder / "model.ifc", manner))


def _are_alike(right: ifcpipes.Result, found: ifcpipes.Result) -> bool:
    def numbers(result: ifcpipes.Result, global_id: str) -> list[float]:
        row = dict(result.elements.get(global_id, {}))
        return [value if isinstance(value := row.get(key), float) else math.nan for key in COMPARED]

    elements = {element.global_id: element for element in found.run.model.elements}
    # A source and the pipe that stands for it carry the same figures on different elements.
    origins = {result.global_id(system.origin) for result in (right, found) for system in result.systems}
    compared = (each for each, element in elements.items() if element.role != "fitting" and each not in origins)
    pairs = (pair for each in compared for pair in zip(numbers(right, each), numbers(found, each), strict=True))
    return all(math.isclose(a, b, rel_tol=SAME) or (math.isnan(a) and math.isnan(b)) for a, b in pairs)


def table(cases: Iterable[Case]) -> str:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for case in cases:
        counts[case.surprise][case.outcome] += 1
    sound = counts.pop("none")
    lines = ["| Not told | Cases | Right | Wrong, and named | Wrong and silent |", "|---|---|---|---|---|"]
    for name, own in sorted(counts.items()):
        lines.append(f"| {name} | {own.total()} | {own[RIGHT]} | {own[NAMED]} | {own[SILENT]} |")
    return "\n".join([*lines, "", f"Sound buildings: {sound.total()}, of which doubted: {sound[DOUBTED]}"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--buildings", type=int, default=360)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        seeds = range(arguments.first, arguments.first + arguments.buildings)
        cases = [case for seed in seeds for case in judge(seed, Path(folder))]
    faults = [case for case in cases if case.outcome in (SILENT, DOUBTED)]
    print(table(cases), *faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
