"""Turn a point t that cannot be excluded into parameters that fit better. Nothing is proved."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from certify.expressions.evaluation import DOUBLES, evaluate
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.global_proof.annihilators.exclusion import Annihilator, Doubles
from certify.kinds.nonlinear.global_proof.annihilators.relations import applied
from certify.kinds.nonlinear.search.landscape import Landscape

_MOST_EVALUATIONS, _MOST_STEPS = 60, 200


@dataclass(frozen=True, slots=True)
class Recovery:
    dataset: Nonlinear
    nodes: Doubles
    start: Doubles
    """The certified minimiser, which also gives each parameter its scale."""
    bound: float

    def approx_lower_fit(self, test: Annihilator, t: Doubles) -> Sequence[float] | None:
        """Parameters within the bounds whose rss seems to be under the bound.

        There may be none, since a relation allows curves that the model does not.
        """
        if not np.isfinite(self.start).all():
            return None
        landscape = Landscape(self.dataset)
        points, misfits = landscape.descended(self._points_with(test, t, landscape), _MOST_STEPS)
        best = points[misfits.argmin()]
        return list(map(float, best)) if landscape.rss(best) < self.bound else None

    def _points_with(self, test: Annihilator, t: Doubles, landscape: Landscape) -> Doubles:
        """A few points whose fitted values satisfy the relation with nearly this t.

        Matching t is easier than descending the rss, which has ripples in a frequency and a barrier
        at a pole.
        """
        steps, nonlinear = landscape.steps, landscape.nonlinear
        if not nonlinear:
            return self.start[None]
        right = steps[: steps[-1].operands[0] + 1]
        units = np.where(self.start == 0, 1, abs(self.start))[nonlinear]
        t = t / np.linalg.norm(t)

        def point_of(scaled: Doubles) -> Doubles:
            point = self.start.copy()
            point[nonlinear] = scaled * units
            return point

        def distance(scaled: Doubles) -> Doubles:
            nodes = [self.nodes] * len(self.dataset.columns)
            fitted = evaluate(right, DOUBLES, point_of(scaled), nodes)[-1]
            misfits = np.array([applied(stencil, fitted) for stencil in test.stencils])
            misfits -= (misfits @ test.span.T) @ test.span
            if not np.isfinite(misfits).all():
                return np.ones(t.size**2)
            own = np.linalg.svd(misfits, full_matrices=False)[0][:, -1]
            return np.asarray((np.outer(own, own) - np.outer(t, t)).ravel())  # blind to the sign

        start = self.start[nonlinear] / units
        fits = [
            least_squares(distance, start * factor, diff_step=1e-6, max_nfev=_MOST_EVALUATIONS)
            for factor in (1, -1, 1 / 4, 4)
        ]
        return np.array([point_of(fit.x) for fit in fits])
