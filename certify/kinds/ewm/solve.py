"""Exponentially weighted statistics: in rationals while those are short, and then in balls.

The fractions grow with every row, so only the first rows are exact. One later entry is enclosed in
Arb's balls, from a late start if that is quicker. All the entries of a long series are rounded to
doubles at once, in compiled `WordBalls`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from typing import Any

import numpy as np
from flint import arb
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.exact.copies import exact_array, gaps_in
from certify.exact.decimal_arrays import ExactArray
from certify.kinds.ewm.dataset import Decaying
from certify.kinds.ewm.late_start import LateStarts
from certify.kinds.ewm.recurrences import Observations, Stretch, Stretches, needed_for
from certify.progress import tracked
from certify.proofs.arrays import LEAST_COMPILED, Doubles, TruthArray
from certify.proofs.sensitivity import NEGLIGIBLE, Sensitivity
from certify.proofs.solution import Solution
from certify.values.balls import Interval, endpoints, spanning, sqrt_of_nonnegative, to_ball
from certify.values.precision import ball_bits, ball_precision
from certify.values.value import Enclosed, Exact, Undefined, Value, square_root

_METHOD = "exact rational arithmetic for the first rows, and then interval arithmetic"
_MOST_EXACT_BITS = 4096  # the fractions grow by the bits of alpha's denominator at every row
_EXACT_STRETCH, _BALL_STRETCH = 16, 256
_COMPILED_GAIN = 50  # rows that compiled code follows in the time that balls take for one


def solve(dataset: Decaying) -> Solution:
    series = _Series(dataset)
    arrays = {name: _Statistic(series, name) for name in dataset.quantities}
    return Solution.of_arrays(dataset, _METHOD, arrays)


class _Series:
    def __init__(self, dataset: Decaying) -> None:
        ((name, column),) = dataset.columns.items()
        self.n, self.min_periods = dataset.n, dataset.min_periods
        self._gaps = gaps_in(dataset, name)
        delays = self._gaps[:0] if dataset.ignore_na else self._gaps - np.arange(len(self._gaps))
        values = exact_array(column, self._gaps)
        self.data = Observations(values, delays, dataset.alpha, dataset.adjust)
        ages = self.data.steps(0, min(len(values), _MOST_EXACT_BITS + 1)).cumsum()
        short = int(np.sum(ages * dataset.alpha.denominator.bit_length() <= _MOST_EXACT_BITS))
        self.exact_count = short
        head = replace(self.data, values=values[:short])
        self.exact = Stretches(head, partial(_lifted, mpq), _EXACT_STRETCH)
        lift = partial(_lifted, lambda x: arb(x) if isinstance(x, float) else to_ball(x))
        self.in_balls = cache(lambda _bits: Stretches(self.data, lift, _BALL_STRETCH))
        self.late_starts = LateStarts(self.data, lift, _BALL_STRETCH)

    def seen(self, rows: Any) -> Any:
        """The number of values, not counting missing ones, up to and including each row."""
        return rows + 1 - self._gaps.searchsorted(rows, "right") if len(self._gaps) else rows + 1


def _lifted(convert: Any, numbers: ExactArray) -> NDArray[Any]:
    return np.fromiter(map(convert, numbers.tolist()), object, len(numbers))


class _Statistic(TruthArray):
    """At a missing value, an entry repeats the one before."""

    def __init__(self, series: _Series, name: str) -> None:
        self._series, self._name, self.shape = series, name, (series.n,)
        self._is_root, self._least = name.endswith("sd"), series.min_periods
        self._reason = f"there are fewer values than min_periods, {self._least:,}"
        if name in ("variance", "sd") and series.data.alpha == 1:
            self._least, self._reason = len(self) + 1, "with an alpha of 1, only one value counts"
        elif name in ("variance", "sd") and self._least < 2:
            self._least, self._reason = 2, "it needs at least 2 observations"
        self._of_stretch = lru_cache(2)(lambda stretch: stretch.statistic(name))
        roots = np.frompyfunc(sqrt_of_nonnegative, 1, 1)
        self._slopes = lru_cache(2)(lambda stretch: stretch.slopes(name, roots, NEGLIGIBLE))

    def value(self, place: int) -> Value:
        seen = int(self._series.seen(place))
        if seen < self._least:
            return Undefined(self._reason)
        if seen > self._series.exact_count:
            return Enclosed(partial(self._enclose, seen - 1))
        stretch, at = self._locate(self._series.exact, seen - 1)
        exact = Exact(self._of_stretch(stretch)[at])
        return square_root(exact) if self._is_root else exact

    def _enclose(self, observation: int, bits: int) -> Interval:
        run = self._series.in_balls(bits)
        with ball_precision(bits):
            distance = run.distance(observation // run.length, needed_for(self._name))
            if late := self._series.late_starts.enclose(self._name, observation, bits, distance):
                ball = spanning(late)
            else:
                stretch, at = self._locate(run, observation)
                ball = self._of_stretch(stretch)[at]
            return endpoints(sqrt_of_nonnegative(ball) if self._is_root else ball)

    def sensitivity(self, place: int) -> Sensitivity:
        run, observation = self._series.in_balls(ball_bits()), int(self._series.seen(place)) - 1
        distance = run.distance(observation // run.length, needed_for(self._name, slopes=True))
        # K needs no proof. For a distant entry, compiled code finds every K sooner than balls do.
        if distance * run.length * _COMPILED_GAIN > len(self) and (
            terms := self._approx_sensitivities
        ):
            first, second = (float(term[place]) for term in terms)
            if np.isfinite([first, second]).all():
                return Sensitivity(arb(first), arb(second))
        stretch, at = self._locate(run, observation, slopes=True)
        return Sensitivity(*(term[at] for term in self._slopes(stretch)))

    def _locate(
        self, run: Stretches, observation: int, *, slopes: bool = False
    ) -> tuple[Stretch, int]:
        number, at = divmod(observation, run.length)
        return run.stretch(number, needed_for(self._name, slopes=slopes)), at

    def rows(self, place: int) -> int:
        return 1  # so that no error is excused as that of a long left-to-right sum

    def quick_doubles(self) -> tuple[Doubles, NDArray[np.bool_]]:
        if not self._is_worth_compiling:
            return super().quick_doubles()
        found = (stretch.statistic(self._name) for stretch in self._compiled(slopes=False))
        doubles, is_proved = self._by_row(
            (b.sqrt() if self._is_root else b).nearest() for b in found
        )
        is_undefined = self._series.seen(np.arange(len(self))) < self._least
        return np.where(is_undefined, np.nan, doubles), is_proved | is_undefined

    def approx_sensitivities(self) -> tuple[Doubles, Doubles] | None:
        return self._approx_sensitivities

    @cached_property
    def _approx_sensitivities(self) -> tuple[Doubles, Doubles] | None:
        if not self._is_worth_compiling:
            return None
        from certify.exact.word_balls import approx_root

        stretches = self._compiled(slopes=True)
        with np.errstate(all="ignore"):
            return self._by_row(each.slopes(self._name, approx_root, 1e-300) for each in stretches)

    @property
    def _is_worth_compiling(self) -> bool:
        return len(self._series.data.values) >= LEAST_COMPILED

    def _compiled(self, *, slopes: bool) -> Iterator[Stretch]:
        from certify.exact.word_balls import BATCH, WordBalls  # Numba is slow to load

        run = Stretches(self._series.data, WordBalls.of, BATCH)
        firsts = range(0, len(self._series.data.values), BATCH)
        for first in tracked(firsts, "following the series"):
            yield self._locate(run, first, slopes=slopes)[0]

    def _by_row(self, parts: Iterable[tuple[Any, Any]]) -> tuple[Any, Any]:
        """Join the stretches' pairs of arrays, and repeat an entry at each missing row."""
        latest = np.maximum(self._series.seen(np.arange(len(self))) - 1, 0)
        one, other = (np.concatenate(own)[latest] for own in zip(*parts, strict=True))
        return one, other
