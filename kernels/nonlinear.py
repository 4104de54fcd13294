"""Two ways to a nonlinear least-squares fit, in binary64.

`residual` is a list of steps whose last one is fitted less observed. A step is ("number", value),
("parameter", j), ("column", j), or an operation on the positions of earlier steps, such as
("mul", 0, 1) or ("exp", 2). `data` has a row for each observation.

The residuals, Jacobians and factorisations are compiled; the few decisions between them are not.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from kernels.compiling import Floats, as_floats
from kernels.factorisations import cholesky, dot, householder, inverse, solution
from kernels.fit import Breakdown, Fit, broken, fault_in, finished, require_enough
from kernels.tape import Steps, assemble, linearise

Linearisation = Callable[[Floats], Floats]
"""From parameters to the columns of [J −r] there, as rows."""

_MAX_ITERATIONS = 10_000
_MAX_HALVINGS = 30
_FIRST_DAMPING = 1e3  # a bold first step can land on a plateau; caution costs a few iterations
_EPSILON = 2.0**-52


@np.errstate(all="ignore")
def gauss_newton(residual: Steps, data: ArrayLike, start: ArrayLike) -> Fit:
    """Solve JᵀJ δ = −Jᵀr by Cholesky, and halve δ until the sum of squares falls.

    Fragile: it breaks down wherever κ(J)² u nears 1 on the way, and its standard errors are wrong
    by about κ(J)² u. Where it does converge, iteration repairs the error in the parameters.
    """
    at, b = _checked(residual, data, start)
    a = at(b)
    for _ in range(_MAX_ITERATIONS):
        r = cholesky(a)
        if fault_in(r, Breakdown.NOT_POSITIVE_DEFINITE):
            break
        step = solution(r)
        for halvings in range(_MAX_HALVINGS):
            trial = at(b + step / 2**halvings)
            if _rss(trial) < _rss(a):
                b, a = b + step / 2**halvings, trial
                break
        else:
            break
    return _settle(at, b, cholesky, Breakdown.NOT_POSITIVE_DEFINITE)


@np.errstate(all="ignore")
def levenberg_marquardt(residual: Steps, data: ArrayLike, start: ArrayLike) -> Fit:
    """Solve min ‖J δ + r‖² + λ ‖D δ‖² by Householder QR, with λ set by how well steps do.

    JᵀJ is never formed, and damping carries it through a nearly singular J. At a minimum the error
    is that of a backward stable linear fit to J.
    """
    at, b = _checked(residual, data, start)
    a = at(b)
    scales = np.zeros(len(b))
    damping, growth = _FIRST_DAMPING, 2.0
    for _ in range(_MAX_ITERATIONS):
        scales = np.maximum(scales, [np.sqrt(dot(column, column)) for column in a[:-1]])
        penalty = np.sqrt(damping) * np.where(scales > 0, scales, 1)
        r = householder(np.hstack([a, np.eye(len(a), len(b)) * penalty]))
        step = solution(r)
        promised = np.sum(r[:, -1] ** 2) + np.sum((penalty * step) ** 2)
        if not promised > _EPSILON * _rss(a):
            break
        trial = at(b + step)
        gain = (_rss(a) - _rss(trial)) / promised
        if gain > 0:
            b, a = b + step, trial
            damping, growth = damping * max(1 / 3, 1 - (2 * gain - 1) ** 3), 2.0
        else:
            damping, growth = damping * growth, 2 * growth
    return _settle(at, b, householder, Breakdown.SINGULAR)


def _settle(
    at: Linearisation, b: Floats, factorise: Callable[[Floats], Floats], zero_pivot: Breakdown
) -> Fit:
    """Polish the fit with full steps while they shrink, and check that it is stationary.

    The sum of squares is flat to within rounding once b is right to √u, so descent alone would stop
    with half the digits. ‖z‖ = ‖J δ‖ keeps falling well beyond that.
    """
    a = at(b)
    r = factorise(a)
    if fault := fault_in(r, zero_pivot):
        return broken(fault, n=a.shape[1], p=len(b), like=a)
    for _ in range(_MAX_ITERATIONS):
        moved = b + solution(r)
        trial = at(moved)
        factor = factorise(trial)
        shrinks = np.sum(factor[:, -1] ** 2) < np.sum(r[:, -1] ** 2)
        if fault_in(factor, zero_pivot) or not shrinks or _rss(trial) > 2 * _rss(a):
            break
        b, a, r = moved, trial, factor
    # At a minimum, what a step could still explain is negligible beside r or beside J b.
    reach = _rss(a) + np.sum((a[:-1] * b[:, None]) ** 2) * _EPSILON**0.5
    if not np.sum(r[:, -1] ** 2) <= reach * _EPSILON**0.5:
        return broken(Breakdown.NO_CONVERGENCE, n=a.shape[1], p=len(b), like=a)
    return finished(b, inverse(r), a[-1].copy())


def _rss(a: Floats) -> float:
    return float(dot(a[-1], a[-1]))


def _checked(residual: Steps, data: ArrayLike, start: ArrayLike) -> tuple[Linearisation, Floats]:
    rows = as_floats(data, "data", ndim=2).astype(np.float64)
    b = as_floats(start, "start", ndim=1).astype(np.float64)
    require_enough(len(rows), len(b))
    tape = assemble(residual, parameters=len(b), columns=rows.shape[1])
    return partial(linearise, *tape, rows), b
