"""The inverse Gaussian distribution, by integrating its density."""

from functools import cache
from typing import Any

from certify.kinds.distribution.opinions import HALF_LINE, Functions
from certify.kinds.distribution.opinions.numerics import Pair, half_line_integral, with_complement
from certify.opinions.stated import Real


def functions(mp: Any, mu: Real) -> Functions:
    def density(z: Real) -> Real:
        return mp.exp(-((z / mu - 1) ** 2) / (2 * z)) / mp.sqrt(2 * mp.pi * z**3) if z else mp.zero

    @cache
    def tails(z: Real) -> Pair:
        if z > min(mu, 1):
            return with_complement(half_line_integral(mp, lambda y: density(z + y)), is_upper=True)
        below = half_line_integral(mp, lambda y: density(z / (1 + y)) * z / (1 + y) ** 2)
        return with_complement(below, is_upper=False)

    return Functions(density, tails, HALF_LINE)
