"""The kernels as programs under test. Whatever follows a kernel stays in its precision."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, combinations, starmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

import kernels
from certify.auditing import tasks
from certify.auditing.program import Job, Method, Outcome, Session, Software
from certify.auditing.tasks import Task
from certify.data.dataset import Dataset
from certify.data.formula.evaluation import DOUBLES
from certify.data.formula.model import Model
from certify.data.numbers import Column
from certify.kinds.anova.dataset import Anova
from certify.kinds.correlation.dataset import Correlation
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.linear.dataset import Linear
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.pca.dataset import Pca
from certify.kinds.univariate.dataset import Univariate
from certify.values.binary import nearest_float, round_doubles
from certify.values.formats import BINARY, DOUBLE_ONLY, HARDWARE, Reading, narrowest_holding
from certify.version import __version__

Kernel = Callable[..., Any]


def _floats(dataset: Dataset, columns: Sequence[Column]) -> NDArray[Any]:
    """A row for each observation. The data are already rounded, so nothing changes here."""
    dtype = narrowest_holding([dataset.reading], among=HARDWARE).binary.dtype
    return np.array([DOUBLES.array(column) for column in columns], dtype=dtype).T


def _response(dataset: Dataset) -> NDArray[Any]:
    return _floats(dataset, [dataset.response])[:, 0]


def _mean(kernel: Kernel, dataset: Univariate) -> Outcome:
    x = _response(dataset)
    return _outcome({"mean": x.dtype.type(kernel(x)) / len(x)})


def _variance(kernel: Kernel, dataset: Univariate) -> Outcome:
    x = _response(dataset)
    variance = x.dtype.type(kernel(x) if len(x) > 1 else math.nan)
    breakdown = "the variance came out negative" if variance < 0 else None
    return _outcome({"variance": variance, "sd": np.sqrt(variance)}, breakdown)


def _pearson(kernel: Kernel, dataset: Correlation) -> Outcome:
    pairs = combinations(_floats(dataset, list(dataset.columns.values())).T, 2)
    return _outcome(dict(zip(dataset.pearsons, starmap(kernel, pairs), strict=True)))


def _anova(kernel: Kernel, dataset: Anova) -> Outcome:
    y, groups = _response(dataset), len(set(dataset.groups))
    between, within = map(y.dtype.type, kernel(y, dataset.groups))
    ms_within = within / (len(y) - groups)
    answers = {
        "ss_between": between,
        "ss_within": within,
        "f": between / (groups - 1) / ms_within,
        "r_squared": between / (between + within),
        "residual_sd": np.sqrt(ms_within),
    }
    if min(between, within) < 0:
        answers |= dict.fromkeys(("f", "r_squared"), math.nan)
        return _outcome(answers, "a sum of squares came out negative")
    return _outcome(answers, None if within else "the sum of squares within groups came out zero")


def _from_design(kernel: Kernel, dataset: Linear) -> Outcome:
    design = _floats(dataset, dataset.design)
    return _fitted(partial(kernel, design, _response(dataset)), dataset.coefficients, dataset.n)


def _from_predictors(kernel: Kernel, dataset: Linear) -> Outcome:
    data = _floats(dataset, list(dataset.columns.values()))
    fit = partial(
        kernel, data[:, 1:], data[:, 0], degree=dataset.degree, intercept=dataset.intercept
    )
    return _fitted(fit, dataset.coefficients, dataset.n)


def _nonlinear(kernel: Kernel, dataset: Nonlinear) -> Outcome:
    data = _floats(dataset, list(dataset.columns.values()))
    start = DOUBLES.array(next(iter(dataset.starts.values())))
    fit = partial(kernel, residual_steps(dataset.model), data, start)
    return _fitted(fit, dataset.model.parameters, dataset.n)


def _pca(kernel: Kernel, dataset: Pca) -> Outcome:
    found = kernel(_floats(dataset, list(dataset.columns.values())), center=dataset.center)
    values = dict(zip(dataset.components, found.singular_values, strict=True))
    answers = {f"singular_value_{i}": value for i, value in values.items()}
    answers |= {f"variance_{i}": value * value / (dataset.n - 1) for i, value in values.items()}
    answers |= dict(zip(chain(*dataset.loadings), found.loadings.flat, strict=True))
    return _outcome(answers, found.breakdown)


def _tail(kernel: Kernel, dataset: Distribution) -> Outcome:
    x, *df = map(float, dataset.numbers.values())
    if df:
        return _outcome({"sf": kernel(x, *df)})
    beyond = kernel(min(x * x, 1e300), 1) / 2
    return _outcome({"sf": beyond if x > 0 else 1 - beyond})


def _is_kernel_tail(dataset: Distribution) -> bool:
    return dataset.law in ("chi2", "norm") and dataset.function == "sf" and dataset.is_standard


def residual_steps(model: Model) -> list[Any]:
    """The model in the kernels' notation. They differentiate it for themselves."""
    steps: list[Any] = []
    positions: list[int] = []
    for operation, operands, literal in model.steps:
        moved = [positions[operand] for operand in operands]
        if operation == "integer_power":
            steps += [("number", float(literal)), ("pow", moved[0], len(steps))]
        elif operation in ("number", "pi"):
            steps.append(("number", math.pi if operation == "pi" else nearest_float(literal)))
        else:
            steps.append((operation, *(moved or [literal])))
        positions.append(len(steps) - 1)
    return steps


def _fitted(run: Callable[[], kernels.Fit], names: Sequence[str], n: int) -> Outcome:
    quantities = [*names, *(f"se_{name}" for name in names), "rss", "residual_sd"]
    if n < len(names):
        return Outcome(dict.fromkeys(quantities, math.nan), "there are too few observations")
    fit = run()
    sd = (
        np.sqrt(fit.residuals.dtype.type(fit.rss) / (n - len(names)))
        if n > len(names)
        else math.nan
    )
    answers = [*fit.coefficients, *fit.standard_errors, fit.rss, sd]
    numbers = dict(zip(quantities, map(float, answers), strict=True))
    return Outcome({**numbers, "residuals": fit.residuals.tolist()}, fit.breakdown)


def _outcome(answers: dict[str, Any], breakdown: str | None = None) -> Outcome:
    return Outcome({name: float(answer) for name, answer in answers.items()}, breakdown)


class InProcess(Software):
    """A kernel cannot hang or crash, and so needs no child."""

    tries_every_start = False

    def __init__(
        self, kernel: Kernel, method: Method, run: Callable[[Kernel, Any], Outcome]
    ) -> None:
        self.name, self.methods = kernel.__name__, [method]
        self._run = partial(run, kernel)

    def run(self, jobs: Sequence[Job], *, timeout: float) -> Session:
        with np.errstate(all="ignore"):  # a NaN is a result here, not a warning
            outcomes = [_stored(self._run(job.dataset), job.dataset.reading) for job in jobs]
        return Session(__version__, outcomes, "exact: it runs in this process")


def _stored(outcome: Outcome, reading: Reading) -> Outcome:
    """As on a GPU, a format that the processor lacks holds the data and the answers alone."""
    if reading in HARDWARE:
        return outcome
    answers = {
        name: round_doubles(reading.binary, a).tolist() for name, a in outcome.answers.items()
    }
    return replace(outcome, answers=answers)


def _rivals(
    task: Task,
    run: Callable[[Kernel, Any], Outcome],
    names: str,
    readings: Sequence[Reading] = BINARY,
    takes: Callable[[Any], bool] = lambda _: True,
) -> list[InProcess]:
    return [
        InProcess(getattr(kernels, name), Method(task, f"kernels.{name}", "", readings, takes), run)
        for name in names.split()
    ]


KERNELS = [
    *_rivals(tasks.MEAN, _mean, "naive_sum pairwise_sum compensated_sum"),
    *_rivals(tasks.SD, _variance, "textbook two_pass corrected_two_pass welford"),
    *_rivals(tasks.PEARSON, _pearson, "raw_correlation centred_correlation"),
    *_rivals(tasks.ANOVA, _anova, "raw_anova centred_anova"),
    *_rivals(tasks.DESIGN, _from_design, "normal_equations classical_gram_schmidt"),
    *_rivals(tasks.DESIGN, _from_design, "modified_gram_schmidt householder_qr givens_qr"),
    *_rivals(tasks.PREDICTORS, _from_predictors, "normalised_qr"),
    *_rivals(tasks.CURVE, _nonlinear, "gauss_newton levenberg_marquardt", DOUBLE_ONLY),
    *_rivals(tasks.PCA, _pca, "eigen svd"),
    *_rivals(tasks.TAIL, _tail, "one_minus_cdf upper_tail", DOUBLE_ONLY, _is_kernel_tail),
]


def kernels_for(dataset: Dataset) -> list[InProcess]:
    own = (kernel for kernel in KERNELS if kernel.methods[0].task.kind == dataset.kind)
    return [kernel for kernel in own if kernel.methods[0].takes(dataset)]
