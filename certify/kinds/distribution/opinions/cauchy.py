"""The Cauchy distribution, as Student's t on one degree of freedom."""

from typing import Any

from certify.kinds.distribution.opinions import Functions
from certify.opinions.stated import Real
from certify.opinions.tails import f_tail


def functions(mp: Any) -> Functions:
    def tails(z: Real) -> tuple[Real, Real]:
        far = f_tail(mp, z * z, 1, 1) / 2
        return (far, 1 - far) if z < 0 else (1 - far, far)

    return Functions(lambda z: 1 / (mp.pi * (1 + z * z)), tails)
