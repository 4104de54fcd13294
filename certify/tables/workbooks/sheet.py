"""What a sheet holds, whichever program saved it."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from certify.errors import InputError
from certify.tables.cells import Cell
from certify.tables.table import MAX_COLUMNS, Row
from certify.values.decimals import exact_decimal

MAX_CELLS = 20_000_000
_AGGREGATES = "SUM|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|STDEV|VAR|MIN|MAX|COUNT|GEOMEAN"
_LAST_ROW = 2**20
TOO_LARGE = f"the sheet is over the limit of {MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns"


class Merge(NamedTuple):
    """A merged cell, by its first column and its first and last rows."""

    column: int
    first: int
    last: int


@dataclass
class Grid:
    """Rows are numbered from 1, as a spreadsheet shows them, and columns from 0."""

    rows: list[Row] = field(default_factory=list)
    """Only those that hold something."""
    merges: list[Merge] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    percentages: set[tuple[int, int]] = field(default_factory=set)
    """The row and column of each number that is shown as a hundred times itself."""
    maybe_uncalculated: set[tuple[int, int]] = field(default_factory=set)
    """The same for each blank that may be a formula with no stored value."""
    summaries: set[tuple[int, int]] = field(default_factory=set)
    """The same for each formula, such as SUM or AVERAGE, over a range of its own column."""
    cell_count: int = 0

    def add(self, line: int, cells: list[Cell]) -> None:
        self.cell_count += len(cells)
        if self.cell_count > MAX_CELLS or line > _LAST_ROW:
            raise InputError(TOO_LARGE)
        if any(cell != "" for cell in cells):
            self.rows.append(Row(line, cells))


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    read: Callable[[], Grid]


def sums_up(formula: str, column: int) -> bool:
    """Whether it is such as =SUM(B2:B9) in column B. OpenDocument writes [.B2:.B9]."""
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    own = rf"\.?\$?{letters}\$?\d+"
    return re.search(rf"\b({_AGGREGATES})[A-Z.]*\((\d+[,;] ?)*\[?{own}:{own}", formula) is not None


def shows_percent(number_format: str) -> bool:
    """Whether Excel multiplies by 100 in this format. A quoted sign is only a suffix."""
    return "%" in number_format and "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def cell_of_value(value: object) -> Cell:
    """A number is taken as the shortest decimal that gives the stored double: what was typed."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    return exact_decimal(repr(value)) if abs(value) < math.inf else value
