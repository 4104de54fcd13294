"""The hypergeometric probability of a two-by-two table given its margins, and of its tail."""

from typing import NamedTuple

from flint import arb
from gmpy2 import comb, mpq

from certify.errors import TooLarge
from certify.kinds.distribution.special.rationals import exact_series
from certify.values.balls import to_ball
from certify.values.precision import ball_bits, ball_precision

_MOST_TERMS = 5_000_000
_GUARD_BITS = 2 * _MOST_TERMS.bit_length()


class Fourfold(NamedTuple):
    """A two-by-two table, with rows a, b and c, d. Its tail is the tables with the same margins
    in which a is at least as large."""

    a: int
    b: int
    c: int
    d: int

    def enclose_chance(self) -> arb:
        a, b, c, d = self
        with ball_precision(ball_bits() + sum(self).bit_length() + 8):  # the logs cancel
            above = _log_factorials(a + b, c + d, a + c, b + d)
            return (above - _log_factorials(*self, sum(self))).exp()

    def exact_chance(self) -> mpq:
        a, b, c, d = self
        if min(a + b, c + d) < min(a + c, b + d):
            b, c = c, b
        # The least margin is now a column's, and bounds the length of all three products.
        ways = _choose(a + b, a) * _choose(c + d, c)
        return mpq(ways, _choose(sum(self), a + c))

    def ratio(self, j: int) -> tuple[int, int]:
        """The chance of the table j + 1 steps into the tail, over that of the one before it."""
        a, b, c, d = self
        return (b - j) * (c - j), (a + j + 1) * (d + j + 1)

    def enclose_tail(self) -> arb:
        """The probability of the tail. The first ratio must be below 1; the rest are then smaller.

        The sum is in fixed-point integers, for speed. Each division rounds down by less than a
        unit, and no ratio enlarges an earlier error, so term j is short by at most j units. A
        geometric series bounds the terms that are left out.
        """
        unit, negligible = 1 << (ball_bits() + _GUARD_BITS), 1 << _GUARD_BITS
        total, term = 0, unit
        for j in range(_MOST_TERMS):
            top, bottom = self.ratio(j)
            if term < negligible or not top:
                short = j * j + mpq((term + j) * top, bottom - top) + j
                scaled = arb(total + term).union(to_ball(total + term + short))
                return self.enclose_chance() * scaled / unit
            total, term = total + term, term * top // bottom
        raise TooLarge(f"the parameters are too large: a tail needs over {_MOST_TERMS:,} terms")

    def exact_tail(self) -> mpq:
        return self.exact_chance() * exact_series(self.ratio, min(self.b, self.c) + 1)


def _log_factorials(*counts: int) -> arb:
    return sum((arb(count + 1).lgamma() for count in counts), arb(0))


def _choose(n: int, k: int) -> int:
    return int(comb(n, min(k, n - k)))
