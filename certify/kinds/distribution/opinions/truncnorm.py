"""The truncated normal distribution, from differences of mpmath's normal tails."""

from typing import Any

from certify.kinds.distribution.opinions import Functions
from certify.opinions.stated import Real


def functions(mp: Any, a: Real, b: Real) -> Functions:
    def mass(low: Real, high: Real) -> Real:
        return mp.ncdf(-low) - mp.ncdf(-high) if low > 0 else mp.ncdf(high) - mp.ncdf(low)

    whole = mass(a, b)
    return Functions(
        lambda z: mp.npdf(z) / whole, lambda z: (mass(a, z) / whole, mass(z, b) / whole)
    )
