"""Tells the tables that ifcpipes wrote from those that somebody has worked on."""

from collections import Counter
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from ifcpipes.input_sheet.grids import Grid, read_grids
from writeback.schedule.inputs import DESCRIPTIVE
from writeback.schedule.labels import LANGUAGES, labels_in


def is_unfilled(path: Path) -> bool:
    """Tell whether a sheet of inputs holds nothing but its headings and the columns that describe the elements."""
    grids = read_grids(path)
    if not grids or not _has_own_rows(grids[0], "TakenAs", "InUse"):
        return False
    if _repeats(row.get(0) for row in grids[0].rows.values()):
        return False
    described = {position for position, text in _headings(grids[0]).items() if text in _terms(*DESCRIPTIVE)}
    return all(row.keys() <= described for number, row in grids[0].rows.items() if number > 1)


def is_schedule(path: Path) -> bool:
    """Tell whether each table has a schedule's headings and rows, and no cell beside them."""
    grids, known = read_grids(path), _terms(*labels_in("en").texts["heading"]) - _terms("InUse", "Comment")
    for grid in grids:
        headings = _headings(grid)
        names = {text if text in known else text.rpartition(" (")[0] for text in headings.values()}
        if not (names <= known and _has_own_rows(grid, "Item", "System", "Section")):
            return False
        item = next(position for position, text in headings.items() if text in _terms("Item"))
        rows = [row for number, row in grid.rows.items() if number > 1]
        if any(row.keys() - headings.keys() or row[item] not in _words(*labels_in("en").texts["word"]) for row in rows):
            return False
        if _repeats(row.get(0) for row in rows if row[item] in _words("pipe")):
            return False
    return bool(grids)


def _has_own_rows(grid: Grid, filled: str, *others: str) -> bool:
    """Tell whether it has these columns and the usual ones, and whether each row is whole and fills the first."""
    columns = [
        next((position for position, text in _headings(grid).items() if text in _terms(key)), None)
        for key in (filled, *others, "GlobalId", "Tag", "Name", "Storey", "Room", "Findings")
    ]
    return None not in columns and not grid.too_short and all(columns[0] in row for row in grid.rows.values())


def _repeats(global_ids: Iterable[object]) -> bool:
    return any(count > 1 for global_id, count in Counter(global_ids).items() if global_id)


@cache
def _words(*keys: str) -> set[str]:
    return {labels_in(language).term("word", key) for language in LANGUAGES for key in keys}


def _headings(grid: Grid) -> dict[int, str]:
    return {position: str(cell) for position, cell in grid.rows.get(1, {}).items()}


def _terms(*keys: str) -> set[str]:
    return {labels_in(language).term("heading", key) for language in LANGUAGES for key in keys}
