"""Two ways to the exponentially weighted variance at each row, with the divisor Σw.

With `adjust`, the weights are (1 − alpha)^age. Without, they are alpha times that, except that
the first value keeps all the remaining weight, as in pandas.
κ is about |mean| / sd.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from kernels.compiling import Floats, Real, as_floats, compiled


def raw_ewm(x: ArrayLike, alpha: float, *, adjust: bool = True) -> Floats:
    """The weighted mean of x², less the square of that of x. Unstable: the error is about κ² u."""
    return _run(_raw, x, alpha, adjust)


def centred_ewm(x: ArrayLike, alpha: float, *, adjust: bool = True) -> Floats:
    """Updates by each value's deviation from the mean before it. The error is about κ u."""
    return _run(_centred, x, alpha, adjust)


def _run(
    core: Callable[[Floats, Floats], Floats], x: ArrayLike, alpha: float, adjust: bool
) -> Floats:
    series = as_floats(x, "x", ndim=1)
    if not 0 < alpha <= 1:
        raise ValueError(f"alpha must be above 0 and at most 1, not {alpha}")
    return core(series, _shares(series, series.dtype.type(alpha), bool(adjust)))


@compiled
def _shares(x: Floats, alpha: Real, adjust: bool) -> Floats:
    """The share of the whole weight that each value has as it arrives."""
    one = x.dtype.type(1)
    shares, weight = np.empty_like(x), x.dtype.type(0)
    for i in range(len(x)):
        weight = (one - alpha) * weight + one
        shares[i] = one / weight if adjust or i == 0 else alpha
    return shares


@compiled
def _raw(x: Floats, shares: Floats) -> Floats:
    first = second = x.dtype.type(0)
    variances = np.empty_like(x)
    for i in range(len(x)):
        first += shares[i] * (x[i] - first)
        second += shares[i] * (x[i] * x[i] - second)
        variances[i] = second - first * first
    return variances


@compiled
def _centred(x: Floats, shares: Floats) -> Floats:
    mean = variance = x.dtype.type(0)
    variances = np.empty_like(x)
    for i in range(len(x)):
        step, kept = x[i] - mean, x.dtype.type(1) - shares[i]
        mean += shares[i] * step
        variances[i] = variance = kept * variance + kept * shares[i] * step * step
    return variances
