"""The noncentral χ²: a Bessel function for the density, and a mixture summed by parts."""

from functools import cache
from typing import Any

from certify.kinds.distribution.opinions import HALF_LINE, Functions
from certify.kinds.distribution.opinions.numerics import MOST_TERMS, Pair, poisson_mixture
from certify.opinions.stated import Real
from certify.opinions.tails import gamma_tails


def functions(mp: Any, df: Real, nc: Real) -> Functions:
    a, mean = mp.mpf(df) / 2, mp.mpf(nc) / 2

    def density(z: Real) -> Real:
        series = mp.hyp0f1(a, mean * z / 2, maxterms=MOST_TERMS)
        return (z / 2) ** (a - 1) * mp.exp(-mean - z / 2) / mp.gamma(a) / 2 * series

    @cache
    def tails(z: Real) -> Pair:
        v = mp.mpf(z) / 2
        first = v**a * mp.exp(-v) / mp.gamma(a + 1)
        return poisson_mixture(
            mp, mean, lambda k: gamma_tails(mp, a + k, v), first, lambda k: v / (a + k + 1)
        )

    return Functions(density, tails, HALF_LINE)
