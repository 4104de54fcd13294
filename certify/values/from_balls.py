"""Values from computations in balls. They may lie beyond any float, as 1e-10000000 does."""

from collections.abc import Callable
from decimal import MAX_EMAX
from functools import cache, partial

from flint import arb

from certify.errors import TooLarge, Undecided
from certify.values.balls import Interval, endpoints
from certify.values.precision import ball_bits, ball_precision, doubling, escalate
from certify.values.value import Enclosed

_SPARE_BITS = 64
_MOST_DOUBLINGS = 9


def nonzero_value(compute: Callable[[], arb]) -> Enclosed:
    """A number known not to be zero, which `compute` encloses at the precision in force.

    Its power of ten is kept apart from its digits, so that a huge exponent costs nothing.
    """
    ball = cache(partial(accurate, compute))
    with ball_precision(256):
        decade = (abs(ball(256)).log() / arb.const_log10()).mid()
    if not abs(decade) < MAX_EMAX // 2:
        raise TooLarge("the value's exponent is beyond ±10¹⁷, and cannot be written")
    power = int(endpoints(decade)[0]) if abs(decade) > 1 else 0

    def enclose(bits: int) -> Interval:
        with ball_precision(bits + _SPARE_BITS):
            # Widen the ball a little: 1 − (a far tail) can have a radius such as 2^(−10⁹), which is
            # too small to write as a rational.
            return endpoints(ball(bits) / arb(10) ** power * arb(1, arb(2) ** -ball_bits()))

    return Enclosed(enclose, power)


def possibly_zero_value(compute: Callable[[], arb]) -> Enclosed:
    """As `nonzero_value`, for a number that may be zero, and so may only ever be bounded."""
    with ball_precision(256):
        rough = compute()
    if rough > 0 or rough < 0:
        return nonzero_value(compute)

    @cache
    def enclose(bits: int) -> Interval:
        with ball_precision(bits + _SPARE_BITS):
            return endpoints(compute())

    return Enclosed(enclose)


def accurate(compute: Callable[[], arb], bits: int) -> arb:
    """The ball from the first working precision that gives a relative accuracy of `bits` bits."""

    def attempt(working: int) -> arb:
        with ball_precision(working):
            ball = compute()
        if not (ball.is_finite() and ball.rel_accuracy_bits() >= bits):
            raise Undecided(f"the value could not be enclosed at {working:,} bits")
        return ball

    return escalate(attempt, doubling(bits + _SPARE_BITS)[:_MOST_DOUBLINGS])
