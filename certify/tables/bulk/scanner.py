"""Read the plain lines of a text table in compiled code.

A plain line has the right number of cells, and nothing but digits, a sign, the decimal mark and an
exponent in the wanted ones. Any other line is only marked, and goes to the ordinary reader.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify.machine_code import Loop

Array = NDArray[Any]

SPACED, UNDIVIDED = -1, -2
UNUSED, LABEL = -1, -2
PADDING = bytes(64)

_LOOPS = "certify.tables.bulk.scanner_loops"
_count_lines, _scan = Loop(_LOOPS, "count_lines"), Loop(_LOOPS, "scan_lines")


class Scanned(NamedTuple):
    raw: bytes
    starts: Array
    """Where each line starts, and then where the last one ends."""
    plain: Array
    mantissas: Array
    exponents: Array
    label_spans: Array


def scan(delimiter: int, slots: Array, marks: Array, raw: bytes) -> Scanned:
    """`raw` ends with a line feed. A cell's slot is its row in the result, `UNUSED` or `LABEL`."""
    text = np.frombuffer(raw + PADDING, np.uint8)
    lines = _count_lines(text)
    found = (
        np.empty(lines + 1, np.int64),
        np.empty(lines, np.bool_),
        np.zeros((len(marks), lines), np.int64),
        np.zeros((len(marks), lines), np.int16),
        np.zeros((lines if LABEL in slots else 0, 2), np.int64),
    )
    _scan(text, delimiter, slots, marks, *found)
    return Scanned(raw, *found)
