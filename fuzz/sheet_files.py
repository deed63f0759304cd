"""Any XML as the cells of an xlsx or ods workbook. It is zipped here, since a changed archive fails its checksum."""

import io
import zipfile
from functools import cache
from pathlib import Path

from openpyxl import Workbook

from fuzz.csv_files import check_sheet
from writeback.zipped import write_zip

WORDS = (
    b'GlobalId|Tag|Zeta|Preset|Continuous|nan|inf|1e999|99999999|-1|XFD1048576|<f>A1</f>| t="b"| t="e"| t="d"| s="1"'
    b'| t:number-rows-repeated="9"| t:number-columns-repeated="9"| t:number-rows-spanned="2"|percentage|boolean|date'
).split(b"|")
_SHEET = "xl/worksheets/sheet1.xml"
_XLSX = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">%b</worksheet>'
_ODS = (
    b'<d xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0" '
    b'xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0"><t:table>%b</t:table></d>'
)
_HEADINGS = ("Tag", "Zeta", "Length (mm)", "Simultaneity", "Preset")


def seeds() -> list[bytes]:
    texts = "".join(f'<c t="str"><v>{heading}</v></c>' for heading in _HEADINGS)
    cells = '<c r="A2"><v>12</v></c><c><f>1+1</f><v>2</v></c><c><v>1.5</v></c><c s="1"><v>0.5</v></c><c><v>3</v></c>'
    merged = '<mergeCells><mergeCell ref="F1:G2"/></mergeCells>'
    xlsx = f'<sheetData><row>{texts}</row><row r="2">{cells}</row></sheetData>{merged}'
    texts = "".join(f"<c><p>{heading}</p></c>" for heading in _HEADINGS)
    cells = '<c o:value-type="float" o:value="12" t:number-columns-repeated="3"/>'
    cells += '<c o:value-type="percentage" o:value="0.5"/><c><p>2,5</p></c>'
    ods = f'<t:table-row>{texts}</t:table-row><t:table-row t:number-rows-repeated="2">{cells}</t:table-row>'
    return [xlsx.encode(), ods.encode(), packed(ods.encode())]


def check(data: bytes, path: Path) -> None:
    check_sheet(data if data.startswith(b"PK") else packed(data), path)


def packed(cells: bytes) -> bytes:
    parts = {"content.xml": _ODS % cells} if cells.startswith(b"<t") else _frame() | {_SHEET: _XLSX % cells}
    stream = io.BytesIO()
    write_zip(parts.items(), stream)
    return stream.getvalue()


@cache
def _frame() -> dict[str, bytes]:
    book, stream = Workbook(), io.BytesIO()
    book.active["A1"].number_format, book.active["A2"].number_format = "0%", "yyyy-mm-dd"
    book.save(stream)
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
