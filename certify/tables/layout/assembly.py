"""Make a table from rows and their layout, refusing a layout that is in doubt."""

import re
from collections.abc import Sequence

from certify.errors import InputError
from certify.tables.cells import CellType, Declared, cell_type, text_of, value_of
from certify.tables.layout.first_row import FirstRow, Suspicion
from certify.tables.layout.search import Layout, is_run_of_years, names_among
from certify.tables.layout.units import is_no_result, is_unit
from certify.tables.options import FileOptions, is_explicit
from certify.tables.picking import picked
from certify.tables.table import MAX_COLUMNS, SKIPPED_IN_COLUMN, Row, Table
from certify.text import counted

_NEARLY_A_NUMBER = re.compile(r"\W?\d[\d\W]*\w?[\d\W]*")


def with_user_edits(rows: Sequence[Row], options: FileOptions) -> list[Row]:
    """Apply --drop-rows for lines, and mark the cells that are a --missing code, in place."""
    drop, codes = picked(options.drop_rows), set(options.missing)
    kept = [row for row in rows if not drop.has_line(row.line)] if drop.spans else list(rows)
    if codes:
        for row in kept:
            row.cells[:] = [Declared(cell) if cell in codes else cell for cell in row.cells]
    return kept


def table_of(
    source: str, rows: Sequence[Row], layout: Layout, options: FileOptions, *, delimiter: str = ""
) -> Table:
    """The table with this layout. As in `find_layout`, the rows of a sheet have no delimiter."""
    row_word = "line" if delimiter else "row"
    header, body, width = layout.header, rows[layout.start :], layout.width
    if width > MAX_COLUMNS:
        raise InputError(f"{source}: {width:,} columns are over the limit of {MAX_COLUMNS:,}")
    above = [row for row in rows[: layout.start] if not header or row.line < header.line]
    spell = options.interface.spell
    bare = [row for row in map(_split_into_words, rows[: layout.start]) if _is_all_numbers(row)]
    if options.header is not True and sum(r.width for r in bare) > max(len(body), 2) * width:
        require_width(source, row_word, bare, width, options)  # too many numbers to be a title
    if not header and options.header is None and body and len(body[0].cells) == width - 1:
        cure = f"if it holds names, add {spell('header', True)}"
        cause = f"ragged row: it has {counted(width - 1, 'cell')}, and the table has {width}"
        raise InputError(f"{source}, {row_word} {body[0].line}: {cause}; {cure}")
    may_lack_header = not header and options.header is not False
    if may_lack_header and above and _is_misfit_header(above[-1], layout, options, delimiter):
        row = above[-1]
        cure = f"if it is a title, add {spell('skip', row.line)}"
        if row.width == width - 1:
            cure += f"; if the first column has no name, {spell('row_labels', True)}"
        cause = f"{row.width} names stand above {width} columns; {cure}"
        raise InputError(f"{source}, {row_word} {row.line}: {cause}")
    body, dropped = without_dropped_misfits(body, width, options)
    require_width(source, row_word, body, width, options)
    given = [*map(text_of, header.cells if header else ()), *[""] * width]
    table = Table(
        source,
        [given[j] or f"c{j + 1}" for j in range(width)],
        [[row.cells[j] for row in body] for j in range(width)],
        [row.line for row in body],
        row_word,
        mark=options.decimal,
        options=options,
        indexes={0} if header and given[0] in ("", "Unnamed: 0") and width > 1 else set(),
    )
    table.note_dropped(dropped)
    if header:
        _check_header(table, header, layout)
    else:
        table.notes.append("there is no header")
    if body:
        _check_first_row(table, body, layout)
    if layout.units:
        _note_units(table, layout.units, layout)
    _note_above(table, above, layout)
    if width == 1 and body:
        span = range(header.line + 1 if header else body[0].line, body[-1].line + 1)
        asked = sum(map(picked(options.drop_rows).has_line, span)) if options.drop_rows else 0
        note_skipped(table, len(span) - len(body) - asked - bool(layout.units))
    return table


def _split_into_words(row: Row) -> Row:
    return row._replace(cells=[word for cell in row.cells for word in text_of(cell).split()])


def _is_all_numbers(row: Row) -> bool:
    return set(map(cell_type, row.cells)) == {CellType.NUMBER}


def without_dropped_misfits(
    body: Sequence[Row], width: int, options: FileOptions
) -> tuple[list[Row], int]:
    """Leave out rows of the wrong width that --drop-rows names by a label, and count them.

    They would otherwise be refused as ragged. Those of the right width are left out in
    `SiftedRows`.
    """
    drop = picked(options.drop_rows)
    kept = [row for row in body if row.fits(width) or not drop.has_row(row.line, row.cells)]
    return kept, len(body) - len(kept)


def _refusal(table: Table, row: Row, cause: str) -> InputError:
    return InputError(f"{table.source}, {table.row_word} {row.line}: {cause}")


def _check_header(table: Table, header: Row, layout: Layout) -> None:
    """Refuse or warn if the header could be data, and report a header that was one name short."""
    options, place = table.options, f"{table.row_word} {header.line}"
    names = [text_of(header.cells[j]) for j in layout.numeric]
    is_settled = options.header is not None or bool(names_among(options.wanted, layout.width))
    if names and not is_settled:
        either = f"{table.spell('header', True)} or {table.spell('header', False)}"
        if is_run_of_years(
            [value_of(name) for name in names if cell_type(name) is not CellType.TEXT]
        ):
            table.notes.append(f"{place} is taken as the header, as it is a run of years")
        elif all(_NEARLY_A_NUMBER.fullmatch(name[:100]) for name in names):
            raise _refusal(table, header, f"this could be data or column names; add {either}")
        elif all(map(is_no_result, names)):
            cure = f"if it is a row with no result, add {table.spell('header', False)}"
            table.doubt(f"{place} is taken as the header; {cure}")
    if layout.is_short and options.row_labels is None:
        note = f"{place} is one name short, so the first column is taken for row labels, as in R"
        if 0 in layout.numeric and not header.quoted:
            table.doubt(f"{note}; {table.spell('row_labels', False)} leaves the last unnamed")
        else:
            table.notes.append(note)


def _check_first_row(table: Table, body: Sequence[Row], layout: Layout) -> None:
    """Refuse or warn if the first row of the body could be a header."""
    first, options = body[0], table.options
    if layout.header is None:
        if options.header is not None:
            return
        suspicion = FirstRow(body, layout).as_header()
        names, data = table.spell("header", True), table.spell("header", False)
    else:
        if picked(options.keep_rows).has_row(first.line, first.cells):
            return
        suspicion = FirstRow(body, layout).as_second_header()
        names, data = (table.spell(key, [str(first.line)]) for key in ("drop_rows", "keep_rows"))
    if suspicion is Suspicion.STRONG:
        raise _refusal(table, first, f"this could be data or column names; add {names} or {data}")
    if suspicion is Suspicion.WEAK:
        cure = f"add {names} if it holds names, or {data} if not"
        table.doubt(f"{table.row_word} {first.line} is read as data, but could be a header; {cure}")


def _note_units(table: Table, units: Row, layout: Layout) -> None:
    """Report the skipped row of units: as a warning, unless all are known and it has no label."""
    note = f"{table.row_word} {units.line} skipped, as it holds no number"
    texts = [text_of(cell) for cell in units.cells if cell_type(cell) is not CellType.MISSING]
    labels = [cell for j, cell in enumerate(units.cells) if j not in layout.numeric and cell != ""]
    if all(map(is_unit, texts)) and all(len(text_of(label)) > 1 for label in labels):
        table.notes.append(note)
    else:
        drop, keep = (table.spell(key, [str(units.line)]) for key in ("drop_rows", "keep_rows"))
        table.doubt(f"{note}; add {drop} if it holds units, or {keep} if it is data")


def _note_above(table: Table, above: Sequence[Row], layout: Layout) -> None:
    """Report the rows above the table as skipped, with a warning if one looks like data."""
    table.note_count(len(above), table.row_word, "above the table skipped")
    full = [row for row in above if row.width == layout.width and layout.numeric]
    like_data = [
        r for r in full if all(cell_type(r.cells[j]) is CellType.NUMBER for j in layout.numeric)
    ]
    if like_data:
        place, last = f"{table.row_word} {like_data[0].line}", above[-1].line
        cure = f"if it is no part of the table, add {table.spell('skip', last)}"
        table.doubt(f"{place} looks like data, but is skipped, as it is above the header; {cure}")


def note_skipped(table: Table, count: int) -> None:
    """In a table of one column, a blank line may have been meant as a missing value."""
    table.note_count(count, f"blank or comment {table.row_word}", SKIPPED_IN_COLUMN)


def require_width(
    source: str, row_word: str, rows: Sequence[Row], width: int, options: FileOptions
) -> None:
    for row in rows:
        if not row.fits(width):
            found = max(row.width, min(len(row.cells), width))
            cause = f"it has {counted(found, 'cell')}, and the table has {width}"
            cure = f"if it is not data, add {options.interface.spell('drop_rows', [str(row.line)])}"
            raise InputError(f"{source}, {row_word} {row.line}: ragged row: {cause}; {cure}")


def _is_misfit_header(row: Row, layout: Layout, options: FileOptions, delimiter: str) -> bool:
    """Whether this is a header of the wrong width, which must not be skipped as a title."""
    names = names_among(options.wanted, layout.width)
    if names and row.has_names(names):
        return True
    # A title's words are split at spaces too, so there only a near miss counts.
    return row.width > 1 and (is_explicit(delimiter) or row.width == layout.width - 1)
