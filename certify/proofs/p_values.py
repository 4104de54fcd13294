"""The upper tail of the F distribution, which gives every p-value here: t² is an F too."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from flint import arb
from gmpy2 import mpq

from certify.proofs.arrays import Span
from certify.proofs.incomplete import beta_tails, log_beta
from certify.proofs.sensitivity import NEGLIGIBLE, Sensitivity
from certify.values.balls import endpoints, spanning, to_ball
from certify.values.from_balls import nonzero_value
from certify.values.precision import ball_bits, ball_precision
from certify.values.value import Deferred, Exact, Infinite, Shortcut, Undefined, Value

_ZERO = Exact(mpq(0))
_ROUGH_DIGITS, _ROUGH_BITS = 20, 4096


@dataclass(frozen=True, slots=True)
class FTest:
    f: Value
    """The statistic, which is an Exact, a Shortcut, an Infinite or an Undefined."""
    df_top: mpq
    df_bottom: mpq

    @property
    def p_value(self) -> Value:
        if isinstance(self.f, Infinite):
            return _ZERO
        if isinstance(self.f, Undefined):
            return self.f
        return Exact(mpq(1)) if self.f == _ZERO else Deferred(partial(nonzero_value, self._tail))

    def sensitivity(self, of_root: arb) -> Sensitivity:
        """The p-value's sensitivity, from the first-order one of √F, which is finite at F = 0."""
        if isinstance(self.f, Infinite | Undefined):
            return Sensitivity(arb(1))  # the p of a perfect fit: any answer under η is right
        a, b, x, y = self._as_beta()
        if self.f == _ZERO:
            slope = 2 / (log_beta(a, b).exp() * (2 * a).sqrt()) if self.df_top == 1 else arb(0)
            return Sensitivity(slope * of_root)
        slope = 2 * (a * x.log() + b * y.log() - log_beta(a, b)).exp() / self._ball().sqrt()
        return Sensitivity(slope * of_root if slope > NEGLIGIBLE else arb(0))

    def nearby(
        self, effect: Value, noise: Value, slopes: Callable[[], tuple[arb, arb]], error: mpq
    ) -> list[Span]:
        """The p-values as this error in the data takes from the effect and adds to the noise.

        F is (effect / noise)², and `slopes` gives the sensitivities of those two. In a fit that is
        nearly perfect, p goes as a high power of their ratio, and so its own slope says nothing.
        """
        sizes = [each.rounded(_ROUGH_DIGITS).number for each in (effect, noise)]
        if isinstance(self.f, Undefined) or None in sizes:
            return []
        with ball_precision(_ROUGH_BITS):
            less, more = (error * endpoints(slope)[1] for slope in slopes())
        top, bottom = max(abs(mpq(sizes[0])) - less, 0), mpq(sizes[1]) + more
        least = Exact((top / bottom) ** 2) if bottom else self.f
        return [(self.p_value, replace(self, f=least).p_value)]

    def _ball(self) -> arb:
        if isinstance(self.f, Exact):
            return to_ball(self.f.rational)
        assert isinstance(self.f, Shortcut)
        return spanning(self.f.estimate.enclose(ball_bits()))

    def _as_beta(self) -> tuple[arb, arb, arb, arb]:
        """The a, b, x and 1 − x for which P(F > f) is I_x(a, b)."""
        a, b = to_ball(mpq(self.df_bottom, 2)), to_ball(mpq(self.df_top, 2))
        weighted = b * self._ball()
        return a, b, a / (a + weighted), weighted / (a + weighted)

    def _tail(self) -> arb:
        return beta_tails(*self._as_beta())[0]
