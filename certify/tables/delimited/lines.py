"""Sort a text's lines into rows, comments and ruled lines, and account for what is skipped."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from certify.errors import InputError
from certify.tables.cells import INVISIBLE, CellType, cell_type, text_of
from certify.tables.delimited.splitting import Line, split_each
from certify.tables.options import FileOptions, is_explicit
from certify.tables.picking import picked
from certify.tables.table import Row, Table

_COMMENT = re.compile(r"\s*(?:#+|//)(?:[ \t]|$)")
_OPENING_COMMENT = re.compile(r"\s*(?:#+|//|%+)(?:[ \t]|$)")  # further down, "% change" is a label
_RULE = re.compile(r"(?=.*?([-=_*`])\1\1)[-=_*`+|:#,; \t]+")
_VARIABLE = re.compile(r"name: *(\S+)")  # how Octave opens each variable that it saves
_FILLER = re.compile(r"\*+|-+|_+")


class Lines(NamedTuple):
    content: list[Line]
    comments: list[Line]
    """Without the leading #, // or %."""
    rules: list[Line]
    """Ruled lines, such as `-----` or `+===+===+`."""

    def without_borders(self, borders: Collection[str]) -> "Lines":
        return self._replace(rules=[rule for rule in self.rules if rule[1] not in borders])


class Style(NamedTuple):
    """How a text table is written."""

    delimiter: str
    borders: set[str]
    """The ruled lines above the first row. Where they recur further down, they are not rows."""


def classify_lines(
    lines: Sequence[Line], options: FileOptions, *, within_table: bool = False
) -> Lines:
    """Blank lines are dropped. `within_table` says that these lines follow the table's start."""
    found, keep = Lines([], [], []), picked(options.keep_rows)
    for number, line in lines:
        if not line.strip(INVISIBLE):
            continue
        comment = _COMMENT if found.content or within_table else _OPENING_COMMENT
        if keep.spans and keep.has_line(number):
            found.content.append((number, line))
        elif _RULE.fullmatch(line[:1000]):
            found.rules.append((number, line))
        elif mark := comment.match(line):
            found.comments.append((number, line[mark.end() :]))
        else:
            found.content.append((number, line))
    return found


def header_comments(source: str, comments: Sequence[Line]) -> list[Line]:
    """The comments that could be a header. From Octave's preamble, only the name is kept."""
    found = []
    for number, text in comments:
        if re.fullmatch(r"type: \w*range", text.strip()):
            cure = "save it as a column, as x(:) gives"
            raise InputError(
                f"{source}, line {number}: Octave saved only this range's ends; {cure}"
            )
        if not re.match(r"(type|rows|columns|ndims): ", text):
            variable = _VARIABLE.fullmatch(text.strip())
            found.append((number, variable[1] if variable else text))
    return found


def rows_among_rules(
    rules: Sequence[Line], delimiter: str, width: int, options: FileOptions, first_row: int
) -> list[Row]:
    """The lines such as `---,---` or `*** ***` that look ruled, but are rows of missing values.

    Above the line `first_row`, dashes underline the header, so only stars or a declared code count.
    """
    rows = []
    for row in split_each(rules, delimiter):
        texts = [text_of(cell) for cell in row.cells[: row.width]]
        if row.fits(width) and all(not text or _FILLER.fullmatch(text) for text in texts):
            is_code = all(text in options.missing or text.startswith("*") for text in texts)
            is_delimited = is_explicit(delimiter) and delimiter != "|" and width > 1
            are_dashes = all(cell_type(text) is CellType.MISSING for text in texts)
            if is_code or (row.line > first_row and (is_delimited or are_dashes)):
                rows.append(row)
    return rows


def note_other_lines(table: Table, lines: Lines, rows: Sequence[Row], delimiter: str) -> None:
    """Note how many of `lines`, all below the header, were skipped. `rows` are those read.

    Raises InputError where a file that Octave saved goes on to a second variable.
    """
    drop, read = picked(table.options.drop_rows), {row.line for row in rows}
    comments = [line for line in lines.comments if not drop.has_line(line[0])]
    for number, text in comments:
        if variable := _VARIABLE.fullmatch(text.strip()):
            stop = table.spell("drop_rows", [f"{number}-"])
            skip = table.spell("skip", number - 1)
            cure = f"add {stop} to read what is above it, or {skip} to start at it"
            cause = f"another variable, {variable[1][:40]}, starts here; {cure}"
            raise InputError(f"{table.source}, line {number}: {cause}")
    table.note_count(len(comments), "comment line", "in the table skipped")
    if is_explicit(delimiter) and len(table.names) > 1:
        empty = [n for n, text in lines.content if not text.strip(f'{INVISIBLE}{delimiter}"')]
        table.note_count(sum(number not in read for number in empty), "empty row", "skipped")
    rules = [n for n, _ in lines.rules if n not in read and not drop.has_line(n)]
    table.note_count(len(rules), "ruled line", "in the table skipped")


def doubt_second_block(table: Table, comments: Sequence[Line], blank: set[int], end: float) -> None:
    """Warn of a blank line and then a comment, which is how gnuplot starts another set of data.

    `blank` has the numbers of the blank lines, and `end` is the line of the last row.
    """
    drop = picked(table.options.drop_rows)
    starts = [n for n, _ in comments if n - 1 in blank and table.lines[0] < n < end]
    starts = [n for n in starts if not drop.has_line(n)]
    if starts and not any("is joined to the one above" in doubt for doubt in table.doubts):
        cure = f"if it is other data, add {table.spell('drop_rows', [f'{starts[0]}-'])}"
        table.doubt(f"the block that starts at line {starts[0]} is joined to the one above; {cure}")
