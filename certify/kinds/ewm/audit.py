"""Auditing: programs and kernels get a series and alpha, and give an entry for each row."""

from collections.abc import Sequence
from typing import Any, ClassVar

from certify.auditing.conventions import Conventions, Inputs
from certify.auditing.kernel_programs import Kernel, outcome, response, rivals
from certify.auditing.program import Job, Outcome, Task
from certify.kinds.ewm.dataset import Decaying

EWM_MEAN = Task("Exponentially weighted mean", "ewm", lambda _: ["mean"])
EWM_VARIANCE = Task(
    "Exponentially weighted variance",
    "ewm",
    lambda _: ["variance", "population_variance"],
    optional=("population_variance",),
)

_USUAL = {"adjust": True, "ignore_na": False, "min_periods": 1}


class DecayInputs(Inputs):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.alpha: float = self.options["alpha"]
        self.adjust: bool = self.options["adjust"]
        self.ignore_na: bool = self.options["ignore_na"]
        self.min_periods: int = self.options["min_periods"]


class EwmConventions(Conventions):
    tasks, usual = (EWM_MEAN, EWM_VARIANCE), EWM_MEAN
    inputs, signature = DecayInputs, "x, alpha"
    stand_ins: ClassVar = {"population_variance": ("variance", "population_sd", "sd")}

    def arguments(self, inputs: DecayInputs) -> Sequence[Any]:
        return [inputs.y, inputs.alpha]

    def keywords(self, inputs: DecayInputs) -> dict[str, Any]:
        return {key: inputs.options[key] for key in _USUAL if inputs.options[key] != _USUAL[key]}


def is_whole(dataset: Decaying) -> bool:
    """Whether no value is missing, and every row has a result."""
    return not dataset.gaps and dataset.min_periods == 1


def is_recursive(dataset: Decaying) -> bool:
    """Whether the mean is the plain recursion, which a linear filter can compute."""
    return is_whole(dataset) and not dataset.adjust


def _run_kernel(kernel: Kernel, dataset: Decaying) -> Outcome:
    variances = kernel(response(dataset), float(dataset.alpha), adjust=dataset.adjust)
    breakdown = "a variance came out negative" if (variances < 0).any() else None
    return outcome({"population_variance": variances}, breakdown)


KERNELS = rivals(EWM_VARIANCE, _run_kernel, "raw_ewm centred_ewm", takes=is_whole)
