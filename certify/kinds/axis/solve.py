"""Summary statistics of each column or row. Laid end to end, they are spans of one column."""

import numpy as np

from certify.exact.running import exact_array
from certify.kinds.axis.dataset import Matrix
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.proofs.spans import Spans


def solve(dataset: Matrix) -> Solution:
    numbers = np.stack(list(map(exact_array, dataset.columns.values())), axis=dataset.axis)
    is_present = np.stack(list(map(dataset.presence, dataset.columns)), axis=dataset.axis)
    edges = np.arange(0, numbers.size + 1, numbers.shape[1])
    spans = Spans([numbers.ravel()], edges[:-1], edges[1:], is_present=is_present.ravel())
    labels = list(dataset.columns) if dataset.has_names and dataset.axis == 0 else None
    arrays = spans.arrays(dataset.quantities, dataset.result_shape, labels)
    return Solution.of_arrays(dataset, EXACT_METHOD, arrays)
