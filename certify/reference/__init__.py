"""The reference solvers: a module for each kind of problem, from Dataset to Certificate."""

from collections.abc import Callable
from typing import Any

from certify.data.dataset import Dataset
from certify.reference import anova, linear, nonlinear, univariate
from certify.reference.certificate import Certificate

_SOLVERS: dict[str, Callable[[Any], Certificate]] = {
    "univariate": univariate.solve,
    "anova": anova.solve,
    "linear": linear.solve,
    "nonlinear": nonlinear.solve,
}


def solve(dataset: Dataset) -> Certificate:
    """The true values for these data. Raises Undecided where there is no proof."""
    return _SOLVERS[dataset.kind](dataset)
