"""Student's t: z² / df is the odds of a beta distribution."""

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import HALF, WHOLE_LINE, OnCore
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.laws import norm
from certify.kinds.distribution.probability import log_of
from certify.kinds.distribution.special.cores import Odds
from certify.kinds.distribution.special.rationals import exact_over_beta
from certify.proofs.incomplete import log_beta
from certify.spec.quantities import POSITIVE
from certify.values.balls import to_ball
from certify.values.decimals import is_unbounded


def standard_form(df: mpq) -> OnCore:
    if is_unbounded(df):
        return norm.standard_form()

    def log_density(z: mpq) -> arb:
        logarithm = to_ball((df + 1) / 2) * to_ball(z * z / df).log1p()
        return -logarithm - log_beta(to_ball(HALF), to_ball(df / 2)) - log_of(df) / 2

    return OnCore(
        Odds(HALF, df / 2),
        lambda z: to_ball(z * z / df),
        lambda v, side: side * (v * to_ball(df)).sqrt(),
        log_density,
        ends=WHOLE_LINE,
        centre=mpq(0),
        rational_height=lambda z: exact_over_beta(
            HALF, df / 2, (1 + z * z / df, -(df + 1) / 2), (df, -HALF)
        ),
    )


LAW = Law(
    "t",
    (Parameter("df", POSITIVE, is_costly=False, may_be_infinite=True),),
    standard_form,
    outside=("cdf 1.5 df=10", "0.91774633677728"),
    hard=("df=10", "cdf -30 -1e10; sf 1e-9 30 1e10; isf 1e-10 1e-100"),
)
