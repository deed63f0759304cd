"""The attributes of many entities, read by column."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ifc_adapter.bulk.arrays import BLANK, Mask, Numbers, ranges, whole_numbers

NO_REFERENCE = -1
"""Stands for a value of another kind where a single reference belongs."""

QUOTE, OPEN, CLOSE, COMMA, HASH, UNSET = b"'(),#$"
_IS_MARK = bytes(code in b"'(),#\\" or not BLANK <= code <= ord("~") for code in range(256))
"""The punctuation, and all by which a string is more than the letters between its quotes."""


class Table:
    """One row for each of `numbers`. `text` holds their attribute lists in that order, with no comment or line end.

    `classes` has a code for each row's class, and `exist` tells which numbers the file has.
    """

    def __init__(
        self, file: Any, numbers: Numbers, classes: Numbers, text: bytes, exist: Callable[[Numbers], Mask]
    ) -> None:
        self.numbers = numbers
        self._file, self._classes, self._exist = file, classes, exist
        self._text, self._bytes = text.decode("latin-1"), np.frombuffer(text, np.uint8)
        positions = np.flatnonzero(np.frombuffer(text.translate(_IS_MARK), np.bool_))
        marks = self._bytes[positions]
        bare = np.where(np.logical_xor.accumulate(marks == QUOTE), QUOTE, marks)
        if (is_blank := bare < BLANK).any():
            positions, marks, bare = positions[~is_blank], marks[~is_blank], bare[~is_blank]
        self._positions, self._marks = positions, marks
        opens, closes = bare == OPEN, bare == CLOSE
        depths = np.cumsum(opens.view(np.int8) - closes.view(np.int8), dtype=np.int16)
        is_last = closes & (depths == 0)
        # An attribute lies between two successive bounds, which count marks.
        self._bounds = np.flatnonzero(is_last | ((depths == 1) & (opens | (bare == COMMA))))
        self._last = np.flatnonzero(is_last[self._bounds])
        self._first = np.concatenate([[0], self._last + 1])[:-1]
        is_hash = bare == HASH
        self._hashes = np.flatnonzero(is_hash)
        self._hashes_before = np.cumsum(is_hash, dtype=np.int32)[self._bounds]

    def misshapen(self, widths: Numbers) -> Mask:
        """Tell which rows have other than `widths` attributes, an empty one, or references among other values."""
        is_odd: Mask = self._last - self._first != widths
        places = self._positions[self._bounds]
        may_be_empty = (np.diff(places) == 1) | (self._bytes[places[1:] - 1] <= BLANK)
        may_be_empty[self._last[:-1]] = False
        empty = [at for at in np.flatnonzero(may_be_empty) if not self._text[places[at] + 1 : places[at + 1]].strip()]
        hashes, marks = np.diff(self._hashes_before), np.diff(self._bounds) - 1
        is_mixed = (hashes > 0) & (marks != 1) & (marks != 2 * hashes + 1)
        is_mixed[self._last[:-1]] = False
        before = self._bytes[self._positions[self._hashes] - 1]
        is_joined = (before > BLANK) & (before != COMMA) & (before != OPEN)
        joined = np.searchsorted(self._bounds, self._hashes[is_joined])
        is_odd[np.searchsorted(self._last, np.concatenate([empty, np.flatnonzero(is_mixed), joined]))] = True
        return is_odd

    def references(self, attribute: int) -> tuple[Numbers, Numbers]:
        """Return the row and the target of each reference in an attribute, however nested, unless it dangles."""
        return self._references(*self._span(attribute))

    def all_references(self) -> tuple[Numbers, Numbers]:
        """Return the same for all attributes together."""
        return self._references(self._first, self._last)

    def reference(self, attribute: int) -> Numbers:
        """Return each row's single reference; 0 if it is unset or dangles, else `NO_REFERENCE`."""
        start, end = self._span(attribute)
        found = np.zeros(len(start), np.int64)
        rows, targets = self.references(attribute)
        found[rows] = targets
        is_single = self._first_marks(start) == HASH
        others = np.flatnonzero(~is_single & ~self._is_unset(start, end))
        found[others] = [0 if value is None else NO_REFERENCE for value in self._parsed(others, attribute)]
        return found

    def lists(self, attribute: int) -> list[tuple[int, ...] | None]:
        """Return the references in each row's list, or None where the attribute is no list of references."""
        start, end = self._span(attribute)
        rows, targets = self.references(attribute)
        members, edges = tuple(targets.tolist()), np.searchsorted(rows, np.arange(len(start) + 1)).tolist()
        # Such a list has no marks but its parentheses, a "#" for each member, and the commas between them.
        counts, marks = (
            self._hashes_before[end] - self._hashes_before[start],
            self._bounds[end] - self._bounds[start] - 1,
        )
        is_list = ((self._first_marks(start) == OPEN) & (counts > 0) & (marks == 2 * counts + 1)).tolist()
        others = np.flatnonzero((counts == 0) & ~self._is_unset(start, end))
        for row, value in zip(others.tolist(), self._parsed(others, attribute), strict=True):
            is_list[row] = type(value) is tuple and not value
        return [members[a:b] if listed else None for (a, b), listed in zip(pairwise(edges), is_list, strict=True)]

    def values(self, attribute: int) -> list[Any]:
        """Return an attribute as ifcopenshell gives it. Where that raises an error, the error stands in its place."""
        start, end = self._span(attribute)
        values = np.full(len(start), None, dtype=object)
        is_plain = (self._bounds[end] - self._bounds[start] == 3) & (self._first_marks(start) == QUOTE)
        quotes, text = self._bounds[start[is_plain]] + 1, self._text
        spans = zip((self._positions[quotes] + 1).tolist(), self._positions[quotes + 1].tolist(), strict=True)
        values[is_plain] = _objects([text[a:b] for a, b in spans])
        others = np.flatnonzero(~is_plain & ~self._is_unset(start, end))
        values[others] = _objects(self._parsed(others, attribute))
        listed: list[Any] = values.tolist()
        return listed

    def texts(self, attribute: int) -> list[str | None]:
        """Return an attribute as text: "" where it is unset, and None where it is of another type."""
        return [value if type(value) is str else None if value else "" for value in self.values(attribute)]

    def alike(self) -> Numbers:
        """Return for each row the number of the first entity that has its class and is spelt the same."""
        firsts, kinds = self._spellings(np.arange(len(self.numbers)), self._first, self._last)
        return self.numbers[firsts][kinds]

    def _span(self, attribute: int) -> tuple[Numbers, Numbers]:
        """Return the bounds around an attribute. They are one and the same where an entity has too few."""
        return np.minimum(self._first + attribute, self._last), np.minimum(self._first + attribute + 1, self._last)

    def _references(self, start: Numbers, end: Numbers) -> tuple[Numbers, Numbers]:
        first, counts = self._hashes_before[start], self._hashes_before[end] - self._hashes_before[start]
        marks = self._hashes[ranges(first, counts)]
        targets = whole_numbers(self._bytes, self._positions[marks] + 1, self._positions[marks + 1])
        exist = self._exist(targets)
        return np.repeat(np.arange(len(counts)), counts)[exist], targets[exist]

    def _first_marks(self, start: Numbers) -> NDArray[np.uint8]:
        return self._marks.take(self._bounds[start] + 1, mode="clip")

    def _is_unset(self, start: Numbers, end: Numbers) -> Mask:
        first = self._bytes.take(self._positions[self._bounds[start]] + 1, mode="clip")
        is_unset: Mask = (start == end) | (first == UNSET)
        return is_unset

    def _spellings(self, rows: Numbers, start: Numbers, end: Numbers) -> tuple[Numbers, Numbers]:
        """Return the first of `rows` with each class and spelling between two bounds, and each row's place in those."""
        seen: dict[str, int] = {}
        text, (begins, ends) = self._text, self._positions[self._bounds[[start, end]]].tolist()
        codes = np.array([seen.setdefault(text[a:b], a) for a, b in zip(begins, ends, strict=True)], np.int64)
        _, firsts, kinds = np.unique(codes + self._classes[rows] * len(text), return_index=True, return_inverse=True)
        return rows[firsts], kinds

    def _parsed(self, rows: Numbers, attribute: int) -> list[Any]:
        start, end = self._span(attribute)
        firsts, kinds = self._spellings(rows, start[rows], end[rows])
        by_id, values = self._file.by_id, []
        for number in self.numbers[firsts].tolist():
            try:
                values.append(by_id(number).get_argument(attribute))
            except (LookupError, RuntimeError, TypeError, ValueError) as error:
                values.append(error)
        return [values[kind] for kind in kinds.tolist()]


def _objects(values: list[Any]) -> NDArray[np.object_]:
    """`np.array` would unpack tuples."""
    return np.fromiter(values, dtype=object, count=len(values))
