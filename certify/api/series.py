"""The public functions whose results are arrays: groups, windows and quantiles.

Their conventions are those of pandas, which skips a missing value, and of `numpy.quantile`.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

from certify.api.certificate import Certificate
from certify.api.docstrings import documented_solver
from certify.api.posing import Handling, certified
from certify.api.quantities import QuantityArray
from certify.spec.moments import STATISTICS
from certify.tables.arrays import one_column
from certify.tables.items import has_only_numbers

Names = Sequence[str] | None


@documented_solver("grouped")
def grouped(
    x: Any,
    groups: Any,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate[QuantityArray]:
    """Prove the sum, mean, variance and other summaries of each group.

    Each result is a `QuantityArray` with an entry for each group, in the order of its `labels`.
    Those are sorted by value if they are all numbers, and otherwise as text.

    Parameters
    ----------
    x : array_like
        The sample.
    groups : array_like
        The label of each value's group. A row with no label is left out.
    $shared_arguments

    $returns

    Examples
    --------
    >>> import certify
    >>> means = certify.grouped([1, 3, 5, 7], ["b", "b", "a", "a"])["mean"]
    >>> means.labels, float(means["b"])
    (['a', 'b'], 2.0)
    """
    labels = one_column(groups, "groups")
    given = {"column": one_column(x, "x"), "group": labels}
    handling = Handling(reading, drop_missing, quantities, executor)
    are_numbers = has_only_numbers(labels.values)
    foreseen = [each.name for each in STATISTICS if _may_name(quantities, each.name)]
    return certified(
        "grouped", given, handling, has_numbers_for_labels=are_numbers, foreseen=foreseen
    )


def _may_name(quantities: Names, name: str) -> bool:
    """Whether `quantities` may ask for `name`. It is unchecked yet, and may be an iterator."""
    if isinstance(quantities, str):
        return name == quantities
    return name in quantities if isinstance(quantities, list | tuple | set) else True


@documented_solver("rolling")
def rolling(
    x: Any,
    window: int | None,
    y: Any = None,
    min_periods: int | None = None,
    center: bool = False,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate[QuantityArray]:
    """Prove the sum, mean, variance and other summaries of a moving or expanding window.

    Each result is a `QuantityArray` with an entry for each row, as in pandas.

    Parameters
    ----------
    x : array_like
        The series.
    window : int or None
        The number of rows in a window. With None, each window holds all the rows so far.
    y : array_like, optional
        A second series. Only with it are there a `covariance` and a `pearson`.
    min_periods : int, optional
        An entry is undefined if its window has fewer values than this. The default is `window`,
        or 1 for an expanding window.
    center : bool, default False
        Whether each window is centred on its row, rather than ending there. An even window has one
        more row before its own than after.
    $shared_arguments

    $returns

    Examples
    --------
    >>> import certify, numpy as np
    >>> np.asarray(certify.rolling([1, 2, 6], 2)["mean"])
    array([nan, 1.5, 4. ])
    """
    given: dict[str, Any] = {"column": one_column(x, "x")}
    if y is not None:
        given["y"] = one_column(y, "y")
    given |= {"window": window, "min_periods": min_periods, "center": center}
    return certified("rolling", given, Handling(reading, drop_missing, quantities, executor))


@documented_solver("ewm")
def ewm(
    x: Any,
    alpha: Any,
    adjust: bool = True,
    *,
    ignore_na: bool = False,
    min_periods: int | None = None,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate[QuantityArray]:
    """Prove the exponentially weighted mean, variance and standard deviation at each row.

    Each result is a `QuantityArray` with an entry for each row. The conventions are those of
    pandas, and `variance` is its ``var(bias=False)``.

    Parameters
    ----------
    x : array_like
        The series.
    alpha : number or str
        The smoothing factor, above 0 and at most 1. Weights fall by the factor 1 - alpha at each
        row. Like the data, it is taken exactly, so write "0.1" for a tenth.
    adjust : bool, default True
        If False, the mean follows the plain recursion m = (1 - alpha) m + alpha x.
    ignore_na : bool, default False
        If True, weights do not fall at a missing value.
    min_periods : int, optional
        An entry is undefined until there have been this many values. The default is 1.
    $shared_arguments

    $returns

    Examples
    --------
    >>> import certify, numpy as np
    >>> np.asarray(certify.ewm([1, 4], 0.5)["mean"])
    array([1., 3.])
    """
    given: dict[str, Any] = {"column": one_column(x, "x"), "alpha": alpha, "adjust": adjust}
    given |= {"ignore_na": ignore_na, "min_periods": min_periods}
    return certified("ewm", given, Handling(reading, drop_missing, quantities, executor))


@documented_solver("quantiles")
def quantiles(
    x: Any,
    q: Any,
    method: str = "linear",
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate[Any]:
    """Prove the median or other quantiles of a sample.

    Parameters
    ----------
    x : array_like
        The sample.
    q : number, str or array_like
        A probability from 0 to 1, which gives a `Quantity`, or a sequence of them, which gives a
        `QuantityArray`. Like the data, it is taken exactly, so write "0.1" for a tenth.
    method : str, default "linear"
        Any of the 13 methods of `numpy.quantile`. The default is also R's, type 7.
    $shared_arguments

    $returns

    Examples
    --------
    >>> import certify
    >>> certify.quantiles([1, 2, 4, 8], 0.5)["quantile"]
    <quantile = 3 (exact)>
    >>> certify.quantiles([1, 2, 4, 8], [0.25, 0.75], "hazen")["quantile"].digits(2)
    ['1.5e+0', '6.0e+0']
    """
    given = {"column": one_column(x, "x"), "q": q, "method": method}
    return certified("quantiles", given, Handling(reading, drop_missing, quantities, executor))
