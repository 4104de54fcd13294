"""The F distribution: z dfn / dfd is the odds of a beta distribution."""

from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import OnCore, density_at_end
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.probability import log_of
from certify.kinds.distribution.special.cores import Odds
from certify.kinds.distribution.special.rationals import exact_over_beta
from certify.spec.quantities import POSITIVE
from certify.values.balls import to_ball


def standard_form(dfn: mpq, dfd: mpq) -> OnCore:
    core, ratio = Odds(dfn / 2, dfd / 2), dfn / dfd
    return OnCore(
        core,
        lambda z: to_ball(z * ratio),
        lambda v, _: v / to_ball(ratio),
        lambda z: core.log_slope(to_ball(z * ratio)) - log_of(z),
        end_densities=(density_at_end(dfn / 2, mpq(1)),),
        rational_odds=lambda z: z * ratio,
        rational_height=lambda z: exact_over_beta(
            core.a, core.b, (z * ratio, core.a), (1 + z * ratio, -core.a - core.b), (z, mpq(-1))
        ),
    )


LAW = Law(
    "f",
    (Parameter("dfn", POSITIVE), Parameter("dfd", POSITIVE)),
    standard_form,
    outside=("cdf 1.5 dfn=5 dfd=20", "0.76571334109706"),
    hard=("dfn=5 dfd=20", "cdf 1e-10; sf 50 1e10; isf 1e-10"),
)
