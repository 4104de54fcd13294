"""Student's t: z² / df is the odds of a beta distribution."""

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.continuous import HALF, WHOLE_LINE, OnCore
from certify.kinds.distribution.cores import Odds
from certify.kinds.distribution.law import Law, Parameter
from certify.proofs.incomplete import log_beta
from certify.spec.quantities import POSITIVE
from certify.values.balls import to_ball


def standard_form(df: mpq) -> OnCore:
    def density(z: mpq) -> arb:
        logarithm = to_ball((df + 1) / 2) * to_ball(z * z / df).log1p()
        return (-logarithm - log_beta(to_ball(HALF), to_ball(df / 2))).exp() / to_ball(df).sqrt()

    return OnCore(
        Odds(HALF, df / 2),
        lambda z: to_ball(z * z / df),
        lambda v, side: side * (v * to_ball(df)).sqrt(),
        density,
        ends=WHOLE_LINE,
        centre=mpq(0),
    )


LAW = Law(
    "t",
    (Parameter("df", POSITIVE, is_costly=False),),
    standard_form,
    outside=("cdf 1.5 df=10", "0.91774633677728"),
    hard=("df=10", "cdf -30 -1e10; sf 1e-9 30 1e10; isf 1e-10 1e-100"),
)
