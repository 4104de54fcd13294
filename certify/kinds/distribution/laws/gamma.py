"""The gamma distribution."""

from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import OnCore, density_at_end
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.probability import Computed, log_of
from certify.kinds.distribution.special.cores import Gamma
from certify.spec.quantities import POSITIVE
from certify.values.balls import to_ball
from certify.values.value import Exact


class _Gamma(OnCore):
    def log_density_inside(self, z: mpq, scale: mpq) -> Computed:
        # With a = 1 and the scale equal to the rate, the density is exactly exp(loc − x).
        if self.end_densities == (Exact(scale),):
            return Computed.exactly(-z * scale)
        return super().log_density_inside(z, scale)


def standard_form(a: mpq, rate: mpq = mpq(1)) -> OnCore:  # noqa: B008
    core = Gamma(a)
    return _Gamma(
        core,
        lambda z: to_ball(z * rate),
        lambda v, _: v / to_ball(rate),
        lambda z: core.log_slope(to_ball(z * rate)) - log_of(z),
        end_densities=(density_at_end(a, rate),),
    )


LAW = Law(
    "gamma",
    (Parameter("a", POSITIVE),),
    standard_form,
    outside=("cdf 1.5 a=2.5", "0.30001416412137"),
    hard=("a=500000", "cdf 490000 500000; sf 510000; ppf 1e-10"),
)
