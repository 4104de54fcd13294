"""The beta prime distribution: z is the odds of a beta distribution."""

from collections.abc import Callable

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import HALF, OnCore, density_at_end
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.probability import Computed, Split, log_of
from certify.kinds.distribution.special.cores import Odds
from certify.kinds.distribution.special.rationals import (
    exact_beta_cdf,
    exact_over_beta,
    exact_powers,
)
from certify.spec.quantities import POSITIVE
from certify.values.balls import to_ball


class _BetaPrime(OnCore):
    """Adds the exact values, which exist where a or b is whole and the powers are rational."""

    core: Odds

    def density_inside(self, z: mpq, scale: mpq) -> Computed:
        height = self.rational_height(z)
        if height is None:
            return super().density_inside(z, scale)
        return Computed.exactly(height / scale)

    def split_inside(self, z: mpq) -> Split:
        lower = exact_beta_cdf(self.core.a, self.core.b, z / (1 + z))
        return super().split_inside(z) if lower is None else Split.at(lower)

    def quantile_inside(self, lower: mpq) -> mpq | Callable[[], arb]:
        a, b = self.core.a, self.core.b
        if a == b and lower == HALF:
            return mpq(1)
        if a == 1 and (rest := exact_powers((1 - lower, 1 / b))) is not None:
            return (1 - rest) / rest
        if b == 1 and (share := exact_powers((lower, 1 / a))) is not None:
            return share / (1 - share)
        return super().quantile_inside(lower)


def standard_form(a: mpq, b: mpq) -> OnCore:
    core = Odds(a, b)
    return _BetaPrime(
        core,
        to_ball,
        lambda v, _: v,
        lambda z: core.log_slope(to_ball(z)) - log_of(z),
        end_densities=(density_at_end(a, b),),
        rational_odds=lambda z: z,
        rational_height=lambda z: exact_over_beta(a, b, (z, a - 1), (1 + z, -a - b)),
    )


LAW = Law(
    "betaprime",
    (Parameter("a", POSITIVE), Parameter("b", POSITIVE)),
    standard_form,
    may_omit_ends=True,
    outside=("cdf 1.5 a=2.5 b=4", "0.87002697889203"),
    hard=("a=2.5 b=0.5", "cdf 1e-20; sf 1e20 1e200; logpdf 1e300; isf 1e-20"),
)
