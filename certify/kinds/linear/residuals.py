"""A regression's residuals and their sensitivity, both found row by row.

`basis` lists the design's independent columns.
"""

import numpy as np
from flint import arb

from certify.expressions.evaluation import BALLS
from certify.kinds.linear.dataset import Linear
from certify.kinds.linear.normal_equations import NormalEquations
from certify.proofs.fit_sensitivity import ColumnEffect, LocalFit
from certify.proofs.sensitivity import Sensitivity, length
from certify.values.balls import to_ball
from certify.values.decimals import Column


def exact_residuals(dataset: Linear, basis: list[int], equations: NormalEquations) -> Column:
    """The observed values minus the fitted ones."""
    terms = list(zip(basis, equations.exact_coefficients, strict=True))
    rows = zip(dataset.response, *dataset.design, strict=True)
    return tuple(y - sum(b * row[j] for j, b in terms) for y, *row in rows)


def residuals_sensitivity(
    dataset: Linear, basis: list[int], equations: NormalEquations
) -> Sensitivity:
    return local_fit(dataset, basis, equations).of_residuals()


def local_fit(dataset: Linear, basis: list[int], equations: NormalEquations) -> LocalFit:
    design = np.array(list(map(list, dataset.design)), dtype=object).T
    y, *predictors = map(BALLS.array, dataset.columns.values())
    b = BALLS.array(equations.exact_coefficients)
    roots = np.sqrt(BALLS.array(dataset.weight_values or [1] * dataset.n))
    effects = [ColumnEffect(length(y * roots), np.full(dataset.n, arb(-1)), None)]
    for index, x in enumerate(predictors):
        slopes = np.full(design.shape, arb(0))
        power = np.full(dataset.n, arb(1))
        for k in range(dataset.degree):
            slopes[:, int(dataset.intercept) + index * dataset.degree + k] = power * (k + 1)
            power = power * x
        slopes = slopes[:, basis]
        effects.append(ColumnEffect(length(x * roots), slopes @ b, slopes))
    residuals = -BALLS.array(exact_residuals(dataset, basis, equations)) * roots
    jacobian = np.frompyfunc(to_ball, 1, 1)(design[:, basis]) * roots[:, None]
    return LocalFit(residuals, jacobian, {}, effects)
