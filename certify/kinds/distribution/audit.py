"""A program is handed a law, a function and a point, and is judged by its one value."""

from collections.abc import Iterator, Sequence
from typing import Any

from certify.auditing.conventions import Conventions
from certify.auditing.inputs import Inputs
from certify.auditing.program import Job
from certify.auditing.tasks import Task
from certify.kinds.distribution.dataset import Distribution

TAIL = Task("Distributions", "distribution", lambda dataset: [dataset.function])


class PointInputs(Inputs):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.law, self.function = self.options["distribution"], self.options["function"]
        self.parameters = dict(zip(list(job.dataset.columns)[1:], self.data[0, 1:], strict=True))


class DistributionConventions(Conventions):
    tasks, usual = (TAIL,), TAIL
    inputs, signature = PointInputs, "name, function, x, parameters"

    def arguments(self, inputs: PointInputs) -> Sequence[Any]:
        return [inputs.law, inputs.function, inputs.y[0], inputs.parameters]

    def protocol_lines(self, job: Job) -> Iterator[str]:
        point = job.dataset
        assert isinstance(point, Distribution)
        yield f"distribution {point.law} {point.function} {' '.join(point.columns)}"

    def instructions(self, dataset: Distribution) -> str:
        return "all columns"


CONVENTIONS = DistributionConventions()
