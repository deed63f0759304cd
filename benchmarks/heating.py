"""Sizes a generated building of 2,000 radiators, against opening and saving it with ifcopenshell.

Each is a whole process. Time is its CPU time, the least of some runs, and memory its peak.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks import processes
from fixtures_ifc import Manner, write
from fixtures_ifc.radiators import heated_building

RADIATORS = 2000
LIMIT = 2.0
RUNS = 3


def compare(name: str, model: Path) -> bool:
    saved, output = model.with_name("saved.ifc"), model.with_name("out.ifc")
    output.unlink(missing_ok=True)
    commands = [processes.open_and_save(model, saved), processes.size(model, output, "--quiet")]
    baseline, sizing = processes.least_costs(commands, RUNS)
    ratio = sizing.over(baseline)
    print(f"{name}, {model.stat().st_size / 1e6:.0f} MB: open and save {baseline.cpu:.1f} s, size {sizing.cpu:.1f} s")
    print(f"  time {ratio.cpu:.2f} times, memory {ratio.memory:.2f} times")
    return max(ratio.cpu, ratio.memory) <= LIMIT


def build(model: Path, case: str) -> None:
    plan = heated_building(RADIATORS, reverse_return=case == "reverse", network_size=None if case == "reverse" else 400)
    write(plan, model, Manner())


def main() -> int:
    held = []
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "building.ifc"
        for name, case in (("Five plants, direct return", "direct"), ("One plant, reverse return", "reverse")):
            # In a process of its own, since a child's peak memory starts from its parent's.
            processes.cost(["-m", "benchmarks.heating", model, case])
            held.append(compare(name, model))
    return int(not all(held))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        build(Path(sys.argv[1]), sys.argv[2])
    else:
        sys.exit(main())
