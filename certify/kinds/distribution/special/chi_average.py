"""The mean of Φ(nc − tS), or of S φ(nc − tS), where df S² is χ² on df degrees of freedom.

These are the noncentral t's upper tail and density, as integrals of positive functions. With
s = exp(u), the integrand in u is f = s^p k(s), where p is df or df + 1, and log k is concave in s.

The remainders. Let D be the slope of log f by u at the point where the range is cut. As log k lies
below its tangent in s, f falls at least as fast as exp(−|D| y) at a distance y to the right of a
cut where D < 0, and as exp(−min(p, D) y) to the left of one where D > 0. So what is left out is
at most f at the cut, over that rate.
"""

from flint import acb, arb
from gmpy2 import mpq

from certify.errors import Undecided
from certify.kinds.distribution.special.integrals import enclose_integral
from certify.kinds.distribution.special.normal import normal_cdf, normal_pdf
from certify.values.balls import to_ball
from certify.values.precision import ball_bits

_MOST_STEPS = 2_000
_FAR = 1_000


class ChiAverage:
    """The mean of Φ(nc − tS), or if `is_density` of S φ(nc − tS), at the precision in force."""

    def __init__(self, df: mpq, nc: mpq, t: arb, *, is_density: bool) -> None:
        self._nc, self._t, self._is_density = to_ball(nc), t, is_density
        self._half, self._power = to_ball(df / 2), to_ball(df + is_density)
        self._log_constant = arb(2).log() + self._half * self._half.log() - self._half.lgamma()

    def enclose(self) -> arb:
        """Integrate around the peak, and add the bounds on the two remainders."""
        peak, width = self._approx_peak()
        size = self._at(peak) * width
        (low, left), (high, right) = (self._cut(peak, side * width, size) for side in (-1, 1))
        body = enclose_integral(self._at, self._bound, low, high, size)
        return body + (left + right) * arb(0, 1)

    def _at(self, u: arb) -> arb:
        """The integrand f."""
        s = u.exp()
        w = self._nc - self._t * s
        chi = (self._log_constant + self._power * u - self._half * s * s).exp()
        return chi * (normal_pdf(w) if self._is_density else normal_cdf(w))

    def _log_slope(self, u: arb) -> arb:
        """The derivative of log f by u."""
        s = u.exp()
        w = self._nc - self._t * s
        hazard = -w if self._is_density else _hazard(w)
        return self._power - 2 * self._half * s * s - self._t * s * hazard

    def _bound(self, u: acb) -> arb:
        """At least |f| on a complex ball, where plain ball arithmetic is far too coarse.

        With w = nc − ts, |φ(w)| <= |exp(−w²/2)|. The same holds of |Φ(w)| where Re w <= 0, by
        integrating along a horizontal line; elsewhere Φ(w) = 1 − Φ(−w) adds 1 to it. Each
        exponent is enclosed by the mean value theorem, in which its large parts cancel.
        """
        middle = u.mid()
        s, s_middle, offset = u.exp(), middle.exp(), u - middle
        w, w_middle = self._nc - self._t * s, self._nc - self._t * s_middle
        chi = self._log_constant + self._power * middle - self._half * s_middle * s_middle
        chi_slope = self._power - 2 * self._half * s * s
        exponent = chi - w_middle * w_middle / 2 + (chi_slope + w * self._t * s) * offset
        bound = exponent.real.upper().exp()
        if not (self._is_density or w.real <= 0):
            bound += (chi + chi_slope * offset).real.upper().exp()
        return bound

    def _approx_peak(self) -> tuple[arb, arb]:
        """The u at which f is greatest, and a distance within which it changes little."""
        low, high = arb(-1), arb(1)
        for _ in range(_MOST_STEPS):
            rise, fall = self._log_slope(low).mid(), -self._log_slope(high).mid()
            if not (rise.is_finite() and fall.is_finite()):
                break
            if rise < 0:
                low, high = 2 * low, low
            elif fall < 0:
                low, high = high, 2 * high
            elif (high - low) * (rise + fall) < 1:
                return low, (high - low).mid()
            else:
                middle = ((low + high) / 2).mid()
                low, high = (middle, high) if self._log_slope(middle).mid() > 0 else (low, middle)
        raise Undecided("the peak of an integrand could not be found")

    def _cut(self, peak: arb, step: arb, size: arb) -> tuple[arb, arb]:
        """Where to cut the range on the side of `step`, and a bound on the integral beyond it."""
        tolerance = size.abs_upper() * arb(2) ** -ball_bits()
        for _ in range(_MOST_STEPS):
            u = (peak + step).mid()
            slope = self._log_slope(u)
            rate = -slope if step > 0 else slope.min(self._power)
            if not rate.is_finite():
                break
            if rate > 0 and (rest := self._at(u) / rate) < tolerance:
                return u, rest
            step *= 1.5
        raise Undecided("the tail of an integral has no bound at this precision")


def _hazard(w: arb) -> arb:
    """φ(w) / Φ(w). Far below 0 the quotient is inaccurate, and Mills' inequalities bound it."""
    return (-w).union(-w - 1 / w) if w < -_FAR else normal_pdf(w) / normal_cdf(w)
