"""Make a table from rows and their layout, refusing a layout that is in doubt."""

import re
from collections.abc import Sequence
from itertools import pairwise

from certify.errors import InputError
from certify.tables.cells import Sort, sort_of
from certify.tables.layout import SAMPLE, Layout, Row, names_among, text_of
from certify.tables.options import FileOptions
from certify.tables.splitting import is_marked
from certify.tables.table import MAX_COLUMNS, Table
from certify.text import counted

_NEARLY_A_NUMBER = re.compile(r"\W?\d[\d\W]*\w?[\d\W]*")
_YEARS = range(1800, 2200)


def table_of(
    source: str, rows: Sequence[Row], layout: Layout, options: FileOptions, *, delimiter: str = ""
) -> Table:
    """The table so laid out. As in `find_layout`, the rows of a sheet have no delimiter."""
    row_word = "line" if delimiter else "row"
    header, body, width = layout.header, rows[layout.start :], layout.width
    if width > MAX_COLUMNS:
        raise InputError(f"{source}: {width:,} columns are over the limit of {MAX_COLUMNS:,}")
    above = [row for row in rows[: layout.start] if not header or row.line < header.line]
    spell = options.interface.spell

    def error(row: Row, cause: str) -> InputError:
        return InputError(f"{source}, {row_word} {row.line}: {cause}")

    may_lack_header = not header and options.header is not False
    if may_lack_header and above and _is_misfit(above[-1], layout, options, delimiter):
        row = above[-1]
        cause = f"{row.width} names stand above {width} columns"
        raise error(row, f"{cause}; if it is a title, add {spell('skip', row.line)}")
    require_even(source, row_word, body, width)
    if options.header is None and (doubtful := _doubtful_row(body, layout, options)):
        either = f"{spell('header', True)} or {spell('header', False)}"
        raise error(doubtful, f"this could be data or column names; add {either}")
    given = [*map(text_of, header.cells if header else ()), *[""] * width]
    table = Table(
        source,
        [given[j] or f"c{j + 1}" for j in range(width)],
        [[row.cells[j] for row in body] for j in range(width)],
        [row.line for row in body],
        row_word,
        mark=options.decimal,
        options=options,
        index=0 if header and not given[0] and width > 1 else None,
    )
    if not header:
        table.notes.append("there is no header")
    if layout.units:
        table.notes.append(f"{row_word} {layout.units.line} skipped, as it holds no number")
    table.note_count(len(above), row_word, "above the table skipped")
    if width == 1 and body:
        span = body[-1].line - (header.line if header else body[0].line - 1)
        note_skipped(table, span - len(body))
    return table


def note_skipped(table: Table, count: int) -> None:
    """In a table of one column, a blank line may have been meant as a missing value."""
    table.note_count(count, f"blank or comment {table.row_word}", "within the column skipped")


def require_even(source: str, row_word: str, rows: Sequence[Row], width: int) -> None:
    for row in rows:
        if not row.fits(width):
            found = max(row.width, min(len(row.cells), width))
            cause = f"it has {counted(found, 'cell')}, and the table has {width}"
            raise InputError(f"{source}, {row_word} {row.line}: ragged row: {cause}")


def _is_misfit(row: Row, layout: Layout, options: FileOptions, delimiter: str) -> bool:
    """Whether this is a header of the wrong width, which must not pass for a title."""
    names = names_among(options.wanted, layout.width)
    if names and row.has_names(names):
        return True
    # A title's words are split at spaces too, so there only a near miss counts.
    return row.width > 1 and (is_marked(delimiter) or row.width == layout.width - 1)


def _doubtful_row(body: Sequence[Row], layout: Layout, options: FileOptions) -> Row | None:
    """The top row, if it could as well be data as column names."""
    if layout.header is None:
        return body[0] if _looks_like_names(body, layout) else None
    cells = [text_of(layout.header.cells[j]) for j in layout.numeric]
    spoiled = all(_NEARLY_A_NUMBER.fullmatch(cell[:100]) for cell in cells)
    is_asked_for = bool(names_among(options.wanted, layout.width))
    return layout.header if cells and spoiled and not is_asked_for else None


def _looks_like_names(body: Sequence[Row], layout: Layout) -> bool:
    """Whether the first row is like the 0, 1, 2 of pandas, years, or a word and wavelengths."""
    first, *rest = ([text_of(row.cells[j]) for j in layout.numeric] for row in body[:SAMPLE])
    if len(rest) < 2 or not first:
        return False
    opens_with_word = not first[0] or sort_of(first[0]) is Sort.TEXT
    if len(first) > 1 and body[0].cells[0] == first[0] and opens_with_word:
        return all(text.isdecimal() for text in first[1:])
    if not all(text.isdecimal() and len(text) < 9 for text in first):
        return False
    numbers, others = list(map(int, first)), [text for row in rest for text in row]
    whole = [text for text in others if text.isdecimal()]
    if len(numbers) > 1 and all(n in _YEARS for n in numbers):
        return not any(len(text) == 4 and int(text) in _YEARS for text in whole)
    if any(b - a != 1 for a, b in pairwise(numbers)):
        return False
    if len(numbers) == 1:
        return numbers == [0] and layout.width == 1 and not whole
    return 2 * len(whole) < len(others) if numbers[0] == 0 else not whole
