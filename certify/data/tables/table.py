"""Named columns of cells, which know the line that each row came from."""

import difflib
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from gmpy2 import mpq

from certify.data.numbers import Column, Reading, exact_decimal
from certify.data.tables.cells import MARKS, Cell, Sort, is_infinite, sort_of, spelled
from certify.errors import InputError

MAX_COLUMNS = 10_000


def folded(name: str) -> str:
    """A column's name without its case or stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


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
    usual_mark: dict[str, str] = field(default_factory=lambda: {".": "."})
    """For the separator in 1.234 and in 1,234: the decimal mark to assume if no cell settles it."""
    formats: dict[int, Reading] = field(default_factory=dict)
    """The columns that came as floats."""
    index: int | None = None
    """An unnamed first column, which holds the row labels of pandas or R."""
    sha256: str | None = None
    notes: list[str] = field(default_factory=list)
    """Whatever was assumed or skipped."""

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        place = [self.source] if self.source else []
        if row is not None:
            place.append(f"{self.row_word} {self.lines[row]}")
        if column is not None:
            place.append(f"column {self.names[column]}")
        return InputError(f"{', '.join(place)}: {cause}" if place else cause)

    def find(self, name: str) -> int:
        """By its exact name; else whatever its case and spacing; else by position from 1."""
        for same in (str, folded):
            found = [i for i, known in enumerate(self.names) if same(known) == same(name)]
            if len(found) > 1:
                places = " and ".join(str(i + 1) for i in found[:2])
                raise self.error(f"columns {places} are both called {name!r}; give the position")
            if found:
                return found[0]
        if name.strip().isdecimal() and len(name) < 9 and 1 <= int(name) <= len(self.names):
            return int(name) - 1
        known = {folded(known): known for known in self.names}
        near = difflib.get_close_matches(folded(name), known, n=1)
        hint = f"did you mean {known[near[0]]!r}?" if near else f"there are {listed(self.names)}"
        raise self.error(f"no column is called {name!r}; {hint}")

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that are at least half numbers, so that a typo cannot hide one."""
        return [i for i, cells in enumerate(self.columns) if i != self.index and is_numeric(cells)]

    def numbers(self, column: int, rows: Sequence[int]) -> Column:
        cells, known = self.columns[column], {}
        mark = self._mark_for(column, rows)
        for row in rows:
            if not isinstance(cell := cells[row], mpq) and cell not in known:
                known[cell] = self._number(cell, mark, row, column)
        return tuple(known.get(cells[row], cells[row]) for row in rows)

    def _number(self, cell: Cell, mark: str, row: int, column: int) -> mpq:
        if is_infinite(cell):
            raise self.error(f"{cell} is not a finite number", row, column)
        if (plain := spelled(str(cell), mark)) is None:
            other = " with the decimal mark of the other cells" * (sort_of(cell) is Sort.NUMBER)
            raise self.error(f"{str(cell)[:40]!r} is not a number{other}", row, column)
        try:
            return exact_decimal(plain)
        except InputError as error:
            raise self.error(str(error), row, column) from None

    def _mark_for(self, column: int, rows: Sequence[int]) -> str:
        """From this column's own cells; else from the other columns'; else by convention."""
        if mark := self.mark or _evident_mark(self.columns[column]):
            return mark
        cells = self.columns[column]
        doubtful = next(
            (r for r in rows if isinstance(c := cells[r], str) and _is_doubtful(c)), None
        )
        if doubtful is None:
            return "."
        text, others = str(cells[doubtful]), self._evident_marks
        separator = "," if "," in text else "."
        if len(others) == 1 or (not others and separator in self.usual_mark):
            mark = next(iter(others), None) or self.usual_mark[separator]
            if (mark, separator) != (".", "."):
                self.notes.append(
                    f"{text} in {self.names[column]} is read as {spelled(text, mark)}"
                )
            return mark
        raise self.error(
            f"{text} could be {spelled(text, '.')} or {spelled(text, ',')}; "
            "say which with --decimal . or --decimal ,",
            doubtful,
            column,
        )

    @cached_property
    def _evident_marks(self) -> set[str]:
        return {mark for i in self.numeric if (mark := _evident_mark(self.columns[i]))}


def is_numeric(cells: Sequence[Cell]) -> bool:
    sorts: Counter[Sort] = Counter()
    for cell, count in Counter(cells).items():
        sorts[sort_of(cell)] += count
    return sorts[Sort.NUMBER] > 0 and sorts[Sort.NUMBER] >= sorts[Sort.TEXT]


def listed(names: Sequence[str], most: int = 12) -> str:
    more = f" and {len(names) - most:,} more" * (len(names) > most)
    return ", ".join(name[:40] for name in names[:most]) + more


def _is_doubtful(text: str) -> bool:
    point, comma = (spelled(text, mark) for mark in MARKS)
    return bool(point and comma and point != comma)


def _evident_mark(cells: Sequence[Cell]) -> str | None:
    """The mark that the first decisive cell needs. A later cell that disagrees will be refused."""
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit():
            possible = [mark for mark in MARKS if spelled(cell, mark)]
            if len(possible) == 1:
                return possible[0]
    return None
