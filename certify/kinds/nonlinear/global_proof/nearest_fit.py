"""Find the shortest residual vector that a box's slabs allow. Nothing here is trusted.

That vector is the best witness for `separation`. Its square length is a piecewise quadratic in the
linear parameters and in their products with θ − m, which Gauss and Newton's method minimises.
"""

import numpy as np

from certify.jit import compiled_floats
from certify.kinds.nonlinear.global_proof.intervals import Doubles

_MOST_STEPS, _MOST_HALVINGS = 25, 12
_RIDGE = 1e-14


@compiled_floats
def approx_nearest(
    lows: Doubles, highs: Doubles, slopes: Doubles, owners: Doubles, limits: Doubles, x: Doubles, hopeless: float
) -> tuple[Doubles, Doubles]:
    """For each box, the shortest residuals, and the longest at the same point.

    `lows` and `highs` are by box, term and row: the ends of a term's rest that give the least and
    the greatest residual. `slopes` are by box, slope and row, and `owners` give the term and the
    unknown of each. The unknowns are 1, the linear parameters and then θ − m. They stay within
    `limits`, and `x` is moved from its first guess to the answer. It gives up once the square
    length is as small as `hopeless`.
    """
    shortest, longest = np.empty(lows.shape[::2]), np.empty(lows.shape[::2])
    for box in range(len(lows)):
        low, high = _descend(lows[box], highs[box], slopes[box], owners, limits[box], x[box], hopeless)
        shortest[box], longest[box] = _excess(low, high), np.maximum(-low, high)
    return shortest, longest


@compiled_floats
def _descend(
    lows: Doubles, highs: Doubles, slopes: Doubles, owners: Doubles, limits: Doubles, x: Doubles, hopeless: float
) -> tuple[Doubles, Doubles]:
    """The least and the greatest residuals at the best x.

    Near it they are updated. Found afresh, they would be only as nearly orthogonal to the terms as
    the rounding of y allows.
    """
    zeros = np.zeros(lows.shape[1])
    low, high = _moved(zeros, zeros, lows, highs, slopes, owners, 0 * x, x)
    residuals, settled = _excess(low, high), 0
    for _ in range(_MOST_STEPS):
        _aim_idle(slopes, owners, limits, x, residuals, len(lows))
        jacobian = _jacobian(lows, highs, slopes, owners, x, residuals)
        step = _bounded_step(jacobian, residuals, limits[:, 0] - x, limits[:, 1] - x)
        before = after = residuals @ residuals
        is_near = np.abs(step @ jacobian).max() < np.abs(residuals).max()
        for _ in range(_MOST_HALVINGS):
            if is_near:
                new_low, new_high = _moved(low, high, lows, highs, slopes, owners, x, step)
            else:
                new_low, new_high = _moved(zeros, zeros, lows, highs, slopes, owners, 0 * x, x + step)
            new = _excess(new_low, new_high)
            after = new @ new
            if after <= before * (1 + 1e-12):
                low, high, residuals = new_low, new_high, new
                x[:] = np.minimum(np.maximum(x + step, limits[:, 0]), limits[:, 1])
                break
            step /= 3
        settled += after > before * (1 - 1e-9)
        if settled == 2 or not hopeless < after <= before * (1 + 1e-12):
            break
    return low, high


@compiled_floats
def _excess(low: Doubles, high: Doubles) -> Doubles:
    """The number nearest to 0 in each interval."""
    return np.maximum(low, 0) + np.minimum(high, 0)


@compiled_floats
def _moved(
    low: Doubles,
    high: Doubles,
    lows: Doubles,
    highs: Doubles,
    slopes: Doubles,
    owners: Doubles,
    x: Doubles,
    step: Doubles,
) -> tuple[Doubles, Doubles]:
    low, high = low.copy(), high.copy()
    for term in range(len(lows)):
        for row in range(len(low)):
            low[row] += step[term] * lows[term, row]
            high[row] += step[term] * highs[term, row]
    for place, (term, unknown) in enumerate(owners):
        change = step[term] * x[unknown] + (x[term] + step[term]) * step[unknown]
        for row in range(len(low)):
            low[row] += change * slopes[place, row]
            high[row] += change * slopes[place, row]
    return low, high


@compiled_floats
def _aim_idle(
    slopes: Doubles, owners: Doubles, limits: Doubles, x: Doubles, residuals: Doubles, terms: int
) -> None:
    """A θ whose terms are all multiplied by 0 has no slope. Put it where they would help most."""
    is_idle, pull = np.arange(len(x)) >= terms, np.zeros(len(x))
    for term, unknown in owners:
        is_idle[unknown] &= x[term] == 0
    for place, (term, unknown) in enumerate(owners):
        if is_idle[unknown]:
            pull[unknown] += np.sign(limits[term].sum()) * (slopes[place] @ residuals)
            x[unknown] = limits[unknown, int(pull[unknown] < 0)]


@compiled_floats
def _jacobian(
    lows: Doubles, highs: Doubles, slopes: Doubles, owners: Doubles, x: Doubles, residuals: Doubles
) -> Doubles:
    """By unknown and row. A row whose interval holds 0 does not count."""
    jacobian = np.zeros((len(x), len(residuals)))
    for term in range(len(lows)):
        for row, residual in enumerate(residuals):
            jacobian[term, row] = lows[term, row] if residual > 0 else highs[term, row]
    for place, (term, unknown) in enumerate(owners):
        for row in range(len(residuals)):
            jacobian[term, row] += x[unknown] * slopes[place, row]
            jacobian[unknown, row] += x[term] * slopes[place, row]
    jacobian *= residuals != 0
    return jacobian


@compiled_floats
def _bounded_step(jacobian: Doubles, residuals: Doubles, low: Doubles, high: Doubles) -> Doubles:
    """The least-squares step between these limits, by the method of active sets."""
    gram, gradient = jacobian @ jacobian.T, jacobian @ residuals
    step, is_movable = np.zeros(len(low)), (np.diag(gram) > 1e-290) & (low < high)
    is_free = is_movable & ((low < 0) | (gradient < 0)) & ((high > 0) | (gradient > 0))
    for _ in range(3 * len(step)):
        move = _solved(gram, -(gradient + gram @ step), is_free)
        share, blocked = 1.0, -1
        for j in range(len(step)):
            room = (high[j] if move[j] > 0 else low[j]) - step[j]
            if move[j] and room / move[j] < share:
                share, blocked = room / move[j], j
        step += share * move
        if blocked >= 0:
            step[blocked] = high[blocked] if move[blocked] > 0 else low[blocked]
            is_free[blocked] = False
            continue
        slope = gradient + gram @ step
        is_held_back = is_movable & ~is_free & np.where(slope > 0, step > low, step < high)
        if not is_held_back.any():
            break
        is_free |= is_held_back
    return step


@compiled_floats
def _solved(gram: Doubles, right: Doubles, is_free: Doubles) -> Doubles:
    """Gaussian elimination among the free unknowns. The others are 0."""
    matrix, x, size = gram.copy(), right * is_free, len(right)
    for k in range(size):
        matrix[k, k] = max(matrix[k, k], 0) + _RIDGE * gram[k, k]
        for i in range(k + 1, size):
            if is_free[k] and is_free[i]:
                factor = matrix[i, k] / matrix[k, k]
                x[i] -= factor * x[k]
                for j in range(k + 1, size):
                    matrix[i, j] -= factor * matrix[k, j]
    for k in range(size - 1, -1, -1):
        if is_free[k]:
            for j in range(k + 1, size):
                x[k] -= matrix[k, j] * x[j]
            x[k] /= matrix[k, k]
    return x
