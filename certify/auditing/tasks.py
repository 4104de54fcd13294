"""The jobs on which programs are rivals. All that take one task are handed the same numbers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from certify.data.dataset import Dataset
from certify.kinds.linear.dataset import Linear
from certify.values.formats import Reading


@dataclass(frozen=True, slots=True)
class Task:
    title: str
    kind: str
    headline: Callable[[Any], list[str]]
    """The quantities of a dataset by which its programs are summed up."""
    handed: Callable[[Any, Reading], Dataset] = Dataset.read_as
    """Exactly the numbers that the programs get."""


def _rounded_powers(dataset: Linear, reading: Reading) -> Linear:
    return dataset.read_as(reading).expanded().read_as(reading)


def _coefficients(dataset: Linear) -> list[str]:
    return dataset.coefficients


MEAN = Task("Mean", "univariate", lambda _: ["mean"])
SD = Task("Standard deviation", "univariate", lambda _: ["sd", "population_sd"])
PEARSON = Task("Pearson's correlation", "correlation", lambda dataset: dataset.pearsons)
ANOVA = Task("ANOVA's F statistic", "anova", lambda _: ["f"])
DESIGN = Task(
    "Linear coefficients, given the design matrix", "linear", _coefficients, _rounded_powers
)
PREDICTORS = Task("Linear coefficients, given the predictors", "linear", _coefficients)
CURVE = Task("Nonlinear parameters", "nonlinear", lambda dataset: list(dataset.model.parameters))
PCA = Task("Singular values and loadings", "pca", lambda dataset: dataset.decomposition)
POSTERIOR = Task("Posterior means", "posterior", lambda _: ["mu_mean", "sigma_mean"])
TAIL = Task("Distributions", "distribution", lambda dataset: [dataset.function])

TASKS = (MEAN, SD, PEARSON, ANOVA, DESIGN, PREDICTORS, CURVE, PCA, POSTERIOR, TAIL)
USUAL = {task.kind: task for task in (SD, PEARSON, ANOVA, DESIGN, CURVE, PCA, POSTERIOR, TAIL)}
"""For each kind of problem, the task of a program that does not say otherwise."""


@cache
def task_of(kind: str, quantity: str) -> Task:
    """For a program that gives none of its task's headline quantities."""
    return MEAN if quantity == "mean" else Task(quantity, kind, lambda _: [quantity])
