"""The kernels of this kind, as programs under test."""

from functools import partial

from certify.auditing.kernel_programs import Kernel, fitted, floats, response, rivals
from certify.auditing.program import Outcome
from certify.kinds.linear.audit import DESIGN, PREDICTORS
from certify.kinds.linear.dataset import Linear


def _from_design(kernel: Kernel, dataset: Linear) -> Outcome:
    design = floats(dataset, dataset.design)
    return fitted(partial(kernel, design, response(dataset)), dataset.coefficients, dataset.n)


def _from_predictors(kernel: Kernel, dataset: Linear) -> Outcome:
    data = floats(dataset, list(dataset.columns.values()))
    fit = partial(
        kernel, data[:, 1:], data[:, 0], degree=dataset.degree, intercept=dataset.intercept
    )
    return fitted(fit, dataset.coefficients, dataset.n)


KERNELS = [
    *rivals(DESIGN, _from_design, "normal_equations classical_gram_schmidt"),
    *rivals(DESIGN, _from_design, "modified_gram_schmidt householder_qr givens_qr"),
    *rivals(PREDICTORS, _from_predictors, "normalised_qr"),
]
