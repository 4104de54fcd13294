"""NumPy. Its variances divide by n unless ddof is given."""

from certify.auditing.conventions import Answers, GroupInputs, Inputs, has_no_gaps
from certify.auditing.drivers.python import Library
from certify.kinds.axis.audit import AXIS_SD, AXIS_SUM, AxisInputs
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.formula.audit import FORMULA, is_log_sum_exp
from certify.kinds.grouped.audit import GROUP_SUM
from certify.kinds.linear.audit import DESIGN, PREDICTORS, LinearInputs
from certify.kinds.pca.audit import PCA, PcaInputs
from certify.kinds.quantiles.audit import QUANTILE, QuantileInputs
from certify.kinds.rolling.audit import (
    CUMULATIVE_SUM,
    ROLLING_MEAN,
    ROLLING_VARIANCE,
    WindowInputs,
    is_cumulative,
    is_plain,
)
from certify.kinds.univariate.audit import SD
from certify.values.formats import BINARY

SOFTWARE = Library("numpy")


@SOFTWARE.method(SD, readings=BINARY)
def summary(p: Inputs) -> Answers:
    import numpy as np

    return {
        "sum": np.sum(p.y),
        "mean": np.mean(p.y),
        "variance": np.var(p.y, ddof=1),
        "sd": np.std(p.y, ddof=1),
        "population_variance": np.var(p.y),
        "population_sd": np.std(p.y),
    }


@SOFTWARE.method(PEARSON)
def correlation(p: Inputs) -> Answers:
    import numpy as np

    return {
        "covariances": np.cov(p.data, rowvar=False),
        "pearsons": np.corrcoef(p.data, rowvar=False),
    }


@SOFTWARE.method(DESIGN)
def lstsq(p: LinearInputs) -> Answers:
    import numpy as np

    b = np.linalg.lstsq(p.design, p.y)[0]
    return {"coefficients": b, "residuals": p.y - p.design @ b}


@SOFTWARE.method(
    PREDICTORS, "polyfit", takes=lambda data: data.intercept and len(data.columns) == 2
)
def polyfit(p: LinearInputs) -> Answers:
    import numpy as np

    b = np.polyfit(p.x[:, 0], p.y, p.degree)
    return {"coefficients": b[::-1], "residuals": p.y - np.polyval(b, p.x[:, 0])}


@SOFTWARE.method(PCA)
def svd(p: PcaInputs) -> Answers:
    import numpy as np

    _, values, components = np.linalg.svd(p.centred, full_matrices=False)
    return {"singular_values": values, "loadings": components}


@SOFTWARE.method(AXIS_SUM, readings=BINARY, takes=has_no_gaps)
def sums_along(p: AxisInputs) -> Answers:
    import numpy as np

    return {"sum": np.sum(p.data, p.axis), "mean": np.mean(p.data, p.axis)}


@SOFTWARE.method(AXIS_SD, readings=BINARY, takes=has_no_gaps)
def spreads_along(p: AxisInputs) -> Answers:
    import numpy as np

    return {"variance": np.var(p.data, p.axis, ddof=1), "sd": np.std(p.data, p.axis, ddof=1)}


@SOFTWARE.method(GROUP_SUM, takes=has_no_gaps)
def bincount(p: GroupInputs) -> Answers:
    import numpy as np

    return {"sum": np.bincount(p.groups - 1, p.y)}


@SOFTWARE.method(ROLLING_MEAN, readings=BINARY, takes=is_plain)
def window_means(p: WindowInputs) -> Answers:
    import numpy as np

    windows = np.lib.stride_tricks.sliding_window_view(p.y, p.window)
    unfilled = np.full(p.window - 1, np.nan)
    return {
        "mean": np.append(unfilled, windows.mean(1)),
        "sum": np.append(unfilled, windows.sum(1)),
    }


@SOFTWARE.method(ROLLING_VARIANCE, readings=BINARY, takes=is_plain)
def window_variances(p: WindowInputs) -> Answers:
    import numpy as np

    windows = np.lib.stride_tricks.sliding_window_view(p.y, p.window)
    return {"variance": np.append(np.full(p.window - 1, np.nan), windows.var(1, ddof=1))}


@SOFTWARE.method(CUMULATIVE_SUM, "cumsum", readings=BINARY, takes=is_cumulative)
def cumsum(p: WindowInputs) -> Answers:
    import numpy as np

    return {"sum": np.cumsum(p.y)}


@SOFTWARE.method(QUANTILE)
def quantile(p: QuantileInputs) -> Answers:
    import numpy as np

    return {"quantile": np.quantile(p.y, p.q, method=p.method)}


@SOFTWARE.method(FORMULA, takes=is_log_sum_exp)
def logaddexp(p: Inputs) -> Answers:
    import numpy as np

    return {"value": np.logaddexp.reduce(p.y)}
