"""Columns as doubles, for work that needs no proof, such as K and the kernels' input."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from certify.tables.bulk.blocks import approx_doubles
from certify.tables.bulk.columns import Bulk
from certify.values.binary import nearest_float
from certify.values.decimals import Column


def approx_batches(columns: Sequence[Column], rows: int) -> Iterator[NDArray[np.float64]]:
    """Up to so many rows at a time, with a row of the array for each column.

    A number that is a double is unchanged, and any other is within a few roundings.
    """
    bulk = [column for column in columns if isinstance(column, Bulk) and column.power == 1]
    if len(bulk) == len(columns) and len({column.store for column in bulk}) == 1:
        for chunk in bulk[0].store.chunks():
            blocks = [approx_doubles(column.recipe.block(chunk)) for column in bulk]
            for start in range(0, len(blocks[0]), rows):
                yield np.array([block[start : start + rows] for block in blocks])
    else:
        for start in range(0, len(columns[0]), rows):
            yield np.array([list(map(nearest_float, c[start : start + rows])) for c in columns])
