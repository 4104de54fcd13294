"""Five ways to min ‖X b − y‖, for a design X of n rows and p columns.

κ is the condition number of X with its columns scaled to unit length, and ρ = ‖r‖ / (‖X‖ ‖b‖) is
the relative size of the residual. The problem itself turns a change of u in the data into a change
of about (κ + κ²ρ) u in b. None of these pivots or decides a rank.
"""

from collections.abc import Callable
from functools import partial

from numpy.typing import ArrayLike

from kernels import factorisations
from kernels.compiling import Floats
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
    return finished(coefficients, inverse(r), residuals_of(a, coefficients))
