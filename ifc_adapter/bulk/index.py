"""Finds the class and the text of entities by their numbers."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ifc_adapter.bulk.arrays import Mask, Numbers
from ifc_adapter.bulk.outline import Outline
from ifc_adapter.bulk.table import Table
from ifc_adapter.schema import attribute_names, lineage

SPARSEST = 16
"""Entity numbers that lie farther apart than this are searched for, not looked up."""


class Index:
    """For a model that came open, whose entities ifcopenshell writes out one by one as they are wanted."""

    def __init__(self, file: Any) -> None:
        self.file = file
        self._codes: dict[str, int] = {}

    def numbers(self, ifc_class: str) -> Numbers:
        """Return the entities of a class and of its subclasses, in rising order."""
        return np.sort(np.array([entity.id() for entity in self.file.by_type(ifc_class)], np.int64))

    def are(self, numbers: Numbers, ifc_class: str) -> Mask:
        """Tell which of these entities are of a class or of one of its subclasses."""
        codes = self._classes(numbers)
        return self._is_a(ifc_class)[codes]

    def by_class(self, numbers: Iterable[int]) -> dict[str, Numbers]:
        """Return these entities by their own classes."""
        rows = np.fromiter(numbers, np.int64)
        codes, schema = self._classes(rows), self.file.schema_identifier
        names = list(self._codes)
        return dict(sorted((lineage(schema, names[code])[0], rows[codes == code]) for code in set(codes.tolist())))

    def table(self, numbers: Iterable[int] | Numbers) -> Table:
        """Return the attributes of these entities."""
        rows = numbers if isinstance(numbers, np.ndarray) else np.fromiter(numbers, np.int64)
        return Table(self.file, rows, self._classes(rows), self._text_of(rows), self._exist)

    def table_of(self, ifc_class: str) -> Table:
        return self.table(self.numbers(ifc_class))

    def _is_a(self, ifc_class: str) -> Mask:
        """Return the answer for each code."""
        schema = self.file.schema_identifier
        return np.array([ifc_class in lineage(schema, name) for name in self._codes], np.bool_)

    def _code(self, ifc_class: str) -> int:
        return self._codes.setdefault(ifc_class, len(self._codes))

    def _classes(self, numbers: Numbers) -> Numbers:
        return np.array([self._code(self.file.by_id(number).is_a()) for number in numbers.tolist()], np.int64)

    def _text_of(self, numbers: Numbers) -> bytes:
        return "".join([self.file.by_id(number).to_string() for number in numbers.tolist()]).encode()

    def _exist(self, numbers: Numbers) -> Mask:
        return numbers > 0


class _TextIndex(Index):
    """For a model whose text is at hand, which is several times as quick."""

    def __init__(self, file: Any, outline: Outline, faulty: Iterable[int]) -> None:
        super().__init__(file)
        self._text = outline.text
        codes = np.array([self._code(name) for name in outline.names], np.int64)
        is_known = np.array([bool(lineage(file.schema_identifier, name)) for name in outline.names], np.bool_)
        known = is_known[outline.codes]
        self.all, self._class = outline.numbers[known], codes[outline.codes[known]]
        self._starts, self._ends = outline.starts[known], outline.ends[known]
        self._widths = np.array([_width(file.schema_identifier, name) for name in self._codes], np.int64)
        self._is_faulty = np.isin(self.all, np.fromiter(faulty, np.int64))
        self._row_of = None
        if 0 < (highest := self.all.max(initial=0)) < SPARSEST * len(self.all):
            self._row_of = np.zeros(highest + 1, np.int32)
            self._row_of[self.all] = np.arange(len(self.all))

    def numbers(self, ifc_class: str) -> Numbers:
        found: Numbers = self.all[self._is_a(ifc_class)[self._class]]
        return found

    def table(self, numbers: Iterable[int] | Numbers) -> Table:
        """Where a comma is lost or doubled, ifcopenshell goes by the values alone, and so its spelling holds."""
        table = super().table(numbers)
        rows, classes = table.numbers, self._classes(table.numbers)
        is_odd = table.misshapen(self._widths[classes]) | self._is_faulty[self._rows(rows)]
        if not is_odd.any():
            return table
        edges = [0, *(np.flatnonzero(np.diff(is_odd)) + 1).tolist(), len(rows)]
        runs = ((Index if is_odd[a] else _TextIndex)._text_of(self, rows[a:b]) for a, b in pairwise(edges))
        return Table(self.file, rows, classes, b"".join(runs), self._exist)

    def _rows(self, numbers: Numbers) -> NDArray[np.integer]:
        """Return where each number stands in `all`; any place if it does not."""
        return np.searchsorted(self.all, numbers) if self._row_of is None else self._row_of.take(numbers, mode="clip")

    def _classes(self, numbers: Numbers) -> Numbers:
        codes: Numbers = self._class[self._rows(numbers)]
        return codes

    def _text_of(self, numbers: Numbers) -> bytes:
        rows, text = self._rows(numbers), self._text
        spans = zip(self._starts[rows].tolist(), self._ends[rows].tolist(), strict=True)
        return b"".join([text[a:b] for a, b in spans]).replace(b"\r", b"").replace(b"\n", b"")

    def _exist(self, numbers: Numbers) -> Mask:
        exist: Mask = self.all.take(self._rows(numbers), mode="clip") == numbers
        return exist


def _width(schema: str, ifc_class: str) -> int:
    return len(attribute_names(schema, ifc_class)) if lineage(schema, ifc_class) else 0


def index_of(file: Any, numbers: Numbers, outline: Outline, faulty: Iterable[int] = ()) -> Index:
    """Return the index of a model that has these entity `numbers`, and was parsed from the text of `outline`.

    If ifcopenshell has made other entities of that text, its own view holds, as it does of the `faulty` ones.
    """
    index = _TextIndex(file, outline, faulty)
    return index if np.array_equal(index.all, np.sort(numbers)) else Index(file)
