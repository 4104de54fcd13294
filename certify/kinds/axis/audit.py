"""Auditing: programs and kernels get a matrix in row order, and an axis."""

from collections.abc import Sequence
from typing import Any

from certify.auditing.conventions import Conventions, Inputs
from certify.auditing.kernel_programs import with_gaps
from certify.auditing.program import Job, Task
from certify.auditing.sample_kernels import on_each_sample
from certify.kinds.axis.dataset import Matrix

AXIS_SUM = Task(
    "Sums and means along an axis", "axis", lambda _: ["sum", "mean"], profiled_by=("sum",)
)
AXIS_SD = Task(
    "Standard deviations and variances along an axis",
    "axis",
    lambda _: ["sd", "population_variance"],
    optional=("population_variance",),
    profiled_by=("sd",),
)


class AxisInputs(Inputs):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.axis: int = self.options["axis"]


class AxisConventions(Conventions):
    tasks, usual = (AXIS_SUM, AXIS_SD), AXIS_SD
    inputs, signature = AxisInputs, "matrix, axis"

    def arguments(self, inputs: AxisInputs) -> Sequence[Any]:
        return [inputs.data.copy(), inputs.axis]


def _samples(dataset: Matrix) -> Sequence[Any]:
    return list(with_gaps(dataset) if dataset.axis else with_gaps(dataset).T)


KERNELS = on_each_sample(_samples, AXIS_SUM, AXIS_SD)
