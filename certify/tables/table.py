"""Named columns of cells, which know the line that each row came from."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from gmpy2 import mpq

from certify.errors import InputError
from certify.tables.cells import (
    MARKS,
    Cell,
    Sort,
    Uncalculated,
    dress_of,
    is_infinite,
    sort_of,
    spelled,
)
from certify.tables.options import FROM_PYTHON, FileOptions, Interface
from certify.text import counted, folded, listed
from certify.values.decimals import Column, exact_decimal
from certify.values.formats import Reading

MAX_COLUMNS = 10_000
DROPPED = "left out, as asked"

_SURE_VOTES = 3
_RAISED = re.compile("[⁰¹²³⁴-⁹ⁿⁱ\u02b0-\u02b8\u02e1-\u02e3\u1d2c-\u1d61]")
_POINTED_MONEY = re.compile(r"[-+( ]*(US)?[$£¥₹]")  # whoever writes these first groups by commas


@dataclass
class Table:
    source: str
    names: list[str]
    columns: list[Sequence[Cell]]
    lines: Sequence[int]
    row_word: str = "line"
    """What `lines` counts."""
    mark: str | None = None
    """The decimal mark, if it is known."""
    marks: dict[int, str] = field(default_factory=dict)
    """The decimal marks of single columns, where earlier rows have settled them."""
    usual_mark: dict[str, str] = field(default_factory=lambda: {".": "."})
    """For the separator in 1.234 and in 1,234: the decimal mark to assume if no cell settles it."""
    plain: bool = False
    """Whether text must be plain numbers, with no separators, as it must from Python."""
    formats: dict[int, Reading] = field(default_factory=dict)
    """The format of each column that came as floats."""
    is_counted: bool = False
    """Whether the file states how many observations it has, so that none can be anything else."""
    index: int | None = None
    """An unnamed first column, which holds the row labels of pandas or R."""
    options: FileOptions = FROM_PYTHON
    sha256: str | None = None
    notes: list[str] = field(default_factory=list)
    """Whatever was assumed or skipped."""
    doubts: list[str] = field(default_factory=list)
    """The notes that the user must see, because another reading is possible."""
    merged: dict[int, dict[int, Cell]] = field(default_factory=dict)
    """By column and line: the value of the merged cell that covers a blank one."""
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        place = [self.source] if self.source else []
        if row is not None:
            place.append(f"{self.row_word} {self.lines[row]}")
        if column is not None:
            place.append(f"column {self.names[column]}")
        return InputError(f"{', '.join(place)}: {cause}" if place else cause)

    def spell(self, key: str, value: object = None) -> str:
        return self.options.interface.spell(key, value)

    def doubt(self, note: str) -> None:
        if note not in self.doubts:
            self.notes.append(note)
            self.doubts.append(note)

    def note_count(self, count: int, noun: str, fate: str) -> None:
        """Counts of one thing add up in one note."""
        before = self.counts[noun, fate]
        old, new = (f"{counted(n, noun)} {fate}" for n in (before, before + count))
        self.counts[noun, fate] += count
        if before:
            self.notes[self.notes.index(old)] = new
        elif count:
            self.notes.append(new)

    def note_dropped(self, count: int) -> None:
        self.note_count(count, "row", DROPPED)

    def cells_at(self, row: int) -> list[Cell]:
        return [cells[row] for cells in self.columns]

    def find(self, name: str) -> int:
        """Find a column by its exact name; else in any case and spacing; else by place from 1."""
        is_place = name.strip().isdecimal() and len(name) < 9 and 1 <= int(name) <= len(self.names)
        place = int(name) - 1 if is_place else None
        for same in (str, folded):
            found = [i for i, known in enumerate(self.names) if same(known) == same(name)]
            if len(found) > 1:
                places = " and ".join(str(i + 1) for i in found[:2])
                raise self.error(f"columns {places} are both called {name!r}; give the position")
            if found and place not in (None, found[0]) and self.source:
                other = f"column {name} by position, which is called {self.names[place or 0]}"
                self.doubt(
                    f"{name} is taken as the name of column {found[0] + 1}, and not as {other}"
                )
            if found and not self._is_a_power(name, found[0]):
                return found[0]
        if place is not None:
            return place
        if (base := self._base_of(name)) is not None:
            raise self.error(f"no column is called {name!r}; a formula takes powers as in {base}^2")
        known = {folded(known): known for known in self.names}
        near = difflib.get_close_matches(folded(name), known, n=1)
        hint = f"did you mean {known[near[0]]!r}?" if near else f"there are {listed(self.names)}"
        raise self.error(f"no column is called {name!r}; {hint}")

    def _is_a_power(self, name: str, column: int) -> bool:
        """Whether it is such as x², where there is an x, and the column is only such as x2."""
        return self._base_of(name) is not None and not _RAISED.search(self.names[column])

    def _base_of(self, name: str) -> str | None:
        base = _RAISED.split(name)[0]
        return base if base != name and folded(base) in map(folded, self.names) else None

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that are at least half numbers, so that a typo cannot hide one."""
        return [i for i, cells in enumerate(self.columns) if i != self.index and is_numeric(cells)]

    def numbers(self, column: int, rows: Sequence[int]) -> Column:
        cells, known = self.columns[column], {}
        mark = self.mark_of(column, rows)
        for row in rows:
            if not isinstance(cell := cells[row], mpq) and cell not in known:
                known[cell] = self._number(cell, mark, row, column)
        return tuple(known.get(cells[row], cells[row]) for row in rows)

    def mark_of(self, column: int, rows: Sequence[int]) -> str:
        return "." if self.plain else self._mark_for(column, rows)

    def _number(self, cell: Cell, mark: str, row: int, column: int) -> mpq:
        if is_infinite(cell):
            raise self.error(f"{cell} is not a finite number", row, column)
        text = str(cell)
        plain, dress = spelled(text, mark), None if text[-1:].isdigit() else dress_of(text)
        if plain is None or (self.plain and (dress_of(text) or any(c in text for c in ", '"))):
            raise self.error(f"{text[:40]!r} is not a number{self._advice(cell, row)}", row, column)
        try:
            number = exact_decimal(plain)
        except InputError as error:
            raise self.error(str(error), row, column) from None
        is_share = dress and dress.unit == "%" and self.options.percent == "fraction"
        return number / 100 if is_share else number

    def _advice(self, cell: Cell, row: int) -> str:
        """What can be done about a cell that is no number."""
        if sort_of(cell) is Sort.NUMBER:
            return (
                " in plain notation" if self.plain else " with the decimal mark of the other cells"
            )
        if self.options.interface is Interface.PYTHON:
            return ""
        declare = (
            f"{self.spell('missing', [str(cell)[:40]])} and {self.spell('drop_missing', True)}"
        )
        drop = self.spell("drop_rows", [str(self.lines[row])])
        return f"; if it marks a missing value, add {declare}; if the row is not data, {drop}"

    def settled_mark(self, column: int) -> str | None:
        """A column's decimal mark, or None if more rows could change it, as when all are whole."""
        cells = self.columns[column]
        if not (self.mark or any(map(_is_doubtful, cells)) or _marks_needed(cells)):
            return None
        mark = self._mark_for(column, range(len(cells)))
        may_be_a_slip = mark == "," and 0 < self._marks_needed_anywhere[","] < _SURE_VOTES
        return None if may_be_a_slip and not self.mark else mark

    @property
    def expects_points(self) -> bool:
        """Whether nothing so far suggests a decimal comma."""
        return "." in self.usual_mark and not self._marks_needed_anywhere[","]

    def _mark_for(self, column: int, rows: Sequence[int]) -> str:
        """The decimal mark that this column shows; else the other columns'; else the usual one."""
        if self.mark:
            return self.mark
        cells = self.columns[column]
        doubtful = [row for row in rows if _is_doubtful(cells[row])]
        if settled := self.marks.get(column):
            if doubtful:
                self._note_reading(str(cells[doubtful[0]]), column, settled)
            return settled
        evidence = _marks_needed(cells) or self._marks_needed_anywhere
        if not doubtful:
            return next(iter(evidence), ".")
        text = str(cells[doubtful[0]])
        separator = "," if "," in text else "."
        usual = (
            "."
            if _POINTED_MONEY.match(text) and separator == ","
            else self.usual_mark.get(separator)
        )
        mark = next(iter(evidence), None) or usual
        # One slip such as 3,5 must not turn a column of 1.234 into thousands.
        as_groups = (mark, separator) == (",", ".")
        outvoted = as_groups and self._marks_needed_anywhere[","] < min(len(doubtful), _SURE_VOTES)
        if mark and not outvoted and (len(evidence) <= 1 or _marks_needed(cells)):
            self._note_reading(text, column, mark)
            return mark
        raise self.error(
            f"{text} could be {spelled(text, '.')} or {spelled(text, ',')}; "
            f"say which with {self.spell('decimal', '.')} or {self.spell('decimal', ',')}",
            doubtful[0],
            column,
        )

    def _note_reading(self, text: str, column: int, mark: str) -> None:
        """Note how a doubtful number is read: once a column, and not if a point is a point."""
        phrase = f" in {self.names[column]} is read as "
        if (mark == "," or "," in text) and not any(phrase in note for note in self.notes):
            self.notes.append(f"{text}{phrase}{spelled(text, mark)}")

    @cached_property
    def _marks_needed_anywhere(self) -> Counter[str]:
        return sum((_marks_needed(self.columns[i]) for i in self.numeric), Counter())


def is_numeric(cells: Sequence[Cell]) -> bool:
    sorts: Counter[Sort] = Counter()
    for cell, count in Counter(cells).items():
        sorts[sort_of(cell)] += count
        if isinstance(cell, Uncalculated):  # it is surely meant as a number
            sorts[Sort.NUMBER] += count
    return sorts[Sort.NUMBER] > 0 and sorts[Sort.NUMBER] >= sorts[Sort.TEXT]


def _is_doubtful(cell: Cell) -> bool:
    """Whether the two decimal marks read it as different numbers, as they do 1,234."""
    if type(cell) is not str or len(cell) < 5 or cell.isdigit():
        return False
    point, comma = (spelled(cell, mark) for mark in MARKS)
    return bool(point and comma and point != comma)


def _marks_needed(cells: Sequence[Cell]) -> Counter[str]:
    """The cells that only one decimal mark can read, among the first few; the first seen leads.

    A later cell that disagrees will be refused when it is read.
    """
    texts = (cell for cell in cells if type(cell) is str and not cell.isdigit())
    possible = ([mark for mark in MARKS if spelled(text, mark)] for text in texts)
    return Counter(islice((marks[0] for marks in possible if len(marks) == 1), 10))
