"""The negative binomial law, by the incomplete beta function's continued fraction."""

from typing import Any

from certify.kinds.distribution.opinions import HALF_LINE, Functions
from certify.opinions.stated import Real
from certify.opinions.tails import beta_tails


def functions(mp: Any, n: Real, p: Real) -> Functions:
    def tails(k: Real) -> tuple[Real, Real]:
        return (mp.one, mp.zero) if p == 1 else beta_tails(mp, n, mp.floor(k) + 1, p, 1 - p)

    return Functions(
        lambda k: mp.binomial(n + k - 1, k) * p**n * (1 - p) ** k,
        tails,
        HALF_LINE,
        is_discrete=True,
    )
