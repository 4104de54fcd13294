"""SciPy. Its skewness and kurtosis are plain moments unless bias=False."""

from certify.auditing.conventions import Answers, GroupInputs, Inputs, has_no_gaps
from certify.auditing.drivers.python import Library
from certify.kinds.anova.audit import ANOVA
from certify.kinds.axis.audit import AXIS_SD, AxisInputs
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.distribution.audit import TAIL, PointInputs, scipy_call
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.ewm.audit import EWM_MEAN, DecayInputs, is_recursive
from certify.kinds.formula.audit import FORMULA, is_log_sum_exp
from certify.kinds.grouped.audit import GROUP_SUM
from certify.kinds.linear.audit import DESIGN, LinearInputs
from certify.kinds.nonlinear.audit import CURVE, CurveInputs
from certify.kinds.pca.audit import PCA, PcaInputs
from certify.kinds.quantiles.audit import QUANTILE, QuantileInputs, by_method
from certify.kinds.quantiles.spec import HYNDMAN_FAN
from certify.kinds.rolling.audit import (
    ROLLING_MEAN,
    WindowInputs,
    is_plain,
)
from certify.kinds.univariate.audit import SD
from certify.values.formats import DOUBLE_ONLY, HARDWARE, Reading

SOFTWARE = Library("scipy")


@SOFTWARE.method(SD, readings=(*HARDWARE, Reading.BINARY16))
def summary(p: Inputs) -> Answers:
    from scipy import stats

    found = stats.describe(p.y)
    return {
        "mean": found.mean,
        "variance": found.variance,
        "sd": stats.tstd(p.y),
        "skewness": found.skewness,
        "excess_kurtosis": found.kurtosis,
    }


@SOFTWARE.method(PEARSON)
def correlation(p: Inputs) -> Answers:
    from scipy import stats

    return {
        "pearsons": [[stats.pearsonr(a, b).statistic for b in p.data.T] for a in p.data.T],
        "spearmans": [[stats.spearmanr(a, b).statistic for b in p.data.T] for a in p.data.T],
    }


@SOFTWARE.method(ANOVA)
def f_oneway(p: GroupInputs) -> Answers:
    from scipy import stats

    found = stats.f_oneway(*p.samples)
    return {"f": found.statistic, "p_value": found.pvalue}


@SOFTWARE.method(DESIGN)
def lstsq(p: LinearInputs) -> Answers:
    from scipy import linalg

    b = linalg.lstsq(p.design, p.y)[0]
    return {"coefficients": b, "residuals": p.y - p.design @ b}


@SOFTWARE.method(DESIGN, "linregress", takes=lambda data: data.coefficients == ["b0", "b1"])
def linregress(p: LinearInputs) -> Answers:
    from scipy import stats

    fit = stats.linregress(p.x[:, 0], p.y)
    return {
        "coefficients": [fit.intercept, fit.slope],
        "standard_errors": [fit.intercept_stderr, fit.stderr],
        "p_b1": fit.pvalue,
        "residuals": p.y - (fit.intercept + fit.slope * p.x[:, 0]),
    }


@SOFTWARE.method(CURVE, readings=DOUBLE_ONLY)
def least_squares(p: CurveInputs) -> Answers:
    from scipy.optimize import least_squares

    fit = least_squares(p.residuals, p.start, method="lm")
    return {"coefficients": fit.x, "rss": 2 * fit.cost, "converged": fit.success}


@SOFTWARE.method(CURVE, "curve_fit", readings=DOUBLE_ONLY)
def curve_fit(p: CurveInputs) -> Answers:
    from scipy.optimize import curve_fit

    b, covariance = curve_fit(p.model, p.data, p.observed, p.start)
    return {"coefficients": b, "standard_errors": covariance.diagonal() ** 0.5}


@SOFTWARE.method(CURVE, "tuned", readings=DOUBLE_ONLY)
def tuned_least_squares(p: CurveInputs) -> Answers:
    from scipy.optimize import least_squares

    limits = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15, "max_nfev": 10_000}
    fit = least_squares(p.residuals, p.start, p.jacobian, method="trf", **limits)
    return {"coefficients": fit.x, "rss": 2 * fit.cost, "converged": fit.success}


@SOFTWARE.method(PCA)
def svd(p: PcaInputs) -> Answers:
    from scipy import linalg

    _, values, components = linalg.svd(p.centred, full_matrices=False)
    return {"singular_values": values, "loadings": components}


def _written_out(point: Distribution) -> str:
    return f"from scipy import stats\nreturn {{{point.function!r}: stats.{scipy_call(point)}}}"


@SOFTWARE.method(TAIL, readings=DOUBLE_ONLY, written_out=_written_out)
def distribution(p: PointInputs) -> Answers:
    from scipy import stats

    function = getattr(getattr(stats, p.law), p.scipy_name)
    return {p.function: function(p.y[0], **p.parameters)}


@SOFTWARE.method(AXIS_SD, takes=has_no_gaps)
def describe_along(p: AxisInputs) -> Answers:
    from scipy import stats

    found = stats.describe(p.data, p.axis)
    return {
        "variance": found.variance,
        "sd": stats.tstd(p.data, axis=p.axis),
        "skewness": found.skewness,
        "excess_kurtosis": found.kurtosis,
    }


@SOFTWARE.method(GROUP_SUM, takes=has_no_gaps)
def sums_by_label(p: GroupInputs) -> Answers:
    from scipy import ndimage

    labelled = p.y, p.groups, range(1, p.groups.max() + 1)
    return {"sum": ndimage.sum_labels(*labelled), "mean": ndimage.mean(*labelled)}


@SOFTWARE.method(ROLLING_MEAN, takes=is_plain)
def uniform_filter(p: WindowInputs) -> Answers:
    from scipy import ndimage

    means = ndimage.uniform_filter1d(p.y, p.window, origin=(p.window - 1) // 2)
    means[: p.window - 1] = float("nan")
    return {"mean": means}


@SOFTWARE.method(EWM_MEAN, takes=is_recursive)
def lfilter(p: DecayInputs) -> Answers:
    from scipy import signal

    return {"mean": signal.lfilter([p.alpha], [1, p.alpha - 1], p.y, zi=(1 - p.alpha) * p.y[:1])[0]}


@SOFTWARE.method(QUANTILE, takes=by_method(*HYNDMAN_FAN))
def quantile(p: QuantileInputs) -> Answers:
    from scipy import stats

    if not hasattr(stats, "quantile"):  # it came with SciPy 1.16
        return {}
    return {"quantile": stats.quantile(p.y, p.probabilities, method=p.method)}


@SOFTWARE.method(FORMULA, takes=is_log_sum_exp)
def logsumexp(p: Inputs) -> Answers:
    from scipy import special

    return {"value": special.logsumexp(p.y)}
