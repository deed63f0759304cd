"""Which storeys and pipes lie below ground."""

import re
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from ifc_adapter.extraction.drafts import Draft, Place

DEEP = 1.0
"""In m. A ground floor's slab may lie a little under the ground."""
IN_THE_FLOOR = 0.15
"""In m: a pipe so little under its storey's level lies in the screed."""
TALLEST_STOREY = 8.0
_NEGATIVE = re.compile(r"(?:^|[\s_(])[-−U]0?[1-9](?![\d.,])")
_LETTERED = re.compile(r"B ?0?[1-9]\b")
"""Asked only where nothing else tells the ground, since it may also be a block's letter."""


class Level(NamedTuple):
    """What a file says of a storey. `height` is above the building's own zero, or above the sea."""

    storey: Place
    height: float
    names: str
    is_named_basement: bool
    is_named_above_ground: bool
    above_ground: bool | None
    is_entrance: bool


def mark_basements(levels: Sequence[Level], terrain: float | None, reference: float | None) -> None:
    """Set `is_basement` on the storeys of one building, whose terrain and zero lie so high above the sea."""
    levels = sorted(levels, key=lambda level: level.height)
    ground = _ground(levels, terrain, reference)
    # Some exporters write one value on every storey.
    no_is_default = levels[-1].above_ground is False
    yes_is_default = all(level.above_ground for level in levels)
    for level in levels:
        if level.above_ground is False and not no_is_default:
            level.storey.is_basement = True
        elif level.above_ground:
            level.storey.is_basement = level.is_named_basement and yes_is_default
        else:
            is_deep = level.height < ground - DEEP
            is_numbered_so = bool(_NEGATIVE.search(level.names)) and level is not levels[-1] and level.height <= ground
            is_low = (is_deep or is_numbered_so) and not level.is_named_above_ground
            level.storey.is_basement = level.is_named_basement or is_low


def _ground(levels: Sequence[Level], terrain: float | None, reference: float | None) -> float:
    """Return the height of the ground, measured as the levels are."""
    low, high = levels[0].height, levels[-1].height
    if terrain or (terrain is not None and reference):
        for height in (terrain - (reference or 0.0), terrain):
            if low - TALLEST_STOREY <= height <= high + TALLEST_STOREY:
                return height
    entrances = [level for level in levels if level.is_entrance]
    if 0 < len(entrances) < len(levels):
        return entrances[0].height
    if low <= TALLEST_STOREY:
        return 0.0
    if reference and low <= reference <= high:
        return reference
    above = (level for level in levels if level.above_ground or level.is_named_above_ground)
    unsigned = (level for level in levels if not (_NEGATIVE.search(level.names) or _LETTERED.match(level.names)))
    return next(above, next(unsigned, levels[0])).height


def place_by_height(pipes: Sequence[Draft], storeys: Sequence[Place]) -> None:
    """Mark the pipes of one building whose own height says other than the storey that lists them."""
    heights = {pipe: (pipe.axis[0][2] + pipe.axis[-1][2]) / 2 for pipe in pipes if pipe.axis}
    if not heights or not storeys:
        return
    elevations = [storey.elevation for storey in storeys]
    if not min(elevations) - TALLEST_STOREY <= median(heights.values()) <= max(elevations) + TALLEST_STOREY:
        return  # storeys and pipes are measured from different zeros
    lowest = min(elevations)
    top_basement = max((storey.elevation for storey in storeys if storey.is_basement), default=None)
    above = [each for each in elevations if top_basement is None or each > top_basement + DEEP]
    if not above or (top_basement is None and abs(lowest - _zero_of(storeys)) > DEEP):
        return
    ground = min(above)
    for pipe, height in heights.items():
        listed = pipe.storey
        slack = DEEP if top_basement is None else IN_THE_FLOOR if listed and listed.elevation == ground else 1e-6
        is_below = height < ground - slack
        if is_below != bool(listed and listed.is_basement):
            pipe.modelled = pipe.modelled._replace(is_below_ground=is_below)


def _zero_of(storeys: Sequence[Place]) -> float:
    """Return the building's own zero in the world. A model of an upper floor has no ground in it."""
    return storeys[0].elevation - storeys[0].height
