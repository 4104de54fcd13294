"""The Laplace distribution."""

from typing import Any

from certify.kinds.distribution.opinions import Functions
from certify.opinions.stated import Real


def functions(mp: Any) -> Functions:
    def lower(z: Real) -> Real:
        return mp.exp(z) / 2 if z < 0 else 1 - mp.exp(-z) / 2

    return Functions(lambda z: mp.exp(-abs(z)) / 2, lambda z: (lower(z), lower(-z)))
