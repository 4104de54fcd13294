"""Find the shortest residual vector that each box's slabs allow. Nothing here is trusted.

That vector is the best witness for `Separation`. Its square length is a piecewise quadratic in the
linear parameters and their products with the monomials, and is minimised by Gauss-Newton.

The unknowns are the constant 1, then the linear parameters, then the monomials, so that unknown t
multiplies term t. Each is let vary independently of the others, which relaxes the problem.
"""

from dataclasses import dataclass

import numpy as np

from certify.kinds.nonlinear.global_proof.separation.intervals import Doubles

_MOST_STEPS, _MOST_RETREATS = 20, 8
_MOST_TURNS = 10
_RIDGE = 1e-14


@dataclass(frozen=True, slots=True)
class Relaxation:
    """The relaxed least-squares problem of each box."""

    lows: Doubles
    highs: Doubles
    """By box, term and row: the ends of a term's rest that give the least and greatest residual."""
    margins: Doubles
    """How far outwards those ends have been moved, so that a witness need not be the very best."""
    slopes: Doubles
    """By box, slope and row."""
    owners: Doubles
    """For each slope, its term and its monomial, as places among the unknowns."""
    limits: Doubles
    """By box, unknown and end."""

    def __getitem__(self, boxes: Doubles) -> "Relaxation":
        lows, highs, margins = self.lows[boxes], self.highs[boxes], self.margins[boxes]
        return Relaxation(lows, highs, margins, self.slopes[boxes], self.owners, self.limits[boxes])

    def least_along(self, w: Doubles) -> Doubles:
        """Roughly the least of w·r without the margins, if no terms shared a monomial."""
        (term, monomial), count = self.owners.T, self.lows.shape[1]
        rests = _times(self.lows, np.maximum(w, 0)) + _times(self.highs, np.minimum(w, 0))
        tilts = (abs(_times(self.slopes, w)) * self.limits[:, monomial, 1]) @ np.eye(count)[term]
        gains, ends = _times(self.margins, abs(w)) / 2 - tilts, self.limits[:, :count]
        each = rests + gains * np.sign(ends.sum(axis=2))
        least: Doubles = (ends * each[..., None]).min(axis=2).sum(axis=1)
        return least

    def change(self, x: Doubles, step: Doubles) -> Doubles:
        """By box, end and row: how the least and the greatest residuals change over a step."""
        term, monomial = self.owners.T
        products = step[:, term] * x[:, monomial] + (x + step)[:, term] * step[:, monomial]
        tilt, multiples = products[:, None] @ self.slopes, step[:, None, : self.lows.shape[1]]
        return np.hstack([multiples @ self.lows + tilt, multiples @ self.highs + tilt])

    def jacobian(self, x: Doubles, residuals: Doubles) -> Doubles:
        """By box, unknown and row. A row whose interval holds 0 does not count."""
        term, monomial = self.owners.T
        factors, each = np.zeros((*x.shape, len(term))), np.arange(len(term))
        factors[:, term, each], factors[:, monomial, each] = x[:, monomial], x[:, term]
        jacobian: Doubles = factors @ self.slopes
        jacobian[:, : self.lows.shape[1]] += np.where(residuals[:, None] > 0, self.lows, self.highs)
        jacobian *= residuals[:, None] != 0
        return jacobian

    def aimed(self, x: Doubles, residuals: Doubles) -> Doubles:
        """Move each monomial whose terms are all multiplied by 0 to where they would help."""
        term, monomial = self.owners.T
        places = np.eye(x.shape[1])[monomial]
        is_idle = places.any(axis=0) & (abs(x[:, term]) @ places == 0)
        signs = np.sign(self.limits[:, term].sum(axis=2))
        pulls = (signs * _times(self.slopes, residuals)) @ places
        return np.where(is_idle, np.where(pulls < 0, self.limits[..., 1], self.limits[..., 0]), x)


def approx_nearest(problem: Relaxation, guess: Doubles, *, bound: float) -> tuple[Doubles, Doubles]:
    """For each box, the best unknowns, and the least and greatest residuals there.

    It stops short once it is plain on which side of `bound` their least square length lies.
    """
    x, ends = guess.copy(), problem.change(0 * guess, guess)
    boxes, stalls = np.arange(len(x)), np.zeros(len(x), int)
    for _ in range(_MOST_STEPS):
        before = _square_length(own := ends[boxes])
        x[boxes], ends[boxes] = _improved(problem, x[boxes], own)
        after, along = _square_length(own), problem.least_along(shortest(own))
        stalls[boxes] += after > before * (1 - 1e-7)
        goes_on = (after > bound) & ~(along > np.sqrt(bound * after)) & (stalls[boxes] < 2)
        if not goes_on.any():
            break
        if not goes_on.all():
            problem, boxes = problem[goes_on], boxes[goes_on]
    return x, ends


def shortest(ends: Doubles) -> Doubles:
    """In each row, the residual that is nearest to 0."""
    return np.maximum(ends[:, 0], 0) + np.minimum(ends[:, 1], 0)


def _improved(problem: Relaxation, x: Doubles, ends: Doubles) -> tuple[Doubles, Doubles]:
    """One Gauss-Newton step, which is shortened until it does no harm."""
    residuals, to_beat = shortest(ends), _square_length(ends) * (1 + 1e-12)
    x = problem.aimed(x, residuals)
    step = _bounded_step(problem.jacobian(x, residuals), residuals, problem.limits - x[..., None])
    boxes = np.arange(len(x))
    for _ in range(_MOST_RETREATS):
        moved = (x[boxes] + step).clip(problem.limits[..., 0], problem.limits[..., 1])
        new = problem.change(0 * moved, moved)
        # Found afresh, residuals are only as orthogonal to the terms as the rounding of y allows.
        if (is_small := abs(_square_length(new) / to_beat[boxes] - 1) < 1e-6).any():
            new = np.where(
                is_small[:, None, None], ends[boxes] + problem.change(x[boxes], step), new
            )
        is_worse = ~(_square_length(new) <= to_beat[boxes])
        x[boxes[~is_worse]], ends[boxes[~is_worse]] = moved[~is_worse], new[~is_worse]
        if not is_worse.any():
            break
        problem, boxes, step = problem[is_worse], boxes[is_worse], step[is_worse] / 4
    return x, ends


def _bounded_step(jacobian: Doubles, residuals: Doubles, room: Doubles) -> Doubles:
    """The least-squares step that stays within `room`, by the method of active sets."""
    gram, gradient = jacobian @ jacobian.transpose(0, 2, 1), _times(jacobian, residuals)
    step, low, high = np.zeros_like(gradient), room[..., 0], room[..., 1]
    is_movable = gram.diagonal(axis1=1, axis2=2) > 1e-290
    is_free, is_arrived = np.zeros(step.shape, bool), np.ones((len(step), 1), bool)
    for _ in range(_MOST_TURNS):
        slope = gradient + _times(gram, step)
        is_freed = is_arrived & is_movable & ~is_free & np.where(slope > 0, step > low, step < high)
        is_free |= is_freed
        is_busy = is_freed.any(axis=1) | ~is_arrived[:, 0]
        if not is_busy.any():
            break
        move = np.zeros(step.shape)
        move[is_busy] = _solved(gram[is_busy], -slope[is_busy], is_free[is_busy])
        walls = np.where(move > 0, high, low)
        shares = np.where(move == 0, np.inf, (walls - step) / move)
        share = np.minimum(shares.min(axis=1, keepdims=True), 1)
        is_blocked = shares <= share
        step = np.where(is_blocked, walls, step + share * move)
        is_free &= ~is_blocked
        is_arrived = share == 1
    return step


def _solved(gram: Doubles, right: Doubles, is_free: Doubles) -> Doubles:
    """The normal equations among the free unknowns, scaled to a unit diagonal. The rest are 0."""
    scales = np.where(is_free, gram.diagonal(axis1=1, axis2=2) ** -0.5, 0)
    matrix = np.nan_to_num(gram * scales[:, None] * scales[..., None])
    diagonal = np.arange(gram.shape[1])
    matrix[:, diagonal, diagonal] = 1 + _RIDGE
    solution: Doubles = np.linalg.solve(matrix, (scales * right)[..., None])[..., 0] * scales
    return solution


def _square_length(ends: Doubles) -> Doubles:
    lengths: Doubles = np.square(shortest(ends)).sum(axis=1)
    return lengths


def _times(matrices: Doubles, vectors: Doubles) -> Doubles:
    products: Doubles = (matrices @ vectors[..., None])[..., 0]
    return products
