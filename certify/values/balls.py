"""Conversions between exact rationals and Arb's balls, which are a midpoint and a radius.

Arb's own containment tests round their argument first, and a NaN ball contains everything, so every
decision here is taken on exact endpoints.
"""

from flint import arb, fmpq
from gmpy2 import mpq, mpz

from certify.errors import Undecided

Interval = tuple[mpq, mpq]

_MAX_EXPONENT = 2**24  # an endpoint of 2^(10^12) would exhaust memory as a rational


def to_fmpq(number: mpq) -> fmpq:
    return fmpq(int(number.numerator), int(number.denominator))


def from_fmpq(number: fmpq) -> mpq:
    return mpq(int(number.p), int(number.q))


def to_ball(number: mpq) -> arb:
    """A ball at the working precision that holds `number`."""
    return arb(int(number.numerator)) / int(number.denominator)


def spanning(interval: Interval) -> arb:
    """A ball at the working precision that holds all of `interval`."""
    return to_ball(interval[0]).union(to_ball(interval[1]))


def endpoints(ball: arb) -> Interval:
    """The ball's exact ends. Raises Undecided if it is not finite, or its exponents are huge."""
    if not ball.is_finite():
        raise Undecided("the enclosure is unbounded")
    middle, radius = _exactly(ball.mid()), _exactly(ball.rad())
    return middle - radius, middle + radius


def sqrt_of_nonnegative(ball: arb) -> arb:
    """The root of a number known not to be negative, although its ball may reach below zero."""
    return ball.sqrt() if ball > 0 else arb(0).union(ball.abs_upper().sqrt())


def _exactly(point: arb) -> mpq:
    mantissa, exponent = map(int, point.man_exp())
    if abs(exponent) > _MAX_EXPONENT:
        raise Undecided("the enclosure is too large or too small to write down")
    return mpq(mantissa << exponent) if exponent >= 0 else mpq(mantissa, mpz(1) << -exponent)
