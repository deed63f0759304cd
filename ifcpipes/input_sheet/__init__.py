"""Reads a sheet of inputs as rules: one for each filled cell, so that any later complaint names that cell."""

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from findings import SettingsError
from ifc_adapter.input_table import BadValueError, Measured, Property, find_property, nearest_property, parse_value
from ifc_adapter.quantities import find_unit, split_number
from ifc_adapter.rules import COMPLAINTS, Rule
from ifcpipes.input_sheet.grids import Grid, Unusable, Value, read_grids
from ifcpipes.pump_csv import REMARK
from writeback.report.words import shortened
from writeback.schedule.inputs import DESCRIPTIVE
from writeback.schedule.labels import LANGUAGES, labels_in

__all__ = ["read_input_sheet"]

_GLOBAL_ID = re.compile(r"[0-9A-Za-z_$]{22}(?:~\d+)?")
_NAME_AND_UNIT = re.compile(r"(.*?)(?:\s*[(\[](.*)[)\]]| in (.*))?", re.DOTALL)
_ERROR_VALUE = re.compile(r"#(?:[A-ZÜ/0]+[!?]|N/A|NV|#+)|Err:\d+")
_DATE = re.compile(r"\d{1,2}(?:[./-]\d{1,2}[./-]\d{2,4}|(?:\. ?|-)[^\W\d]{3}\.?)|\d{4}-\d\d-\d\d.*")
_KEYS = {"globalid": "GlobalId", "guid": "GlobalId", "ifcguid": "GlobalId", "tag": "Tag"}
_ABSENT = -1
_NOTHING = ("", "-", "–", "—")


class Column(NamedTuple):
    entry: Property
    unit: str


class Layout(NamedTuple):
    """Which column is what. Those that are in none of these must be empty."""

    global_id: int
    tag: int
    inputs: dict[int, Column]
    skipped: set[int]


def read_input_sheet(path: str | os.PathLike[str]) -> Sequence[Rule]:
    """Return the rules of an xlsx, ods or CSV file, or raise `SettingsError` with the cell that is wrong."""
    tables = [(grid, start) for grid in read_grids(Path(path)) if (start := _heading_row(grid)) is not None]
    if not tables:
        raise SettingsError(
            f'"{path}" has no cell with the heading "GlobalId": write a sheet with --write-inputs, and save it as '
            "xlsx (not Strict), ods or CSV."
        )
    rules: dict[tuple[object, ...], tuple[Rule, str]] = {}
    for grid, start in tables:
        for rule, place in _rules(grid, start):
            earlier, there = rules.setdefault((rule.global_ids or rule.select, *rule.values), (rule, place))
            if earlier.values != rule.values:
                raise SettingsError(f"{place} contradicts {there}, which is for the same element.")
    return [rule for rule, _ in rules.values()]


def _key(heading: Value) -> str:
    return re.sub(r"[\s_'-]", "", str(heading)).casefold()


def _heading_row(grid: Grid) -> int | None:
    """The first row that names a key and an input, or else GlobalId. By itself, "Tag" may be the German for day."""
    keys = {number: {_KEYS.get(_key(cell)) for cell in row.values()} - {None} for number, row in grid.rows.items()}
    with_inputs = (number for number, own in keys.items() if own and any(map(_property_of, grid.rows[number].values())))
    return next(with_inputs, next((number for number, own in keys.items() if "GlobalId" in own), None))


def _property_of(heading: Value) -> Column | None:
    parts = _NAME_AND_UNIT.fullmatch(unicodedata.normalize("NFKC", str(heading)).rstrip(":* "))
    entry = find_property(parts[1]) if parts else None
    return Column(entry, (parts[2] or parts[3] or "").strip()) if parts and entry else None


def _layout(grid: Grid, start: int) -> Layout:
    keys: dict[str, int] = {}
    inputs, skipped = {}, set()
    for position, heading in grid.rows[start].items():
        if column := _property_of(heading):
            inputs[position] = column
        elif _key(heading) in _KEYS:
            keys.setdefault(_KEYS[_key(heading)], position)
            skipped.add(position)
        elif _key(heading) in _descriptive() or REMARK.match(_key(heading)):
            skipped.add(position)
    return Layout(keys.get("GlobalId", _ABSENT), keys.get("Tag", _ABSENT), inputs, skipped)


@cache
def _descriptive() -> frozenset[str]:
    own = (labels_in(language).term("heading", key) for language in LANGUAGES for key in DESCRIPTIVE)
    return frozenset(map(_key, own))


def _rules(grid: Grid, start: int) -> Iterator[tuple[Rule, str]]:
    layout, headings = _layout(grid, start), grid.rows[start]
    for number, row in grid.rows.items():
        if number <= start or row == headings:
            continue
        if number in grid.too_long and row.keys() - layout.skipped:  # A decimal comma has moved all values behind it.
            raise SettingsError(
                f"{grid.place(number, grid.too_long[number])}: the row has more cells than there are headings; put "
                "numbers with a decimal comma in quotes."
            )
        for position, cell in row.items():
            if position in layout.skipped or cell in _NOTHING:
                continue
            place = grid.place(number, position)
            if position not in layout.inputs:
                raise SettingsError(_unknown_column(place, cell, headings.get(position)))
            column = layout.inputs[position]
            if position in grid.parted.get(number, ()) and _may_be_one_number(grid, number, position, layout, start):
                whole = f"{cell},{row[position + 1]}"
                raise SettingsError(
                    f"{place}: {whole} may be one number or two cells; write {whole.replace(',', '.', 1)} for one, "
                    f"or {cell}.0,{row[position + 1]} for two."
                )
            values = {column.entry.field: _value(column, cell, place)}
            select, global_ids = _subject(grid, number, layout)
            yield Rule(select or f"{grid.cell(number, position)} of {grid.path.name}", values, global_ids), place


def _may_be_one_number(grid: Grid, number: int, position: int, layout: Layout, start: int) -> bool:
    """Tell whether the digits behind a comma fit a fraction better than they fit the next column."""
    entry, whole, rest = layout.inputs[position].entry, *map(str, map(grid.rows[number].get, (position, position + 1)))
    written = split_number(f"{whole},{rest}")
    if written is None or (entry.form != "number" and entry.field != "preset"):
        return False
    if written.unit and not _is_quantity(entry, f"{whole},{rest}"):
        return False
    following, is_short = layout.inputs.get(position + 1), number in grid.too_short
    if following and following.entry.form == "number":
        return bool(re.match(r"0\d", rest)) or (is_short and whole == "0" and rest != "0")
    return whole == "0" or is_short or bool(REMARK.match(_key(grid.rows[start].get(position + 1, "#"))))


def _unknown_column(place: str, cell: Value, heading: Value | None) -> str:
    if heading is None:
        return f"{place}: {_shown(cell)} stands in a column that has no heading."
    return (
        f"{place}: {_shown(cell)} stands under {_shown(heading)}, which is no input; the nearest is "
        f'"{nearest_property(str(heading))}". Start the heading with # to have the column passed over.'
    )


def _subject(grid: Grid, number: int, layout: Layout) -> tuple[str, tuple[str, ...]]:
    """Return a selector or a GlobalId for the element of a row."""
    row = grid.rows[number]
    if layout.global_id in row:
        global_id = str(row[layout.global_id]).replace("_x005F_", "_")
        if not _GLOBAL_ID.fullmatch(global_id):
            raise SettingsError(
                f"{grid.place(number, layout.global_id)}: {_shown(global_id)} is no GlobalId of 22 characters; "
                "copy it again, or empty the cell to have the row found by its Tag."
            )
        return "", (global_id,)
    if layout.tag not in row:
        position = layout.tag if layout.global_id == _ABSENT else layout.global_id
        raise SettingsError(f"{grid.place(number, position)}: the row has inputs, but no GlobalId or Tag.")
    tag = row[layout.tag]
    text = f"{tag:.15g}" if isinstance(tag, float) else str(tag)
    if isinstance(tag, Unusable) or re.search(r'["\\]|\dE\+\d', text):
        raise SettingsError(f"{grid.place(number, layout.tag)}: the Tag {_shown(text)} cannot be used; give GlobalId.")
    return f'Tag="{text}"', ()


def _value(column: Column, cell: Value, place: str) -> object:
    entry = column.entry
    if flaw := _flaw(entry, cell):
        raise SettingsError(f"{place}: {entry.name} {flaw}.")
    try:
        return parse_value(entry, _with_unit(column, cell) if entry.form == "number" else _as_key(entry, cell), {})
    except BadValueError as error:
        unit = f" in {column.unit}" if column.unit and error.cause == "unit" else ""
        complaint = COMPLAINTS[error.cause].format(expected=error.expected)
        raise SettingsError(f"{place}: {entry.name}{unit} is {_shown(cell)}, which {complaint}.") from None


def _flaw(entry: Property, cell: Value) -> str | None:
    """Tell what a spreadsheet has made of a value, where the value itself is lost."""
    if isinstance(cell, Unusable):
        return cell.why
    text = cell if isinstance(cell, str) else ""
    if _ERROR_VALUE.fullmatch(text):
        return f"is the error value {text}"
    if text.startswith("=") and entry.form != "text":
        return f"is the formula {_shown(text)}; enter its result"
    if _DATE.fullmatch(text) and entry.field != "usage_unit" and not _is_quantity(entry, text):
        return f"is the date {_shown(text)}; enter the number with your spreadsheet's decimal mark"
    if "??" in text or "\ufffd" in text:
        return f'is {_shown(text)}, which has lost letters; save as xlsx or as "CSV UTF-8"'
    return None


def _is_quantity(entry: Property, text: str) -> bool:
    written = split_number(text)
    return bool(written and entry.dimension and find_unit(written.unit, entry.dimension))


def _with_unit(column: Column, cell: Value) -> object:
    """A unit in the cell goes before that in the heading."""
    entry = column.entry
    if column.unit in _NOTHING or isinstance(cell, bool):
        return cell
    if isinstance(cell, str):
        written = split_number(cell)
        return f"{cell} {column.unit}" if written and not written.unit else cell
    unit = find_unit(column.unit, entry.dimension) if entry.dimension else None
    if unit is None or not isinstance(cell, int | float):
        raise BadValueError("unit", entry.unit or "1")
    return Measured(cell * unit.factor + unit.offset, entry.dimension, "")


def _as_key(entry: Property, cell: Value) -> object:
    if entry.field == "preset" and isinstance(cell, str):
        return re.sub(r"^(\d+),(\d+)$", r"\1.\2", cell)
    return _keys_by_term(entry.field).get(_key(cell), cell)


@cache
def _keys_by_term(field: str) -> dict[str, str]:
    """The sheet itself says "Dusche" or "Shower", so people will type that."""
    groups = (labels_in(language).texts.get(field, {}) for language in LANGUAGES)
    return {_key(term): key for group in groups for key, term in group.items()}


def _shown(cell: Value) -> str:
    return f"{cell:g}" if isinstance(cell, float) else f'"{shortened(str(cell), 60)}"'
