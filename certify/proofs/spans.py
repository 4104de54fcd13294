"""The statistics of many spans of a column: of windows, of groups, or of a matrix's rows.

An entry's value and its K come from the data in its span alone.
"""

from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.exact.running import RunningSum
from certify.proofs.arrays import LEAST_COMPILED, Doubles, Label, TruthArray
from certify.proofs.moments import (
    CURVATURE,
    TOO_FEW,
    CoMoments,
    Moments,
    ball_root,
    exact_autocorrelation,
    exact_statistic,
    too_few,
)
from certify.proofs.sensitivity import Sensitivity
from certify.values.value import Exact, Undefined, Value

if TYPE_CHECKING:
    from certify.proofs.compiled_spans import CompiledSpans

Places = NDArray[np.int64]


class Spans:
    def __init__(
        self,
        columns: Sequence[NDArray[Any]],
        starts: Places,
        stops: Places,
        *,
        is_present: NDArray[np.bool_] | None = None,
        least: int = 0,
    ) -> None:
        """Each span is the rows from a start up to a stop, and neither ever moves back.

        There is one column, or two for a covariance. Rows that are not present are left out, and
        a span that then has fewer than `least` gives nothing.
        """
        if is_present is not None and not is_present.all():
            before = np.concatenate([[0], np.cumsum(is_present)])
            starts, stops = before[starts], before[stops]
            columns = [column[is_present] for column in columns]
        self.columns, self.starts, self.stops, self.least = columns, starts, stops, least
        self._running, self._lagged = cache(self._running_sum), cache(self._lagged_sum)

    def arrays(
        self,
        names: Iterable[str],
        shape: tuple[int, ...] | None = None,
        labels: Sequence[Label] | None = None,
    ) -> dict[str, TruthArray]:
        return {name: _Statistic(self, name, shape or self.starts.shape, labels) for name in names}

    def count(self, place: int) -> int:
        return int(self.stops[place] - self.starts[place])

    def moments(self, place: int) -> Moments | CoMoments:
        if len(self.columns) == 1:
            return self._moments(place, 0)
        return CoMoments(self._moments(place, 0), self._moments(place, 1), self._sum(place, 0, 1))

    def autocorrelation(self, place: int) -> Value:
        start, last, (x,) = int(self.starts[place]), int(self.stops[place]) - 1, self.columns
        products, ends = self._lagged(1).over(start, last), mpq(x[start]) + mpq(x[last])
        return exact_autocorrelation(self._moments(place, 0), products, ends)

    def autocorrelation_sensitivity(self, place: int) -> Sensitivity:
        """The numerator's gradient at a row is the sum of the deviations on either side of it."""
        start, stop, (x,) = int(self.starts[place]), int(self.stops[place]), self.columns
        moments, r = self._moments(place, 0), self.autocorrelation(place)
        assert isinstance(r, Exact)
        n, mean, d2 = moments.count, moments.shifted_mean, moments.central(2)
        first, second, penultimate, last = (
            mpq(x[i]) - mean for i in (start, start + 1, stop - 2, stop - 1)
        )
        ends = first + second + penultimate + last
        two_apart = self._lagged(2).over(start, stop - 2) - mean * ((n - 2) * mean - ends)
        squares, along_one = (
            2 + (2 * two_apart - first**2 - last**2) / d2,
            (first + last) ** 2 / (n * d2),
        )
        turn, terms = ball_root(moments.squares / d2), ball_root(squares) / 2
        of_data = Sensitivity(turn * ball_root(squares - 4 * r.rational**2 - along_one))
        return of_data.plus(
            turn * ball_root(along_one) + terms, CURVATURE * turn * turn * (1 + terms)
        )

    @cached_property
    def compiled(self) -> "CompiledSpans":
        from certify.proofs.compiled_spans import CompiledSpans  # Numba is slow to load

        return CompiledSpans(self.columns, self.starts, self.stops)

    def _moments(self, place: int, column: int) -> Moments:
        return Moments(mpq(self.count(place)), lambda power: self._sum(place, *[column] * power))

    def _sum(self, place: int, *factors: int) -> mpq:
        return self._running(factors).over(int(self.starts[place]), int(self.stops[place]))

    def _running_sum(self, factors: tuple[int, ...]) -> RunningSum:
        return RunningSum([self.columns[j] for j in factors])

    def _lagged_sum(self, lag: int) -> RunningSum:
        return RunningSum([self.columns[0][:-lag], self.columns[0][lag:]])


class _Statistic(TruthArray):
    def __init__(
        self, spans: Spans, name: str, shape: tuple[int, ...], labels: Sequence[Label] | None
    ) -> None:
        self._spans, self._name, self.shape, self.labels = spans, name, shape, labels
        self._least = max(spans.least, TOO_FEW.get(name, 0) + 1)

    def value(self, place: int) -> Value:
        spans = self._spans
        if spans.count(place) < self._least:
            if self._least > spans.least:
                return too_few(self._name)
            return Undefined(f"the window has fewer values than min_periods, {spans.least:,}")
        if self._name == "autocorrelation":
            return spans.autocorrelation(place)
        return exact_statistic(spans.moments(place), self._name)

    def sensitivity(self, place: int) -> Sensitivity:
        if self._name == "autocorrelation":
            return self._spans.autocorrelation_sensitivity(place)
        return self._spans.moments(place).slopes(self._name, ball_root).sensitivity()

    def rows(self, place: int) -> int:
        return self._spans.count(place)

    def quick_doubles(self) -> tuple[Doubles, NDArray[np.bool_]]:
        if not self._is_worth_compiling:
            return super().quick_doubles()
        return self._spans.compiled.nearest(self._name, self._least)

    def approx_sensitivities(self) -> tuple[Doubles, Doubles] | None:
        return self._spans.compiled.sensitivities(self._name) if self._is_worth_compiling else None

    @property
    def _is_worth_compiling(self) -> bool:
        """A few long spans are done as quickly by exact sums."""
        return len(self) >= LEAST_COMPILED and self._name != "autocorrelation"
