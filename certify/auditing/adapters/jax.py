"""JAX on the processor, in all four formats. Doubles are switched on, or it would round them."""

from typing import Any

from certify.auditing.conventions import Answers, GroupInputs, Inputs, has_no_gaps
from certify.auditing.drivers.echo import ECHO
from certify.auditing.drivers.python import Library
from certify.kinds.axis.audit import AXIS_SD, AXIS_SUM, AxisInputs
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.distribution.audit import TAIL, PointInputs, scipy_call
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.formula.audit import FORMULA, is_log_sum_exp
from certify.kinds.grouped.audit import GROUP_SUM
from certify.kinds.linear.audit import DESIGN, LinearInputs
from certify.kinds.pca.audit import PCA, PcaInputs
from certify.kinds.quantiles.audit import QUANTILE, QuantileInputs, by_method
from certify.kinds.rolling.audit import (
    CUMULATIVE_SUM,
    WindowInputs,
    is_cumulative,
)
from certify.kinds.univariate.audit import SD
from certify.values.formats import BINARY, DOUBLE_ONLY

SOFTWARE = Library("jax")

_DENSITIES = ("pdf", "logpdf")
_TAILS = (*_DENSITIES, "cdf", "sf", "logcdf", "logsf")
_FUNCTIONS = {
    **dict.fromkeys(("t", "binom", "nbinom", "geom"), _DENSITIES),
    **dict.fromkeys(("poisson", "laplace"), (*_DENSITIES, "cdf")),
    **dict.fromkeys(("chi2", "gamma", "beta", "truncnorm"), _TAILS),
    **dict.fromkeys(("expon", "pareto"), (*_TAILS, "ppf")),
    **dict.fromkeys(("norm", "cauchy"), (*_TAILS, "ppf", "isf")),
    "uniform": (*_DENSITIES, "cdf", "ppf"),
    "logistic": (*_DENSITIES, "cdf", "sf", "ppf", "isf"),
}


@SOFTWARE.method(ECHO)
def echo(p: Inputs) -> Answers:
    return {"echo": _jax().numpy.asarray(p.y)}


@SOFTWARE.method(SD, readings=BINARY)
def summary(p: Inputs) -> Answers:
    x = _jax().numpy.asarray(p.y)
    return {"sum": x.sum(), "mean": x.mean(), "variance": x.var(ddof=1), "sd": x.std(ddof=1)}


@SOFTWARE.method(PEARSON, readings=BINARY)
def correlation(p: Inputs) -> Answers:
    jnp = _jax().numpy
    return {"covariances": jnp.cov(p.data.T), "pearsons": jnp.corrcoef(p.data.T)}


@SOFTWARE.method(DESIGN)
def lstsq(p: LinearInputs) -> Answers:
    return {"coefficients": _jax().numpy.linalg.lstsq(p.design, p.y)[0]}


@SOFTWARE.method(PCA)
def svd(p: PcaInputs) -> Answers:
    _, values, components = _jax().numpy.linalg.svd(p.centred, full_matrices=False)
    return {"singular_values": values, "loadings": components}


@SOFTWARE.method(AXIS_SUM, readings=BINARY, takes=has_no_gaps)
def sums_along(p: AxisInputs) -> Answers:
    x = _jax().numpy.asarray(p.data)
    return {"sum": x.sum(p.axis), "mean": x.mean(p.axis)}


@SOFTWARE.method(AXIS_SD, readings=BINARY, takes=has_no_gaps)
def spreads_along(p: AxisInputs) -> Answers:
    x = _jax().numpy.asarray(p.data)
    return {"variance": x.var(p.axis, ddof=1), "sd": x.std(p.axis, ddof=1)}


@SOFTWARE.method(GROUP_SUM, readings=BINARY, takes=has_no_gaps)
def segment_sum(p: GroupInputs) -> Answers:
    return {"sum": _jax().ops.segment_sum(p.y, p.groups - 1)}


@SOFTWARE.method(CUMULATIVE_SUM, "cumsum", readings=BINARY, takes=is_cumulative)
def cumsum(p: WindowInputs) -> Answers:
    return {"sum": _jax().numpy.cumsum(p.y)}


@SOFTWARE.method(
    QUANTILE, readings=BINARY, takes=by_method("linear", "lower", "higher", "midpoint")
)
def quantile(p: QuantileInputs) -> Answers:
    jnp = _jax().numpy
    return {"quantile": jnp.quantile(p.y, jnp.asarray(p.q), method=p.method)}


@SOFTWARE.method(FORMULA, readings=BINARY, takes=is_log_sum_exp)
def logsumexp(p: Inputs) -> Answers:
    return {"value": _jax().nn.logsumexp(p.y)}


def _has_function(point: Distribution) -> bool:
    return point.function in _FUNCTIONS.get(point.law, ())


def _written_out(point: Distribution) -> str:
    return f"return {{{point.function!r}: _jax().scipy.stats.{scipy_call(point)}}}"


@SOFTWARE.method(TAIL, readings=DOUBLE_ONLY, takes=_has_function, written_out=_written_out)
def distribution(p: PointInputs) -> Answers:
    function = getattr(getattr(_jax().scipy.stats, p.law), p.scipy_name, None)
    return {p.function: function(p.y[0], **p.parameters)} if function else {}  # in an older JAX


def _jax() -> Any:
    import jax

    jax.config.update("jax_platforms", "cpu")
    jax.config.update("jax_enable_x64", True)
    return jax
