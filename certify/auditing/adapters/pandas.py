"""pandas. Its skewness and kurtosis are the adjusted ones. Its `autocorr` is not NIST's."""

from typing import Any

from certify.auditing.conventions import Answers, GroupInputs, Inputs
from certify.auditing.drivers.echo import ECHO
from certify.auditing.drivers.python import Library
from certify.kinds.axis.audit import AXIS_SD, AXIS_SUM, AxisInputs
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.ewm.audit import EWM_MEAN, EWM_VARIANCE, DecayInputs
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
    is_paired,
    is_single,
)
from certify.kinds.univariate.audit import SD
from certify.values.formats import HARDWARE, Reading

SOFTWARE = Library("pandas")


@SOFTWARE.method(ECHO)
def echo(p: Inputs) -> Answers:
    import pandas as pd

    return {"echo": pd.Series(p.y).tolist()}


@SOFTWARE.method(SD, readings=(*HARDWARE, Reading.BINARY16))
def summary(p: Inputs) -> Answers:
    import pandas as pd

    pd.set_option("compute.use_bottleneck", False)  # so that what else is installed does not matter
    x = pd.Series(p.y)
    return {
        "sum": x.sum(),
        "mean": x.mean(),
        "variance": x.var(),
        "sd": x.std(),
        "adjusted_skewness": x.skew(),
        "adjusted_excess_kurtosis": x.kurt(),
    }


@SOFTWARE.method(PEARSON)
def correlation(p: Inputs) -> Answers:
    import pandas as pd

    frame = pd.DataFrame(p.data)
    return {
        "covariances": frame.cov(),
        "pearsons": frame.corr(),
        "spearmans": frame.corr("spearman"),
    }


@SOFTWARE.method(AXIS_SUM)
def sums_along(p: AxisInputs) -> Answers:
    import pandas as pd

    pd.set_option("compute.use_bottleneck", False)
    frame = pd.DataFrame(p.data)
    return {"sum": frame.sum(axis=p.axis), "mean": frame.mean(axis=p.axis)}


@SOFTWARE.method(AXIS_SD)
def spreads_along(p: AxisInputs) -> Answers:
    import pandas as pd

    pd.set_option("compute.use_bottleneck", False)
    frame = pd.DataFrame(p.data)
    return {"variance": frame.var(axis=p.axis), "sd": frame.std(axis=p.axis)}


@SOFTWARE.method(GROUP_SUM)
def sums_by_group(p: GroupInputs) -> Answers:
    import pandas as pd

    groups = pd.Series(p.y).groupby(p.groups)
    return {"sum": groups.sum(), "mean": groups.mean()}


@SOFTWARE.method(GROUP_SD)
def spreads_by_group(p: GroupInputs) -> Answers:
    import pandas as pd

    groups = pd.Series(p.y).groupby(p.groups)
    return {"variance": groups.var(), "sd": groups.std()}


@SOFTWARE.method(ROLLING_MEAN, takes=is_single)
def rolling_means(p: WindowInputs) -> Answers:
    return {"mean": _rolling(p).mean(), "sum": _rolling(p).sum()}


@SOFTWARE.method(ROLLING_VARIANCE, takes=is_single)
def rolling_variances(p: WindowInputs) -> Answers:
    return {"variance": _rolling(p).var(), "sd": _rolling(p).std()}


@SOFTWARE.method(ROLLING_SHAPE, takes=is_single)
def rolling_shapes(p: WindowInputs) -> Answers:
    return {"adjusted_skewness": _rolling(p).skew(), "adjusted_excess_kurtosis": _rolling(p).kurt()}


@SOFTWARE.method(ROLLING_PEARSON, takes=is_paired)
def rolling_correlations(p: WindowInputs) -> Answers:
    import pandas as pd

    other = pd.Series(p.x[:, 0])
    return {"covariance": _rolling(p).cov(other), "pearson": _rolling(p).corr(other)}


@SOFTWARE.method(CUMULATIVE_SUM, "cumsum", takes=is_cumulative)
def cumsum(p: WindowInputs) -> Answers:
    import pandas as pd

    return {"sum": pd.Series(p.y).cumsum()}


@SOFTWARE.method(EWM_MEAN)
def ewm_means(p: DecayInputs) -> Answers:
    return {"mean": _ewm(p).mean()}


@SOFTWARE.method(EWM_VARIANCE)
def ewm_variances(p: DecayInputs) -> Answers:
    return {"variance": _ewm(p).var(), "population_variance": _ewm(p).var(bias=True)}


@SOFTWARE.method(QUANTILE, takes=by_method("linear", "lower", "higher", "midpoint", "nearest"))
def quantile(p: QuantileInputs) -> Answers:
    import pandas as pd

    return {"quantile": pd.Series(p.y).quantile(p.q, interpolation=p.method)}


def _rolling(p: WindowInputs) -> Any:
    import pandas as pd

    return pd.Series(p.y).rolling(p.window, p.min_periods, center=p.center)


def _ewm(p: DecayInputs) -> Any:
    import pandas as pd

    x = pd.Series(p.y)
    return x.ewm(alpha=p.alpha, adjust=p.adjust, ignore_na=p.ignore_na, min_periods=p.min_periods)
