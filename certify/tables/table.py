"""Rows and tables of raw cells, which remember their lines so that messages can point to them."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from certify.errors import InputError
from certify.tables.cells import Cell, CellType, Uncalculated, cell_type, text_of
from certify.tables.options import FROM_PYTHON, FileOptions
from certify.text import counted, folded, listed
from certify.values.formats import Reading

MAX_COLUMNS = 10_000
SKIPPED_IN_COLUMN = "within the column skipped"

_SUPERSCRIPT = re.compile("[⁰¹²³⁴-⁹ⁿⁱ\u02b0-\u02b8\u02e1-\u02e3\u1d2c-\u1d61]")


class Row(NamedTuple):
    """One row of a file, before the header and the columns are known."""

    line: int
    cells: list[Cell]
    quoted: bool = False
    """Whether its first cell was in quotes."""

    @property
    def width(self) -> int:
        """The number of cells, less the empty ones at the end with which spreadsheets pad a row."""
        width = len(self.cells)
        while width > 1 and self.cells[width - 1] == "":
            width -= 1
        return width

    @property
    def has_a_number(self) -> bool:
        return CellType.NUMBER in map(cell_type, self.cells)

    def fits(self, width: int) -> bool:
        """Whether it has at least `width` cells, and any beyond those are empty."""
        return self.width <= width <= len(self.cells)

    def has_names(self, names: set[str]) -> bool:
        """Whether it holds all these names, which are already `folded`."""
        return names <= {folded(text_of(cell)) for cell in self.cells}


@dataclass
class Table:
    """Named columns of cells, with what is known of how to read them, and notes for the user."""

    source: str
    """The file's name. It is empty for data from Python."""
    names: list[str]
    columns: list[Sequence[Cell]]
    lines: Sequence[int]
    """The number by which messages call each row. A `row` argument is a position in this."""
    row_word: str = "line"
    """What `lines` counts: "line", "row", "index" or "observation"."""
    mark: str | None = None
    """The decimal mark, if it is known."""
    marks: dict[int, str] = field(default_factory=dict)
    """The decimal marks of single columns, where earlier rows have settled them."""
    usual_mark: dict[str, str] = field(default_factory=lambda: {".": "."})
    """The decimal mark to assume for a number such as 1.234 or 1,234 if no other cell settles it,
    keyed by the separator in that number. With no entry, such a number is refused."""
    plain: bool = False
    """Whether text must be plain numbers, with no separators, as it must from Python."""
    formats: dict[int, Reading] = field(default_factory=dict)
    """The format of each column that came as floats."""
    is_counted: bool = False
    """Whether the file states its number of observations, as NIST's do. Then it is not screened."""
    indexes: set[int] = field(default_factory=set)
    """The columns that hold the row labels of pandas or R, and are data only if they are named."""
    options: FileOptions = FROM_PYTHON
    sha256: str | None = None
    notes: list[str] = field(default_factory=list)
    """Whatever was assumed or skipped."""
    doubts: list[str] = field(default_factory=list)
    """The notes that the user must see, because another reading is possible."""
    merged: dict[int, dict[int, Cell]] = field(default_factory=dict)
    """By column and line: the value of the merged cell that covers a blank one."""
    summaries: dict[int, set[int]] = field(default_factory=dict)
    """By column: the lines where a formula sums up other cells of that column."""
    column_notes: dict[int, list[str]] = field(default_factory=dict)
    """Notes that apply only if the column's numbers are read."""
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    """The running totals of `note_count`."""

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        place = [self.source] if self.source else []
        if row is not None:
            place.append(f"{self.row_word} {self.lines[row]}")
        if column is not None:
            place.append(f"column {self.names[column]}")
        return InputError(f"{', '.join(place)}: {cause}" if place else cause)

    def spell(self, key: str, value: object = None) -> str:
        """A setting as this user would write it: as a flag, a manifest's key or an argument."""
        return self.options.interface.spell(key, value)

    def doubt(self, note: str) -> None:
        """Add a note that is also shown as a warning."""
        if note not in self.doubts:
            self.notes.append(note)
            self.doubts.append(note)

    def note_count(self, count: int, noun: str, fate: str) -> None:
        """Note, say, "3 rows skipped". A later count of the same thing is added to that note."""
        before = self.counts[noun, fate]
        old, new = (f"{counted(n, noun)} {fate}" for n in (before, before + count))
        self.counts[noun, fate] += count
        if before:
            self.notes[self.notes.index(old)] = new
        elif count:
            self.notes.append(new)

    def note_dropped(self, count: int) -> None:
        self.note_count(count, "row", self._as_asked)

    @property
    def has_dropped(self) -> bool:
        """Whether any row was left out because the user named it."""
        return self.counts["row", self._as_asked] > 0

    @property
    def _as_asked(self) -> str:
        return f"left out, as asked by {self.spell('drop_rows')} {listed(self.options.drop_rows)}"

    def summary_lines(self, columns: Iterable[int]) -> set[int]:
        return {line for j in columns for line in self.summaries.get(j, ())}

    def cells_at(self, row: int) -> list[Cell]:
        return [cells[row] for cells in self.columns]

    def find(self, name: str) -> int:
        """A column by its exact name; else in any case and spacing; else by position from 1."""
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
            raise self.error(
                f"no column is called {name!r}; in a formula, write a power as {base}^2"
            )
        known = {folded(known): known for known in self.names}
        near = difflib.get_close_matches(folded(name), known, n=1)
        hint = f"did you mean {known[near[0]]!r}?" if near else f"there are {listed(self.names)}"
        raise self.error(f"no column is called {name!r}; {hint}")

    def _is_a_power(self, name: str, column: int) -> bool:
        """Whether `name` is a power such as x², which matched a column x2 only through folding."""
        return self._base_of(name) is not None and not _SUPERSCRIPT.search(self.names[column])

    def _base_of(self, name: str) -> str | None:
        """The x of a name such as x², if there is a column x."""
        base = _SUPERSCRIPT.split(name)[0]
        return base if base != name and folded(base) in map(folded, self.names) else None

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that are at least half numbers, so that a typo cannot hide one."""
        return [
            i for i, cells in enumerate(self.columns) if i not in self.indexes and is_numeric(cells)
        ]


def is_numeric(cells: Sequence[Cell]) -> bool:
    """Whether there is a number, and no more cells of text than there are numbers."""
    types: Counter[CellType] = Counter()
    for cell, count in Counter(cells).items():
        types[cell_type(cell)] += count
        if isinstance(cell, Uncalculated):  # it is surely meant as a number
            types[CellType.NUMBER] += count
    return types[CellType.NUMBER] > 0 and types[CellType.NUMBER] >= types[CellType.TEXT]
