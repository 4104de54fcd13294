"""Read the chosen columns of a table exactly, leaving out only the rows that were asked to be."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.spec.kind import GROUP, WEIGHTS, Missing
from certify.tables.cells import SUMMARY, Cell, text_of
from certify.tables.items import cell_of
from certify.tables.parsing.affixes import check_affixes
from certify.tables.parsing.decimal_marks import DecimalMarks
from certify.tables.parsing.gaps import (
    column_ends,
    doubt_merged_gaps,
    fill_blanks,
    find_gaps,
    gap_error,
)
from certify.tables.parsing.numbers import read_numbers
from certify.tables.picking import picked
from certify.tables.table import Table
from certify.values.binary import nearest_float, nearest_in
from certify.values.decimals import Column
from certify.values.formats import Reading

EDGE, MOST_TOTALS = 8, 200
"""How many rows at each end, and how many between, are checked for being summaries."""
_ZERO = mpq(0)


@dataclass(frozen=True, slots=True)
class Choice:
    """Which columns to read, by their positions in the table, and how."""

    roles: Mapping[str, Sequence[int]]
    reading: Reading
    """The numbers are checked against its range, and are not yet rounded."""
    drop_missing: bool
    missing: Missing = Missing.REFUSED

    @property
    def skips_gaps(self) -> bool:
        """Whether a missing value is skipped while its row keeps its place, as in a time series."""
        return self.missing is (Missing.SKIPPED_IF_ASKED if self.drop_missing else Missing.SKIPPED)

    @property
    def group(self) -> int | None:
        return next(iter(self.roles.get(GROUP.key, ())), None)

    @property
    def weights(self) -> int | None:
        return next(iter(self.roles.get(WEIGHTS.key, ())), None)

    @property
    def numbers(self) -> list[int]:
        """The columns to read as numbers: all that are used but the group labels."""
        return sorted({j for role, used in self.roles.items() if role != GROUP.key for j in used})

    @property
    def used(self) -> list[int]:
        return sorted({j for used in self.roles.values() for j in used})


class Notable(NamedTuple):
    """A row worth checking as a summary: it is near an end, says "Total", or lacks its label."""

    place: int
    """Its position among the rows that are used."""
    line: int
    cells: Sequence[Cell]


class Rows(ABC):
    """The rows that are used. `SiftedRows` holds every cell, and `PackedRows` is for large data."""

    n = dropped = 0
    """How many rows are used, and how many were left out for a missing value."""
    are_all: bool = True
    """Whether no row of the table was left out."""
    gaps: Mapping[int, Sequence[int]] = MappingProxyType({})
    """By column, the positions of the missing values that are skipped. `numbers` has 0 there."""
    may_hold_codes: bool = True
    """False if it is known that no column's least or greatest value is a code such as -999."""

    @abstractmethod
    def notable(self) -> list[Notable]:
        """In order: the first and last `EDGE` rows, and up to `MOST_TOTALS` between."""

    @abstractmethod
    def doubles(self, columns: Sequence[int]) -> Iterator[list[NDArray[np.float64]]]:
        """These columns as approximate doubles, some rows at a time, for screening only."""

    @abstractmethod
    def numbers(self, column: int) -> Column: ...

    @abstractmethod
    def labels(self, column: int) -> Sequence[str]: ...


@dataclass(frozen=True, slots=True)
class TableSource:
    """A table in which to choose columns, and the function that then reads them."""

    table: Table
    read: Callable[[Choice], Rows]
    is_partial: bool = False
    """Whether `table` has only the first rows, by which the columns are chosen."""

    @classmethod
    def whole(cls, table: Table) -> "TableSource":
        return cls(table, partial(SiftedRows, table))


class SiftedRows(Rows):
    """Applies the rules for dropped rows, missing values and weights, cell by cell.

    The readers of large data hand their unusual rows to this, so that the outcome is the same.
    """

    def __init__(self, table: Table, choice: Choice) -> None:
        self._table, self._choice = table, choice
        self._numbers: dict[int, Column] = {}
        fill_blanks(table, choice.group)
        self._marks = DecimalMarks(table)
        wanted = self._not_dropped()
        found = {j: find_gaps(table, j, wanted, j == choice.group) for j in reversed(choice.used)}
        self._empty = self._allowed(found, wanted)
        gaps = {row: j for j in found for row in found[j] - self._empty.get(j, set())}
        if gaps and not self._may_drop():
            row, column = min(gaps.items())
            lost = "values" if choice.missing is Missing.SKIPPED_IF_ASKED else "rows"
            raise gap_error(table, row, column, is_label=column == choice.group, lost=lost)
        doubt_merged_gaps(table, [(row, j) for j in found for row in found[j]])
        self.places = self._weighted([row for row in wanted if row not in gaps])
        self.n, self.dropped = len(self.places), len(gaps)
        self.are_all = self.n == len(table.lines)
        if choice.skips_gaps:
            places = {
                j: tuple(at for at, row in enumerate(self.places) if row in empty)
                for j, empty in self._empty.items()
            }
            self.gaps = {j: own for j, own in places.items() if own}

    def _allowed(self, found: Mapping[int, set[int]], rows: Sequence[int]) -> dict[int, set[int]]:
        """By column, the gaps that this kind accepts with no error and no loss of the row."""
        table, choice = self._table, self._choice
        if choice.skips_gaps:
            return {j: found[j] for j in choice.numbers if found[j]}
        if choice.missing is Missing.ENDS_COLUMN and table.source:
            return column_ends(table, found, rows, are_dropped=choice.drop_missing)
        return {}

    def _may_drop(self) -> bool:
        """Whether rows with gaps may be left out.

        From Python, a kind that skips gaps drops a row with no label unasked, as pandas does. In a
        file that blank may mean "as above", so the user must ask.
        """
        return self._choice.drop_missing or (self._choice.skips_gaps and not self._table.source)

    def _not_dropped(self) -> Sequence[int]:
        table, every = self._table, range(len(self._table.lines))
        if not table.options.drop_rows:
            return every
        drop = picked(table.options.drop_rows)
        kept = [row for row in every if not drop.has_row(table.lines[row], table.cells_at(row))]
        table.note_dropped(len(every) - len(kept))
        return kept

    def _weighted(self, rows: list[int]) -> list[int]:
        """The rows, less those of zero weight."""
        if (column := self._choice.weights) is None:
            return rows
        kept = []
        for row, weight in zip(rows, self._read(column, rows), strict=True):
            if weight < 0:
                raise self._table.error("a weight cannot be negative", row, column)
            if weight:
                kept.append(row)
        self._table.note_count(len(rows) - len(kept), "row", "of zero weight left out")
        return kept

    def _read(self, column: int, rows: Sequence[int]) -> Column:
        mark, keeps_gaps = self._marks.of(column, rows), self._choice.missing is Missing.SKIPPED
        return read_numbers(self._table, column, rows, mark, keeps_gaps=keeps_gaps)

    def numbers(self, column: int) -> Column:
        if column in self._numbers:
            return self._numbers[column]
        empty = self._empty.get(column)
        rows = [row for row in self.places if row not in empty] if empty else self.places
        numbers, reading = self._read(column, rows), self._choice.reading
        self._table.notes += self._table.column_notes.get(column, [])
        check_affixes(self._table, column, rows, numbers)
        if numbers and reading is not Reading.DECIMAL:
            largest = max(numbers, key=abs)
            try:
                nearest_in(reading.binary, largest)
            except OverflowError:
                cause = f"the value is too large for {reading}"
                raise self._table.error(cause, rows[numbers.index(largest)], column) from None
        if column in self.gaps:
            by_row = dict(zip(rows, numbers, strict=True))
            numbers = tuple(by_row.get(row, _ZERO) for row in self.places)
        return self._numbers.setdefault(column, numbers)

    def labels(self, column: int) -> Sequence[str]:
        cells = self._table.columns[column]
        texts = {cell: label_text(cell) for cell in {cells[row] for row in self.places}}
        return tuple(texts[cells[row]] for row in self.places)

    def notable(self) -> list[Notable]:
        table, numbers = self._table, set(self._choice.numbers)
        totals: set[int] = set()
        for cells in (cells for j, cells in enumerate(table.columns) if j not in numbers):
            if words := {c for c in set(cells) if isinstance(c, str) and SUMMARY.search(c)}:
                totals |= {at for at, row in enumerate(self.places) if cells[row] in words}
        if 0 not in numbers:
            totals |= {at for at, row in enumerate(self.places) if table.columns[0][row] == ""}
        if lines := table.summary_lines(numbers):
            totals |= {at for at, row in enumerate(self.places) if table.lines[row] in lines}
        edges = {*range(self.n)[:EDGE], *range(self.n)[-EDGE:]}
        chosen = sorted(edges | set(sorted(totals)[:MOST_TOTALS]))
        return [
            Notable(at, table.lines[self.places[at]], table.cells_at(self.places[at]))
            for at in chosen
        ]

    def doubles(self, columns: Sequence[int]) -> Iterator[list[NDArray[np.float64]]]:
        rough = [np.array(list(map(nearest_float, self.numbers(j))), np.float64) for j in columns]
        yield [np.append(each, np.zeros(self.n - len(each))) for each in rough]


def label_text(cell: Cell) -> str:
    return unicodedata.normalize("NFC", text_of(cell))


def label_of(item: object) -> str:
    """The text of a label from Python. Small integers are quick, as there may be millions."""
    return str(item) if type(item) is int and abs(item) < 2**64 else label_text(cell_of(item))
