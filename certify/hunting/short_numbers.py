"""Numbers as a person would write them for a format, and plainer ones near them."""

import math
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from certify.values.arrays import round_doubles
from certify.values.formats import BinaryFormat, Reading

_DOUBLE = Reading.BINARY64.binary


@lru_cache(maxsize=2**14)
def shortest(number: float, binary: BinaryFormat = _DOUBLE) -> Decimal:
    """The decimal with the fewest digits that the format rounds to this number."""
    if binary is not _DOUBLE and math.isfinite(number):
        for digits in range(1, 10):
            if float(round_doubles(binary, [short := to_digits(number, digits)])[0]) == number:
                return Decimal(repr(short)).normalize()
    return Decimal(repr(number)).normalize()


def short_text(number: float, binary: BinaryFormat = _DOUBLE) -> str:
    if not math.isfinite(number):
        return repr(number)
    decimal = shortest(number, binary)
    is_plain = -5 < decimal.adjusted() < max(6, digit_count(number, binary) + 2)
    return f"{decimal:f}" if is_plain else f"{decimal:e}".replace("+", "")


def digit_count(number: float, binary: BinaryFormat = _DOUBLE) -> int:
    return len(shortest(number, binary).as_tuple().digits)


def decade_of(number: float, binary: BinaryFormat = _DOUBLE) -> int:
    return shortest(number, binary).adjusted() if number else 0


def to_digits(number: float, digits: int) -> float:
    return float(f"{number:.{digits - 1}e}")


def shifted(number: float, decades: int, binary: BinaryFormat = _DOUBLE) -> float:
    """The same digits, in another decade."""
    return float(shortest(number, binary).scaleb(decades))


def steps_down(count: int) -> list[int]:
    """Step sizes for bisection: count, count / 2, count / 4 and so on, down to ±1."""
    return [int(count / 2**k) for k in range(abs(count).bit_length())]


def plainer(number: float, binary: BinaryFormat = _DOUBLE) -> Iterator[float]:
    """Simpler numbers to try: shorter, nearer to 1, or positive. Big changes come first."""
    yield from (1.0, 2.0, 3.0, 0.0, abs(number))
    decade, digits = decade_of(number, binary), digit_count(number, binary)
    yield from (shifted(number, -step, binary) for step in steps_down(decade))
    for kept in dict.fromkeys(min(k, digits) for k in (1, 2, 3, 5, 8, 12, max(digits - 1, 1))):
        short, unit = Decimal(f"{number:.{kept - 1}e}"), Decimal(1).scaleb(decade - kept + 1)
        yield from (float(short + step * unit) for step in (0, -1, 1))
    if digits == 1:
        yield from (math.copysign(float(f"{lead}e{decade}"), number) for lead in (1, 2, 5))
        nearer = decade - (decade > 0) + (decade < 0)
        yield from (math.copysign(float(f"{lead}e{nearer}"), number) for lead in (1, 9))
