"""The beta distribution."""

from collections.abc import Callable

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import HALF, OnCore, density_at_end
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.probability import Computed, log_of
from certify.kinds.distribution.special.cores import Odds
from certify.kinds.distribution.special.rationals import exact_over_beta
from certify.spec.quantities import POSITIVE
from certify.values.balls import to_ball

_FLAT = Odds(mpq(1), mpq(1))


class _Beta(OnCore):
    """Adds the exact values: the median if a = b, and every density and quantile if a = b = 1."""

    def density_inside(self, z: mpq, scale: mpq) -> Computed:
        if self.core == _FLAT:
            return Computed.exactly(1 / scale)
        return super().density_inside(z, scale)

    def quantile_inside(self, lower: mpq) -> mpq | Callable[[], arb]:
        assert isinstance(self.core, Odds)
        is_centre = self.core.a == self.core.b and lower == HALF
        return lower if is_centre or self.core == _FLAT else super().quantile_inside(lower)


def standard_form(a: mpq, b: mpq) -> OnCore:
    core = Odds(a, b)
    return _Beta(
        core,
        lambda z: to_ball(z / (1 - z)),
        lambda v, _: v / (1 + v),
        lambda z: core.log_slope(to_ball(z / (1 - z))) - log_of(z * (1 - z)),
        ends=(mpq(0), mpq(1)),
        end_densities=(density_at_end(a, b), density_at_end(b, a)),
        rational_odds=lambda z: z / (1 - z),
        rational_height=lambda z: exact_over_beta(a, b, (z, a - 1), (1 - z, b - 1)),
    )


LAW = Law(
    "beta",
    (Parameter("a", POSITIVE), Parameter("b", POSITIVE)),
    standard_form,
    outside=("cdf 0.25 a=2.5 b=4", "0.253265380859375"),
    hard=("a=0.5 b=200", "cdf 1e-20; sf 0.5; ppf 1e-10"),
)
