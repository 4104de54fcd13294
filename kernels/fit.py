"""The result of a least-squares kernel, and the steps that all of them end with."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from kernels.compiling import Floats, as_floats
from kernels.factorisations import dot

_ROWS_IN_CACHE = 1024


class Breakdown(StrEnum):
    NOT_POSITIVE_DEFINITE = "Cholesky met a pivot that is not positive"
    SINGULAR = "the triangular factor is singular"
    NOT_FINITE = "a value overflowed or is not a number"
    NEGATIVE = "an eigenvalue came out negative"
    NO_CONVERGENCE = "the iteration did not converge"


@dataclass(frozen=True, slots=True, eq=False)
class Fit:
    """A least-squares fit. All of it is NaN after a breakdown, as are standard errors if n = p."""

    coefficients: Floats
    standard_errors: Floats
    residuals: Floats
    """The observed values less the fitted ones."""
    rss: float
    breakdown: Breakdown | None = None


def augmented(x: ArrayLike, y: ArrayLike) -> Floats:
    """The columns of [X y] as rows, in binary32 only if both are."""
    design, response = as_floats(x, "x", ndim=2), as_floats(y, "y", ndim=1)
    if len(design) != len(response):
        raise ValueError(f"x has {len(design)} rows but y has {len(response)}")
    a = np.empty((design.shape[1] + 1, len(design)), np.result_type(design, response))
    for start in range(0, len(design), _ROWS_IN_CACHE):
        a[:-1, start : start + _ROWS_IN_CACHE] = design[start : start + _ROWS_IN_CACHE].T
    a[-1] = response
    return a


def require_enough(n: int, p: int) -> None:
    if not 1 <= p <= n:
        raise ValueError(f"{p} coefficients cannot be fitted to {n} observations")


def fault_in(r: Floats, zero_pivot: Breakdown) -> Breakdown | None:
    """The breakdown that the first bad row of [R z] shows, if there is one."""
    for row, pivot in zip(r, r.diagonal(), strict=True):
        if pivot == 0:
            return zero_pivot
        if not np.isfinite(row).all():
            return Breakdown.NOT_FINITE
    return None


def broken(breakdown: Breakdown, *, n: int, p: int, like: Floats) -> Fit:
    """The fit after a breakdown: all NaN, in the precision of `like`."""
    coefficients, errors, residuals = (np.full(size, np.nan, like.dtype) for size in (p, p, n))
    return Fit(coefficients, errors, residuals, np.nan, breakdown)


def finished(coefficients: Floats, covariance_root: Floats, residuals: Floats) -> Fit:
    """The fit, whose standard errors are s times the lengths of the rows of `covariance_root`."""
    n, p, real = len(residuals), len(coefficients), residuals.dtype.type
    rss = dot(residuals, residuals)
    if not (np.isfinite(coefficients).all() and np.isfinite(rss)):
        return broken(Breakdown.NOT_FINITE, n=n, p=p, like=residuals)
    variance = real(rss) / real(n - p) if n > p else real(np.nan)
    squares = np.array([dot(row, row) for row in covariance_root], dtype=real)
    with np.errstate(all="ignore"):
        return Fit(coefficients, np.sqrt(variance) * np.sqrt(squares), residuals, rss)
