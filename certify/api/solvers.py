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
from certify.api.docstrings import documented
from certify.api.posing import Handling, certified, weighting
from certify.api.truths import Proved
from certify.datasets.numbers import Ends
from certify.errors import InputError
from certify.kinds.distribution.dataset import distribution_at
from certify.solving import solve
from certify.tables.arrays import columns_of, exact_numbers, is_frame, one_column, table_of_series
from certify.tables.parsing.numbers import read_numbers
from certify.values.formats import Reading

Names = Sequence[str] | None


@documented("univariate")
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

    Parameters
    ----------
    x : array_like
        The sample.
    axis : int, optional
        The axis to summarise along. It cannot be used with weights.
    $shared

    Examples
    --------
    >>> import certify
    >>> float(certify.univariate([1, 2, 6])["variance"])
    7.0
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


@documented("correlation")
def correlation(
    x: Any,
    y: Any = None,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """Covariances and correlations among the columns of `x`, followed by any of `y`.

    Parameters
    ----------
    x : array_like
        A column for each variable, and a row for each observation.
    y : array_like, optional
        Further columns.
    $shared

    Examples
    --------
    >>> import certify
    >>> [float(r) for r in certify.correlation([1, 2, 3], [1, 3, 2]).matching("pearson*")]
    [0.5]
    """
    columns = columns_of(x, "x") + ([] if y is None else columns_of(y, "y"))
    handling = Handling(reading, drop_missing, quantities, executor)
    return certified("correlation", {"columns": columns}, handling)


@documented("anova")
def anova(
    y: Any,
    groups: Any,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """One-way analysis of variance. `groups` has a label for each value of `y`.

    Parameters
    ----------
    y : array_like
        The response.
    groups : array_like
        The label of each value's group.
    $shared

    Examples
    --------
    >>> import certify
    >>> float(certify.anova([1, 3, 5, 7], ["a", "a", "b", "b"])["f"])
    8.0
    """
    given = {"response": one_column(y, "y"), "group": one_column(groups, "groups")}
    return certified("anova", given, Handling(reading, drop_missing, quantities, executor))


@documented("linear")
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
    """Least squares of `y` on the columns of `x`, and on their exact powers up to `degree`.

    Parameters
    ----------
    x : array_like
        One predictor, or a column for each. Do not add a column of ones.
    y : array_like
        The response.
    intercept : bool
        Whether to fit the constant b0.
    degree : int
        The highest power of each predictor.
    $shared

    Examples
    --------
    >>> import certify
    >>> float(certify.linear([1, 2, 3], [1, 2, 4])["b1"])
    1.5
    """
    given: dict[str, Any] = {"response": one_column(y, "y"), "predictors": columns_of(x, "x")}
    given |= {"intercept": intercept, "degree": degree, **weighting(weights, weight_kind)}
    return certified("linear", given, Handling(reading, drop_missing, quantities, executor))


@documented("nonlinear")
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

    Parameters
    ----------
    model : str
        The model's equation.
    data : mapping or data frame
        The columns, by name.
    start : mapping, optional
        Starting values for any of the parameters.
    bounds : mapping, optional
        A low and a high end for any of the parameters, with None for an open end.
    prove_global : bool
        Whether to try to prove that the minimum is global.
    seconds : float, optional
        The time allowed for that proof.
    $shared

    Examples
    --------
    >>> import certify
    >>> float(certify.nonlinear("y = b*x", {"x": [1, 1], "y": [1, 2]}, {"b": 1})["b"])
    1.5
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


@documented("pca")
def pca(
    x: Any,
    *,
    center: bool = True,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """Singular values, variances and loadings. `x` has a row for each observation.

    Parameters
    ----------
    x : array_like
        A column for each variable, and a row for each observation.
    center : bool
        Whether to subtract each column's mean first.
    $shared

    Examples
    --------
    >>> import certify
    >>> float(certify.pca([[1, 0], [-1, 0], [0, 3], [0, -3]])["variance_1"])
    6.0
    """
    given = {"columns": columns_of(x, "x"), "center": center}
    return certified("pca", given, Handling(reading, drop_missing, quantities, executor))


@documented("posterior")
def posterior(
    x: Any,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """The posterior of a normal sample's `mu` and `sigma`, under the prior 1/σ.

    Parameters
    ----------
    x : array_like
        The sample.
    $shared

    Examples
    --------
    >>> import certify
    >>> float(certify.posterior([1, 2, 3, 4, 10])["mu_mean"])
    4.0
    """
    given = {"column": one_column(x, "x")}
    return certified("posterior", given, Handling(reading, drop_missing, quantities, executor))


@documented("distribution")
def dist(
    name: str, function: str, x: Any, /, *, reading: str | None = None, **parameters: Any
) -> Certificate:
    """As in `dist("chi2", "sf", 265, df=100)["sf"]`, with the names of scipy.stats.

    If x or a parameter is an array, they broadcast, and the result is a `QuantityArray`.

    Parameters
    ----------
    name : str
        The distribution, as scipy.stats names it.
    function : str
        Which of the quantities below to compute.
    x : number or array_like
        The point, or for ppf and isf the probability.
    **parameters : number or array_like
        The distribution's parameters, as scipy.stats names them.
    $shared

    Examples
    --------
    >>> import certify
    >>> float(certify.dist("t", "cdf", 1, df=1)["cdf"])
    0.75
    """
    dataset = distribution_at(str(name), str(function), x, parameters)
    chosen = checked_choice(reading or "decimal", "reading", Reading)
    return Certificate(Proved(solve(dataset.read_as(chosen))))
