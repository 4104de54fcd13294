"""Columns of ranks, for Spearman's correlation."""

from collections.abc import Sequence

from certify.exact.copies import exact_arrays
from certify.exact.decimal_arrays import has_rationals
from certify.exact.ordering import MOST_AT_ONCE, doubled_ranks
from certify.progress import stage, tracked
from certify.tables.bulk.columns import Bulk, Recipe
from certify.tables.bulk.stores import Borrowed
from certify.values.arrays import Floats
from certify.values.decimals import Column
from certify.values.formats import Reading, formats_holding
from certify.workers import spread


def ranked(columns: Sequence[Column]) -> list[Column]:
    """Twice the ranks, which are whole even with ties, and have the same correlations.

    Columns in bulk give ranks in bulk, so that compiled code can sum them.
    """
    arrays = exact_arrays(columns)
    if any(map(has_rationals, arrays)):
        return [Floats(doubled_ranks(array)) for array in tracked(arrays, "ranking")]
    ranks = {}
    with stage("ranking", len(arrays)) as advance:
        is_long = len(arrays[0]) > MOST_AT_ONCE  # then each column takes every core
        found = map(doubled_ranks, arrays) if is_long else spread(doubled_ranks, arrays, None)
        for key, own in enumerate(found):
            ranks[key] = own
            advance(1)
    store, n, doubles = Borrowed(ranks), len(arrays[0]), Reading.BINARY64
    return [Bulk(store, n, Recipe(key), formats_holding(doubles), doubles) for key in ranks]
