"""Decide whether a column's decimal mark is a point or a comma.

3,5 can be read only one way, and so is evidence. 1,234 can be read both ways, and is *doubtful*.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import islice

from certify.tables.cells import MARKS, Cell, plain_notation
from certify.tables.table import Table

_SURE_VOTES = 3
"""How many cells with a decimal comma it takes to rule out a typing slip."""
_LAST_GROUP = re.compile(r"[.,]\d{3}(?!\d)")
# Where these signs come before the digits, the custom is a decimal point, and commas for thousands.
_POINTED_MONEY = re.compile(r"[-+( ]*(US)?[$£¥₹]")


class DecimalMarks:
    def __init__(self, table: Table) -> None:
        self._table = table

    def of(self, column: int, rows: Sequence[int]) -> str:
        """The mark that this column shows; else that of the other columns; else the usual one.

        Raises InputError if one of these rows is doubtful, and nothing settles it.
        """
        table, cells = self._table, self._table.columns[column]
        if table.mark or table.plain:
            return table.mark or "."
        doubtful = [row for row in rows if _is_doubtful(cells[row])]
        mark = table.marks.get(column)
        if not doubtful:
            return mark or next(iter(self._evidence(column)), ".")
        text, name = str(cells[doubtful[0]]), table.names[column]
        mark = mark or self._weighed(column, text, len(doubtful))
        either = f"{table.spell('decimal', '.')} or {table.spell('decimal', ',')}"
        if mark is None:
            readings = f"{plain_notation(text, '.')} or {plain_notation(text, ',')}"
            cause = f"{text} could be {readings}; say which with {either}"
            raise table.error(cause, doubtful[0], column)
        reading = f"{text} in {name} is read as {plain_notation(text, mark)}"
        is_guess = column not in table.marks and not self._evidence(column) and mark in text
        is_mixed = is_guess and len(doubtful) > 1 and _may_be_grouped([cells[row] for row in rows])
        if is_mixed or (is_guess and "€" in text):
            table.doubt(f"{reading}, but the separator may mark thousands; say which with {either}")
        elif "," in mark + text and not any(f" in {name} is read as " in n for n in table.notes):
            table.notes.append(reading)
        return mark

    def settled(self, column: int) -> str | None:
        """The mark, from the head of a large file; or None if later rows could change it."""
        stated, cells = self._table.mark, self._table.columns[column]
        if not (stated or any(map(_is_doubtful, cells)) or _marks_needed(cells)):
            return None
        mark = self.of(column, range(len(cells)))
        may_be_a_slip = mark == "," and 0 < self._needed_anywhere[","] < _SURE_VOTES
        return None if may_be_a_slip and not stated else mark

    @property
    def expect_points(self) -> bool:
        """Whether nothing so far suggests a decimal comma."""
        return "." in self._table.usual_mark and not self._needed_anywhere[","]

    def _weighed(self, column: int, text: str, count: int) -> str | None:
        """The mark of a column that has `count` cells like `text`, unless it is in doubt."""
        separator, evidence = "," if "," in text else ".", self._evidence(column)
        is_money = _POINTED_MONEY.match(text) and separator == ","
        mark = next(iter(evidence), "." if is_money else self._table.usual_mark.get(separator))
        # One slip such as 3,5 must not turn a column of 1.234 into thousands.
        as_groups = (mark, separator) == (",", ".")
        is_outvoted = as_groups and self._needed_anywhere[","] < min(count, _SURE_VOTES)
        is_split = len(evidence) > 1 and not _marks_needed(self._table.columns[column])
        return None if is_outvoted or is_split else mark

    def _evidence(self, column: int) -> Counter[str]:
        return _marks_needed(self._table.columns[column]) or self._needed_anywhere

    @cached_property
    def _needed_anywhere(self) -> Counter[str]:
        return sum((_marks_needed(self._table.columns[j]) for j in self._table.numeric), Counter())


def _is_doubtful(cell: Cell) -> bool:
    """Whether the two decimal marks read it as different numbers, as they do 1,234."""
    if type(cell) is not str or not _LAST_GROUP.search(cell):
        return False
    point, comma = (plain_notation(cell, mark) for mark in MARKS)
    return bool(point and comma and point != comma)


def _may_be_grouped(cells: Sequence[Cell]) -> bool:
    """Whether the separator may group thousands, as in 1.204, 986, 12.750: the longest of the
    numbers that have none has two or three digits. The codes 99 and 999 do not count."""
    others = (cell for cell in set(cells) if type(cell) is str and not _is_doubtful(cell))
    digits = {(plain_notation(cell, ".") or "").lstrip("+-0") for cell in others} - {"99", "999"}
    return max(map(len, digits), default=0) in (2, 3)


def _marks_needed(cells: Sequence[Cell]) -> Counter[str]:
    """Count, by mark, the first ten cells that only one mark can read. The first seen is first.

    A later cell that disagrees will be refused when it is read.
    """
    texts = (cell for cell in cells if type(cell) is str and not cell.isdigit())
    possible = ([mark for mark in MARKS if plain_notation(text, mark)] for text in texts)
    return Counter(islice((marks[0] for marks in possible if len(marks) == 1), 10))
