"""The statistics of many samples: of windows, of groups, or of a matrix's rows.

An entry's value and its K come from the data in its sample alone.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.progress import stage
from certify.proofs.arrays import Doubles, Label, TruthArray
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
    from certify.proofs.compiled_spans import Found, Work


class Samples(ABC):
    """Numbered samples, whose statistics become arrays. A sample's `place` counts from 0."""

    size: int
    least = 0
    """`min_periods`: every statistic of a sample with fewer values than this is undefined."""
    is_worth_compiling: bool
    is_shifted = True
    """Whether `in_balls` sums about a value in each sample, so that little cancels."""

    @abstractmethod
    def count(self, place: int) -> int: ...

    @abstractmethod
    def moments(self, place: int) -> Moments | CoMoments: ...

    @abstractmethod
    def lagged_sum(self, place: int, lag: int) -> mpq:
        """Σ x[i] x[i + lag]."""

    @abstractmethod
    def ends(self, place: int, count: int) -> list[mpq]:
        """A sample's first `count` values, and then its last `count`."""

    @abstractmethod
    def in_balls(self, work: "Work") -> Iterator["Found"]:
        """Apply `work` to the samples' moments in double-word balls, batch by batch, in order."""

    def arrays(
        self,
        names: Iterable[str],
        shape: tuple[int, ...] | None = None,
        labels: Sequence[Label] | None = None,
    ) -> dict[str, TruthArray]:
        return {name: _Statistic(self, name, shape or (self.size,), labels) for name in names}

    def autocorrelation(self, place: int) -> Value:
        moments = self.moments(place)
        assert isinstance(moments, Moments)
        return exact_autocorrelation(moments, self.lagged_sum(place, 1), sum(self.ends(place, 1)))

    def autocorrelation_sensitivity(self, place: int) -> Sensitivity:
        """Built as that of the skewness is, in `Moments`, but from lagged sums.

        The numerator's gradient at a row is the sum of the deviations on either side of it. Its
        squared length expands into the lag-2 sum and the values at the ends.
        """
        moments, r = self.moments(place), self.autocorrelation(place)
        assert isinstance(moments, Moments)
        assert isinstance(r, Exact)
        n, mean, d2 = moments.count, moments.shifted_mean, moments.central(2)
        first, second, penultimate, last = (x - mean for x in self.ends(place, 2))
        ends = first + second + penultimate + last
        two_apart = self.lagged_sum(place, 2) - mean * ((n - 2) * mean - ends)
        squares = 2 + (2 * two_apart - first**2 - last**2) / d2
        along_one = (first + last) ** 2 / (n * d2)
        turn, terms = ball_root(moments.squares / d2), ball_root(squares) / 2
        of_data = Sensitivity(turn * ball_root(squares - 4 * r.rational**2 - along_one))
        return of_data.plus(
            turn * ball_root(along_one) + terms, CURVATURE * turn * turn * (1 + terms)
        )


class _Statistic(TruthArray):
    def __init__(
        self, samples: Samples, name: str, shape: tuple[int, ...], labels: Sequence[Label] | None
    ) -> None:
        self._samples, self._name, self.shape, self.labels = samples, name, shape, labels
        self._least = max(samples.least, TOO_FEW.get(name, 0) + 1)
        self._is_compiled = samples.is_worth_compiling and name != "autocorrelation"

    def value(self, place: int) -> Value:
        samples = self._samples
        if samples.count(place) < self._least:
            if self._least > samples.least:
                return too_few(self._name)
            return Undefined(f"the window has fewer values than min_periods, {samples.least:,}")
        if self._name == "autocorrelation":
            return samples.autocorrelation(place)
        return exact_statistic(samples.moments(place), self._name)

    def sensitivity(self, place: int) -> Sensitivity:
        if self._name == "autocorrelation":
            return self._samples.autocorrelation_sensitivity(place)
        return self._samples.moments(place).slopes(self._name, ball_root).sensitivity()

    def rows(self, place: int) -> int:
        return self._samples.count(place)

    def quick_doubles(self) -> tuple[Doubles, NDArray[np.bool_]]:
        if not self._is_compiled:
            return super().quick_doubles()
        from certify.proofs.compiled_spans import nearest  # Numba is slow to load

        work = partial(nearest, self._name, self._least)
        return self._gathered(work, bool, f"rounding each {self._name}")

    def approx_sensitivities(self) -> tuple[Doubles, Doubles] | None:
        if not self._is_compiled:
            return None
        from certify.exact.word_balls import approx_clear_root, approx_root
        from certify.proofs.compiled_spans import approx_slopes

        root = approx_root if self._samples.is_shifted else approx_clear_root
        work = partial(approx_slopes, self._name, root)
        return self._gathered(work, float, f"finding the K of each {self._name}")

    def _gathered(self, work: "Work", second_type: Any, description: str) -> tuple[Any, Any]:
        first, second, done = np.empty(len(self)), np.empty(len(self), second_type), 0
        with stage(description, len(self)) as advance:
            for one, other in self._samples.in_balls(work):
                batch = slice(done, done := done + len(one))
                first[batch], second[batch] = one, other
                advance(len(one))
        return first, second
