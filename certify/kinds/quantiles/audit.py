"""Auditing: programs get a sample, the probabilities and a method."""

from collections.abc import Callable, Sequence
from typing import Any

from certify.auditing.conventions import Conventions, Inputs
from certify.auditing.program import Job, Task
from certify.kinds.quantiles.dataset import Ranked

QUANTILE = Task("Quantiles", "quantiles", lambda _: ["quantile"])


class QuantileInputs(Inputs):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.q: float | list[float] = self.options["q"]
        self.probabilities = self.q if isinstance(self.q, list) else [self.q]
        self.method = self.options["method"]


class QuantileConventions(Conventions):
    tasks, usual = (QUANTILE,), QUANTILE
    inputs, signature = QuantileInputs, "x, q"

    def arguments(self, inputs: QuantileInputs) -> Sequence[Any]:
        return [inputs.y, inputs.q]

    def keywords(self, inputs: QuantileInputs) -> dict[str, Any]:
        return {} if inputs.method == "linear" else {"method": inputs.method}


def by_method(*methods: str) -> Callable[[Ranked], bool]:
    """For a program that has only these."""
    return lambda dataset: dataset.method in methods
