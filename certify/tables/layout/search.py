"""Find the header and the body among rows of cells.

Rows are skipped only above the table, and only if they could not be data. Everything from there on
is kept, so that a bad cell is refused where it is used and never dropped.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from gmpy2 import mpq

from certify.tables.cells import Cell, CellType, cell_type, text_of, value_of
from certify.tables.layout.units import is_no_result, is_unit
from certify.tables.options import NONE, SPACES, FileOptions
from certify.tables.picking import picked
from certify.tables.table import Row, is_numeric
from certify.text import folded

SAMPLE = 500
"""How many rows decide a layout."""

_STARTS_AS_NUMBER = re.compile(r"\W{0,2}\d")


@dataclass(frozen=True, slots=True)
class Layout:
    width: int
    numeric: list[int]
    """The columns that are mostly numbers."""
    header: Row | None
    start: int
    """The position of the body's first row."""
    units: Row | None = None
    """A row of units just below the header, which is skipped."""
    is_short: bool = False
    """Whether the header was one name short, as R writes it above row labels."""


def find_layout(
    rows: Sequence[Row], options: FileOptions, comments: Sequence[Row] = (), *, delimiter: str = ""
) -> Layout | None:
    """The layout, or None if no row has a number.

    The last of the `comments` above the body may be its header. A sheet's rows have no `delimiter`.
    """
    sample = list(rows[:SAMPLE])
    if not any(row.has_a_number for row in sample):  # as when the first values are all missing
        sample += islice((row for row in rows[SAMPLE:] if row.has_a_number), SAMPLE)
    numbered = [i for i, row in enumerate(sample) if row.has_a_number]
    if not numbered:
        return None
    # The row above the numbers has a vote too, so that a header breaks a tie.
    votes = Counter(len(sample[i].cells) for i in reversed(numbered))
    above = len(sample[numbered[0] - 1].cells) if numbered[0] else 0
    usual = max(votes, key=lambda length: (votes[length], length == above))
    typical = [sample[i] for i in numbered if len(sample[i].cells) == usual]
    return _Search(sample, typical, delimiter, options).layout(comments)


def is_year(number: mpq | None) -> bool:
    return number is not None and number.denominator == 1 and 1800 <= number < 2200


def is_run_of_years(numbers: Sequence[mpq | None]) -> bool:
    """Whether there are two or more, rising or falling by one step of up to ten."""
    if len(numbers) < 2 or not all(map(is_year, numbers)):
        return False
    steps = {b - a for a, b in pairwise(filter(None, numbers))}
    return len(steps) == 1 and 0 < abs(steps.pop()) <= 10


def names_among(wanted: Sequence[str], width: int) -> set[str]:
    """The folded names that were asked for. A small number is a position, and not a name."""
    return {folded(n) for n in wanted if not (n.isdecimal() and len(n) < 9 and int(n) <= width)}


class _Search:
    """The search for a header. Rows are known by their positions in `sample`.

    The `typical` rows are those that have a number and the commonest length. They settle the width,
    and which columns are numeric.
    """

    def __init__(
        self, sample: Sequence[Row], typical: list[Row], delimiter: str, options: FileOptions
    ) -> None:
        self._sample, self._typical, self._delimiter = sample, typical, delimiter
        self._options = options
        self._length = len(typical[0].cells)
        self._width = max(row.width for row in typical)
        self._numeric = [j for j in range(self._width) if is_numeric([r.cells[j] for r in typical])]
        self._first = next((i for i, row in enumerate(sample) if self._is_data(row)), 0)

    def layout(self, comments: Sequence[Row]) -> Layout:
        options = self._options
        at = None if options.header is False else self._header()
        if at is not None:
            header = self._as_header(self._sample[at])
            assert header is not None
            below = self._sample[at + 1 : at + 2]
            units = next((row for row in below if self._is_units(row)), None)
            width, start = max(self._width, header.width), at + 2 if units else at + 1
            is_short = len(header.cells) > len(self._sample[at].cells)
            return Layout(width, self._numeric, header, start, units, is_short)
        # Beyond SAMPLE the sample skips rows, so a position there is not one in the whole text.
        start = min(self._start_without_header(), SAMPLE)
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

    def _header(self) -> int | None:
        """The header's position: the row with the names that were asked for; else the last row of
        words above the data; else a row of years, or the first full row if a header was
        promised."""
        sample, names = self._sample, names_among(self._options.wanted, self._width)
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
        if self._options.header or self._is_header_of_years():
            full = (i for i, row in enumerate(sample) if self._as_header(row))
            start = self._start_without_header()
            is_titled = self._as_header(sample[start]) and sample[start].has_a_number
            return start if is_titled and not self._has_words_above(start) else next(full, None)
        return None

    def _has_words_above(self, start: int) -> bool:
        """Whether the row just above has a cell for each column, so that it could be the header."""
        return start > 0 and self._as_header(self._sample[start - 1]) is not None

    def _is_header_of_years(self) -> bool:
        """Whether the first row is like `country,2001,2002`, and no row below holds a year."""
        first, *rest = self._sample[self._start_without_header() :]
        words = [cell_type(cell) is CellType.TEXT for cell in first.cells[: self._width]]
        years = [value_of(cell) for cell in first.cells[words.count(True) : self._width]]
        below = (value_of(cell) for row in rest for cell in self._numbers_of(row))
        return words[0] and bool(rest) and is_run_of_years(years) and not any(map(is_year, below))

    def _as_header(self, row: Row) -> Row | None:
        """The row as a header, with a cell for each column; or None if it has the wrong width.

        It may be one short, since R and pandas write no name above row labels.
        """
        if self._width <= row.width <= self._length:
            return row
        if row.width == len(row.cells) == self._width - 1:
            if self._options.row_labels is False:
                return row._replace(cells=[*row.cells, ""])
            if self._options.row_labels or self._has_row_labels():
                return row._replace(cells=["", *row.cells])
        return None

    def _has_row_labels(self) -> bool:
        """Whether the first column looks like row labels: quoted, counting up, or unique words."""
        labels = [text_of(row.cells[0]) for row in self._typical]
        counts = labels in ([str(i + first) for i in range(len(labels))] for first in (0, 1))
        is_unique = len(set(labels)) == len(labels)
        if is_unique and all(row.quoted for row in self._typical):
            return True
        # A comma or a space may be within a number, and would then also leave the header short.
        words = is_unique and 0 not in self._numeric and self._delimiter not in (SPACES, NONE)
        return (counts or words) and self._delimiter not in (",", "") and len(labels) > 1

    def _numbers_of(self, row: Row) -> list[Cell]:
        """The row's cells in the numeric columns, whatever they hold."""
        return [row.cells[j] for j in self._numeric if j < len(row.cells)]

    def _is_data(self, row: Row) -> bool:
        types = set(map(cell_type, self._numbers_of(row)))
        return CellType.TEXT not in types and bool(types - {CellType.MISSING})

    def _is_damaged_data(self, row: Row) -> bool:
        """Whether the row has a number where the table does, or as many numbers as a row needs."""
        types = list(map(cell_type, row.cells))
        in_place = row.width >= self._width and CellType.NUMBER in map(
            cell_type, self._numbers_of(row)
        )
        enough = 1 < len(self._numeric) <= types.count(CellType.NUMBER)
        return in_place or (enough and types[row.width - 1] is CellType.NUMBER)

    def _is_all_missing(self, row: Row) -> bool:
        is_title = row.width == 1 < self._width and cell_type(row.cells[0]) is CellType.TEXT
        fills = len(row.cells) >= self._width and not is_title
        return fills and set(map(cell_type, self._numbers_of(row))) == {CellType.MISSING}

    def _could_name(self, row: Row) -> bool:
        """Whether it looks like a header: at least half full, with words above the numbers."""
        header = self._as_header(row)
        if header is None or 2 * sum(cell != "" for cell in header.cells) < self._width:
            return False
        types = set(map(cell_type, self._numbers_of(header)))
        return CellType.TEXT in types and CellType.NUMBER not in types

    def _may_be_spoiled_data(self, upper_at: int, lower_at: int) -> bool:
        """Whether the lower of two possible headers may be a row of units, or of damaged data.

        If so the upper is the header, and the lower is reported or refused, never silently lost.
        """
        upper, lower = self._sample[upper_at], self._sample[lower_at]
        cells = [text_of(cell) for cell in self._numbers_of(lower)]
        if any(map(_STARTS_AS_NUMBER.match, cells)) or all(map(is_no_result, cells)):
            return True
        label, below = (text_of(row.cells[0]) for row in (lower, self._typical[0]))
        is_like_next = re.sub(r"\d+", "0", below) == re.sub(r"\d+", "0", label) != ""
        if is_like_next and 0 not in self._numeric:
            return True  # its label differs from the data's only in digits, as S0 does from S1
        one_word_each = not any(" " in text_of(cell) for cell in upper.cells)
        adjacent = lower.line == upper.line + 1 and self._delimiter != SPACES
        return adjacent and one_word_each and (len(set(cells)) == 1 or self._is_units(lower))

    def _is_units(self, row: Row) -> bool:
        """Whether the row holds known units, or else differing words and no row label."""
        texts = [text_of(cell) for cell in self._numbers_of(row)]
        words = [text for text in texts if cell_type(text) is not CellType.MISSING]
        is_kept = picked(self._options.keep_rows).has_row(row.line, row.cells)
        if is_kept or not words or len(row.cells) < self._width:
            return False
        if not all(cell_type(word) is CellType.TEXT and not is_no_result(word) for word in words):
            return False
        if all(map(is_unit, words)):
            return True
        others = [cell for j, cell in enumerate(row.cells) if j not in self._numeric and cell != ""]
        are_names = (
            words == texts and len(set(words)) > 1 and not any(map(_STARTS_AS_NUMBER.match, words))
        )
        return are_names and not others
