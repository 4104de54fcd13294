"""The beta prime distribution, by the continued fraction of the beta function."""

from typing import Any

from certify.kinds.distribution.opinions import HALF_LINE, Functions
from certify.opinions.stated import Real
from certify.opinions.tails import beta_tails


def functions(mp: Any, a: Real, b: Real) -> Functions:
    return Functions(
        lambda z: z ** (a - 1) * (1 + z) ** (-a - b) / mp.beta(a, b),
        lambda z: beta_tails(mp, a, b, z / (1 + z), 1 / (1 + z)),
        HALF_LINE,
    )
