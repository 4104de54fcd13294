"""Text tables. Every delimiter is tried, and the one that makes the most sense is kept."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from certify.errors import InputError
from certify.tables.assembly import table_of
from certify.tables.cells import INVISIBLE, Sort, sort_of
from certify.tables.layout import SAMPLE, Layout, Row, find_layout, names_among
from certify.tables.options import FileOptions
from certify.tables.splitting import ALIGNED, NONE, SPACES, Line, is_marked, split, split_each
from certify.tables.table import Table

_CANDIDATES = ("\t", ";", ",", "|", SPACES, ALIGNED, NONE)  # in order of preference
_COMMENT = re.compile(r"\s*(?:#+|//)(?:[ \t]|$)")
_OPENING_COMMENT = re.compile(r"\s*(?:#+|//|%+)(?:[ \t]|$)")  # further down, "% change" is a label
_RULE = re.compile(r"(?=.*?([-=_*`])\1\1)[-=_*`+|:#,; \t]+")
_DECLARED = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_MONEY = re.compile(r"\s*[-+(]?[$€£¥][\d.,]+\)?\s*")


@dataclass(frozen=True, slots=True)
class _Attempt:
    delimiter: str
    body: list[Row]
    layout: Layout

    @property
    def marked(self) -> bool:
        return is_marked(self.delimiter) and self.layout.width > 1

    @property
    def evenness(self) -> float:
        return sum(row.fits(self.layout.width) for row in self.body) / max(len(self.body), 1)

    @property
    def all_numbers(self) -> bool:
        cells = (cell for row in self.body for cell in row.cells)
        return all(sort_of(cell) in (Sort.NUMBER, Sort.MISSING) for cell in cells)

    @property
    def digits(self) -> int:
        """How many digits fall in cells that are numbers."""
        numbers = (str(c) for row in self.body for c in row.cells if sort_of(c) is Sort.NUMBER)
        return sum(sum(map(str.isdigit, number)) for number in numbers)


def read_delimited(source: str, text: str, options: FileOptions) -> tuple[Table, str]:
    """The table, and its delimiter."""
    lines = list(enumerate(re.split(r"\r\n|\r|\n", text.rstrip("\x1a")), 1))[options.skip :]
    delimiter = options.delimiter
    if lines and (declared := _DECLARED.fullmatch(lines[0][1])):  # Excel's way to say it
        delimiter, lines = delimiter or declared[1], lines[1:]
    content, comments = sorted_out(lines)
    delimiter = delimiter or _detect(source, content[: SAMPLE + 1], comments[:SAMPLE], options)
    rows = list(split(source, content, delimiter))
    remarks = split_each(comments[:SAMPLE], delimiter)
    layout = find_layout(rows, options, remarks, delimiter=delimiter)
    if layout is None:
        raise _no_numbers(source, content)
    table = table_of(source, rows, layout, options, delimiter=delimiter)
    # Semicolons are the sign of a decimal comma, so 1.234 among them is in doubt.
    table.usual_mark = {",": ","} if delimiter == ";" else {".": "."}
    top = layout.header.line if layout.header else rows[layout.start].line
    within = sum(number > top for number, _ in comments)
    table.note_count(within, "comment line", "in the table skipped")
    return table, delimiter


def sorted_out(
    lines: Sequence[Line], *, within_table: bool = False
) -> tuple[list[Line], list[Line]]:
    """The lines with content, and the comments without their marks. Ruled lines are neither."""
    content: list[Line] = []
    comments: list[Line] = []
    for number, line in lines:
        if not line.strip(INVISIBLE) or _RULE.fullmatch(line[:1000]):
            continue
        if mark := (_COMMENT if content or within_table else _OPENING_COMMENT).match(line):
            comments.append((number, line[mark.end() :]))
        else:
            content.append((number, line))
    return content, comments


def _detect(
    source: str, lines: Sequence[Line], comments: Sequence[Line], options: FileOptions
) -> str:
    if lines[1:] and all(_MONEY.fullmatch(line) for _, line in lines[1:]):
        return NONE
    attempts = {}
    for delimiter in _CANDIDATES:
        if delimiter == options.decimal and not any('"' in line for _, line in lines):
            continue
        rows = split_each(lines, delimiter)
        layout = find_layout(rows, options, split_each(comments, delimiter), delimiter=delimiter)
        if layout and (delimiter == NONE or max(len(row.cells) for row in rows) > 1):
            attempts[delimiter] = _Attempt(delimiter, rows[layout.start :], layout)
    if not attempts:
        raise _no_numbers(source, lines)
    only_numbers_between_spaces = SPACES in attempts and attempts[SPACES].all_numbers

    def rank(attempt: _Attempt) -> tuple[object, ...]:
        """A character that splits the header as it does the rows is the surest sign."""
        headed = attempt.layout.header is not None
        # Unlike a comma, a tab, semicolon or bar is no part of a number.
        sure = attempt.marked and attempt.delimiter != "," and attempt.evenness > 0.5
        sure = sure and (attempt.all_numbers or not only_numbers_between_spaces)
        roomy = attempt.layout.width >= options.least_columns
        return (
            roomy,
            headed and attempt.marked,
            sure,
            headed,
            attempt.all_numbers,
            attempt.evenness,
            attempt.marked,
            attempt.digits,
        )

    best = max(attempts.values(), key=rank)
    if best.layout.width > 1 and options.least_columns == 1 and NONE in attempts:
        _refuse_one_number_or_several(source, best, attempts[NONE], options)
    doubtful_comma = best.delimiter == "," and not best.layout.header and not best.all_numbers
    if doubtful_comma and SPACES in attempts and attempts[SPACES].evenness == 1:
        _refuse_comma_or_space(source, attempts[SPACES], options)
    return best.delimiter


def _refuse_one_number_or_several(
    source: str, several: _Attempt, one: _Attempt, options: FileOptions
) -> None:
    if not one.body or any(sort_of(row.cells[0]) is not Sort.NUMBER for row in one.body):
        return
    if several.layout.header:
        whole = str(one.layout.header.cells[0]) if one.layout.header else ""
        header_splits = several.marked and ", " not in whole
        if header_splits or names_among(options.wanted, several.layout.width):
            return
    row = next((row for row in one.body if not str(row.cells[0]).isdigit()), one.body[0])
    spell = options.interface.spell
    mark = f" with {spell('decimal', ',')} or {spell('decimal', '.')}" if several.marked else ""
    raise InputError(
        f"{source}, line {row.line}: {row.cells[0]} could be one number or several; "
        f"add {spell('delimiter', ',' if several.marked else SPACES)} for several, "
        f"or {spell('delimiter', NONE)}{mark} for one"
    )


def _refuse_comma_or_space(source: str, spaced: _Attempt, options: FileOptions) -> None:
    """`Plot 101,5` could be split at its space or at its comma."""
    spell = options.interface.spell
    for row in spaced.body:
        for cell in row.cells:
            if "," in str(cell) and sort_of(cell) is Sort.NUMBER:
                raise InputError(
                    f"{source}, line {row.line}: {cell} could be one number or span two cells; "
                    f"add {spell('delimiter', SPACES)} for one, "
                    f"or {spell('delimiter', ',')} for two"
                )


def _no_numbers(source: str, lines: Sequence[Line]) -> InputError:
    if not lines:
        return InputError(f"{source}: there are no data")
    number, text = lines[-1]
    return InputError(f"{source}: no numbers were found; line {number} is {text[:40]!r}")
