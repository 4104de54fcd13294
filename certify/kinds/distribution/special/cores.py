"""The cores: the gamma and beta prime distributions, to which the classical laws reduce."""

from dataclasses import dataclass

from flint import arb
from gmpy2 import mpq

from certify.errors import Undecided
from certify.proofs.incomplete import Tails, beta_tails, gamma_tails, log_beta
from certify.values.balls import to_ball
from certify.values.precision import ball_bits, ball_precision

_MOST_STEPS = 1_500
_ROUGH_BITS = 96


@dataclass(frozen=True, slots=True)
class Gamma:
    """The gamma distribution on v > 0, with shape a and scale 1."""

    a: mpq

    def tails(self, v: arb) -> Tails:
        return gamma_tails(to_ball(self.a), v)

    def slope(self, v: arb) -> arb:
        return self.log_slope(v).exp()

    def log_slope(self, v: arb) -> arb:
        a = to_ball(self.a)
        return a * v.log() - v - a.lgamma()

    def centre(self) -> arb:
        return to_ball(max(self.a, mpq(1)))


@dataclass(frozen=True, slots=True)
class Odds:
    """The beta prime distribution on v > 0: v / (1 + v) is beta with shapes a and b."""

    a: mpq
    b: mpq

    def tails(self, v: arb) -> Tails:
        return beta_tails(to_ball(self.a), to_ball(self.b), v / (1 + v), 1 / (1 + v))

    def slope(self, v: arb) -> arb:
        return self.log_slope(v).exp()

    def log_slope(self, v: arb) -> arb:
        a, b = to_ball(self.a), to_ball(self.b)
        return a * v.log() - (a + b) * v.log1p() - log_beta(a, b)

    def centre(self) -> arb:
        return to_ball(max(self.a, mpq(1)) / max(self.b, mpq(1)))


Core = Gamma | Odds
"""A core gives its two `tails` at v; its `slope`, which is the derivative of its cdf by log v; and
a `centre`, from which the search for a quantile starts."""


class Quantile:
    """The v at which a core has this lower tail, which is strictly between 0 and 1."""

    def __init__(self, core: Core, lower: mpq) -> None:
        self._core, self._side = core, int(lower > mpq(1, 2))
        self._tail = 1 - lower if self._side else lower
        self._log_v: arb | None = None

    def enclose(self) -> arb:
        """A ball that holds the quantile, at the precision in force.

        Newton's method only proposes its ends. The proof is that the cdf is monotone, and is below
        the probability at one end and above it at the other.
        """
        if self._log_v is None:
            with ball_precision(max(_ROUGH_BITS, ball_bits() // 4)):
                self._log_v = self._approx_root(self._core.centre().log().mid())[0]
        start, self._log_v = self._log_v, None
        u, step = self._approx_root(start)
        margin = 4 * step.abs_upper() + (1 + abs(u)) * arb(2) ** (8 - ball_bits())
        low, high = (u - margin).exp().mid(), (u + margin).exp().mid()
        if not self.is_between(low, high):
            raise Undecided("a quantile could not be bracketed")
        self._log_v = u
        return low.union(high)

    def is_between(self, low: arb, high: arb) -> bool:
        """Whether the quantile is proved to lie between these points."""
        less, more = (self._core.tails(v)[self._side] for v in (low, high))
        if self._side:
            less, more = more, less
        return bool(less < to_ball(self._tail) < more)

    def _approx_root(self, u: arb) -> tuple[arb, arb]:
        """Refine u = log v by Newton's method, and return it with the last step as its error.

        The method is applied to the log of the tail, which is concave in u, so it converges.
        """
        target, reach, noise = to_ball(self._tail).log(), arb(1), arb(2) ** -ball_bits()
        for _ in range(_MOST_STEPS):
            v = u.exp()
            tail = self._core.tails(v)[self._side]
            step = (target - tail.log()) * tail / self._core.slope(v) * (-1 if self._side else 1)
            if not step.is_finite():
                break
            if abs(step.mid()) <= 4 * step.rad() + noise * abs(u):
                return u, step
            if abs(step.mid()) > reach:
                step, reach = reach * step.mid().sgn(), 2 * reach
            u = (u + step).mid()
        raise Undecided("the search for a quantile did not settle")
