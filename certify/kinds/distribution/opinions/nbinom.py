"""The negative binomial law, by the incomplete beta function's continued fraction."""

from typing import Any

from certify.kinds.distribution.opinions import Functions
from certify.opinions.stated import Real
from certify.opinions.tails import beta_tails


def functions(mp: Any, n: Real, p: Real) -> Functions:
    def tails(k: Real) -> tuple[Real, Real]:
        if k < 0 or p == 1:
            return mp.mpf(k >= 0), mp.mpf(k < 0)
        return beta_tails(mp, n, mp.floor(k) + 1, p, 1 - p)

    return Functions(
        lambda k: mp.binomial(n + k - 1, k) * p**n * (1 - p) ** k, tails, is_discrete=True
    )
