"""Write a plan as the several files of one building."""

from dataclasses import replace
from pathlib import Path

from fixtures_ifc.manner import Manner
from fixtures_ifc.plan import Plan
from fixtures_ifc.writer import write

OTHER_ORIGIN, OTHER_NORTH = (-37.0, 12.5, 3.2), 30.0


def write_files(plan: Plan, folder: Path, manner: Manner) -> list[Path]:
    """Write one file, or two as `manner.files` says. With a map conversion, the second has an origin of its own."""
    if manner.files == "one":
        return [write(plan, folder / "model.ifc", manner)]
    pipework, rooms = plan.split()
    theirs = replace(manner, ports="none", life_cycle="none", fitments=False)
    if manner.map_conversion:
        theirs = replace(theirs, offset=OTHER_ORIGIN, rotation=OTHER_NORTH)
    if manner.files == "copies":
        copies = {f"their {key}": replace(part, key=f"their {key}", inputs={}) for key, part in rooms.parts.items()}
        pipework, rooms = plan, replace(rooms, parts=copies, joints=(), spaces=())
        theirs = replace(theirs, systems="none")
    return [write(pipework, folder / "pipework.ifc", manner), write(rooms, folder / "rooms.ifc", theirs)]
