"""Missing values: find them, fill blanks from above where asked, and word the errors."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import takewhile

from gmpy2 import mpq

from certify.errors import InputError
from certify.tables.cells import (
    TOTAL,
    Cell,
    CellType,
    Uncalculated,
    cell_type,
    is_missing_label,
    is_nan,
    plain_notation,
    text_of,
    value_of,
)
from certify.tables.options import Interface
from certify.tables.parsing.decimal_marks import DecimalMarks
from certify.tables.table import Table
from certify.values.binary import nearest_in


def fill_blanks(table: Table, group: int | None) -> None:
    """A merged label belongs to every row that it covers. Other blanks are filled only if asked."""
    asked = set(map(table.find, table.options.fill_down))
    for column in sorted(asked | {j for j in table.merged if j == group}):
        cells, covered, count = list(table.columns[column]), table.merged.get(column, {}), 0
        for row, line in enumerate(table.lines):
            if cells[row] == "" and (line in covered or (row and column in asked)):
                cells[row], count = covered.get(line, cells[row - 1]), count + 1
        table.columns[column] = cells
        source = "the one above" if column in asked else "a merged cell"
        table.note_count(count, "blank cell", f"of {table.names[column]} filled from {source}")


def find_gaps(table: Table, column: int, rows: Sequence[int], is_label: bool) -> set[int]:
    """Those of these rows that lack a value in this column."""
    cells, gaps = table.columns[column], set()
    texts = {cell for cell in cells if isinstance(cell, str)}
    missing: set[Cell] = set()
    if not is_label:
        missing |= {text for text in texts if cell_type(text) is CellType.MISSING}
    elif not table.plain:  # Python has None, so there "NA" is a label
        missing |= {text for text in texts if is_missing_label(text)}
    if table.options.missing:
        missing |= _declared(table, column, rows, is_label=is_label)
    for row in rows:
        cell = cells[row]
        if isinstance(cell, Uncalculated):
            drop = table.spell("drop_rows", [str(table.lines[row])])
            cure = "open the workbook in a spreadsheet and save it"
            if sum(isinstance(each, Uncalculated) for each in cells) == 1:
                cure += f", or add {drop}"
            raise table.error(f"the formula {cell[:40]} has no stored value; {cure}", row, column)
        if is_nan(cell) or (missing and cell in missing):
            gaps.add(row)
    return gaps


def column_ends(
    table: Table, gaps: Mapping[int, set[int]], rows: Sequence[int], *, are_dropped: bool
) -> dict[int, set[int]]:
    """For each column that is shorter than the table, the rows below its last value.

    There are none if `are_dropped`, since such rows are then left out of every column.
    """
    trailing = {j: set(takewhile(own.__contains__, reversed(rows))) for j, own in gaps.items()}
    trailing = {j: blanks for j, blanks in sorted(trailing.items()) if 0 < len(blanks) < len(rows)}
    for j, blanks in trailing.items():
        ending = f"{table.names[j]} ends at {table.row_word} {table.lines[rows[-len(blanks) - 1]]}"
        if not are_dropped:
            table.notes.append(ending)
        elif len(gaps) > 1:
            drop = table.spell("drop_missing", True)
            table.doubt(f"{ending}, and {drop} leaves out the rows below in every column")
    return {} if are_dropped else trailing


def numeric_codes(table: Table, column: int) -> set[mpq]:
    """The declared codes that are numbers, as written and as the column's floats hold them."""
    codes = {code for code in map(value_of, table.options.missing) if code is not None}
    for code in list(codes) if column in table.formats else ():
        with suppress(OverflowError):
            codes.add(nearest_in(table.formats[column].binary, code))
    return codes


def _declared(table: Table, column: int, rows: Sequence[int], *, is_label: bool) -> set[Cell]:
    """The cells that are a declared code: by their text, or else by their value, as -99.990 is."""
    cells, codes = table.columns[column], numeric_codes(table, column)
    mark = "" if is_label or not codes else DecimalMarks(table).of(column, rows)

    def is_code(cell: Cell) -> bool:
        if not isinstance(cell, str):
            return cell in codes or text_of(cell) in table.options.missing
        plain = plain_notation(cell, mark) if mark else None
        return cell in table.options.missing or (plain is not None and value_of(plain) in codes)

    found = set(filter(is_code, set(cells)))
    count = sum(cells[row] in found for row in rows)
    table.note_count(count, "cell", f"of {table.names[column]} taken as missing, as asked")
    return found


def gap_error(table: Table, row: int, column: int, *, is_label: bool, lost: str) -> InputError:
    """The error for a missing value. `lost` is what dropping it leaves out: "rows" or "values"."""
    cell, name = table.columns[column][row], table.names[column]
    drop, fill = table.spell("drop_missing", True), table.spell("fill_down", [name])
    is_file = table.options.interface is not Interface.PYTHON
    if is_file and any(TOTAL.fullmatch(text_of(each)) for each in table.cells_at(row)):
        leave = table.spell("drop_rows", [str(table.lines[row])])
        cause = f"a value is missing, in a row of totals; {leave} leaves it out"
    elif table.lines[row] in table.merged.get(column, ()):
        cause = f"it is under a merged cell; {fill} repeats that, and {drop} leaves the row out"
    elif cell == "" and is_label and row and is_file:
        cause = f"a label is missing; {fill} repeats the one above, and {drop} leaves such rows out"
    else:
        shown = f" ({text_of(cell)})" if cell != "" else ""
        cause = f"a value is missing{shown}; {drop} leaves such {lost} out"
    return table.error(cause, row, column)


def doubt_merged_gaps(table: Table, gaps: Iterable[tuple[int, int]]) -> None:
    """Warn if a gap that is left out lies under a merged cell. Each gap is a row and a column."""
    for row, column in gaps:
        if table.lines[row] in table.merged.get(column, ()):
            name = table.names[column]
            keep = f"{table.spell('fill_down', [name])} keeps them"
            table.doubt(f"rows under a merged cell of {name} are left out as missing; {keep}")
