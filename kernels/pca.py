"""Two ways to principal components. Both use Jacobi rotations, so they differ in one thing only:
whether XᵀX is formed.

σ₁ is the largest singular value, and a gap is the distance from σ to its nearest neighbour.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kernels.compiling import Floats, Real, as_floats, compiled
from kernels.factorisations import dot
from kernels.fit import Breakdown
from kernels.sums import total

_MAX_SWEEPS = 60


@dataclass(frozen=True, slots=True, eq=False)
class Components:
    """The leading min(n, p) components."""

    singular_values: Floats
    """The largest comes first."""
    loadings: Floats
    """A row for each component, with its largest entry positive."""
    breakdown: Breakdown | None = None


def svd(x: ArrayLike, *, center: bool = True) -> Components:
    """One-sided Jacobi: rotate the columns of X until they are orthogonal.

    Backward stable: σ is wrong by about u σ₁, and its loadings by u σ₁ / gap.
    """
    columns = _columns(x, center)
    return _components(*_orthogonalise(columns, np.finfo(columns.dtype).eps), columns.shape[1])


def eigen(x: ArrayLike, *, center: bool = True) -> Components:
    """Form XᵀX, and rotate it until it is diagonal.

    Unstable: σ is wrong by about u σ₁² / σ, and its loadings by u σ₁² / (σ · gap). An eigenvalue
    below u σ₁² can come out negative, and its singular value is then NaN.
    """
    columns = _columns(x, center)
    return _components(*_diagonalise(columns, np.finfo(columns.dtype).eps), columns.shape[1])


@compiled
def _orthogonalise(columns: Floats, epsilon: Real) -> tuple[Floats, Floats, bool]:
    a, v = columns.copy(), np.eye(len(columns), dtype=columns.dtype)
    squares = np.array([dot(column, column) for column in a])
    spent = squares * epsilon**4  # what is left of a dependent column shrinks without end
    tolerance = epsilon * np.sqrt(a.dtype.type(a.shape[1]))
    for _ in range(_MAX_SWEEPS):
        settled = True
        for i in range(len(a)):
            for j in range(i):
                overlap = dot(a[j], a[i])
                lengths = np.sqrt(squares[j]) * np.sqrt(squares[i])
                if (
                    abs(overlap) > tolerance * lengths
                    and min(squares[j] - spent[j], squares[i] - spent[i]) > 0
                ):
                    c, s = _rotation(squares[j], squares[i], overlap, a)
                    _rotate(a, j, i, c, s)
                    _rotate(v, j, i, c, s)
                    squares[j], squares[i] = dot(a[j], a[j]), dot(a[i], a[i])
                    settled = False
        if settled:
            return squares, v, True
    return squares, v, False


@compiled
def _diagonalise(columns: Floats, epsilon: Real) -> tuple[Floats, Floats, bool]:
    v = np.eye(len(columns), dtype=columns.dtype)
    g = np.zeros_like(v)
    for i in range(len(g)):
        for j in range(i + 1):
            g[i, j] = g[j, i] = dot(columns[i], columns[j])
    for _ in range(_MAX_SWEEPS):
        settled = True
        for i in range(len(g)):
            for j in range(i):
                if abs(g[j, i]) > epsilon * np.sqrt(abs(g[j, j])) * np.sqrt(abs(g[i, i])):
                    c, s = _rotation(g[j, j], g[i, i], g[j, i], g)
                    _rotate(g, j, i, c, s)
                    _rotate(g.T, j, i, c, s)
                    _rotate(v, j, i, c, s)
                    g[i, j] = g[j, i] = 0
                    settled = False
        if settled:
            return np.diag(g), v, True
    return np.diag(g), v, False


@compiled
def _rotation(first: Real, second: Real, off_diagonal: Real, like: Floats) -> tuple[Real, Real]:
    """The cosine and sine of the smaller rotation that makes a symmetric 2 × 2 matrix diagonal."""
    one = like.dtype.type(1)
    zeta = (second - first) / (off_diagonal + off_diagonal)
    tangent = np.copysign(one, zeta) / (abs(zeta) + np.hypot(one, zeta))
    cosine = one / np.hypot(one, tangent)
    return cosine, cosine * tangent


@compiled
def _rotate(rows: Floats, j: int, i: int, c: Real, s: Real) -> None:
    for k in range(rows.shape[1]):
        rows[j, k], rows[i, k] = c * rows[j, k] - s * rows[i, k], s * rows[j, k] + c * rows[i, k]


def _columns(x: ArrayLike, center: bool) -> Floats:
    columns = as_floats(x, "x", ndim=2).T.copy()
    if not columns.size:
        raise ValueError("x is empty")
    if center:
        with np.errstate(all="ignore"):
            for column in columns:
                column -= column.dtype.type(total(column)) / len(column)
    return columns


def _components(squares: Floats, vectors: Floats, converged: bool, n: int) -> Components:
    order = np.argsort(-squares, kind="stable")[:n]
    loadings = vectors[order]
    loadings *= np.sign(np.take_along_axis(loadings, abs(loadings).argmax(axis=1)[:, None], axis=1))
    with np.errstate(invalid="ignore"):
        values = np.sqrt(squares[order])
    if converged and np.isfinite(squares).all():
        return Components(values, loadings, Breakdown.NEGATIVE if np.isnan(values).any() else None)
    fault = Breakdown.NO_CONVERGENCE if np.isfinite(squares).all() else Breakdown.NOT_FINITE
    return Components(np.full_like(values, np.nan), np.full_like(loadings, np.nan), fault)
