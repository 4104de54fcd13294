"""Exact sums over a span of rows that moves. In rationals, it is harmless to subtract."""

from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.tables.bulk.columns import Bulk, Recipe
from certify.tables.bulk.stores import CHUNK_ROWS
from certify.values.decimals import Column
from certify.values.formats import Reading

_LEAST_COMPILED = 20_000


def exact_array(column: Column) -> NDArray[Any]:
    """A copy of the column: in doubles if it is in bulk and they hold it, or else in rationals."""
    if isinstance(column, Bulk) and column.is_known_exact(Reading.BINARY64):
        blocks: list[Any] = [column.recipe.block(chunk) for chunk in column.store.chunks()]
        return np.concatenate([np.asarray(block, np.float64) for block in blocks])
    return np.fromiter(column, object, len(column))


class RunningSum:
    """Sums of the product of some arrays. Each costs its length, or its move from the last."""

    def __init__(self, factors: Sequence[NDArray[Any]]) -> None:
        self._factors = factors
        self._last = 0, 0, mpq(0)

    def over(self, start: int, stop: int) -> mpq:
        old_start, old_stop, total = self._last
        if abs(start - old_start) + abs(stop - old_stop) < stop - start:
            total += self._between(old_stop, stop) - self._between(old_start, start)
        else:
            total = self._between(start, stop)
        self._last = start, stop, total
        return total

    def _between(self, start: int, stop: int) -> mpq:
        if stop <= start:
            return -self._between(stop, start) if stop < start else mpq(0)
        if stop - start >= _LEAST_COMPILED and all(f.dtype != object for f in self._factors):
            return self._compiled_between(start, stop)
        rows = zip(
            *(map(mpq, factor[start:stop].tolist()) for factor in self._factors), strict=True
        )
        return sum(map(prod, rows), mpq(0))

    def _compiled_between(self, start: int, stop: int) -> mpq:
        from certify.exact.blockwise import chunk_sums  # Numba is slow to load

        distinct = list({id(factor): factor for factor in self._factors}.items())
        keys = [key for key, _ in distinct]
        monomial = tuple(sorted(keys.index(id(factor)) for factor in self._factors))
        total = mpq(0)
        for first in range(start, stop, CHUNK_ROWS):
            chunk = {key: own[first : min(first + CHUNK_ROWS, stop)] for key, own in distinct}
            total += chunk_sums(list(map(Recipe, keys)), [monomial], chunk)[0]
        return total
