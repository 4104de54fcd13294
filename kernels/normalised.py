"""Least squares in a centred and scaled variable."""

import numpy as np
from numpy.typing import ArrayLike

from kernels.compiling import Floats, compiled
from kernels.factorisations import dot, householder
from kernels.fit import (
    Breakdown,
    Fit,
    augmented,
    broken,
    fault_in,
    finished,
    inverse,
    require_enough,
    residuals_of,
    solution,
)


def normalised_qr(x: ArrayLike, y: ArrayLike, *, degree: int = 1, intercept: bool = True) -> Fit:
    """Map each predictor onto [−1, 1], fit its powers by Householder QR, and map the fit back.

    `x` holds the predictors alone, with no powers and no column of ones. Without an intercept they
    are scaled but not centred. Coefficients come as the intercept, then each predictor's powers.

    The residuals are as accurate as the well-conditioned problem in the new variable allows. The
    coefficients can still cancel on the way back, most of all the intercept.
    """
    if not isinstance(degree, int | np.integer) or degree < 1:
        raise ValueError(f"the degree must be a whole number from 1 up, not {degree!r}")
    data = augmented(x, y)
    n, p = data.shape[1], (len(data) - 1) * degree + intercept
    require_enough(n, p)
    a, back = _normalise(data, int(degree), bool(intercept))
    r = householder(a)
    if fault := fault_in(r, Breakdown.SINGULAR):
        return broken(fault, n=n, p=p, like=a)
    fitted = solution(r)
    columns = np.ascontiguousarray(inverse(r).T)
    coefficients = np.array([dot(row, fitted) for row in back], a.dtype)
    root = np.array([[dot(row, column) for column in columns] for row in back], a.dtype)
    return finished(coefficients, root, residuals_of(a, fitted))


@compiled
def _normalise(data: Floats, degree: int, intercept: bool) -> tuple[Floats, Floats]:
    """The new [X y], and the matrix that takes its coefficients to those of the old."""
    real = data.dtype.type
    first = 1 if intercept else 0
    p = (len(data) - 1) * degree + first
    a = np.ones((p + 1, data.shape[1]), data.dtype)
    back = np.zeros((p, p), data.dtype)
    back[0, 0] = 1
    for i in range(a.shape[1]):
        a[p, i] = data[-1, i]
    for j in range(len(data) - 1):
        low, high = data[j].min(), data[j].max()
        centre = (low + high) / real(2) if intercept else real(0)
        scale = max(high - centre, centre - low) or real(1)
        expansion = np.zeros(degree + 2, data.dtype)  # t^k in powers of x, after a leading 0
        expansion[1] = 1
        base = first + j * degree - 1
        for k in range(1, degree + 1):
            for i in range(a.shape[1]):
                t = (data[j, i] - centre) / scale
                a[base + k, i] = t * a[base + k - 1, i] if k > 1 else t
            for power in range(k, -1, -1):
                expansion[power + 1] = (expansion[power] - centre * expansion[power + 1]) / scale
                if power or intercept:
                    back[base + power if power else 0, base + k] = expansion[power + 1]
    return a, back
