"""The Weibull distribution: z to the power c is exponential."""

from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import OnCore, density_at_end
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.probability import log_of
from certify.kinds.distribution.special.cores import Gamma
from certify.spec.quantities import POSITIVE
from certify.values.balls import to_ball


def standard_form(c: mpq) -> OnCore:
    return OnCore(
        Gamma(mpq(1)),
        lambda z: to_ball(z) ** to_ball(c),
        lambda v, _: v ** to_ball(1 / c),
        lambda z: log_of(c / z) + to_ball(c) * log_of(z) - to_ball(z) ** to_ball(c),
        end_densities=(density_at_end(c, mpq(1)),),
    )


LAW = Law(
    "weibull_min",
    (Parameter("c", POSITIVE),),
    standard_form,
    outside=("cdf 1.5 c=2.5", "0.93643396299537"),
    hard=("c=2.5", "cdf 1e-10 2; sf 10"),
)
