"""The reference solvers: a module for each kind of problem, from Dataset to Solution."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from certify.data.dataset import Dataset
from certify.reference import (
    anova,
    correlation,
    distribution,
    linear,
    nonlinear,
    pca,
    posterior,
    univariate,
)
from certify.reference.solution import Solution

_SOLVERS: dict[str, Callable[[Any], Solution]] = {
    "univariate": univariate.solve,
    "correlation": correlation.solve,
    "anova": anova.solve,
    "linear": linear.solve,
    "nonlinear": nonlinear.solve,
    "pca": pca.solve,
    "posterior": posterior.solve,
    "distribution": distribution.solve,
}


def solve(dataset: Dataset) -> Solution:
    """The true values for these data. Raises Undecided where there is no proof."""
    return _SOLVERS[dataset.kind](dataset)


def solve_stored(stored: Dataset, written: Solution) -> Solution:
    """`solve(stored)`, with no new work where storing the data has changed nothing."""
    if replace(stored, reading=written.dataset.reading) == written.dataset:
        return replace(written, dataset=stored)
    return solve(stored)
