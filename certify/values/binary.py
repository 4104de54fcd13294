"""Round a rational once, to nearest and half to even, into an IEEE 754 binary format."""

from dataclasses import dataclass

from gmpy2 import mpq

from certify.values.rounding import nearest_integer


@dataclass(frozen=True, slots=True)
class BinaryFormat:
    precision: int
    max_exponent: int

    def round(self, number: mpq) -> mpq:
        """The nearest number of the format, subnormals included. Raises OverflowError."""
        top, bottom = number.numerator, number.denominator
        binade = top.bit_length() - bottom.bit_length()
        if abs(top) << max(-binade, 0) < bottom << max(binade, 0):
            binade -= 1
        last_place = max(binade, 1 - self.max_exponent) - self.precision + 1
        up, down = max(last_place, 0), max(-last_place, 0)
        significand = nearest_integer(top << down, bottom << up)
        if significand.bit_length() + last_place > self.max_exponent + 1:
            raise OverflowError
        return mpq(significand << up, 1 << down)


BINARY64 = BinaryFormat(precision=53, max_exponent=1023)
BINARY32 = BinaryFormat(precision=24, max_exponent=127)


def nearest_float(number: mpq) -> float:
    """The nearest double; an infinity beyond the largest."""
    try:
        return int(number.numerator) / int(number.denominator)
    except OverflowError:
        return float("inf") if number > 0 else float("-inf")
