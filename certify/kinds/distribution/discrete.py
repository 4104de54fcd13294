"""The binomial and Poisson distributions, at loc 0."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from statistics import NormalDist

from flint import arb
from gmpy2 import comb, isqrt, mpq

from certify.errors import Undecided
from certify.kinds.distribution.probability import (
    MOST_BITS,
    QUICK_BITS,
    Real,
    Split,
    binomial_bits,
    exact_binomial_cdf,
    exactly,
    nonzero,
)
from certify.proofs.incomplete import beta_tails, gamma_tails
from certify.values.balls import to_ball
from certify.values.precision import ball_precision, doubling, escalate

_BITS_BEFORE_EXACT = 512


class Counts(ABC):
    @property
    @abstractmethod
    def ends(self) -> tuple[int, int | None]:
        """The least and the greatest count that can occur."""

    @property
    @abstractmethod
    def moments(self) -> tuple[mpq, mpq]:
        """The mean and the variance."""

    @abstractmethod
    def _mass(self, k: int) -> Real: ...

    @abstractmethod
    def _split(self, k: int) -> Split: ...

    def mass(self, z: mpq) -> Real:
        first, last = self.ends
        if z.denominator != 1 or z < first or (last is not None and z > last):
            return exactly(mpq(0))
        return exactly(mpq(1)) if first == last else self._mass(int(z))

    def split(self, z: mpq) -> Split:
        first, last = self.ends
        if z < first or (last is not None and z >= last):
            return Split.at(mpq(int(z >= first)))
        return self._split(int(z // 1))

    def quantile(self, q: mpq) -> int:
        """The least k whose cdf reaches q, for 0 < q < 1."""
        mean, variance = self.moments
        z = NormalDist().inv_cdf(max(float(min(q, 1 - q)), 1e-300)) * (1 if 2 * q < 1 else -1)
        low = high = int(mean + mpq(z) * isqrt(int(variance)))
        step = 1
        if self._reaches(high, q):
            while self._reaches(low := high - step, q):
                high, step = low, 2 * step
        else:
            while not self._reaches(high := low + step, q):
                low, step = high, 2 * step
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self._reaches(middle, q) else (middle, high)
        return high

    def _reaches(self, k: int, q: mpq) -> bool:
        """Balls decide, unless they cannot: a binomial cdf may equal q, and a Poisson one never."""
        split, side = self.split(mpq(k)), int(2 * q > 1)

        def attempt(bits: int) -> bool:
            quick = split.bits <= (QUICK_BITS if bits < _BITS_BEFORE_EXACT else MOST_BITS)
            if split.rational and quick:
                return bool(split.rational() >= q)
            with ball_precision(bits):
                gap = to_ball(1 - q) - split.tails()[1] if side else split.tails()[0] - to_ball(q)
            if not (gap > 0 or gap < 0):
                raise Undecided(f"the cdf at {k} could not be told from the probability")
            return bool(gap > 0)

        return escalate(attempt, doubling(64)[:11])


@dataclass(frozen=True, slots=True)
class Binomial(Counts):
    n: int
    p: mpq

    @property
    def ends(self) -> tuple[int, int | None]:
        return self.n * (self.p == 1), self.n * (self.p > 0)

    @property
    def moments(self) -> tuple[mpq, mpq]:
        return self.n * self.p, self.n * self.p * (1 - self.p)

    def _mass(self, k: int) -> Real:
        n, p = self.n, self.p

        def ball() -> arb:
            ways = arb(n + 1).lgamma() - arb(k + 1).lgamma() - arb(n - k + 1).lgamma()
            return (ways + k * to_ball(p).log() + (n - k) * to_ball(1 - p).log()).exp()

        return nonzero(ball, lambda: comb(n, k) * p**k * (1 - p) ** (n - k), binomial_bits(n, p))

    def _split(self, k: int) -> Split:
        n, p = self.n, self.p
        if 2 * k + 1 == n and 2 * p == 1:
            return Split.at(p)
        return Split(
            lambda: beta_tails(arb(n - k), arb(k + 1), to_ball(1 - p), to_ball(p)),
            lambda: exact_binomial_cdf(k, n, p),
            binomial_bits(n, p),
        )


@dataclass(frozen=True, slots=True)
class Poisson(Counts):
    mu: mpq

    @property
    def ends(self) -> tuple[int, int | None]:
        return 0, None if self.mu else 0

    @property
    def moments(self) -> tuple[mpq, mpq]:
        return self.mu, self.mu

    def _mass(self, k: int) -> Real:
        def ball() -> arb:
            mu = to_ball(self.mu)
            return (k * mu.log() - mu - arb(k + 1).lgamma()).exp()

        return nonzero(ball)

    def _split(self, k: int) -> Split:
        return Split(lambda: gamma_tails(arb(k + 1), to_ball(self.mu))[::-1])
