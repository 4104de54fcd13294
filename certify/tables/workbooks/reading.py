"""One sheet of a workbook as a table."""

import io
import warnings
import zipfile
from bisect import bisect_right
from importlib import import_module
from typing import NamedTuple

from gmpy2 import mpq

from certify.errors import InputError
from certify.tables.layout.assembly import table_of, with_user_edits
from certify.tables.layout.search import find_layout
from certify.tables.options import FileOptions
from certify.tables.picking import as_spans, picked
from certify.tables.table import MAX_COLUMNS, Row, Table
from certify.tables.workbooks.sheet import MAX_CELLS, TOO_LARGE, Grid, Sheet
from certify.text import folded, listed

MAX_UNPACKED_BYTES = 500 * 2**20


class Chosen(NamedTuple):
    """The sheet that is to be read."""

    title: str
    other_titles: list[str]
    grid: Grid
    rows: list[Row]
    """The rows after any that --skip passes over, padded to one width."""
    margin: int
    """How many empty columns were cut from their left."""


def chosen_sheet(
    source: str, raw: bytes, suffix: str, options: FileOptions, *, first: bool = False
) -> Chosen:
    """The sheet asked for, or else the first visible one that holds a number.

    `suffix` is xlsx, xls or ods. `first` takes the first visible sheet even with no numbers.
    """
    reader = import_module(f"certify.tables.workbooks.{suffix}")  # each loads its own library
    try:
        if suffix != "xls":
            _check_size(raw)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, not values
            return _choose(reader.sheets_of(raw), options, first)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except Exception as error:  # a library raises whatever its parts do on a damaged file
        cause = f"not a readable .{suffix} workbook ({str(error)[:80]})"
        raise InputError(f"{source}: {cause}") from None


def read_workbook(source: str, raw: bytes, suffix: str, options: FileOptions) -> Table:
    chosen = chosen_sheet(source, raw, suffix, options)
    if options.percent == "points":
        _in_points(chosen)
    rows = with_user_edits(chosen.rows, options)
    layout = find_layout(rows, options)
    if layout is None:
        raise InputError(f"{source}: no numbers were found on the sheet {chosen.title!r}")
    table = table_of(source, rows, layout, options)
    table.note_dropped(len(chosen.rows) - len(rows))
    if chosen.other_titles:
        choice = f"{table.spell('sheet')} can choose {listed(chosen.other_titles)}"
        table.notes.append(f"this is the sheet {chosen.title}; {choice}")
    _mark_merges(table, chosen)
    for line, column in chosen.grid.summaries:
        table.summaries.setdefault(column - chosen.margin, set()).add(line)
    _note_formats(table, chosen)
    _doubt_hidden_rows(table, chosen.grid)
    return table


def _check_size(raw: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"it unpacks to over the limit of {MAX_UNPACKED_BYTES >> 20} MiB")


def _choose(sheets: list[Sheet], options: FileOptions, first: bool) -> Chosen:
    titles = [sheet.title for sheet in sheets]
    if options.sheet is None:
        choices = [sheet for sheet in sheets if sheet.is_visible]
    else:
        choices = [sheet for sheet in sheets if folded(sheet.title) == folded(options.sheet)]
    if not choices:
        wanted = "is visible" if options.sheet is None else f"is called {options.sheet!r}"
        raise InputError(f"no sheet {wanted}; there are {listed(titles)}")
    for sheet in choices:
        grid = sheet.read()
        rows, margin = _squared([row for row in grid.rows if row.line > options.skip])
        if first or find_layout(rows, options):
            break
    return Chosen(sheet.title, [each for each in titles if each != sheet.title], grid, rows, margin)


def _squared(rows: list[Row]) -> tuple[list[Row], int]:
    """The rows padded to one width, less any empty columns at the left; and the count of those."""
    margin = min((next(j for j, c in enumerate(row.cells) if c != "") for row in rows), default=0)
    width = max((row.width for row in rows), default=0)
    if width > MAX_COLUMNS or width * len(rows) > MAX_CELLS:
        raise InputError(TOO_LARGE)
    return [Row(row.line, [*row.cells, *[""] * width][margin:width]) for row in rows], margin


def _in_points(chosen: Chosen) -> None:
    """Multiply by 100 the numbers that the sheet shows as percentages."""
    for row in chosen.rows:
        for j, cell in enumerate(row.cells):
            if isinstance(cell, mpq) and (row.line, j + chosen.margin) in chosen.grid.percentages:
                row.cells[j] = 100 * cell


def _mark_merges(table: Table, chosen: Chosen) -> None:
    """Record the cells under a merged one. A merge that starts in the header is ignored."""
    places = {line: row for row, line in enumerate(table.lines)}
    for merge in chosen.grid.merges:
        column = merge.column - chosen.margin
        if merge.first in places and 0 <= column < len(table.names):
            top = places[merge.first]
            covered = table.lines[top + 1 : bisect_right(table.lines, merge.last)]
            if covered and (value := table.columns[column][top]) != "":
                table.merged.setdefault(column, {}).update(dict.fromkeys(covered, value))


def _note_formats(table: Table, chosen: Chosen) -> None:
    """Report percentages, formulas that may never have been calculated, and empty rows."""
    lines = set(table.lines)

    def columns_at(cells: set[tuple[int, int]]) -> list[int]:
        found = {j - chosen.margin for line, j in cells if line in lines}
        return [j for j in range(len(table.names)) if j in found]

    how = f"as stored, so 12% is 0.12; {table.spell('percent', 'points')} makes it 12"
    how = "as shown, so 12% is 12" if table.options.percent == "points" else how
    for j in columns_at(chosen.grid.percentages):
        table.column_notes[j] = [f"the percentages in {table.names[j]} are read {how}"]
    if names := listed([table.names[j] for j in columns_at(chosen.grid.maybe_uncalculated)], 5):
        cure = "if they were never calculated, open the workbook in a spreadsheet and save it"
        table.doubt(f"formulas in {names} have empty results, and count as missing; {cure}")
    if len(table.names) > 1 and lines:
        within = sum(table.lines[0] <= row.line <= table.lines[-1] for row in chosen.rows)
        table.note_count(table.lines[-1] - table.lines[0] + 1 - within, "empty row", "skipped")


def _doubt_hidden_rows(table: Table, grid: Grid) -> None:
    """Hidden rows are used, as a spreadsheet's AVERAGE uses them, but the user is warned."""
    keep, drop = picked(table.options.keep_rows), picked(table.options.drop_rows)
    hidden = [
        line
        for row, line in enumerate(table.lines)
        if line in grid.hidden
        and not any(picks.has_row(line, table.cells_at(row)) for picks in (keep, drop))
    ]
    if hidden:
        spans = as_spans(hidden)
        leave = table.spell("drop_rows", [spans]) if len(spans) < 200 else "deleting them"
        stay = table.spell("keep_rows", [spans if len(spans) < 200 else f"{hidden[0]}-"])
        cure = f"{leave} leaves them out, and {stay} keeps them"
        table.doubt(f"hidden rows are used, from row {hidden[0]} on; {cure}")
