"""The base class for laws whose quantiles must be found by inverting their own tails."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from flint import arb
from gmpy2 import mpq

from certify.errors import Undecided
from certify.kinds.distribution.forms.continuous import HALF, Continuous
from certify.kinds.distribution.probability import Computed, Split, nonzero
from certify.proofs.incomplete import Tails
from certify.values.balls import to_ball
from certify.values.precision import ball_bits, ball_precision, doubling, escalate

_MOST_STEPS = 300
_ROUGH_BITS = 80
_USABLE_BITS = 16
_MOST_DOUBLINGS = 7


@dataclass(frozen=True)
class Inverted(Continuous):
    """A law on z > 0, or on the whole line, whose density is positive throughout."""

    @abstractmethod
    def tails(self, z: arb) -> Tails:
        """The ball z is exactly 0, or else it excludes 0."""

    @abstractmethod
    def height(self, z: arb) -> arb:
        """The standard form's density at z."""

    @abstractmethod
    def typical_size(self) -> mpq:
        """The |z| from which the search for a quantile starts."""

    def density_inside(self, z: mpq, scale: mpq) -> Computed:
        return nonzero(lambda: self.height(to_ball(z)) / to_ball(scale))

    def split_inside(self, z: mpq) -> Split:
        return Split(lambda: self.tails(to_ball(z)))

    def quantile_inside(self, lower: mpq) -> mpq | Callable[[], arb]:
        return Inverse(self, lower).enclose


class Inverse:
    """The quantile z with this lower tail. It is sought as ±exp(u), and so must not be 0."""

    def __init__(self, law: Inverted, lower: mpq) -> None:
        self._law, self._lower = law, lower
        self._u: arb | None = None
        self._bits_reached = 0

    def enclose(self) -> arb:
        """A ball that holds the quantile, at the precision in force.

        Newton's method only proposes its ends, in stages that double the precision. The proof is
        that the cdf is monotone, and is below the probability at one end and above it at the other.
        """
        sign, bits = self._sign(), ball_bits()
        u = to_ball(self._law.typical_size()).log().mid() if self._u is None else self._u
        least = max(_ROUGH_BITS, self._bits_reached + 1)
        stages = [bits >> k for k in range(bits.bit_length(), 0, -1) if bits >> k >= least]
        for stage in (*stages, bits):
            with ball_precision(stage):
                u, noise = self._approx_root(sign, u)
        self._u, self._bits_reached = u, bits
        margin = 16 * noise + (1 + abs(u)) * arb(2) ** -max(bits - 32, bits // 2)
        low, high = (sign * (u + sign * side * margin).exp().mid() for side in (-1, 1))
        if not self.is_between(low, high):
            raise Undecided("a quantile could not be bracketed")
        return low.union(high)

    def is_between(self, low: arb, high: arb) -> bool:
        """Whether the quantile is proved to lie between these points."""
        return bool(self._excess(low) < 0 < self._excess(high))

    def _excess(self, z: arb) -> arb:
        """The cdf at z minus the probability sought, worked out from the smaller tail."""
        below, above = self._law.tails(z)
        if self._lower > HALF:
            return to_ball(1 - self._lower) - above
        return below - to_ball(self._lower)

    def _sign(self) -> int:
        """The sign of the quantile, from the cdf at 0."""

        def attempt(bits: int) -> int:
            with ball_precision(bits):
                excess = self._excess(arb(0))
            if not (excess < 0 or excess > 0):
                raise Undecided("a quantile could not be told from 0")
            return 1 if excess < 0 else -1

        return 1 if self._law.ends[0] == 0 else escalate(attempt, _rising_precisions())

    def _approx_root(self, sign: int, u: arb) -> tuple[arb, arb]:
        """Refine u by Newton's method, and return it with its rounding error.

        A step that would leave the bracket found so far is replaced by bisection.
        """
        low, high, reach = arb.neg_inf(), arb.pos_inf(), arb(1)
        for _ in range(_MOST_STEPS):
            ball = escalate(partial(self._newton_step, sign, u), _rising_precisions())
            step = ball.mid()
            if abs(step) <= 4 * ball.rad() + (1 + abs(u)) * arb(2) ** -ball_bits():
                return u, abs(ball).upper()
            if step * step < arb(2) ** -ball_bits():
                return (u + step).mid(), ball.rad()
            low, high = (u, high) if step > 0 else (low, u)
            if abs(step) > reach:
                step, reach = reach * step.sgn(), 2 * reach
            u = (u + step if low < u + step < high else (low + high) / 2).mid()
            if not u.is_finite():
                break
        raise Undecided("the search for a quantile did not settle")

    def _newton_step(self, sign: int, u: arb, bits: int) -> arb:
        """Newton's step in u for asinh(logit(cdf)), which is nearly linear even in a far tail."""
        with ball_precision(bits):
            z = sign * u.exp()
            below, above = self._law.tails(z)
            slope = z * self._law.height(z) / (below * above)
            if not (slope.is_finite() and slope.rel_accuracy_bits() >= _USABLE_BITS):
                raise Undecided("the search for a quantile lost all its digits")
            logit, target = (below / above).log(), to_ball(self._lower / (1 - self._lower)).log()
            return (target.asinh() - logit.asinh()) * (1 + logit * logit).sqrt() / slope


def _rising_precisions() -> list[int]:
    return doubling(ball_bits())[:_MOST_DOUBLINGS]
