"""One function for each kind of problem.

Data may be sequences of str, int, float, Decimal or Fraction, NumPy arrays, or pandas or Polars
objects. They are taken by position, exactly as given: a float is the binary number that it stores.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np
from gmpy2 import mpq

from certify.api.arguments import checked_choice, global_seconds
from certify.api.axes import as_matrix
from certify.api.certificate import Certificate
from certify.api.posing import Handling, certified, weighting
from certify.api.truths import Proved
from certify.datasets.numbers import Ends
from certify.errors import InputError
from certify.kinds.distribution.dataset import distribution_at
from certify.solving import solve
from certify.tables.arrays import columns_of, exact_numbers, is_frame, one_column, table_of_series
from certify.tables.numbers import read_numbers
from certify.values.formats import Reading

Names = Sequence[str] | None


def univariate(
    x: Any,
    *,
    axis: int | None = None,
    weights: Any = None,
    weight_kind: str = "frequency",
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate[Any]:
    """The sum, mean, variance, standard deviation, autocorrelation, skewness and kurtosis.

    With `axis`, `x` has any number of dimensions, and each result is an array, as in NumPy.
    """
    handling = Handling(reading, drop_missing, quantities, executor)
    if axis is not None and (matrix := as_matrix(x, axis)):
        if weights is not None:
            raise InputError("axis cannot be used with weights; certify.formula can state that")
        given = {"columns": matrix.columns, "axis": matrix.axis}
        return certified(
            "axis", given, handling, result_shape=matrix.result_shape, has_names=is_frame(x)
        )
    given = {"column": one_column(x, "x"), **weighting(weights, weight_kind)}
    return certified("univariate", given, handling)


def correlation(
    x: Any,
    y: Any = None,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """Covariances and correlations among the columns of `x`, followed by any of `y`."""
    columns = columns_of(x, "x") + ([] if y is None else columns_of(y, "y"))
    handling = Handling(reading, drop_missing, quantities, executor)
    return certified("correlation", {"columns": columns}, handling)


def anova(
    y: Any,
    groups: Any,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """One-way analysis of variance. `groups` has a label for each value of `y`."""
    given = {"response": one_column(y, "y"), "group": one_column(groups, "groups")}
    return certified("anova", given, Handling(reading, drop_missing, quantities, executor))


def linear(
    x: Any,
    y: Any,
    *,
    intercept: bool = True,
    degree: int = 1,
    weights: Any = None,
    weight_kind: str = "precision",
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """Least squares of `y` on the columns of `x`, and on their exact powers up to `degree`."""
    given: dict[str, Any] = {"response": one_column(y, "y"), "predictors": columns_of(x, "x")}
    given |= {"intercept": intercept, "degree": degree, **weighting(weights, weight_kind)}
    return certified("linear", given, Handling(reading, drop_missing, quantities, executor))


def nonlinear(
    model: str,
    data: Any,
    start: Mapping[str, Any] | None = None,
    *,
    bounds: Mapping[str, tuple[Any, Any]] | None = None,
    weights: Any = None,
    weight_kind: str = "precision",
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
    prove_global: bool = False,
    seconds: float | None = None,
) -> Certificate:
    """The lowest strict local minimum found, of a model such as "y = b1*(1-exp(-b2*x))".

    `data` is a mapping or data frame with the model's columns, and any other name is a parameter.
    `start` may give values to search from, and `bounds` pairs such as {"b2": (0, None)}.
    Raises Undecided with no proof.
    `prove_global` also tries, for up to `seconds` (120 by default), to prove that no parameters fit
    better. The certificate's `global_minimum` says whether it did.
    """
    if not isinstance(model, str) or not isinstance(start, Mapping | None):
        raise InputError(
            "nonlinear takes a formula, the data, and a mapping of parameters to starting values"
        )
    point = {str(name): _number(value, f"start[{name!r}]") for name, value in (start or {}).items()}
    given = {"model": model, "start": point, "bounds": _ranges(bounds)}
    given |= weighting(weights, weight_kind)
    limit = global_seconds(prove_global, seconds)
    handling = Handling(reading, drop_missing, quantities, executor, limit)
    return certified("nonlinear", given, handling, table=columns_of(data, "c"))


def _number(value: Any, place: str) -> mpq:
    return read_numbers(table_of_series([one_column([value], place)]), 0, [0])[0]


def _ranges(bounds: object) -> dict[str, Ends]:
    if not isinstance(bounds, Mapping | None):
        raise InputError('bounds must map parameters to pairs, as in {"K": (0, None)}')
    ranges = {}
    for name, ends in (bounds or {}).items():
        place = f"bounds[{name!r}]"
        if not isinstance(ends, tuple | list | np.ndarray) or np.shape(np.array(ends, object)) != (
            2,
        ):
            raise InputError(
                f"{place} must be a low and a high end, with None for one that is open"
            )
        low, high = (
            None if end is None or end == infinite else exact_numbers([end], place)[0]
            for end, infinite in zip(ends, (-np.inf, np.inf), strict=True)
        )
        ranges[str(name)] = low, high
    return ranges


def pca(
    x: Any,
    *,
    center: bool = True,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """Singular values, variances and loadings. `x` has a row for each observation."""
    given = {"columns": columns_of(x, "x"), "center": center}
    return certified("pca", given, Handling(reading, drop_missing, quantities, executor))


def posterior(
    x: Any,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """The posterior of a normal sample's `mu` and `sigma`, under the prior 1/σ."""
    given = {"column": one_column(x, "x")}
    return certified("posterior", given, Handling(reading, drop_missing, quantities, executor))


def dist(
    name: str, function: str, x: Any, /, *, reading: str | None = None, **parameters: Any
) -> Certificate:
    """As in `dist("chi2", "sf", 265, df=100)["sf"]`, with the names of scipy.stats.

    If x or a parameter is an array, they broadcast, and the result is a `QuantityArray`.
    """
    dataset = distribution_at(str(name), str(function), x, parameters)
    chosen = checked_choice(reading or "decimal", "reading", Reading)
    return Certificate(Proved(solve(dataset.read_as(chosen))))
