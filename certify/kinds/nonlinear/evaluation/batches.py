"""Run a tape over the rows a batch at a time, so that its steps' results take bounded memory."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from copy import deepcopy
from itertools import accumulate
from typing import Any

import numpy as np
from flint import arb

from certify.errors import Undecided
from certify.expressions.evaluation import BALLS, Arithmetic, Array, evaluate
from certify.expressions.model import Step
from certify.progress import tracked
from certify.tables.bulk.blocks import Block, Decimals, approx_doubles, rationals
from certify.tables.bulk.columns import Bulk
from certify.values.balls import to_ball
from certify.values.decimals import Column
from certify.values.precision import ball_bits, ball_precision, float_bits

ROWS_OF_OBJECTS = 512
"""A batch of balls or MPFR numbers. Even at 10,000 digits, one step takes under a second."""
ROWS_OF_DOUBLES = 2**13
"""A batch of doubles. It stays in the cache, and is too short for BLAS to wake its threads."""
_KEPT_OBJECTS = 2**20
"""At most this many converted numbers are kept between passes over the rows."""
_LEAST_BITS = 256
"""The data are converted to at least this precision, so one conversion serves a first proof."""


class NotFinite(Undecided):
    """A result is not finite throughout a box, in this row."""

    def __init__(self, row: int) -> None:
        super().__init__(f"observation {row + 1}: the model is not finite throughout the box")
        self.row = row


class BatchedColumns:
    """Exact columns, of n numbers or of one. Their conversions are kept from pass to pass."""

    def __init__(self, columns: Sequence[Column], n: int) -> None:
        self._columns, self._n = list(map(_Sliceable, columns)), n
        self._kept: dict[Any, tuple[int, dict[int, list[Array]]]] = {}

    def results(
        self,
        steps: Sequence[Step],
        wanted: Sequence[int],
        arithmetic: Arithmetic,
        point: Any,
        *,
        checked: bool = True,
    ) -> Iterator[list[Array]]:
        """For each batch, the rows of each wanted step, at the precision in force.

        Raises: NotFinite if they are balls that are `checked`, and one is not finite.
        """
        parameters: Array = np.array(point, dtype=arithmetic.dtype)
        done = 0
        for rows, columns in self._batches(arithmetic):
            results = evaluate(steps, arithmetic, parameters, columns)
            found = [results[i] for i in wanted]
            if checked and arithmetic is BALLS:
                _require_finite(found, done)
            yield [result.repeat(rows) if len(result) < rows else result for result in found]
            done += rows

    def row(self, row: int, arithmetic: Arithmetic) -> list[Array]:
        return [column.rows(row, row + 1, arithmetic) for column in self._columns]

    def _batches(self, arithmetic: Arithmetic) -> Iterator[tuple[int, list[Array]]]:
        """The number of rows in each batch, and its columns."""
        size = ROWS_OF_OBJECTS if arithmetic.dtype is object else ROWS_OF_DOUBLES
        kept = self._kept_for(arithmetic)
        for start in tracked(range(0, self._n, size), "evaluating the model"):
            stop = min(start + size, self._n)
            columns = kept.get(start) or [c.rows(start, stop, arithmetic) for c in self._columns]
            if arithmetic.dtype is not object or stop * len(columns) <= _KEPT_OBJECTS:
                kept[start] = columns
            yield stop - start, columns

    def _kept_for(self, arithmetic: Arithmetic) -> dict[int, list[Array]]:
        """Converted batches, by their first row. Only an arithmetic's latest precision is kept."""
        bits = 0
        if arithmetic.dtype is object:
            bits = _data_bits() if arithmetic is BALLS else float_bits()
        held, batches = self._kept.get(arithmetic.convert, (bits, {}))
        batches = batches if held == bits else {}
        self._kept[arithmetic.convert] = bits, batches
        return batches


def joined(batches: Iterable[list[Array]]) -> list[Array]:
    """All the rows of each result."""
    return [np.concatenate(parts) for parts in zip(*batches, strict=True)]


class _Sliceable:
    """A column whose rows are converted on demand.

    A column in bulk stays packed. Its blocks are copied, since more digits may be asked for long
    after it was read.
    """

    def __init__(self, column: Column) -> None:
        self._column, self._blocks = column, []
        if isinstance(column, Bulk) and column.power == 1:
            self._blocks = [deepcopy(column.recipe.block(chunk)) for chunk in column.store.chunks()]
        self._starts = [0, *accumulate(map(len, self._blocks))]

    def rows(self, start: int, stop: int, arithmetic: Arithmetic) -> Array:
        if arithmetic is not BALLS:
            return self._converted(start, stop, arithmetic)
        with ball_precision(_data_bits()):
            return self._converted(start, stop, arithmetic)

    def _converted(self, start: int, stop: int, arithmetic: Arithmetic) -> Array:
        if not self._blocks:
            column = self._column
            return arithmetic.array(column if len(column) == 1 else column[start:stop])
        parts = []
        while start < stop:
            index = bisect_right(self._starts, start) - 1
            first = self._starts[index]
            parts.append(_unpacked(self._blocks[index][start - first : stop - first], arithmetic))
            start += len(parts[-1])
        return np.concatenate(parts)


def _require_finite(results: Iterable[Array], first_row: int) -> None:
    for balls in results:
        if not all(map(arb.is_finite, balls)):
            raise NotFinite(first_row + [ball.is_finite() for ball in balls].index(False))


def _data_bits() -> int:
    return max(ball_bits(), _LEAST_BITS)


def _unpacked(block: Block, arithmetic: Arithmetic) -> Array:
    if arithmetic is BALLS:
        return _enclose_block(block)
    if arithmetic.dtype is object:
        return arithmetic.array(rationals(block))
    return approx_doubles(block)


def _enclose_block(block: Block) -> Array:
    """Balls that hold the block's numbers, with no rationals made on the way."""
    if not isinstance(block, Decimals):
        return np.fromiter(map(arb, block.astype(np.float64).tolist()), object)
    balls: Array = np.fromiter(map(arb, block.mantissas.tolist()), object)
    for exponent in np.unique(block.exponents).tolist():
        rows, power = block.exponents == exponent, arb(10) ** abs(exponent)
        balls[rows] = balls[rows] / power if exponent < 0 else balls[rows] * power
    for row, number in block.spare.items():
        balls[row] = to_ball(number)
    return balls
