"""Summary statistics of each window. Those of a pair use the rows that have both values."""

import numpy as np

from certify.exact.copies import exact_array, gaps_in, without
from certify.kinds.rolling.dataset import Rolling
from certify.kinds.rolling.spec import OF_PAIRS
from certify.proofs.lent_workers import LentWorkers
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.proofs.spans import Bounds, Spans
from certify.spec.moments import STATISTICS


def solve(dataset: Rolling) -> Solution:
    bounds = Bounds(dataset.n, dataset.bounds, (dataset.window or dataset.n) - 1)
    workers, least = LentWorkers(dataset.response), dataset.min_periods
    (x, *others), names = dataset.columns.values(), dataset.columns
    gaps, *other_gaps = (gaps_in(dataset, name) for name in names)
    values = exact_array(x, gaps)
    spans = Spans([values], bounds.without(gaps), workers, least)
    arrays = spans.arrays(spec.name for spec in STATISTICS)
    if dataset.is_paired:
        only_in_y, in_either = np.setdiff1d(other_gaps[0], gaps), np.union1d(other_gaps[0], gaps)
        x_paired = without(values, only_in_y - gaps.searchsorted(only_in_y))
        columns = [x_paired, exact_array(others[0], in_either)]
        pairs = Spans(columns, bounds.without(in_either), workers, least)
        arrays |= pairs.arrays(spec.name for spec in OF_PAIRS)
    return Solution.of_arrays(dataset, EXACT_METHOD, arrays)
