"""The solvers whose results are arrays: groups, windows and quantiles.

Their conventions are those of pandas, which skips a missing value, and of `numpy.quantile`.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

from certify.api.certificate import Certificate
from certify.api.docstrings import documented
from certify.api.posing import Handling, certified
from certify.api.quantities import QuantityArray
from certify.spec.moments import STATISTICS
from certify.tables.arrays import one_column
from certify.tables.items import has_only_numbers

Names = Sequence[str] | None


@documented("grouped")
def grouped(
    x: Any,
    groups: Any,
    *,
    reading: str | None = None,
    drop_missing: bool = False,
    quantities: Names = None,
    executor: Executor | None = None,
) -> Certificate[QuantityArray]:
    """The quantities of `univariate` for each group, in the sorted order of their `labels`.

    Parameters
    ----------
    x : array_like
        The sample.
    groups : array_like
        The label of each value's group.
    $shared

    Examples
    --------
    >>> import certify
    >>> float(certify.grouped([1, 3, 5, 7], ["a", "a", "b", "b"])["mean"][1])
    6.0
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
    """It is not yet known that `quantities` is a list of names, or can be read twice."""
    if isinstance(quantities, str):
        return name == quantities
    return name in quantities if isinstance(quantities, list | tuple | set) else True


@documented("rolling")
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
    """The quantities of `univariate` for the window at each row. A window of None expands.

    With `y`, there are also `covariance` and `pearson`. An entry is undefined if its window has
    fewer values than `min_periods`, which is by default the whole window, or 1 if that expands.

    Parameters
    ----------
    x : array_like
        The series.
    window : int or None
        The number of rows in a window, or None for all so far.
    y : array_like, optional
        A second series.
    min_periods : int, optional
        The fewest values that give a result.
    center : bool
        Whether each window is centred on its row, rather than ending there.
    $shared

    Examples
    --------
    >>> import certify
    >>> float(certify.rolling([1, 2, 6], 2)["mean"][2])
    4.0
    """
    given: dict[str, Any] = {"column": one_column(x, "x")}
    if y is not None:
        given["y"] = one_column(y, "y")
    given |= {"window": window, "min_periods": min_periods, "center": center}
    return certified("rolling", given, Handling(reading, drop_missing, quantities, executor))


@documented("ewm")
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
    """The exponentially weighted mean, variance and standard deviation at each row.

    Parameters
    ----------
    x : array_like
        The series.
    alpha : number
        Weights fall by the factor 1 - alpha at each row.
    adjust : bool
        If False, use the plain recursion m = (1 - alpha) m + alpha x.
    ignore_na : bool
        If True, weights do not fall at a missing value.
    min_periods : int, optional
        The fewest values that give a result.
    $shared

    Examples
    --------
    >>> import certify
    >>> float(certify.ewm([1, 4], 0.5)["mean"][1])
    3.0
    """
    given: dict[str, Any] = {"column": one_column(x, "x"), "alpha": alpha, "adjust": adjust}
    given |= {"ignore_na": ignore_na, "min_periods": min_periods}
    return certified("ewm", given, Handling(reading, drop_missing, quantities, executor))


@documented("quantiles")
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
    """`quantile`: one number if `q` is one probability, and an array if it is a sequence.

    Parameters
    ----------
    x : array_like
        The sample.
    q : number or array_like
        The probabilities, from 0 to 1.
    method : str
        Any of the 13 methods of `numpy.quantile`.
    $shared

    Examples
    --------
    >>> import certify
    >>> float(certify.quantiles([1, 2, 4, 8], 0.5)["quantile"])
    3.0
    """
    given = {"column": one_column(x, "x"), "q": q, "method": method}
    return certified("quantiles", given, Handling(reading, drop_missing, quantities, executor))
