"""Read a large text after its head, the first lines, which have settled the layout.

Each piece is scanned in compiled code. The lines that are not plain (see `scanner`) are made into a
small `Table` and read by the ordinary rules. The two sets of rows are merged in order, and stored.
"""

import csv
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from gmpy2 import mpq

from certify.errors import InputError
from certify.progress import tracked
from certify.tables.bulk.blocks import Block, Decimals, NotInBulk, approx_doubles, packed
from certify.tables.bulk.packed_rows import PackedRows
from certify.tables.bulk.stores import Spilled
from certify.tables.cells import INVISIBLE, SUMMARY, CellType, cell_type, is_missing_label
from certify.tables.delimited.lines import (
    Style,
    classify_lines,
    doubt_second_block,
    note_other_lines,
    rows_among_rules,
)
from certify.tables.delimited.splitting import Line, split, split_each
from certify.tables.layout.assembly import (
    note_skipped,
    require_width,
    with_user_edits,
    without_dropped_misfits,
)
from certify.tables.options import NONE, SPACES, is_explicit
from certify.tables.parsing.affixes import affixed_cells
from certify.tables.parsing.decimal_marks import DecimalMarks
from certify.tables.parsing.gaps import numeric_codes
from certify.tables.picking import picked
from certify.tables.rows import EDGE, MOST_TOTALS, Choice, Notable, SiftedRows, label_text
from certify.tables.table import Table
from certify.values.binary import nearest_float
from certify.values.formats import Reading
from certify.workers import spread

if TYPE_CHECKING:
    from certify.tables.bulk.scanner import Scanned

_SUMMARY_PARTS = b"otal OTAL Sum sum SUM esamt ESAMT ean EAN verage VERAGE".split()
"""Parts of the words in `cells.SUMMARY`, in the usual cases, for the scanner's search by bytes."""


def _surely_in_range(mantissas: Any, exponents: Any, reading: Reading) -> Any:
    """Which lines hold no number near the format's largest. The others need the exact check."""
    limit = 0.99 * reading.binary.largest
    if exponents.max() < math.log10(limit / 2**63):
        return True
    with np.errstate(all="ignore"):
        return (abs(mantissas) * 10.0 ** exponents.astype(float) < limit).all(axis=0)


def _last_rows(mask: Any, count: int) -> list[int]:
    """The positions of the last `count` true entries. Most often they are at the very end."""
    start = max(len(mask) - count, 0) if mask[-count:].all() else 0
    return list((start + np.flatnonzero(mask[start:])[-count:]).tolist())


def _places(kept: Any, rows: list[int]) -> list[int]:
    """Where these rows are among those that are kept."""
    return list((rows - np.searchsorted(np.flatnonzero(~kept), rows)).tolist())


def _with_numbers(mantissas: Any, exponents: Any, numbers: Iterable[tuple[int, mpq]]) -> Decimals:
    """The block, once these numbers have been put in their rows."""
    spare = {}
    for row, number in numbers:
        if parts := packed(number):
            mantissas[row], exponents[row] = parts
        else:
            spare[row] = number
    return Decimals(mantissas, exponents, spare)


class RestReader:
    """Stores the rows of the head, and then those of each later piece. It is used once."""

    def __init__(self, head: Table, choice: Choice, style: Style, lines_read: int) -> None:
        self._choice, self._head, self._delimiter = choice, head, style.delimiter
        has_labels = len(choice.numbers) < len(head.names)
        blanks = ['""', style.delimiter] if is_explicit(style.delimiter) else ['""']
        unlabelled = [f"{line_end}{blank}".encode() for line_end in "\n\r" for blank in blanks]
        self._marks_of_summaries = [*_SUMMARY_PARTS, *unlabelled] if has_labels else []
        self._borders = style.borders
        self._numbers, self._group = choice.numbers, choice.group
        self._lines_read, self._last_row_line = lines_read, self._head.lines[-1]
        self._later_rows = 0
        self._drop = picked(head.options.drop_rows)
        self._recent: list[Notable] = []
        self._store = Spilled()
        self._found = PackedRows(self._store, choice.reading)
        self._codes: dict[str, int] = {}
        self._code = cache(self._find_code)
        self._counts = np.zeros(0, np.int64)
        self._appearances: list[int] = []
        self._gaps: dict[int, list[int]] = defaultdict(list)
        marks = DecimalMarks(head)
        self._marks = {j: marks.settled(j) for j in self._numbers}
        self._usual = "." if marks.expect_points else ""

    def read(self, pieces: Iterator[bytes]) -> PackedRows:
        from certify.tables.bulk import scanner

        count, width = len(self._head.lines), len(self._head.names)
        nothing = np.zeros((len(self._numbers), count), np.int64)
        plain, codes = np.zeros(count, bool), np.zeros(count, np.int64)  # the head is not scanned
        self._require_bare(self._head)
        _, part = self._keep(plain, nothing, nothing.astype("i2"), codes, self._head)
        self._remember(part.notable())
        slots = np.full(width, scanner.UNUSED)
        slots[self._numbers] = range(len(self._numbers))
        if self._group is not None:
            slots[self._group] = scanner.LABEL
        expected = [mark or self._usual for mark in self._marks.values()]
        marks = np.array([ord(mark) if mark else -1 for mark in expected])
        between = {SPACES: scanner.SPACED, NONE: scanner.UNDIVIDED}.get(self._delimiter)
        scan = partial(scanner.scan, between or ord(self._delimiter), slots, marks)
        for scanned, totals in spread(partial(self._scan, scan), pieces, None):
            self._take(scanned, totals)
        if width == 1:
            note_skipped(self._head, self._last_row_line - self._head.lines[-1] - self._later_rows)
        notable = {row.place: row for row in (*self._found.notable_rows, *self._recent)}
        self._found.notable_rows = [notable[place] for place in sorted(notable)]
        self._found.gaps = {j: tuple(gaps) for j, gaps in self._gaps.items()}
        names = list(self._codes)
        for code in self._appearances:
            self._found.group_names[code] = names[code]
            self._found.group_sizes[names[code]] = int(self._counts[code])
        return self._found

    def _scan(
        self, scan: Callable[[bytes], "Scanned"], piece: bytes
    ) -> tuple["Scanned", list[int]]:
        """What any thread can do: scan a piece, and find the lines that may be summaries."""
        scanned = scan(piece)
        found = scanned.lines_with(self._marks_of_summaries, 2 * MOST_TOTALS)
        # No line end comes before the first line, so the search cannot tell if it lacks a label.
        return scanned, [0, *found] if self._marks_of_summaries else found

    def _take(self, scanned: "Scanned", totals: list[int]) -> None:
        """Store the rows of one piece. `totals` are its lines that may be summaries."""
        plain, first_line = scanned.plain, self._lines_read + 1
        self._lines_read += len(plain)
        self._mark_for_slow_reading(scanned, first_line)
        codes = None
        if self._group is not None:
            labels, places = scanned.labels()
            codes = np.array([*map(self._code, labels), -1])[places]
            plain &= codes >= 0

        def lines(rows: Iterable[int]) -> list[Line]:
            return [(first_line + row, scanned.line(row)) for row in rows]

        not_plain = np.flatnonzero(~plain).tolist()
        last_plain = next((first_line + row for row in _last_rows(plain, 1)), 0)
        others = self._table_of(lines(not_plain), last_plain)
        self._later_rows += len(plain) - len(not_plain) + len(others.lines)
        self._last_row_line = max(self._last_row_line, last_plain, *others.lines[-1:])
        before = self._found.n
        kept, _ = self._keep(plain, scanned.mantissas, scanned.exponents, codes, others, first_line)
        wanted = set(_last_rows(kept, EDGE))
        if before < EDGE:
            wanted.update(np.flatnonzero(kept)[: EDGE - before].tolist())
        if len(self._found.notable_rows) < MOST_TOTALS:
            wanted.update(row for row in totals if kept[row])
        chosen, width = sorted(wanted), len(self._head.names)
        pairs = zip(_places(kept, chosen), split_each(lines(chosen), self._delimiter), strict=True)
        self._remember([Notable(before + at, row.line, row.cells[:width]) for at, row in pairs])

    def _remember(self, rows: list[Notable]) -> None:
        """Keep the notable rows: for good if first or marked, and otherwise while they are last."""
        for row in rows:
            if (
                row.place < EDGE
                or row.cells[0] == ""
                or any(SUMMARY.search(str(c)) for c in row.cells)
            ):
                self._found.notable_rows.append(row)
        self._recent = [*self._recent, *rows][-EDGE:]

    def _mark_for_slow_reading(self, scanned: "Scanned", first_line: int) -> None:
        """Mark as not plain any line that may be refused or dropped, or may hold a missing code."""
        plain, reading = scanned.plain, self._choice.reading
        if reading is not Reading.DECIMAL:
            plain &= _surely_in_range(scanned.mantissas, scanned.exponents, reading)
        if (weights := self._choice.weights) is not None:
            plain &= scanned.mantissas[self._numbers.index(weights)] > 0
        for first, last in self._drop.spans:
            if last >= first_line:
                start, stop = max(first - first_line, 0), min(last - first_line + 1, len(plain))
                plain[start : int(stop)] = False
        labels = [label.encode() for label in self._drop.labels]
        plain[scanned.lines_with(labels, len(scanned.text))] = False
        for slot, j in enumerate(self._numbers):
            for code in numeric_codes(self._head, j):
                numbers = approx_doubles(Decimals(scanned.mantissas[slot], scanned.exponents[slot]))
                plain &= ~np.isclose(numbers, nearest_float(code), rtol=1e-9, atol=1e-320)

    def _require_bare(self, table: Table) -> None:
        """Give up on percentages and money, since they are checked against their whole column."""
        if any(affixed_cells(table.columns[j]) for j in self._numbers):
            raise NotInBulk

    def _find_code(self, label: str) -> int:
        """The number that stands for a label in the store, or -1 if the label is missing."""
        label = label.strip(INVISIBLE)
        if is_missing_label(label) or label in self._head.options.missing:
            return -1
        return self._codes.setdefault(label_text(label), len(self._codes))

    def _table_of(self, lines: list[Line], last_plain: int) -> Table:
        """A table of the lines that are not plain. `last_plain` is the piece's last plain line."""
        head, width = self._head, len(self._head.names)
        for number, text in lines:
            if "\0" in text:
                raise InputError(f"{head.source}, line {number}: this is not text")
        options, delimiter = head.options, self._delimiter
        found = classify_lines(lines, options, within_table=True).without_borders(self._borders)
        if is_explicit(delimiter) and any(
            self._leaves_quote_open(text) for _, text in found.content
        ):
            raise NotInBulk
        blank = {number for number, text in lines if not text.strip()}
        doubt_second_block(head, found.comments, blank, max([last_plain, *dict(found.content)]))
        every = list(split(head.source, found.content, delimiter))
        every += rows_among_rules(found.rules, delimiter, width, options, 0)
        note_other_lines(head, found, every, delimiter)
        rows, _ = without_dropped_misfits(
            sorted(with_user_edits(every, options), key=attrgetter("line")), width, options
        )
        head.note_dropped(len(every) - len(rows))
        self._later_rows += len(every) - len(rows)
        require_width(head.source, "line", rows, width, options)
        columns: list[Any] = [[row.cells[j] for row in rows] for j in range(width)]
        # Where the head left the decimal mark open, a cell that shows one needs the whole column.
        for j in (j for j, mark in self._marks.items() if mark is None):
            marked = (c for c in columns[j] if "," in c or (not self._usual and "." in c))
            if any(cell_type(cell) is CellType.NUMBER for cell in marked):
                raise NotInBulk
        marks = {j: mark or "." for j, mark in self._marks.items()}
        numbers = [row.line for row in rows]
        table = replace(head, columns=columns, lines=numbers, marks=marks)
        self._require_bare(table)
        return table

    def _leaves_quote_open(self, text: str) -> bool:
        """Whether a quoted cell is still open at the end of the line."""
        if '"' not in text:
            return False
        line = text[: csv.field_size_limit() - 1] + "\n"
        cells = next(csv.reader([line], delimiter=self._delimiter, skipinitialspace=True))
        return any("\n" in cell for cell in cells)

    def _keep(
        self,
        plain: Any,
        mantissas: Any,
        exponents: Any,
        codes: Any,
        table: Table,
        first_line: int | None = None,
    ) -> tuple[Any, SiftedRows]:
        """Store the plain rows, and among them in order those of `table` that are kept.

        Returns which lines were kept, and how the rows of `table` were sifted.
        """
        part, lines, found = SiftedRows(table, self._choice), table.lines, self._found
        others = [row if first_line is None else lines[row] - first_line for row in part.places]
        kept = plain.copy()
        kept[others] = True
        mantissas[:, others] = exponents[:, others] = 0
        rows = slice(None) if kept.all() else kept
        places = _places(kept, others)
        for j, gaps in part.gaps.items():
            self._gaps[j] += [found.n + places[at] for at in gaps]
        chunk: dict[int, Block] = {}
        for slot, j in enumerate(tracked(self._numbers, "keeping the columns")):
            numbers = zip(places, part.numbers(j) if others else (), strict=True)
            chunk[j] = _with_numbers(mantissas[slot, rows], exponents[slot, rows], numbers)
        if self._group is not None:
            codes[others] = list(map(self._code, part.labels(self._group)))
            chunk[self._group] = codes[rows]
            self._count_groups(codes[rows])
        self._store.add(chunk)
        found.n += int(np.count_nonzero(kept))
        found.dropped += part.dropped
        found.are_all &= part.are_all
        return kept, part

    def _count_groups(self, codes: Any) -> None:
        """New groups are entered in order of first appearance."""
        before = np.pad(self._counts, (0, len(self._codes) - len(self._counts)))
        self._appearances += dict.fromkeys(codes[before[codes] == 0].tolist())
        self._counts = before + np.bincount(codes, minlength=len(before))
