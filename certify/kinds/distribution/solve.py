"""Prove one function of one distribution, at one point or at each point of an array."""

from collections.abc import Sequence

from gmpy2 import mpq

from certify.errors import Undecided
from certify.kinds.distribution.condition import nearby, sensitivity
from certify.kinds.distribution.dataset import Distribution
from certify.kinds.distribution.laws import law_named
from certify.kinds.distribution.spec import QUANTILES
from certify.progress import tracked
from certify.proofs.arrays import Span, TruthArray
from certify.proofs.sensitivity import Sensitivity
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.values.value import Exact, Infinite, Value


def solve(dataset: Distribution) -> Solution:
    law, points = law_named(dataset.law), _Points(dataset)
    method = "interval arithmetic, with a bound on the remainder of each series"
    if dataset.function in QUANTILES:
        method = law.quantile_proof
    # A quantile of counts is exact, but it was found by bracketing, and not in rationals.
    is_searched = law.is_discrete and dataset.function in QUANTILES
    if all(isinstance(v, Infinite if is_searched else Infinite | Exact) for v in points.values):
        method = EXACT_METHOD
    return Solution.of_arrays(dataset, method, {dataset.function: points})


class _Points(TruthArray):
    """The values at the points. Each is proved as a problem of its own."""

    def __init__(self, dataset: Distribution) -> None:
        self._dataset, self.shape = dataset, dataset.shape
        places = range(dataset.n)
        self.values = [
            self._prove(place)
            for place in (tracked(places, "proving entries") if self.shape else places)
        ]

    def value(self, place: int) -> Value:
        return self.values[place]

    def sensitivity(self, place: int) -> Sensitivity:
        return sensitivity(self._dataset.point(place), self.values[place])

    def nearby(self, place: int, error: mpq) -> Sequence[Span]:
        return nearby(self._dataset.point(place), error)

    def rows(self, place: int) -> int:
        return 1

    def _prove(self, place: int) -> Value:
        dataset = self._dataset
        try:
            return law_named(dataset.law).evaluate(dataset.function, dataset.row(place)).value()
        except Undecided as error:
            raise type(error)(f"{dataset.place_of(place)}{error}") from None
