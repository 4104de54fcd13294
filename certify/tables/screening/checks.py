"""Look over the rows that are about to be certified, for any that are not observations."""

from certify.spec.kind import Missing
from certify.tables.options import Interface
from certify.tables.picking import picked
from certify.tables.rows import Choice, Rows
from certify.tables.screening.sketch import Sketch, code_text, sketches_of
from certify.tables.screening.summaries import check_summaries
from certify.tables.table import SKIPPED_IN_COLUMN, Table
from certify.text import counted


def screen(table: Table, choice: Choice, rows: Rows) -> None:
    """Raise InputError if a row is most likely a summary, and warn of anything less certain."""
    options = table.options
    if options.drop_rows and not table.has_dropped:
        table.doubt(f"{table.spell('drop_rows', list(options.drop_rows))} matches no row")
    for item in options.drop_rows:
        is_span = "-" in item and picked((item,)).spans  # such as 10-19, which may be an age group
        if is_span and any(item in cells for cells in table.columns[:1]):
            lines = f"{table.spell('drop_rows', [item])} is taken as lines, and not as the label"
            table.doubt(f"{lines} {item}; to leave out that row, give its line")
    if choice.skips_gaps:
        _report_gaps(table, rows)
    is_file = options.interface is not Interface.PYTHON
    if table.is_counted or not (is_file or rows.may_hold_codes):
        return
    notable = rows.notable() if is_file else []  # arrays from Python are not searched for totals
    sketches = sketches_of(rows, choice.numbers, notable)
    for column, sketch in sketches.items():
        _doubt_codes(table, choice, column, sketch, rows.n)
    if notable:
        check_summaries(table, rows, notable, sketches)


def _report_gaps(table: Table, rows: Rows) -> None:
    for column, places in sorted(rows.gaps.items()):
        table.note_count(len(places), "missing value", f"of {table.names[column]} skipped")
    if any(count for (_, fate), count in table.counts.items() if fate == SKIPPED_IN_COLUMN):
        table.doubt(
            f"a blank {table.row_word} is skipped; if it stands for a missing value, write NA"
        )


def _doubt_codes(table: Table, choice: Choice, column: int, sketch: Sketch, n: int) -> None:
    """A number such as -99.99 is suspect if it stands well apart from all the others."""
    if n - sketch.codes.total() < 2:
        return
    for code, count in sketch.codes.items():
        distance = max(sketch.low - code, code - sketch.high)
        is_apart = distance > max(sketch.high - sketch.low, abs(code) / 2)
        if is_apart or (code <= -99 and sketch.low >= 0):
            text = code_text(code) or ""
            exact = text if "e" not in text else repr(code)
            cure = _cure_for_code(table, choice, exact)
            place = f"{counted(count, 'row')} of {table.names[column]}"
            table.doubt(
                f"{text} in {place} is read as a number; if it marks a missing value, {cure}"
            )


def _cure_for_code(table: Table, choice: Choice, code: str) -> str:
    """Dropping the row would change the problem where gaps keep their places, as in a window."""
    is_python = table.options.interface is Interface.PYTHON
    cure = "make it NaN" if is_python else f"add {table.spell('missing', [code])}"
    if choice.missing is Missing.SKIPPED:
        return cure
    return f"{cure}{', and pass' if is_python else ' and'} {table.spell('drop_missing', True)}"
