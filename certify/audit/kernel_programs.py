"""The kernels as programs under test. Whatever follows a kernel stays in its precision."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, combinations, starmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

import kernels
from certify.audit.program import Outcome, Program, Task
from certify.data.dataset import Anova, Correlation, Dataset, Linear, Nonlinear, Pca, Univariate
from certify.data.formula.evaluation import DOUBLES
from certify.data.formula.model import Model
from certify.data.numbers import Column, Reading
from certify.values.binary import nearest_float
from certify.version import __version__

Kernel = Callable[..., Any]


def _floats(dataset: Dataset, columns: Sequence[Column]) -> NDArray[Any]:
    """A row for each observation. The data are already rounded, so nothing changes here."""
    dtype = np.float32 if dataset.reading is Reading.BINARY32 else np.float64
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


def _rounded_powers(dataset: Linear, reading: Reading) -> Linear:
    return dataset.read_as(reading).expanded().read_as(reading)


def _programs(task: Task, run: Callable[[Kernel, Any], Outcome], *rivals: Kernel) -> list[Program]:
    quiet = np.errstate(all="ignore")(run)  # a NaN is a result here, not a warning
    return [
        Program(kernel.__name__, __version__, task, partial(quiet, kernel)) for kernel in rivals
    ]


KERNELS = [
    *_programs(
        Task("Mean", "univariate", lambda _: ["mean"]),
        _mean,
        kernels.naive_sum,
        kernels.pairwise_sum,
        kernels.compensated_sum,
    ),
    *_programs(
        Task("Standard deviation", "univariate", lambda _: ["sd"]),
        _variance,
        kernels.textbook,
        kernels.two_pass,
        kernels.corrected_two_pass,
        kernels.welford,
    ),
    *_programs(
        Task("Pearson's correlation", "correlation", lambda dataset: dataset.pearsons),
        _pearson,
        kernels.raw_correlation,
        kernels.centred_correlation,
    ),
    *_programs(
        Task("ANOVA's F statistic", "anova", lambda _: ["f"]),
        _anova,
        kernels.raw_anova,
        kernels.centred_anova,
    ),
    *_programs(
        Task(
            "Linear coefficients, given the design matrix",
            "linear",
            lambda dataset: dataset.coefficients,
            _rounded_powers,
        ),
        _from_design,
        kernels.normal_equations,
        kernels.classical_gram_schmidt,
        kernels.modified_gram_schmidt,
        kernels.householder_qr,
        kernels.givens_qr,
    ),
    *_programs(
        Task(
            "Linear coefficients, given the predictors",
            "linear",
            lambda dataset: dataset.coefficients,
        ),
        _from_predictors,
        kernels.normalised_qr,
    ),
    *_programs(
        Task(
            "Nonlinear parameters",
            "nonlinear",
            lambda dataset: list(dataset.model.parameters),
            readings=(Reading.BINARY64,),
        ),
        _nonlinear,
        kernels.gauss_newton,
        kernels.levenberg_marquardt,
    ),
    *_programs(
        Task(
            "Singular values and loadings",
            "pca",
            lambda dataset: dataset.decomposition,
        ),
        _pca,
        kernels.eigen,
        kernels.svd,
    ),
]
