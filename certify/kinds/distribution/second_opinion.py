"""Each law, recomputed by continued fractions and mpmath's own special functions."""

from collections.abc import Mapping
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from certify.kinds.distribution import opinions
from certify.kinds.distribution.opinions import Functions
from certify.opinions.stated import Found, Real, Stated
from certify.opinions.tails import beta_tails, f_tail, gamma_tails

LOWER, UPPER = 0, 1


def recompute(p: Stated) -> Found:
    numbers = dict(zip(p.description["columns"], (c[0] for c in p.columns), strict=True))
    name, function = p.description["distribution"], p.description["function"]
    near = p.mp.mpf(p.near(function).replace("Infinity", "inf"))
    return {function: distribution_value(p.mp, name, function, numbers, near)}


def distribution_value(
    mp: Any, name: str, function: str, numbers: Mapping[str, Real], near: Real
) -> Real:
    """A quantile is sought from `near`. The argument must be inside the support, or infinite."""
    x, loc, scale = numbers["x"], numbers.get("loc", 0), numbers.get("scale", 1)
    shapes = {key: value for key, value in numbers.items() if key not in ("x", "loc", "scale")}
    law = functions_of(mp, name, **shapes)
    side = UPPER if function.endswith("sf") else LOWER
    if function not in ("ppf", "isf"):
        z = (x - loc) / scale
        if function.endswith("pdf"):
            density = mp.zero if mp.isinf(z) else law.density(z) / scale
            return density if function == "pdf" else mp.log(density)
        tails = (mp.mpf(z > 0), mp.mpf(z < 0)) if mp.isinf(z) else law.tails(z)
        own, other = tails[side], tails[1 - side]
        return (mp.log(own) if own < 0.5 else mp.log1p(-other)) if "log" in function else own
    z, sign = (near - loc) / scale, (-1 if side == UPPER else 1)
    if law.is_discrete:
        reached = [sign * (law.tails(k)[side] - x) >= -x * mp.eps * 2**20 for k in (z - 1, z)]
        return near if reached == [False, True] else mp.nan
    return loc + scale * newton(mp, law, side, x, z)


def newton(mp: Any, law: Functions, side: int, q: Real, z: Real) -> Real:
    for _ in range(mp.dps.bit_length() + 2):
        step = (law.tails(z)[side] - q) / law.density(z) * (-1 if side == UPPER else 1)
        z -= step
        if abs(step) < abs(z) * mp.eps**0.75:
            break
    return z


def functions_of(mp: Any, name: str, /, **shapes: Real) -> Functions:
    """The standard form of a law: from its own module in `opinions`, if it has one."""
    if find_spec(module := f"{opinions.__name__}.{name}"):
        law: Functions = import_module(module).functions(mp, **shapes)
        return law
    return _classical(mp, name, *shapes.values())


def _classical(mp: Any, name: str, a: Real = 1, b: Real = 1) -> Functions:
    """The laws whose tails are incomplete gamma and beta functions."""
    gamma = partial(gamma_tails, mp)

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
        return beta_tails(mp, a - mp.floor(k), mp.floor(k) + 1, 1 - b, b)

    c = mp.mpf(a)
    laws: dict[str, tuple[Any, ...]] = {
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
            lambda z: beta_tails(mp, a, b, z, 1 - z),
        ),
        "uniform": (lambda _: mp.one, lambda z: (z, 1 - z)),
        "binom": (lambda k: mp.binomial(a, k) * b**k * (1 - b) ** (a - k), binomial, True),
        "poisson": (
            lambda k: gamma_density(k + 1, c),
            lambda k: gamma(mp.floor(k) + 1, c)[::-1] if k >= 0 else (mp.zero, mp.one),
            True,
        ),
    }
    return Functions(*laws["norm" if name == "t" and mp.isinf(a) else name])
