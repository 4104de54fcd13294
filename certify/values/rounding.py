"""Round rationals and their square roots to significant digits, half to even, in integers alone."""

from bisect import bisect_left
from decimal import Decimal

from gmpy2 import isqrt, mpq, mpz

from certify.values.balls import Interval

_TEN = mpz(10)


def round_rational(number: mpq, digits: int) -> Decimal:
    """`number` to exactly `digits` significant digits, trailing zeros included."""
    if not number:
        return Decimal(0)
    top, bottom = abs(number.numerator), number.denominator
    last_place = _decade(top, bottom) - digits + 1
    significand = nearest_integer(*_in_units(top, bottom, last_place))
    return _decimal(number < 0, significand, last_place, digits)


def round_sqrt(square: mpq, digits: int, *, negative: bool = False) -> Decimal:
    """The square root of a positive rational to `digits` significant digits."""
    top, bottom = square.numerator, square.denominator
    last_place = _decade(top, bottom) // 2 - digits + 1
    top, bottom = _in_units(top, bottom, 2 * last_place)
    below = isqrt(top // bottom)
    up = 4 * top + below % 2 > (2 * below + 1) ** 2 * bottom  # an odd root tips a tie upwards
    return _decimal(negative, below + 1 if up else below, last_place, digits)


def round_up(size: mpq, digits: int) -> Decimal:
    """The least number of `digits` significant digits that is not below the positive `size`."""
    last_place = _decade(size.numerator, size.denominator) - digits + 1
    top, bottom = _in_units(size.numerator, size.denominator, last_place)
    return _decimal(False, -(-top // bottom), last_place, digits)


def simplest_inside(interval: Interval) -> Decimal:
    """The decimal with the fewest digits in an interval of nonzero width; 0 if that is inside."""
    low, high = interval
    if low <= 0 <= high:
        return Decimal(0)
    middle = (low + high) / 2
    ratio = abs(middle) / (high - low)
    enough = range(1, _decade(ratio.numerator, ratio.denominator) + 5)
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


def _decade(top: mpz, bottom: mpz) -> int:
    """The e with 10^e <= top / bottom < 10^(e + 1)."""
    # It is at most this, since `num_digits` is right or one too many.
    exponent = int(top.num_digits()) - int(bottom.num_digits()) + 1
    top, bottom = _in_units(top, bottom, exponent)
    while top < bottom:
        top, exponent = 10 * top, exponent - 1
    return exponent


def _in_units(top: mpz, bottom: mpz, place: int) -> tuple[mpz, mpz]:
    """top / bottom divided by 10^place. It is not reduced, which would cost more than the rest."""
    return (top, bottom * _TEN**place) if place >= 0 else (top * _TEN**-place, bottom)


def _decimal(negative: bool, significand: mpz, last_place: int, digits: int) -> Decimal:
    # Text from gmpy2 avoids both Python's limit on long integers and the decimal context.
    text = significand.digits()
    carried = len(text) - digits  # 1 where 9.99 has become 10.0
    sign = "-" if negative else ""
    return Decimal(f"{sign}{text[:digits]}e{last_place + carried}")
