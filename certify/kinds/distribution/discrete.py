"""What laws of counts share: the ends of the support, and the search for a quantile."""

from abc import abstractmethod
from statistics import NormalDist

from gmpy2 import isqrt, mpq

from certify.errors import Undecided
from certify.kinds.distribution.law import Standard
from certify.kinds.distribution.probability import (
    MOST_BITS,
    QUICK_BITS,
    Computed,
    Split,
    exactly,
    known,
)
from certify.values.balls import to_ball
from certify.values.precision import ball_precision, doubling, escalate
from certify.values.value import Infinite

_BITS_BEFORE_EXACT = 512


class Counts(Standard):
    @property
    @abstractmethod
    def ends(self) -> tuple[int, int | None]:
        """The least and the greatest count that can occur."""

    @property
    @abstractmethod
    def moments(self) -> tuple[mpq, mpq]:
        """The mean and the variance."""

    @abstractmethod
    def _mass(self, k: int) -> Computed: ...

    @abstractmethod
    def _split(self, k: int) -> Split: ...

    @property
    def quantile_at_one(self) -> int | None:
        """The end of the support as SciPy has it, even for a law that sits on one count."""
        return None

    def density(self, z: mpq, scale: mpq) -> Computed:
        first, last = self.ends
        if z.denominator != 1 or z < first or (last is not None and z > last):
            return exactly(mpq(0))
        return exactly(mpq(1)) if first == last else self._mass(int(z))

    def split(self, z: mpq) -> Split:
        first, last = self.ends
        if z < first or (last is not None and z >= last):
            return Split.at(mpq(int(z >= first)))
        return self._split(int(z // 1))

    def quantile(self, lower: mpq, loc: mpq, scale: mpq) -> Computed:
        if lower == 1:
            last = self.quantile_at_one
            return known(Infinite()) if last is None else exactly(loc + last)
        return exactly(loc + (self._least_count(lower) if lower else -1))

    def _least_count(self, q: mpq) -> int:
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
        """Balls decide, unless they cannot: a rational cdf may equal q."""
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
