"""Two ways to Pearson's correlation of two columns. κ is the larger of their mean / sd."""

import numpy as np
from numpy.typing import ArrayLike

from kernels.compiling import Floats, Real, as_floats, compiled
from kernels.fit import augmented
from kernels.sums import total


def raw_correlation(x: ArrayLike, y: ArrayLike) -> float:
    """From running sums of x, y, x², y² and xy. Unstable: the error is about n κ² u.

    The result can exceed 1 in size, and is NaN if a variance comes out negative.
    """
    return float(_raw(_columns(x, y)))


def centred_correlation(x: ArrayLike, y: ArrayLike) -> float:
    """From the deviations from the means. The error is about u log₂ n + (κ u log₂ n)²."""
    return float(_centred(_columns(x, y)))


@compiled
def _raw(columns: Floats) -> Real:
    n = columns.dtype.type(columns.shape[1])
    sx = sy = sxx = syy = sxy = columns.dtype.type(0)
    for x, y in zip(columns[0], columns[1]):  # noqa: B905 (Numba's zip has no `strict`)
        sx, sy, sxx, syy, sxy = sx + x, sy + y, sxx + x * x, syy + y * y, sxy + x * y
    return (sxy - sx * sy / n) / np.sqrt(sxx - sx * sx / n) / np.sqrt(syy - sy * sy / n)


@compiled
def _centred(columns: Floats) -> Real:
    n = columns.dtype.type(columns.shape[1])
    x, y = columns[0] - total(columns[0]) / n, columns[1] - total(columns[1]) / n
    return total(x * y) / np.sqrt(total(x * x)) / np.sqrt(total(y * y))


def _columns(x: ArrayLike, y: ArrayLike) -> Floats:
    return augmented(as_floats(x, "x", ndim=1)[:, None], y)
