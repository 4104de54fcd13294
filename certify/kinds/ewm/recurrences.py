"""The recurrences of an exponentially weighted series, in rationals, Arb's balls or `WordBalls`.

At each observation, the past keeps a share of the total weight, and the new value takes the rest.
The mean is followed as the deviation x − mean, which is driven by the exact differences between
successive values. Every other recurrence is a sum of positive terms. So balls stay tight however
long the series is, and constant data give an exact zero.

The series is worked through in *stretches* of consecutive observations. The recurrences named
`size` and `…_drift` serve only K.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.exact.decimal_arrays import ExactArray, has_rationals
from certify.expressions.evaluation import integer_power
from certify.progress import tracked

Numbers = Any
"""An array in the arithmetic of the run."""
Lift = Callable[[ExactArray], Numbers]
"""Turns an array of exact numbers into Numbers."""


@dataclass(frozen=True)
class Observations:
    """The series without its missing values."""

    values: ExactArray
    delays: NDArray[np.int64]
    """For each missing row that decays the weights, the index of the next observation, in order."""
    alpha: mpq
    adjust: bool

    def steps(self, start: int, stop: int) -> NDArray[np.int64]:
        """For each observation, how many rows of decay lie just before it. The first has 0."""
        observations = np.arange(start, stop + 1)
        steps: NDArray[np.int64] = 1 + np.diff(self.delays.searchsorted(observations))
        return steps * (observations[:-1] > 0)


class Stretch:
    """Consecutive observations. Each recurrence over them runs when it is first needed."""

    def __init__(
        self, data: Observations, start: int, stop: int, lift: Lift, carried: Callable[[str], Any]
    ) -> None:
        """`carried(name)` is where that recurrence ended in the stretch before this."""
        self._data, self._rows, self._lift, self._carried = data, slice(start, stop), lift, carried
        self._x = lift(data.values[start:stop])
        self._steps = data.steps(start, start + len(self._x))

    def statistic(self, name: str) -> Numbers:
        """The mean, or a variance. For an sd it is the variance, whose root the caller takes."""
        if name == "mean":
            return self._x - self.deviation[1:]
        return self.squares[1:] if name.startswith("population") else self._corrected(self.squares)

    def slopes(self, name: str, root: Callable[[Numbers], Any], tiny: Any) -> tuple[Any, Any]:
        """The two terms of the sensitivity. `tiny` avoids a division by an sd of zero."""
        if name == "mean":
            return root(self.mean_drift[1:] * self.mean_drift[1:]), 0 * root(self.weight[1:])
        # Deviations from a mean that is out by δ add δ² to the variance, whatever the weights.
        off_centre = self.deviation_drift + self.mean_drift * self.mean_drift
        parts = self.squares, self.deviation_drift, off_centre, self.square_drift
        is_corrected = not name.startswith("population")
        sd, moved, most, drift = (
            root(self._corrected(p) if is_corrected else p[1:]) for p in parts
        )
        if name.endswith("sd"):
            return most + drift * drift / (2 * sd + tiny), 0 * sd
        return 2 * sd * moved + drift * drift, most * most

    def _corrected(self, recurrence: Numbers) -> Numbers:
        """Apply the bias correction. At the first observation it is undefined, and 1 is used."""
        is_alone = np.arange(self._rows.start, self._rows.start + len(self._x)) == 0
        return recurrence[1:] / (self.divisor[1:] + self._lift(is_alone.astype(np.float64)))

    @cached_property
    def weight(self) -> Numbers:
        """Σw. As in every recurrence here, entry 0 is carried in from the stretch before."""
        return self._recur("weight", self._decay, self._constant(mpq(1)))

    @cached_property
    def deviation(self) -> Numbers:
        """x − mean."""
        return self._recur("deviation", self._keep, self._keep * self._change)

    @cached_property
    def squares(self) -> Numbers:
        """Σw (x − mean)² / Σw."""
        innovation = self._change + self.deviation[:-1]
        return self._recur("squares", self._keep, self._mix * innovation * innovation)

    @cached_property
    def divisor(self) -> Numbers:
        """1 − Σw² / (Σw)²."""
        return self._recur("divisor", self._keep * self._keep, self._mix * 2)

    @cached_property
    def size(self) -> Numbers:
        """The weighted mean of |x|."""
        return self._recur("size", self._keep, self._shares[1] * abs(self._x))

    @cached_property
    def mean_drift(self) -> Numbers:
        """The error in the mean, in units of η, if it and alpha are rounded at every step."""
        terms = self.size[1:] + self._keep * self.size[:-1] * self._ageing
        return self._recur("mean_drift", self._keep, terms)

    @cached_property
    def deviation_drift(self) -> Numbers:
        """The weighted mean square of the errors that `mean_drift` causes in the deviations."""
        moved = self.mean_drift[:-1] + abs(self._x)
        return self._recur("deviation_drift", self._keep, self._mix * moved * moved)

    @cached_property
    def square_drift(self) -> Numbers:
        """The error in `squares`, in units of η, if it and alpha are rounded at every step."""
        return self._recur("square_drift", self._keep, self.squares[1:] * (self._ageing + 1))

    @cached_property
    def _decay(self) -> Numbers:
        """The factor on the old weights at each observation: (1 − alpha)^steps, or 0 at first."""
        steps = self._steps
        factor = self._lift(np.array([1 - self._data.alpha], object))
        decay = self._constant(mpq(0))
        for count in np.unique(steps[steps > 0]).tolist():
            is_so = self._lift((steps == count).astype(np.float64))
            decay = decay + is_so * integer_power(factor, count)
        return decay

    @cached_property
    def _shares(self) -> tuple[Numbers, Numbers]:
        """The shares of the total weight that the past and the new value have. They add to 1."""
        if self._data.adjust:
            old, new = self._decay * self.weight[:-1], self._constant(mpq(1))
        else:
            old, new = self._decay, self._constant(self._data.alpha)
        return old / (old + new), new / (old + new)

    @property
    def _keep(self) -> Numbers:
        return self._shares[0]

    @cached_property
    def _mix(self) -> Numbers:
        return self._shares[0] * self._shares[1]

    @cached_property
    def _change(self) -> Numbers:
        """Each value minus the one before. Rationals are subtracted before they are rounded."""
        start, values = self._rows.start, self._data.values
        earlier = values[np.maximum(np.arange(start - 1, start - 1 + len(self._x)), 0)]
        if has_rationals(earlier := np.asarray(earlier)):
            return self._lift(np.asarray(values[self._rows]) - earlier)
        return self._x - self._lift(earlier)

    @cached_property
    def _ageing(self) -> Numbers:
        """The relative error of `_decay`, in units of η.

        Rounding alpha changes 1 − alpha by alpha / (1 − alpha) at each step, and each missing row
        costs one more multiplication.
        """
        alpha, steps = self._data.alpha, self._steps.astype(np.float64)
        magnified = self._constant(alpha / (1 - alpha) if alpha < 1 else mpq(0))
        return magnified * self._lift(steps) + self._lift(np.maximum(steps - 1, 0))

    def _constant(self, number: mpq) -> Numbers:
        return self._lift(np.array([number], object))[np.zeros(len(self._x), int)]

    def _recur(self, name: str, factors: Numbers, terms: Numbers) -> Numbers:
        """The sequence y[i + 1] = factors[i] × y[i] + terms[i], from the value carried in."""
        first = self._carried(name) if self._rows.start else self._lift(np.zeros(1))
        if not isinstance(factors, np.ndarray):
            return factors.recur(terms, first)
        pairs = zip(factors, terms, strict=True)
        found = accumulate(pairs, lambda y, pair: pair[0] * y + pair[1], initial=first[0])
        return np.fromiter(found, object, len(terms) + 1)


class Stretches:
    """The whole series in one arithmetic. Only the ends of past stretches are kept."""

    def __init__(self, data: Observations, lift: Lift, length: int) -> None:
        self._data, self._lift, self.length = data, lift, length
        self._ends: dict[tuple[str, int], Numbers] = {}
        self._latest: tuple[int, Stretch] | None = None

    def stretch(self, number: int, needs: tuple[str, ...]) -> Stretch:
        """Run up to this stretch, and return it.

        `needs` names every recurrence that will be asked of it, with those that they depend on.
        """
        numbers = range(number - self.distance(number, needs), number + 1)
        for each in tracked(numbers, "following the series") if numbers[1:] else numbers:
            found = self._made(each)
            for name in needs:
                self._ends[name, each] = getattr(found, name)[[-1]]
        return found

    def distance(self, number: int, needs: tuple[str, ...]) -> int:
        """How many stretches must be run before this one."""
        first = number
        while first and not all((name, first - 1) in self._ends for name in needs):
            first -= 1
        return number - first

    def assume(self, name: str, number: int, carried: Any) -> None:
        """Start a recurrence at this stretch from `carried`, so that no earlier one need be run."""
        self._ends[name, number - 1] = np.array([carried], object)

    def _made(self, number: int) -> Stretch:
        latest = self._latest
        if latest is None or latest[0] != number:
            rows = number * self.length, (number + 1) * self.length
            made = Stretch(self._data, *rows, self._lift, lambda name: self._ends[name, number - 1])
            latest = self._latest = number, made
        return latest[1]


def needed_for(name: str, *, slopes: bool = False) -> tuple[str, ...]:
    """The recurrences behind a quantity's value, and with `slopes` those behind its K too."""
    drifts: tuple[str, ...] = ("size", "mean_drift") if slopes else ()
    if name == "mean":
        return "weight", "deviation", *drifts
    drifts += ("deviation_drift", "square_drift") if slopes else ()
    return "weight", "deviation", "squares", "divisor", *drifts
