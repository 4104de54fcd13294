"""The noncentral t, by the trapezoid rule."""

from functools import cache
from typing import Any

from certify.kinds.distribution.opinions import Functions
from certify.kinds.distribution.opinions.numerics import (
    Curve,
    Pair,
    half_line_integral,
    normal_cdf,
    with_complement,
)
from certify.opinions.stated import Real
from certify.opinions.tails import gamma_tails


def functions(mp: Any, df: Real, nc: Real) -> Functions:
    """The law of (Z + nc) / S, averaged over whichever of Z and S gives the smoother integrand."""
    half = mp.mpf(df) / 2
    constant = 2 * half**half / mp.gamma(half)

    def over_s(f: Curve) -> Real:
        return constant * half_line_integral(
            mp, lambda s: s ** (df - 1) * mp.exp(-half * s * s) * f(s)
        )

    def tail(z: Real, shift: Real, side: int) -> Real:
        if z < 0:
            return tail(-z, -shift, 1 - side)
        if z == 0 or shift < 0 or shift * shift < 50 * df:
            return over_s(lambda s: normal_cdf(mp, (z * s - shift) * (1 - 2 * side)))

        def given(x: Real) -> Real:
            return mp.npdf(x - shift) * gamma_tails(mp, half, half * (x / z) ** 2)[1 - side]

        return half_line_integral(mp, given) + (0 if side else normal_cdf(mp, -shift))

    @cache
    def tails(z: Real) -> Pair:
        return with_complement(tail(z, nc, int(z > nc)), is_upper=z > nc)

    return Functions(lambda z: over_s(lambda s: s * mp.npdf(z * s - nc)), tails)
