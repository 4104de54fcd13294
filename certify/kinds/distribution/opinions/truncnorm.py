"""The truncated normal distribution, from differences of mpmath's normal tails."""

from typing import Any

from certify.kinds.distribution.opinions import Functions
from certify.opinions.stated import Real


def functions(mp: Any, a: Real, b: Real) -> Functions:
    def mass(low: Real, high: Real) -> Real:
        return mp.ncdf(-low) - mp.ncdf(-high) if low > 0 else mp.ncdf(high) - mp.ncdf(low)

    whole = mass(a, b)

    def cdf_less_half(z: Real) -> Real:
        return (mp.erf(z / mp.sqrt(2)) + (mp.ncdf(-b) - mp.ncdf(a))) / (2 * whole)

    return Functions(
        lambda z: mp.npdf(z) / whole,
        lambda z: (mass(a, z) / whole, mass(z, b) / whole),
        (a, b),
        cdf_less_half=cdf_less_half if a < 0 < b else None,
    )
