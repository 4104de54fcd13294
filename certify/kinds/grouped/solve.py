"""Summary statistics of each group: from sums over the chunks, or from spans of the sorted rows."""

from collections.abc import Mapping

import numpy as np

from certify.exact.copies import exact_array, gaps_in
from certify.kinds.grouped.dataset import Grouped
from certify.proofs.arrays import Label
from certify.proofs.lent_workers import LentWorkers
from certify.proofs.samples import Samples
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.proofs.spans import Bounds, Spans
from certify.tables.bulk.columns import Bulk, Labels
from certify.tables.labels import number_in
from certify.values.binary import nearest_float


def solve(dataset: Grouped) -> Solution:
    place_of = {label: place for place, label in enumerate(dataset.group_order)}
    labels = list(map(_as_number, place_of) if dataset.has_numbers_for_labels else place_of)
    arrays = _samples(dataset, place_of).arrays(dataset.quantities, None, labels)
    return Solution.of_arrays(dataset, EXACT_METHOD, arrays)


def _samples(dataset: Grouped, place_of: Mapping[str, int]) -> Samples:
    ((name, column),) = dataset.columns.items()
    gaps, groups = gaps_in(dataset, name), dataset.groups
    if isinstance(column, Bulk) and isinstance(groups, Labels) and column.store is groups.store:
        from certify.kinds.grouped.in_bulk import SummedGroups  # Numba is slow to load

        return SummedGroups(column, gaps, groups, place_of, dataset.foreseen)
    places = np.delete(np.fromiter(map(place_of.__getitem__, groups), np.int64, dataset.n), gaps)
    edges = np.append(0, np.bincount(places, minlength=len(place_of)).cumsum())
    in_order = exact_array(column, gaps)[np.argsort(places, kind="stable")]
    return Spans([in_order], Bounds.between(edges), LentWorkers(column))


def _as_number(label: str) -> Label:
    """The label as a Python number, if one is exactly equal to it."""
    if (number := number_in(label)) is None:
        return label
    if number.denominator == 1:
        return int(number)
    return double if (double := nearest_float(number)) == number else label
