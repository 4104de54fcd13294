"""Samples that are runs of consecutive rows: windows, sorted groups, or the rows of a matrix.

One entry is found in rationals, by running sums. All at once are found by `compiled_spans`.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, partial
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.exact.copies import Rows
from certify.exact.decimal_arrays import ExactArray, has_rationals
from certify.exact.running import RunningSum
from certify.proofs.arrays import LEAST_COMPILED
from certify.proofs.lent_workers import LentWorkers
from certify.proofs.moments import CoMoments, Moments
from certify.proofs.samples import Samples
from certify.workers import spread

if TYPE_CHECKING:
    from certify.proofs.compiled_spans import Found, Work

Places = NDArray[np.int64]

_PAGE = 1024
_FEW = 64


class Bounds(NamedTuple):
    """Where the spans start and stop. That is computed on demand, as each row may have a span."""

    size: int
    of: Callable[[Places], tuple[Places, Places]]
    """Maps span numbers to their first rows, and the rows after their last. Neither decreases."""
    overlap: int = 0
    """The most rows that a span shares with the next."""

    @classmethod
    def between(cls, edges: Places) -> "Bounds":
        """Spans that lie end to end, each from one edge to the next."""
        return cls(len(edges) - 1, lambda places: (edges[places], edges[places + 1]))

    def without(self, gaps: Rows) -> "Bounds":
        """The same spans, once the rows `gaps`, in rising order, are taken out of the column."""
        if not len(rows := np.asarray(gaps, np.int64)):
            return self

        def closed_up(places: Places) -> tuple[Places, Places]:
            starts, stops = self.of(places)
            return starts - rows.searchsorted(starts), stops - rows.searchsorted(stops)

        return self._replace(of=closed_up)


class Spans(Samples):
    def __init__(
        self, columns: Sequence[ExactArray], bounds: Bounds, workers: LentWorkers, least: int = 0
    ) -> None:
        """There is one column, or two for a covariance."""
        self._columns, self._bounds, self._workers = columns, bounds, workers
        self.size, self.least = bounds.size, least
        # Packed data are large enough to repay loading Numba, unless the spans are so few that
        # exact sums are as quick.
        is_in_bulk = not has_rationals(columns[0])
        self.is_worth_compiling = self.size >= (_FEW if is_in_bulk else LEAST_COMPILED)
        self._running, self._lagged = cache(self._running_sum), cache(self._running_lagged_sum)
        self._page = lru_cache(2)(self._page_of_rows)

    def count(self, place: int) -> int:
        start, stop = self._rows(place)
        return stop - start

    def moments(self, place: int) -> Moments | CoMoments:
        if len(self._columns) == 1:
            return self._moments(place, 0)
        return CoMoments(self._moments(place, 0), self._moments(place, 1), self._sum(place, 0, 1))

    def lagged_sum(self, place: int, lag: int) -> mpq:
        start, stop = self._rows(place)
        return self._lagged(lag).over(start, stop - lag)

    def ends(self, place: int, count: int) -> list[mpq]:
        start, stop = self._rows(place)
        rows = chain(range(start, start + count), range(stop - count, stop))
        return [mpq(self._columns[0][row]) for row in rows]

    def in_balls(self, work: "Work") -> Iterator["Found"]:
        from certify.proofs.compiled_spans import (  # Numba is slow to load
            SpanRun,
            over_run,
            run_rows,
        )

        executor = self._workers.executor()
        rows = run_rows(self._bounds.overlap, is_sent=executor is not None)
        length = max(rows // max(len(self._columns[0]) // self.size, 1), 1)

        def run(first: int) -> SpanRun:
            starts, stops = self._bounds.of(np.arange(first, min(first + length, self.size)))
            covered = [column[starts[0] : stops[-1]] for column in self._columns]
            return SpanRun(covered, starts - starts[0], stops - starts[0])

        runs = map(run, range(0, self.size, length))
        return chain.from_iterable(spread(partial(over_run, work), runs, executor))

    def _rows(self, place: int) -> tuple[int, int]:
        return self._page(place // _PAGE)[place % _PAGE]

    def _page_of_rows(self, page: int) -> list[tuple[int, int]]:
        starts, stops = self._bounds.of(np.arange(page * _PAGE, min((page + 1) * _PAGE, self.size)))
        return list(zip(starts.tolist(), stops.tolist(), strict=True))

    def _moments(self, place: int, column: int) -> Moments:
        return Moments(mpq(self.count(place)), lambda power: self._sum(place, *[column] * power))

    def _sum(self, place: int, *factors: int) -> mpq:
        return self._running(factors).over(*self._rows(place))

    def _running_sum(self, factors: tuple[int, ...]) -> RunningSum:
        return RunningSum([self._columns[j] for j in factors])

    def _running_lagged_sum(self, lag: int) -> RunningSum:
        return RunningSum([self._columns[0][:-lag], self._columns[0][lag:]])
