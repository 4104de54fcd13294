"""The misfit at many points at once, in doubles, and descent from them all. Nothing is trusted.

The parameters that enter linearly are never searched for: at every point they are solved for, by
least squares. This is variable projection. An array of points has a row for each.
"""

from collections.abc import Sequence

import numpy as np

from certify.expressions.derivatives import derivative
from certify.expressions.evaluation import DOUBLES, Array, evaluate
from certify.expressions.model import Step, Tape
from certify.expressions.structure import linear_parameters, parameters_of
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.zeros import steps_with_limits
from certify.progress import tracked
from certify.tables.bulk.doubles import nearest_doubles
from certify.values.binary import nearest_float

WAVES = ("sin", "cos", "tan")

_CELLS = 2**13
"""Rows times points that are evaluated at a time. That many stay in the cache."""
_RIDGE = 1e-14
"""Added to a unit diagonal, so that redundant parameters leave no matrix singular."""
_FIRST_DAMPING, _MOST_DAMPING = 1e-2, 1e5
_LEAST_GAIN = 1e-12


class Landscape:
    """A fit's misfit as a function of its parameters.

    The *misfit* is the norm of the weighted residuals, divided by that of the weighted left side.
    It counts as infinite where the model is undefined.
    """

    @np.errstate(all="ignore")
    def __init__(self, dataset: Nonlinear, *, sampled_from: int | None = None) -> None:
        """If the dataset is a sample, `sampled_from` is the number of rows in the whole."""
        self.steps, names = steps_with_limits(dataset), dataset.model.parameters
        self.columns = [nearest_doubles(column) for column in dataset.columns.values()]
        self.n, weights = dataset.n, dataset.weight_values
        self.root_weights = np.sqrt(nearest_doubles(weights)) if weights else np.ones(self.n)
        ends = [dataset.bounds.get(name, (None, None)) for name in names]
        self.low = np.array([-np.inf if low is None else nearest_float(low) for low, _ in ends])
        self.high = np.array([np.inf if top is None else nearest_float(top) for _, top in ends])
        self.linear = linear_parameters(self.steps, range(len(names)))
        self.nonlinear = [j for j in range(len(names)) if j not in self.linear]

        pairs = zip(self.steps, parameters_of(self.steps), strict=True)
        self._angles = [
            step.operands[0] for step, uses in pairs if uses and step.operation in WAVES
        ]
        self._widest_angle = np.pi * (sampled_from or dataset.n)
        self._tape, self._residual = Tape(self.steps), len(self.steps) - 1
        self._slopes = {
            j: derivative(self._tape, self._residual, Step("parameter", (), j))
            for j in (*self.linear, *self.nonlinear)
        }
        left = self.values([self.steps[-1].operands[1]], np.ones((1, len(names))))
        self.observed: Array = left[0, 0]
        self._factors = self.root_weights / (_lengths(self.observed * self.root_weights) or 1)

    @property
    @np.errstate(all="ignore")
    def misfit_of_a_constant(self) -> float:
        shares = (self.root_weights / self.root_weights.max()) ** 2
        mean = np.average(self.observed, weights=shares)
        return float(_lengths((self.observed - mean) * self._factors))

    def values(self, wanted: Sequence[int], points: Array) -> Array:
        """The wanted steps' results, by point, then step, then row."""
        steps = self._tape.steps[: max(wanted) + 1]
        results = evaluate(steps, DOUBLES, points.T[:, :, None], self.columns)
        found = np.empty((len(points), len(wanted), self.n))
        for place, position in enumerate(wanted):
            found[:, place] = results[position]
        return found

    @np.errstate(all="ignore")
    def misfits(self, points: Array) -> Array:
        return _lengths(self.values([self._residual], points)[:, 0] * self._factors)

    @np.errstate(all="ignore")
    def rss(self, point: Array) -> float:
        """The weighted residual sum of squares, in the data's own units."""
        residuals = self.values([self._residual], point[None])[0, 0] * self.root_weights
        return float(residuals @ residuals)

    @np.errstate(all="ignore")
    def projected(self, points: Array) -> tuple[Array, Array]:
        """The points, in bounds and with the best linear parameters; and their misfits."""
        parts = [self._projected(part) for part in self._in_parts(points)]
        return np.concatenate([part[0] for part in parts]), np.concatenate([p[1] for p in parts])

    @np.errstate(all="ignore")
    def descended(self, points: Array, steps: int) -> tuple[Array, Array]:
        """Where the Levenberg-Marquardt method takes each point, and the misfits there."""
        points, misfits = self.projected(points)
        damping = np.full(len(points), _FIRST_DAMPING)
        going = np.flatnonzero(np.isfinite(misfits) & bool(self.nonlinear))
        for _ in tracked(range(steps), "descending"):
            if not going.size:
                break
            moves = [self._moves(points[part], damping[part]) for part in self._in_parts(going)]
            tried, theirs = self.projected(points[going] + np.concatenate(moves))
            gains = 1 - theirs / misfits[going]
            is_better = gains > 0
            points[going[is_better]] = tried[is_better]
            misfits[going[is_better]] = theirs[is_better]
            damping[going] *= np.where(is_better, 1 / 8, 5)
            going = going[(abs(gains) > _LEAST_GAIN) & (damping[going] < _MOST_DAMPING)]
        return points, misfits

    @np.errstate(all="ignore")
    def are_aliases(self, points: Array) -> Array:
        """Which points give a sinusoid under two rows to a period: an alias of a slower one."""
        if not self._angles:
            return np.zeros(len(points), bool)
        spreads = [
            np.ptp(self.values(self._angles, part), axis=2) for part in self._in_parts(points)
        ]
        return np.asarray((np.concatenate(spreads) > self._widest_angle).any(axis=1))

    @np.errstate(all="ignore")
    def pressed(self, point: Array) -> list[int]:
        """The parameters that are on a bound, and that the gradient does not draw away from it."""
        residuals, slopes = self._linearised(point[None], range(len(point)))
        return np.flatnonzero(self._is_blocked(point[None], residuals, slopes)[0]).tolist()

    @np.errstate(all="ignore")
    def is_determined(self, point: Array) -> bool:
        """Whether it looks like a minimum that fixes the parameters, and not a ridge or a slope."""
        free = [j for j in range(len(point)) if j not in self.pressed(point)]
        [residuals], [slopes] = self._linearised(point[None], free)
        axes = slopes / _lengths(slopes)[:, None]
        if not (free and np.isfinite(axes).all() and np.isfinite(residuals).all()):
            return not free
        _, sizes, directions = np.linalg.svd(axes, full_matrices=False)
        is_level = _lengths(directions @ residuals) < 1e-3 * _lengths(residuals) + 1e-12
        return bool(is_level and sizes[-1] > 1e-9)

    def _in_parts(self, array: Array) -> list[Array]:
        size = max(_CELLS // self.n, 1)
        return [array[first : first + size] for first in range(0, len(array), size)]

    def _linearised(self, points: Array, by: Sequence[int]) -> tuple[Array, Array]:
        """The residuals, and their slopes. A slope such as 0 × ∞ is most often 0 in the limit."""
        found = self.values([self._residual, *(self._slopes[j] for j in by)], points)
        found *= self._factors
        slopes = found[:, 1:]
        slopes[~np.isfinite(slopes)] = 0
        return found[:, 0], slopes

    def _projected(self, points: Array) -> tuple[Array, Array]:
        """`projected`, for as many points as are evaluated at a time."""
        points, linear = np.clip(points, self.low, self.high), self.linear
        points[:, linear] = 0
        residuals, slopes = self._linearised(points, linear)
        is_free = np.ones((len(points), len(linear)), bool)
        # The second pass mends the rounding errors of the first, or makes up for its clipping.
        for _ in range(2 if linear else 0):
            wanted = points[:, linear] + _least_squares(slopes * is_free[..., None], residuals, 0)
            allowed = np.clip(wanted, self.low[linear], self.high[linear])
            residuals = residuals + ((allowed - points[:, linear])[:, None] @ slopes)[:, 0]
            points[:, linear], is_free = allowed, is_free & (allowed == wanted)
        misfits = _lengths(residuals)
        is_defined = np.isfinite(misfits) & np.isfinite(points).all(axis=1)
        return points, np.where(is_defined, misfits, np.inf)

    def _moves(self, points: Array, damping: Array) -> Array:
        """One Levenberg-Marquardt step from each point. Only nonlinear parameters are damped."""
        every = range(points.shape[1])
        residuals, slopes = self._linearised(points, every)
        slopes[self._is_blocked(points, residuals, slopes)] = 0
        return _least_squares(slopes, residuals, damping[:, None] * np.isin(every, self.nonlinear))

    def _is_blocked(self, points: Array, residuals: Array, slopes: Array) -> Array:
        """By point and parameter: whether it is on a bound that the gradient pushes it against."""
        gradient = (slopes @ residuals[..., None])[..., 0]
        below, above = points <= self.low, points >= self.high
        blocked: Array = (below & (gradient >= 0)) | (above & (gradient <= 0))
        return blocked


def _lengths(vectors: Array) -> Array:
    """Euclidean norms along the last axis, scaled so as not to overflow or underflow."""
    largest = np.maximum(abs(vectors).max(axis=-1, initial=0), np.finfo(float).tiny)
    scaled = vectors / largest[..., None]
    return np.asarray(largest * np.sqrt(np.einsum("...i,...i", scaled, scaled)))


def _least_squares(slopes: Array, residuals: Array, damping: Array | float) -> Array:
    """For each point, the move that best cancels its residuals along its slopes."""
    lengths = _lengths(slopes)
    lengths[lengths == 0] = np.inf
    axes = slopes / lengths[..., None]
    gram, diagonal = axes @ axes.swapaxes(1, 2), np.arange(axes.shape[1])
    gram[:, diagonal, diagonal] = 1 + _RIDGE * len(diagonal) + damping
    moves: Array = np.linalg.solve(gram, -(axes @ residuals[..., None]))[..., 0] / lengths
    return moves
