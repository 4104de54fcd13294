"""Each operation of a tape, on intervals.

The C library's functions state no bound on their errors, so none is believed. `exp` is a table from
Arb times a series, with its error bounded in `_approx_exp`. `log` is checked by `exp`, and the
trigonometric functions and `erf` are Arb's.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from flint import arb

from certify.kinds.nonlinear.global_proof.separation.intervals import (
    DOUBTFUL,
    ULP,
    UNDEFINED,
    Doubles,
    Intervals,
    chosen,
    down,
    up,
)
from certify.values.precision import ball_precision

_BITS = 64
_REACH, _KNOTS_PER_UNIT = 680, 16
"""The table of exp spans ±_REACH, with this many entries to each unit."""
_SERIES = [1 / math.factorial(k) for k in reversed(range(9))]
"""The Taylor coefficients of exp up to r⁸, highest first."""
_ONE, _TWO = Intervals.at(1), Intervals.at(2)
LEFT_TO_ARB = ("atan", "asin", "acos", "erf", "erfc", "sin", "cos", "tan")
PI = Intervals(down(math.pi), up(math.pi))


def exp(u: Intervals) -> Intervals:
    low = np.where(u.low < -_REACH, 0, down(_approx_exp(u.low) * (1 - 5 * ULP)))
    high = np.where(u.high > _REACH, np.inf, up(_approx_exp(u.high) * (1 + 5 * ULP)))
    return Intervals(low, high, u.state).checked()


def _approx_exp(x: Doubles) -> Doubles:
    """exp(x) for x clipped to ±_REACH, with a relative error under 4 ULP.

    x = knot + r exactly, where |r| ≤ 1/32. The table, the series' last addition and the product
    each err by 1 ULP. The series' earlier errors are scaled by r, and together with its remainder,
    r⁹/9!, they add under 0.2 ULP.
    """
    x = np.clip(x, -_REACH, _REACH)
    knots = np.round(x * _KNOTS_PER_UNIT)
    r = x - knots / _KNOTS_PER_UNIT
    series = np.full_like(r, _SERIES[0])
    for coefficient in _SERIES[1:]:
        series *= r
        series += coefficient
    values: Doubles = series * _exp_table()[knots.astype(np.intp) + _REACH * _KNOTS_PER_UNIT]
    return values


@cache
def _exp_table() -> Doubles:
    knots = range(-_REACH * _KNOTS_PER_UNIT, _REACH * _KNOTS_PER_UNIT + 1)
    with ball_precision(2 * _BITS):
        return np.array([float((arb(knot) / _KNOTS_PER_UNIT).exp().mid()) for knot in knots])


def log(u: Intervals) -> Intervals:
    """For any guess g, with z = u / exp(g): g + 1 − 1/z ≤ log u ≤ g + z − 1."""
    below, above = (np.log(np.clip(end, 1e-290, 1e290)) for end in (u.low, u.high))
    inverse_z = up(exp(Intervals.at(below)).high / u.low)
    z = up(u.high / exp(Intervals.at(above)).low)
    low = np.where(u.low > 0, down(below + down(1 - inverse_z)), -np.inf)
    return Intervals(low, up(above + up(z - 1)), u.state).checked(is_undefined=u.high < 0)


def sqrt(u: Intervals) -> Intervals:
    low, high = (np.sqrt(np.maximum(end, 0)) for end in (u.low, u.high))
    return Intervals(np.maximum(down(low), 0), up(high), u.state).checked(u.low <= 0, u.high < 0)


def power(base: Intervals, exponent: Intervals) -> Intervals:
    """A negative base has a power, of either sign, only where the exponent is whole."""
    may_be_whole = np.ceil(exponent.low) <= exponent.high
    positive = Intervals(np.maximum(base.low, 0), np.maximum(base.high, 0), base.state)
    is_signed = (base.low < 0) & may_be_whole
    size = exp(exponent * log(chosen(is_signed, abs(base), positive)))
    result = Intervals(np.where(is_signed, -size.high, size.low), size.high, size.state)
    return result.checked(base.low <= 0, (base.high < 0) & ~may_be_whole)


def _by_arb(name: str, low: Doubles, high: Doubles) -> Intervals:
    """The range of Arb's function of that name. It is unbounded where Arb finds no bound."""

    def ends(a: float, b: float) -> tuple[float, float]:
        ball = getattr(arb(a).union(arb(b)), name)()
        return (float(ball.lower()), float(ball.upper())) if ball.is_finite() else (np.nan, np.nan)

    with ball_precision(_BITS):
        least, most = (np.asarray(end, float) for end in np.frompyfunc(ends, 2, 2)(low, high))
    return Intervals(down(least), up(most))


def _rising(name: str, u: Intervals, reach: float = np.inf) -> Intervals:
    """A function that never falls, and is defined from −reach to reach."""
    low, high = (np.clip(end, -reach, reach) for end in (u.low, u.high))
    found = Intervals(_by_arb(name, low, low).low, _by_arb(name, high, high).high, u.state)
    return found.checked(u.size >= reach, abs(u).low > reach)


def _periodic(name: str, u: Intervals) -> Intervals:
    found = _by_arb(name, u.low, u.high)
    return Intervals(found.low, found.high, u.state).checked()


def _sum_of_exponentials(sign: int, u: Intervals) -> Intervals:
    return (exp(u) + Intervals.at(sign) * exp(-u)) / _TWO


def _truth(is_true: Any, is_false: Any, u: Intervals, v: Intervals) -> Intervals:
    """A comparison's interval: 1 where it is surely true, 0 where surely false, or else [0, 1]."""
    found = Intervals(1.0 * is_true, 1.0 - is_false, np.minimum(u.state, v.state))
    return found.checked(~(is_true | is_false))


def _less(u: Intervals, v: Intervals) -> Intervals:
    return _truth(u.high < v.low, u.low >= v.high, u, v)


def _equal(u: Intervals, v: Intervals) -> Intervals:
    is_one_point = (u.low == v.high) & (u.high == v.low)
    return _truth(is_one_point, (u.high < v.low) | (v.high < u.low), u, v)


def _where(condition: Intervals, u: Intervals, v: Intervals) -> Intervals:
    """If either branch may be taken, one that is defined nowhere adds no value."""
    both = chosen(u.state == UNDEFINED, v, chosen(v.state == UNDEFINED, u, u.hull(v)))
    either = Intervals(both.low, both.high, np.minimum(both.state, DOUBTFUL))
    found = chosen(condition.low == 1, u, chosen(condition.high == 0, v, either))
    return Intervals(found.low, found.high, np.minimum(found.state, condition.state))


def _least(u: Intervals, v: Intervals) -> Intervals:
    low, high = np.minimum(u.low, v.low), np.minimum(u.high, v.high)
    return Intervals(low, high, np.minimum(u.state, v.state))


OPERATIONS: dict[str, Callable[..., Intervals]] = {
    "neg": Intervals.__neg__,
    "abs": Intervals.__abs__,
    "add": Intervals.__add__,
    "sub": Intervals.__sub__,
    "mul": Intervals.__mul__,
    "div": Intervals.__truediv__,
    "pow": power,
    "sqrt": sqrt,
    "exp": exp,
    "expm1": lambda u: exp(u) - _ONE,
    "log": log,
    "log1p": lambda u: log(_ONE + u),
    "log2": lambda u: log(u) / log(_TWO),
    "log10": lambda u: log(u) / log(Intervals.at(10)),
    "sinh": partial(_sum_of_exponentials, -1),
    "cosh": lambda u: _sum_of_exponentials(1, abs(u)),
    "tanh": lambda u: _ONE - _TWO / (_ONE + exp(u + u)),
    "atan": partial(_rising, "atan"),
    "asin": partial(_rising, "asin", reach=1),
    "acos": lambda u: PI / _TWO - _rising("asin", u, reach=1),
    "erf": partial(_rising, "erf"),
    "erfc": lambda u: _ONE - _rising("erf", u),
    "sin": partial(_periodic, "sin"),
    "cos": partial(_periodic, "cos"),
    "tan": partial(_periodic, "tan"),
    "less": _less,
    "equal": _equal,
    "where": _where,
    "min": _least,
    "max": lambda u, v: -_least(-u, -v),
    # Derivatives count only where they are SOUND, and so where these operands are not zero.
    "log_or_zero": log,
    "inverse_or_zero": Intervals.inverse,
}
