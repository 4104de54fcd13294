"""The normal distribution, cut off below a and above b. Either may be infinite."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import HALF, Continuous
from certify.kinds.distribution.law import CLOSED_FORM, Law, Parameter, ShapeRule
from certify.kinds.distribution.probability import Computed, Split, log_of, nonzero, seldom_zero
from certify.kinds.distribution.special.normal import normal_log_pdf
from certify.proofs.incomplete import Tails, gamma_tails
from certify.spec.quantities import ANY
from certify.values.balls import to_ball
from certify.values.decimals import Extended, is_unbounded
from certify.values.precision import ball_bits, ball_precision

_FAR = 1_000
_SPARE_STEPS = 4
_SPARE_BITS = 32


@dataclass(frozen=True)
class TruncatedNormal(Continuous):
    a: Extended
    b: Extended

    def density_inside(self, z: mpq, scale: mpq) -> Computed:
        return nonzero(lambda: self._log_density(z, scale).exp())

    def log_density_inside(self, z: mpq, scale: mpq) -> Computed:
        return seldom_zero(lambda: self._log_density(z, scale))

    def split_inside(self, z: mpq) -> Split:
        def tails() -> Tails:
            whole = _mass(self.a, self.b)
            return _mass(self.a, z) / whole, _mass(z, self.b) / whole

        return Split.at(HALF) if not z and self.a == -self.b else Split(tails)

    def quantile_inside(self, lower: mpq) -> mpq | Callable[[], arb]:
        """Invert Φ(z) = (1 − lower) Φ(a) + lower Φ(b), by erf near 0 and by erfc in the tails."""
        if lower == HALF and self.a == -self.b:
            return mpq(0)

        def mean(function: Callable[[Extended], arb]) -> arb:
            return to_ball(1 - lower) * function(self.a) + to_ball(lower) * function(self.b)

        def ball() -> arb:
            spare = _SPARE_BITS + _bits_of_square(max(self.a, -self.b, 0))
            with ball_precision(ball_bits() + spare):
                if self.a < -1 and self.b > 1:  # the erfs, near −1 and 1, would cancel at a median
                    below, above = _erfc(-self.a), _erfc(self.b)
                    cut_off = to_ball(1 - lower) * below - to_ball(lower) * above
                    central = to_ball(2 * lower - 1) + cut_off
                else:
                    central = mean(_erf)
                if central > 0.5:
                    return _enclose_erfc_root(mean(_erfc)) * arb(2).sqrt()
                if central < -0.5:
                    return -_enclose_erfc_root(mean(lambda end: _erfc(-end))) * arb(2).sqrt()
                return central.erfinv() * arb(2).sqrt()

        return ball

    def _log_density(self, z: mpq, scale: mpq) -> arb:
        with ball_precision(ball_bits() + _bits_of_square(z)):
            return normal_log_pdf(to_ball(z)) - _mass(self.a, self.b).log() - log_of(scale)


def standard_form(a: Extended, b: Extended) -> TruncatedNormal:
    first, last = (None if is_unbounded(end) else mpq(end) for end in (a, b))
    return TruncatedNormal(a, b, ends=(first, last))


def _mass(low: Extended, high: Extended) -> arb:
    """The normal probability from low to high, with extra bits to make up for cancellation."""
    if high <= 0:
        low, high = -high, -low
    spare = _bits_of_square(max(low, 0))
    if low > 0 and not is_unbounded(high):
        spare += int(high / (high - low)).bit_length()
    with ball_precision(ball_bits() + spare):
        return (_erfc(low) - _erfc(high) if low > 1 else _erf(high) - _erf(low)) / 2


def _enclose_erfc_root(tail: arb) -> arb:
    """Enclose the x > 0 with erfc(x) = tail, or give NaN. Arb's own inverse fails far out.

    Newton's method only proposes the ends. The proof is that erfc is monotone, and is above `tail`
    at one end and below it at the other.
    """
    target, noise = tail.log(), arb(2) ** (8 - ball_bits())
    x = (-target).sqrt().mid()  # above the root, from where a concave log erfc suits Newton
    for _ in range(ball_bits().bit_length() + _SPARE_STEPS):
        here = _far_erfc(x)
        step = (here.log() - target) * here * (x * x).exp() * arb.pi().sqrt() / 2
        x = (x + step).mid()
        if abs(step.mid()) <= step.rad():
            break
    margin = 4 * step.abs_upper() + x * noise
    low, high = (x - margin).mid(), (x + margin).mid()
    return low.union(high) if _far_erfc(high) < tail < _far_erfc(low) else arb.nan()


def _bits_of_square(z: Extended) -> int:
    """The bits of precision that exp(−z² / 2) loses to the size of its exponent."""
    return 2 * int(z).bit_length()


def _erf(z: Extended) -> arb:
    """erf(z / √2)."""
    return arb(1 if z > 0 else -1) if is_unbounded(z) else (to_ball(mpq(z)) / arb(2).sqrt()).erf()


def _erfc(z: Extended) -> arb:
    """erfc(z / √2)."""
    return 1 - _erf(z) if is_unbounded(z) else _far_erfc(to_ball(mpq(z)) / arb(2).sqrt())


def _far_erfc(x: arb) -> arb:
    """erfc(x), by the incomplete gamma function far out, where Arb's own gives NaN."""
    return gamma_tails(to_ball(HALF), x * x)[1] if x > _FAR else x.erfc()


LAW = Law(
    "truncnorm",
    (
        Parameter("a", ANY, (0.1, 1), is_costly=False, may_be_infinite=True),
        Parameter("b", ANY, (1.5, 10), is_costly=False, may_be_infinite=True),
    ),
    standard_form,
    outside=("cdf 1.5 a=-1 b=2", "0.94617962473645"),
    hard=("a=40 b=41", "pdf 40.5; cdf 40.000001; sf 40.999999; logpdf 40.1; ppf 0.5; isf 1e-10"),
    quantile_proof=CLOSED_FORM,
    relations=(ShapeRule("a", "less than", "b"),),
)
