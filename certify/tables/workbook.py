"""One sheet of an .xlsx workbook."""

import io
import warnings
import zipfile
from typing import Any

from certify.errors import InputError
from certify.tables.assembly import edited, table_of
from certify.tables.cells import Cell
from certify.tables.layout import Row, find_layout
from certify.tables.options import FileOptions
from certify.tables.table import MAX_COLUMNS, Table
from certify.text import folded, listed
from certify.values.decimals import exact_decimal

MAX_UNPACKED_BYTES = 500 * 2**20
MAX_CELLS = 20_000_000
_LAST_ROW = 2**20


def sheet_rows(
    source: str, raw: bytes, options: FileOptions, *, first: bool = False
) -> tuple[str, list[str], list[Row]]:
    """A sheet's title, the other titles, and its rows. `first` takes that even with no numbers."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES >> 20} MiB"
            raise InputError(f"{source}: it unpacks to over the limit of {limit}")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, not values
            return _read_sheet(source, raw, options, first)
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parts do on a damaged file
        raise InputError(f"{source}: not a readable .xlsx workbook ({str(error)[:80]})") from None


def read_workbook(source: str, raw: bytes, options: FileOptions) -> Table:
    title, others, every = sheet_rows(source, raw, options)
    rows = edited(every, options)
    layout = find_layout(rows, options)
    if layout is None:
        raise InputError(f"{source}: no numbers were found on the sheet {title!r}")
    table = table_of(source, rows, layout, options)
    table.note_dropped(len(every) - len(rows))
    if others:
        table.notes.append(f"this is the sheet {title}; --sheet can choose {listed(others)}")
    return table


def _read_sheet(
    source: str, raw: bytes, options: FileOptions, first: bool
) -> tuple[str, list[str], list[Row]]:
    """The sheet asked for, or else the first visible one that holds a number."""
    from openpyxl import load_workbook

    sheets = load_workbook(io.BytesIO(raw), read_only=True, data_only=True).worksheets
    titles = [sheet.title for sheet in sheets]
    if options.sheet is None:
        choices = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    else:
        choices = [sheet for sheet in sheets if folded(sheet.title) == folded(options.sheet)]
    if not choices:
        cause = f"no sheet is called {options.sheet!r}; there are {listed(titles)}"
        raise InputError(f"{source}: {cause}")
    for sheet in choices:
        rows = _rows(source, sheet, options.skip)
        if first or find_layout(rows, options):
            break
    return sheet.title, [title for title in titles if title != sheet.title], rows


def _rows(source: str, sheet: Any, skip: int) -> list[Row]:
    sheet.reset_dimensions()  # the stated size may be wrong, and would then cut the data short
    rows, count = [], 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        count += len(values)
        if count > MAX_CELLS or number > _LAST_ROW:
            raise InputError(f"{source}: the sheet is over the limit of {MAX_CELLS:,} cells")
        row = Row(number, list(map(_cell, values)))
        if number > skip and any(cell != "" for cell in row.cells):
            rows.append(row)
    margin = min((next(j for j, c in enumerate(row.cells) if c != "") for row in rows), default=0)
    width = max((row.width for row in rows), default=0)
    if width > MAX_COLUMNS or width * len(rows) > MAX_CELLS:
        limit = f"{MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns"
        raise InputError(f"{source}: over the limit of {limit}")
    return [Row(row.line, [*row.cells, *[""] * width][margin:width]) for row in rows]


def _cell(value: object) -> Cell:
    """A number is taken as the shortest decimal that gives the stored double: what was typed."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    return exact_decimal(repr(value)) if abs(value) < float("inf") else value
