"""Read the plain lines of a text table in compiled code.

A plain line has the right number of cells, and nothing but digits, a sign, the decimal mark and an
exponent in the wanted ones. Any other line is only marked, and goes to the ordinary reader.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.machine_code import Loop

Array = NDArray[Any]

SPACED, UNDIVIDED = -1, -2
"""Delimiters that are no byte: any run of blanks, and none at all."""
UNUSED, LABEL = -1, -2
"""The slots of columns that are not read as numbers."""
PADDING = bytes(64)

_LOOPS = "certify.tables.bulk.scanner_loops"
_count_lines, _scan_lines = Loop(_LOOPS, "count_lines"), Loop(_LOOPS, "scan_lines")
_find_text, _code_labels = Loop(_LOOPS, "find_text"), Loop(_LOOPS, "code_labels")


@dataclass(frozen=True, slots=True)
class Scanned:
    """One piece of text, parsed. The numbers and labels are valid only for the `plain` lines."""

    text: Array
    starts: Array
    """Where each line starts, and then where the last one ends."""
    plain: Array
    mantissas: Array
    exponents: Array
    """Both have a row for each wanted column, and an entry for each line."""
    label_spans: Array
    """Where in `text` each line's group label begins and ends."""

    def line(self, row: int) -> str:
        return self._decoded(self.starts[row], self.starts[row + 1]).rstrip("\r\n")

    def lines_with(self, texts: Sequence[bytes], most: int) -> list[int]:
        """The lines that hold any of these texts, for up to `most` places of each."""
        lines, ends = [], np.empty(most if texts else 0, np.int64)
        for text in filter(None, texts):
            if count := _find_text(self.text, np.frombuffer(text, np.uint8), ends):
                lines += (np.searchsorted(self.starts, ends[:count], side="right") - 1).tolist()
        return lines

    def labels(self) -> tuple[list[str], Array]:
        """The distinct labels of the plain lines; and each line's place among them, or else -1."""
        lines = len(self.label_spans)
        table = np.full(2 << lines.bit_length(), -1, np.int32)
        codes, firsts = np.full(lines, -1, np.int64), np.empty(lines, np.int64)
        count = _code_labels(self.text, self.label_spans, self.plain, table, codes, firsts)
        return [self._decoded(*span) for span in self.label_spans[firsts[:count]].tolist()], codes

    def _decoded(self, begin: int, end: int) -> str:
        return str(self.text.data[begin:end], "utf-8")


def scan(delimiter: int, slots: Array, marks: Array, raw: bytes) -> Scanned:
    """Scan a piece that ends with a line feed.

    `slots` gives for each column its row in `mantissas`, or `UNUSED` or `LABEL`. `marks` gives for
    each of those rows the byte of its decimal mark, or -1 if that is not yet known.
    """
    assert raw.endswith(b"\n")  # or the loops would run on
    text = np.frombuffer(raw + PADDING, np.uint8)
    lines = _count_lines(text)
    found = (
        np.empty(lines + 1, np.int64),
        np.empty(lines, np.bool_),
        np.zeros((len(marks), lines), np.int64),
        np.zeros((len(marks), lines), np.int16),
        np.zeros((lines if LABEL in slots else 0, 2), np.int64),
    )
    _scan_lines(text, delimiter, slots, marks, *found)
    return Scanned(text, *found)
