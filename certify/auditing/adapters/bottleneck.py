"""Bottleneck, whose functions skip NaN. Its variances divide by n unless ddof is given."""

from certify.auditing.conventions import Answers, Inputs
from certify.auditing.drivers.python import Library
from certify.kinds.axis.audit import AXIS_SD, AXIS_SUM, AxisInputs
from certify.kinds.quantiles.audit import QUANTILE
from certify.kinds.rolling.audit import (
    ROLLING_MEAN,
    ROLLING_VARIANCE,
    WindowInputs,
    is_single,
)
from certify.kinds.rolling.dataset import Rolling
from certify.kinds.univariate.audit import SD

SOFTWARE = Library("bottleneck")


def _can_move(dataset: Rolling) -> bool:
    """Its windows end at their rows, and are no longer than the series."""
    is_in_range = 1 <= dataset.min_periods <= (dataset.window or dataset.n) <= dataset.n
    return is_single(dataset) and is_in_range and not dataset.center


@SOFTWARE.method(SD)
def summary(p: Inputs) -> Answers:
    import bottleneck as bn

    return {
        "sum": bn.nansum(p.y),
        "mean": bn.nanmean(p.y),
        "variance": bn.nanvar(p.y, ddof=1),
        "sd": bn.nanstd(p.y, ddof=1),
    }


@SOFTWARE.method(AXIS_SUM)
def sums_along(p: AxisInputs) -> Answers:
    import bottleneck as bn

    return {"sum": bn.nansum(p.data, p.axis), "mean": bn.nanmean(p.data, p.axis)}


@SOFTWARE.method(AXIS_SD)
def spreads_along(p: AxisInputs) -> Answers:
    import bottleneck as bn

    return {"variance": bn.nanvar(p.data, p.axis, ddof=1), "sd": bn.nanstd(p.data, p.axis, ddof=1)}


@SOFTWARE.method(ROLLING_MEAN, takes=_can_move)
def moving_means(p: WindowInputs) -> Answers:
    import bottleneck as bn

    window = p.y, p.window, p.min_periods
    return {"mean": bn.move_mean(*window), "sum": bn.move_sum(*window)}


@SOFTWARE.method(ROLLING_VARIANCE, takes=_can_move)
def moving_variances(p: WindowInputs) -> Answers:
    import bottleneck as bn

    window = p.y, p.window, max(p.min_periods, min(p.window, 2))
    return {"variance": bn.move_var(*window, ddof=1), "sd": bn.move_std(*window, ddof=1)}


@SOFTWARE.method(
    QUANTILE, takes=lambda data: data.probabilities == [0.5] and data.method == "linear"
)
def median(p: Inputs) -> Answers:
    import bottleneck as bn

    return {"quantile": bn.median(p.y)}
