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
"""How many rows decide a layout."""

_STARTS_AS_NUMBER = re.compile(r"\W{0,2}\d")


class Row(NamedTuple):
    line: int
    cells: list[Cell]
    quoted: bool = False
    """Whether its first cell was in quotes."""

    @property
    def width(self) -> int:
        """The number of cells, less the empty ones at the end with which spreadsheets pad a row."""
        width = len(self.cells)
        while width > 1 and self.cells[width - 1] == "":
            width -= 1
        return width

    def fits(self, width: int) -> bool:
        return self.width <= width <= len(self.cells)

    def has_names(self, names: set[str]) -> bool:
        return names <= {folded(text_of(cell)) for cell in self.cells}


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
    """The layout, or None if no row has a number. A comment above the body may be its header."""
    sample = rows[:SAMPLE]
    numbered = [i for i, row in enumerate(sample) if Sort.NUMBER in map(sort_of, row.cells)]
    if not numbered:
        return None
    # The row above the numbers has a vote too, so that a header breaks a tie.
    votes = Counter(len(sample[i].cells) for i in reversed(numbered))
    above = len(sample[numbered[0] - 1].cells) if numbered[0] else 0
    usual = max(votes, key=lambda length: (votes[length], length == above))
    typical = [sample[i] for i in numbered if len(sample[i].cells) == usual]
    return _Search(sample, typical, delimiter).layout(options, comments)


def text_of(cell: Cell) -> str:
    return str(cell) if isinstance(cell, str | float) else exact_text(cell)


def names_among(wanted: Sequence[str], width: int) -> set[str]:
    """The folded names that were asked for. A small number is a position, and not a name."""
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
            width, start = max(self._width, header.width), at + 2 if units else at + 1
            return Layout(width, self._numeric, header, start, units)
        start = self._start_without_header()
        above = [row for row in comments if row.line < self._sample[start].line]
        if options.header is None and above and self._could_name(above[-1]):
            return Layout(self._width, self._numeric, self._as_header(above[-1]), start)
        return Layout(self._width, self._numeric, None, start)

    def _start_without_header(self) -> int:
        """The first row that could be data, even if it is damaged or all missing."""
        damaged = (i for i in range(self._first) if self._is_damaged_data(self._sample[i]))
        start = next(damaged, self._first)
        while start and self._is_all_missing(self._sample[start - 1]):
            start -= 1
        return start

    def _header(self, options: FileOptions) -> int | None:
        sample, names = self._sample, names_among(options.wanted, self._width)
        if names:
            for i, row in enumerate(sample):
                plausible = self._could_name(row) or (i <= self._first and self._as_header(row))
                if plausible and row.has_names(names):
                    return i
        candidates = [i for i in range(self._first) if self._could_name(sample[i])]
        while len(candidates) > 1 and self._may_be_spoiled_data(*candidates[-2:]):
            candidates.pop()
        if candidates:
            return candidates[-1]
        if options.header:
            return next((i for i, row in enumerate(sample) if self._as_header(row)), None)
        return None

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
        """Whether the row has a number where the table does, or as many numbers as a row needs."""
        sorts = list(map(sort_of, row.cells))
        in_place = row.width >= self._width and Sort.NUMBER in map(sort_of, self._numbers_of(row))
        enough = 1 < len(self._numeric) <= sorts.count(Sort.NUMBER)
        return in_place or (enough and sorts[row.width - 1] is Sort.NUMBER)

    def _is_all_missing(self, row: Row) -> bool:
        is_title = row.width == 1 < self._width and sort_of(row.cells[0]) is Sort.TEXT
        fills = len(row.cells) >= self._width and not is_title
        return fills and set(map(sort_of, self._numbers_of(row))) == {Sort.MISSING}

    def _could_name(self, row: Row) -> bool:
        header = self._as_header(row)
        if header is None or 2 * sum(cell != "" for cell in header.cells) < self._width:
            return False
        sorts = set(map(sort_of, self._numbers_of(header)))
        return Sort.TEXT in sorts and Sort.NUMBER not in sorts

    def _may_be_spoiled_data(self, upper_at: int, lower_at: int) -> bool:
        """Whether, of two possible headers, to take the upper and let the lower fail as data."""
        upper, lower = self._sample[upper_at], self._sample[lower_at]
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
