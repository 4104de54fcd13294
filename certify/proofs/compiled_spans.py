"""The statistics of many spans at once, in double-word balls. Importing this loads Numba.

A double is accepted only if its whole ball rounds to it, and the caller finds the other entries
exactly. The time is linear in the rows, whatever the length of the spans.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial, reduce
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify.exact.decimal_arrays import DecimalArray, ExactArray, has_rationals
from certify.exact.double_words import Places
from certify.exact.word_balls import BATCH, WordBalls
from certify.jit import compiled
from certify.proofs.arrays import Doubles
from certify.proofs.moments import ROOTS, CoMoments, Moments, Root

Found = tuple[NDArray[Any], NDArray[Any]]
"""Two arrays, with an entry for each sample."""
Work = Callable[[Moments | CoMoments], Found]
"""What to compute from the moments of a batch of samples: `nearest` or `approx_slopes`."""

_LARGE_RUN = 2**17  # sizes between this and a batch fit neither the cache nor NumPy's large pages


def nearest(
    name: str, least: int, moments: Moments | CoMoments
) -> tuple[Doubles, NDArray[np.bool_]]:
    """Each sample's statistic as a double, and a mask of those proved to be correctly rounded.

    It is NaN where the statistic is undefined, or the sample has fewer than `least` values.
    """
    balls = moments.rational(name)
    doubles, is_sure = (balls.sqrt() if name in ROOTS else balls).nearest()
    if name in ROOTS and (signed := moments.sign_giver(name)) is not None:
        doubles = np.where(signed.high < 0, -doubles, doubles)
        is_sure &= signed.has_sign()
    is_undefined = moments.count.high < least
    for each in moments.spreads(name):
        is_undefined |= each.is_zero()
    doubles[is_undefined] = np.nan
    return doubles, is_sure | is_undefined


def approx_slopes(name: str, root: Root, moments: Moments | CoMoments) -> tuple[Doubles, Doubles]:
    """The first- and second-order terms of each sample's sensitivity."""
    of_data, second, of_roundings = moments.slopes(name, root)
    first = of_data if of_roundings is None else of_data + of_roundings
    return first, np.broadcast_to(second, first.shape)


def run_rows(overlap: int, *, is_sent: bool) -> int:
    """How many rows one task (a `SpanRun`) should advance by.

    Each task sums its first span from scratch, so it should advance by at least the overlap. A task
    that `is_sent` to another process must also be large enough to repay the sending.
    """
    return max(overlap, BATCH if overlap <= 2 * BATCH and not is_sent else _LARGE_RUN)


class SpanRun(NamedTuple):
    """Some spans, with just the rows that they cover."""

    columns: Sequence[ExactArray]
    starts: Places
    stops: Places


@np.errstate(all="ignore")
def over_run(work: Work, run: SpanRun) -> list[Found]:
    """Apply `work` to the moments of each batch of the run's spans."""
    columns, starts, stops = run
    plan, found = _Plan(*_planned(starts, stops)), []
    sums = [_PowerSums(column, plan) for column in columns]
    products = plan.sums(sums[0].offsets * sums[1].offsets) if sums[1:] else None
    for at in range(0, len(starts), BATCH):
        part = slice(at, at + BATCH)
        count = WordBalls.of(stops[part] - starts[part])
        x, *others = (own.moments(count, part) for own in sums)
        found.append(work(x if products is None else CoMoments(x, others[0], products[part])))
    return found


class _Plan(NamedTuple):
    """An order of additions that sums every span with no subtraction.

    A large value that has left a span then cannot widen its ball. As in the two-stacks algorithm,
    the rows are cut into blocks. Each span is a tail of one block, summed backwards from the
    block's end, plus a head of the next.
    """

    rows: Places
    """The row of each term, in the order in which they are added."""
    origins: Places
    """For each term, the row whose value is subtracted from it: the last of the tail's block.

    That row is in the span, so moments about it suffer little cancellation.
    """
    restarts: NDArray[np.bool_]
    tails: Places
    heads: Places
    """For each span, the terms at which its tail and its head are complete; or −1 for none."""

    def sums(self, terms: WordBalls) -> WordBalls:
        return terms.span_sums(self.restarts, self.tails, self.heads)


class _PowerSums:
    """One column's power sums over each span, about zero or about the span's origin."""

    def __init__(self, column: ExactArray, plan: _Plan) -> None:
        is_doubles = not (isinstance(column, DecimalArray) or has_rationals(column))
        self._column: Any = column if is_doubles else WordBalls.of(column)
        self._plan = plan
        self._known: dict[tuple[bool, int], WordBalls] = {}

    @cached_property
    def offsets(self) -> WordBalls:
        return WordBalls.differences(self._column, self._plan.rows, self._plan.origins)

    def moments(self, count: WordBalls, part: slice) -> Moments:
        """The moments of the spans in `part`."""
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
    rows, origins = np.empty(room, np.int64), np.empty(room, np.int64)
    restarts = np.zeros(room, np.bool_)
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
