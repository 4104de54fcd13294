"""The noncentral χ²: z / 2 is a Poisson mixture of gamma distributions."""

from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import HALF, density_at_end
from certify.kinds.distribution.forms.noncentral import OnMixture
from certify.kinds.distribution.law import Law, Parameter, Standard
from certify.kinds.distribution.laws import chi2
from certify.kinds.distribution.special.mixture import Mixture
from certify.spec.quantities import NON_NEGATIVE, POSITIVE


def standard_form(df: mpq, nc: mpq) -> Standard:
    if nc == 0:
        return chi2.LAW.standard(df)
    return OnMixture(Mixture(nc / 2, df / 2), HALF, end_densities=(density_at_end(df / 2, HALF),))


LAW = Law(
    "ncx2",
    (Parameter("df", POSITIVE), Parameter("nc", NON_NEGATIVE)),
    standard_form,
    may_omit_ends=True,
    outside=("cdf 1.5 df=3 nc=2", "0.1523009035"),
    hard=("df=2 nc=1000", "cdf 1e-5 200; sf 1500 3000; logsf 10000; isf 1e-15"),
)
