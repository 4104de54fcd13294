"""R, with its stats package. It has no binary32, and no skewness without another package."""

from collections.abc import Callable
from typing import Any

import numpy as np

from certify.auditing.adapters.r_tails import (
    SHARED,
    Signatures,
    means_the_same,
    prefix_of,
    with_counts_from_zero,
)
from certify.auditing.adapters.settings import numeric_settings
from certify.auditing.drivers.script import Script
from certify.auditing.faults import Fault, Reproducer
from certify.auditing.program import Job, Method, Outcome, Task
from certify.auditing.reproducers.r import r_number, r_script
from certify.datasets.dataset import Dataset
from certify.expressions.printing import sides_as_text
from certify.kinds.anova.audit import ANOVA
from certify.kinds.axis.audit import AXIS_SD, AXIS_SUM
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.distribution.audit import TAIL
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.ewm.audit import EWM_MEAN, is_recursive
from certify.kinds.grouped.audit import GROUP_SD, GROUP_SUM
from certify.kinds.linear.audit import DESIGN
from certify.kinds.nonlinear.audit import CURVE
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.handing import handed_model
from certify.kinds.pca.audit import PCA
from certify.kinds.quantiles.audit import QUANTILE, by_method
from certify.kinds.quantiles.spec import HYNDMAN_FAN
from certify.kinds.rolling.audit import (
    CUMULATIVE_SUM,
    ROLLING_MEAN,
    is_cumulative,
    is_plain,
)
from certify.kinds.univariate.audit import SD
from certify.text import counted
from certify.values.formats import DOUBLE_ONLY

_NLS = """fit <- nls(model, as.data.frame(data), start{})
list(coefficients = coef(fit), standard_errors = sqrt(diag(vcov(fit))), rss = deviance(fit),
     converged = fit$convInfo$isConv)"""
_SPELLINGS = {
    "min": "pmin({}, {})",
    "max": "pmax({}, {})",
    "where": "ifelse(rep_len({}, length(v1)), {}, {})",  # its result is only as long as its test
    "erf": "(2 * pnorm(sqrt(2) * {}) - 1)",
    "erfc": "(2 * pnorm(-sqrt(2) * {}))",
}

_CALLS = {
    (SD, ""): """list(sum = sum(y), mean = mean(y), variance = var(y), sd = sd(y),
     autocorrelation = acf(y, lag.max = 1, plot = FALSE)$acf[2])""",
    (PEARSON, ""): """list(covariances = cov(data), pearsons = cor(data),
     spearmans = cor(data, method = "spearman"))""",
    (ANOVA, ""): """a <- anova(lm(y ~ factor(x)))
list(ss_between = a[1, 2], ss_within = a[2, 2], f = a[1, 4], p_value = a[1, 5])""",
    (ANOVA, "oneway"): """a <- oneway.test(y ~ factor(x), var.equal = TRUE)
list(f = a$statistic, p_value = a$p.value)""",
    (DESIGN, ""): """fit <- if (intercept) lm(y ~ x) else lm(y ~ x - 1); s <- summary(fit)
list(coefficients = coef(fit), standard_errors = sqrt(diag(vcov(fit))), residual_sd = s$sigma,
     r_squared = s$r.squared, f = s$fstatistic[1], residuals = residuals(fit))""",
    (CURVE, ""): _NLS.format(""),
    (CURVE, "tuned"): _NLS.format(
        ", control = list(maxiter = 2000,\n"
        "  tol = 1e-10, minFactor = 2^-30, nDcentral = TRUE, warnOnly = TRUE)"
    ),
    (PCA, ""): """fit <- prcomp(data, center = center)
list(variances = fit$sdev^2, loadings = fit$rotation)""",
}
_ARRAY_CALLS: list[tuple[Task, str, Callable[[Any], bool]]] = [
    (
        AXIS_SUM,
        """if (axis == 0) list(sum = colSums(data, TRUE), mean = colMeans(data, TRUE)) else
  list(sum = rowSums(data, TRUE), mean = rowMeans(data, TRUE))""",
        lambda _: True,
    ),
    (AXIS_SD, "list(sd = apply(data, 2 - axis, sd, na.rm = TRUE))", lambda _: True),
    (
        GROUP_SUM,
        "list(sum = rowsum(y, x, na.rm = TRUE), mean = tapply(y, x, mean, na.rm = TRUE))",
        lambda _: True,
    ),
    (GROUP_SD, "list(sd = tapply(y, x, sd, na.rm = TRUE))", lambda _: True),
    (ROLLING_MEAN, "list(mean = filter(y, rep(1 / window, window), sides = 1))", is_plain),
    (
        EWM_MEAN,
        'list(mean = filter(alpha * y, 1 - alpha, "recursive", init = y[1]))',
        is_recursive,
    ),
    (QUANTILE, "list(quantile = quantile(y, q, type = type))", by_method(*HYNDMAN_FAN)),
]
_TAIL = "setNames(list(do.call(f, as.list(unname(data)))), quantity)"
# Giving `ncp`, even as 0, chooses the noncentral algorithm. So only the noncentral laws give it.
_LAWS: Signatures = {
    **SHARED,
    "norm": ("norm", ""),
    "gamma": ("gamma", "{a}"),
    "expon": ("exp", ""),
    "weibull_min": ("weibull", "{c}"),
    "uniform": ("unif", ""),
    "cauchy": ("cauchy", ""),
    "logistic": ("logis", ""),
    "nct": ("t", "{df}, ncp = {nc}"),
    "ncx2": ("chisq", "{df}, ncp = {nc}"),
    "ncf": ("f", "{dfn}, {dfd}, ncp = {nc}"),
}
_MOST_T_NCP = 37.62  # its manual allows no more


def _tail_call(dataset: Distribution) -> str:
    """The call, with a {field} for each number."""
    function, (stem, parameters) = dataset.function, _LAWS[dataset.law]
    arguments = [parameters]
    if function.endswith("sf"):
        arguments.append("lower.tail = FALSE")
    if function.startswith("log"):
        arguments.append("log = TRUE" if function == "logpdf" else "log.p = TRUE")
    return with_counts_from_zero(dataset, prefix_of(function) + stem, arguments)


def _tail_written_out(dataset: Distribution) -> str:
    numbers = {name: r_number(float(number)) for name, number in dataset.numbers.items()}
    return f"list({dataset.function} = {_tail_call(dataset).format(**numbers)})"


def _settings(dataset: Dataset) -> list[str]:
    flags = [flag for flag in ("intercept", "center") if hasattr(dataset, flag)]
    settings = [f"{flag} <- {str(getattr(dataset, flag)).upper()}" for flag in flags]
    for name, numbers in numeric_settings(dataset).items():
        settings.append(f"{name} <- c({', '.join(map(r_number, numbers))})")
    if isinstance(dataset, Nonlinear):
        sides = sides_as_text(handed_model(dataset), spellings=_SPELLINGS)
        settings.append(f"model <- {' ~ '.join(sides)}")
    return settings


def _is_tail_of_r(dataset: Distribution) -> bool:
    if dataset.law == "nct" and abs(dataset.numbers["nc"]) > _MOST_T_NCP:
        return False
    return dataset.law in _LAWS and means_the_same(dataset)


class R(Script):
    name = "r"
    install = "apt-get install r-base-core"
    command = ("Rscript", "--vanilla")
    suffix = ".R"
    echo_call = "list(echo = y)"
    methods = (
        *(Method(task, call, variant, DOUBLE_ONLY) for (task, variant), call in _CALLS.items()),
        *(Method(task, call, "", DOUBLE_ONLY, takes) for task, call, takes in _ARRAY_CALLS),
        Method(CUMULATIVE_SUM, "list(sum = cumsum(y))", "cumsum", DOUBLE_ONLY, is_cumulative),
        Method(TAIL, _TAIL, "", DOUBLE_ONLY, _is_tail_of_r, _tail_written_out),
    )
    main = r"""
say <- function(word, condition) cat(word, gsub("\\s+", " ", conditionMessage(condition)), "\n")
warn <- function(w) { say("warning", w); invokeRestart("muffleWarning") }
take <- function(count) readBin(input, "double", count, endian = "little")
job <- function(number, rows, columns, parameters, call) {
  data <- matrix(take(rows * columns), rows, dimnames = list(NULL, paste0("v", 1:columns)))
  start <- as.list(setNames(take(parameters), sprintf("b%d", seq_len(parameters))))
  cat("case", number, "\n")
  tryCatch({
    answers <- withCallingHandlers(call(data, data[, 1], data[, -1], start), warning = warn)
    for (name in names(answers)) cat(name, sprintf("%.17g", answers[[name]]), "\n")
  }, error = function(e) say("error", e))
  cat("end\n"); flush(stdout())
}
requests <- file("stdin", "r")
while (length(path <- readLines(requests, 1))) {
  cat("version", format(getRversion()), "\n")
  cat("blas", basename(extSoftVersion()[["BLAS"]]), "with LAPACK", La_version(), "\n")
  input <- file(paste0(path, ".data"), "rb")
  source(path)
  close(input)
}"""

    def code_for(self, number: int, job: Job, rows: int, columns: int, parameters: int) -> str:
        dataset, settings = job.dataset, _settings(job.dataset)
        if isinstance(dataset, Distribution):
            call = _tail_call(dataset).format(**{name: name for name in dataset.columns})
            settings.append(f"f <- function({', '.join(dataset.columns)}) {call}")
            settings.append(f"quantity <- '{dataset.function}'")
        body = "\n".join([*settings, job.method.call])
        sizes = f"{rows}, {columns}, {parameters}"
        return f"job({number}, {sizes}, function(data, y, x, start) {{\n{body}\n}})"

    def why_no_number(self, job: Job, outcome: Outcome) -> str | None:
        """`lm` gives NA, with no warning, for a column that it drops. An overflow leaves an Inf."""
        if job.method.task is not DESIGN or outcome.breakdown:
            return None
        fitted = np.array([outcome.answers.get(b, 0.0) for b in DESIGN.headline(job.dataset)])
        dropped = int(np.isnan(fitted).sum())
        if not 0 < dropped < len(fitted) or np.isinf(fitted).any():
            return None
        return f"lm dropped {counted(dropped, 'column')} as collinear at its default tol of 1e-7"

    def reproducer(self, fault: Fault) -> Reproducer:
        return r_script(fault, _settings(fault.job.dataset))


SOFTWARE = R()
