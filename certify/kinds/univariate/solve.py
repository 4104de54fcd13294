"""Summary statistics of one column.

The one-pass formulas that ruin floating-point programs are harmless here: nothing is rounded.
"""

from functools import cached_property, partial

import numpy as np
from flint import arb
from gmpy2 import mpq

from certify.exact.sums import exact_lagged_sum, exact_power_sums
from certify.expressions.evaluation import BALLS, Array
from certify.kinds.univariate.dataset import Univariate
from certify.proofs.sensitivity import Sensitivity, length
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.spec.kind import WeightKind
from certify.values.balls import to_ball
from certify.values.value import Deferred, Exact, Undefined, Value, quotient, square_root

_CONSTANT = Undefined("the observations are all equal")
_SHAPES = ("skewness", "excess_kurtosis", "adjusted_skewness", "adjusted_excess_kurtosis")
_DEGREES = {"autocorrelation": 2, "skewness": 3, "kurtosis": 4}
_CURVATURE = 4  # that of the kurtosis of two balanced levels, where the first order is all zero


def solve(dataset: Univariate) -> Solution:
    sample = _Sample(dataset)
    variance = sample.too_few(1) if sample.divisor <= 0 else Exact(sample.d2 / sample.divisor)
    values: dict[str, Value] = {
        "mean": Exact(sample.mean),
        "variance": variance,
        "sd": square_root(variance),
        "autocorrelation": Deferred(sample.autocorrelation),
        "population_variance": Exact(sample.d2 / sample.count),
        "population_sd": square_root(Exact(sample.d2 / sample.count)),
        **{name: Deferred(partial(sample.shape, name)) for name in _SHAPES},
    }
    return Solution(
        dataset, EXACT_METHOD, values=values, sensitivity=sample.sensitivity, one_pass=values.keys()
    )


class _Sample:
    """`count` is n, or the sum of the weights. d2, d3 and d4 sum powers of the deviations."""

    def __init__(self, dataset: Univariate) -> None:
        self._x, self._weights = dataset.response, dataset.weight_values
        self._counted = not dataset.weights or dataset.weights.kind is WeightKind.FREQUENCY
        self.count, self._s1, self._s2 = exact_power_sums(self._x, 2, self._weights)
        self.mean = self._s1 / self.count
        self.d2 = self._s2 - self.mean * self._s1
        self.divisor = self.count - 1
        if self._weights and not self._counted:
            self.divisor = self.count - exact_power_sums(self._weights, 2)[2] / self.count

    def too_few(self, count: int) -> Undefined:
        if self._weights and self._counted:
            return Undefined(f"frequency weights must add to more than {count}")
        return Undefined(f"it needs at least {count + 1} observations")

    def autocorrelation(self) -> Value:
        if self._weights:
            return Undefined("it has no meaning with weights")
        (products, ends), mean = exact_lagged_sum(self._x), self.mean
        lagged = products - mean * (2 * self._s1 - ends) + (self.count - 1) * mean**2
        return quotient(lagged, self.d2, undefined=_CONSTANT.reason)

    def shape(self, name: str) -> Value:
        if not self.d2:
            return _CONSTANT
        n, (d3, d4), adjusted = self.count, self._higher_sums, name.startswith("adjusted")
        if adjusted and not self._counted:
            return Undefined("it has no meaning with precision weights")
        if name.endswith("skewness"):
            if adjusted and n <= 2:
                return self.too_few(2)
            square = n * d3**2 / self.d2**3 * (n * (n - 1) / (n - 2) ** 2 if adjusted else 1)
            return square_root(Exact(square), negative=d3 < 0)
        excess = n * d4 / self.d2**2 - 3
        if not adjusted:
            return Exact(excess)
        if n <= 3:
            return self.too_few(3)
        return Exact(((n + 1) * excess + 6) * (n - 1) / ((n - 2) * (n - 3)))

    @cached_property
    def _higher_sums(self) -> tuple[mpq, mpq]:
        s3, s4 = exact_power_sums(self._x, 4, self._weights, lowest=3)
        m, s1, s2 = self.mean, self._s1, self._s2
        return s3 - 3 * m * s2 + 2 * m**2 * s1, s4 - 4 * m * s3 + 6 * m**2 * s2 - 3 * m**3 * s1

    def sensitivity(self, quantity: str) -> Sensitivity:
        """Differentiate by √w x, in which the weighted statistics look like the plain ones."""
        size, spread = to_ball(self._s2).sqrt(), to_ball(self.d2).sqrt()
        divisor = to_ball(self.divisor if quantity in ("sd", "variance") else self.count)
        if quantity in ("mean", "sd", "population_sd"):
            return Sensitivity(size / divisor.sqrt())
        if quantity in ("variance", "population_variance"):
            return Sensitivity(2 * size * spread / divisor, size * size / divisor)
        w = BALLS.array(self._weights or [mpq(1)] * len(self._x))
        z = BALLS.array(value - self.mean for value in self._x) / spread
        raw = _raw_gradient(z, quantity, to_ball(self.count))
        # Neither stretching z nor shifting it changes the statistic.
        gradient = raw - z * np.dot(w * raw, z) - np.dot(w, raw) / divisor
        # That gradient vanishes on data of two levels, but moments are taken about a rounded mean,
        # and the terms of a numerator are rounded before they cancel, or before 3 is taken off.
        turn, count = size / spread, to_ball(self.count)
        of_mean = turn * abs(np.dot(w, raw)) / count.sqrt()
        terms = np.dot(w, abs(raw * z)) / _DEGREES[quantity.rpartition("_")[2]]
        of_data = Sensitivity(size * length(gradient * np.sqrt(w)) / spread)
        return of_data.plus(of_mean + terms, _CURVATURE * turn * turn * (1 + terms))


def _raw_gradient(z: Array, quantity: str, n: arb) -> Array:
    """The gradient of a scale-free statistic's numerator, at deviations `z` of unit length."""
    if quantity == "autocorrelation":
        return np.asarray(np.append(z[1:], 0) + np.append(0, z[:-1]))
    factor = {
        "skewness": 3 * n.sqrt(),
        "excess_kurtosis": 4 * n,
        "adjusted_skewness": 3 * n * (n - 1).sqrt() / (n - 2),
        "adjusted_excess_kurtosis": 4 * n * (n + 1) * (n - 1) / ((n - 2) * (n - 3)),
    }[quantity]
    raw: Array = (z * z if quantity.endswith("skewness") else z * z * z) * factor
    return raw
