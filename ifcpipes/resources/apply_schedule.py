"""Applies an ifcpipes schedule (CSV) to the open Revit model, in one transaction.

Sized pipes get their new diameter, and pipes, valves and pumps the PipeSizing_ parameters that are bound to them.
Its logic is tested against a mock of the Revit API. It has not been run inside Revit: try it on a copy first.
"""

# pyRevit runs this on IronPython 2.7 or on CPython 3, so it keeps to what both understand.
# ruff: noqa: UP004, UP010, UP020, UP032
# mypy: ignore-errors
from __future__ import division, print_function, unicode_literals

import io
import re
from collections import OrderedDict

import System
from Autodesk.Revit import DB, UI

CHECK_GLOBAL_ID = True
"""A Tag is only a number, which another model may use for another element."""

MM_PER_FOOT = 304.8
SAME_OUTER_MM = 0.5
LEAST_BORE_SHARE = 0.97
IFC_DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$"
SIZED = ("sized", "bemessen")

# A whole heading each, in English or German. A dot stands for a letter that code pages disagree on.
HEADINGS = {
    "GlobalId": "GlobalId",
    "Tag": "Tag",
    "Status": "Status",
    "Outer": r"(Outer diameter|Durchmesser au.en) \(mm\)",
    "Inner": r"(Inner diameter|Durchmesser innen) \(mm\)",
    "Section": "Section|Teilstrecke",
    "Size": "Size|Abmessung",
    "DN": "DN",
    "ChosenProduct": "Product|Produkt",
    "SetTo": "Preset|Voreinstellung",
    "Kv": r"kv \(m./h\)",
    "SetFlow": r"(Set flow|Sollstrom) \(l/h\)",
    "PumpPressure": r"(Pump pressure|F.rderdruck) \(hPa\)",
    "Findings": "Findings|Befunde",
}
PARAMETERS = ("Section", "Size", "DN", "ChosenProduct", "SetTo", "Kv", "SetFlow", "PumpPressure", "Findings")


class SkipError(Exception):
    """Why a row, or the whole file, is left alone."""


def read_schedule(path):
    """Return one row for each element. A valve that is still to be added shares the row of its pipe."""
    lines = [line for line in read_text(path).split("\n") if line.strip()] or [""]
    delimiter = max(",;\t", key=lines[0].count)
    headings = split_line(lines[0], delimiter)
    columns = {key: at for at, text in enumerate(headings) for key in HEADINGS if is_heading(key, text)}
    missing = sorted(set(HEADINGS) - set(columns))
    if missing:
        raise SkipError("This is no schedule from ifcpipes --schedule FILE.csv: it lacks " + ", ".join(missing) + ".")
    rows = OrderedDict()
    for line in lines[1:]:
        cells = split_line(line, delimiter) + [""] * len(headings)
        row = {key: cells[at] for key, at in columns.items()}
        merged = rows.setdefault((row["GlobalId"], row["Tag"]), row)
        merged.update({key: cell for key, cell in row.items() if cell})
    return [row for row in rows.values() if row["GlobalId"] or row["Tag"]]


def is_heading(key, text):
    return re.match("(?:" + HEADINGS[key] + ")$", text) is not None


def read_text(path):
    for encoding in ("utf-8", "cp1252"):
        try:
            with io.open(path, encoding=encoding) as file:
                return file.read().lstrip("\ufeff")
        except UnicodeError:
            continue
    raise SkipError("This is no CSV file: write the schedule with --schedule FILE.csv.")


def split_line(line, delimiter):
    """The csv module of Python 2 reads no Unicode."""
    cells = re.findall('(?:"((?:[^"]|"")*)"|([^' + delimiter + "]*))" + delimiter, line + delimiter)
    return [re.sub("^'", "", quoted.replace('""', '"') or plain).strip() for quoted, plain in cells]


def global_ids(document, element):
    """Return the GlobalIds that an export may have given the element."""
    number = int(DB.ExportUtils.GetExportId(document, element.Id).ToString().replace("-", ""), 16)
    derived = "".join(IFC_DIGITS[(number >> shift) & 63] for shift in range(126, -1, -6))
    stored = element.get_Parameter(DB.BuiltInParameter.IFC_GUID)
    return (derived, stored.AsString() if stored is not None else None)


class Finder(object):
    """Finds an element by its Tag, which is its Revit id unless the parameter IfcTag overrides it, else by GlobalId."""

    def __init__(self, document):
        self.document, self.by_global_id = document, None

    def find(self, row):
        element = self.by_id(row["Tag"])
        if element is not None and (not CHECK_GLOBAL_ID or row["GlobalId"] in global_ids(self.document, element)):
            return element
        if self.by_global_id is None:
            self.by_global_id = self.index()
        found = self.by_global_id.get(row["GlobalId"], [])
        if len(found) > 1:
            raise SkipError("several elements have this GlobalId")
        if not found:
            raise SkipError("no element has this GlobalId")
        return found[0]

    def by_id(self, tag):
        if not re.match("[0-9]{1,18}$", tag):
            return None
        integer = System.Int64 if int(self.document.Application.VersionNumber) >= 2024 else System.Int32
        try:
            return self.document.GetElement(DB.ElementId(integer(int(tag))))
        except OverflowError:
            return None

    def index(self):
        elements = {}
        for element in DB.FilteredElementCollector(self.document).WhereElementIsNotElementType():
            for global_id in filter(None, set(global_ids(self.document, element))):
                elements.setdefault(global_id, []).append(element)
        return elements


def resize(pipe, row):
    """Return whether the pipe changed. Nominal sizes differ between templates, so the outer diameter finds the size."""
    outer, bore = (float(row[key].replace(",", ".")) for key in ("Outer", "Inner"))
    sizes = [
        size
        for size in pipe.PipeSegment.GetSizes()
        if abs(size.OuterDiameter * MM_PER_FOOT - outer) <= SAME_OUTER_MM
        and size.InnerDiameter * MM_PER_FOOT >= LEAST_BORE_SHARE * bore
    ]
    if not sizes:
        raise SkipError("its pipe segment has no size " + row["Size"])
    nominal = min(sizes, key=lambda size: abs(size.InnerDiameter * MM_PER_FOOT - bore)).NominalDiameter
    diameter = pipe.get_Parameter(DB.BuiltInParameter.RBS_PIPE_DIAMETER_PARAM)
    if abs(diameter.AsDouble() - nominal) * MM_PER_FOOT < 0.01:
        return False
    if diameter.IsReadOnly or not diameter.Set(nominal):
        raise SkipError("Revit refuses the diameter")
    return True


def fill(element, row):
    """Return whether the element has any of our parameters. An empty cell clears what an earlier run left."""
    found = [(element.LookupParameter("PipeSizing_" + key), row[key]) for key in PARAMETERS]
    bound = [(parameter, cell) for parameter, cell in found if parameter is not None and not parameter.IsReadOnly]
    for parameter, cell in bound:
        parameter.Set(cell)
    return bool(bound)


def apply_rows(document, rows):
    """Return a report."""
    resized, filled, skipped = 0, 0, []
    finder = Finder(document)
    for row in rows:
        try:
            element = finder.find(row)
            filled += fill(element, row)
            if row["Status"] in SIZED:
                if not isinstance(element, DB.Plumbing.Pipe):
                    raise SkipError("it is no rigid pipe, so set its size " + row["Size"] + " by hand")
                resized += resize(element, row)
        except SkipError as reason:
            skipped.append("Tag {} ({}): {}.".format(row["Tag"], row["GlobalId"], reason.args[0]))
    counts = "Pipes resized: {}. Elements filled: {}. Left: {}.".format(resized, filled, len(skipped))
    return "\n".join([counts] + skipped)  # noqa: RUF005


def apply_schedule(document, path):
    """Apply all that can be applied or, if Revit raises an error, nothing."""
    rows = read_schedule(path)
    transaction = DB.Transaction(document, "Apply ifcpipes schedule")
    transaction.Start()
    try:
        report = apply_rows(document, rows)
    except BaseException:
        transaction.RollBack()
        raise
    if transaction.Commit() != DB.TransactionStatus.Committed:
        return "Revit rejected the changes, and the model is as it was."
    return report


def main(application):
    dialog = UI.FileOpenDialog("Schedule (*.csv)|*.csv")
    if dialog.Show() != UI.ItemSelectionDialogResult.Confirmed:
        return
    path = DB.ModelPathUtils.ConvertModelPathToUserVisiblePath(dialog.GetSelectedModelPath())
    try:
        print(apply_schedule(application.ActiveUIDocument.Document, path))
    except SkipError as reason:
        print(reason.args[0])


if __name__ == "__main__":
    main(__revit__)  # noqa: F821  (pyRevit provides it)
