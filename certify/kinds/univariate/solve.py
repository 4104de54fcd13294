"""Summary statistics of one column, from its exact power sums. `proofs.moments` has the formulas.

Each sum is found only when a quantity needs it, since each takes a pass over the data.
"""

from functools import cached_property, partial

from gmpy2 import mpq

from certify.exact.sums import exact_lagged_sum, exact_power_sums
from certify.kinds.univariate.dataset import Univariate
from certify.kinds.univariate.deviations import Deviations
from certify.proofs.moments import (
    CONSTANT,
    CURVATURE,
    TOO_FEW,
    Moments,
    ball_root,
    exact_autocorrelation,
    exact_statistic,
    too_few,
)
from certify.proofs.sensitivity import Sensitivity
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.spec.kind import WeightKind
from certify.values.value import Deferred, Exact, Undefined, Value


def solve(dataset: Univariate) -> Solution:
    sample = _Sample(dataset)
    values = {name: Deferred(partial(sample.value, name)) for name in dataset.quantities}
    return Solution(
        dataset, EXACT_METHOD, values=values, sensitivity=sample.sensitivity, one_pass=values.keys()
    )


class _Sample:
    def __init__(self, dataset: Univariate) -> None:
        self._dataset, self._x, self._weights = dataset, dataset.response, dataset.weight_values
        self._weights_are_counts = (
            not dataset.weights or dataset.weights.kind is WeightKind.FREQUENCY
        )
        self._sums: list[mpq] = []

    @cached_property
    def _moments(self) -> Moments:
        self._sums = exact_power_sums(self._x, 2, self._weights)
        count, divisor = self._sums[0], None
        if self._weights and not self._weights_are_counts:
            divisor = count - exact_power_sums(self._weights, 2)[2] / count
        return Moments(count, self._power_sum, divisor=divisor)

    @property
    def _deviations(self) -> Deviations:
        return Deviations(self._dataset, self._moments)

    def _power_sum(self, power: int) -> mpq:
        """Higher powers come two at a time, since each call is a pass over the data."""
        if power >= (known := len(self._sums)):
            self._sums += exact_power_sums(self._x, power + power % 2, self._weights, lowest=known)
        return self._sums[power]

    def value(self, name: str) -> Value:
        if name == "sum" and not self._sums:
            return Exact(exact_power_sums(self._x, 1, self._weights)[1])
        moments = self._moments
        if name == "autocorrelation":
            if self._weights:
                return Undefined("it has no meaning with weights")
            return exact_autocorrelation(moments, *self._lagged)
        if not all(moments.spreads(name)):
            return CONSTANT
        if name.startswith("adjusted") and not self._weights_are_counts:
            return Undefined("it has no meaning with precision weights")
        if moments.divisor + 1 <= TOO_FEW.get(name, 0):
            if self._weights and self._weights_are_counts:
                return Undefined(f"frequency weights must add to more than {TOO_FEW[name]}")
            return too_few(name)
        return exact_statistic(moments, name)

    def sensitivity(self, name: str) -> Sensitivity:
        if name == "autocorrelation":
            return self._autocorrelation_sensitivity()
        cubes = self._deviations.cubes() if name.endswith("skewness") else None
        return self._moments.slopes(name, ball_root, cubes).sensitivity()

    @cached_property
    def _lagged(self) -> tuple[mpq, mpq]:
        return exact_lagged_sum(self._x)

    def _autocorrelation_sensitivity(self) -> Sensitivity:
        """Built as that of the skewness is, in `Moments`, but from sums over the rows."""
        moments, value, ends = self._moments, self.value("autocorrelation"), self._lagged[1]
        assert isinstance(value, Exact)
        slope, terms = self._deviations.of_neighbours(value.rational, ends)
        turn = ball_root(moments.squares / moments.central(2))
        along_one = (ends - 2 * moments.shifted_mean) ** 2 / moments.count / moments.central(2)
        of_roundings = turn * ball_root(along_one) + terms
        return Sensitivity(turn * slope).plus(of_roundings, CURVATURE * turn * turn * (1 + terms))
