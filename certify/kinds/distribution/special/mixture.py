"""Poisson mixtures of gamma or beta distributions, which is what the noncentral laws are.

Member j has the first shape a + j, and the weight w_j = exp(−λ) λ^(j+h) / Γ(j+h+1), where h is 0
or ½. At a point v its tails are P_j and Q_j, and its slope by log v is e_j. Then

    P_j − P_(j+1) = Q_(j+1) − Q_j = e_j / (a + j),        e_(j+1) = g_j e_j,

where g_j is v / (a + j) for a gamma, and x (a + b + j) / (a + j) with x = v / (1 + v) for a beta.
Only the members about the largest term are summed. P is summed downwards and Q upwards, so that
nothing is ever subtracted.

The remainders. Put r_j = c_j w_(j+1) / w_j, where c_j is g_j for slopes, min(g_j, 1) for P, and
max(g_j, 1) for Q. It falls as j rises. Let J be the last member summed, and q = r_J if the rest lie
above it, or 1 / r_(J−1) if below. With T for e, P or Q, the term n places on is at most

    w_J (T_J + e_J / a) n qⁿ.

For slopes r is the terms' own ratio. Where a tail shrinks, compare the members' densities under
the integral: P_(j+1) <= c_j P_j, and Q_(j+1) >= c_j Q_j. Where it grows, it gains n steps, each
at most e / a, and e grows by no more than c allows. Summed, n qⁿ is q / (1 − q)².
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from itertools import count

from flint import arb
from gmpy2 import mpq

from certify.errors import TooLarge, Undecided
from certify.kinds.distribution.special.cores import Gamma, Odds
from certify.progress import stage
from certify.proofs.incomplete import Tails, gamma_tails
from certify.values.balls import to_ball
from certify.values.precision import ball_bits

_FURTHEST_PEAK = 10**9
_STRIDE = 32  # terms between looks at the remainder
_SPARE_DEPTH = 20  # a bound overstates its remainder, by up to about exp(this)


class MemberValue(Enum):
    """Which of P, Q and e is summed. The values of the first two are their positions in `Tails`."""

    LOWER, UPPER, SLOPE = range(3)


@dataclass(frozen=True)
class Mixture:
    """A mixture with λ = `mean` > 0 and h = `offset`. Its members are gammas if `b` is None."""

    mean: mpq
    a: mpq
    b: mpq | None = None
    offset: mpq = mpq(0)  # noqa: RUF009

    def tails(self, v: arb) -> Tails:
        """The lower and upper tails at v. They add up to the total weight, which is 1 if h is 0.

        The tail that lies away from the mixture's centre is summed, and gives the other.
        """
        mass = gamma_tails(to_ball(self.offset), to_ball(self.mean))[0] if self.offset else arb(1)
        series = _Series(self, v)
        if series.growth(int(self.mean)).mid() < 1:
            lower = series.enclose(MemberValue.LOWER)
            return lower, mass - lower
        upper = series.enclose(MemberValue.UPPER)
        return mass - upper, upper

    def slope(self, v: arb) -> arb:
        """The lower tail's derivative by log v."""
        return _Series(self, v).enclose(MemberValue.SLOPE)

    def member(self, j: int) -> Gamma | Odds:
        return Gamma(self.a + j) if self.b is None else Odds(self.a + j, self.b)


class _Series:
    """A mixture at one point, and at the precision now in force."""

    def __init__(self, mixture: Mixture, v: arb) -> None:
        self._mixture, self._v = mixture, v
        self._mean, self._a = to_ball(mixture.mean), to_ball(mixture.a)
        self._first = to_ball(mixture.offset + 1)
        # Both kinds of member have g_j = limit + excess / (a + j).
        self._limit = arb(0) if mixture.b is None else v / (1 + v)
        self._excess = v if mixture.b is None else self._limit * to_ball(mixture.b)

    def growth(self, j: int) -> arb:
        """g_j."""
        return self._limit + self._excess / (self._a + j)

    def enclose(self, which: MemberValue) -> arb:
        """The sum over all members, with both remainders bounded as at the top of this file."""
        direction = -1 if which is MemberValue.LOWER else 1
        start = self._approx_start(which, direction)
        total, small = arb(0), arb(2) ** -ball_bits()
        with stage("Summing a Poisson mixture") as advance:
            for j, weight, value, slope in self._members(which, start, direction):
                total += weight * value
                if (j - start) % _STRIDE:
                    continue
                advance(_STRIDE)
                size = weight * (value + slope / self._a)
                if not size.is_finite():
                    raise Undecided("a mixture's series has no bound at this precision")
                if j == start:
                    behind = size * self._rest(which, j, -direction)
                ahead = size * self._rest(which, j, direction)
                if ahead.is_finite() and ahead.abs_upper() <= small * total.abs_upper():
                    total += arb(0, ahead.abs_upper())
                    break
        return total + behind * arb(0, 1)

    def _members(
        self, which: MemberValue, start: int, direction: int
    ) -> Iterator[tuple[int, arb, arb, arb]]:
        """Each j with its w, T and e. Downwards, they end at 0."""
        mean, first, a, member = self._mean, self._first, self._a, self._mixture.member(start)
        limit, excess, is_slope = self._limit, self._excess, which is MemberValue.SLOPE
        weight = ((first + (start - 1)) * mean.log() - mean - (first + start).lgamma()).exp()
        slope = member.slope(self._v)
        value = slope if is_slope else member.tails(self._v)[which.value]
        yield start, weight, value, slope
        if direction > 0:
            for j in count(start):
                step = slope / (a + j)
                weight, slope = weight * mean / (first + j), slope * limit + step * excess
                value = slope if is_slope else value + step
                yield j + 1, weight, value, slope
        for j in reversed(range(start)):
            shape = a + j
            step = slope / (limit * shape + excess)
            weight, slope, value = weight * (first + j) / mean, step * shape, value + step
            yield j, weight, value, slope

    def _ratio(self, which: MemberValue, j: int) -> arb:
        """r_j."""
        growth = self.growth(j)
        if which is not MemberValue.SLOPE:
            growth = growth.min(arb(1)) if which is MemberValue.LOWER else growth.max(arb(1))
        return growth * self._mean / (self._first + j)

    def _rest(self, which: MemberValue, j: int, direction: int) -> arb:
        """q / (1 − q)² for the members beyond j, or NaN if that is no bound."""
        if direction < 0 and j == 0:
            return arb(0)
        q = self._ratio(which, j) if direction > 0 else 1 / self._ratio(which, j - 1)
        return q / (1 - q) / (1 - q) if q < 1 else arb.nan()

    def _approx_start(self, which: MemberValue, direction: int) -> int:
        """The member to start summing from: one that is negligible, on the far side of the peak.

        The terms fall from their peak at least as fast as a Poisson distribution's.
        """
        members = range(_FURTHEST_PEAK)
        peak = bisect_left(members, True, key=lambda j: self._ratio(which, j).mid() < 1)
        if peak == _FURTHEST_PEAK:
            raise TooLarge(
                f"nc or the argument is too large: the series peaks beyond term {peak:,}"
            )
        depth = ball_bits() * math.log(2) + _SPARE_DEPTH
        spread = math.sqrt(2 * depth * (peak + 2))
        return max(0, int(peak - spread - 2)) if direction > 0 else int(peak + spread + depth)
