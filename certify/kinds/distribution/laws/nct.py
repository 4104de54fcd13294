"""The noncentral t: (Z + nc) / S, where Z is normal and df S² is χ².

For z > 0, the odds z² / df follow half the sum of two Poisson mixtures of betas: one has the even
powers of nc, and the other the odd. A z below 0 is reflected. Where the series would be long, or
would cancel badly because nc and z differ in sign, an integral takes its place.
"""

from dataclasses import dataclass, replace

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import HALF, WHOLE_LINE
from certify.kinds.distribution.forms.inversion import Inverted
from certify.kinds.distribution.law import Law, Parameter, Standard
from certify.kinds.distribution.laws import t
from certify.kinds.distribution.special.chi_average import ChiAverage
from certify.kinds.distribution.special.mixture import Mixture
from certify.kinds.distribution.special.normal import normal_cdf
from certify.proofs.incomplete import Tails
from certify.spec.quantities import ANY, POSITIVE
from certify.values.balls import to_ball
from certify.values.precision import ball_bits

_MOST_DF_FOR_SERIES = 10**7


@dataclass(frozen=True)
class NoncentralT(Inverted):
    df: mpq
    nc: mpq

    def tails(self, z: arb) -> Tails:
        if z.is_zero():
            return normal_cdf(to_ball(-self.nc)), normal_cdf(to_ball(self.nc))
        if z < 0:
            return replace(self, nc=-self.nc).tails(-z)[::-1]
        if not self._suits_series(z):
            return self._tails_by_integral(z)
        even, odd = (mixture.tails(z * z / to_ball(self.df)) for mixture in self._mixtures())
        lower, upper = ((even[side] + self._sign * odd[side]) / 2 for side in (0, 1))
        return normal_cdf(to_ball(-self.nc)) + lower, upper

    def height(self, z: arb) -> arb:
        if z.is_zero():
            return t.standard_form(self.df).height(mpq(0)) * to_ball(-(self.nc**2) / 2).exp()
        if z < 0:
            return replace(self, nc=-self.nc).height(-z)
        if not self._suits_series(z):
            return ChiAverage(self.df, self.nc, z, is_density=True).enclose()
        even, odd = (mixture.slope(z * z / to_ball(self.df)) for mixture in self._mixtures())
        return (even + self._sign * odd) / z

    def typical_size(self) -> mpq:
        return max(abs(self.nc), mpq(1))

    @property
    def _sign(self) -> int:
        return 1 if self.nc > 0 else -1

    def _mixtures(self) -> list[Mixture]:
        return [Mixture(self.nc**2 / 2, HALF + h, self.df / 2, h) for h in (mpq(0), HALF)]

    def _suits_series(self, z: arb) -> bool:
        """Whether the series are short, and cancel under half the bits. Only speed is at stake."""
        size = to_ball(abs(self.nc))
        if size > 2 * ball_bits() or self.df > _MOST_DF_FOR_SERIES:
            return False
        bits_lost = size * (size + 3 * z.min(to_ball(self.df).sqrt()))
        return bool(self.nc > 0 or 2 * bits_lost < ball_bits())

    def _tails_by_integral(self, z: arb) -> Tails:
        """Integrate the tail that lies away from nc, and subtract it from 1 for the other."""
        if z.mid() > to_ball(self.nc).mid():
            upper = ChiAverage(self.df, self.nc, z, is_density=False).enclose()
            return 1 - upper, upper
        lower = ChiAverage(self.df, -self.nc, -z, is_density=False).enclose()
        return lower, 1 - lower


def standard_form(df: mpq, nc: mpq) -> Standard:
    return NoncentralT(df, nc, ends=WHOLE_LINE) if nc else t.standard_form(df)


LAW = Law(
    "nct",
    (Parameter("df", POSITIVE), Parameter("nc", ANY, typical=(0.1, 5))),
    standard_form,
    outside=("cdf 1.5 df=10 nc=1", "0.6695168482"),
    hard=("df=1000 nc=23", "cdf -1 1 10; sf 35 60; ppf 1e-20"),
)
