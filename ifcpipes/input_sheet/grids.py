"""The cells of a file that a spreadsheet saved, whatever its form."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from findings import SettingsError
from ifc_adapter.text import decode_text, unreadable
from ifcpipes.pump_csv import DELIMITERS, parted_numbers

MOST_UNPACKED_BYTES = 200_000_000
MOST_COLUMNS = 1024
MOST_ROWS = 1 << 20
MOST_SPANNED_CELLS = 100_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_KEY_HEADING = re.compile(r"global[ _-]?id|(?:ifc ?)?guid|tag", re.IGNORECASE)
_SPAN = re.compile(rb"""<(?:\w+:)?(?:mergeCell|hyperlink)\s(?:[^<>]*?\s)?ref\s*=\s*["']([^"']*)""")
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_TABLE, _OFFICE = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office"))


@dataclass(frozen=True)
class Unusable:
    """A cell whose value cannot be known. That matters only if it is an input."""

    why: str


Value = str | float | bool | Unusable
DATE = Unusable("was taken for a date; format the cell as a number and enter it again")
UNCALCULATED = Unusable("is a formula with no result; open the file in a spreadsheet and save it")
MERGED = Unusable("is merged with other cells; give each row its own value")


@dataclass(frozen=True)
class Grid:
    """One sheet's filled cells, by row from 1 and by column from 0."""

    path: Path
    sheet: str
    rows: Mapping[int, Mapping[int, Value]]
    too_long: Mapping[int, int] = field(default_factory=dict)
    """In a table with commas: the rows with more cells than the headings, and the first such column."""
    parted: Mapping[int, Sequence[int]] = field(default_factory=dict)
    """In a table with commas: by row, the whole numbers at which a comma and a digit follow, as in 0,25."""
    too_short: Set[int] = frozenset()
    """The rows with fewer cells than the headings, which no spreadsheet saves."""

    def cell(self, row: int, column: int) -> str:
        letters = ""
        while column >= 0:
            column, letters = column // 26 - 1, chr(ord("A") + column % 26) + letters
        return f"cell {self.sheet}{'!' * bool(self.sheet)}{letters}{row}"

    def place(self, row: int, column: int) -> str:
        return f'"{self.path}", {self.cell(row, column)}'


def read_grids(path: Path) -> list[Grid]:
    """Return the sheets of a file. Its content tells its form, not its name."""
    try:
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        raise SettingsError(unreadable(path, error)) from error
    if data.startswith(_OLD_EXCEL):
        raise SettingsError(f'"{path}" is an xls workbook, or has a password: save it as xlsx or CSV, without one.')
    if not data.startswith(b"PK"):
        return list(_text_grid(path, decode_text(data)))
    try:
        return _workbook(path, data)
    except SettingsError:
        raise
    except Exception as error:  # zipfile, zlib, lxml and openpyxl each have their own for a damaged file
        raise SettingsError(f'"{path}" is damaged or no ordinary workbook: save it as xlsx, ods or CSV.') from error


def _filled(cells: Iterable[tuple[int, Value | None]]) -> dict[int, Value]:
    tidied = ((position, _tidy(cell) if isinstance(cell, str) else cell) for position, cell in cells)
    return {position: cell for position, cell in tidied if cell is not None and cell != ""}


def _tidy(text: str) -> str:
    """Remove what cannot be seen, and the two ways of keeping text from being converted: 'text and ="text"."""
    text = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", text)).split()).removeprefix("'")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _text_grid(path: Path, text: str) -> Iterator[Grid]:
    """Yield the table, split at the delimiter that gives a row with a key's heading the most cells."""
    lines = [line for line in text.split("\n") if _KEY_HEADING.search(line)][:50]
    widths = [(_heading_width(line, delimiter), delimiter) for line in lines for delimiter in DELIMITERS]
    width, delimiter = max(widths, key=lambda each: each[0], default=(0, ""))
    if not width:
        return
    rows, too_long, parted, too_short, number = {}, {}, {}, set(), 0
    written, start = text.split("\n"), 0
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
        for number, cells in enumerate(reader, 1):
            rows[number] = _filled(enumerate(cells))
            if delimiter == "," and len(cells) > width:
                too_long[number] = width
            if delimiter == ",":
                parted[number] = parted_numbers(cells, "".join(written[start : reader.line_num]))
            if len(cells) < width:
                too_short.add(number)
            start = reader.line_num
    except csv.Error as error:
        raise SettingsError(f'"{path}", row {number + 1}: a cell has a stray or missing quote ({error}).') from error
    yield Grid(path, "", rows, too_long, parted, too_short)


def _heading_width(line: str, delimiter: str) -> int:
    cells = line.split(delimiter)
    return len(cells) if any(_KEY_HEADING.fullmatch(_tidy(cell.strip('" '))) for cell in cells) else 0


def _workbook(path: Path, data: bytes) -> list[Grid]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise SettingsError(f'"{path}" unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB.')
        if "content.xml" in archive.namelist():
            return list(_ods_grids(path, archive.read("content.xml")))
        _refuse_vast_spans(path, archive)
    return list(_xlsx_grids(path, data))


def _refuse_vast_spans(path: Path, archive: zipfile.ZipFile) -> None:
    """openpyxl makes each cell of a merged or linked range, which takes it minutes for whole columns."""
    from openpyxl.utils import range_boundaries

    cells = 0
    for span in (span for name in archive.namelist() for span in _SPAN.findall(archive.read(name))):
        left, top, right, bottom = range_boundaries(span.decode())
        cells += (abs((right or MOST_COLUMNS) - (left or 1)) + 1) * (abs((bottom or MOST_ROWS) - (top or 1)) + 1)
        if cells > MOST_SPANNED_CELLS:
            raise SettingsError(f'"{path}" merges or links too many cells, as in {span.decode()}: part them again.')


def _xlsx_grids(path: Path, data: bytes) -> Iterator[Grid]:
    from openpyxl import load_workbook

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which are not read
        results = load_workbook(io.BytesIO(data), data_only=True)
        formulas = load_workbook(io.BytesIO(data), read_only=True) if _has_formulas(data) else None
        for sheet in results.worksheets:
            cells = {(cell.row, cell.column): _xlsx_value(cell) for cell in sheet._cells.values()}
            if formulas:
                cells |= _uncalculated(sheet, formulas[sheet.title])
            for merged in sheet.merged_cells.ranges:
                if merged.max_row > merged.min_row and cells.get((merged.min_row, merged.min_col)) is not None:
                    cells[merged.min_row, merged.min_col] = MERGED
            rows: dict[int, list[tuple[int, Value | None]]] = {}
            for (row, column), value in sorted(cells.items()):
                rows.setdefault(row, []).append((column - 1, value))
            yield Grid(path, sheet.title, {number: _filled(row) for number, row in rows.items()})


def _has_formulas(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return any(re.search(rb"<(?:\w+:)?f[ >]", archive.read(name)) for name in archive.namelist() if "sheet" in name)


def _uncalculated(results: Any, formulas: Any) -> dict[tuple[int, int], Value | None]:
    """A formula whose result is empty text has the type of text."""
    formulas.reset_dimensions()
    rows = islice(formulas.iter_rows(), MOST_ROWS)
    places = ((cell.row, cell.column) for row in rows for cell in row if cell.data_type == "f")
    return {at: UNCALCULATED for at in places if results.cell(*at).value is None and results.cell(*at).data_type == "n"}


def _xlsx_value(cell: Any) -> Value | None:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return value
    if not isinstance(value, int | float):
        return DATE
    return f"{value * 100:.12g} %" if cell.number_format.endswith("%") else float(value)


def _ods_grids(path: Path, content: bytes) -> Iterator[Grid]:
    from lxml import etree

    root = etree.fromstring(content, etree.XMLParser(resolve_entities=False, no_network=True))
    for table in root.iter(f"{_TABLE}table"):
        rows, number = {}, 1
        for row in table.iter(f"{_TABLE}table-row"):
            repeats = int(row.get(f"{_TABLE}number-rows-repeated", 1))
            if cells := _filled(_ods_cells(row)):
                rows[number] = cells  # Its repeats are for the same element.
            number += repeats
        yield Grid(path, table.get(f"{_TABLE}name", ""), rows)


def _ods_cells(row: Any) -> Iterator[tuple[int, Value | None]]:
    position = 0
    for cell in row:
        repeats, value = int(cell.get(f"{_TABLE}number-columns-repeated", 1)), _ods_value(cell)
        if value != "":
            yield from ((position + offset, value) for offset in range(min(repeats, MOST_COLUMNS)))
        position += repeats


def _ods_value(cell: Any) -> Value:
    kind = cell.get(f"{_OFFICE}value-type")
    text = " ".join("".join(part.itertext()) for part in cell.iterchildren("{*}p"))
    if text and int(cell.get(f"{_TABLE}number-rows-spanned", 1)) > 1:
        return MERGED
    if kind in ("float", "currency"):
        return float(cell.get(f"{_OFFICE}value"))
    if kind == "percentage":
        return f"{float(cell.get(f'{_OFFICE}value')) * 100:.12g} %"
    if kind == "boolean":
        return bool(cell.get(f"{_OFFICE}boolean-value") == "true")
    return DATE if kind in ("date", "time") else text
