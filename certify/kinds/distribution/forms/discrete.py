"""The base class for laws of counts: the ends of the support, long tails, and quantiles."""

from abc import abstractmethod
from dataclasses import replace
from statistics import NormalDist

from flint import arb
from gmpy2 import isqrt, mpq

from certify.errors import Undecided
from certify.kinds.distribution.law import Standard
from certify.kinds.distribution.probability import MOST_BITS, QUICK_BITS, Computed, Split
from certify.kinds.distribution.special.long_sums import MassTerms
from certify.proofs.incomplete import Tails
from certify.spec.quantities import Range
from certify.values.balls import to_ball
from certify.values.precision import ball_bits, ball_precision, doubling, escalate

COUNT = Range("a whole number from 0", low=0, is_whole=True)
CHANCE = Range("above 0 and at most 1", low=0, high=1, excludes_low=True)

_BITS_BEFORE_EXACT = 512  # a comparison that balls cannot settle by here is made in rationals
_NARROW = 1_000  # a variance up to which the normal quantile is a good enough start
_MOST_STEPS = 400


class Counts(Standard):
    """A subclass sets the fields below, and gives the mass and the tails inside the support."""

    ends: tuple[int, int | None]
    """The least and the greatest count that can occur."""
    mean: mpq
    variance: mpq
    support: tuple[int, int | None] = 0, None
    """The ends as SciPy states them. They are wider than `ends` if only one count can occur."""
    masses: MassTerms | None = None
    """The masses as a sequence, which lets a long tail be summed quickly. Give it only if the ratio
    of successive masses falls as the count rises."""

    @abstractmethod
    def _mass(self, k: int) -> Computed:
        """The probability of k, which lies within `ends`."""

    @abstractmethod
    def _split(self, k: int) -> Split:
        """The tails at k, where neither is zero."""

    def density(self, z: mpq, scale: mpq) -> Computed:
        first, last = self.ends
        if z.denominator != 1 or z < first or (last is not None and z > last):
            return Computed.exactly(mpq(0))
        return Computed.exactly(mpq(1)) if first == last else self._mass(int(z))

    def split(self, z: mpq) -> Split:
        first, last = self.ends
        if z < first or (last is not None and z >= last):
            return Split.at(mpq(0 if z < first else 1))
        k = int(z // 1)
        split = self._split(k)
        if split.rational and not split.bits:
            return split
        return replace(split, tails=lambda: self._long_tails(k) or split.tails())

    def _long_tails(self, k: int) -> Tails | None:
        """Both tails at k, if the one away from the mean has very many terms; otherwise None.

        The terms that matter are summed by `long_sums`. The ratios of the others keep falling, so a
        geometric series bounds their sum.
        """
        if self.masses is None:
            return None
        first, direction = (k + 1, 1) if k >= self.mean else (k, -1)
        terms = self.masses.seen_from(first, direction)
        if (length := terms.approx_length()) is None or (ratio := terms.ratio(length)) >= 1:
            return None
        size = int(max(factor.start for factor in terms.factors))
        with ball_precision(ball_bits() + size.bit_length() + 16):  # a mass's logs cancel
            nearest, beyond = (self._mass(first + direction * j).ball() for j in (0, length))
        rest = beyond / to_ball(1 - ratio)
        tail = nearest * terms.enclose_sum(length) + arb(0, rest.abs_upper())
        return (1 - tail, tail) if direction > 0 else (tail, 1 - tail)

    def quantile(self, lower: mpq, loc: mpq, scale: mpq) -> Computed:
        first, last = self.support
        if lower == 1:
            return Computed.infinite() if last is None else Computed.exactly(loc + last)
        return Computed.exactly(loc + (self._least_count(lower) if lower else first - 1))

    def _least_count(self, q: mpq) -> int:
        """The least k whose cdf reaches q, for 0 < q < 1: bracket it from a guess, and bisect."""
        low = high = self._approx_count(q)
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

    def _approx_count(self, q: mpq) -> int:
        """The normal approximation, refined by Newton's method on the log of the smaller tail."""
        side, tail = int(2 * q > 1), min(q, 1 - q)
        z = NormalDist().inv_cdf(max(float(tail), 1e-300)) * (-1 if side else 1)
        k = self._inside(int(self.mean + mpq(z) * isqrt(int(self.variance))))
        for _ in range(_MOST_STEPS if self.variance > _NARROW else 0):
            with ball_precision(64 + 2 * int(k + self.variance).bit_length()):
                here = self.split(mpq(k)).tails()[side]
                slope = (self._mass(k + 1 - side).ball() / here).log1p()
                step = (to_ball(tail) / here).log() / slope
                # An upper tail falls like an exponential, so the step is in k. A lower one falls
                # like a power, so the step is in log(k + 1).
                move = -step if side else (k + 1) * (step / (k + 1)).min(64).expm1()
                if not (move.rad() < abs(move) / 4):
                    break
                before, k = k, self._inside(k + int(move.mid().fmpq().floor()))
            if abs(k - before) <= 2:
                break
        return k

    def _inside(self, k: int) -> int:
        """The nearest count at which neither tail is zero, if there is one."""
        first, last = self.ends
        return max(first, k if last is None else min(k, last - 1))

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
