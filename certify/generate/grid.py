"""Grids of evenly spaced numbers, on which generated data lie so as to be written exactly.

A grid is as fine as its format allows. Data with few digits would let an unstable algorithm compute
without rounding, and so pass.
"""

from gmpy2 import iroot, isqrt, mpq

from certify.values.rounding import nearest_integer

GRIDS = ("binary64", "decimal")

_DECIMAL_DIGITS = 18


def unit(grid: str, *, largest: mpq, finest: mpq) -> mpq:
    """The grid spacing for numbers below `largest`, fine enough to resolve a step of `finest`.

    On the binary64 grid every such multiple of it is a double, unless `finest` needs a finer one.
    """
    if grid == "binary64":
        return min(_power_above(largest, 2) / 2**53, _power_above(finest, 2) / 4)
    return min(_power_above(largest, 10) / 10**_DECIMAL_DIGITS, _power_above(finest, 10) / 10**6)


def steps(number: mpq, spacing: mpq) -> int:
    """The nearest whole number of spacings."""
    ratio = mpq(number) / spacing
    return int(nearest_integer(ratio.numerator, ratio.denominator))


def snap(number: mpq, spacing: mpq) -> mpq:
    """The nearest multiple of `spacing`."""
    return steps(number, spacing) * spacing


def approx_sqrt(square: mpq) -> mpq:
    """A square root that is good to 64 bits, and the same on every machine."""
    top, bottom = mpq(square).numerator, mpq(square).denominator
    return mpq(isqrt(top * bottom << 128), bottom << 64)


def geometric(first: mpq, last: mpq, count: int) -> list[mpq]:
    """A geometric sequence from `first` to `last`, by integer arithmetic that never varies."""
    ratio, gaps = last / first, max(count - 1, 1)
    shift = 128 + ratio.denominator.bit_length()
    root = iroot((ratio.numerator << shift * gaps) // ratio.denominator, gaps)[0]
    ratios = (mpq(root**i >> shift * (i - 1), 1 << shift) if i else 1 for i in range(count))
    return [first * each for each in ratios]


def _power_above(size: mpq, base: int) -> mpq:
    """The least power of `base` above a positive `size`."""
    size = mpq(size)
    power = mpq(base) ** (size.numerator.num_digits(base) - size.denominator.num_digits(base) - 2)
    while power <= size:
        power *= base
    return power
