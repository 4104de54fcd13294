"""Summary statistics of each window. Those of a pair use the rows that have both values."""

from certify.exact.running import exact_array
from certify.kinds.rolling.dataset import Rolling
from certify.kinds.rolling.spec import OF_PAIRS
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.proofs.spans import Spans
from certify.spec.moments import STATISTICS


def solve(dataset: Rolling) -> Solution:
    columns = list(map(exact_array, dataset.columns.values()))
    present = list(map(dataset.presence, dataset.columns))
    bounds, least = dataset.bounds(), dataset.min_periods
    spans = Spans(columns[:1], *bounds, is_present=present[0], least=least)
    arrays = spans.arrays(spec.name for spec in STATISTICS)
    if dataset.is_paired:
        pairs = Spans(columns, *bounds, is_present=present[0] & present[1], least=least)
        arrays |= pairs.arrays(spec.name for spec in OF_PAIRS)
    return Solution.of_arrays(dataset, EXACT_METHOD, arrays)
