"""The noncentral F: z dfn / dfd is the odds of a Poisson mixture of beta distributions."""

from gmpy2 import mpq

from certify.kinds.distribution.forms.continuous import density_at_end
from certify.kinds.distribution.forms.noncentral import OnMixture
from certify.kinds.distribution.law import Law, Parameter, Standard
from certify.kinds.distribution.laws import f
from certify.kinds.distribution.special.mixture import Mixture
from certify.spec.quantities import NON_NEGATIVE, POSITIVE


def standard_form(dfn: mpq, dfd: mpq, nc: mpq) -> Standard:
    if nc == 0:
        return f.standard_form(dfn, dfd)
    at_zero = density_at_end(dfn / 2, mpq(1))
    return OnMixture(Mixture(nc / 2, dfn / 2, dfd / 2), dfn / dfd, end_densities=(at_zero,))


LAW = Law(
    "ncf",
    (Parameter("dfn", POSITIVE), Parameter("dfd", POSITIVE), Parameter("nc", NON_NEGATIVE)),
    standard_form,
    may_omit_ends=True,
    outside=("cdf 1.5 dfn=5 dfd=20 nc=2", "0.58947412"),
    hard=("dfn=10 dfd=5 nc=0", "sf 1"),
)
