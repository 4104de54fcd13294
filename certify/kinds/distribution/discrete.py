"""What laws of counts share: the ends of the support, and the search for a quantile."""

from abc import abstractmethod
from statistics import NormalDist

from gmpy2 import isqrt, mpq

from certify.errors import Undecided
from certify.kinds.distribution.law import Standard
from certify.kinds.distribution.probability import MOST_BITS, QUICK_BITS, Computed, Split
from certify.values.balls import to_ball
from certify.values.precision import ball_precision, doubling, escalate

_BITS_BEFORE_EXACT = 512


class Counts(Standard):
    ends: tuple[int, int | None]
    """The least and the greatest count that can occur."""
    mean: mpq
    variance: mpq
    quantile_at_one: int | None = None
    """The end of the support as SciPy has it, even for a law that sits on one count."""

    @abstractmethod
    def _mass(self, k: int) -> Computed: ...

    @abstractmethod
    def _split(self, k: int) -> Split: ...

    def density(self, z: mpq, scale: mpq) -> Computed:
        first, last = self.ends
        if z.denominator != 1 or z < first or (last is not None and z > last):
            return Computed.exactly(mpq(0))
        return Computed.exactly(mpq(1)) if first == last else self._mass(int(z))

    def split(self, z: mpq) -> Split:
        first, last = self.ends
        if z < first or (last is not None and z >= last):
            return Split.at(mpq(0 if z < first else 1))
        return self._split(int(z // 1))

    def quantile(self, lower: mpq, loc: mpq, scale: mpq) -> Computed:
        if lower == 1:
            last = self.quantile_at_one
            return Computed.infinite() if last is None else Computed.exactly(loc + last)
        return Computed.exactly(loc + (self._least_count(lower) if lower else -1))

    def _least_count(self, q: mpq) -> int:
        """The least k whose cdf reaches q, for 0 < q < 1."""
        z = NormalDist().inv_cdf(max(float(min(q, 1 - q)), 1e-300)) * (1 if 2 * q < 1 else -1)
        low = high = int(self.mean + mpq(z) * isqrt(int(self.variance)))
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
        """Whether the cdf at k reaches q. Balls cannot always tell: a rational cdf may equal q."""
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
