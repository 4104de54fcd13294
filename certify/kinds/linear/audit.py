"""Auditing: programs and kernels get a design or predictors, and are judged by coefficients."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.auditing.conventions import Conventions, Derived, Inputs, coefficient_lists
from certify.auditing.kernel_programs import Kernel, fitted, floats, response, rivals
from certify.auditing.program import Job, Outcome, Task
from certify.kinds.linear.dataset import Linear
from certify.values.formats import Reading


def _rounded_powers(dataset: Linear, reading: Reading) -> Linear:
    """The problem that a design matrix states: each power of a rounded predictor is rounded too."""
    return dataset.read_as(reading).expanded().read_as(reading)


def _coefficients(dataset: Linear) -> list[str]:
    return dataset.coefficients


DESIGN = Task(
    "Linear coefficients, given the design matrix", "linear", _coefficients, _rounded_powers
)
PREDICTORS = Task("Linear coefficients, given the predictors", "linear", _coefficients)


class LinearInputs(Inputs):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.intercept, self.degree = self.options["intercept"], self.options["degree"]

    @property
    def design(self) -> NDArray[Any]:
        return np.insert(self.x, 0, 1, axis=1) if self.intercept else self.x


class LinearConventions(Conventions):
    tasks, usual = (DESIGN, PREDICTORS), DESIGN
    inputs, signature = LinearInputs, "design, y"

    def arguments(self, inputs: LinearInputs) -> Sequence[Any]:
        return [inputs.design, inputs.y]

    def result(self, dataset: Linear) -> str:
        return "coefficients"

    def lists(self, dataset: Linear) -> dict[str, list[str]]:
        return coefficient_lists(dataset.coefficients)

    def derived(self, dataset: Linear) -> Derived | None:
        if dataset.degree == 1:
            return None
        powers = ["x", *(f"x**{power}" for power in range(2, dataset.degree + 1))]
        if len(dataset.columns) > 2:
            columns = f"[x**k for x in predictors for k in range(1, {dataset.degree + 1})]"
        else:
            columns = f"[{', '.join(powers)}]"
        arguments = [f"np.column_stack({columns})", "y"]
        if not dataset.intercept:
            arguments.append("intercept=False")
        if dataset.weights:
            arguments.append("weights=w")
        call = f"certify.linear({', '.join(arguments)})"
        return Derived("the powers as columns", f"{call}, with x as floats")

    def instructions(self, dataset: Linear) -> str:
        intercept = "with an intercept b0" if dataset.intercept else "without an intercept"
        return f"the first column on all the others, {intercept}"


def _run_on_design(kernel: Kernel, dataset: Linear) -> Outcome:
    design = floats(dataset, dataset.design)
    return fitted(partial(kernel, design, response(dataset)), dataset.coefficients, dataset.n)


def _run_on_predictors(kernel: Kernel, dataset: Linear) -> Outcome:
    data = floats(dataset, list(dataset.columns.values()))
    x, y = data[:, 1:], data[:, 0]
    fit = partial(kernel, x, y, degree=dataset.degree, intercept=dataset.intercept)
    return fitted(fit, dataset.coefficients, dataset.n)


KERNELS = [
    *rivals(DESIGN, _run_on_design, "normal_equations classical_gram_schmidt"),
    *rivals(DESIGN, _run_on_design, "modified_gram_schmidt householder_qr givens_qr"),
    *rivals(PREDICTORS, _run_on_predictors, "normalised_qr"),
]
