"""The posterior's summaries, recomputed with quantiles from bisection and Newton's method."""

from typing import Any

from certify.kinds.distribution.opinions import Functions
from certify.kinds.distribution.second_opinion import LOWER, UPPER, functions_of, newton
from certify.opinions.stated import Found, Real, Stated


def recompute(p: Stated) -> Found:
    mp, (x,) = p.mp, p.columns
    n, mean, squares = len(x), mp.fsum(x) / len(x), mp.fsum(d**2 for d in p.deviations(x))
    df, found = mp.mpf(n - 1), {"mu_mean": mean}
    found["mu_sd"] = mp.sqrt(squares / (n * (df - 2))) if n > 3 else mp.inf
    sigma = mp.sqrt(squares / 2) * mp.gammaprod([(df - 1) / 2], [df / 2])
    found["sigma_mean"] = sigma
    found["sigma_sd"] = mp.sqrt(squares / (df - 2) - sigma**2) if n > 3 else mp.inf
    t, chi2 = functions_of(mp, "t", df=df), functions_of(mp, "chi2", df=df)
    for name, level in (("q025", "0.025"), ("median", "0.5"), ("q975", "0.975")):
        q = mp.mpf(level)
        student = _quantile(mp, t, LOWER, q, -20, 20) if q != 0.5 else 0
        found[f"mu_{name}"] = mean + student * mp.sqrt(squares / (n * df))
        found[f"sigma_{name}"] = mp.sqrt(squares / _quantile(mp, chi2, UPPER, q, 0, 2 * df + 20))
    return found


def _quantile(mp: Any, law: Functions, side: int, q: Real, low: Real, high: Real) -> Real:
    """The point between `low` and `high` whose tail on this side is q."""
    with mp.workdps(20):
        for _ in range(40):
            middle = mp.mpf(low + high) / 2
            tail = law.tails(middle)[side]
            is_too_low = tail < q if side == LOWER else tail >= q
            low, high = (middle, high) if is_too_low else (low, middle)
    return newton(mp, law, side, q, middle)
