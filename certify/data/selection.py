"""Take the columns and rows of a table that a request asks for, and keep account of them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress

from certify.data.dataset import Weights
from certify.data.numbers import Column
from certify.data.request import ColumnRef, Provenance, Request
from certify.data.tables.cells import Cell, Sort, is_missing_label, sort_of
from certify.data.tables.layout import text_of
from certify.data.tables.table import Table
from certify.spec.kind import WeightKind
from certify.text import listed
from certify.values.binary import nearest_in
from certify.values.formats import Reading

_SUMMARY_ROW = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.IGNORECASE)


class Selection:
    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.request = table, request
        self.roles: dict[str, list[int]] = {}
        self.rows: Sequence[int] = ()
        self.n = self.dropped = 0
        self.last_row: tuple[int, Sequence[Cell]] | None = None
        """Its line and its cells."""

    def take(self, role: str, columns: Sequence[ColumnRef]) -> list[int]:
        found = [ref if isinstance(ref, int) else self.table.find(ref) for ref in columns]
        for i, column in enumerate(found):
            if column in found[:i]:
                raise self.table.error(f"the column {self.table.names[column]} is asked for twice")
        self.roles[role] = found
        return found

    def take_one(self, role: str, column: ColumnRef | None, *, flag: str) -> int:
        """With none named, the one numeric column that is left."""
        if column is None and len(self.left) != 1:
            names = listed([self.table.names[i] for i in self.left])
            found = f"{len(self.left)} numeric columns ({names})" if names else "no numeric column"
            raise self.table.error(
                f"there {'are' if names else 'is'} {found}; name one with {flag}"
            )
        return self.take(role, self.left if column is None else [column])[0]

    @property
    def left(self) -> list[int]:
        return [i for i in self.table.numeric if i not in self._used]

    @property
    def _used(self) -> set[int]:
        return {column for columns in self.roles.values() for column in columns}

    def choose_rows(self, *, least: int, purpose: str) -> None:
        """To be called once every column is taken."""
        table, groups = self.table, self.roles.get("group", [])
        gaps: dict[int, int] = {}
        for column in sorted(self._used, reverse=True):
            cells = table.columns[column]
            test = is_missing_label if column in groups else _is_missing_number
            missing = {cell for cell in set(cells) if isinstance(cell, str) and test(cell)}
            if table.plain and column in groups:  # Python has None, so "NA" is a label
                missing = set()
            gaps |= {r: column for r, c in enumerate(cells) if c != c or (missing and c in missing)}
        if gaps and not self.request.drop_missing:
            row = min(gaps)
            cell, flag = (
                table.columns[gaps[row]][row],
                "--drop-missing" if table.source else "drop_missing=True",
            )
            shown = f" ({cell})" if cell != "" else ""
            raise table.error(
                f"a value is missing{shown}; {flag} leaves such rows out", row, gaps[row]
            )
        self.dropped = len(gaps)
        self.rows = self._without_zero_weights(
            [r for r in range(len(table.lines)) if r not in gaps]
        )
        self.n = len(self.rows)
        for last in self.rows[-1:]:
            self.last_row = table.lines[last], [cells[last] for cells in table.columns]
        self._require(least, purpose, some_left_out=self.n < len(table.lines))

    def _require(self, least: int, purpose: str, *, some_left_out: bool) -> None:
        if self.n < least:
            after = "left" if some_left_out else "here"
            raise self.table.error(
                f"too few rows: {purpose} needs at least {least}, not the {self.n} {after}"
            )

    def _without_zero_weights(self, rows: list[int]) -> list[int]:
        for column in self.roles.get("weights", ()):
            weights = dict(zip(rows, self.table.numbers(column, rows), strict=True))
            for row in (row for row, weight in weights.items() if weight < 0):
                raise self.table.error("a weight cannot be negative", row, column)
            rows = [row for row in rows if weights[row]]
            self.table.note_count(len(weights) - len(rows), "row", "of zero weight left out")
        return rows

    def numbers(self, columns: Sequence[int]) -> dict[str, Column]:
        """By name. A column that serves twice, as in x on x, is marked the second time."""
        found: dict[str, Column] = {}
        for column in columns:
            name = self.table.names[column]
            while name in found:
                name += "'"
            found[name] = self.column(column)
        return found

    def column(self, column: int) -> Column:
        numbers = self.table.numbers(column, self.rows)
        reading = self.request.reading
        if reading is not Reading.DECIMAL:
            with suppress(OverflowError):
                nearest_in(reading.binary, largest := max(numbers, key=abs))
                return numbers
            row = self.rows[numbers.index(largest)]
            raise self.table.error(f"the value is too large for {reading}", row, column)
        return numbers

    def labels(self, column: int) -> tuple[Sequence[str], Mapping[str, int]]:
        """Each row's group, and each group's size."""
        cells = self.table.columns[column]
        texts = {cell: label_text(cell) for cell in {cells[row] for row in self.rows}}
        labels = tuple(texts[cells[row]] for row in self.rows)
        return labels, Counter(labels)

    def weights(self, usual: WeightKind) -> Weights | None:
        for name, values in self.numbers(self.roles.get("weights", ())).items():
            return Weights(name, values, self.request.weight_kind or usual)
        return None

    def stored_formats(self) -> set[Reading]:
        """The formats of the columns of numbers that came as floats."""
        used = {i for role, columns in self.roles.items() if role != "group" for i in columns}
        return {self.table.formats[i] for i in used if i in self.table.formats}

    def provenance(self) -> Provenance:
        table, (line, cells) = self.table, self.last_row or (0, ())
        for cell in cells:
            if isinstance(cell, str) and _SUMMARY_ROW.fullmatch(cell):
                table.notes.append(f"{table.row_word} {line} says {cell}, and is used as data")
        roles: Mapping[str, list[str]] = {
            role: [table.names[i] for i in dict.fromkeys(columns)]
            for role, columns in sorted(self.roles.items(), key=lambda item: item[0] == "weights")
        }
        unused = [name for i, name in enumerate(table.names) if i not in self._used]
        notes = list(dict.fromkeys(table.notes))
        return Provenance(table.source, table.sha256, self.n, self.dropped, roles, unused, notes)


def label_text(cell: Cell) -> str:
    return unicodedata.normalize("NFC", text_of(cell))


def _is_missing_number(cell: Cell) -> bool:
    return sort_of(cell) is Sort.MISSING
