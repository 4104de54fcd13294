"""Round rationals and their square roots to significant digits, half to even, in integers alone."""

from bisect import bisect_left
from decimal import Decimal

from gmpy2 import isqrt, mpq, mpz

from certify.values.balls import Interval


def round_rational(number: mpq, digits: int) -> Decimal:
    """`number` to exactly `digits` significant digits, trailing zeros included."""
    if not number:
        return Decimal(0)
    size = abs(number)
    last_place = _decade(size) - digits + 1
    scaled = size / mpq(10) ** last_place
    significand = nearest_integer(scaled.numerator, scaled.denominator)
    return _decimal(number < 0, significand, last_place, digits)


def round_sqrt(square: mpq, digits: int, *, negative: bool = False) -> Decimal:
    """The square root of a positive rational to `digits` significant digits."""
    last_place = _decade(square) // 2 - digits + 1
    scaled = square / mpq(100) ** last_place
    below = isqrt(scaled.numerator // scaled.denominator)
    halfway = mpq(2 * below + 1, 2) ** 2
    up = scaled > halfway or (scaled == halfway and below % 2 == 1)
    return _decimal(negative, below + 1 if up else below, last_place, digits)


def round_up(size: mpq, digits: int) -> Decimal:
    """The least number of `digits` significant digits that is not below the positive `size`."""
    last_place = _decade(size) - digits + 1
    scaled = size / mpq(10) ** last_place
    return _decimal(False, -(-scaled.numerator // scaled.denominator), last_place, digits)


def simplest_inside(interval: Interval) -> Decimal:
    """Zero if it is inside an interval of some width, or else a decimal with the fewest digits."""
    low, high = interval
    if low <= 0 <= high:
        return Decimal(0)
    middle = (low + high) / 2
    enough = range(1, _decade(abs(middle)) - _decade(high - low) + 4)
    # If any number of k digits is inside, so is the one nearest to the middle.
    fewest = bisect_left(enough, True, key=lambda k: low <= mpq(round_rational(middle, k)) <= high)
    return round_rational(middle, enough[fewest])


def shifted(number: Decimal, decades: int) -> Decimal:
    """`number` × 10^`decades`. Unlike `Decimal.scaleb`, this ignores the caller's context."""
    sign, digits, exponent = number.as_tuple()
    return Decimal((sign, digits, int(exponent) + decades))


def nearest_integer(numerator: mpz, denominator: mpz) -> mpz:
    """The quotient rounded half to even. The denominator is positive."""
    quotient, remainder = divmod(numerator, denominator)
    up = 2 * remainder + quotient % 2 > denominator  # an odd quotient tips a tie upwards
    return quotient + 1 if up else quotient


def _decade(size: mpq) -> int:
    """The e with 10^e <= size < 10^(e + 1)."""
    exponent = int(size.numerator.num_digits()) - int(size.denominator.num_digits())
    while mpq(10) ** exponent > size:
        exponent -= 1
    while mpq(10) ** (exponent + 1) <= size:
        exponent += 1
    return exponent


def _decimal(negative: bool, significand: mpz, last_place: int, digits: int) -> Decimal:
    # Text from gmpy2 avoids both Python's limit on long integers and the decimal context.
    text = significand.digits()
    carried = len(text) - digits  # 1 where 9.99 has become 10.0
    sign = "-" if negative else ""
    return Decimal(f"{sign}{text[:digits]}e{last_place + carried}")
