"""Apply the one-sample kernels to each group, column, row or window of a dataset."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from certify.auditing.kernel_programs import Kernel, KernelUse, outcome, rivals
from certify.auditing.program import Outcome, Task

Samples = Callable[[Any], Iterable[Any]]
"""Gives a dataset's samples as arrays, with NaN for a missing value. None marks an undefined entry.
"""


def on_each_sample(samples: Samples, of_sums: Task, of_variances: Task) -> list[KernelUse]:
    return [
        *rivals(of_sums, partial(sums_of, samples), "naive_sum pairwise_sum"),
        *rivals(of_variances, partial(variances_of, samples), "textbook two_pass welford"),
    ]


def sums_of(samples: Samples, kernel: Kernel, dataset: Any) -> Outcome:
    sums, means = [], []
    for x in map(_present, samples(dataset)):
        sums.append(math.nan if x is None else x.dtype.type(kernel(x)))
        means.append(math.nan if x is None else sums[-1] / len(x))
    return outcome({"sum": sums, "mean": means})


def variances_of(samples: Samples, kernel: Kernel, dataset: Any) -> Outcome:
    variances = [
        math.nan if x is None or len(x) < 2 else x.dtype.type(kernel(x))
        for x in map(_present, samples(dataset))
    ]
    return variance_outcome(variances)


def variance_outcome(variances: Any) -> Outcome:
    breakdown = "a variance came out negative" if np.any(np.less(variances, 0)) else None
    return outcome({"variance": variances, "sd": list(map(np.sqrt, variances))}, breakdown)


def _present(sample: Any) -> Any:
    return None if sample is None else sample[~np.isnan(sample)]
