"""Exact sums over a moving span of rows. In rationals, subtracting a row loses nothing."""

from collections.abc import Sequence
from math import prod

from gmpy2 import mpq

from certify.exact.decimal_arrays import DecimalArray, ExactArray, block_of, has_rationals
from certify.progress import tracked
from certify.tables.bulk.columns import Recipe
from certify.tables.bulk.stores import CHUNK_ROWS

_LEAST_COMPILED = 200  # rows; a shorter span is summed sooner in rationals


class RunningSum:
    """Sums of the row-by-row product of some arrays, over one span after another.

    Each is updated from the last, unless summing it afresh takes fewer rows.
    """

    def __init__(self, factors: Sequence[ExactArray]) -> None:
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
        """The sum over these rows, negated if `stop` is before `start`, as an integral would be."""
        if stop <= start:
            return -self._between(stop, start) if stop < start else mpq(0)
        if stop - start >= _LEAST_COMPILED and self._can_be_compiled:
            return self._compiled_between(start, stop)
        rows = zip(
            *(map(mpq, factor[start:stop].tolist()) for factor in self._factors), strict=True
        )
        return sum(map(prod, rows), mpq(0))

    @property
    def _can_be_compiled(self) -> bool:
        is_one_base = len({isinstance(factor, DecimalArray) for factor in self._factors}) == 1
        return is_one_base and not any(map(has_rationals, self._factors))

    def _compiled_between(self, start: int, stop: int) -> mpq:
        from certify.exact.blockwise import chunk_sums  # only large data need its imports

        distinct = list({id(factor): factor for factor in self._factors}.items())
        keys = [key for key, _ in distinct]
        monomial = tuple(sorted(keys.index(id(factor)) for factor in self._factors))
        total = mpq(0)
        firsts = range(start, stop, CHUNK_ROWS)
        for first in tracked(firsts, "summing a long span") if firsts[1:] else firsts:
            rows = slice(first, min(first + CHUNK_ROWS, stop))
            chunk = {key: block_of(own[rows]) for key, own in distinct}
            total += chunk_sums(list(map(Recipe, keys)), [monomial], chunk)[0]
        return total
