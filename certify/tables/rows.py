"""Read the chosen columns of a table exactly, leaving out only the rows that were asked to be."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from certify.spec.kind import GROUP, WEIGHTS
from certify.tables.cells import Cell, Sort, is_missing_label, is_nan, sort_of
from certify.tables.layout import text_of
from certify.tables.table import Table
from certify.values.binary import nearest_in
from certify.values.decimals import Column
from certify.values.formats import Reading


@dataclass(frozen=True, slots=True)
class Choice:
    """Which columns to read, and how."""

    roles: Mapping[str, Sequence[int]]
    reading: Reading
    """The numbers are checked against its range, and are not yet rounded."""
    drop_missing: bool

    @property
    def group(self) -> int | None:
        return next(iter(self.roles.get(GROUP.key, ())), None)

    @property
    def weights(self) -> int | None:
        return next(iter(self.roles.get(WEIGHTS.key, ())), None)

    @property
    def numbers(self) -> list[int]:
        return sorted({j for role, used in self.roles.items() if role != GROUP.key for j in used})

    @property
    def used(self) -> list[int]:
        return sorted({j for used in self.roles.values() for j in used})


class Rows(ABC):
    """The rows that are used."""

    n = dropped = 0
    are_all: bool = True
    last: tuple[int, Sequence[Cell]] | None = None
    """The line and the cells of the last of them."""

    @abstractmethod
    def numbers(self, column: int) -> Column: ...

    @abstractmethod
    def labels(self, column: int) -> Sequence[str]: ...


@dataclass(frozen=True, slots=True)
class TableSource:
    table: Table
    read: Callable[[Choice], Rows]
    is_partial: bool = False
    """Whether `table` has only the first rows, by which the columns are chosen."""

    @classmethod
    def whole(cls, table: Table) -> "TableSource":
        return cls(table, partial(SiftedRows, table))


class SiftedRows(Rows):
    """The rules for missing values and weights, applied cell by cell. Large data defer to them."""

    def __init__(self, table: Table, choice: Choice) -> None:
        self._table, self._choice = table, choice
        gaps = self._gaps()
        if gaps and not choice.drop_missing:
            row = min(gaps)
            cell = table.columns[gaps[row]][row]
            shown = f" ({cell})" if cell != "" else ""
            advice = f"{table.spell('drop_missing', True)} leaves such rows out"
            raise table.error(f"a value is missing{shown}; {advice}", row, gaps[row])
        self.places = self._weighted([row for row in range(len(table.lines)) if row not in gaps])
        self.n, self.dropped = len(self.places), len(gaps)
        self.are_all = self.n == len(table.lines)
        if self.places:
            last = self.places[-1]
            self.last = table.lines[last], [cells[last] for cells in table.columns]

    def _gaps(self) -> dict[int, int]:
        """For each row with a missing value, the first column that lacks one."""
        gaps: dict[int, int] = {}
        for column in reversed(self._choice.used):
            cells = self._table.columns[column]
            texts = {cell for cell in set(cells) if isinstance(cell, str)}
            if column != self._choice.group:
                missing = {text for text in texts if sort_of(text) is Sort.MISSING}
            else:  # Python has None, so there "NA" is a label
                missing = set() if self._table.plain else set(filter(is_missing_label, texts))
            for row, cell in enumerate(cells):
                if is_nan(cell) or (missing and cell in missing):
                    gaps[row] = column
        return gaps

    def _weighted(self, rows: list[int]) -> list[int]:
        """The rows, less those of zero weight."""
        if (column := self._choice.weights) is None:
            return rows
        kept = []
        for row, weight in zip(rows, self._table.numbers(column, rows), strict=True):
            if weight < 0:
                raise self._table.error("a weight cannot be negative", row, column)
            if weight:
                kept.append(row)
        self._table.note_count(len(rows) - len(kept), "row", "of zero weight left out")
        return kept

    def numbers(self, column: int) -> Column:
        numbers, reading = self._table.numbers(column, self.places), self._choice.reading
        if numbers and reading is not Reading.DECIMAL:
            largest = max(numbers, key=abs)
            try:
                nearest_in(reading.binary, largest)
            except OverflowError:
                cause = f"the value is too large for {reading}"
                row = self.places[numbers.index(largest)]
                raise self._table.error(cause, row, column) from None
        return numbers

    def labels(self, column: int) -> Sequence[str]:
        cells = self._table.columns[column]
        texts = {cell: label_text(cell) for cell in {cells[row] for row in self.places}}
        return tuple(texts[cells[row]] for row in self.places)


def label_text(cell: Cell) -> str:
    return unicodedata.normalize("NFC", text_of(cell))
