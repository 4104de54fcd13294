"""Round once, to nearest and half to even, into a binary format."""

from gmpy2 import mpq

from certify.values.decimals import is_unbounded
from certify.values.formats import BinaryFormat
from certify.values.rounding import nearest_integer


def nearest_in(binary: BinaryFormat, number: mpq) -> mpq:
    """The nearest number of the format. Raises OverflowError."""
    if is_unbounded(number):
        return number
    top, bottom = number.numerator, number.denominator
    binade = top.bit_length() - bottom.bit_length()
    if abs(top) << max(-binade, 0) < bottom << max(binade, 0):
        binade -= 1
    last_place = max(binade, 1 - binary.max_exponent) - binary.precision + 1
    up, down = max(last_place, 0), max(-last_place, 0)
    significand = nearest_integer(top << down, bottom << up)
    if significand.bit_length() + last_place > binary.max_exponent + 1:
        raise OverflowError
    return mpq(significand << up, 1 << down)


def nearest_float(number: mpq) -> float:
    """The nearest double; an infinity beyond the largest."""
    if is_unbounded(number):
        return float(number)
    try:
        return int(number.numerator) / int(number.denominator)
    except OverflowError:
        return float("inf") if number > 0 else float("-inf")
