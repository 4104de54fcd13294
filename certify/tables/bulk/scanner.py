"""Read the plain lines of a text table in compiled code.

A plain line has the right number of cells, and nothing but digits, a sign, the decimal mark and an
exponent in the wanted ones. Any other line is only marked, and goes to the ordinary reader.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify.jit import compiled

Array = NDArray[Any]

SPACED, UNDIVIDED = -1, -2
UNUSED, LABEL = -1, -2

_LF, _CR, _TAB, _SPACE, _QUOTE, _HASH, _SLASH, _PLUS, _MINUS, _ZERO, _E = b'\n\r\t "#/+-0e'
_ROOM_FOR_A_DIGIT = (2**63 - 10) // 10
_LONGEST, _MOST_EXPONENT = 100, 400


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
    text = np.frombuffer(raw, np.uint8)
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


@compiled
def _count_lines(text: Array) -> int:
    count = 1
    for i in range(len(text) - 1):
        count += (text[i] == _LF) | ((text[i] == _CR) & (text[i + 1] != _LF))
    return count


@compiled
def _scan(
    text: Array,
    delimiter: int,
    slots: Array,
    marks: Array,
    starts: Array,
    plain: Array,
    mantissas: Array,
    exponents: Array,
    label_spans: Array,
) -> None:
    """No loop passes a line feed, and the text ends with one, so none reads beyond it."""
    # Here and below, a truth value is added to a position where that saves a branch.
    at = 0
    for line in range(len(plain)):
        starts[line] = at
        good, cell = not _may_be_comment(text, at), 0
        while good:
            at = _past_blanks(text, at, delimiter)
            quoted = text[at] == _QUOTE
            begin = at = at + quoted
            slot = slots[cell] if cell < len(slots) else UNUSED
            if slot >= 0:
                mark = marks[slot] if quoted or marks[slot] != delimiter else -1
                good, at, mantissas[slot, line], exponents[slot, line] = _number(text, at, mark)
            else:
                at = _past_text(text, at, UNDIVIDED if quoted else delimiter)
                good = cell < len(slots) or (at == begin and delimiter >= 0)
                if slot == LABEL:
                    label_spans[line, 0], label_spans[line, 1] = begin, at
            if quoted:
                good &= text[at] == _QUOTE
                at += text[at] == _QUOTE
            cell, end, at = cell + 1, at, _past_blanks(text, at, delimiter)
            if _ends_line(text[at]):
                break
            if text[at] == delimiter:
                at += 1
            else:
                good &= delimiter == SPACED and at > end
        plain[line] = good and cell >= len(slots)
        while not _ends_line(text[at]):
            at += 1
        at += 2 if text[at] == _CR and text[at + 1] == _LF else 1
    starts[len(plain)] = at


@compiled
def _number(text: Array, begin: int, mark: int) -> tuple[bool, int, int, int]:
    """Whether a plain number starts here; and its end, mantissa and exponent."""
    first = begin + _is_sign(text[begin])
    at, mantissa = _digits(text, first, 0)
    count, exponent = at - first, 0
    if text[at] == mark:
        point = at + 1
        at, mantissa = _digits(text, point, mantissa)
        count, exponent = count + at - point, point - at
    if text[at] | 32 == _E:
        sign = text[at + 1]
        first = at + 1 + _is_sign(sign)
        at, power = _digits(text, first, 0)
        if at == first or power > 2 * _MOST_EXPONENT:
            return False, at, 0, 0
        exponent += -power if sign == _MINUS else power
    good = count > 0 and at - begin <= _LONGEST and abs(exponent) <= _MOST_EXPONENT
    return good, at, -mantissa if text[begin] == _MINUS else mantissa, exponent


@compiled
def _digits(text: Array, at: int, value: int) -> tuple[int, int]:
    """Append digits to `value`. It stops short of an overflow, which leaves the line not plain."""
    while value <= _ROOM_FOR_A_DIGIT:
        digit: Any = np.int64(text[np.uint64(at)]) - _ZERO
        if not 0 <= digit <= 9:
            break
        value, at = 10 * value + digit, at + 1
    return at, value


@compiled
def _past_text(text: Array, at: int, delimiter: int) -> int:
    while True:
        byte = text[at]
        if byte == delimiter or byte == _QUOTE or byte < _SPACE:  # noqa: SIM109
            return at
        if byte == _SPACE and delimiter == SPACED:
            return at
        at += 1


@compiled
def _past_blanks(text: Array, at: int, delimiter: int) -> int:
    while text[at] == _SPACE or (text[at] == _TAB and delimiter == SPACED):
        at += 1
    return at


@compiled
def _may_be_comment(text: Array, at: int) -> bool:
    while not (_SPACE < text[at] < 128 or _ends_line(text[at])):
        at += 1
    return bool(text[at] == _HASH or text[at] == _SLASH)


@compiled
def _ends_line(byte: int) -> bool:
    return (byte == _LF) | (byte == _CR)


@compiled
def _is_sign(byte: int) -> bool:
    return (byte == _MINUS) | (byte == _PLUS)
