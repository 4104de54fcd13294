"""Split lines of text into cells."""

import csv
import re
from collections.abc import Iterator, Sequence

from certify.errors import InputError
from certify.tables.cells import INVISIBLE, Cell, CellType, cell_type
from certify.tables.options import ALIGNED, NONE, SPACES, is_explicit
from certify.tables.table import Row

Line = tuple[int, str]
"""A line's number, from 1, and its text."""

_FIELDS = {
    SPACES: re.compile(r'"((?:[^"]|"")*)"(?=[ \t]|$)|([^ \t]+)'),
    ALIGNED: re.compile(r'"((?:[^"]|"")*)"(?=[ \t]|$)|([^ \t]+(?: [^ \t]+)*)'),
    NONE: re.compile(r'^\s*"([^"]*)"\s*$|(.+)'),
}


def split(source: str, lines: Sequence[Line], delimiter: str) -> Iterator[Row]:
    """Split as CSV does, where a quoted cell may run over several lines."""
    if not is_explicit(delimiter):
        yield from split_each(lines, delimiter)
        return
    texts = (f"{line}\n" for _, line in lines)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True)
    used = 0
    try:
        for cells in reader:
            own = lines[used : reader.line_num]
            if len(own) > 1 and _has_swallowed_rows(own, cells, delimiter):
                raise csv.Error("a quote is opened and not closed")
            yield from _row(own[0], cells)
            used = reader.line_num
    except csv.Error as error:
        cause = "a cell is too long, or a quote is not closed" if "limit" in str(error) else error
        raise InputError(f"{source}, line {lines[used][0]}: {cause}") from None


def split_each(lines: Sequence[Line], delimiter: str) -> list[Row]:
    """Split line by line, so that one stray quote cannot spoil the rest."""
    rows: list[Row] = []
    for line in lines:
        if is_explicit(delimiter):
            text = line[1][: csv.field_size_limit()]
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        else:
            found = _FIELDS[delimiter].findall(line[1])
            cells = [quoted.replace('""', '"') or bare for quoted, bare in found]
        rows += _row(line, cells)
    return rows


def _has_swallowed_rows(lines: Sequence[Line], cells: Sequence[str], delimiter: str) -> bool:
    """Whether a cell of several lines comes from a stray quote: it is never closed, or it holds
    what looks like a row of data."""
    inner = (line.split(delimiter) for cell in cells for line in cell.split("\n")[1:])
    unclosed = sum(text.count('"') for _, text in lines) % 2 == 1
    return unclosed or any(
        len(parts) >= len(cells) and CellType.NUMBER in map(cell_type, parts) for parts in inner
    )


def _row(line: Line, cells: Sequence[str]) -> list[Row]:
    """A list of the one row, or of none if its cells are all empty.

    A lone "" is kept, since that is how pandas writes a missing value in a table of one column.
    """
    stripped: list[Cell] = [cell.strip(INVISIBLE) for cell in cells]
    if any(stripped) or len(stripped) == 1:
        return [Row(line[0], stripped, line[1].startswith('"'))]
    return []
