"""Summary statistics of one column.

The one-pass formulas that ruin floating-point programs are harmless here: nothing is rounded.
"""

from gmpy2 import mpq

from certify.data.dataset import Univariate
from certify.exact.sums import exact_lagged_sum, exact_power_sums
from certify.reference.certificate import Certificate
from certify.values.value import Exact, Undefined, Value, quotient, square_root


def solve(dataset: Univariate) -> Certificate:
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
    return Certificate(dataset, "exact rational arithmetic", values)


_CONSTANT = "the observations are all equal"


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
