"""The share of `size` that the checks on cold water, static pressure, flushing and insulation take.

python -m benchmarks.water_checks              # 15,000 and 60,000 elements
python -m benchmarks.water_checks 5000 15000
"""

import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from pkgutil import resolve_name
from typing import Any
from unittest.mock import patch

import ifcpipes
from fixtures_ifc import write
from fixtures_ifc.flats import REVIT_MANNER, building

MOST_SHARE = 0.1
CHECKS = (
    "ifcpipes.calculation.check_cold_water",
    "sizing.potable.method.static_findings",
    "sizing.potable.method.flush_columns",
    "sizing.potable.method.remark_on_idle_water",
    "sizing.potable.method.remark_on_hot_insulation",
    "sizing.circulation.checks.remark_on_thin_insulation",
)


def costs(elements: int) -> tuple[float, float]:
    """Return the CPU time of the checks, and that of all else in sizing a model and writing it."""
    spent = [0.0]

    def timed(check: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            start = time.process_time()
            found = check(*arguments, **options)
            found = list(found) if isinstance(found, Iterator) else found
            spent[0] += time.process_time() - start
            return found

        return call

    with tempfile.TemporaryDirectory() as folder, ExitStack() as patches:
        model = write(building(elements), Path(folder, "model.ifc"), REVIT_MANNER)
        for name in CHECKS:
            patches.enter_context(patch(name, timed(resolve_name(name))))
        start = time.process_time()
        ifcpipes.size(model).write_ifc(Path(folder, "sized.ifc"))
        return spent[0], time.process_time() - start - spent[0]


def main() -> None:
    print("| Elements | The checks, CPU s | All else, CPU s | Added |\n|--:|--:|--:|--:|")
    worst = 0.0
    for elements in map(int, sys.argv[1:] or (15_000, 60_000)):
        checks, rest = costs(elements)
        worst = max(worst, checks / rest)
        print(f"| {elements:,} | {checks:.2f} | {rest:.2f} | {checks / rest:.1%} |")
    if worst > MOST_SHARE:
        sys.exit(f"the checks add {worst:.0%}, and may add {MOST_SHARE:.0%}")


if __name__ == "__main__":
    main()
