"""The public functions that prove single values: one for each kind of problem."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np
from gmpy2 import mpq

from certify.api.arguments import checked_choice, global_seconds
from certify.api.axes import as_matrix
from certify.api.certificate import Certificate
from certify.api.docstrings import documented_solver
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


@documented_solver("univariate")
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
    """Prove the sum, mean, variance, standard deviation and other summaries of a sample.

    Parameters
    ----------
    x : array_like
        The sample. With `axis`, it may have any number of dimensions.
    axis : int, optional
        The axis to summarise along, as in NumPy. Each result is then a `QuantityArray`, unless `x`
        has one dimension. Weights are not allowed, and `drop_missing` skips single values.
    $shared_arguments

    $returns

    Examples
    --------
    >>> import certify
    >>> c = certify.univariate([1, 2, 6])
    >>> c["variance"]
    <variance = 7 (exact)>
    >>> c["sd"].digits(25)
    '2.645751311064590590501616e+0'
    >>> certify.univariate([[1, 2], [3, 8]], axis=0)["mean"].digits(2)
    ['2.0e+0', '5.0e+0']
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


@documented_solver("correlation")
def correlation(
    x: Any,
    y: Any = None,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """Prove the covariances and correlations of every pair of columns.

    In a result's name, <i> and <j> number two columns from 1, with i < j; a covariance may also
    have i = j. The columns of `y` are numbered after those of `x`.

    Parameters
    ----------
    x : array_like
        A column for each variable, and a row for each observation.
    y : array_like, optional
        One or more further columns.
    $shared_arguments

    $returns

    Examples
    --------
    >>> import certify
    >>> certify.correlation([1, 2, 3], [1, 3, 2])["pearson_1_2"]
    <pearson_1_2 = 0.5 (exact)>
    """
    columns = columns_of(x, "x") + ([] if y is None else columns_of(y, "y"))
    handling = Handling(reading, drop_missing, quantities, executor)
    return certified("correlation", {"columns": columns}, handling)


@documented_solver("anova")
def anova(
    y: Any,
    groups: Any,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """Prove the table of a one-way analysis of variance.

    Parameters
    ----------
    y : array_like
        The response.
    groups : array_like
        The label of each value's group, as a number or text. Groups may differ in size.
    $shared_arguments

    $returns

    Examples
    --------
    >>> import certify
    >>> c = certify.anova([1, 3, 5, 7], ["a", "a", "b", "b"])
    >>> c["f"], c["p_value"].digits(10)
    (<f = 8 (exact)>, '1.055728090e-1')
    """
    given = {"response": one_column(y, "y"), "group": one_column(groups, "groups")}
    return certified("anova", given, Handling(reading, drop_missing, quantities, executor))


@documented_solver("linear")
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
    """Prove a linear or polynomial least-squares regression of `y` on `x`.

    In a result's name, <i> numbers a term. The intercept is 0, and the other terms count from 1:
    first the powers of the first predictor, from the lowest, and then those of the next.

    Parameters
    ----------
    x : array_like
        One predictor, or a column for each. Do not add a column of ones.
    y : array_like
        The response.
    intercept : bool, default True
        Whether to fit the constant b0.
    degree : int, default 1
        The highest power of each predictor. The powers are exact, and there are no cross terms.
    $shared_arguments

    $returns

    Examples
    --------
    >>> import certify
    >>> c = certify.linear([1, 2, 3], [1, 2, 4])
    >>> c["b0"].fraction, c["b1"].fraction
    (Fraction(-2, 3), Fraction(3, 2))
    >>> c["se_b1"].digits(10)
    '2.886751346e-1'
    """
    given: dict[str, Any] = {"response": one_column(y, "y"), "predictors": columns_of(x, "x")}
    given |= {"intercept": intercept, "degree": degree, **weighting(weights, weight_kind)}
    return certified("linear", given, Handling(reading, drop_missing, quantities, executor))


@documented_solver("nonlinear", index="<name>")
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
    """Prove a nonlinear least-squares fit.

    The result is the lowest minimum that a search finds, and is proved to be a strict local
    minimum. In a result's name, <name> is one of the model's parameters.

    Parameters
    ----------
    model : str
        The model's equation, such as "y = b1*(1-exp(-b2*x))". Any name in it that is not a column
        of `data` is a parameter.
    data : mapping or data frame
        The columns, by name.
    start : mapping, optional
        Values to search from, for any of the parameters. By default they are searched for.
    bounds : mapping, optional
        A low and a high limit for any of the parameters, with None for no limit, as in
        ``{"b2": (0, None)}``.
    $shared_arguments
    prove_global : bool, default False
        Whether also to try to prove that no parameters fit better. The certificate's
        `global_minimum` says whether that succeeded; if it did not, nothing is raised.
    seconds : float, optional
        The time allowed for that proof, by default 120. It needs `prove_global`.

    $returns

    Raises
    ------
    Undecided
        If no minimum could be proved.

    Examples
    --------
    >>> import certify
    >>> data = {"x": [1, 2, 4, 8], "y": ["2.1", "3.6", "5.5", "7.1"]}
    >>> c = certify.nonlinear("y = V*x/(K+x)", data, start={"V": 10, "K": 3})
    >>> c["V"].digits(10), c["se_V"].digits(10)
    ('1.061189075e+1', '3.560822645e-1')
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
        is_sequence = isinstance(ends, tuple | list | np.ndarray)
        if not is_sequence or np.array(ends, object).shape != (2,):
            raise InputError(
                f"{place} must be a low and a high end, with None for one that is open"
            )
        low, high = (
            None if end is None or end == infinite else exact_numbers([end], place)[0]
            for end, infinite in zip(ends, (-np.inf, np.inf), strict=True)
        )
        ranges[str(name)] = low, high
    return ranges


@documented_solver("pca")
def pca(
    x: Any,
    *,
    center: bool = True,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """Prove a principal component analysis: singular values, variances and loadings.

    The columns are not scaled, so the components are those of the covariance matrix. In a result's
    name, <i> numbers a component from the largest, and <j> a column; both count from 1.

    Parameters
    ----------
    x : array_like
        A column for each variable, and a row for each observation.
    center : bool, default True
        Whether to subtract each column's mean first.
    $shared_arguments

    $returns

    Examples
    --------
    >>> import certify
    >>> c = certify.pca([[1, 0], [-1, 0], [0, 3], [0, -3]])
    >>> [float(variance) for variance in c.matching("variance_*")]
    [6.0, 0.6666666666666666]
    """
    given = {"columns": columns_of(x, "x"), "center": center}
    return certified("pca", given, Handling(reading, drop_missing, quantities, executor))


@documented_solver("posterior")
def posterior(
    x: Any,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate:
    """Prove the posterior of a normal sample's mean μ and standard deviation σ.

    The prior density is proportional to 1/σ. These are the values that an MCMC sampler should find.

    Parameters
    ----------
    x : array_like
        The sample.
    $shared_arguments

    $returns

    Examples
    --------
    >>> import certify
    >>> c = certify.posterior([1, 2, 3, 4, 10])
    >>> c["mu_mean"], c["mu_q975"].digits(10)
    (<mu_mean = 4 (exact)>, '8.389945165e+0')
    """
    given = {"column": one_column(x, "x")}
    return certified("posterior", given, Handling(reading, drop_missing, quantities, executor))


@documented_solver("distribution")
def dist(
    name: str, function: str, x: Any, /, *, reading: str | None = None, **parameters: Any
) -> Certificate:
    """Prove a density, a tail probability or a quantile of a distribution.

    The certificate holds only the function that was asked for. If `x` or a parameter is an array,
    they broadcast as in SciPy, and the result is a `QuantityArray`.

    Parameters
    ----------
    name : str
        The distribution, as scipy.stats names it, such as "norm", "t", "chi2" or "binom".
        ``certify dist --help`` lists them all.
    function : str
        One of the names under Returns. "pmf" and "logpmf" also stand for "pdf" and "logpdf".
    x : number, str or array_like
        The point, or for "ppf" and "isf" the probability. Text such as "1e-10000" is exact.
    $shared_arguments
    **parameters : number, str or array_like
        The distribution's parameters, as scipy.stats names them, such as ``df=100`` or ``loc=1``.

    $returns

    Examples
    --------
    >>> import certify
    >>> certify.dist("chi2", "sf", 265, df=100)["sf"].digits(10)
    '7.211905090e-17'
    >>> certify.dist("norm", "ppf", ["0.975", "1e-10000"])["ppf"].digits(6)
    ['1.95996e+0', '-2.14567e+2']
    """
    dataset = distribution_at(str(name), str(function), x, parameters)
    chosen = checked_choice(reading or "decimal", "reading", Reading)
    return Certificate(Proved(solve(dataset.read_as(chosen))))
