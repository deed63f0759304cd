"""`ifcpipes size` against a process that only opens and saves the same file with ifcopenshell. Exits with 1 on a miss.

python -m benchmarks.size                                # all of it, in about 15 minutes
python -m benchmarks.size ports help --models ../models  # some parts; the generated models are kept in that folder
"""

import argparse
import compileall
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.processes import Arguments, Cost, cost, least_costs, open_and_save, size
from benchmarks.size_cases import CASES
from fixtures_ifc import guid

PARTS = (*CASES, "again", "least-volume", "help")
TENFOLD = {"large": "ports", "series": "short-series"}
MOST_GROWTH, MOST_FOR_LEAST_VOLUME, MOST_FOR_HELP = 12, 3, 1 / 3
SUPPLIES = (5000, 3400)
"""In hPa: ample and tight. With pipes of no loss at all, about 3000 would do."""
PACKAGES = ("findings", "ifc_adapter", "ifcpipes", "sizing", "topology", "writeback")


class Check(NamedTuple):
    what: str
    ratio: float
    most: float


class Measured(NamedTuple):
    title: str
    file_mb: float
    baseline: Cost
    own: Cost
    stages: dict[str, Cost]


class Bench:
    """`clock` names the time that is judged: "wall" or "cpu"."""

    def __init__(self, models: Path, scratch: Path, runs: int, clock: str) -> None:
        self.models, self.scratch, self.runs, self.clock = models, scratch, runs, clock
        self.output = scratch / "out.ifc"
        self.measured: dict[str, Measured] = {}
        self.notes: list[str] = []

    def checks(self, parts: Sequence[str]) -> Iterator[Check]:
        for part in parts:
            print(f"{part} ...", file=sys.stderr, flush=True)
            if part in CASES:
                yield from self._case(part)
            else:
                yield from {"again": self._again, "least-volume": self._least_volume, "help": self._help}[part]()
        for large, small in TENFOLD.items():
            if large in self.measured and small in self.measured:
                growth = self.measured[large].own.over(self.measured[small].own)
                what = f"{CASES[large].title} against a tenth"
                yield from self._within(what, growth, MOST_GROWTH, MOST_GROWTH)

    def _model(self, name: str) -> Path:
        path = self.models / f"{name}.ifc"
        if not path.exists():
            cost(["-m", "benchmarks.size_cases", name, path])
        return path

    def _within(self, what: str, ratio: Cost, time: float | None, memory: float | None = None) -> Iterator[Check]:
        if time:
            yield Check(f"{what}: time", getattr(ratio, self.clock), time)
        if memory:
            yield Check(f"{what}: memory", ratio.memory, memory)

    def _measure(self, name: str, title: str, model: Path) -> Cost:
        """Return the ratio to the baseline. The stages come from one more run, which is watched from within."""
        commands = [open_and_save(model, self.scratch / "saved.ifc"), size(model, self.output)]
        baseline, own = least_costs(commands, self.runs)
        command = [sys.executable, "-m", "benchmarks.size_stages", "size", str(model), "-o", str(self.output), "-q"]
        stages = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        by_stage = {stage: Cost(*figures) for stage, figures in stages.items()}
        self.measured[name] = Measured(title, model.stat().st_size / 1e6, baseline, own, by_stage)
        return own.over(baseline)

    def _case(self, name: str) -> Iterator[Check]:
        title, _, _, most_time, most_memory = CASES[name]
        yield from self._within(title, self._measure(name, title, self._model(name)), most_time, most_memory)

    def _again(self) -> Iterator[Check]:
        title, model, case = "15,000, sized before", self.scratch / "sized.ifc", CASES["ports"]
        cost(size(self._model("ports"), model))
        yield from self._within(title, self._measure("again", title, model), case.most_time, case.most_memory)

    def _least_volume(self) -> Iterator[Check]:
        result, settings = self.scratch / "out.json", self.scratch / "settings.toml"
        meters = [guid(f"block {number} meter") for number in (1, 2)]
        for pressure in SUPPLIES:
            settings.write_text(f"[[element]]\nselect = {meters}\nSupplyPressure = {pressure}\n", encoding="utf-8")
            standard = size(self._model("ports"), self.output, "--settings", settings)
            least: Arguments = [*standard, "--set", "potable.strategy=least_volume"]
            usual, own = least_costs([standard, least], self.runs)
            what = f"least_volume against standard, {pressure} hPa"
            yield from self._within(what, own.over(usual), MOST_FOR_LEAST_VOLUME)
            water = []
            for command in (standard, least):
                cost([*command, "--json", result])
                systems = json.loads(result.read_text(encoding="utf-8"))["systems"]
                water.append(1000 * sum(each["volume"] for each in systems if each["kind"] == "potable"))
            gap = sum(each["figures"]["volume_gap"]["value"] for each in systems if each["kind"] == "potable")
            self.notes.append(f"{what}: {water[1]:.1f} l for {water[0]:.1f} l, within {gap:.3f} l of the least.")

    def _help(self) -> Iterator[Check]:
        commands = [["-c", "import ifcopenshell, scipy"], ["-m", "ifcpipes", "--help"]]
        imports, own = least_costs(commands, 5 * self.runs)
        self.notes.append(f"--help takes {own.wall:.3f} s, and importing ifcopenshell and scipy {imports.wall:.3f} s.")
        yield from self._within("--help against importing ifcopenshell and scipy", own.over(imports), MOST_FOR_HELP)


def print_table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    if rows:
        print(f"| {' | '.join(head)} |\n|---|{'--:|' * (len(head) - 1)}")
        print(*(f"| {' | '.join(row)} |" for row in rows), "", sep="\n")


def print_results(bench: Bench, checks: Sequence[Check]) -> None:
    def shown(figures: Cost) -> str:
        return f"{figures.wall:.2f} / {figures.cpu:.2f} / {figures.memory:.0f}"

    measured = list(bench.measured.values())
    if measured:
        print("Each cell of three is wall time in s / CPU time in s / peak memory in MB.\n")
        print_table(
            ["Model", "File, MB", "Open and save", "`size`", "Wall ratio", "CPU ratio", "Memory ratio"],
            [
                [title, f"{mb:.0f}", shown(baseline), shown(own), *(f"{ratio:.2f}" for ratio in own.over(baseline))]
                for title, mb, baseline, own, _ in measured
            ],
        )
        stages = [[each.title, *map(shown, each.stages.values())] for each in measured]
        print_table(["Model", *map(str.capitalize, measured[0].stages)], stages)
    verdicts = [
        [what, f"{ratio:.2f}", f"{most:.2g}", "met" if ratio <= most else "MISSED"] for what, ratio, most in checks
    ]
    print_table(["Target", "Ratio", "At most", ""], verdicts)
    print(*bench.notes, sep="\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--models", type=Path, help="a folder that keeps the generated models for the next time")
    parser.add_argument("--runs", type=int, default=3, help="the least figures of this many runs count")
    parser.add_argument("--clock", choices=("wall", "cpu"), default="wall", help="cpu is steadier on a busy machine")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    for package in PACKAGES:  # As an installation does, and as ifcopenshell is.
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        models = arguments.models or Path(scratch)
        models.mkdir(parents=True, exist_ok=True)
        bench = Bench(models, Path(scratch), arguments.runs, arguments.clock)
        checks = list(bench.checks(arguments.parts or PARTS))
    print_results(bench, checks)
    return int(any(ratio > most for _, ratio, most in checks))


if __name__ == "__main__":
    sys.exit(main())
