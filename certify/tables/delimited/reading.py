"""Read a text as a table. Every delimiter is tried, and the one that fits best is kept."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

from certify.errors import InputError
from certify.tables.cells import CellType, affixes_of, cell_type, text_of
from certify.tables.delimited.lines import (
    Lines,
    Style,
    classify_lines,
    doubt_second_block,
    header_comments,
    note_other_lines,
    rows_among_rules,
)
from certify.tables.delimited.splitting import Line, split, split_each
from certify.tables.layout.assembly import table_of, with_user_edits
from certify.tables.layout.search import SAMPLE, Layout, find_layout, names_among
from certify.tables.options import ALIGNED, NONE, SPACES, FileOptions, is_explicit
from certify.tables.table import Row, Table

_CANDIDATES = ("\t", ";", ",", "|", SPACES, ALIGNED, NONE)  # in order of preference
_HAS_A_NUMBER = re.compile(r"(?<![\w.])\.?\d")
_DECLARED = re.compile(r'"?sep=(.)"?', re.IGNORECASE)


class NoNumbers(InputError):
    """The text has lines, and none of them has a number."""


@dataclass(frozen=True, slots=True)
class _Attempt:
    """What the first lines look like when they are split at one delimiter."""

    delimiter: str
    body: list[Row]
    layout: Layout

    @property
    def splits_explicitly(self) -> bool:
        return is_explicit(self.delimiter) and self.layout.width > 1

    @property
    def share_fitting(self) -> float:
        """The share of the body's rows that have the table's width."""
        return sum(row.fits(self.layout.width) for row in self.body) / max(len(self.body), 1)

    @property
    def all_numbers(self) -> bool:
        cells = (cell for row in self.body for cell in row.cells)
        return all(cell_type(cell) in (CellType.NUMBER, CellType.MISSING) for cell in cells)

    @property
    def has_affixes(self) -> bool:
        """Whether it is one column of percentages or money, with no delimiter in its header."""
        header = text_of(self.layout.header.cells[0]) if self.layout.header else ""
        is_one_name = not re.search(r"[,;\t|]", header)
        return is_one_name and all(affixes_of(text_of(row.cells[0])) for row in self.body)

    @property
    def digits(self) -> int:
        """How many digits fall in cells that are numbers."""
        numbers = (
            str(c) for row in self.body for c in row.cells if cell_type(c) is CellType.NUMBER
        )
        return sum(sum(map(str.isdigit, number)) for number in numbers)


def read_delimited(source: str, text: str, options: FileOptions) -> tuple[Table, Style]:
    """The table, and the style in which a large file's later lines are to be read."""
    numbered = list(enumerate(re.split(r"\r\n|\r|\n", text.rstrip("\x1a")), 1))[options.skip :]
    delimiter = options.delimiter
    if numbered and (declared := _DECLARED.fullmatch(numbered[0][1])):  # Excel's way to say it
        delimiter, numbered = delimiter or declared[1], numbered[1:]
    lines = classify_lines(numbered, options)
    comments = header_comments(source, lines.comments[:SAMPLE])
    delimiter = delimiter or _detect(source, lines.content, comments, options)
    every = list(split(source, lines.content, delimiter))
    rows = with_user_edits(every, options)
    layout = find_layout(rows, options, split_each(comments, delimiter), delimiter=delimiter)
    if layout is None:
        raise _no_numbers(source, lines.content)
    top = layout.header.line if layout.header else rows[layout.start].line
    first = rows[layout.start].line if layout.start < len(rows) else top
    # Ruled lines may be the borders of a drawn table, or rows whose values are all missing.
    is_drawn = delimiter not in (",", ";", "\t")
    borders = {text for n, text in lines.rules if is_drawn and n < first and "*" not in text}
    below = Lines(
        *([line for line in part if line[0] > top] for part in lines.without_borders(borders))
    )
    blanks = rows_among_rules(below.rules, delimiter, layout.width, options, first)
    every += blanks
    rows[layout.start :] = sorted(
        [*rows[layout.start :], *with_user_edits(blanks, options)], key=attrgetter("line")
    )
    table = table_of(source, rows, layout, options, delimiter=delimiter)
    table.note_dropped(len(every) - len(rows))
    # Semicolons are the sign of a decimal comma, so 1.234 among them is in doubt.
    table.usual_mark = {",": ","} if delimiter == ";" else {".": "."}
    note_other_lines(
        table, below, [row for row in every if row.line >= first or row in blanks], delimiter
    )
    if below.comments and table.lines:
        blank = {number for number, text in numbered if not text.strip()}
        doubt_second_block(table, below.comments, blank, table.lines[-1])
    return table, Style(delimiter, borders)


def _detect(
    source: str, lines: Sequence[Line], comments: Sequence[Line], options: FileOptions
) -> str:
    """The delimiter. Raises InputError if two of them would give different, plausible numbers."""
    head = lines[: SAMPLE + 1]
    attempts = _attempts(head, comments, options)
    if not attempts and len(lines) > len(head):  # the first values may all be missing
        later = [line for line in lines[len(head) :] if _HAS_A_NUMBER.search(line[1])]
        attempts = _attempts([*head, *later[:SAMPLE]], comments, options)
    if not attempts:
        raise _no_numbers(source, lines)
    if NONE in attempts and attempts[NONE].has_affixes and options.least_columns == 1:
        return NONE  # the comma of $1,200 or 12,5% is within the number
    only_numbers_between_spaces = SPACES in attempts and attempts[SPACES].all_numbers

    def rank(attempt: _Attempt) -> tuple[object, ...]:
        """A character that splits the header as it does the rows is the surest sign."""
        headed = attempt.layout.header is not None
        # Unlike a comma, a tab, semicolon or bar is no part of a number.
        sure = (
            attempt.splits_explicitly and attempt.delimiter != "," and attempt.share_fitting > 0.5
        )
        sure = sure and (attempt.all_numbers or not only_numbers_between_spaces)
        is_wide_enough = attempt.layout.width >= options.least_columns
        return (
            is_wide_enough,
            headed and attempt.splits_explicitly,
            sure,
            headed,
            attempt.all_numbers,
            attempt.share_fitting,
            attempt.splits_explicitly,
            attempt.digits,
        )

    best = max(attempts.values(), key=rank)
    if best.layout.width > 1 and options.least_columns == 1 and NONE in attempts:
        _refuse_one_number_or_several(source, best, attempts[NONE], options)
    doubtful_comma = best.delimiter == "," and not best.layout.header and not best.all_numbers
    if doubtful_comma and SPACES in attempts and attempts[SPACES].share_fitting == 1:
        _refuse_comma_or_space(source, attempts[SPACES], options)
    return best.delimiter


def _attempts(
    lines: Sequence[Line], comments: Sequence[Line], options: FileOptions
) -> dict[str, _Attempt]:
    """The layout that each delimiter gives, if it gives one."""
    attempts = {}
    for delimiter in _CANDIDATES:
        if delimiter == options.decimal and not any('"' in line for _, line in lines):
            continue
        rows = with_user_edits(split_each(lines, delimiter), options)
        layout = find_layout(rows, options, split_each(comments, delimiter), delimiter=delimiter)
        if layout and (delimiter == NONE or max(len(row.cells) for row in rows) > 1):
            attempts[delimiter] = _Attempt(delimiter, rows[layout.start :], layout)
    return attempts


def _refuse_one_number_or_several(
    source: str, several: _Attempt, one: _Attempt, options: FileOptions
) -> None:
    """`1,5` could be one number or two. Only a header, or the user, can say which."""
    if not one.body or any(cell_type(row.cells[0]) is not CellType.NUMBER for row in one.body):
        return
    if several.layout.header:
        whole = str(one.layout.header.cells[0]) if one.layout.header else ""
        header_splits = several.splits_explicitly and ", " not in whole
        if header_splits or names_among(options.wanted, several.layout.width):
            return
    row = next((row for row in one.body if not str(row.cells[0]).isdigit()), one.body[0])
    spell = options.interface.spell
    mark = (
        f" with {spell('decimal', ',')} or {spell('decimal', '.')}"
        if several.splits_explicitly
        else ""
    )
    raise InputError(
        f"{source}, line {row.line}: {row.cells[0]} could be one number or several; "
        f"add {spell('delimiter', ',' if several.splits_explicitly else SPACES)} for several, "
        f"or {spell('delimiter', NONE)}{mark} for one"
    )


def _refuse_comma_or_space(source: str, spaced: _Attempt, options: FileOptions) -> None:
    """`Plot 101,5` could be split at its space or at its comma."""
    spell = options.interface.spell
    for row in spaced.body:
        for cell in row.cells:
            if "," in str(cell).rstrip(",") and cell_type(cell) is CellType.NUMBER:
                raise InputError(
                    f"{source}, line {row.line}: {cell} could be one number or span two cells; "
                    f"add {spell('delimiter', SPACES)} for one, "
                    f"or {spell('delimiter', ',')} for two"
                )


def _no_numbers(source: str, lines: Sequence[Line]) -> InputError:
    if not lines:
        return InputError(f"{source}: there are no data")
    number, text = lines[-1]
    return NoNumbers(f"{source}: no numbers were found; line {number} is {text[:40]!r}")
