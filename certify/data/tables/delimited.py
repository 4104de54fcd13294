"""Text tables. Every delimiter is tried, and the one that makes the most sense is kept."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from certify.data.tables.cells import Cell, Sort, sort_of
from certify.data.tables.layout import SAMPLE, Layout, Row, find_layout, table_of
from certify.data.tables.options import FileOptions
from certify.data.tables.table import Table
from certify.errors import InputError

Line = tuple[int, str]

SPACES, ALIGNED, NONE = "space", "aligned", "none"
_CANDIDATES = ("\t", ";", ",", "|", SPACES, ALIGNED, NONE)  # in order of preference
_FIELDS = {
    SPACES: re.compile(r'"((?:[^"]|"")*)"(?=[ \t]|$)|([^ \t]+)'),
    ALIGNED: re.compile(r'"((?:[^"]|"")*)"(?=[ \t]|$)|([^ \t]+(?: [^ \t]+)*)'),
    NONE: re.compile(r'^\s*"([^"]*)"\s*$|(.+)'),
}
_COMMENT = re.compile(r"\s*(?:#+|//|%)(?:[ \t]|$)")
_DECLARED = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_INVISIBLE = " \t\N{NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}"


@dataclass(frozen=True, slots=True)
class _Attempt:
    delimiter: str
    rows: list[Row]
    layout: Layout

    @property
    def body(self) -> list[Row]:
        return self.rows[self.layout.start :]

    @property
    def merit(self) -> tuple[float, bool, float]:
        """The share of digits that fall in numbers; a header that fits; rows of one width."""
        cells = [str(cell) for row in self.body for cell in row.cells]
        digits = sum(sum(map(str.isdigit, cell)) for cell in cells if sort_of(cell) is Sort.NUMBER)
        even = sum(row.width <= self.layout.width <= len(row.cells) for row in self.body)
        return digits, self.layout.header is not None, even / max(len(self.body), 1)


def read_delimited(source: str, text: str, options: FileOptions) -> Table:
    lines = list(enumerate(re.split(r"\r\n|\r|\n", text.rstrip("\x1a")), 1))[options.skip :]
    delimiter = options.delimiter
    if lines and (declared := _DECLARED.fullmatch(lines[0][1])):  # Excel's way to say it
        delimiter, lines = delimiter or declared[1], lines[1:]
    filled = [line for line in lines if line[1].strip(_INVISIBLE)]
    comments = [
        (number, found.string[found.end() :])
        for number, line in filled
        if (found := _COMMENT.match(line))
    ]
    content = [line for line in filled if not _COMMENT.match(line[1])]
    delimiter = delimiter or _detect(source, content[: SAMPLE + 1], comments[:SAMPLE], options)
    rows = list(_split(source, content, delimiter))
    layout = find_layout(rows, options, _split_each(comments[:SAMPLE], delimiter))
    if layout is None:
        raise InputError(f"{source}: no numbers were found")
    _refuse_a_header_that_does_not_fit(source, _Attempt(delimiter, rows, layout), options)
    table = table_of(source, rows, layout, options, row_word="line")
    # Semicolons are the sign of a decimal comma, so 1.234 among them is in doubt.
    table.usual_mark = {",": ","} if delimiter == ";" else {".": "."}
    if table.lines:
        within = range(table.lines[0], table.lines[-1])
        if count := sum(number in within for number, _ in comments):
            table.notes.append(f"{count} comment line{'s' * (count > 1)} within the table skipped")
        if layout.width == 1 and (count := len(within) + 1 - len(table.lines) - count):
            table.notes.append(f"{count} blank line{'s' * (count > 1)} within the column skipped")
    return table


def _detect(
    source: str, lines: Sequence[Line], comments: Sequence[Line], options: FileOptions
) -> str:
    attempts = {}
    for delimiter in _CANDIDATES:
        if delimiter == options.decimal and not any('"' in line for _, line in lines):
            continue
        rows = _split_each(lines, delimiter)
        layout = find_layout(rows, options, _split_each(comments, delimiter))
        if layout and (delimiter == NONE or max(len(row.cells) for row in rows) > 1):
            attempts[delimiter] = _Attempt(delimiter, rows, layout)
    if not attempts:
        raise InputError(
            f"{source}: no numbers were found" if lines else f"{source}: there are no data"
        )
    # A header of the right width outweighs digits, which a wrong split finds in dates too.
    most = max(attempt.merit[0] for attempt in attempts.values())

    def rank(attempt: _Attempt) -> tuple[object, ...]:
        digits, has_header, evenness = attempt.merit
        roomy = attempt.layout.width >= options.least_columns
        marked = attempt.delimiter not in _FIELDS and attempt.layout.width > 1
        return (
            roomy,
            has_header and marked and digits > most / 2,
            has_header and digits > most / 8,
            digits,
            evenness,
        )

    best = max(attempts.values(), key=rank)
    if best.layout.width > 1 and options.least_columns == 1 and NONE in attempts:
        _refuse_one_number_or_two(source, best, attempts[NONE])
    return best.delimiter


def _refuse_one_number_or_two(source: str, split: _Attempt, whole: _Attempt) -> None:
    if any(sort_of(row.cells[0]) is not Sort.NUMBER for row in whole.body):
        return
    header = whole.layout.header and str(whole.layout.header.cells[0])
    if split.delimiter == "," and split.layout.header and ", " not in (header or ""):
        return
    line, (cell,) = next(
        (row for row in whole.body if not str(row.cells[0]).isdigit()), whole.body[0]
    )
    name, mark = (
        ("space", "") if split.delimiter in _FIELDS else (",", " and --decimal , or --decimal .")
    )
    raise InputError(
        f"{source}, line {line}: {cell} could be one number or several; "
        f"add --delimiter {name} for several, or --delimiter none{mark} for one"
    )


def _refuse_a_header_that_does_not_fit(
    source: str, attempt: _Attempt, options: FileOptions
) -> None:
    """It would pass for a title, and the columns would be taken for other than they are."""
    layout = attempt.layout
    if layout.header or not layout.start or options.header is False:
        return
    above = attempt.rows[layout.start - 1]
    suspect = above.width == layout.width - 1 if attempt.delimiter in _FIELDS else True
    if above.width > 1 and suspect:
        raise InputError(
            f"{source}, line {above.line}: {above.width} names stand above {layout.width} columns; "
            f"if the line is a title, add --skip {above.line}"
        )


def _split(source: str, lines: Sequence[Line], delimiter: str) -> Iterator[Row]:
    if delimiter in _FIELDS:
        yield from _split_each(lines, delimiter)
        return
    reader = csv.reader(
        (f"{line}\n" for _, line in lines), delimiter=delimiter, skipinitialspace=delimiter != " "
    )
    used = 0
    try:
        for cells in reader:
            # A quoted cell may run over lines, but one that holds a number's row has swallowed it.
            if reader.line_num > used + 1 and any(
                _holds_a_row(cell, delimiter, len(cells)) for cell in cells
            ):
                raise csv.Error("a quote is opened and not closed")
            yield from _row(lines[used][0], cells)
            used = reader.line_num
    except csv.Error as error:
        cause = "a cell is too long, or a quote is not closed" if "limit" in str(error) else error
        raise InputError(f"{source}, line {lines[used][0]}: {cause}") from None


def _holds_a_row(cell: str, delimiter: str, width: int) -> bool:
    inner = [line.split(delimiter) for line in cell.split("\n")[1:]]
    return any(len(parts) >= width and Sort.NUMBER in map(sort_of, parts) for parts in inner)


def _split_each(lines: Sequence[Line], delimiter: str) -> list[Row]:
    """Line by line, so that one stray quote cannot spoil the rest."""
    rows: list[Row] = []
    for number, line in lines:
        if delimiter in _FIELDS:
            cells = [
                quoted.replace('""', '"') or bare
                for quoted, bare in _FIELDS[delimiter].findall(line)
            ]
        else:
            cells = next(
                csv.reader(
                    [line[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True
                )
            )
        rows += _row(number, cells)
    return rows


def _row(number: int, cells: Sequence[str]) -> list[Row]:
    """None for a row of empty cells. A lone "" is how pandas writes a missing value, and stays."""
    stripped: list[Cell] = [cell.strip(_INVISIBLE) for cell in cells]
    return [Row(number, stripped)] if any(stripped) or len(stripped) == 1 else []
