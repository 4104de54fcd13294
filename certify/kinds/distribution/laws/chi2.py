"""The χ² distribution, which is a gamma distribution of rate 1/2."""

from certify.kinds.distribution.forms.continuous import HALF
from certify.kinds.distribution.law import Law, Parameter
from certify.kinds.distribution.laws import gamma
from certify.spec.quantities import POSITIVE

LAW = Law(
    "chi2",
    (Parameter("df", POSITIVE),),
    lambda df: gamma.standard_form(df / 2, HALF),
    outside=("cdf 7.5 df=10", "0.32245236389546"),
    hard=("df=100", "cdf 1 30; sf 100 265 1500; isf 1e-10 1e-100"),
)
