"""P-values, as proved upper tails of the F distribution. A two-sided t test uses F = t²."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

from flint import arb
from gmpy2 import mpq

from certify.errors import Undecided
from certify.proofs.arrays import Span
from certify.proofs.incomplete import beta_tails, log_beta
from certify.proofs.sensitivity import NEGLIGIBLE, Sensitivity
from certify.values.balls import endpoints, spanning, to_ball
from certify.values.from_balls import nonzero_value
from certify.values.precision import ball_bits, ball_precision, escalate, precisions
from certify.values.value import (
    Deferred,
    Exact,
    Infinite,
    Rounded,
    Shortcut,
    Status,
    Undefined,
    Value,
)

RatioSlopes = Callable[[], tuple[arb, arb]]
"""Gives the first-order sensitivities of `effect` and `noise`, where F = (effect / noise)²."""

_ZERO = Exact(mpq(0))
_ROUGH_DIGITS, _ROUGH_BITS = 20, (256, 1024, 4096)


@dataclass(frozen=True, slots=True)
class FTest:
    """An F statistic, with the degrees of freedom of its numerator and its denominator."""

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
        if isinstance(self.f, Shortcut):
            return _EnclosedPValue(self, self.f)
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

    def extremes(self, effect: Value, noise: Value, slopes: RatioSlopes, error: mpq) -> Span | None:
        """The least and the greatest F that this relative error in the data can lead to.

        F is (effect / noise)². In a nearly perfect fit, rounding the data changes the noise by a
        large factor, so F's derivative is no guide. An answer between these ends counts as right.
        """
        sizes = [each.rounded(_ROUGH_DIGITS).number for each in (effect, noise)]
        if isinstance(self.f, Undefined) or None in sizes:
            return None
        top, bottom = (abs(mpq(size)) for size in sizes)

        def moves(bits: int) -> list[mpq]:
            with ball_precision(bits):
                ends = list(map(endpoints, slopes()))
            pairs = zip((top, bottom), ends, strict=True)
            is_rough = any(high - low > (size + high) / 1000 for size, (low, high) in pairs)
            if is_rough and bits < _ROUGH_BITS[-1]:
                raise Undecided("the slopes of F are not yet known to two digits")
            return [error * high for _, high in ends]

        of_top, of_bottom = escalate(moves, _ROUGH_BITS)
        least = _squared_ratio(max(top - of_top, mpq(0)), bottom + of_bottom)
        return least, _squared_ratio(top + of_top, bottom - of_bottom)

    def nearby(self, effect: Value, noise: Value, slopes: RatioSlopes, error: mpq) -> list[Span]:
        """The range of p-values that belongs to the `extremes` of F."""
        if (ends := self.extremes(effect, noise, slopes, error)) is None:
            return []
        return [(replace(self, f=ends[0]).p_value, replace(self, f=ends[1]).p_value)]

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


class _EnclosedPValue(Value):
    """The p-value of an F that is known only by an enclosure.

    The tail is monotonic in F, so a rounding that both ends of the enclosure share is proved. The
    tail may need far more working precision than its digits, and this way F does not. If the ends
    disagree, F is found exactly.
    """

    def __init__(self, test: FTest, f: Shortcut) -> None:
        self._f, self._at = f, cache(lambda known: replace(test, f=known).p_value)

    def rounded(self, digits: int) -> Rounded:
        for bits in precisions(digits)[:2]:
            with suppress(Undecided):
                low, high = self._f.estimate.enclose(bits)
                if low > 0:
                    most, least = (self._at(Exact(end)).rounded(digits) for end in (low, high))
                    if most == least and most.status is Status.PROVED:
                        return most
        return self._at(self._f.find()).rounded(digits)


def _squared_ratio(top: mpq, bottom: mpq) -> Value:
    return Exact((top / bottom) ** 2) if bottom > 0 else Infinite()
