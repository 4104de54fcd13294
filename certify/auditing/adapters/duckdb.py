"""DuckDB's SQL aggregates. Its skewness and kurtosis are the adjusted ones."""

from typing import Any

from certify.auditing.conventions import Answers, GroupInputs, Inputs
from certify.auditing.drivers.echo import ECHO
from certify.auditing.drivers.python import Library
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.grouped.audit import GROUP_SD, GROUP_SUM
from certify.kinds.linear.audit import DESIGN, LinearInputs
from certify.kinds.quantiles.audit import QUANTILE, QuantileInputs, by_method
from certify.kinds.rolling.audit import (
    ROLLING_MEAN,
    ROLLING_PEARSON,
    ROLLING_SHAPE,
    ROLLING_VARIANCE,
    WindowInputs,
    is_paired,
    is_single,
)
from certify.kinds.univariate.audit import SD

SOFTWARE = Library("duckdb")


@SOFTWARE.method(ECHO)
def echo(p: Inputs) -> Answers:
    return {"echo": _select(p, "list(v1)")}


@SOFTWARE.method(SD)
def summary(p: Inputs) -> Answers:
    return {
        "sum": _select(p, "sum(v1)"),
        "mean": _select(p, "avg(v1)"),
        "variance": _select(p, "var_samp(v1)"),
        "sd": _select(p, "stddev_samp(v1)"),
        "population_sd": _select(p, "stddev_pop(v1)"),
        "adjusted_skewness": _select(p, "skewness(v1)"),
        "adjusted_excess_kurtosis": _select(p, "kurtosis(v1)"),
    }


@SOFTWARE.method(PEARSON)
def correlation(p: Inputs) -> Answers:
    columns = range(1, p.data.shape[1] + 1)
    return {
        "covariances": [_select(p, f"covar_samp(v{i}, v{j})") for i in columns for j in columns],
        "pearsons": [_select(p, f"corr(v{i}, v{j})") for i in columns for j in columns],
    }


@SOFTWARE.method(DESIGN, takes=lambda data: data.coefficients == ["b0", "b1"])
def line(p: LinearInputs) -> Answers:
    return {
        "b0": _select(p, "regr_intercept(v1, v2)"),
        "b1": _select(p, "regr_slope(v1, v2)"),
        "r_squared": _select(p, "regr_r2(v1, v2)"),
    }


@SOFTWARE.method(GROUP_SUM)
def sums_by_group(p: GroupInputs) -> Answers:
    return {"sum": _by_group(p, "coalesce(sum(x), 0)"), "mean": _by_group(p, "avg(x)")}


@SOFTWARE.method(GROUP_SD)
def spreads_by_group(p: GroupInputs) -> Answers:
    return {"variance": _by_group(p, "var_samp(x)"), "sd": _by_group(p, "stddev_samp(x)")}


@SOFTWARE.method(ROLLING_MEAN, takes=lambda data: is_single(data) and data.min_periods > 0)
def rolling_means(p: WindowInputs) -> Answers:
    return {"mean": _over_window(p, "avg(v1)"), "sum": _over_window(p, "sum(v1)")}


@SOFTWARE.method(ROLLING_VARIANCE, takes=is_single)
def rolling_variances(p: WindowInputs) -> Answers:
    return {"variance": _over_window(p, "var_samp(v1)"), "sd": _over_window(p, "stddev_samp(v1)")}


@SOFTWARE.method(ROLLING_SHAPE, takes=is_single)
def rolling_shapes(p: WindowInputs) -> Answers:
    return {"adjusted_skewness": _over_window(p, "skewness(v1)")}


@SOFTWARE.method(ROLLING_PEARSON, takes=is_paired)
def rolling_correlations(p: WindowInputs) -> Answers:
    return {
        "covariance": _over_window(p, "covar_samp(v1, v2)"),
        "pearson": _over_window(p, "corr(v1, v2)"),
    }


@SOFTWARE.method(QUANTILE, takes=by_method("linear", "inverted_cdf"))
def quantile(p: QuantileInputs) -> Answers:
    function = "quantile_cont" if p.method == "linear" else "quantile_disc"
    return {"quantile": [_select(p, f"{function}(v1, '{q!r}'::DOUBLE)") for q in p.probabilities]}


def _by_group(p: GroupInputs, aggregate: str) -> Any:
    import duckdb

    duckdb.register("data", {"x": p.y, "g": p.groups})
    return duckdb.sql(f"SELECT {aggregate} FROM data GROUP BY g ORDER BY g").fetchall()


def _over_window(p: WindowInputs, aggregate: str) -> Any:
    import duckdb
    import numpy as np

    columns = {f"v{j}": column.copy() for j, column in enumerate(p.data.T, 1)}
    duckdb.register("data", {"i": np.arange(len(p.data)), **columns})
    ahead = (p.window - 1) // 2 if p.center else 0
    frame = f"ORDER BY i ROWS BETWEEN {p.window - 1 - ahead} PRECEDING AND {ahead} FOLLOWING"
    is_full = f"count({' + '.join(columns)}) OVER w >= {p.min_periods}"
    result = f"CASE WHEN {is_full} THEN {aggregate} OVER w END"
    return duckdb.sql(f"SELECT {result} FROM data WINDOW w AS ({frame}) ORDER BY i").fetchall()


def _select(p: Inputs, aggregate: str) -> Any:
    """One at a time, so that an aggregate that is out of range spares the others."""
    import duckdb

    duckdb.register("data", {f"v{j}": column.copy() for j, column in enumerate(p.data.T, 1)})
    try:
        return duckdb.sql(f"SELECT {aggregate} FROM data").fetchall()[0][0]
    except duckdb.OutOfRangeException:
        return None
