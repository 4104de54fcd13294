"""The hypergeometric law, as a plain sum of its terms."""

from typing import Any

from certify.kinds.distribution.opinions import Functions
from certify.opinions.stated import Real


def functions(mp: Any, **shapes: Real) -> Functions:
    total, marked, drawn = (shapes[name] for name in ("M", "n", "N"))

    def mass(k: Real, kind: Real = marked) -> Real:
        ways = mp.binomial(kind, k) * mp.binomial(total - kind, drawn - k)
        return ways / mp.binomial(total, drawn)

    def at_most(k: Real, kind: Real) -> Real:
        """The chance of k or fewer of this kind, for k below their mean."""
        term = found = mass(k, kind)
        while term > found * mp.eps:
            term *= k * (total - kind - drawn + k) / ((kind - k + 1) * (drawn - k + 1))
            found, k = found + term, k - 1
        return found

    def tails(x: Real) -> tuple[Real, Real]:
        k = mp.floor(x)
        if (k + 0.5) * total < marked * drawn:
            lower = at_most(k, marked)
            return lower, 1 - lower
        upper = at_most(drawn - k - 1, total - marked)
        return 1 - upper, upper

    support = max(0, marked + drawn - total), min(marked, drawn)
    return Functions(mass, tails, support, is_discrete=True)
