"""Find a point worth proving. Nothing here is trusted, and nothing knows which dataset it has."""

import warnings
from collections.abc import Sequence
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from certify.errors import Undecided
from certify.expressions.evaluation import DOUBLES, MPFR, Array
from certify.kinds.nonlinear.objective import Matrix, Objective
from certify.values.balls import Interval
from certify.values.precision import float_precision

SEARCHES: dict[str, dict[str, Any]] = {
    "trust region": {"method": "trf"},
    "scaled trust region": {"method": "trf", "x_scale": "jac"},
    "Levenberg-Marquardt": {"method": "lm", "x_scale": "jac"},
}
_MAX_EVALUATIONS = 5_000
_MAX_NEWTON_STEPS = 40


def approx_minimum(objective: Objective, start: Sequence[mpq], search: str) -> list[mpq]:
    """Descend from `start` in double precision, by one of the SEARCHES."""
    from scipy.optimize import least_squares  # half a second, which exact problems need not pay

    def residuals(point: Array) -> Array:
        return objective.expand(point, DOUBLES, order=0).residuals

    def jacobian(point: Array) -> Array:
        return np.column_stack(objective.expand(point, DOUBLES, order=1).slopes)

    first = DOUBLES.array(start)
    bad = np.flatnonzero(~np.isfinite(residuals(first))) + 1
    if bad.size:
        raise Undecided(f"at the start, the residual of observation {bad[0]} is no finite double")
    limits = dict.fromkeys(("ftol", "xtol", "gtol"), 1e-15) | {"max_nfev": _MAX_EVALUATIONS}
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            found = least_squares(residuals, first, jacobian, **limits, **SEARCHES[search]).x
        return [mpq(float(x)) for x in found]
    except (ValueError, OverflowError, np.linalg.LinAlgError):
        raise Undecided("the search in double precision broke down") from None


def approx_box(objective: Objective, point: Sequence[mpq], *, bits: int) -> list[Interval]:
    """Iterate Newton's method to convergence, and propose a box of about bits/2 bits around it."""
    with float_precision(bits):
        x = MPFR.array(point)
        for _ in range(_MAX_NEWTON_STEPS):
            expansion = objective.expand(x, MPFR, order=2)
            hessian = expansion.hessian()
            step = _solve(hessian, expansion.gradient())
            x = x - step
            radii = _scales(x, hessian, expansion.observed) / mpfr(2) ** (bits // 2)
            if all(abs(step) < radii):
                return [(mpq(c) - mpq(r), mpq(c) + mpq(r)) for c, r in zip(x, radii, strict=True)]
    raise Undecided("Newton's method did not settle, as with redundant parameters or a poor start")


def approx_refined(
    objective: Objective, point: Sequence[mpq], *, held: int, bits: int
) -> list[mpq]:
    """Take a point that came from `approx_box` at `held` bits to `bits`, doubling at each step."""
    if bits <= held:
        return list(point)
    half = bits // 2 + held // 4  # the margin is for what ill-conditioning costs
    with float_precision(bits):
        x = MPFR.array(approx_refined(objective, point, held=held, bits=half))
        gradient = objective.expand(x, MPFR, order=1).gradient()
        with float_precision(half):  # a correction needs only half the digits
            step = _solve(objective.expand(x, MPFR, order=2).hessian(), gradient)
        return list(map(mpq, x - step))


def _scales(x: Array, hessian: Matrix, observed: Array) -> Array:
    """For each parameter, a size that suits its units even where its value is zero."""
    weights = np.array([gmpy2.sqrt(abs(row[j])) or mpfr(1) for j, row in enumerate(hessian)])
    scales: Array = (max(*abs(x) * weights, *abs(observed)) or mpfr(1)) / weights
    return scales


def _solve(matrix: Matrix, right: list[mpfr]) -> Array:
    """Gauss-Jordan elimination with partial pivoting."""
    rows = [np.array([*row, b]) for row, b in zip(matrix, right, strict=True)]
    if not all(gmpy2.is_finite(entry) for row in rows for entry in row):
        raise Undecided("Newton's method left the region where the model is finite")
    for k in range(len(rows)):
        best = k + int(np.argmax([abs(row[k]) for row in rows[k:]]))
        rows[k], rows[best] = rows[best], rows[k]
        if not rows[k][k]:
            raise Undecided("the Hessian is singular, as it is with redundant parameters")
        pivot = rows[k] / rows[k][k]
        rows = [pivot if i == k else row - pivot * row[k] for i, row in enumerate(rows)]
    return np.array([row[-1] for row in rows])
