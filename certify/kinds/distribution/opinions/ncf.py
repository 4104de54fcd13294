"""The noncentral F: Kummer's function for the density, and a mixture summed by parts."""

from functools import cache
from typing import Any

from certify.kinds.distribution.opinions import HALF_LINE, Functions
from certify.kinds.distribution.opinions.numerics import MOST_TERMS, Pair, poisson_mixture
from certify.opinions.stated import Real
from certify.opinions.tails import beta_tails


def functions(mp: Any, dfn: Real, dfd: Real, nc: Real) -> Functions:
    a, b, mean = mp.mpf(dfn) / 2, mp.mpf(dfd) / 2, mp.mpf(nc) / 2

    def density(z: Real) -> Real:
        x, y = a * z / (a * z + b), b / (a * z + b)
        series = mp.hyp1f1(a + b, a, mean * x, maxterms=MOST_TERMS)
        return x ** (a - 1) * y ** (b + 1) * a / b / mp.beta(a, b) * mp.exp(-mean) * series

    @cache
    def tails(z: Real) -> Pair:
        x, y = a * z / (a * z + b), b / (a * z + b)
        return poisson_mixture(
            mp,
            mean,
            lambda k: beta_tails(mp, a + k, b, x, y),
            x**a * y**b / (a * mp.beta(a, b)),
            lambda k: x * (a + b + k) / (a + k + 1),
        )

    return Functions(density, tails, HALF_LINE)
