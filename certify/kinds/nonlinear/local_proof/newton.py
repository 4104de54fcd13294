"""Refine a point by Newton's method, and propose a box about it. Nothing here is trusted."""

from collections.abc import Sequence
from itertools import chain, repeat
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from certify.errors import Undecided
from certify.expressions.evaluation import DOUBLES, MPFR, Arithmetic, Array
from certify.kinds.nonlinear.evaluation.objective import Expansion, Objective
from certify.values.balls import Interval, endpoints
from certify.values.precision import float_precision

_MAX_NEWTON_STEPS = 40
_LEAST_GAIN = 2**10
"""A step with a fixed Hessian must shrink the error by this factor, or the quick way is dropped."""
_QUICK_REACH = 2**32
"""A quick box may be this many times as wide as `approx_box`'s."""


def approx_box(
    objective: Objective, point: Sequence[mpq], *, bits: int, patience: int = _MAX_NEWTON_STEPS
) -> list[Interval]:
    """Iterate Newton's method to convergence, and propose a box of about bits/2 bits around it.

    It gives up once `patience` steps have not cut the length of a step to a quarter.
    """
    with float_precision(bits):
        x, lengths = MPFR.array(point), []
        for _ in range(_MAX_NEWTON_STEPS):
            step, hessian = _newton_step(objective, x, MPFR)
            x = x - step
            radii = _radii(objective, x, hessian, bits)
            if all(abs(step) < radii):
                return _box(x, radii)
            lengths.append(max(abs(step) / radii))
            if len(lengths) > patience and 4 * lengths[-1] > lengths[-1 - patience]:
                break
    raise Undecided("Newton's method did not settle, as with redundant parameters or a poor start")


def approx_quick_box(objective: Objective, point: Sequence[mpq], *, bits: int) -> list[Interval]:
    """A somewhat wider box than `approx_box`'s, from fewer and cheaper passes over the rows.

    One Hessian in doubles serves every step, so only the gradient need be precise. That is taken
    in balls, which are quicker than MPFR, and the last is the very one that the proof needs.
    Raises: Undecided if the steps shrink slowly.
    """
    with float_precision(bits), np.errstate(all="ignore"):
        # A search stops once rss is flat, which is before its doubles have all their digits.
        x = MPFR.array(point) - _newton_step(objective, DOUBLES.array(point), DOUBLES)[0]
        [hessian] = objective.sums(x.astype(float), DOUBLES, Expansion.hessian, order=2)
        radii, last = _radii(objective, x, hessian, bits), gmpy2.inf()
        for working in chain([bits // 2], repeat(bits, _MAX_NEWTON_STEPS)):
            gradient = objective.enclose_gradient(list(map(mpq, x)), bits=working)
            step = _solve(hessian, [sum(endpoints(ball)) / 2 for ball in gradient])
            reach = max(*4 * abs(step) / radii, 1)
            if reach < _QUICK_REACH and working == bits:
                return _box(x, reach * radii)
            if reach * _LEAST_GAIN > last:
                break
            x, last = x - step, reach
    raise Undecided("the problem is too ill-conditioned for a Hessian in doubles")


def approx_refined(
    objective: Objective, point: Sequence[mpq], *, held: int, bits: int
) -> list[mpq]:
    """Take a point that came from `approx_box` at `held` bits to `bits`, doubling at each step."""
    if bits <= held:
        return list(point)
    half = bits // 2 + held // 4  # the margin is for what ill-conditioning costs
    with float_precision(bits):
        x = MPFR.array(approx_refined(objective, point, held=held, bits=half))
        [gradient] = objective.sums(x, MPFR, Expansion.gradient, order=1)
        with float_precision(half):  # a correction needs only half the digits
            [hessian] = objective.sums(x, MPFR, Expansion.hessian, order=2)
            step = _solve(hessian, gradient)
        return list(map(mpq, x - step))


def _newton_step(objective: Objective, x: Array, arithmetic: Arithmetic) -> tuple[Array, Array]:
    """The step to subtract, and the Hessian."""
    hessian, gradient = objective.sums(
        x, arithmetic, Expansion.hessian, Expansion.gradient, order=2
    )
    return _solve(hessian, gradient), hessian


def _radii(objective: Objective, x: Array, hessian: Array, bits: int) -> Array:
    """A box's radii: 2^(−bits/2) of a size that suits each parameter's units, even at zero."""
    weights = np.array([gmpy2.sqrt(abs(row[j])) or mpfr(1) for j, row in enumerate(hessian)])
    largest = max(*abs(x) * weights, mpfr(objective.approx_largest_observed)) or mpfr(1)
    radii: Array = largest / weights / mpfr(2) ** (bits // 2)
    return radii


def _box(centre: Array, radii: Array) -> list[Interval]:
    return [(mpq(c) - mpq(r), mpq(c) + mpq(r)) for c, r in zip(centre, radii, strict=True)]


def _solve(matrix: Array, right: Sequence[Any] | Array) -> Array:
    """Gauss-Jordan elimination with partial pivoting, in MPFR."""
    rows = [MPFR.array([*row, b]) for row, b in zip(matrix, right, strict=True)]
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
