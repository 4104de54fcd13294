"""Look for parameters that have a given t, and a sum under the bound. Nothing is proved."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from certify.expressions.evaluation import DOUBLES, evaluate
from certify.expressions.structure import linear_parameters
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.global_proof.annihilators.exclusion import Annihilator, Doubles
from certify.kinds.nonlinear.global_proof.annihilators.relations import applied

_MOST_STEPS = 60


@dataclass(frozen=True, slots=True)
class Recovery:
    dataset: Nonlinear
    nodes: Doubles
    start: Doubles
    bound: float

    def approx_lower_fit(self, test: Annihilator, t: Doubles) -> Sequence[float] | None:
        """None if there seem to be none: a relation allows curves that the model does not."""
        if not np.isfinite(self.start).all():
            return None
        steps = self.dataset.model.steps
        columns = [DOUBLES.array(column) for column in self.dataset.columns.values()]
        root_weights = np.sqrt(DOUBLES.array(self.dataset.weight_values or [1]))
        linear = linear_parameters(steps, range(len(self.start)))

        def residuals(point: Doubles) -> Doubles:
            return np.asarray(root_weights * evaluate(steps, DOUBLES, point, columns)[-1])

        def with_best_linear(point: Doubles) -> Doubles:
            point, units = point.copy(), np.diag(self._units)[linear]
            if linear:
                now = residuals(point)
                slopes = np.array([residuals(point + unit) - now for unit in units])
                if np.isfinite(slopes).all():
                    point -= np.linalg.lstsq(slopes.T, now)[0] @ units
            return point

        for point in self._points_with(test, t, linear):
            with suppress(ValueError):  # the model is not finite there
                fit = least_squares(
                    lambda shares: residuals(shares * self._units) / np.sqrt(self.bound),
                    with_best_linear(point) / self._units,
                    x_scale="jac",
                    ftol=1e-12,
                    max_nfev=_MOST_STEPS,
                )
                if fit.fun @ fit.fun < 1 and self._is_allowed(fit.x * self._units):
                    return list(map(float, fit.x * self._units))
        return None

    @property
    def _units(self) -> Doubles:
        return np.where(self.start == 0, 1, abs(self.start))

    def _is_allowed(self, point: Doubles) -> bool:
        pairs = zip(self.dataset.model.parameters, map(float, point), strict=True)
        return all(self.dataset.clipped(name, value) == value for name, value in pairs)

    def _points_with(self, test: Annihilator, t: Doubles, linear: Sequence[int]) -> list[Doubles]:
        """Parameters whose own t is near this one.

        Unlike the sum of squares, t has no ripples in a frequency, and no barrier at a pole.
        """
        steps = self.dataset.model.steps
        right = steps[: steps[-1].operands[0] + 1]
        others = [j for j in range(len(self.start)) if j not in linear]
        if not others:
            return [self.start]
        t = t / np.linalg.norm(t)

        def point_of(shares: Doubles) -> Doubles:
            point = self.start.copy()
            point[others] = shares * self._units[others]
            return point

        def distance(shares: Doubles) -> Doubles:
            nodes = [self.nodes] * len(self.dataset.columns)
            fitted = evaluate(right, DOUBLES, point_of(shares), nodes)[-1]
            misfits = np.array([applied(stencil, fitted) for stencil in test.stencils])
            misfits -= (misfits @ test.span.T) @ test.span
            if not np.isfinite(misfits).all():
                return np.ones(t.size**2)
            own = np.linalg.svd(misfits, full_matrices=False)[0][:, -1]
            return np.asarray((np.outer(own, own) - np.outer(t, t)).ravel())  # blind to the sign

        start = self.start[others] / self._units[others]
        fits = [
            least_squares(distance, start * factor, diff_step=1e-6, max_nfev=_MOST_STEPS)
            for factor in (1, -1, 1 / 4, 4)
        ]
        return [point_of(fit.x) for fit in sorted(fits, key=lambda fit: fit.cost)]
