"""Summary statistics of one column.

The one-pass formulas that ruin floating-point programs are harmless here: nothing is rounded.
"""

from functools import partial

import numpy as np
from flint import arb
from gmpy2 import mpq

from certify.data.dataset import Univariate
from certify.data.formula.evaluation import BALLS, Array
from certify.data.numbers import Column
from certify.exact.sums import exact_lagged_sum, exact_power_sums
from certify.reference.sensitivity import Sensitivity, length
from certify.reference.solution import Solution
from certify.values.balls import to_ball
from certify.values.value import Exact, Undefined, Value, quotient, square_root

_CONSTANT = "the observations are all equal"


def solve(dataset: Univariate) -> Solution:
    x = dataset.response
    n, s1, s2, s3, s4 = exact_power_sums(x, 4)
    mean = s1 / n
    # Sums of powers of the deviations from the mean.
    d2 = s2 - mean * s1
    d3 = s3 - 3 * mean * s2 + 2 * mean**2 * s1
    d4 = s4 - 4 * mean * s3 + 6 * mean**2 * s2 - 3 * mean**3 * s1
    lagged = exact_lagged_sum(x) - mean * (2 * s1 - x[0] - x[-1]) + (n - 1) * mean**2
    variance = quotient(d2, n - 1, undefined="it needs at least 2 observations")
    values: dict[str, Value] = {
        "mean": Exact(mean),
        "variance": variance,
        "sd": square_root(variance),
        "autocorrelation": quotient(lagged, d2, undefined=_CONSTANT),
        "population_variance": Exact(d2 / n),
        "population_sd": square_root(Exact(d2 / n)),
        **_shape(n, d2, d3, d4),
    }
    sensitivity = partial(_sensitivity, x, s2, mean, d2)
    return Solution(dataset, "exact rational arithmetic", values, sensitivity)


def _shape(n: mpq, d2: mpq, d3: mpq, d4: mpq) -> dict[str, Value]:
    names = ("skewness", "excess_kurtosis", "adjusted_skewness", "adjusted_excess_kurtosis")
    if not d2:
        return dict.fromkeys(names, Undefined(_CONSTANT))
    skewness_squared = n * d3**2 / d2**3
    kurtosis = n * d4 / d2**2 - 3
    adjusted_squared = quotient(
        skewness_squared * n * (n - 1), (n - 2) ** 2, undefined="it needs at least 3 observations"
    )
    adjusted_kurtosis = quotient(
        ((n + 1) * kurtosis + 6) * (n - 1),
        (n - 2) * (n - 3),
        undefined="it needs at least 4 observations",
    )
    values = (
        square_root(Exact(skewness_squared), negative=d3 < 0),
        Exact(kurtosis),
        square_root(adjusted_squared, negative=d3 < 0),
        adjusted_kurtosis,
    )
    return dict(zip(names, values, strict=True))


def _sensitivity(x: Column, squares: mpq, mean: mpq, d2: mpq, quantity: str) -> Sensitivity:
    n, size = len(x), to_ball(squares).sqrt()
    divisor = n if quantity.startswith("population") or quantity == "mean" else n - 1
    if quantity in ("mean", "sd", "population_sd"):
        return Sensitivity(size / arb(divisor).sqrt())
    if quantity in ("variance", "population_variance"):
        return Sensitivity(2 * size * to_ball(d2).sqrt() / divisor, size * size / divisor)
    spread = to_ball(d2).sqrt()
    gradient = _gradient_of_ratio(BALLS.array(value - mean for value in x) / spread, quantity)
    return Sensitivity(size * length(gradient - gradient.sum() / n) / spread)


def _gradient_of_ratio(z: Array, quantity: str) -> Array:
    """The gradient of a scale-free statistic at deviations `z` of unit length."""
    n = arb(len(z))
    if quantity == "autocorrelation":
        raw = np.append(z[1:], 0) + np.append(0, z[:-1])
    elif quantity.endswith("skewness"):
        raw = z * z * (3 * n.sqrt())
    else:
        raw = z * z * z * (4 * n)
    if quantity == "adjusted_skewness":
        raw = raw * ((n * (n - 1)).sqrt() / (n - 2))
    elif quantity == "adjusted_excess_kurtosis":
        raw = raw * ((n + 1) * (n - 1) / ((n - 2) * (n - 3)))
    gradient: Array = raw - z * (raw @ z)  # stretching z changes nothing
    return gradient
