"""The lognormal distribution: log z / s is normal."""

from flint import arb
from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import HALF, OnCore
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.probability import log_of
from certify.kinds.distribution.special.cores import Gamma
from certify.kinds.distribution.special.normal import normal_log_pdf
from certify.spec.quantities import POSITIVE
from certify.values.balls import to_ball
from certify.values.value import Exact


def standard_form(s: mpq) -> OnCore:
    def deviate(z: mpq) -> arb:
        return log_of(z) / to_ball(s)

    return OnCore(
        Gamma(HALF),
        lambda z: deviate(z) * deviate(z) / 2,
        lambda v, side: (side * (2 * v).sqrt() * to_ball(s)).exp(),
        lambda z: normal_log_pdf(deviate(z)) - log_of(s * z),
        end_densities=(Exact(mpq(0)),),
        centre=mpq(1),
    )


LAW = Law(
    "lognorm",
    (Parameter("s", POSITIVE, (0.5, 10)),),
    standard_form,
    outside=("cdf 1.5 s=0.5", "0.79129712661553"),
    hard=("s=0.5", "cdf 1e-4; sf 1e4; ppf 1e-20"),
)
