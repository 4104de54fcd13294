"""Summary statistics of one column."""

from functools import partial

import numpy as np
from gmpy2 import mpq

from certify.exact.sums import exact_lagged_sum, exact_power_sums
from certify.expressions.evaluation import BALLS, Array
from certify.kinds.univariate.dataset import Univariate
from certify.proofs.moments import (
    CONSTANT,
    CURVATURE,
    SHAPES,
    TOO_FEW,
    Moments,
    ball_root,
    exact_autocorrelation,
    exact_statistic,
    too_few,
)
from certify.proofs.sensitivity import Sensitivity, length
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.spec.kind import WeightKind
from certify.values.value import Deferred, Undefined, Value


def solve(dataset: Univariate) -> Solution:
    sample, costly = _Sample(dataset), ("autocorrelation", *SHAPES)
    values = {
        name: Deferred(partial(sample.value, name)) if name in costly else sample.value(name)
        for name in dataset.quantities
    }
    return Solution(
        dataset, EXACT_METHOD, values=values, sensitivity=sample.sensitivity, one_pass=values.keys()
    )


class _Sample:
    def __init__(self, dataset: Univariate) -> None:
        self._x, self._weights = dataset.response, dataset.weight_values
        self._counted = not dataset.weights or dataset.weights.kind is WeightKind.FREQUENCY
        self._sums = exact_power_sums(self._x, 2, self._weights)
        count, divisor = self._sums[0], None
        if self._weights and not self._counted:
            divisor = count - exact_power_sums(self._weights, 2)[2] / count
        self._moments = Moments(count, self._power_sum, divisor=divisor)

    def _power_sum(self, power: int) -> mpq:
        """Higher powers come two at a time, since each call is a pass over the data."""
        if power >= (known := len(self._sums)):
            self._sums += exact_power_sums(self._x, power + power % 2, self._weights, lowest=known)
        return self._sums[power]

    def value(self, name: str) -> Value:
        moments = self._moments
        if name == "autocorrelation":
            if self._weights:
                return Undefined("it has no meaning with weights")
            return exact_autocorrelation(moments, *exact_lagged_sum(self._x))
        if not all(moments.spreads(name)):
            return CONSTANT
        if name.startswith("adjusted") and not self._counted:
            return Undefined("it has no meaning with precision weights")
        if moments.divisor + 1 <= TOO_FEW.get(name, 0):
            if self._weights and self._counted:
                return Undefined(f"frequency weights must add to more than {TOO_FEW[name]}")
            return too_few(name)
        return exact_statistic(moments, name)

    def sensitivity(self, name: str) -> Sensitivity:
        if name == "autocorrelation":
            return self._autocorrelation_sensitivity()
        cubes = None
        if name.endswith("skewness"):
            z = abs(self._unit_deviations())
            cubes = np.dot(BALLS.array(self._weights) * z if self._weights else z, z * z)
        return self._moments.slopes(name, ball_root, cubes).sensitivity()

    def _unit_deviations(self) -> Array:
        mean, spread = self._moments.shifted_mean, ball_root(self._moments.central(2))
        z: Array = BALLS.array(value - mean for value in self._x) / spread
        return z

    def _autocorrelation_sensitivity(self) -> Sensitivity:
        """It is built as that of the skewness is, but from a numerator that goes row by row."""
        moments, z = self._moments, self._unit_deviations()
        turn = ball_root(moments.squares / moments.central(2))
        raw = np.append(z[1:], 0) + np.append(0, z[:-1])
        gradient = raw - z * np.dot(raw, z) - raw.sum() / len(z)
        of_mean, terms = turn * abs(raw.sum()) / ball_root(moments.count), abs(raw * z).sum() / 2
        of_data = Sensitivity(turn * length(gradient))
        return of_data.plus(of_mean + terms, CURVATURE * turn * turn * (1 + terms))
