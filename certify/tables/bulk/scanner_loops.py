"""The compiled loops of the scanner.

A text ends with a line feed, and then `PADDING`. No position passes that line feed, and no look
ahead is longer than the padding, so nothing is read beyond it.
"""

from typing import Any

import numpy as np

from certify.intrinsics import WINDOW, bytes_within, eight_bytes, trailing_zeros
from certify.standalone import standalone
from certify.tables.bulk.scanner import LABEL, PADDING, SPACED, UNDIVIDED, UNUSED, Array

_LF, _CR, _TAB, _SPACE, _QUOTE, _HASH, _SLASH, _PLUS, _MINUS, _ZERO, _E = b'\n\r\t "#/+-0e'
_LONGEST, _MOST_EXPONENT = 100, 400

_PADDED = len(PADDING)
_POWERS = 10 ** np.arange(9, dtype=np.int64)
_ROOM_FOR_DIGITS = ((2**63 - 1) // _POWERS).astype(np.uint64)
_OVERFLOW = -1
_ODD = 0x4F1BBCDCBFA53E0B  # 2⁶³ over the golden ratio, which spreads bits well


@standalone
def count_lines(text: Array) -> int:
    count = 0
    for at in range(0, len(text) - _PADDED, WINDOW):
        ends = _bytes_of(text, at, _LF) | (_bytes_of(text, at, _CR) & ~_bytes_of(text, at + 1, _LF))
        while ends:
            count, ends = count + 1, ends & (ends - 1)
    return count


@standalone
def scan_lines(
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
    """Fill in the last five arrays, as `Scanned` has them."""
    # Here and below, a truth value is added to a position where that saves a branch.
    start = 0
    for line in range(len(plain)):
        at = starts[line] = start
        # Found apart from the cells, so that the processor can work on several lines at once.
        start = _next_line(text, start)
        good, cell = not _may_be_comment(text, at), 0
        while good:
            at = _past_blanks(text, at, delimiter)
            quoted = _byte(text, at) == _QUOTE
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
                good &= _byte(text, at) == _QUOTE
                at += _byte(text, at) == _QUOTE
            cell, end, at = cell + 1, at, _past_blanks(text, at, delimiter)
            if _ends_line(_byte(text, at)):
                break
            if _byte(text, at) == delimiter:
                at += 1
            else:
                good &= delimiter == SPACED and at > end
        plain[line] = good and cell >= len(slots)
    starts[len(plain)] = start


@standalone
def find_text(text: Array, wanted: Array, ends: Array) -> int:
    """Fill `ends` with where each of the first matches has its last byte, and count them."""
    count, last = 0, len(wanted) - 1
    for at in range(0, len(text) - _PADDED - last, WINDOW):
        likely = _bytes_of(text, at, wanted[0]) & _bytes_of(text, at + last, wanted[last])
        while likely:
            begin, same = at + trailing_zeros(likely), 0
            while same <= last and _byte(text, begin + same) == wanted[same]:
                same += 1
            if same > last and begin + last < len(text) - _PADDED and count < len(ends):
                ends[count] = begin + last
                count += 1
            likely &= likely - 1
    return count


@standalone
def code_labels(
    text: Array, spans: Array, plain: Array, table: Array, codes: Array, firsts: Array
) -> int:
    """Number the distinct labels of the plain lines, find where each first is, and count them.

    `table` is a hash table full of -1, whose length is a power of two and exceeds that of `spans`.
    """
    count = 0
    for line in range(len(spans)):
        if plain[line]:
            begin, size = spans[line, 0], spans[line, 1] - spans[line, 0]
            slot = _hash(text, begin, size) & (len(table) - 1)
            while table[slot] >= 0:
                other, end = spans[firsts[table[slot]], 0], spans[firsts[table[slot]], 1]
                if end - other == size and _are_same(text, begin, other, size):
                    break
                slot = (slot + 1) & (len(table) - 1)
            if table[slot] < 0:
                table[slot], firsts[count] = count, line
                count += 1
            codes[line] = table[slot]
    return count


@standalone
def _hash(text: Array, at: int, size: int) -> int:
    mixed = size
    for done in range(0, size, 8):
        mixed = (mixed ^ _first_bytes(text, at + done, min(size - done, 8))) * _ODD
        mixed = (mixed ^ (mixed >> 32)) * _ODD
    return mixed >> 32


@standalone
def _are_same(text: Array, one: int, other: int, size: int) -> bool:
    differences = 0
    for done in range(0, size, 8):
        count = min(size - done, 8)
        word = _first_bytes(text, one + done, count)
        differences |= word ^ _first_bytes(text, other + done, count)
    return differences == 0


@standalone
def _first_bytes(text: Array, at: int, count: int) -> Any:
    """Up to eight bytes, at the top of a word whose other bits are 0."""
    half = 32 - 4 * count  # in two shifts, since one by 64 is not defined
    return eight_bytes(text, at) << half << half


@standalone
def _number(text: Array, begin: int, mark: int) -> tuple[bool, int, int, int]:
    """Whether a plain number starts here; and its end, mantissa and exponent."""
    first, others = begin + _is_sign(_byte(text, begin)), _not_digits(text, begin)
    at = _past_digits(text, first, begin, others)
    mantissa, count, exponent = _with_digits(0, text, first, at), at - first, 0
    if _byte(text, at) == mark:
        point = at + 1
        at = _past_digits(text, point, begin, others)
        mantissa = _with_digits(mantissa, text, point, at)
        count, exponent = count + at - point, point - at
    if _byte(text, at) | 32 == _E:
        sign = _byte(text, at + 1)
        first = at + 1 + _is_sign(sign)
        at = _past_digits(text, first, begin, others)
        power = _with_digits(0, text, first, at)
        if at == first or not 0 <= power <= 2 * _MOST_EXPONENT:
            return False, at, 0, 0
        exponent += -power if sign == _MINUS else power
    good = count > 0 and at - begin <= _LONGEST and abs(exponent) <= _MOST_EXPONENT
    signed = -mantissa if _byte(text, begin) == _MINUS else mantissa
    return good and mantissa != _OVERFLOW, at, signed, exponent


@standalone
def _past_digits(text: Array, at: int, window: int, others: int) -> int:
    """The first position from `at` that is not a digit.

    `others` is `_not_digits` at the earlier position `window`, which covers most numbers whole.
    """
    while True:
        if at - window < WINDOW:
            at += trailing_zeros(others >> (at - window))
            if at - window < WINDOW:
                return at
        window, others = at, _not_digits(text, at)


@standalone
def _not_digits(text: Array, at: int) -> Any:
    return ~bytes_within(text, at, _ZERO, _ZERO + 9)


@standalone
def _with_digits(value: int, text: Array, at: int, end: int) -> int:
    """The value with these digits appended, or else `_OVERFLOW`."""
    # Two steps in each iteration, so that numbers of 9 to 24 digits take the same branches.
    while end - at > 8:
        more = min(end - at - 8, 8)
        value = _appended(_appended(value, text, at, 8), text, at + 8, more)
        at += 8 + more
    return _appended(value, text, at, end - at)


@standalone
def _appended(value: int, text: Array, at: int, count: int) -> int:
    """The value with up to eight more digits. `_OVERFLOW` is huge when unsigned, so it stays."""
    if np.uint64(value) >= _ROOM_FOR_DIGITS[np.uint64(count)]:
        return _OVERFLOW
    word = _first_bytes(text, at, count) & 0x0F0F0F0F0F0F0F0F
    # Neighbours are joined into numbers of two digits, then four, then eight.
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF
    word = (word * 10_000 + (word >> 32)) & 0xFFFFFFFF
    return int(value * _POWERS[np.uint64(count)] + word)


@standalone
def _next_line(text: Array, at: int) -> int:
    run = WINDOW
    while run == WINDOW:
        run = _run_before(_bytes_of(text, at, _LF) | _bytes_of(text, at, _CR))
        at += run
    return at + 2 if _byte(text, at) == _CR and _byte(text, at + 1) == _LF else at + 1


@standalone
def _past_text(text: Array, at: int, delimiter: int) -> int:
    """The next quote, delimiter or control character."""
    stop = delimiter if delimiter >= 0 else _SPACE if delimiter == SPACED else _QUOTE
    run = WINDOW
    while run == WINDOW:
        controls = bytes_within(text, at, 0, _SPACE - 1)
        run = _run_before(controls | _bytes_of(text, at, _QUOTE) | _bytes_of(text, at, stop))
        at += run
    return at


@standalone
def _past_blanks(text: Array, at: int, delimiter: int) -> int:
    while _byte(text, at) == _SPACE or (_byte(text, at) == _TAB and delimiter == SPACED):
        at += 1
    return at


@standalone
def _may_be_comment(text: Array, at: int) -> bool:
    while not (_SPACE < _byte(text, at) < 128 or _ends_line(_byte(text, at))):
        at += 1
    return bool(_byte(text, at) == _HASH or _byte(text, at) == _SLASH)


@standalone
def _ends_line(byte: int) -> bool:
    return (byte == _LF) | (byte == _CR)


@standalone
def _is_sign(byte: int) -> bool:
    return (byte == _MINUS) | (byte == _PLUS)


@standalone
def _byte(text: Array, at: int) -> Any:
    return np.int64(text[np.uint64(at)])  # unsigned, or Numba tests for a count from the end


@standalone
def _bytes_of(text: Array, at: int, byte: int) -> Any:
    """A mask whose bit i says whether text[at + i] is this byte, for one window."""
    return bytes_within(text, at, byte, byte)


@standalone
def _run_before(stops: int) -> Any:
    """How many bytes of a window come before the first whose bit is set; all, if none is."""
    return trailing_zeros(stops | 1 << WINDOW)
