"""The kernels of this kind, as programs under test."""

import math

import numpy as np

from certify.auditing.kernel_programs import Kernel, outcome, response, rivals
from certify.auditing.program import Outcome
from certify.kinds.univariate.audit import MEAN, SD
from certify.kinds.univariate.dataset import Univariate


def _mean(kernel: Kernel, dataset: Univariate) -> Outcome:
    x = response(dataset)
    return outcome({"mean": x.dtype.type(kernel(x)) / len(x)})


def _variance(kernel: Kernel, dataset: Univariate) -> Outcome:
    x = response(dataset)
    variance = x.dtype.type(kernel(x) if len(x) > 1 else math.nan)
    breakdown = "the variance came out negative" if variance < 0 else None
    return outcome({"variance": variance, "sd": np.sqrt(variance)}, breakdown)


KERNELS = [
    *rivals(MEAN, _mean, "naive_sum pairwise_sum compensated_sum"),
    *rivals(SD, _variance, "textbook two_pass corrected_two_pass welford"),
]
