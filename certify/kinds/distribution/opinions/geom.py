"""The geometric law, as one more than the failures before a first success."""

from typing import Any

from certify.kinds.distribution.opinions import Functions, nbinom
from certify.opinions.stated import Real


def functions(mp: Any, p: Real) -> Functions:
    failures = nbinom.functions(mp, mp.one, p)
    return Functions(
        lambda k: failures.density(k - 1),
        lambda k: failures.tails(k - 1),
        (1, mp.inf),
        is_discrete=True,
    )
