"""Messages about single rows: why one is refused, and which are taken by their limit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from flint import arb

from certify.errors import Undecided
from certify.expressions.evaluation import BALLS, DOUBLES, Array, evaluate
from certify.expressions.faults import (
    STRICT_DOUBLES,
    always_undefined,
    as_written,
    first_kink,
    first_not_finite,
    sign_or_nan,
)
from certify.expressions.limits import troubled_steps
from certify.expressions.model import COMPARISONS, Step
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.evaluation.batches import BatchedColumns, joined
from certify.kinds.nonlinear.handing import comparisons_upset
from certify.kinds.nonlinear.zeros import zero_patterns
from certify.text import listed
from certify.values.formats import Reading
from certify.values.precision import ball_precision

_BITS = 1024
_MOST_SUSPECTS = 20

_WITHOUT_LIMITS = replace(
    STRICT_DOUBLES,
    functions={**DOUBLES.functions, "pow": lambda u, v: np.where(u == 0, np.nan, u**v)},
)


class RowRemarks:
    """`steps` are the model's with its limits. Their rational parts are read from `columns`."""

    def __init__(self, dataset: Nonlinear, steps: Sequence[Step], columns: BatchedColumns) -> None:
        self._dataset, self._model = dataset, dataset.model
        self._steps, self._columns = steps, columns

    @cached_property
    def _zeros(self) -> dict[tuple[int, ...], Array]:
        return zero_patterns(self._dataset)

    @np.errstate(all="ignore")
    def refuse_if_always_undefined(self) -> None:
        """Raise Undecided if a row is undefined for all parameters. Doubles find it, balls confirm
        it."""
        steps, anywhere = self._steps, np.ones(len(self._model.parameters))
        batches = self._columns.results(steps, range(len(steps)), STRICT_DOUBLES, anywhere)
        suspects = np.concatenate([always_undefined(steps, results) for results in batches]) >= 0
        for row in np.flatnonzero(suspects)[:_MOST_SUSPECTS].tolist():
            with ball_precision(_BITS):
                balls = self._balls(row, list(map(arb, anywhere)))
            [at] = always_undefined(
                steps, [np.array([sign_or_nan(ball)]) for ball in balls]
            ).tolist()
            if at >= 0:
                is_a_tie = steps[at].operation in COMPARISONS
                fault = "is too close to decide" if is_a_tie else "is undefined"
                raise Undecided(self._said(row, at, f"{fault}, whatever the parameters"))

    def fault(self, row: int, box: Sequence[arb]) -> str:
        """Why the model or a derivative is not finite in this row, at the precision in force."""
        steps, balls = self._steps, self._balls(row, box)
        if balls[-1].is_finite():
            kink = first_kink(steps, balls)
            fault = "may not be smooth here: a derivative is not finite throughout the box"
            return self._said(row, len(self._model.steps) - 1 if kink is None else kink, fault)
        at = first_not_finite(steps, balls, len(steps) - 1)
        if steps[at].operation not in COMPARISONS:
            return self._said(row, at, "is undefined, or not finite throughout the box")
        return self._said(row, at, "is undecided here, so the model may not be smooth")

    def limit_notes(self, point: Sequence[float]) -> Iterator[str]:
        """A sentence for each set of zeros at which a limit stands in for the formula."""
        if not self._zeros:
            return
        needs_limit = self._is_undefined_as_written(point) & self._takes_a_limit(point)
        for zeros, rows in self._zeros.items():
            if numbers := [str(row + 1) for row in rows[needs_limit[rows]]]:
                noun = "observations" if len(numbers) > 1 else "observation"
                where = f"{noun} {listed(numbers)}"
                yield f"In {where} the model is taken as its limit {self._as_they_vanish(zeros)}."

    def comparison_notes(self) -> Iterator[str]:
        """A sentence for each comparison that may surprise: the double nearest 0.1 is above 0.1."""
        if self._dataset.reading is not Reading.DECIMAL:
            for row, comparison in comparisons_upset(self._dataset, np.float64):
                yield (
                    f"In observation {row + 1}, {comparison} is decided for the exact binary data "
                    "and exact constants, and floating point would decide it the other way."
                )

    def _is_undefined_as_written(self, point: Sequence[float]) -> Array:
        """By row. Zero to a power that need not be whole counts as undefined."""
        written = self._steps[: len(self._model.steps)]
        [residuals] = joined(self._columns.results(written, [-1], _WITHOUT_LIMITS, point))
        return np.asarray(np.isnan(residuals))

    def _takes_a_limit(self, point: Sequence[float]) -> Array:
        """By row: whether the residual still has a value if the written right side is made NaN."""
        steps, right = list(self._steps), self._model.steps[-1].operands[0]
        steps[right] = Step("parameter", (), len(point))
        [residuals] = joined(self._columns.results(steps, [-1], DOUBLES, [*point, np.nan]))
        return np.asarray(~np.isnan(residuals))

    def _balls(self, row: int, box: Sequence[arb]) -> list[arb]:
        parameters: Array = np.array(box, dtype=object)
        results = evaluate(self._steps, BALLS, parameters, self._columns.row(row, BALLS))
        return [result[0] for result in results]

    def _said(self, row: int, position: int, fault: str) -> str:
        sentence = f"observation {row + 1}: {as_written(self._model, position)} {fault}"
        for zeros, rows in self._zeros.items():
            if row in rows and position in troubled_steps(self._model.steps, zeros):
                return f"{sentence}; no finite limit was proved {self._as_they_vanish(zeros)}"
        return sentence

    def _as_they_vanish(self, zeros: Sequence[int]) -> str:
        names = " and ".join(list(self._dataset.columns)[j] for j in zeros)
        verb = "tends" if len(zeros) == 1 else "tend"
        return f"as {names} {verb} to 0 from above"
