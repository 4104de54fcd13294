"""Find the header and the body among rows of cells.

Rows are skipped only above the table, and only if they could not be data. Everything from there on
is kept, so that a bad cell is refused where it is used and never dropped.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from certify.data.numbers import exact_text
from certify.data.tables.cells import Cell, Sort, sort_of
from certify.data.tables.options import FileOptions
from certify.data.tables.table import MAX_COLUMNS, Table, folded, is_numeric
from certify.errors import InputError

SAMPLE = 500
"""The rows that decide a layout."""


class Row(NamedTuple):
    line: int
    cells: list[Cell]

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


def find_layout(
    rows: Sequence[Row], options: FileOptions, comments: Sequence[Row] = ()
) -> Layout | None:
    """None if no row holds a number. A comment just above the body may be its header."""
    sample = rows[:SAMPLE]
    numbered = [row for row in sample if Sort.NUMBER in map(sort_of, row.cells)]
    if not numbered:
        return None
    usual = Counter(len(row.cells) for row in reversed(numbered)).most_common(1)[0][0]
    body = [row for row in numbered if len(row.cells) == usual]
    width = max(row.width for row in body[len(body) // 10 :])
    numeric = [j for j in range(width) if is_numeric([row.cells[j] for row in body])]

    def sorts(row: Row) -> list[Sort]:
        return [sort_of(row.cells[j]) for j in numeric if j < len(row.cells)]

    def could_be_data(row: Row) -> bool:
        lone_title = row.width == 1 < width and sort_of(row.cells[0]) is Sort.TEXT
        return bool(sorts(row)) and Sort.TEXT not in sorts(row) and not lone_title

    def could_be_header(row: Row) -> bool:
        named = sum(cell != "" for cell in row.cells)
        return width <= row.width <= usual and 2 * named >= width and Sort.NUMBER not in sorts(row)

    first = next((i for i, row in enumerate(sample) if could_be_data(row)), 0)
    header = None
    if options.header is not False:
        header = _named_row(sample[: first + 1], width, options.wanted)
    if header is None and options.header is not False:
        header = next((i for i in reversed(range(first)) if could_be_header(sample[i])), None)
    if header is None and options.header:
        header = next((i for i, row in enumerate(sample) if row.width >= width), 0)
    if header is not None:
        return Layout(
            max(width, min(sample[header].width, usual)), numeric, sample[header], header + 1
        )
    if options.header is False:
        first = next(i for i, row in enumerate(sample) if i == first or row.width >= width)
    first = next(
        i for i, row in enumerate(sample) if i == first or (row in body and row.width >= width)
    )
    above = [row for row in comments if row.line < sample[first].line][-1:]
    if options.header is None and above and could_be_header(above[0]):
        return Layout(width, numeric, above[0], first)
    return Layout(width, numeric, None, first)


def table_of(
    source: str, rows: Sequence[Row], layout: Layout, options: FileOptions, *, row_word: str
) -> Table:
    if layout.width > MAX_COLUMNS:
        raise InputError(
            f"{source}: {layout.width:,} columns are over the limit of {MAX_COLUMNS:,}"
        )
    body = rows[layout.start :]
    for row in body:
        if not row.width <= layout.width <= len(row.cells):
            found = max(row.width, min(len(row.cells), layout.width))
            raise InputError(
                f"{source}, {row_word} {row.line}: ragged row: it has {found} "
                f"cell{'s' * (found != 1)}, and the table has {layout.width}"
            )
    given = [text_of(cell) for cell in layout.header.cells] if layout.header else []
    given += [""] * layout.width
    table = Table(
        source,
        [given[j] or f"c{j + 1}" for j in range(layout.width)],
        [[row.cells[j] for row in body] for j in range(layout.width)],
        [row.line for row in body],
        row_word,
        mark=options.decimal,
        index=0 if layout.header and not given[0] and layout.width > 1 else None,
    )
    if layout.header is None:
        if options.header is None and _looks_like_names(body, layout):
            raise table.error("this could be data or column names; add --header or --no-header", 0)
        table.notes.append("there is no header")
    if skipped := sum(row is not layout.header for row in rows[: layout.start]):
        table.notes.append(f"{skipped} {row_word}{'s' * (skipped > 1)} above the table skipped")
    return table


def text_of(cell: Cell) -> str:
    return str(cell) if isinstance(cell, str | float) else exact_text(cell)


def _named_row(rows: Sequence[Row], width: int, wanted: Sequence[str]) -> int | None:
    """The last row that has every name asked for. A small number is a position, not a name."""
    names = {
        folded(name)
        for name in wanted
        if not (name.isdecimal() and len(name) < 9 and int(name) <= width)
    }
    for i in reversed(range(len(rows) if names else 0)):
        if names <= {folded(text_of(cell)) for cell in rows[i].cells}:
            return i
    return None


def _looks_like_names(body: Sequence[Row], layout: Layout) -> bool:
    """A first row such as 0, 1, 2 or 2019, 2020, above rows that have no whole numbers."""
    first, *rest = ([text_of(row.cells[j]) for j in layout.numeric] for row in body[:SAMPLE])
    if not all(text.isdecimal() and len(text) < 9 for text in first):
        return False
    counting = len(first) > 1 and all(int(b) - int(a) == 1 for a, b in pairwise(first))
    return counting and len(rest) > 1 and not any(text.isdecimal() for row in rest for text in row)
