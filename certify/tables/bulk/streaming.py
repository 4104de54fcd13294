"""Large text tables, read once in bounded memory. The first lines settle the layout."""

import csv
import math
import re
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from certify.errors import InputError
from certify.tables.assembly import note_skipped, require_even
from certify.tables.bulk.blocks import Block, Decimals, NotInBulk
from certify.tables.bulk.packed_rows import PackedRows
from certify.tables.bulk.pieces import PIECE_BYTES, Pieces
from certify.tables.bulk.stores import Spilled
from certify.tables.cells import INVISIBLE, Sort, is_missing_label, sort_of
from certify.tables.decoding import decode, encoding_of
from certify.tables.delimited import read_delimited, sorted_out
from certify.tables.options import FileOptions
from certify.tables.rows import Choice, SiftedRows, TableSource, label_text
from certify.tables.splitting import NONE, SPACES, Line, is_marked, split
from certify.tables.table import Table
from certify.values.formats import Reading
from certify.workers import spread

if TYPE_CHECKING:
    from certify.tables.bulk.scanner import Scanned

HEAD_LINES = 1_000

_LINE_END = re.compile(rb"\r\n|\r|\n")


def large_text(
    source: str,
    file: BinaryIO,
    options: FileOptions,
    executor: Executor | None,
    advance: Callable[[int], None],
) -> TableSource:
    file.seek(0)
    opening = file.read(PIECE_BYTES)
    if file.read(1):  # so that no character is cut in two
        opening = opening[: max(map(opening.rfind, b"\r\n")) + 1] or opening
    encoding, guessed = encoding_of(opening, options)
    pieces = Pieces(source, file, encoding, advance)
    rest, head, wanted = iter(pieces), b"", options.skip + HEAD_LINES
    while not (last := next(islice(_LINE_END.finditer(head), wanted - 1, None), None)):
        if not (piece := next(rest, b"")):
            raise NotInBulk
        head += piece
    head, after = head[: last.end()], head[last.end() :]
    if head.count(b'"') % 2:
        raise NotInBulk
    text, _ = decode(source, head, replace(options, encoding="utf-8"))
    table, delimiter = read_delimited(source, text, options)
    if delimiter not in (",", ";", "\t", "|", SPACES, NONE) or len(table.lines) < HEAD_LINES / 2:
        raise NotInBulk
    if guessed:
        table.notes.append(f"the text is taken as {encoding}")

    def read(choice: Choice) -> PackedRows:
        found = _Reader(table, choice, delimiter, wanted).read(filter(None, chain([after], rest)))
        found.store.executor, table.sha256 = executor, pieces.digest.hexdigest()
        return found

    table.sha256 = "unknown until the end"
    return TableSource(table, read, is_partial=True)


def _surely_in_range(mantissas: Any, exponents: Any, reading: Reading) -> Any:
    """Which lines hold no number near the format's largest. The others are read with care."""
    limit = 0.99 * reading.binary.largest
    if exponents.max() < math.log10(limit / 2**63):
        return True
    with np.errstate(all="ignore"):
        return (abs(mantissas) * 10.0 ** exponents.astype(float) < limit).all(axis=0)


class _Reader:
    def __init__(self, head: Table, choice: Choice, delimiter: str, lines_read: int) -> None:
        self._choice, self._head, self._delimiter = choice, head, delimiter
        self._numbers, self._group = choice.numbers, choice.group
        self._lines_read, self._last_row_line = lines_read, self._head.lines[-1]
        self._later_rows = 0
        self._store = Spilled()
        self._found = PackedRows(self._store, choice.reading)
        self._codes: dict[str, int] = {}
        self._marks = {j: self._head.settled_mark(j) for j in self._numbers}
        self._usual = "." if self._head.expects_points else ""

    def read(self, pieces: Iterator[bytes]) -> PackedRows:
        from certify.tables.bulk import scanner

        count, width = len(self._head.lines), len(self._head.names)
        nothing = np.zeros((len(self._numbers), count), np.int64)
        plain, codes = np.zeros(count, bool), np.zeros(count, np.int64)  # the head is not scanned
        self._keep(plain, nothing, nothing.astype("i2"), codes, self._head)
        slots = np.full(width, scanner.UNUSED)
        slots[self._numbers] = range(len(self._numbers))
        if self._group is not None:
            slots[self._group] = scanner.LABEL
        expected = [mark or self._usual for mark in self._marks.values()]
        marks = np.array([ord(mark) if mark else -1 for mark in expected])
        between = {SPACES: scanner.SPACED, NONE: scanner.UNDIVIDED}.get(self._delimiter)
        work = partial(scanner.scan, between or ord(self._delimiter), slots, marks)
        for scanned in spread(work, pieces, None):
            self._take(scanned)
        if width == 1:
            note_skipped(self._head, self._last_row_line - self._head.lines[-1] - self._later_rows)
        return self._found

    def _take(self, scanned: "Scanned") -> None:
        raw, starts, plain, mantissas, exponents, spans = scanned
        first_line, reading = self._lines_read + 1, self._choice.reading
        self._lines_read += len(plain)
        if reading is not Reading.DECIMAL:
            plain &= _surely_in_range(mantissas, exponents, reading)
        if (weights := self._choice.weights) is not None:
            plain &= mantissas[self._numbers.index(weights)] > 0
        codes = np.zeros(len(spans), np.int64)
        if self._group is not None:
            labels = [raw[begin:end] for begin, end in spans[plain].tolist()]
            known = {label: self._code(label.decode()) for label in dict.fromkeys(labels)}
            codes[plain] = list(map(known.__getitem__, labels))
            plain &= codes >= 0

        def line(row: int) -> Line:
            return first_line + row, raw[starts[row] : starts[row + 1]].decode().rstrip("\r\n")

        others = self._table_of([line(row) for row in np.flatnonzero(~plain).tolist()])
        plain_rows = np.flatnonzero(plain)
        self._later_rows += len(plain_rows) + len(others.lines)
        last_plain = first_line + int(plain_rows[-1]) if len(plain_rows) else 0
        self._last_row_line = max(self._last_row_line, last_plain, *others.lines[-1:])
        self._keep(plain, mantissas, exponents, codes, others, first_line)
        if last_plain and (self._found.last is None or last_plain > self._found.last[0]):
            last = self._table_of([line(last_plain - first_line)])
            self._found.last = last_plain, [cells[0] for cells in last.columns]

    def _code(self, label: str) -> int:
        label = label.strip(INVISIBLE)
        if is_missing_label(label):
            return -1
        return self._codes.setdefault(label_text(label), len(self._codes))

    def _table_of(self, lines: list[Line]) -> Table:
        """Lines that are not plain, as the ordinary reader sees them."""
        head, width = self._head, len(self._head.names)
        for number, text in lines:
            if "\0" in text:
                raise InputError(f"{head.source}, line {number}: this is not text")
        content, comments = sorted_out(lines, within_table=True)
        if is_marked(self._delimiter) and any(self._runs_on(text) for _, text in content):
            raise NotInBulk
        head.note_count(len(comments), "comment line", "in the table skipped")
        rows = list(split(head.source, content, self._delimiter))
        require_even(head.source, "line", rows, width)
        columns: list[Any] = [[row.cells[j] for row in rows] for j in range(width)]
        for j in (j for j, mark in self._marks.items() if mark is None):
            marked = (c for c in columns[j] if "," in c or (not self._usual and "." in c))
            if any(sort_of(cell) is Sort.NUMBER for cell in marked):
                raise NotInBulk
        marks = {j: mark or "." for j, mark in self._marks.items()}
        numbers = [row.line for row in rows]
        return replace(head, columns=columns, lines=numbers, marks=marks, sha256=None)

    def _runs_on(self, text: str) -> bool:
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
    ) -> None:
        """Store the plain rows, and among them in order those of `table` that are kept."""
        from certify.tables.bulk.survey import group_sizes

        part, lines, found = SiftedRows(table, self._choice), table.lines, self._found
        others = [row if first_line is None else lines[row] - first_line for row in part.places]
        kept = plain.copy()
        kept[others] = True
        mantissas[:, others] = 0
        rows = slice(None) if kept.all() else kept
        places = (np.cumsum(kept)[others] - 1).tolist() if others else []
        chunk: dict[int, Block] = {}
        for slot, j in enumerate(self._numbers):
            spare = dict(zip(places, part.numbers(j) if others else (), strict=True))
            chunk[j] = Decimals(mantissas[slot, rows], exponents[slot, rows], spare)
        if self._group is not None:
            codes[others] = list(map(self._code, part.labels(self._group)))
            chunk[self._group], names = codes[rows], list(self._codes)
            for code, size in group_sizes(codes[rows]).items():
                found.group_names[code] = names[int(code)]
                found.group_sizes[names[int(code)]] += size
        self._store.add(chunk)
        found.n += int(np.count_nonzero(kept))
        found.dropped += part.dropped
        found.are_all &= part.are_all
        found.last = part.last or found.last
