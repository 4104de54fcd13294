"""Each law, recomputed by continued fractions and mpmath's own special functions."""

from collections.abc import Mapping
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from certify.kinds.distribution import opinions
from certify.kinds.distribution.opinions import HALF_LINE, Functions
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
    """One function of a law at `numbers`. The search for a quantile starts from `near`."""
    x, loc, scale = numbers["x"], numbers.get("loc", 0), numbers.get("scale", 1)
    shapes = {key: value for key, value in numbers.items() if key not in ("x", "loc", "scale")}
    law = functions_of(mp, name, **shapes)
    side = UPPER if function.endswith("sf") else LOWER
    if function not in ("ppf", "isf"):
        z = (x - loc) / scale
        if function.endswith("pdf"):
            density = _density(mp, law, z) / scale
            return density if function == "pdf" else mp.log(density)
        tails = _tails(mp, law, z)
        own, other = tails[side], tails[1 - side]
        return (mp.log(own) if own < 0.5 else mp.log1p(-other)) if "log" in function else own
    if x in (0, 1):  # SciPy's convention: an end of the support, or the count below the first
        first, last = map(mp.mpf, law.support)
        is_last = (x == 1) == (side == LOWER)
        return loc + scale * (last if is_last else first - 1 if law.is_discrete else first)
    z, sign = (near - loc) / scale, (-1 if side == UPPER else 1)
    if law.is_discrete:
        slack = x * mp.eps * 2**20  # so that a tail which equals x counts as reaching it
        reached = [sign * (_tails(mp, law, k)[side] - x) >= -slack for k in (z - 1, z)]
        return near if reached == [False, True] else mp.nan
    return loc + scale * newton(mp, law, side, x, z)


def _density(mp: Any, law: Functions, z: Real) -> Real:
    first, last = law.support
    if mp.isinf(z) or not first <= z <= last or (law.is_discrete and not mp.isint(z)):
        return mp.zero
    try:
        return law.density(z)
    except ZeroDivisionError:
        if z not in law.support:
            raise
        return mp.inf  # a negative power of the distance from an end


def _tails(mp: Any, law: Functions, z: Real) -> tuple[Real, Real]:
    first, last = law.support
    if z < first or (z == first and not law.is_discrete):
        return mp.zero, mp.one
    return (mp.one, mp.zero) if z >= last else law.tails(z)


def newton(mp: Any, law: Functions, side: int, q: Real, z: Real) -> Real:
    """Refine z towards the point whose tail on this side is q."""
    for _ in range(mp.dps.bit_length() + 2):
        if law.cdf_less_half and q == 0.5:
            excess = law.cdf_less_half(z)
        else:
            excess = (law.tails(z)[side] - q) * (-1 if side == UPPER else 1)
        step = excess / law.density(z)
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
    """The laws whose tails are incomplete gamma and beta functions. a and b are their shapes."""
    gamma = partial(gamma_tails, mp)

    def student(z: Real) -> tuple[Real, Real]:
        beyond = f_tail(mp, z * z, 1, a) / 2
        return (beyond, 1 - beyond) if z < 0 else (1 - beyond, beyond)

    def gamma_density(shape: Real, v: Real) -> Real:
        return v ** (shape - 1) * mp.exp(-v) / mp.gamma(shape)

    def odds_density(p: Real, q: Real, v: Real) -> Real:
        return v ** (p - 1) * (1 + v) ** (-p - q) / mp.beta(p, q)

    def binomial(k: Real) -> tuple[Real, Real]:
        return beta_tails(mp, a - mp.floor(k), mp.floor(k) + 1, 1 - b, b)

    c = mp.mpf(a)
    laws = {
        "norm": Functions(mp.npdf, lambda z: (mp.ncdf(z), mp.ncdf(-z))),
        "lognorm": Functions(
            lambda z: mp.npdf(mp.log(z), 0, a) / z if z else mp.zero,
            lambda z: (mp.ncdf(mp.log(z) / a), mp.ncdf(-mp.log(z) / a)),
            HALF_LINE,
        ),
        "t": Functions(
            lambda z: (1 + z * z / a) ** (-(c + 1) / 2) / mp.sqrt(a) / mp.beta(0.5, c / 2),
            student,
        ),
        "chi2": Functions(
            lambda z: gamma_density(c / 2, z / 2) / 2, lambda z: gamma(c / 2, z / 2), HALF_LINE
        ),
        "gamma": Functions(lambda z: gamma_density(c, z), lambda z: gamma(c, z), HALF_LINE),
        "expon": Functions(lambda z: mp.exp(-z), lambda z: (-mp.expm1(-z), mp.exp(-z)), HALF_LINE),
        "weibull_min": Functions(
            lambda z: c * z ** (c - 1) * mp.exp(-(z**c)),
            lambda z: (-mp.expm1(-(z**c)), mp.exp(-(z**c))),
            HALF_LINE,
        ),
        "f": Functions(
            lambda z: odds_density(c / 2, b / 2, z * c / b) * c / b,
            lambda z: (f_tail(mp, 1 / z, b, a), f_tail(mp, z, a, b)),
            HALF_LINE,
        ),
        "beta": Functions(
            lambda z: z ** (c - 1) * (1 - z) ** (b - 1) / mp.beta(a, b),
            lambda z: beta_tails(mp, a, b, z, 1 - z),
            (0, 1),
        ),
        "uniform": Functions(lambda _: mp.one, lambda z: (z, 1 - z), (0, 1)),
        "binom": Functions(
            lambda k: mp.binomial(a, k) * b**k * (1 - b) ** (a - k),
            binomial,
            (0, a),
            is_discrete=True,
        ),
        "poisson": Functions(
            lambda k: gamma_density(k + 1, c),
            lambda k: gamma(mp.floor(k) + 1, c)[::-1],
            HALF_LINE,
            is_discrete=True,
        ),
    }
    return laws["norm" if name == "t" and mp.isinf(a) else name]
