"""Two ways to the upper tail of χ². A normal's is half that of z² on one degree of freedom.

Both work in binary64, and share one incomplete gamma function: they differ only in the last step.
"""

import math

from kernels.compiling import compiled

_MOST_TERMS = 10**7


def one_minus_cdf(x: float, df: float) -> float:
    """1 − P(X <= x). Unstable: the cdf is only known to u, so the relative error is u / tail."""
    return 1 - _tails(*_checked(x, df))[0]


def upper_tail(x: float, df: float) -> float:
    """P(X > x) itself, by a continued fraction beyond the mean. For df >= 1 it is stable."""
    return _tails(*_checked(x, df))[1]


def _checked(x: float, df: float) -> tuple[float, float]:
    if not (math.isfinite(x) and 0 < df < math.inf):
        raise ValueError(f"x must be finite and df above 0, not {x} and {df}")
    return df / 2, x / 2


@compiled
def _tails(a: float, x: float) -> tuple[float, float]:
    """The lower and upper tails. The smaller is computed, and the other is its complement."""
    if x <= 0:
        return 0.0, 1.0
    if x < a + 1:
        total = term = 1 / a
        for n in range(1, _MOST_TERMS):
            term *= x / (a + n)
            if total + term == total:
                return _front(a, x) * total, 1 - _front(a, x) * total
            total += term
        return math.nan, math.nan
    # Legendre's fraction, from the bottom up, which damps each rounding error.
    fraction = 0.0
    for n in range(min(200 + int(4 * math.sqrt(a)), _MOST_TERMS), 0, -1):
        fraction = n * (a - n) / (x - a + 2 * n + 1 + fraction)
    upper = _front(a, x) / (x - a + 1 + fraction)
    return 1 - upper, upper


@compiled
def _front(a: float, x: float) -> float:
    """xᵃ e⁻ˣ / Γ(a). For a large a, Stirling's series takes out the terms that would cancel."""
    if a < 20:
        return math.exp(a * math.log(x) - x) / math.gamma(a)
    s, d = 1 / (a * a), (x - a) / a
    stirling = (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188)))) / a
    logarithm = math.log1p(d) if d > -0.5 else math.log(x / a)
    return math.sqrt(a / (2 * math.pi)) * math.exp(a * (logarithm - d) - stirling)
