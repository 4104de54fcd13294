"""The upper tail of the F distribution, which gives every p-value here: t² is an F too."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import MIN_EMIN
from functools import cache, partial

from flint import arb
from gmpy2 import mpq

from certify.errors import Undecided
from certify.reference.sensitivity import Sensitivity
from certify.values.balls import Interval, endpoints, to_ball
from certify.values.precision import ball_precision, doubling, escalate
from certify.values.value import Deferred, Enclosed, Exact, Infinite, Value

_MOST_DOUBLINGS = 8


@dataclass(frozen=True, slots=True)
class FTest:
    f: Value
    """Exact, infinite or undefined."""
    df_top: mpq
    df_bottom: mpq

    @property
    def p_value(self) -> Value:
        if isinstance(self.f, Infinite):
            return Exact(mpq(0))
        if not isinstance(self.f, Exact):
            return self.f
        return Deferred(self._tail) if self.f.rational else Exact(mpq(1))

    def sensitivity(self, of_root: arb) -> Sensitivity:
        """From the first-order sensitivity of √F, which stays finite at F = 0."""
        if not isinstance(self.f, Exact):
            return Sensitivity(arb(1))  # the p of a perfect fit: any answer under η is right
        a, b = to_ball(mpq(self.df_bottom, 2)), to_ball(mpq(self.df_top, 2))
        log_beta = a.lgamma() + b.lgamma() - (a + b).lgamma()
        if not self.f.rational:
            slope = 2 / (log_beta.exp() * (2 * a).sqrt()) if self.df_top == 1 else arb(0)
            return Sensitivity(slope * of_root)
        density = (a * to_ball(self._x).log() + b * to_ball(1 - self._x).log() - log_beta).exp()
        slope = 2 * density / to_ball(self.f.rational).sqrt()
        return Sensitivity(slope * of_root if slope > arb(2) ** -100_000 else arb(0))

    @property
    def _x(self) -> mpq:
        assert isinstance(self.f, Exact)
        return mpq(self.df_bottom) / (self.df_bottom + self.df_top * self.f.rational)

    def _tail(self) -> Value:
        """A p-value can be 1e-10000000, so its power of ten is kept apart from its digits."""
        tail = cache(self._enclose_tail)
        with ball_precision(256):
            decade = int(endpoints(tail(256).log() / arb.const_log10())[0])
        if decade < MIN_EMIN // 2:
            raise Undecided("a p-value is too small for its exponent to be written")
        return Enclosed(partial(_shifted, tail, decade), decade)

    def _enclose_tail(self, bits: int) -> arb:
        """P(F > f) is the regularised incomplete beta function I_x(df_bottom / 2, df_top / 2)."""

        def attempt(working: int) -> arb:
            with ball_precision(working):
                a, b = to_ball(mpq(self.df_bottom, 2)), to_ball(mpq(self.df_top, 2))
                tail = to_ball(self._x).beta_lower(a, b, regularized=1)
                if not tail.rel_accuracy_bits() >= bits:
                    tail = 1 - to_ball(1 - self._x).beta_lower(b, a, regularized=1)
            if not (tail.is_finite() and tail.rel_accuracy_bits() >= bits):
                raise Undecided(f"a p-value could not be enclosed at {working:,} bits")
            return tail

        return escalate(attempt, doubling(bits + 128)[:_MOST_DOUBLINGS])


def _shifted(tail: Callable[[int], arb], decade: int, bits: int) -> Interval:
    with ball_precision(bits):
        return endpoints(tail(bits) / arb(10) ** decade)
