"""Find the header and the body among rows of cells.

Rows are skipped only above the table, and only if they could not be data. Everything from there on
is kept, so that a bad cell is refused where it is used and never dropped.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from certify.tables.cells import Cell, Sort, sort_of
from certify.tables.options import FileOptions
from certify.tables.table import is_numeric
from certify.text import folded
from certify.values.decimals import exact_text

SAMPLE = 500
"""The rows that decide a layout."""

_STARTS_AS_NUMBER = re.compile(r"\W{0,2}\d")


class Row(NamedTuple):
    line: int
    cells: list[Cell]
    quoted: bool = False
    """Whether its first cell was."""

    @property
    def width(self) -> int:
        """Without the empty cells at the end, with which spreadsheets pad a row."""
        width = len(self.cells)
        while width > 1 and self.cells[width - 1] == "":
            width -= 1
        return width


@dataclass(frozen=True, slots=True)
class Layout:
    width: int
    numeric: list[int]
    header: Row | None
    start: int
    """The position of the body's first row."""
    units: Row | None = None


def find_layout(
    rows: Sequence[Row], options: FileOptions, comments: Sequence[Row] = (), *, delimiter: str = ""
) -> Layout | None:
    """None if no row holds a number. A comment just above the body may be its header."""
    sample = rows[:SAMPLE]
    numbered = [i for i, row in enumerate(sample) if Sort.NUMBER in map(sort_of, row.cells)]
    if not numbered:
        return None
    # The row above the numbers has a vote too, so that a header breaks a tie.
    votes = Counter(len(sample[i].cells) for i in reversed(numbered))
    above = len(sample[numbered[0] - 1].cells) if numbered[0] else 0
    usual = max(votes, key=lambda length: (votes[length], length == above))
    return _Search(
        sample, [sample[i] for i in numbered if len(sample[i].cells) == usual], delimiter
    ).layout(options, comments)


def text_of(cell: Cell) -> str:
    return str(cell) if isinstance(cell, str | float) else exact_text(cell)


def names_among(wanted: Sequence[str], width: int) -> set[str]:
    """A small number is a position, and not a name."""
    return {folded(n) for n in wanted if not (n.isdecimal() and len(n) < 9 and int(n) <= width)}


class _Search:
    def __init__(self, sample: Sequence[Row], typical: list[Row], delimiter: str) -> None:
        self._sample, self._typical, self._delimiter = sample, typical, delimiter
        self._length = len(typical[0].cells)
        self._width = max(row.width for row in typical)
        self._numeric = [j for j in range(self._width) if is_numeric([r.cells[j] for r in typical])]
        self._first = next((i for i, row in enumerate(sample) if self._is_data(row)), 0)

    def layout(self, options: FileOptions, comments: Sequence[Row]) -> Layout:
        at = None if options.header is False else self._header(options)
        if at is not None:
            header = self._as_header(self._sample[at])
            assert header is not None
            below = self._sample[at + 1 : at + 2]
            units = next((row for row in below if self._is_units(row)), None)
            return Layout(
                max(self._width, header.width), self._numeric, header, at + 1 + bool(units), units
            )
        start = next(
            i
            for i, row in enumerate(self._sample)
            if i == self._first or self._is_damaged_data(row)
        )
        while start and self._is_all_missing(self._sample[start - 1]):
            start -= 1
        above = [row for row in comments if row.line < self._sample[start].line][-1:]
        named = options.header is None and above and self._could_name(above[0])
        return Layout(
            self._width, self._numeric, self._as_header(above[0]) if named else None, start
        )

    def _header(self, options: FileOptions) -> int | None:
        sample, names = self._sample, names_among(options.wanted, self._width)
        for i, row in enumerate(sample if names else ()):
            plausible = self._could_name(row) or (i <= self._first and self._as_header(row))
            if plausible and names <= {folded(text_of(cell)) for cell in row.cells}:
                return i
        candidates = [i for i in range(self._first) if self._could_name(sample[i])]
        while len(candidates) > 1 and self._may_be_spoiled_data(
            *(sample[i] for i in candidates[-2:])
        ):
            candidates.pop()
        if candidates:
            return candidates[-1]
        return (
            next((i for i, row in enumerate(sample) if self._as_header(row)), None)
            if options.header
            else None
        )

    def _as_header(self, row: Row) -> Row | None:
        """The row, if it has a name for each column. R and pandas give row labels none."""
        if self._width <= row.width <= self._length:
            return row
        if row.width == len(row.cells) == self._width - 1 and self._has_row_labels():
            return row._replace(cells=["", *row.cells])
        return None

    def _has_row_labels(self) -> bool:
        labels = [text_of(row.cells[0]) for row in self._typical]
        counts = labels in ([str(i + first) for i in range(len(labels))] for first in (0, 1))
        quoted = all(row.quoted for row in self._typical) and len(set(labels)) == len(labels)
        return quoted or (counts and self._delimiter not in (",", "") and len(labels) > 1)

    def _numbers_of(self, row: Row) -> list[Cell]:
        return [row.cells[j] for j in self._numeric if j < len(row.cells)]

    def _is_data(self, row: Row) -> bool:
        sorts = set(map(sort_of, self._numbers_of(row)))
        return Sort.TEXT not in sorts and bool(sorts - {Sort.MISSING})

    def _is_damaged_data(self, row: Row) -> bool:
        """It has a number where the table does, or as many numbers as a row needs."""
        sorts = list(map(sort_of, row.cells))
        in_place = row.width >= self._width and Sort.NUMBER in map(sort_of, self._numbers_of(row))
        return in_place or (
            sorts[row.width - 1] is Sort.NUMBER
            and 1 < len(self._numeric) <= sorts.count(Sort.NUMBER)
        )

    def _is_all_missing(self, row: Row) -> bool:
        cells = self._numbers_of(row)
        fills = len(row.cells) >= self._width and not (
            row.width == 1 < self._width and sort_of(row.cells[0]) is Sort.TEXT
        )
        return fills and {sort_of(cell) for cell in cells} == {Sort.MISSING}

    def _could_name(self, row: Row) -> bool:
        header = self._as_header(row)
        if header is None or 2 * sum(cell != "" for cell in header.cells) < self._width:
            return False
        sorts = set(map(sort_of, self._numbers_of(header)))
        return Sort.TEXT in sorts and Sort.NUMBER not in sorts

    def _may_be_spoiled_data(self, upper: Row, lower: Row) -> bool:
        """Of two possible headers, whether to take the upper and let the lower fail as data."""
        cells = [text_of(cell) for cell in self._numbers_of(lower)]
        if any(map(_STARTS_AS_NUMBER.match, cells)):
            return True
        one_word_each = not any(" " in text_of(cell) for cell in upper.cells)
        adjacent = lower.line == upper.line + 1 and self._delimiter != "space"
        return adjacent and one_word_each and (len(set(cells)) == 1 or self._is_units(lower))

    def _is_units(self, row: Row) -> bool:
        """Different words under two or more numeric columns cannot be a spoiled row of data."""
        cells = [text_of(cell) for cell in self._numbers_of(row)]
        words = all(sort_of(c) is Sort.TEXT and not _STARTS_AS_NUMBER.match(c) for c in cells)
        return words and len(set(cells)) > 1 and len(row.cells) >= self._width
