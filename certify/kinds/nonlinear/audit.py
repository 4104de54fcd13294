"""Auditing: programs and kernels get the residuals and a start, and are judged by parameters."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.auditing.conventions import Conventions, Inputs, coefficient_lists
from certify.auditing.kernel_programs import Kernel, fitted, floats, rivals
from certify.auditing.program import Job, Outcome, Task
from certify.expressions.derivatives import derivative
from certify.expressions.evaluation import DOUBLES, evaluate
from certify.expressions.folding import folded_sums
from certify.expressions.model import FUNCTIONS, Model, Step, Tape
from certify.expressions.printing import sides_as_text
from certify.kinds.nonlinear.dataset import Nonlinear
from certify.kinds.nonlinear.handing import handed_model, is_elementary, why_unfair
from certify.tables.bulk.doubles import nearest_doubles
from certify.values.binary import nearest_float
from certify.values.decimals import exact_text
from certify.values.formats import DOUBLE_ONLY

CURVE = Task(
    "Nonlinear parameters", "nonlinear", lambda fit: list(fit.model.parameters), unfair=why_unfair
)

_IN_PYTHON = {name: f"np.{name}({{}})" for name in FUNCTIONS} | {
    "pi": "np.pi",
    "erf": "special.erf({})",
    "erfc": "special.erfc({})",
    "min": "np.minimum({}, {})",
    "max": "np.maximum({}, {})",
    "where": "np.where({}, {}, {})",
    "less": "(1.0 * np.less({}, {}))",
    "equal": "(1.0 * np.equal({}, {}))",
}
_COMPLEX_STEP = """def jacobian(b):  # by complex steps, which are exact but for rounding
    return np.array([residuals(b + 1e-150j * e).imag * 1e150 for e in np.eye(len(b))]).T"""


class CurveInputs(Inputs):
    """What a program under test is given: the model in doubles, with no code of the solver's."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        assert isinstance(job.dataset, Nonlinear)
        model, data = handed_model(job.dataset), list(job.dataset.columns.values())
        self.start = job.starting_values()
        tape = Tape(model.steps)
        self._residual = len(tape.steps) - 1
        variables = [Step("parameter", (), j) for j in range(len(model.parameters))]
        self._slopes = [derivative(tape, self._residual, variable) for variable in variables]
        shortcuts, columns = folded_sums(model.steps, data)
        self._steps = [shortcuts.get(at, step) for at, step in enumerate(tape.steps)]
        self._model = model
        self._columns = list(map(nearest_doubles, columns))

    def residuals(self, b: NDArray[Any]) -> NDArray[Any]:
        return self._evaluate(self._steps[: self._residual + 1], b)[-1]

    def model(self, _data: NDArray[Any], *b: float) -> NDArray[Any]:
        return self._side(0, np.array(b))

    @property
    def observed(self) -> NDArray[Any]:
        return self._side(1, self.start)

    def _side(self, which: int, b: NDArray[Any]) -> NDArray[Any]:
        """The right side (0) or the left side (1) of the model, in each row."""
        results = self._evaluate(self._steps[: self._residual + 1], b)
        return np.broadcast_to(
            results[self._model.steps[-1].operands[which]], len(self.data)
        ).copy()

    def source_of(self, name: str) -> str | None:
        """Python source that defines this input, for a script that reproduces a finding."""
        sides = sides_as_text(self._model, spellings=_IN_PYTHON)
        left, right = (text.replace("^", "**") for text in sides)
        imports = "from scipy import special\n" if "special" in left + right else ""
        parameters = ", ".join(f"b{j + 1}" for j in range(len(self.start)))
        columns = ", ".join(f"v{j + 1}" for j in range(self.data.shape[1]))
        left = re.sub(r"\bv(\d+)", lambda found: f"data[:, {int(found[1]) - 1}]", left)
        body = f"    [{columns}] = data.T\n    return {right}"
        return {
            "model": f"{imports}def model(data, {parameters}):\n{body}",
            "observed": f"{imports}observed = {left}",
            "residuals": "def residuals(b):\n    return model(data, *b) - observed",
            "jacobian": _COMPLEX_STEP,
        }.get(name)

    def jacobian(self, b: NDArray[Any]) -> NDArray[Any]:
        results = self._evaluate(self._steps, b)
        return np.column_stack([np.broadcast_to(results[j], len(self.data)) for j in self._slopes])

    def _evaluate(self, steps: Sequence[Step], b: NDArray[Any]) -> list[NDArray[Any]]:
        return evaluate(steps, DOUBLES, np.array(b, dtype=np.float64), self._columns)


class NonlinearConventions(Conventions):
    tasks, usual = (CURVE,), CURVE
    inputs, signature = CurveInputs, "residuals, start"

    def arguments(self, inputs: CurveInputs) -> Sequence[Any]:
        return [inputs.residuals, inputs.start.copy()]

    def result(self, dataset: Nonlinear) -> str:
        return "coefficients"

    def lists(self, dataset: Nonlinear) -> dict[str, list[str]]:
        return coefficient_lists(dataset.model.parameters)

    def protocol_lines(self, job: Job) -> Iterator[str]:
        assert isinstance(job.dataset, Nonlinear)
        yield f"model {' = '.join(sides_as_text(handed_model(job.dataset)))}"
        yield f"start {' '.join(map(repr, job.starting_values().tolist()))}"

    def instructions(self, dataset: Nonlinear) -> str:
        starts = (
            ", ".join(f"{name}={exact_text(value)}" for name, value in start.items())
            for start in dataset.options["starts"]
        )
        return f"{dataset.model.text}; start from {'; or else '.join(starts)}"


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


def _run_kernel(kernel: Kernel, dataset: Nonlinear) -> Outcome:
    data = floats(dataset, list(dataset.columns.values()))
    start = DOUBLES.array(next(iter(dataset.starts.values())))
    fit = partial(kernel, residual_steps(dataset.model), data, start)
    return fitted(fit, dataset.model.parameters, dataset.n)


_LACKS = "it has no error function, no piecewise model and no limit at a zero"
KERNELS = [
    use._replace(method=replace(use.method, takes=is_elementary, lacks=_LACKS))
    for use in rivals(CURVE, _run_kernel, "gauss_newton levenberg_marquardt", DOUBLE_ONLY)
]
