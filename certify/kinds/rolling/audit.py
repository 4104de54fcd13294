"""Auditing: programs and kernels get a series and a window, and give an entry for each row."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from certify.auditing.conventions import Conventions, Inputs
from certify.auditing.kernel_programs import Kernel, outcome, rivals, with_gaps
from certify.auditing.program import Job, Outcome, Task
from certify.auditing.sample_kernels import sums_of, variance_outcome, variances_of
from certify.kinds.rolling.dataset import Rolling

ROLLING_MEAN = Task(
    "Rolling sums and means", "rolling", lambda _: ["mean", "sum"], optional=("sum",)
)
ROLLING_VARIANCE = Task(
    "Rolling variances and standard deviations",
    "rolling",
    lambda _: ["variance", "sd"],
    optional=("sd",),
)
ROLLING_SHAPE = Task(
    "Rolling skewness",
    "rolling",
    lambda _: ["adjusted_skewness", "skewness"],
    optional=("skewness",),
)
ROLLING_PEARSON = Task(
    "Rolling correlation", "rolling", lambda dataset: ["pearson"] if dataset.is_paired else []
)
CUMULATIVE_SUM = Task("Cumulative sums", "rolling", lambda _: ["sum"])


class WindowInputs(Inputs):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.window: int = self.options["window"] or max(job.dataset.n, self.options["min_periods"])
        """An expanding window is passed as one that is at least as long as the series."""
        self.min_periods: int = self.options["min_periods"]
        self.center: bool = self.options["center"]


class RollingConventions(Conventions):
    tasks = ROLLING_MEAN, ROLLING_VARIANCE, ROLLING_SHAPE, ROLLING_PEARSON, CUMULATIVE_SUM
    usual = ROLLING_VARIANCE
    inputs, signature = WindowInputs, "x, window"

    def arguments(self, inputs: WindowInputs) -> Sequence[Any]:
        return [inputs.y, inputs.window]

    def keywords(self, inputs: WindowInputs) -> dict[str, Any]:
        found: dict[str, Any] = {"y": inputs.x[:, 0]} if inputs.x.size else {}
        if inputs.min_periods != inputs.window:
            found["min_periods"] = inputs.min_periods
        return found | {"center": True} if inputs.center else found

    def instructions(self, dataset: Rolling) -> str:
        return next(dataset.facts(dataset.description()))[1]


def is_plain(dataset: Rolling) -> bool:
    """Whether it is of one series with no gaps, in whole windows that end at their rows."""
    is_whole = dataset.min_periods == dataset.window and dataset.window <= dataset.n
    return is_whole and not (dataset.center or dataset.gaps or dataset.is_paired)


def is_paired(dataset: Rolling) -> bool:
    return dataset.is_paired


def is_single(dataset: Rolling) -> bool:
    return not dataset.is_paired


def is_cumulative(dataset: Rolling) -> bool:
    return dataset.window is None and dataset.min_periods <= 1 and not dataset.gaps


def _windows(dataset: Rolling) -> Iterator[Any]:
    x = with_gaps(dataset)[:, 0]
    counts = np.append(0, np.cumsum(~np.isnan(x)))
    for start, stop in zip(*dataset.bounds(np.arange(dataset.n)), strict=True):
        yield x[start:stop] if counts[stop] - counts[start] >= dataset.min_periods else None


def _run_for_means(kernel: Kernel, dataset: Rolling) -> Outcome:
    found = kernel(with_gaps(dataset)[:, 0], dataset.window)
    return outcome({"mean": found.mean, "sum": found.sum})


def _run_for_variances(kernel: Kernel, dataset: Rolling) -> Outcome:
    return variance_outcome(kernel(with_gaps(dataset)[:, 0], dataset.window).variance)


def _is_short(dataset: Rolling) -> bool:
    """Whether it is affordable to compute each window from scratch, at rows × window steps."""
    return is_single(dataset) and dataset.n * min(dataset.window or dataset.n, dataset.n) <= 10**9


KERNELS = [
    *rivals(ROLLING_MEAN, _run_for_means, "add_subtract two_stacks", takes=is_plain),
    *rivals(ROLLING_MEAN, partial(sums_of, _windows), "pairwise_sum", takes=_is_short),
    *rivals(ROLLING_VARIANCE, _run_for_variances, "add_subtract two_stacks", takes=is_plain),
    *rivals(ROLLING_VARIANCE, partial(variances_of, _windows), "two_pass", takes=_is_short),
]
