"""Summary statistics of each group. Once the rows are sorted, the groups are spans."""

import numpy as np

from certify.exact.running import exact_array
from certify.kinds.grouped.dataset import Grouped
from certify.proofs.arrays import Label
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.proofs.spans import Spans
from certify.tables.cells import value_of
from certify.values.binary import nearest_float


def solve(dataset: Grouped) -> Solution:
    ((name, column),) = dataset.columns.items()
    numbers = {label: number for number, label in enumerate(dataset.group_order)}
    codes = np.fromiter(map(numbers.__getitem__, dataset.groups), np.int64, dataset.n)
    order, edges = np.argsort(codes, kind="stable"), np.append(0, np.bincount(codes).cumsum())
    is_present = dataset.presence(name)[order]
    spans = Spans([exact_array(column)[order]], edges[:-1], edges[1:], is_present=is_present)
    labels = list(map(_as_number, numbers) if dataset.has_numbers_for_labels else numbers)
    return Solution.of_arrays(dataset, EXACT_METHOD, spans.arrays(dataset.quantities, None, labels))


def _as_number(label: str) -> Label:
    """The label as a Python number, if one is exactly equal to it."""
    if (number := value_of(label)) is None:
        return label
    if number.denominator == 1:
        return int(number)
    return double if (double := nearest_float(number)) == number else label
