"""A probability with its complement, so that both, and their logarithms, keep every digit."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from flint import arb
from gmpy2 import mpq

from certify.errors import Undecided
from certify.kinds.distribution.rationals import binomial_bits, exact_binomial_cdf
from certify.proofs.incomplete import Tails
from certify.values.balls import to_ball
from certify.values.from_balls import nonzero_value, possibly_zero_value
from certify.values.value import Exact, Infinite, Shortcut, Value

QUICK_BITS = 2**16
"""A rational up to this size is simply worked out."""
MOST_BITS = 2**26


@dataclass(frozen=True, slots=True)
class Computed:
    """A result, and a way to it in balls at any precision, from which K is found."""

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
        """The logarithm of a number that is not negative. A ball's exponent may be of any size."""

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
    """A number that may be tiny, but is zero only by coincidence. That is then merely bounded."""

    def value() -> Value:
        try:
            return nonzero_value(ball)
        except Undecided:
            return possibly_zero_value(ball)

    return Computed(value, ball)


def possibly_zero(ball: Callable[[], arb]) -> Computed:
    return Computed(lambda: possibly_zero_value(ball), ball)


def nonzero(
    ball: Callable[[], arb], rational: Callable[[], mpq] | None = None, bits: int = 0
) -> Computed:
    """A nonzero number. If it is a `rational` of so many `bits`, that settles any tie."""
    if rational is None or bits > MOST_BITS:
        return Computed(lambda: nonzero_value(ball), ball)
    find = cache(lambda: Exact(rational()))
    if bits <= QUICK_BITS:
        return Computed(find, ball, is_exact=True)
    return Computed(lambda: Shortcut(nonzero_value(ball), find), ball)


@dataclass(frozen=True, slots=True)
class Split:
    """The probabilities up to a point and beyond it. Neither is zero, unless `bits` is."""

    tails: Callable[[], Tails]
    rational: Callable[[], mpq] | None = None
    """Gives the lower probability exactly, as a rational of about so many `bits`."""
    bits: int = 0

    @classmethod
    def at(cls, lower: mpq) -> "Split":
        return cls(lambda: (to_ball(mpq(lower)), to_ball(1 - mpq(lower))), lambda: mpq(lower))

    @classmethod
    def binomial(cls, tails: Callable[[], Tails], k: int, n: int, p: mpq) -> "Split":
        """Tails of which the lower is the chance of at most k successes in n trials."""
        return cls(tails, lambda: exact_binomial_cdf(k, n, p), binomial_bits(n, p))

    def tail(self, function: str) -> Computed:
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
