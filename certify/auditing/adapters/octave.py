"""GNU Octave without packages, which leaves it no ANOVA. Its kurtosis is not the excess."""

from certify.auditing.adapters.settings import numeric_settings
from certify.auditing.conventions import has_no_gaps
from certify.auditing.drivers.script import Script
from certify.auditing.faults import Fault, Reproducer
from certify.auditing.program import Job, Method
from certify.auditing.reproducers.octave import octave_script
from certify.datasets.dataset import Dataset
from certify.expressions.printing import sides_as_text
from certify.kinds.axis.audit import AXIS_SD, AXIS_SUM
from certify.kinds.axis.dataset import Matrix
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.ewm.audit import EWM_MEAN, is_recursive
from certify.kinds.grouped.audit import GROUP_SUM
from certify.kinds.linear.audit import DESIGN, PREDICTORS
from certify.kinds.nonlinear.audit import CURVE
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.handing import handed_model
from certify.kinds.pca.audit import PCA
from certify.kinds.quantiles.audit import QUANTILE, by_method
from certify.kinds.quantiles.spec import HYNDMAN_FAN
from certify.kinds.rolling.audit import (
    CUMULATIVE_SUM,
    ROLLING_MEAN,
    ROLLING_VARIANCE,
    is_cumulative,
    is_plain,
)
from certify.kinds.rolling.dataset import Rolling
from certify.kinds.univariate.audit import SD
from certify.values.formats import DOUBLE_ONLY, Reading

_FSOLVE = """[a.coefficients, r, info] = fsolve(residuals, start{});
a.rss = sumsq(r); a.converged = info > 0;"""
_TUNED = """, optimset("TolX", 1e-15, "TolFun", 1e-15,
  "MaxIter", 2000, "MaxFunEvals", 20000, "FinDiffType", "central",
  "TypicalX", abs(start) + !start)"""
_MOVING = """a.{} = {}(y, [window - 1, 0], "Endpoints", "fill");"""
_CASE = r"""printf("case {number}\n");
lastwarn("");
try
{call}
reply(a);
catch problem
printf("error %s\n", strrep(problem.message, "\n", " "));
end
if !isempty(lastwarn()), printf("warning %s\n", strrep(lastwarn(), "\n", " ")); end
printf("end\n"); fflush(stdout);"""


def _settings(dataset: Dataset) -> list[str]:
    lines = ["y = data(:, 1);", "x = data(:, 2:end);"]
    for name, option in (("intercept", "intercept"), ("degree", "degree"), ("centred", "center")):
        if hasattr(dataset, option):
            lines.append(f"{name} = {getattr(dataset, option):d};")
    for name, numbers in numeric_settings(dataset).items():
        lines.append(f"{name} = [{', '.join(map(repr, numbers))}];")
    if hasattr(dataset, "axis"):
        lines.append(f"dim = {dataset.axis + 1};")
    if isinstance(dataset, Nonlinear):
        left, right = sides_as_text(
            handed_model(dataset),
            parameter="b({})",
            column="data(:, {})",
            dot=".",
            spellings={"where": "merge({}, {}, {})"},
        )
        lines.append(f"residuals = @(b) {right} - {left};")
    return lines


def _has_pairs(dataset: Matrix) -> bool:
    """Octave defines the standard deviation of one value as 0."""
    return not dataset.gaps and (len(dataset.columns) if dataset.axis else dataset.n) > 1


def _can_move(dataset: Rolling) -> bool:
    return is_plain(dataset) and dataset.min_periods > 1


class Octave(Script):
    name = "octave"
    install = "apt-get install octave"
    command = ("octave-cli", "--norc", "--no-history", "--quiet")
    suffix = ".m"
    echo_call = "a.echo = y;"
    methods = (
        Method(
            SD,
            "a.sum = sum(y); a.mean = mean(y); a.variance = var(y); a.sd = std(y);\n"
            "a.skewness = skewness(y); a.excess_kurtosis = kurtosis(y) - 3;",
        ),
        Method(
            PEARSON,
            "a.covariances = cov(data); a.pearsons = corr(data); a.spearmans = spearman(data);",
        ),
        Method(
            DESIGN,
            "X = [ones(rows(x), intercept), x]; a.coefficients = X \\ y;\n"
            "a.residuals = y - X * a.coefficients;",
        ),
        Method(
            PREDICTORS,
            "b = polyfit(x, y, degree); a.coefficients = fliplr(b);\n"
            "a.residuals = y - polyval(b, x);",
            "polyfit",
            takes=lambda data: data.intercept and len(data.columns) == 2,
        ),
        Method(CURVE, _FSOLVE.format(""), readings=DOUBLE_ONLY),
        Method(CURVE, _FSOLVE.format(_TUNED), "tuned", DOUBLE_ONLY),
        Method(
            PCA,
            "if centred, data = center(data); end\n"
            '[~, S, a.loadings] = svd(data, "econ"); a.singular_values = diag(S);',
        ),
        Method(
            AXIS_SUM,
            "a.sum = sum(data, dim); a.mean = mean(data, dim);",
            takes=has_no_gaps,
        ),
        Method(AXIS_SD, "a.sd = std(data, 0, dim);", takes=_has_pairs),
        Method(GROUP_SUM, "a.sum = accumarray(double(x), y);", takes=has_no_gaps),
        Method(ROLLING_MEAN, _MOVING.format("mean", "movmean"), takes=_can_move),
        Method(ROLLING_VARIANCE, _MOVING.format("variance", "movvar"), takes=_can_move),
        Method(CUMULATIVE_SUM, "a.sum = cumsum(y);", "cumsum", takes=is_cumulative),
        Method(
            EWM_MEAN,
            "a.mean = filter(alpha, [1, alpha - 1], y, (1 - alpha) * y(1));",
            takes=is_recursive,
        ),
        Method(QUANTILE, "a.quantile = quantile(y, q, 1, type);", takes=by_method(*HYNDMAN_FAN)),
    )
    main = r"""
warning("on", "quiet"); crash_dumps_octave_core(false);
function reply(answers)
  for [values, name] = answers
    values(imag(values) != 0) = NaN;
    printf("%s%s\n", name, sprintf(" %.17g", real(values)));
  end
end
while true  # `input` fails once there is no more, and unlike `fgetl` it does not read ahead
  path_of_jobs = input("", "s");
  printf("version %s\n", version());
  printf("blas %s\n", version("-blas"));
  source_of_data = fopen([path_of_jobs ".data"], "r", "ieee-le");
  source(path_of_jobs);
  fclose(source_of_data);
end"""

    def code_for(self, number: int, job: Job, rows: int, columns: int, parameters: int) -> str:
        precision = "single" if job.dataset.reading is Reading.BINARY32 else "double"
        lines = [
            f'data = {precision}(fread(source_of_data, [{rows}, {columns}], "double"));',
            f'start = fread(source_of_data, {parameters}, "double"); a = struct();',
            *_settings(job.dataset),
        ]
        return "\n".join([*lines, _CASE.format(number=number, call=job.method.call)])

    def reproducer(self, fault: Fault) -> Reproducer:
        return octave_script(fault, _settings(fault.job.dataset))


SOFTWARE = Octave()
