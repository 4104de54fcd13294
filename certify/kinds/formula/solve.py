"""The value of a formula: in rationals while it can be, and then in balls of rising precision."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from flint import arb, fmpq
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.errors import InputError
from certify.kinds.formula.condition import Conditions
from certify.kinds.formula.dataset import Formula
from certify.kinds.formula.evaluation import rationals
from certify.kinds.formula.ladder import Ladder
from certify.kinds.formula.numbers import Absent, Number
from certify.kinds.formula.syntax import parse_formula
from certify.proofs.arrays import Doubles, Span, TruthArray
from certify.proofs.sensitivity import NEGLIGIBLE, Sensitivity
from certify.proofs.solution import Solution
from certify.values.balls import Interval, endpoints, from_fmpq
from certify.values.from_balls import nonzero_value
from certify.values.precision import ball_bits, ball_precision
from certify.values.value import Enclosed, Exact, Undefined, Value

_METHOD = "exact rational arithmetic as far as it goes, and then balls"
_SPARE_BITS = 64  # how many bits of the working precision a ball may have lost


def solve(dataset: Formula) -> Solution:
    columns = {name: rationals(column) for name, column in dataset.columns.items()}
    ladder = Ladder(parse_formula(dataset.formula), columns)
    if 0 in ladder.shape:
        raise InputError("the formula's result is an empty array")
    return Solution.of_arrays(dataset, _METHOD, {"value": _Result(ladder)})


class _Result(TruthArray):
    def __init__(self, ladder: Ladder) -> None:
        self._ladder, self._conditions, self.shape = ladder, Conditions(ladder), ladder.shape

    def value(self, place: int) -> Value:
        found, bits = self._ladder.entry(place, 8)
        if type(found) is Absent:
            return Undefined(found.reason)
        if type(found) is fmpq:
            return Exact(from_fmpq(found))
        if found == 0:
            return Exact(mpq(0))
        if found != 0 and not NEGLIGIBLE < abs(found) < 1 / NEGLIGIBLE:
            return nonzero_value(lambda: self._ball(place, max(ball_bits(), bits)))
        return Enclosed(partial(self._enclose, place))

    def _ball(self, place: int, bits: int) -> arb:
        return arb(self._ladder.entry(place, bits - _SPARE_BITS, bits)[0])

    def _enclose(self, place: int, bits: int) -> Interval:
        found, used = self._ladder.entry(place, bits - _SPARE_BITS, bits)
        if type(found) is fmpq:
            return from_fmpq(found), from_fmpq(found)
        with ball_precision(used):
            # Widen it: a radius such as 2^(−10⁹) is too small to write as a rational.
            return endpoints(found if found.is_exact() else found * arb(1, arb(2) ** -used))

    def sensitivity(self, place: int) -> Sensitivity:
        return self._conditions.of_entry(place)

    def nearby(self, place: int, error: mpq) -> Sequence[Span]:
        others = [x for x in self._conditions.across_jumps(place, error) if type(x) is not Absent]
        return [(self.value(place), Exact(_middle(other))) for other in others]

    def quick_doubles(self) -> tuple[Doubles, NDArray[np.bool_]]:
        bits = self._ladder.first_bits
        with ball_precision(bits):
            found = np.array(list(map(_proved_double, self._ladder.entries(bits))))
        return found, ~np.isnan(found)

    def approx_sensitivities(self) -> tuple[Doubles, Doubles] | None:
        if self._conditions.is_swept:
            return None
        return self._conditions.probed_slopes.astype(np.float64), np.zeros(len(self))


def _middle(number: Number) -> mpq:
    return from_fmpq(number) if type(number) is fmpq else sum(endpoints(number)) / 2


def _proved_double(number: Number) -> float:
    """The number rounded to a double, if its ball proves which that is; otherwise NaN."""
    if type(number) is Absent:
        return math.nan
    if number == 0:
        return 0.0
    ball = arb(number)
    guess = float(ball)
    gap = math.ulp(math.nextafter(guess, 0))
    return guess if math.isfinite(guess) and 2 * abs(ball - guess) < gap else math.nan
