"""Auditing: programs and kernels get one column, and are judged by either sd, or by the mean."""

import math
from typing import ClassVar

import numpy as np

from certify.auditing.conventions import Conventions
from certify.auditing.kernel_programs import Kernel, outcome, response, rivals
from certify.auditing.program import Outcome, Task
from certify.kinds.univariate.dataset import Univariate

MEAN = Task("Mean", "univariate", lambda _: ["mean"], profiled_by=("mean", "sum"))
SUM = Task("Sum", "univariate", lambda _: ["sum"])
SD = Task(
    "Standard deviation",
    "univariate",
    lambda _: ["sd", "population_sd"],
    optional=("population_sd",),
    profiled_by=("sd",),
)


class UnivariateConventions(Conventions):
    tasks, usual = (SUM, MEAN, SD), SD
    stand_ins: ClassVar = {"sd": ("population_sd", "variance", "population_variance")}


def _run_sum(kernel: Kernel, dataset: Univariate) -> Outcome:
    x = response(dataset)
    total = x.dtype.type(kernel(x))
    return outcome({"mean": total / len(x), "sum": total})


def _run_variance(kernel: Kernel, dataset: Univariate) -> Outcome:
    x = response(dataset)
    variance = x.dtype.type(kernel(x) if len(x) > 1 else math.nan)
    breakdown = "the variance came out negative" if variance < 0 else None
    return outcome({"variance": variance, "sd": np.sqrt(variance)}, breakdown)


KERNELS = [
    *rivals(MEAN, _run_sum, "naive_sum pairwise_sum compensated_sum"),
    *rivals(SD, _run_variance, "textbook two_pass corrected_two_pass welford"),
]
