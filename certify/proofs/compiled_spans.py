"""The statistics of all the spans at once, in double-word balls."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial, reduce
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify.exact.double_words import Places
from certify.exact.word_balls import BATCH, WordBalls, approx_root
from certify.jit import compiled
from certify.proofs.arrays import Doubles
from certify.proofs.moments import ROOTS, CoMoments, Moments
from certify.workers import spread

_LARGE_RUN = 2**17  # sizes between the two fit neither the cache nor NumPy's large pages


class CompiledSpans:
    def __init__(self, columns: Sequence[NDArray[Any]], starts: Places, stops: Places) -> None:
        self._columns = [WordBalls.of(each) if each.dtype == object else each for each in columns]
        self._starts, self._stops = starts, stops

    def nearest(self, name: str, least: int) -> tuple[Doubles, NDArray[np.bool_]]:
        """Doubles, and which are proved the nearest. A span of fewer than `least` has NaN."""
        found, is_proved = np.empty(len(self._starts)), np.empty(len(self._starts), bool)

        def work(batch: slice, moments: Moments | CoMoments) -> None:
            balls = moments.rational(name)
            doubles, is_sure = (balls.sqrt() if name in ROOTS else balls).nearest()
            if name in ROOTS and (signed := moments.sign_giver(name)) is not None:
                doubles = np.where(signed.high < 0, -doubles, doubles)
                is_sure &= signed.has_sign()
            is_undefined = moments.count.high < least
            for each in moments.spreads(name):
                is_undefined |= each.is_zero()
            doubles[is_undefined] = np.nan
            found[batch], is_proved[batch] = doubles, is_sure | is_undefined

        self._in_batches(work)
        return found, is_proved

    def sensitivities(self, name: str) -> tuple[Doubles, Doubles]:
        first, second = np.empty((2, len(self._starts)))

        def work(batch: slice, moments: Moments | CoMoments) -> None:
            of_data, second[batch], of_roundings = moments.slopes(name, approx_root)
            first[batch] = of_data if of_roundings is None else of_data + of_roundings

        self._in_batches(work)
        return first, second

    def _in_batches(self, work: Callable[[slice, Moments | CoMoments], None]) -> None:
        """A run of spans adds up its first one afresh, so it is made no shorter than a span."""
        longest = int((self._stops - self._starts).max())
        size = max(longest, BATCH if longest <= 2 * BATCH else _LARGE_RUN)

        @np.errstate(all="ignore")
        def run(first: int) -> None:
            starts, stops = self._starts[first : first + size], self._stops[first : first + size]
            plan = _Plan(*_planned(starts, stops))
            sums = [_PowerSums(column, plan) for column in self._columns]
            products = plan.sums(sums[0].offsets * sums[1].offsets) if sums[1:] else None
            for at in range(0, len(starts), BATCH):
                part = slice(at, min(at + BATCH, len(starts)))
                count = WordBalls.of(stops[part] - starts[part])
                x, *others = (own.moments(count, part) for own in sums)
                moments = x if products is None else CoMoments(x, others[0], products[part])
                work(slice(first + part.start, first + part.stop), moments)

        list(spread(run, range(0, len(self._starts), size), None))


class _Plan(NamedTuple):
    """How to sum every span with no subtraction, so that a value which has left costs nothing.

    Each span is a tail of one block, added from its end, and a head of the next.
    """

    rows: Places
    """The row of each term, in the order in which they are added."""
    origins: Places
    """For each term, the block's last row. That is in the span, so little cancels about it."""
    restarts: NDArray[np.bool_]
    tails: Places
    heads: Places
    """For each span, the terms at which its tail and its head are complete; or −1 for none."""

    def sums(self, terms: WordBalls) -> WordBalls:
        return terms.span_sums(self.restarts, self.tails, self.heads)


class _PowerSums:
    def __init__(self, column: Any, plan: _Plan) -> None:
        self._column, self._plan = column, plan
        self._known: dict[tuple[bool, int], WordBalls] = {}

    @cached_property
    def offsets(self) -> WordBalls:
        return WordBalls.differences(self._column, self._plan.rows, self._plan.origins)

    def moments(self, count: WordBalls, part: slice) -> Moments:
        """Of some of the spans."""
        plain, shifted = (partial(self._sums, part, is_shifted) for is_shifted in (False, True))
        return Moments(count, plain, shifted_sum=shifted)

    def _sums(self, part: slice, is_shifted: bool, power: int) -> WordBalls:
        if (is_shifted, power) not in self._known:
            terms = self.offsets if is_shifted else self._column[self._plan.rows]
            balls = terms if isinstance(terms, WordBalls) else WordBalls.of(terms)
            self._known[is_shifted, power] = self._plan.sums(reduce(mul, [balls] * power))
        return self._known[is_shifted, power][part]


@compiled
def _planned(starts: Places, stops: Places) -> tuple[Places, Places, Any, Places, Places]:
    """The fields of a `_Plan`. A row is in at most one tail and one head."""
    room = 2 * (stops[-1] - starts[0])
    rows, origins, restarts = (
        np.empty(room, np.int64),
        np.empty(room, np.int64),
        np.zeros(room, np.bool_),
    )
    tails, heads = np.full(len(starts), -1), np.full(len(starts), -1)
    count = first = split = reached = 0
    for entry in range(len(starts)):
        start, stop = starts[entry], stops[entry]
        if start == stop:
            continue
        if start >= split:
            first, split, reached, restarts[count] = count, stop, stop, True
            for row in range(stop - 1, start - 1, -1):
                rows[count], origins[count] = row, split - 1
                count += 1
        for row in range(reached, stop):
            rows[count], origins[count], restarts[count] = row, split - 1, row == split
            count += 1
        reached = stop
        tails[entry], heads[entry] = first + split - 1 - start, count - 1 if stop > split else -1
    return rows[:count], origins[:count], restarts[:count], tails, heads
