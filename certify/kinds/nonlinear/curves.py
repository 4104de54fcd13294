"""Build a response for which chosen parameters solve a nonlinear model."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from gmpy2 import is_finite, mpfr, mpq

from certify.errors import InputError
from certify.expressions.evaluation import MPFR, RATIONALS, Arithmetic, Array, evaluate
from certify.generate.null_space import nearest_residuals
from certify.generate.pair import ROUNDED_DIGITS, Pair, rounded
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.evaluation.objective import Objective
from certify.kinds.nonlinear.zeros import steps_with_limits
from certify.values.decimals import Column, is_finite_decimal
from certify.values.precision import float_precision
from certify.values.value import Exact

_BITS = 256
_NEWTON_STEPS = 10


class ChosenFit:
    """A model at chosen parameters. It is exact if its values and slopes are finite decimals."""

    def __init__(self, dataset: Nonlinear, parameters: Sequence[mpq]) -> None:
        self._dataset, self._parameters = dataset, parameters
        steps = self._steps = steps_with_limits(dataset)
        plain_response = steps[steps[-1].operands[1]] == ("column", (), 0)
        self.exact = plain_response and all(map(RATIONALS.can_take, steps))
        if self.exact:
            self._expand(RATIONALS)
            self.exact = all(map(is_finite_decimal, chain(self._excess, *self.jacobian)))
        if not self.exact:
            self._expand(MPFR)

    def _expand(self, arithmetic: Arithmetic) -> None:
        try:
            with float_precision(_BITS):
                point = arithmetic.array(self._parameters)
                at = Objective(self._dataset).expand(point, arithmetic, order=1)
            self._excess = tuple(map(mpq, at.residuals))
            self.jacobian = [tuple(map(mpq, slopes)) for slopes in at.slopes]
        except (ArithmeticError, ValueError):
            raise InputError("the model is not finite at the chosen parameters") from None

    @property
    def residuals(self) -> Column:
        """The dataset's own observed values, less the fitted ones."""
        return tuple(-excess for excess in self._excess)

    def projected(self, target: Column) -> list[mpq]:
        """The part of `target` that is orthogonal to the Jacobian."""
        digits = 6 if self.exact else 2 * ROUNDED_DIGITS
        within = (max(map(abs, target)) or mpq(1)) / 10**digits
        return nearest_residuals(self.jacobian, target, within=within)

    def pair(self, residuals: Sequence[mpq]) -> Pair:
        """The dataset with these residuals, which must be orthogonal to the Jacobian."""
        if self.exact:
            rows = zip(self._dataset.response, self._excess, residuals, strict=True)
            y: Column = tuple(observed + excess + e for observed, excess, e in rows)
        else:
            y = self._solved_response(residuals)
        names = self._dataset.model.parameters
        intended = dict(zip(names, map(Exact, self._parameters), strict=True))
        return Pair(self._dataset.with_response(y), intended, exact=self.exact)

    def _solved_response(self, residuals: Sequence[mpq]) -> Column:
        """Solve for y by Newton's method with differences, since the left side may be log y."""
        with float_precision(_BITS):
            y, *others = map(MPFR.array, self._dataset.columns.values())
            point, wanted = MPFR.array(self._parameters), MPFR.array(residuals)

            def error(trial: Array) -> Array:
                results = evaluate(self._steps, MPFR, point, [trial, *others])
                return np.asarray(results[-1] + wanted)

            nudge = (max(abs(y)) or mpfr(1)) / 2 ** (_BITS // 2)
            for _ in range(_NEWTON_STEPS):
                here = error(y)
                y = y - here * nudge / (error(y + nudge) - here)
        if not all(map(is_finite, y)):
            raise InputError("the model's left side cannot be solved for the response")
        return tuple(map(rounded, y))
