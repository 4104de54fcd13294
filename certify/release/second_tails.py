"""Distributions again, in mpmath: by continued fractions and its own special functions."""

from collections.abc import Callable, Mapping
from typing import Any

Real = Any
Law = tuple[Callable[[Real], Real], Callable[[Real], tuple[Real, Real]]]
"""The density or mass, and both tails."""


def distribution_value(
    mp: Any, name: str, function: str, numbers: Mapping[str, Real], near: Real
) -> Real:
    """A quantile is sought from `near`. The argument must be inside the support."""
    x, loc, scale = numbers["x"], numbers.get("loc", 0), numbers.get("scale", 1)
    shapes = [value for key, value in numbers.items() if key not in ("x", "loc", "scale")]
    density, tails = _law(mp, name, *shapes)
    side = int(function.endswith("sf"))
    if function not in ("ppf", "isf"):
        z = (x - loc) / scale
        if function == "pdf":
            return density(z) / scale
        own, other = tails(z)[side], tails(z)[1 - side]
        return (mp.log(own) if own < 0.5 else mp.log1p(-other)) if "log" in function else own
    z, sign = (near - loc) / scale, -1 if side else 1
    if name in ("binom", "poisson"):
        reached = [sign * (tails(z + step)[side] - x) >= -x * mp.eps * 2**20 for step in (-1, 0)]
        return near if reached == [False, True] else mp.nan
    return loc + scale * _newton(mp, (density, tails), side, x, z)


def posterior_summaries(mp: Any, n: int, mean: Real, squares: Real) -> dict[str, Real]:
    """`squares` sums the squared deviations."""
    df, found = mp.mpf(n - 1), {"mu_mean": mean}
    found["mu_sd"] = mp.sqrt(squares / (n * (df - 2))) if n > 3 else mp.inf
    sigma = mp.sqrt(squares / 2) * mp.gammaprod([(df - 1) / 2], [df / 2])
    found |= {
        "sigma_mean": sigma,
        "sigma_sd": mp.sqrt(squares / (df - 2) - sigma**2) if n > 3 else mp.inf,
    }
    for name, level in (("q025", "0.025"), ("median", "0.5"), ("q975", "0.975")):
        t, chi2 = _law(mp, "t", df), _law(mp, "chi2", df)
        q, top = mp.mpf(level), 2 * df + 20
        student = _newton(mp, t, 0, q, _bisected(mp, t, 0, q, -20, 20)) if q != 0.5 else 0
        found[f"mu_{name}"] = mean + student * mp.sqrt(squares / (n * df))
        found[f"sigma_{name}"] = mp.sqrt(
            squares / _newton(mp, chi2, 1, q, _bisected(mp, chi2, 1, q, 0, top))
        )
    return found


def _bisected(mp: Any, law: Law, side: int, q: Real, low: Real, high: Real) -> Real:
    with mp.workdps(20):
        for _ in range(40):
            middle = mp.mpf(low + high) / 2
            low, high = (middle, high) if (law[1](middle)[side] < q) != side else (low, middle)
    return middle


def _newton(mp: Any, law: Law, side: int, q: Real, z: Real) -> Real:
    for _ in range(mp.dps.bit_length() + 2):
        z -= (law[1](z)[side] - q) / law[0](z) * (-1 if side else 1)
    return z


def _law(mp: Any, name: str, a: Real = 1, b: Real = 1) -> Law:
    def gamma(shape: Real, v: Real) -> tuple[Real, Real]:
        if v < shape + 1:
            series = mp.hyp1f1(1, shape + 1, v, maxterms=10**7)
            lower = v**shape * mp.exp(-v) / mp.gamma(shape + 1) * series
            return lower, 1 - lower
        upper = v**shape * mp.exp(-v) / mp.gamma(shape) / _legendre(mp, shape, v)
        return 1 - upper, upper

    def student(z: Real) -> tuple[Real, Real]:
        beyond = f_tail(mp, z * z, 1, a) / 2
        return (beyond, 1 - beyond) if z < 0 else (1 - beyond, beyond)

    def gamma_density(shape: Real, v: Real) -> Real:
        return v ** (shape - 1) * mp.exp(-v) / mp.gamma(shape)

    def odds_density(p: Real, q: Real, v: Real) -> Real:
        return v ** (p - 1) * (1 + v) ** (-p - q) / mp.beta(p, q)

    def binomial(k: Real) -> tuple[Real, Real]:
        if not 0 <= k < a:
            return mp.mpf(k >= 0), mp.mpf(k < 0)
        return _beta_tails(mp, a - mp.floor(k), mp.floor(k) + 1, 1 - b, b)

    c = mp.mpf(a)
    return {
        "norm": (mp.npdf, lambda z: (mp.ncdf(z), mp.ncdf(-z))),
        "lognorm": (
            lambda z: mp.npdf(mp.log(z), 0, a) / z,
            lambda z: (mp.ncdf(mp.log(z) / a), mp.ncdf(-mp.log(z) / a)),
        ),
        "t": (
            lambda z: (1 + z * z / a) ** (-(c + 1) / 2) / mp.sqrt(a) / mp.beta(0.5, c / 2),
            student,
        ),
        "chi2": (lambda z: gamma_density(c / 2, z / 2) / 2, lambda z: gamma(c / 2, z / 2)),
        "gamma": (lambda z: gamma_density(c, z), lambda z: gamma(c, z)),
        "expon": (lambda z: mp.exp(-z), lambda z: (-mp.expm1(-z), mp.exp(-z))),
        "weibull_min": (
            lambda z: c * z ** (c - 1) * mp.exp(-(z**c)),
            lambda z: (-mp.expm1(-(z**c)), mp.exp(-(z**c))),
        ),
        "f": (
            lambda z: odds_density(c / 2, b / 2, z * c / b) * c / b,
            lambda z: (f_tail(mp, 1 / z, b, a), f_tail(mp, z, a, b)),
        ),
        "beta": (
            lambda z: z ** (c - 1) * (1 - z) ** (b - 1) / mp.beta(a, b),
            lambda z: _beta_tails(mp, a, b, z, 1 - z),
        ),
        "uniform": (lambda _: mp.one, lambda z: (z, 1 - z)),
        "binom": (lambda k: mp.binomial(a, k) * b**k * (1 - b) ** (a - k), binomial),
        "poisson": (
            lambda k: gamma_density(k + 1, c),
            lambda k: gamma(mp.floor(k) + 1, c)[::-1] if k >= 0 else (mp.zero, mp.one),
        ),
    }[name]


def _legendre(mp: Any, a: Real, x: Real) -> Real:
    """xᵃ e⁻ˣ / Γ(a, x) by its continued fraction."""
    value = c = x - a + 1
    d, change, n = mp.zero, mp.zero, 0
    while abs(change - 1) > 16 * mp.eps:
        n += 1
        top, bottom = n * (a - n), x - a + 2 * n + 1
        c, d = bottom + top / c, 1 / (bottom + top * d)
        value *= (change := c * d)
    return value


def _beta_tails(mp: Any, a: Real, b: Real, x: Real, rest: Real) -> tuple[Real, Real]:
    if x < (a + 1) / (a + b + 2):
        return (lower := _beta(mp, a, b, x, rest)), 1 - lower
    return 1 - (upper := _beta(mp, b, a, rest, x)), upper


def f_tail(mp: Any, f: Real, top: Real, bottom: Real) -> Real:
    if not (top and bottom and mp.isfinite(f)):
        return mp.zero
    a, b = mp.mpf(bottom) / 2, mp.mpf(top) / 2
    return _beta_tails(mp, a, b, a / (a + b * f), b * f / (a + b * f))[0]


def _beta(mp: Any, a: Real, b: Real, x: Real, rest: Real) -> Real:
    """I_x(a, b) by its continued fraction, evaluated by Lentz's method. `rest` is 1 − x."""
    c, d, value, change, m = mp.one, mp.zero, mp.one, mp.zero, 0
    while abs(change - 1) > 16 * mp.eps:
        before = value
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        m += 1
        for term in (odd, m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))):
            c, d = 1 + term / c, 1 / (1 + term * d)
            value *= c * d
        change = value / before
    return x**a * rest**b / (a * mp.beta(a, b) * value)
