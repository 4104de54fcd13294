"""Half the residual sum of squares, with its exact gradient and Hessian, in any arithmetic."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, arb_mat
from gmpy2 import mpq

from certify.errors import Undecided
from certify.expressions.derivatives import differentiate
from certify.expressions.evaluation import BALLS, DOUBLES, Arithmetic, Array
from certify.expressions.folding import folded_sums
from certify.expressions.model import Step, Tape
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.evaluation.batches import BatchedColumns, NotFinite, joined
from certify.kinds.nonlinear.evaluation.rows import RowRemarks
from certify.kinds.nonlinear.zeros import steps_with_limits
from certify.values.balls import spanning
from certify.values.precision import ball_precision

Point = Sequence[Any] | Array
"""The parameters, already in the arithmetic in which they are to be used."""

_NEAR, _NEAR_BITS = mpq(1, 10**6), 64
"""The relative distance at which a descent in doubles stops short of a kink, roughly."""


@dataclass(frozen=True, slots=True)
class Expansion:
    """Some rows' residuals r, at a point or over a box, and the derivatives that were asked for.

    All are multiplied by √w. Each method gives a sum over these rows.
    """

    residuals: Array
    slopes: list[Array]
    """The columns of the Jacobian J."""
    curvatures: dict[tuple[int, int], Array]
    """∂²r / ∂b_j ∂b_k for k <= j, except where it is identically zero."""

    def rss(self) -> Any:
        return self.residuals @ self.residuals

    def gradient(self) -> Array:
        """The gradient Jᵀr."""
        return np.array([slope @ self.residuals for slope in self.slopes])

    def gram(self) -> Array:
        """The matrix JᵀJ."""
        if isinstance(self.residuals[0], arb):
            transposed = arb_mat([slope.tolist() for slope in self.slopes])
            return np.array((transposed * transposed.transpose()).tolist())
        lower = [[a @ b for b in self.slopes[: j + 1]] for j, a in enumerate(self.slopes)]
        size = range(len(lower))
        return np.array([[lower[max(j, k)][min(j, k)] for k in size] for j in size])

    def hessian(self) -> Array:
        """The Hessian JᵀJ + Σ r ∇²r, which needs an expansion of order 2."""
        hessian = self.gram()
        for (j, k), curvature in self.curvatures.items():
            hessian[j, k] = hessian[k, j] = hessian[j, k] + curvature @ self.residuals
        return hessian


class Objective:
    """A fit's residuals and their derivatives, at the precision in force unless given `bits`.

    In balls, a method raises Undecided unless the model, and the derivatives that it needs, are
    finite throughout the box. The constructor does so if some row is undefined for all parameters.
    """

    def __init__(self, dataset: Nonlinear) -> None:
        self.n = dataset.n
        self._data = [Step("column", (), c) for c in range(len(dataset.columns))]
        tape = Tape(steps_with_limits(dataset))
        self._folded, columns = folded_sums(tape.steps, list(dataset.columns.values()))
        unweighted = self._with_folds(tape)
        self._observed, self._root_weights = tape.steps[-1].operands[1], None
        if dataset.weights:  # Σ w r² is the sum of the squares of √w r
            residual = len(tape.steps) - 1
            weights = tape.record("column", literal=len(columns))
            self._root_weights = tape.record("sqrt", weights)
            tape.record("mul", self._root_weights, residual)
            columns.append(dataset.weights.values)
        self._columns = BatchedColumns(columns, dataset.n)
        self._rows = RowRemarks(dataset, unweighted, self._columns)
        self._rows.refuse_if_always_undefined()
        self._parameters = len(dataset.model.parameters)
        variables = [Step("parameter", (), j) for j in range(self._parameters)]
        self._residual = len(tape.steps) - 1
        self._steps = [self._with_folds(tape)]  # by order: each list extends the one before
        slopes = [differentiate(tape, [self._residual], variable)[0] for variable in variables]
        self._slopes = [tape.number(0) if slope is None else slope for slope in slopes]
        self._steps.append(self._with_folds(tape))
        self._first_order = tuple(tape.steps)
        self._curvatures = {
            (j, k): position
            for j, variable in enumerate(variables)
            for k, position in enumerate(differentiate(tape, slopes[: j + 1], variable))
            if position is not None
        }
        self._steps.append(self._with_folds(tape))
        self._gradients: dict[tuple[tuple[mpq, ...], int], Array] = {}

    def expand(self, point: Point, arithmetic: Arithmetic, *, order: int) -> Expansion:
        """The residuals of all the rows at once, with their derivatives up to this order."""
        return self._expansion(joined(self._batches(point, arithmetic, order)))

    def sums(
        self, point: Point, arithmetic: Arithmetic, *sums: Callable[[Expansion], Any], order: int
    ) -> list[Any]:
        """What these methods of `Expansion` give for all the rows, from one pass over them."""
        totals: list[Any] = [0] * len(sums)
        for batch in map(self._expansion, self._batches(point, arithmetic, order)):
            totals = [total + of(batch) for total, of in zip(totals, sums, strict=True)]
        return totals

    def enclose_gradient(self, point: Sequence[mpq], *, bits: int) -> Array:
        """Balls that hold the gradient. They are kept, since the proof may need the search's."""
        if (key := (tuple(point), bits)) not in self._gradients:
            with ball_precision(bits):
                balls = BALLS.array(point)
                [self._gradients[key]] = self.sums(balls, BALLS, Expansion.gradient, order=1)
        return self._gradients[key]

    def notes(self, point: Point) -> list[str]:
        """Sentences on the rows that are taken by a limit, or lie on the edge of a comparison."""
        return [*self._rows.limit_notes(list(map(float, point))), *self._rows.comparison_notes()]

    def fault_near(self, point: Sequence[mpq]) -> str | None:
        """The row and step, in words, if the model may be undefined or not smooth near here."""
        box = [(value - abs(value) * _NEAR, value + abs(value) * _NEAR) for value in point]
        try:
            with ball_precision(_NEAR_BITS):
                self.sums(list(map(spanning, box)), BALLS, order=1)
        except Undecided as refusal:
            return str(refusal)
        return None

    @cached_property
    def approx_largest_observed(self) -> float:
        """The largest absolute value of the model's left side, times √w."""
        tape, anywhere = Tape(self._first_order), np.ones(self._parameters)
        wanted = [self._weighted(tape, "mul", self._observed)]
        [rows] = joined(self._columns.results(self._with_folds(tape), wanted, DOUBLES, anywhere))
        return float(np.nan_to_num(abs(rows)).max())

    def by_data(self, point: Point, arithmetic: Arithmetic) -> list[list[Array]]:
        """For each column x of the data: x √w, and the derivatives by that of r and of J's columns.

        These need not be finite, since the model need not be smooth in the data.
        """
        tape, wanted = Tape(self._first_order), []
        for column in self._data:
            slopes = differentiate(tape, [self._residual, *self._slopes], column)
            wanted.append(
                self._weighted(tape, "mul", tape.record("column", literal=column.literal))
            )
            wanted += [
                tape.number(0) if s is None else self._weighted(tape, "div", s) for s in slopes
            ]
        steps = self._with_folds(tape)
        rows = joined(self._columns.results(steps, wanted, arithmetic, point, checked=False))
        each = self._parameters + 2
        return [rows[first : first + each] for first in range(0, len(rows), each)]

    def _batches(self, point: Point, arithmetic: Arithmetic, order: int) -> Iterator[list[Array]]:
        steps, wanted = self._steps[order], self._wanted(order)
        try:
            yield from self._columns.results(steps, wanted, arithmetic, point)
        except NotFinite as refusal:
            raise Undecided(self._rows.fault(refusal.row, list(point))) from None

    def _weighted(self, tape: Tape, operation: str, position: int) -> int:
        """A step multiplied or divided by √w, if there are weights."""
        if self._root_weights is None:
            return position
        return tape.record(operation, position, self._root_weights)

    def _with_folds(self, tape: Tape) -> list[Step]:
        """The tape's steps, with its rational parts read from their exact columns."""
        return [self._folded.get(position, step) for position, step in enumerate(tape.steps)]

    def _wanted(self, order: int) -> list[int]:
        slopes = self._slopes if order >= 1 else []
        return [self._residual, *slopes, *(self._curvatures.values() if order >= 2 else [])]

    def _expansion(self, rows: list[Array]) -> Expansion:
        slopes, curvatures = rows[1 : 1 + self._parameters], rows[1 + self._parameters :]
        return Expansion(rows[0], slopes, dict(zip(self._curvatures, curvatures, strict=False)))
