"""The skew normal distribution, whose density is 2 φ(z) Φ(az).

For a > 0, both tails follow with no cancellation from the thin one, below −|z|. That is

    W(h, a) = (1/π) ∫ exp(−h² (1 + x²) / 2) / (1 + x²) dx        over x > a, with h = |z|.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from flint import acb, arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import WHOLE_LINE
from certify.kinds.distribution.forms.inversion import Inverted
from certify.kinds.distribution.law import Law, Parameter, Standard
from certify.kinds.distribution.laws import norm
from certify.kinds.distribution.probability import Split
from certify.kinds.distribution.special.integrals import enclose_integral
from certify.kinds.distribution.special.normal import normal_cdf, normal_pdf
from certify.proofs.incomplete import Tails
from certify.spec.quantities import ANY
from certify.values.balls import to_ball
from certify.values.precision import ball_bits

Ball = TypeVar("Ball", arb, acb)

_RATIONAL_AT_ZERO = {mpq(1): mpq(1, 4), mpq(-1): mpq(3, 4)}
"""The cdf at 0 is ½ − atan(a) / π. By Niven's theorem no other a but 0 makes that rational."""


@dataclass(frozen=True)
class SkewNormal(Inverted):
    a: mpq

    def tails(self, z: arb) -> Tails:
        if self.a < 0:
            return replace(self, a=-self.a).tails(-z)[::-1]
        thin = _thin_tail(abs(z), to_ball(self.a))
        if z < 0:
            return thin, 1 - thin
        return _within(z) + thin, 2 * normal_cdf(-z) - thin

    def height(self, z: arb) -> arb:
        return 2 * normal_pdf(z) * normal_cdf(to_ball(self.a) * z)

    def typical_size(self) -> mpq:
        return 1 / max(abs(self.a), mpq(1))

    def split_inside(self, z: mpq) -> Split:
        if z == 0 and self.a in _RATIONAL_AT_ZERO:
            return Split.at(_RATIONAL_AT_ZERO[self.a])
        return super().split_inside(z)

    def quantile_inside(self, lower: mpq) -> mpq | Callable[[], arb]:
        return mpq(0) if lower == _RATIONAL_AT_ZERO.get(self.a) else super().quantile_inside(lower)


def _within(h: arb) -> arb:
    """Φ(h) − Φ(−h)."""
    return 1 - 2 * normal_cdf(-h) if h > 1 else (h / arb(2).sqrt()).erf()


def _thin_tail(h: arb, a: arb) -> arb:
    """W(h, a). Near h = 0 its integrand falls too slowly, so it is found from Owen's T function."""
    if h * h * (1 + a * a) > 2:
        return _far_thin_tail(h, a)
    if a > 1:
        return 2 * _owens_t(a * h, 1 / a) - normal_cdf(-a * h) * _within(h)
    return normal_cdf(-h) - 2 * _owens_t(h, a)


def _owens_t(h: arb, a: arb) -> arb:
    """Owen's T(h, a), for 0 < a <= 1."""

    def integrand(share: Ball) -> Ball:
        spread = 1 + a * a * share * share
        return (-h * h * spread / 2).exp() / spread

    return a * _from_0_to_1(integrand, arb(1)) / (2 * arb.pi())


def _far_thin_tail(h: arb, a: arb) -> arb:
    """With x = a + y, the range is cut at y = `reach`.

    Beyond it the exponential is at most its value at the cut, and 1 / (1 + x²) integrates to
    atan(1 / (a + reach)). Their product bounds the remainder.
    """
    depth = ball_bits() + 10
    spread, room = 1 + a * a, 2 * depth / (h * h)
    reach = (room / (a + (a * a + room).sqrt())).mid()
    linear, square = h * h * a * reach, h * h * reach * reach / 2

    def integrand(share: Ball) -> Ball:
        x = a + reach * share
        return (-share * (linear + square * share)).exp() / (1 + x * x)

    body = reach * _from_0_to_1(integrand, 1 / (spread * depth))
    rest = (-linear - square).exp() * (1 / (a + reach)).atan()
    return (body + rest * arb(0, 1)) * (-h * h * spread / 2).exp() / arb.pi()


def _from_0_to_1(f: Callable[[Any], Any], size: arb) -> arb:
    """The integral of f over [0, 1], of about this size.

    f must take complex balls too, and have no singularities but poles, where it is not finite.
    """
    return enclose_integral(f, lambda box: f(box).abs_upper(), arb(0), arb(1), size)


def standard_form(a: mpq) -> Standard:
    return SkewNormal(a, ends=WHOLE_LINE) if a else norm.standard_form()


LAW = Law(
    "skewnorm",
    (Parameter("a", ANY, typical=(0.1, 10), is_costly=False),),
    standard_form,
    outside=("cdf 1.5 a=2", "0.866426308"),
    hard=("a=5", "cdf -0.8 -2 -7; sf 9 30; logcdf -10; ppf 1e-10 1e-100"),
)
