"""R, with its stats package. It has no binary32, and no skewness without another package."""

from certify.auditing.drivers.script import Script
from certify.auditing.program import Job, Method
from certify.formula.printing import sides_as_text
from certify.kinds.anova.audit import ANOVA
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.distribution.audit import TAIL
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.linear.audit import DESIGN
from certify.kinds.nonlinear.audit import CURVE
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.pca.audit import PCA
from certify.kinds.univariate.audit import SD
from certify.values.formats import DOUBLE_ONLY

_NLS = """fit <- nls(model, as.data.frame(data), start{})
list(coefficients = coef(fit), standard_errors = sqrt(diag(vcov(fit))), rss = deviance(fit))"""

_CALLS = {
    (SD, ""): """list(mean = mean(y), variance = var(y), sd = sd(y),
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
_TAIL = "setNames(list(do.call(f, c(as.list(unname(data)), options))), quantity)"
_LAWS = {
    **{name: name for name in ("norm", "t", "f", "gamma", "beta", "binom")},
    "lognorm": "lnorm",
    "chi2": "chisq",
    "expon": "exp",
    "weibull_min": "weibull",
    "uniform": "unif",
    "poisson": "pois",
}


def _tail_settings(dataset: Distribution) -> list[str]:
    """R has each law's parameters in SciPy's order, but for the lognormal's."""
    function, law = dataset.function, _LAWS[dataset.law]
    prefix = "d" if function == "pdf" else "q" if function in ("ppf", "isf") else "p"
    options = ["lower.tail = FALSE"] if function.endswith("sf") else []
    if "log" in function:
        options.append("log.p = TRUE")
    if law == "lnorm":
        options.append("meanlog = 0")
    return [f"f <- {prefix}{law}; options <- list({', '.join(options)}); quantity <- '{function}'"]


class R(Script):
    name = "r"
    install = "apt-get install r-base-core"
    command = ("Rscript", "--vanilla")
    suffix = ".R"
    echo_call = "list(echo = y)"
    methods = (
        *(Method(task, call, variant, DOUBLE_ONLY) for (task, variant), call in _CALLS.items()),
        Method(TAIL, _TAIL, "", DOUBLE_ONLY, lambda data: data.law in _LAWS and data.is_standard),
    )
    preamble = r"""
options(warn = -1)
cat("version", format(getRversion()), "\n")
input <- file(Sys.getenv("CERTIFY_DATA"), "rb")
take <- function(count) readBin(input, "double", count, endian = "little")
job <- function(number, rows, columns, parameters, call) {
  data <- matrix(take(rows * columns), rows, dimnames = list(NULL, paste0("v", 1:columns)))
  start <- as.list(setNames(take(parameters), sprintf("b%d", seq_len(parameters))))
  cat("case", number, "\n")
  tryCatch({
    answers <- call(data, data[, 1], data[, -1], start)
    for (name in names(answers)) cat(name, sprintf("%.17g", answers[[name]]), "\n")
  }, error = function(e) cat("error", gsub("\\s+", " ", conditionMessage(e)), "\n"))
  cat("end\n"); flush(stdout())
}"""

    def code_for(self, number: int, job: Job, rows: int, columns: int, parameters: int) -> str:
        dataset = job.dataset
        flags = ("intercept", "center")
        settings = [f"{flag} <- {getattr(dataset, flag, False):d} == 1" for flag in flags]
        if isinstance(dataset, Nonlinear):
            settings.append(f"model <- {' ~ '.join(sides_as_text(dataset.model))}")
        if isinstance(dataset, Distribution):
            settings += _tail_settings(dataset)
        body = "\n".join([*settings, job.method.call])
        sizes = f"{rows}, {columns}, {parameters}"
        return f"job({number}, {sizes}, function(data, y, x, start) {{\n{body}\n}})"


SOFTWARE = R()
