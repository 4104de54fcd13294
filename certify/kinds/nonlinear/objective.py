"""Half the residual sum of squares, with its exact gradient and Hessian, in any arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import arb

from certify.expressions.derivatives import differentiate
from certify.expressions.evaluation import BALLS, DOUBLES, Arithmetic, Array, evaluate
from certify.expressions.folding import folded_sums
from certify.expressions.model import Step, Tape
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.proofs.fit_sensitivity import ColumnEffect, LocalFit
from certify.proofs.sensitivity import length

Matrix = list[list[Any]]


@dataclass(frozen=True, slots=True)
class Expansion:
    """The residuals r at a point or over a box, and as many derivatives as were asked for."""

    observed: Array
    """The left side of the model. Like all that follows, it is multiplied by √w."""
    residuals: Array
    slopes: list[Array]
    """The columns of the Jacobian J."""
    curvatures: dict[tuple[int, int], Array]
    """∂²r / ∂b_j ∂b_k for k <= j, except where it is identically zero."""

    def rss(self) -> Any:
        return self.residuals @ self.residuals

    def gradient(self) -> list[Any]:
        """The gradient Jᵀr."""
        return [slope @ self.residuals for slope in self.slopes]

    def gram(self) -> Matrix:
        """The matrix JᵀJ."""
        lower = [[a @ b for b in self.slopes[: j + 1]] for j, a in enumerate(self.slopes)]
        size = range(len(lower))
        return [[lower[max(j, k)][min(j, k)] for k in size] for j in size]

    def hessian(self) -> Matrix:
        """The Hessian JᵀJ + Σ r ∇²r, which needs an expansion of order 2."""
        hessian = self.gram()
        for (j, k), curvature in self.curvatures.items():
            hessian[j][k] = hessian[k][j] = hessian[j][k] + curvature @ self.residuals
        return hessian


class Objective:
    def __init__(self, dataset: Nonlinear) -> None:
        self._n = dataset.n
        self._data = list(dataset.columns.values())
        self._folded, self._columns = folded_sums(dataset.model.steps, self._data)
        tape = Tape(dataset.model.steps)
        self._observed, self._root_weights = tape.steps[-1].operands[1], None
        if dataset.weights:  # Σ w r² is the sum of the squares of √w r
            residual = len(tape.steps) - 1
            weights = tape.record("column", literal=len(self._columns))
            self._root_weights = tape.record("sqrt", weights)
            tape.record("mul", self._root_weights, residual)
            self._columns.append(dataset.weights.values)
        self._doubles = [DOUBLES.array(column) for column in self._columns]
        variables = [Step("parameter", (), j) for j in range(len(dataset.model.parameters))]
        self._residual = len(tape.steps) - 1
        self._steps = [tuple(tape.steps)]  # by order: each list extends the one before
        slopes = [differentiate(tape, [self._residual], variable)[0] for variable in variables]
        self._slopes = [tape.number(0) if slope is None else slope for slope in slopes]
        self._steps.append(tuple(tape.steps))
        self._curvatures = {
            (j, k): position
            for j, variable in enumerate(variables)
            for k, position in enumerate(differentiate(tape, slopes[: j + 1], variable))
            if position is not None
        }
        self._steps.append(tuple(tape.steps))

    def expand(
        self, point: Sequence[Any] | Array, arithmetic: Arithmetic, *, order: int
    ) -> Expansion:
        """Evaluate at the precision in force. `point` is already in that arithmetic."""
        results = self._evaluate(self._steps[order], arithmetic, point)

        def rows(position: int) -> Array:
            return np.broadcast_to(results[position], self._n)

        return Expansion(
            results[self._observed] * self._scale(results),
            results[self._residual],
            [rows(position) for position in self._slopes if order >= 1],
            {pair: rows(position) for pair, position in self._curvatures.items() if order >= 2},
        )

    def local_fit(self, minimiser: Sequence[arb]) -> LocalFit:
        """The derivatives, by the data too, that say how the solution moves with the data."""
        tape = Tape(self._steps[1])
        targets: list[int | None] = [self._residual, *self._slopes]
        variables = [Step("column", (), c) for c in range(len(self._data))]
        by_column = [differentiate(tape, targets, variable) for variable in variables]
        # The model need not be smooth in the data, as the root of x is not at 0.
        lenient = replace(BALLS, check=lambda _: None)
        results = self._evaluate(tape.steps, lenient, minimiser)

        def rows(position: int | None) -> Array:
            slopes = np.full(self._n, arb(0) if position is None else results[position])
            return np.array([slope if slope.is_finite() else arb(0) for slope in slopes])

        scale = self._scale(results)
        effects = []
        for column, (first, *mixed) in zip(self._data, by_column, strict=True):
            size = length(BALLS.array(column) * scale)
            on_jacobian = np.column_stack([rows(position) / scale for position in mixed])
            effects.append(ColumnEffect(size, rows(first) / scale, on_jacobian))
        at = self.expand(minimiser, BALLS, order=2)
        return LocalFit(at.residuals, np.column_stack(at.slopes), at.curvatures, effects)

    def _scale(self, results: list[Array]) -> Array | int:
        return 1 if self._root_weights is None else results[self._root_weights]

    def _evaluate(
        self, steps: Sequence[Step], arithmetic: Arithmetic, point: Sequence[Any] | Array
    ) -> list[Array]:
        folded = [self._folded.get(position, step) for position, step in enumerate(steps)]
        in_doubles = arithmetic is DOUBLES
        columns = self._doubles if in_doubles else list(map(arithmetic.array, self._columns))
        with np.errstate(all="ignore"):
            return evaluate(folded, arithmetic, np.array(point, dtype=arithmetic.dtype), columns)
