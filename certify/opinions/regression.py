"""Least squares by modified Gram-Schmidt, and the analysis-of-variance table."""

import operator
from typing import Any

from certify.opinions.stated import Found, Real, Stated, Vector
from certify.opinions.tails import f_tail


def variance_table(p: Stated, explained: Real, df_model: int, rss: Real, freedom: Real) -> Found:
    top, bottom = p.ratio(explained, df_model), p.ratio(rss, freedom)
    return {
        "ss_regression": explained,
        "ms_regression": top,
        "df_regression": df_model,
        "rss": rss,
        "ms_residual": bottom,
        "df_residual": freedom,
        "residual_sd": p.mp.sqrt(bottom),
        "r_squared": p.ratio(explained, explained + rss),
        "f": p.ratio(top, bottom),
        "p_value": f_tail(p.mp, p.ratio(top, bottom), df_model, freedom),
    }


def times(a: Vector, b: Vector) -> Vector:
    return list(map(operator.mul, a, b))


def least_squares(mp: Any, columns: list[Vector], y: Vector) -> tuple[Vector, Vector, Vector]:
    """The coefficients, the square roots of the diagonal of (XᵀX)⁻¹, and the residuals.

    A column that is a combination of earlier ones, to working precision, is left out.
    """
    axes: list[Vector] = []
    triangle: list[Vector] = []
    for column in [*columns, y]:
        left, shares = column, []
        for axis in axes:
            shares.append(mp.fdot(axis, left))
            left = [value - shares[-1] * a for value, a in zip(left, axis, strict=True)]
        if column is not y and (size := mp.norm(left)) > mp.norm(column) * mp.eps**0.75:
            axes.append([value / size for value in left])
            triangle.append([*shares, size])
    inverse: list[Vector] = []  # the columns of R⁻¹
    for k, column in enumerate(triangle):
        sums = [mp.fsum(inverse[m][i] * column[m] for m in range(i, k)) for i in range(k)]
        inverse.append([-total / column[k] for total in sums] + [1 / column[k]])
    rows = [[inverse[k][i] for k in range(i, len(axes))] for i in range(len(axes))]
    coefficients = [mp.fdot(row, shares[i:]) for i, row in enumerate(rows)]
    return coefficients, [mp.norm(row) for row in rows], left
