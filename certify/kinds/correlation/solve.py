"""Covariances, and Pearson's and Spearman's correlations, of every pair of columns.

A covariance is rational, and a correlation is the signed square root of a rational. Spearman's is
Pearson's of the exact ranks, which are found only if it is asked for.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial

from flint import arb
from gmpy2 import mpq

from certify.exact.sums import exact_integer_gram
from certify.kinds.correlation.dataset import Correlation
from certify.kinds.correlation.ranks import ranked
from certify.progress import tracked
from certify.proofs.moments import CoMoments, Moments, ball_root, exact_statistic
from certify.proofs.sensitivity import Sensitivity
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.tables.bulk.columns import raised
from certify.values.decimals import Column
from certify.values.precision import ball_bits
from certify.values.value import Deferred, Undefined, Value

_TOO_FEW = Undefined("it needs at least 2 observations")


def solve(dataset: Correlation) -> Solution:
    names, columns = list(dataset.columns), list(dataset.columns.values())
    pairs = _Pairs(names, columns)
    of_ranks = cache(lambda: _Pairs(names, ranked(columns)))

    def spearman(i: int, j: int) -> Value:
        return of_ranks().pearson(i, j)

    measures: dict[str, Callable[[int, int], Value]] = {
        "covariance": pairs.covariance,
        "pearson": pairs.pearson,
        "spearman": lambda i, j: Deferred(partial(spearman, i, j)),
    }
    values = {}
    for quantity in tracked(dataset.quantities, "pairing the columns"):
        measure, i, j = _parts(quantity)
        values[quantity] = measures[measure](i, j)
    return Solution(dataset, EXACT_METHOD, values=values, sensitivity=pairs.sensitivity)


def _parts(quantity: str) -> tuple[str, int, int]:
    measure, i, j = quantity.split("_")
    return measure, int(i), int(j)


class _Pairs:
    """Every pair's statistics, from one Gram matrix.

    Its column 0 is all ones, which gives the count and the sums, so the data's columns count from
    1.
    """

    def __init__(self, names: Sequence[str], columns: Sequence[Column]) -> None:
        self._names = dict(enumerate(names, 1))
        self._gram, denominator = exact_integer_gram([raised(columns[0], 0), *columns])
        self._denominator = int(denominator)
        self._moments = {}
        self._roots = lru_cache(4 * len(names))(lambda _bits, square: ball_root(square))
        for i in self._names:
            sums = self._sum(0, 0), self._sum(0, i), self._sum(i, i)
            self._moments[i] = Moments(sums[0], sums.__getitem__)

    def covariance(self, i: int, j: int) -> Value:
        if self._moments[i].count < 2:
            return _TOO_FEW
        return exact_statistic(self._of(i, j), "covariance")

    def pearson(self, i: int, j: int) -> Value:
        for k in i, j:
            if not self._moments[k].central(2):
                return Undefined(f"{self._names[k]} is constant")
        return exact_statistic(self._of(i, j), "pearson")

    def sensitivity(self, quantity: str) -> Sensitivity:
        measure, i, j = _parts(quantity)
        if measure == "spearman":
            # A small change that breaks no tie moves no rank, so the gradient is zero. But a
            # program rounds products of ranks, which cancel, so K is at least 1.
            return Sensitivity(arb(0)).plus(arb(1))
        root = partial(self._roots, ball_bits())  # cached, since a column's roots serve many pairs
        return self._of(i, j).slopes(measure, root).sensitivity()

    def _of(self, i: int, j: int) -> CoMoments:
        return CoMoments(self._moments[i], self._moments[j], self._sum(i, j))

    def _sum(self, i: int, j: int) -> mpq:
        return mpq(int(self._gram[i, j]), self._denominator)
