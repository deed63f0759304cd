"""Write one of the project's models: `python -m fixtures_ifc demo OUT.ifc`."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Literal, get_args, get_origin

from fixtures_ifc.care_home import care_home
from fixtures_ifc.flats import DEMO_MANNER, REVIT_MANNER, building, demo
from fixtures_ifc.heat_pump_house import heat_pump_house
from fixtures_ifc.manner import Manner
from fixtures_ifc.plan import Plan
from fixtures_ifc.radiators import heated_building
from fixtures_ifc.trees import random_tree, series
from fixtures_ifc.writer import write


def _building(options: argparse.Namespace) -> Plan:
    elements = options.size or 15_000
    return (
        building(elements, options.seed, network_size=None) if options.one_network else building(elements, options.seed)
    )


def _heating(options: argparse.Namespace) -> Plan:
    radiators = options.size or 40
    limit = {"network_size": None} if options.one_network else {}
    return heated_building(radiators, options.seed, reverse_return=options.reverse_return, **limit)


_MODELS: dict[str, tuple[Callable[[argparse.Namespace], Plan], Manner]] = {
    "demo": (lambda _: demo(), DEMO_MANNER),
    "heat-pump-house": (lambda _: heat_pump_house(), DEMO_MANNER),
    "care-home": (lambda _: care_home(), Manner()),
    "building": (_building, REVIT_MANNER),
    "heating": (_heating, REVIT_MANNER),
    "series": (lambda options: series(options.size or 1000), REVIT_MANNER),
    "tree": (lambda options: random_tree(options.seed, options.size, circulation=True), Manner()),
}


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is no whole number above 0")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m fixtures_ifc", description="Write a model for tests or a demo.")
    parser.add_argument("model", choices=list(_MODELS))
    parser.add_argument("output", type=Path)
    parser.add_argument("--size", type=_count, help="elements (building), radiators, pipes (series) or fixtures (tree)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--one-network", action="store_true", help="do not part a large model into several plants")
    parser.add_argument("--reverse-return", action="store_true", help="for heating")
    for field in fields(Manner):
        if get_origin(field.type) is Literal:
            parser.add_argument(f"--{field.name}", choices=get_args(field.type))
    parser.add_argument("--shuffle", type=int, metavar="SEED", help="reorder the entities")
    parser.add_argument("--architecture-mb", type=_count, metavar="MB", help="add walls, slabs and furniture")
    return parser


def main(arguments: Sequence[str] | None = None) -> None:
    parser = _parser()
    options = parser.parse_args(arguments)
    make, manner = _MODELS[options.model]
    chosen = {field.name: getattr(options, field.name, None) for field in fields(Manner)}
    manner = replace(manner, **{name: value for name, value in chosen.items() if value is not None})
    plan = make(options)
    try:
        write(plan, options.output, manner)
    except OSError as error:
        parser.exit(2, f"{options.output} cannot be written: {error.strerror}.\n")
    print(f"{options.output}: {len(plan.parts)} pipework elements")


if __name__ == "__main__":
    main()
