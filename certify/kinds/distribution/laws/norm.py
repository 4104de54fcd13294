"""The normal distribution: z² / 2 has a gamma distribution."""

from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import HALF, WHOLE_LINE, OnCore
from certify.kinds.distribution.law import Law
from certify.kinds.distribution.special.cores import Gamma
from certify.kinds.distribution.special.normal import normal_log_pdf
from certify.values.balls import to_ball


def standard_form() -> OnCore:
    return OnCore(
        Gamma(HALF),
        lambda z: to_ball(z * z / 2),
        lambda v, side: side * (2 * v).sqrt(),
        lambda z: normal_log_pdf(to_ball(z)),
        ends=WHOLE_LINE,
        centre=mpq(0),
    )


LAW = Law(
    "norm",
    (),
    standard_form,
    outside=("cdf 1.5", "0.93319279873114"),
    hard=("", "cdf -5 -20 -37 -40; sf 5 9 20 37; ppf 1e-10 1e-300; logsf 40"),
)
