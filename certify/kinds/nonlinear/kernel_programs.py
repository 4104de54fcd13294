"""The kernels of this kind, as programs under test."""

import math
from functools import partial
from typing import Any

from certify.auditing.kernel_programs import Kernel, fitted, floats, rivals
from certify.auditing.program import Outcome
from certify.formula.evaluation import DOUBLES
from certify.formula.model import Model
from certify.kinds.nonlinear.audit import CURVE
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.values.binary import nearest_float
from certify.values.formats import DOUBLE_ONLY


def _nonlinear(kernel: Kernel, dataset: Nonlinear) -> Outcome:
    data = floats(dataset, list(dataset.columns.values()))
    start = DOUBLES.array(next(iter(dataset.starts.values())))
    fit = partial(kernel, residual_steps(dataset.model), data, start)
    return fitted(fit, dataset.model.parameters, dataset.n)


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


KERNELS = rivals(CURVE, _nonlinear, "gauss_newton levenberg_marquardt", DOUBLE_ONLY)
