"""The incomplete gamma and beta functions, by continued fractions."""

from typing import Any

from certify.opinions.stated import Real


def gamma_tails(mp: Any, shape: Real, v: Real) -> tuple[Real, Real]:
    """The regularised P(shape, v) and Q(shape, v)."""
    if v < shape + 1:
        series = mp.hyp1f1(1, shape + 1, v, maxterms=10**7)
        lower = v**shape * mp.exp(-v) / mp.gamma(shape + 1) * series
        return lower, 1 - lower
    upper = v**shape * mp.exp(-v) / mp.gamma(shape) / _legendre(mp, shape, v)
    return 1 - upper, upper


def _legendre(mp: Any, a: Real, x: Real) -> Real:
    """xᵃ e⁻ˣ / Γ(a, x) by its continued fraction."""
    value = c = x - a + 1
    d, change, n = mp.zero, mp.zero, 0
    while abs(change - 1) > 16 * mp.eps:
        n += 1
        top, bottom = n * (a - n), x - a + 2 * n + 1
        c, d = bottom + top / c, 1 / (bottom + top * d)
        change = c * d
        value *= change
    return value


def beta_tails(mp: Any, a: Real, b: Real, x: Real, rest: Real) -> tuple[Real, Real]:
    """I_x(a, b) and its complement. `rest` is 1 − x."""
    if x < (a + 1) / (a + b + 2):
        lower = _beta(mp, a, b, x, rest)
        return lower, 1 - lower
    upper = _beta(mp, b, a, rest, x)
    return 1 - upper, upper


def f_tail(mp: Any, f: Real, top: Real, bottom: Real) -> Real:
    """P(F > f), with `top` and `bottom` degrees of freedom."""
    if not (top and bottom and mp.isfinite(f)):
        return mp.zero
    a, b = mp.mpf(bottom) / 2, mp.mpf(top) / 2
    return beta_tails(mp, a, b, a / (a + b * f), b * f / (a + b * f))[0]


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
