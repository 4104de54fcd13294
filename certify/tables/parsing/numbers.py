"""Read cells as exact numbers, or say what can be done about one that is not."""

from collections.abc import Sequence

from gmpy2 import mpq

from certify.errors import InputError
from certify.tables.cells import CellType, affixes_of, cell_type, is_infinite, plain_notation
from certify.tables.options import Interface
from certify.tables.table import Table
from certify.values.decimals import Column, exact_decimal


def read_numbers(
    table: Table, column: int, rows: Sequence[int], mark: str = ".", *, keeps_gaps: bool = False
) -> Column:
    """`keeps_gaps` says that a missing value is allowed, so that an error advises no dropping."""
    cells, known = table.columns[column], {}
    for row in rows:
        if not isinstance(cell := cells[row], mpq) and cell not in known:
            known[cell] = _number(table, row, column, mark, keeps_gaps)
    return tuple(cell if isinstance(cell := cells[row], mpq) else known[cell] for row in rows)


def _number(table: Table, row: int, column: int, mark: str, keeps_gaps: bool) -> mpq:
    if is_infinite(cell := table.columns[column][row]):
        raise table.error(f"{cell} is not a finite number", row, column)
    text = str(cell)
    plain, affixes = plain_notation(text, mark), None if text[-1:].isdigit() else affixes_of(text)
    if plain is None or (table.plain and (affixes_of(text) or any(c in text for c in ", '"))):
        advice = _advice(table, text, row, keeps_gaps)
        raise table.error(f"{text[:40]!r} is not a number{advice}", row, column)
    try:
        number = exact_decimal(plain)
    except InputError as error:
        raise table.error(str(error), row, column) from None
    is_share = affixes and affixes.unit == "%" and table.options.percent == "fraction"
    return number / 100 if is_share else number


def _advice(table: Table, text: str, row: int, keeps_gaps: bool) -> str:
    if cell_type(text) is CellType.NUMBER:
        return " in plain notation" if table.plain else " with the decimal mark of the other cells"
    if table.options.interface is Interface.PYTHON:
        return ""
    declare = table.spell("missing", [text[:40]])
    if not keeps_gaps:
        declare += f" and {table.spell('drop_missing', True)}"
    drop = table.spell("drop_rows", [str(table.lines[row])])
    if text.startswith(("<", ">")):
        return f"; it is a censored value: leaving it out, with {declare}, biases the result"
    return f"; if it marks a missing value, add {declare}; if the row is not data, {drop}"
