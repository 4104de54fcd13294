"""DuckDB's SQL aggregates. Its skewness and kurtosis are the adjusted ones."""

from typing import Any

from certify.auditing.conventions import Answers, Inputs
from certify.auditing.drivers.echo import ECHO
from certify.auditing.drivers.python import Library
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.linear.audit import DESIGN, LinearInputs
from certify.kinds.univariate.audit import SD

SOFTWARE = Library("duckdb")


@SOFTWARE.method(ECHO)
def echo(p: Inputs) -> Answers:
    return {"echo": _select(p, "list(v1)")}


@SOFTWARE.method(SD)
def summary(p: Inputs) -> Answers:
    return {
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


def _select(p: Inputs, aggregate: str) -> Any:
    """One at a time, so that an aggregate that is out of range spares the others."""
    import duckdb

    duckdb.register("data", {f"v{j}": column.copy() for j, column in enumerate(p.data.T, 1)})
    try:
        return duckdb.sql(f"SELECT {aggregate} FROM data").fetchall()[0][0]
    except duckdb.OutOfRangeException:
        return None
