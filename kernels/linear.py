"""Six ways to min ‖X b − y‖, for a design X of n rows and p columns.

κ is the condition number of X with its columns scaled to unit length, and ρ = ‖r‖ / (‖X‖ ‖b‖) is
the relative size of the residual. The problem itself turns a change of u in the data into a change
of about (κ + κ²ρ) u in b. None of these pivots or decides a rank.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from kernels import factorisations
from kernels.compiling import Floats, compiled
from kernels.factorisations import dot, inverse, solution, subtract_multiple
from kernels.fit import Breakdown, Fit, augmented, broken, fault_in, finished, require_enough


def normal_equations(x: ArrayLike, y: ArrayLike) -> Fit:
    """Cholesky on XᵀX. Unstable: the error is about κ² u however small the residual is.

    It can break down once κ² u nears 1.
    """
    return _fit(x, y, factorisations.cholesky, Breakdown.NOT_POSITIVE_DEFINITE)


def classical_gram_schmidt(x: ArrayLike, y: ArrayLike) -> Fit:
    """Unstable: Q strays from orthogonal by about κ² u, and b inherits at least that."""
    return _fit(x, y, partial(factorisations.gram_schmidt, modified=False))


def modified_gram_schmidt(x: ArrayLike, y: ArrayLike) -> Fit:
    """Backward stable, because y is swept as one more column: about (κ + κ²ρ) u."""
    return _fit(x, y, partial(factorisations.gram_schmidt, modified=True))


def householder_qr(x: ArrayLike, y: ArrayLike) -> Fit:
    """QR by reflections. Backward stable: the error is about (κ + κ²ρ) u."""
    return _fit(x, y, factorisations.householder)


def givens_qr(x: ArrayLike, y: ArrayLike) -> Fit:
    """QR by rotations, row by row. Backward stable: the error is about (κ + κ²ρ) u."""
    return _fit(x, y, factorisations.givens)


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
    n, p = data.shape[1], (len(data) - 1) * degree + (1 if intercept else 0)
    require_enough(n, p)
    a, back = _normalise(data, int(degree), bool(intercept))
    r = factorisations.householder(a)
    if fault := fault_in(r, Breakdown.SINGULAR):
        return broken(fault, n=n, p=p, like=a)
    fitted = solution(r)
    columns = np.ascontiguousarray(inverse(r).T)
    coefficients = np.array([dot(row, fitted) for row in back], a.dtype)
    root = np.array([[dot(row, column) for column in columns] for row in back], a.dtype)
    return finished(coefficients, root, _residuals(a, fitted))


def _fit(
    x: ArrayLike,
    y: ArrayLike,
    factorise: Callable[[Floats], Floats],
    zero_pivot: Breakdown = Breakdown.SINGULAR,
) -> Fit:
    a = augmented(x, y)
    p, n = len(a) - 1, a.shape[1]
    require_enough(n, p)
    r = factorise(a)
    if fault := fault_in(r, zero_pivot):
        return broken(fault, n=n, p=p, like=a)
    coefficients = solution(r)
    return finished(coefficients, inverse(r), _residuals(a, coefficients))


def _residuals(a: Floats, coefficients: Floats) -> Floats:
    residuals: Floats = a[-1].copy()
    for coefficient, column in zip(coefficients, a[:-1], strict=True):
        subtract_multiple(residuals, coefficient, column)
    return residuals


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
