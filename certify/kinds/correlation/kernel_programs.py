"""The kernels of this kind, as programs under test."""

from itertools import combinations, starmap

from certify.auditing.kernel_programs import Kernel, floats, outcome, rivals
from certify.auditing.program import Outcome
from certify.kinds.correlation.audit import PEARSON
from certify.kinds.correlation.dataset import Correlation


def _pearson(kernel: Kernel, dataset: Correlation) -> Outcome:
    pairs = combinations(floats(dataset, list(dataset.columns.values())).T, 2)
    return outcome(dict(zip(dataset.pearsons, starmap(kernel, pairs), strict=True)))


KERNELS = rivals(PEARSON, _pearson, "raw_correlation centred_correlation")
