"""Columns as doubles, for work that needs no proof, such as condition numbers and searches."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from certify.tables.bulk.blocks import approx_doubles
from certify.tables.bulk.columns import Bulk
from certify.values.arrays import Floats
from certify.values.binary import nearest_float
from certify.values.decimals import Column
from certify.values.formats import Reading


def approx_batches(columns: Sequence[Column], rows: int) -> Iterator[NDArray[np.float64]]:
    """The data in batches of up to `rows` rows, each an array with one row for each column.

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


def nearest_doubles(column: Column) -> NDArray[np.float64]:
    """The whole column, with each number correctly rounded."""
    if isinstance(column, Floats):
        return column.doubles
    if isinstance(column, Bulk) and column.power == 0:
        return np.ones(len(column))
    if isinstance(column, Bulk) and column.is_in_range(Reading.BINARY64):
        recipe = column.read_as(Reading.BINARY64).recipe
        return np.concatenate([approx_doubles(recipe.block(c)) for c in column.store.chunks()])
    return np.fromiter(map(nearest_float, column), np.float64, len(column))
