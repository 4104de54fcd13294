"""Polars. Its skewness and kurtosis are plain moments unless bias=False.

Its `nearest` quantile breaks ties upwards, and so is not NumPy's.
"""

from typing import Any

from certify.auditing.conventions import Answers, GroupInputs, Inputs
from certify.auditing.drivers.echo import ECHO
from certify.auditing.drivers.python import Library
from certify.kinds.axis.audit import AXIS_SD, AXIS_SUM, AxisInputs
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.ewm.audit import EWM_MEAN, EWM_VARIANCE, DecayInputs, is_whole
from certify.kinds.grouped.audit import GROUP_SD, GROUP_SUM
from certify.kinds.quantiles.audit import QUANTILE, QuantileInputs, by_method
from certify.kinds.rolling.audit import (
    CUMULATIVE_SUM,
    ROLLING_MEAN,
    ROLLING_PEARSON,
    ROLLING_SHAPE,
    ROLLING_VARIANCE,
    WindowInputs,
    is_cumulative,
    is_single,
)
from certify.kinds.univariate.audit import SD

SOFTWARE = Library("polars")


@SOFTWARE.method(ECHO)
def echo(p: Inputs) -> Answers:
    import polars as pl

    return {"echo": pl.Series(p.y).to_list()}


@SOFTWARE.method(SD)
def summary(p: Inputs) -> Answers:
    import polars as pl

    x = pl.Series(p.y)
    return {
        "sum": x.sum(),
        "mean": x.mean(),
        "variance": x.var(),
        "sd": x.std(),
        "skewness": x.skew(),
        "excess_kurtosis": x.kurtosis(),
    }


@SOFTWARE.method(PEARSON)
def correlation(p: Inputs) -> Answers:
    import polars as pl

    frame = pl.DataFrame(p.data, orient="row")
    pairs = [(a, b) for a in frame.columns for b in frame.columns]
    return {
        "covariances": [frame.select(pl.cov(a, b)).item() for a, b in pairs],
        "pearsons": [frame.select(pl.corr(a, b)).item() for a, b in pairs],
        "spearmans": [frame.select(pl.corr(a, b, method="spearman")).item() for a, b in pairs],
    }


@SOFTWARE.method(AXIS_SUM)
def sums_along(p: AxisInputs) -> Answers:
    import polars as pl

    frame = pl.DataFrame(p.data, orient="row").fill_nan(None)
    if p.axis:
        return {"sum": frame.sum_horizontal(), "mean": frame.mean_horizontal()}
    return {"sum": frame.sum().row(0), "mean": frame.mean().row(0)}


@SOFTWARE.method(AXIS_SD, takes=lambda data: data.axis == 0)
def spreads_of_columns(p: AxisInputs) -> Answers:
    import polars as pl

    frame = pl.DataFrame(p.data, orient="row").fill_nan(None)
    return {"variance": frame.var().row(0), "sd": frame.std().row(0)}


@SOFTWARE.method(GROUP_SUM)
def sums_by_group(p: GroupInputs) -> Answers:
    return {"sum": _by_group(p, "sum"), "mean": _by_group(p, "mean")}


@SOFTWARE.method(GROUP_SD)
def spreads_by_group(p: GroupInputs) -> Answers:
    return {"variance": _by_group(p, "var"), "sd": _by_group(p, "std")}


@SOFTWARE.method(ROLLING_MEAN, takes=is_single)
def rolling_means(p: WindowInputs) -> Answers:
    return {"mean": _rolling(p, "rolling_mean"), "sum": _rolling(p, "rolling_sum")}


@SOFTWARE.method(ROLLING_VARIANCE, takes=is_single)
def rolling_variances(p: WindowInputs) -> Answers:
    return {"variance": _rolling(p, "rolling_var"), "sd": _rolling(p, "rolling_std")}


@SOFTWARE.method(ROLLING_SHAPE, takes=is_single)
def rolling_shapes(p: WindowInputs) -> Answers:
    return {
        "skewness": _rolling(p, "rolling_skew"),
        "excess_kurtosis": _rolling(p, "rolling_kurtosis"),
    }


@SOFTWARE.method(
    ROLLING_PEARSON, takes=lambda data: data.is_paired and not (data.center or data.gaps)
)
def rolling_correlations(p: WindowInputs) -> Answers:
    import polars as pl

    frame = pl.DataFrame(p.data, ["x", "y"], orient="row")
    window: Any = {"window_size": p.window, "min_samples": p.min_periods}
    return {
        "covariance": frame.select(pl.rolling_cov("x", "y", **window)).to_series(),
        "pearson": frame.select(pl.rolling_corr("x", "y", **window)).to_series(),
    }


@SOFTWARE.method(CUMULATIVE_SUM, "cumsum", takes=is_cumulative)
def cumsum(p: WindowInputs) -> Answers:
    import polars as pl

    return {"sum": pl.Series(p.y).cum_sum()}


@SOFTWARE.method(EWM_MEAN, takes=is_whole)
def ewm_means(p: DecayInputs) -> Answers:
    import polars as pl

    return {"mean": pl.Series(p.y).ewm_mean(alpha=p.alpha, adjust=p.adjust)}


@SOFTWARE.method(EWM_VARIANCE, takes=is_whole)
def ewm_variances(p: DecayInputs) -> Answers:
    import polars as pl

    x = pl.Series(p.y)
    return {
        "variance": x.ewm_var(alpha=p.alpha, adjust=p.adjust, min_samples=2),
        "population_variance": x.ewm_var(alpha=p.alpha, adjust=p.adjust, bias=True),
    }


@SOFTWARE.method(QUANTILE, takes=by_method("linear", "lower", "higher", "midpoint"))
def quantile(p: QuantileInputs) -> Answers:
    import polars as pl

    return {"quantile": [pl.Series(p.y).quantile(q, p.method) for q in p.probabilities]}


def _by_group(p: GroupInputs, statistic: str) -> Any:
    import polars as pl

    frame = pl.DataFrame({"x": p.y, "group": p.groups}).fill_nan(None)
    return frame.group_by("group").agg(getattr(pl.col("x"), statistic)()).sort("group")["x"]


def _rolling(p: WindowInputs, statistic: str) -> Any:
    import polars as pl

    x = pl.Series(p.y).fill_nan(None)
    return getattr(x, statistic)(p.window, min_samples=p.min_periods, center=p.center)
