"""Summary statistics of each column or row. Laid end to end, they are spans of one column."""

import numpy as np

from certify.exact.copies import exact_arrays, without
from certify.exact.decimal_arrays import joined
from certify.kinds.axis.dataset import Matrix
from certify.proofs.lent_workers import LentWorkers
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.proofs.spans import Bounds, Spans


def solve(dataset: Matrix) -> Solution:
    numbers = joined(exact_arrays(list(dataset.columns.values())), interleaved=dataset.axis == 1)
    is_present = np.stack(list(map(dataset.presence, dataset.columns)), axis=dataset.axis)
    gaps = np.flatnonzero(~is_present)
    bounds = Bounds.between(np.arange(0, is_present.size + 1, is_present.shape[1])).without(gaps)
    spans = Spans([without(numbers, gaps)], bounds, LentWorkers(dataset.response))
    labels = list(dataset.columns) if dataset.has_names and dataset.axis == 0 else None
    arrays = spans.arrays(dataset.quantities, dataset.result_shape, labels)
    return Solution.of_arrays(dataset, EXACT_METHOD, arrays)
