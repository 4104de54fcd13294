"""Two ways to move a window along a series. Each takes the same time whatever the window."""

from collections.abc import Callable
from operator import index
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kernels.compiling import Floats, Real, as_floats, compiled


class Windows(NamedTuple):
    """An entry for the window that ends at each row. They are NaN until it is full."""

    sum: Floats
    mean: Floats
    variance: Floats


def add_subtract(x: ArrayLike, window: int) -> Windows:
    """Welford's update as a value enters, and its inverse as one leaves. Unstable.

    The rounding errors made while a large value was in the window stay after it has left: about
    u max|x| in the mean, and u max x² in the variance, over the whole past.
    """
    return _moved(_add_subtract, x, window)


def two_stacks(x: ArrayLike, window: int) -> Windows:
    """Cut the series into blocks, and merge the end of one with the start of the next.

    Stable: nothing is ever subtracted out, so the errors are those of `welford` on that window.
    """
    return _moved(_two_stacks, x, window)


def _moved(core: Callable[[Floats, int, Floats], None], x: ArrayLike, window: int) -> Windows:
    series = as_floats(x, "x", ndim=1)
    if index(window) < 1:
        raise ValueError(f"the window must be at least 1, not {window}")
    sums, squares = found = np.full((2, len(series)), np.nan, series.dtype)
    if window <= len(series):
        core(series, int(window), found)
    real = series.dtype.type
    return Windows(sums, sums / real(window), squares / real(window - 1 or np.nan))


@compiled
def _entered(mean: Real, squares: Real, value: Real, count: Real) -> tuple[Real, Real]:
    """Welford's update of the mean and the sum of squares. `count` includes the new value."""
    step = value - mean
    mean += step / count
    return mean, squares + step * (value - mean)


@compiled
def _add_subtract(x: Floats, window: int, out: Floats) -> None:
    real = x.dtype.type
    total = mean = squares = real(0)
    for i in range(len(x)):
        total += x[i]
        mean, squares = _entered(mean, squares, x[i], real(min(i, window) + 1))
        if i >= window:
            leaving = x[i - window]
            total -= leaving
            step = leaving - mean
            mean -= step / real(window)
            squares -= step * (leaving - mean)
        if i >= window - 1:
            out[0, i], out[1, i] = total, squares


@compiled
def _two_stacks(x: Floats, window: int, out: Floats) -> None:
    real = x.dtype.type
    tails = np.empty((window, 3), x.dtype)
    for first in range(0, len(x) - window + 1, window):
        total = mean = squares = real(0)
        for k in range(window - 1, -1, -1):
            total += x[first + k]
            mean, squares = _entered(mean, squares, x[first + k], real(window - k))
            tails[k, 0], tails[k, 1], tails[k, 2] = total, mean, squares
        last = first + window - 1
        out[0, last], out[1, last] = total, squares
        total = mean = squares = real(0)
        for k in range(1, min(window, len(x) - last)):
            total += x[last + k]
            mean, squares = _entered(mean, squares, x[last + k], real(k))
            apart = mean - tails[k, 1]
            between = apart * apart * (real(k) * real(window - k) / real(window))
            out[0, last + k], out[1, last + k] = (
                tails[k, 0] + total,
                tails[k, 2] + squares + between,
            )
