"""The exponential distribution, which is a gamma distribution of shape 1."""

from gmpy2 import mpq

from certify.kinds.distribution.law import Law
from certify.kinds.distribution.laws import gamma

LAW = Law(
    "expon",
    (),
    lambda: gamma.standard_form(mpq(1)),
    outside=("cdf 1.5", "0.77686983985157"),
    hard=("", "cdf 1e-20 2; sf 700; ppf 1e-20"),
)
