"""The Pareto distribution."""

from typing import Any

from certify.kinds.distribution.opinions import Functions
from certify.opinions.stated import Real


def functions(mp: Any, b: Real) -> Functions:
    return Functions(lambda z: b * z ** (-b - 1), lambda z: (-mp.powm1(z, -b), z**-b), (1, mp.inf))
