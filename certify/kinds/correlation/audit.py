"""Auditing: programs and kernels get a matrix, and are judged by Pearson's correlations."""

from collections.abc import Sequence
from itertools import combinations, product, starmap
from typing import Any

from certify.auditing.conventions import Conventions, Inputs
from certify.auditing.kernel_programs import Kernel, floats, outcome, rivals
from certify.auditing.program import Outcome, Task
from certify.kinds.correlation.dataset import Correlation

PEARSON = Task("Pearson's correlation", "correlation", lambda dataset: dataset.pearsons)


class CorrelationConventions(Conventions):
    tasks, usual = (PEARSON,), PEARSON
    signature = "matrix"

    def arguments(self, inputs: Inputs) -> Sequence[Any]:
        return [inputs.data.copy()]

    def result(self, dataset: Correlation) -> str:
        return "pearsons"

    def lists(self, dataset: Correlation) -> dict[str, list[str]]:
        """Programs give whole matrices, row by row. Only the certificate's entries are scored."""
        cells = list(product(range(1, len(dataset.columns) + 1), repeat=2))
        measures = ("covariance", "pearson", "spearman")
        return {f"{measure}s": [f"{measure}_{i}_{j}" for i, j in cells] for measure in measures}


def _run_kernel(kernel: Kernel, dataset: Correlation) -> Outcome:
    pairs = combinations(floats(dataset, list(dataset.columns.values())).T, 2)
    return outcome(dict(zip(dataset.pearsons, starmap(kernel, pairs), strict=True)))


KERNELS = rivals(PEARSON, _run_kernel, "raw_correlation centred_correlation")
