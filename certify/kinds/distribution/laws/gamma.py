"""The gamma distribution."""

from gmpy2 import mpq

from certify.kinds.distribution.continuous import OnCore, density_at_end
from certify.kinds.distribution.cores import Gamma
from certify.kinds.distribution.law import Law, Parameter
from certify.spec.quantities import POSITIVE
from certify.values.balls import to_ball


def standard_form(a: mpq, rate: mpq = mpq(1)) -> OnCore:  # noqa: B008
    core = Gamma(a)
    return OnCore(
        core,
        lambda z: to_ball(z * rate),
        lambda v, _: v / to_ball(rate),
        lambda z: core.slope(to_ball(z * rate)) / to_ball(z),
        end_densities=(density_at_end(a, rate),),
    )


LAW = Law(
    "gamma",
    (Parameter("a", POSITIVE),),
    standard_form,
    outside=("cdf 1.5 a=2.5", "0.30001416412137"),
    hard=("a=500000", "cdf 490000 500000; sf 510000; ppf 1e-10"),
)
