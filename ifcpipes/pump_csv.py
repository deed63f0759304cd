"""Reads pump curves from a table as a spreadsheet saves it, in any locale: one row for each point of a curve."""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from findings import CatalogueError
from ifc_adapter.quantities import Dimension, Written, find_unit, split_number
from ifc_adapter.text import decode_text, sniff_encoding, unreadable
from sizing.units import CUBIC_METRE_PER_HOUR, GRAVITY, HPA

DELIMITERS = ";\t,|"
REMARK = re.compile("#|comment|remark|note|description|bemerkung|anmerkung|kommentar|hinweis|notiz|beschreibung")
HEADINGS = {
    "power": "electric power|power input|power|leistungsaufnahme|leistung|p1|pel",
    "flow": "flow rate|flow|volumenstrom|förderstrom|fördermenge|durchfluss|q|v",
    "pressure": "pressure|head|förderhöhe|förderdruck|druck|dp|δp|h",
    "pump": "pump name|pumpe|pump|product|produkt|name|modell|model|type|typ",
    "use": "use|verwendung|einsatz",
}
USES = {"circulation": "circulation", "zirkulation": "circulation", "heating": "heating", "heizung": "heating"}
FOREIGN_CODE_PAGE = r"[^\0-\x7f]{3}"
"""Read as Windows-1252, other scripts give such runs, and western names do not."""
EXAMPLE = '"pump", "flow (m3/h)" and "pressure (hPa)" or "head (m)"'


class Quantity(NamedTuple):
    key: str
    """In the catalogue."""
    dimension: Dimension
    unit: float
    example: str


QUANTITIES = {
    "flow": Quantity("flow_m3_h", "flow", CUBIC_METRE_PER_HOUR, "m3/h"),
    "pressure": Quantity("pressure_hpa", "pressure", HPA, "hPa"),
    "power": Quantity("power_w", "power", 1.0, "W"),
}


class Heading(NamedTuple):
    position: int
    unit: str


class Row(NamedTuple):
    line: int
    cells: Mapping[str, str]


def read_pump_csv(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the file's curves as the tables of a catalogue. With no column of names, the file's own is the pump's."""
    path = Path(path)
    try:
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        raise CatalogueError(unreadable(path, error)) from error
    return parse_pump_csv(data, str(path))


def parse_pump_csv(data: bytes, name: str) -> dict[str, Any]:
    """Return the curves of a table that messages call `name`."""
    text = decode_text(data)
    if "\0" in text or data.startswith(b"PK\x03\x04"):
        raise CatalogueError(f'"{name}" is not plain text: save it as CSV.')
    headings, rows = _table(text, name)
    for row in rows:
        if re.search(FOREIGN_CODE_PAGE, row.cells.get("pump", "")) and not _is_unicode(data):
            raise CatalogueError(
                f'"{name}", line {row.line}: the name is in an unknown code page; save as "CSV UTF-8".'
            )
    reader = _Numbers(name, headings, rows)
    curves: dict[str, list[Row]] = {}
    pump = "" if "pump" in headings else Path(name).stem
    for row in rows:
        # A name holds for the rows below it, as in a merged cell.
        pump = row.cells.get("pump") or pump
        if not (row.cells["flow"] or row.cells["pressure"]):
            continue
        if not pump:
            raise CatalogueError(f'"{name}", line {row.line}: the pump has no name.')
        curves.setdefault(pump, []).append(row)
    if not curves:
        raise CatalogueError(f'"{name}" has headings, but no points of a curve.')
    return {"pumps": {pump: _curve(pump, own, reader) for pump, own in curves.items()}}


def parted_numbers(cells: Sequence[str], line: str) -> list[int]:
    """Return where a decimal comma outside quotes may have made two cells of one number.

    >>> parted_numbers(["a", "0", "25", "1.5", "2"], 'a,0,25,"1.5",2')
    [1]
    """
    pairs = enumerate(f"{whole},{rest}" for whole, rest in pairwise(cells))
    return [at for at, pair in pairs if re.match(r"-?\d+,\d", pair) and "," not in cells[at] and pair in line]


def _is_unicode(data: bytes) -> bool:
    return sniff_encoding(data)[1] is not None or data.decode("utf-8", errors="ignore").encode() == data


def _table(text: str, name: str) -> tuple[dict[str, Heading], list[Row]]:
    """Return the columns and the rows below the first line that names a flow and a pressure."""
    for delimiter in DELIMITERS:
        lines = _lines(text, delimiter, name)
        for _, cells in lines:
            headings = _headings(cells, name)
            if headings:
                body = [(line, row) for line, row in lines if row != cells and not row[0].startswith("#")]
                width = max(at for at, cell in enumerate(cells) if cell) + 1
                if delimiter == ",":
                    _refuse_spilt(cells, headings, body, name)
                return _with_units(headings, [_row(line, row, headings, width, name) for line, row in body])
    raise CatalogueError(f'"{name}" has no line of headings such as {EXAMPLE}.')


def _refuse_spilt(
    titles: Sequence[str], headings: Mapping[str, Heading], body: Sequence[tuple[int, list[str]]], name: str
) -> None:
    """A decimal comma outside quotes pushes a row's last number into a column that is not read."""
    beyond = max(heading.position for column, heading in headings.items() if column in QUANTITIES) + 1
    is_remark = beyond < len(titles) and REMARK.match(titles[beyond].lower())
    shortest = min((len(cells) for _, cells in body), default=0)
    for line, cells in body:
        is_number = re.fullmatch(r"[\d.]+", "".join(cells[beyond : beyond + 1]))
        if is_number and (is_remark or len(cells) > shortest) and parted_numbers(cells[: beyond + 1], ",".join(cells)):
            raise CatalogueError(
                f'"{name}", line {line}: there are more values than headings for them; put numbers with a decimal '
                "comma in quotes."
            )


def _with_units(headings: dict[str, Heading], rows: list[Row]) -> tuple[dict[str, Heading], list[Row]]:
    """Take the first row for a part of the headings, if it holds their units."""
    if not rows or any(split_number(cell) for column, cell in rows[0].cells.items() if column in QUANTITIES):
        return headings, rows
    units = {column: cell.strip("()[] ").lower() for column, cell in rows[0].cells.items()}
    named = {column: headings[column]._replace(unit=headings[column].unit or unit) for column, unit in units.items()}
    has_unit = any(_factor(units[column], column) for column in QUANTITIES if column in units)
    return (named, rows[1:]) if has_unit else (headings, rows)


def _lines(text: str, delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            trimmed = [" ".join(unicodedata.normalize("NFC", cell).replace("\u200b", "").split()) for cell in cells]
            if any(trimmed):
                yield reader.line_num, trimmed
    except csv.Error as error:
        raise CatalogueError(f'"{name}", line {reader.line_num}: this is no valid CSV ({error}).') from error


def _row(line: int, cells: Sequence[str], headings: Mapping[str, Heading], width: int, name: str) -> Row:
    if any(cell[:1].isdigit() for cell in cells[width:]):
        raise CatalogueError(
            f'"{name}", line {line}: there are more values than headings; put numbers with a decimal comma in quotes.'
        )
    return Row(line, {column: "".join(cells[at : at + 1]) for column, (at, _) in headings.items()})


def _headings(cells: Sequence[str], name: str) -> dict[str, Heading]:
    found: dict[str, list[Heading]] = {}
    for position, cell in enumerate(cells):
        for column, words in HEADINGS.items():
            # "Volumenstrom Q in m³/h", "flow_m3_h", "H [m]"
            pattern = rf"(?:{words})(?: (?:{words}))?(?:[ (\[/,]+(?:in )?(.*))?"
            if match := re.fullmatch(pattern, cell.lower().replace("_", " ")):
                found.setdefault(column, []).append(Heading(position, (match[1] or "").strip(" )]")))
                break
    if not {"flow", "pressure"} <= found.keys():
        return {}
    # Of two columns for one quantity, such as a head and a pressure, or a remark on it, one with a unit counts.
    for column in QUANTITIES.keys() & found.keys():
        found[column] = [each for each in found[column] if _factor(each.unit, column)] or found[column]
        if len({each.unit for each in found[column]}) < len(found[column]):
            raise CatalogueError(f'"{name}" has several columns for the {column}: give each curve its own rows.')
    return {column: each[0] for column, each in found.items()}


def _factor(unit: str, column: str) -> float | None:
    """Return what turns a number in `unit` into SI. A head is taken as a column of cold water."""
    spelt = re.sub(r"^(m3|m³|l) (h|s|min)$", r"\1/\2", unit)
    if known := find_unit(spelt, QUANTITIES[column].dimension):
        return known.factor
    length = find_unit(unit, "length") if column == "pressure" else None
    return length.factor * 1000 * GRAVITY if length else None


class _Numbers:
    """Reads the cells. Where "1.200" could be either, the file's other numbers say which is the decimal mark."""

    def __init__(self, name: str, headings: Mapping[str, Heading], rows: Sequence[Row]) -> None:
        self.name, self._headings = name, headings
        cells = (row.cells.get(column, "") for row in rows for column in QUANTITIES)
        plain = (cell for cell in cells if (written := split_number(cell)) and not written.may_be_thousands)
        self._decimal_marks = {marks[-1] for cell in plain if (marks := re.findall(r"[.,](?=\d)", cell))}

    def value(self, row: Row, column: str) -> float:
        """Return a cell in the catalogue's unit."""
        cell, quantity, place = row.cells[column], QUANTITIES[column], f'"{self.name}", line {row.line}'
        written = split_number(cell.removeprefix("'"))
        if written is None or written.number < 0:
            raise CatalogueError(f'{place}: the {column} must be a number from 0 up, and is "{cell}".')
        unit = written.unit or self._headings[column].unit
        factor = _factor(unit, column)
        if factor is None:
            cause = f'"{unit}" is no unit of {column}' if unit else f"the {column} has no unit"
            raise CatalogueError(f'{place}: {cause}; give one in the heading, such as "{column} ({quantity.example})".')
        return float(f"{self._number(cell, written, place) * factor / quantity.unit:.12g}")

    def _number(self, cell: str, written: Written, place: str) -> float:
        if not written.may_be_thousands:
            return written.number
        if len(self._decimal_marks) != 1:
            either = f"{written.number:g} or {written.number * 1000:g}"
            raise CatalogueError(f'{place}: "{cell}" may mean {either}; write it so that it cannot be misread.')
        is_decimal = any(mark in cell for mark in self._decimal_marks)
        return written.number if is_decimal else written.number * 1000


def _curve(pump: str, rows: Sequence[Row], reader: _Numbers) -> dict[str, Any]:
    has_power = any(row.cells.get("power") for row in rows)
    columns = [column for column in QUANTITIES if column != "power" or has_power]
    points = sorted({tuple(reader.value(row, column) for column in columns) for row in rows})
    if len({point[0] for point in points}) < max(len(points), 2):
        raise CatalogueError(
            f'"{reader.name}", line {rows[0].line}: "{pump}" needs two points or more, each at another flow.'
        )
    curve: dict[str, Any] = {QUANTITIES[column].key: [p[at] for p in points] for at, column in enumerate(columns)}
    use = next((row.cells["use"] for row in rows if row.cells.get("use")), "any")
    use = unicodedata.normalize("NFKC", use).lower().rstrip(".")
    return {**curve, "use": USES.get(use, use), "source": Path(reader.name).name}
