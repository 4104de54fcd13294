"""The groups of a column in bulk, held as exact sums with no copy of the rows.

Importing this loads Numba.
"""

from collections.abc import Collection, Iterator, Mapping
from functools import cache, partial

import numpy as np
from gmpy2 import mpq

from certify.exact.banded_sums import BandedSums
from certify.exact.copies import Rows
from certify.exact.word_balls import BATCH, WordBalls
from certify.kinds.grouped.passes import Placing, Summand, summed
from certify.proofs.compiled_spans import Found, Work
from certify.proofs.moments import SHAPES, Moments
from certify.proofs.samples import Samples
from certify.tables.bulk.columns import Bulk, Labels
from certify.workers import spread

_FEW = 64  # fewer groups than this are rounded one by one


class SummedGroups(Samples):
    """The first pass sums all that the values in `foreseen` need. Anything else takes another."""

    is_shifted = False

    def __init__(
        self,
        column: Bulk,
        gaps: Rows,
        labels: Labels,
        place_of: Mapping[str, int],
        foreseen: Collection[str],
    ) -> None:
        self.size, self.is_worth_compiling = len(place_of), len(place_of) >= _FEW
        self._summed = partial(summed, column, gaps, Placing(labels, place_of))
        summands = _pair_of_powers(1)
        summands += _pair_of_powers(3) if any(name in SHAPES for name in foreseen) else []
        summands += [Summand(lag=1)] if "autocorrelation" in foreseen else []
        _, self._counts, self._sums, self._ends = self._summed(summands)

    def count(self, place: int) -> int:
        return int(self._counts[place])

    def moments(self, place: int) -> Moments:
        power_sum = cache(lambda power: self._sums_of(Summand(power)).exact(place))
        return Moments(mpq(self.count(place)), power_sum)

    def lagged_sum(self, place: int, lag: int) -> mpq:
        return self._sums_of(Summand(lag=lag)).exact(place)

    def ends(self, place: int, count: int) -> list[mpq]:
        self._sums_of(Summand(lag=count))
        firsts, lasts = self._ends[count]
        return firsts.of(place) + lasts.of(place)

    def in_balls(self, work: Work) -> Iterator[Found]:
        @np.errstate(all="ignore")
        def of_batch(first: int) -> Found:
            stop = min(first + BATCH, self.size)
            power_sum = cache(lambda power: self._sums_of(Summand(power)).enclose(first, stop))
            return work(Moments(WordBalls.of(self._counts[first:stop]), power_sum))

        yield of_batch(0)  # on this thread, since it makes any pass that is still needed
        yield from spread(of_batch, range(BATCH, self.size, BATCH), None)

    def _sums_of(self, summand: Summand) -> BandedSums:
        if summand not in self._sums:
            found = self._summed([summand] if summand.lag else _pair_of_powers(summand.power))
            self._ends |= found.ends
            self._sums |= found.sums
        return self._sums[summand]


def _pair_of_powers(power: int) -> list[Summand]:
    """Powers 1 and 2, or 3 and 4. Whatever needs the odd one needs the even, for its value or K."""
    odd = power - 1 + power % 2
    return [Summand(odd), Summand(odd + 1)]
