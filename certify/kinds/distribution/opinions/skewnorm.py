"""The skew normal distribution, by integrating its density."""

from functools import cache
from typing import Any

from certify.kinds.distribution.opinions import Functions
from certify.kinds.distribution.opinions.numerics import (
    Pair,
    half_line_integral,
    normal_cdf,
    with_complement,
)
from certify.opinions.stated import Real

_SPARE_DIGITS = 10


def functions(mp: Any, a: Real) -> Functions:
    def density(z: Real) -> Real:
        return 2 * mp.npdf(z) * normal_cdf(mp, a * z)

    @cache
    def tails(z: Real) -> Pair:
        outwards = mp.sign(z) or -mp.sign(a) or 1
        with mp.extradps(_SPARE_DIGITS + int(mp.log10(1 + abs(a)))):
            beyond = half_line_integral(mp, lambda y: density(z + outwards * y))
            return with_complement(beyond, is_upper=outwards > 0)

    return Functions(density, tails)
