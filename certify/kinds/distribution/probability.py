"""What a law returns: a number that can be found at any precision, or a pair of tails.

Both tails are kept, and neither is found by subtraction where it is small, so that each of them,
and each one's logarithm, has every digit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from flint import arb
from gmpy2 import mpq

from certify.errors import Undecided
from certify.kinds.distribution.special.rationals import binomial_bits, exact_binomial_cdf
from certify.proofs.incomplete import Tails
from certify.values.balls import to_ball
from certify.values.from_balls import nonzero_value, possibly_zero_value
from certify.values.value import Exact, Infinite, Shortcut, Value

QUICK_BITS = 2**16
"""A rational of up to this size is worked out at once, in place of a ball."""
MOST_BITS = 2**26
"""A rational of up to this size is worked out if balls cannot settle a tie."""


@dataclass(frozen=True, slots=True)
class Computed:
    """A lazy result. `value` proves it, and `ball` encloses it at the precision in force."""

    value: Callable[[], Value]
    ball: Callable[[], arb]
    is_exact: bool = False
    """Whether the value is a rational or an infinity, and quick to find."""

    @classmethod
    def exactly(cls, number: mpq) -> "Computed":
        return cls(lambda: Exact(mpq(number)), lambda: to_ball(mpq(number)), is_exact=True)

    @classmethod
    def infinite(cls, *, negative: bool = False) -> "Computed":
        return cls(lambda: Infinite(negative=negative), arb.nan, is_exact=True)

    def log(self) -> "Computed":
        """The logarithm of a number that is not negative, however small it is."""
        if not self.is_exact:
            return seldom_zero(lambda: self.ball().log())
        value = self.value()
        if not isinstance(value, Exact):
            return self
        if (number := value.rational) == 0:
            return Computed.infinite(negative=True)
        if number == 1:
            return Computed.exactly(mpq(0))
        return nonzero(lambda: log_of(number))


def log_of(number: mpq) -> arb:
    """The log of a positive rational, with no digits lost near 1."""
    return to_ball(number - 1).log1p() if 2 * number > 1 else to_ball(number).log()


def seldom_zero(ball: Callable[[], arb]) -> Computed:
    """A number that is zero only by coincidence, but may be tiny.

    The precision is raised in search of its digits. Only if that fails is it reported as bounded.
    """

    def value() -> Value:
        try:
            return nonzero_value(ball)
        except Undecided:
            return possibly_zero_value(ball)

    return Computed(value, ball)


def possibly_zero(ball: Callable[[], arb]) -> Computed:
    """A number that may well be zero, so that no long search is made for its digits."""
    return Computed(lambda: possibly_zero_value(ball), ball)


def nonzero(
    ball: Callable[[], arb], rational: Callable[[], mpq] | None = None, bits: int = 0
) -> Computed:
    """A number that is known not to be zero.

    If it is known to be rational, `rational` finds it, and `bits` estimates its size.
    """
    if rational is None or bits > MOST_BITS:
        return Computed(lambda: nonzero_value(ball), ball)
    find = cache(lambda: Exact(rational()))
    if bits <= QUICK_BITS:
        return Computed(find, ball, is_exact=True)
    return Computed(lambda: Shortcut(nonzero_value(ball), find), ball)


@dataclass(frozen=True, slots=True)
class Split:
    """The lower and upper tails at a point. Neither may be 0, unless `Split.at` made it."""

    tails: Callable[[], Tails]
    rational: Callable[[], mpq] | None = None
    """If the lower tail is known to be rational, a function that finds it."""
    bits: int = 0
    """About how large that rational is. It is 0 if the rational is already at hand."""

    @classmethod
    def at(cls, lower: mpq) -> "Split":
        """The split whose lower tail is exactly this."""
        return cls(lambda: (to_ball(mpq(lower)), to_ball(1 - mpq(lower))), lambda: mpq(lower))

    @classmethod
    def binomial(cls, tails: Callable[[], Tails], k: int, n: int, p: mpq) -> "Split":
        """Tails of which the lower is the chance of at most k successes in n trials."""
        return cls(tails, lambda: exact_binomial_cdf(k, n, p), binomial_bits(n, p))

    def tail(self, function: str) -> Computed:
        """The cdf, sf, logcdf or logsf. The log of a tail near 1 comes from the other tail."""
        side, lower = int(function.endswith("sf")), self.rational
        exact = None if lower is None else (lambda: 1 - lower() if side else lower())
        if not function.startswith("log"):
            return nonzero(lambda: self.tails()[side], exact, self.bits)
        if exact and not self.bits and exact() in (0, 1):
            return Computed.exactly(mpq(0)) if exact() else Computed.infinite(negative=True)

        def logarithm() -> arb:
            tails = self.tails()
            return tails[side].log() if tails[side] < 0.75 else (-tails[1 - side]).log1p()

        return nonzero(logarithm)
