"""The uniform distribution, which is a flat beta distribution."""

from gmpy2 import mpq

from certify.kinds.distribution.law import Law
from certify.kinds.distribution.laws import beta

LAW = Law(
    "uniform",
    (),
    lambda: beta.standard_form(mpq(1), mpq(1)),
    outside=("cdf 1.5 loc=1 scale=4", "0.125"),
)
