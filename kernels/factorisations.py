"""Reduce min ‖X b − y‖ to a triangular system R b = z, and solve that.

Each factorisation takes the columns of [X y] as the rows of `a`, leaves it unchanged, and returns
[R z]. A breakdown leaves a zero or a NaN on R's diagonal.
"""

import numpy as np

from kernels.compiling import Floats, Real, compiled


@compiled
def dot(x: Floats, y: Floats) -> Real:
    result = x.dtype.type(0)
    for i in range(len(x)):
        result += x[i] * y[i]
    return result


@compiled
def subtract_multiple(target: Floats, multiple: Real, x: Floats) -> None:
    for i in range(len(x)):
        target[i] -= multiple * x[i]


@compiled
def cholesky(a: Floats) -> Floats:
    """Solve RᵀR = XᵀX and Rᵀz = Xᵀy for R and z."""
    p = len(a) - 1
    r = np.zeros((p, p + 1), a.dtype)
    for k in range(p):
        for j in range(k, p + 1):
            r[k, j] = dot(a[k], a[j])
            for i in range(k):
                r[k, j] -= r[i, k] * r[i, j]
        if r[k, k] <= 0:
            r[k, k] = 0
            break
        r[k, k] = np.sqrt(r[k, k])
        for j in range(k + 1, p + 1):
            r[k, j] /= r[k, k]
    return r


@compiled
def gram_schmidt(a: Floats, modified: bool) -> Floats:
    """The classical form projects each original column; the modified form, what is left of it."""
    p = len(a) - 1
    q = a.copy()
    r = np.zeros((p, p + 1), a.dtype)
    for k in range(p):
        r[k, k] = np.sqrt(dot(q[k], q[k]))
        for i in range(q.shape[1]):
            q[k, i] /= r[k, k]
        for j in range(k + 1, p + 1):
            r[k, j] = dot(q[k], q[j] if modified else a[j])
            subtract_multiple(q[j], r[k, j], q[k])
    return r


@compiled
def householder(a: Floats) -> Floats:
    """A reflection I − v vᵀ / (vᵀv / 2) clears each column below the diagonal."""
    p = len(a) - 1
    work = a.copy()
    r = np.zeros((p, p + 1), a.dtype)
    for k in range(p):
        v = work[k, k:]
        length = np.sqrt(dot(v, v))
        r[k, k] = -length if v[0] > 0 else length  # the sign that avoids cancellation
        v[0] -= r[k, k]
        for first in range(k + 1, p + 1, 4):
            products = _four_dots(work, k, first)
            for j in range(first, min(first + 4, p + 1)):
                subtract_multiple(work[j, k:], -products[j - first] / r[k, k] / v[0], v)
                r[k, j] = work[j, k]
    return r


@compiled
def _four_dots(a: Floats, k: int, first: int) -> tuple[Real, Real, Real, Real]:
    """Dot row k's tail with those of four rows at once, for speed. Each adds in `dot`'s order."""
    v, last = a[k, k:], len(a) - 1
    w, x = a[first, k:], a[min(first + 1, last), k:]
    y, z = a[min(first + 2, last), k:], a[min(first + 3, last), k:]
    by_w = by_x = by_y = by_z = a.dtype.type(0)
    for i in range(len(v)):
        by_w += v[i] * w[i]
        by_x += v[i] * x[i]
        by_y += v[i] * y[i]
        by_z += v[i] * z[i]
    return by_w, by_x, by_y, by_z


@compiled
def givens(a: Floats) -> Floats:
    """Plane rotations fold the observations into R, one at a time."""
    p = len(a) - 1
    r = np.zeros((p, p + 1), a.dtype)
    for i in range(a.shape[1]):
        row = a[:, i].copy()
        for k in range(p):
            if row[k] != 0:
                length = np.hypot(r[k, k], row[k])
                c, s = r[k, k] / length, row[k] / length
                r[k, k] = length
                for j in range(k + 1, p + 1):
                    r[k, j], row[j] = c * r[k, j] + s * row[j], c * row[j] - s * r[k, j]
    return r


@compiled
def back_substitute(r: Floats, z: Floats) -> Floats:
    """The b with R b = z."""
    b = z.copy()
    for k in range(len(b) - 1, -1, -1):
        for j in range(k + 1, len(b)):
            b[k] -= r[k, j] * b[j]
        b[k] /= r[k, k]
    return b


def solution(r: Floats) -> Floats:
    return back_substitute(r, r[:, -1].copy())


def inverse(r: Floats) -> Floats:
    """R⁻¹, for (XᵀX)⁻¹ = R⁻¹ R⁻ᵀ."""
    return np.column_stack([back_substitute(r, unit) for unit in np.eye(len(r), dtype=r.dtype)])
