"""Covariances, and Pearson's and Spearman's correlations, of every pair of columns."""

from functools import cache, partial
from itertools import combinations, combinations_with_replacement, groupby

from flint import arb, fmpq_mat
from gmpy2 import mpq

from certify.exact.sums import exact_centred_gram, exact_power_sums
from certify.kinds.correlation.dataset import Correlation
from certify.proofs.moments import CoMoments, Moments, ball_root
from certify.proofs.sensitivity import Sensitivity
from certify.proofs.solution import EXACT_METHOD, Solution
from certify.values.balls import from_fmpq
from certify.values.decimals import Column
from certify.values.value import Deferred, Exact, Undefined, Value, quotient, square_root

_TOO_FEW = "it needs at least 2 observations"


def solve(dataset: Correlation) -> Solution:
    names, columns = list(dataset.columns), list(dataset.columns.values())
    gram = exact_centred_gram(columns)
    of_ranks = cache(lambda: exact_centred_gram(list(map(_ranks, columns))))

    def spearman(i: int, j: int) -> Value:
        return _correlation(of_ranks(), names, i, j)

    values, places = {}, range(len(columns))
    for i, j in combinations_with_replacement(places, 2):
        covariance = quotient(from_fmpq(gram[i, j]), dataset.n - 1, undefined=_TOO_FEW)
        values[f"covariance_{i + 1}_{j + 1}"] = covariance
    for i, j in combinations(places, 2):
        values[f"pearson_{i + 1}_{j + 1}"] = _correlation(gram, names, i, j)
    for i, j in combinations(places, 2):
        values[f"spearman_{i + 1}_{j + 1}"] = Deferred(partial(spearman, i, j))
    sensitivity = partial(_sensitivity, columns, gram)
    return Solution(dataset, EXACT_METHOD, values=values, sensitivity=sensitivity)


def _correlation(gram: fmpq_mat, names: list[str], i: int, j: int) -> Value:
    for k in (i, j):
        if gram[k, k] == 0:
            return Undefined(f"{names[k]} is constant")
    square = from_fmpq(gram[i, j] ** 2 / (gram[i, i] * gram[j, j]))
    return square_root(Exact(square), negative=gram[i, j] < 0)


def _ranks(column: Column) -> Column:
    """Equal values share the mean of their ranks."""
    rank_of, below = {}, 0
    for value, equals in groupby(sorted(column)):
        count = len(list(equals))
        rank_of[value], below = below + mpq(count + 1, 2), below + count
    return tuple(rank_of[value] for value in column)


def _sensitivity(columns: list[Column], gram: fmpq_mat, quantity: str) -> Sensitivity:
    measure, *places = quantity.split("_")
    if measure == "spearman":  # a small change that breaks no tie moves no rank
        return Sensitivity(arb(0)).plus(arb(1))  # but products of ranks are rounded, and cancel
    i, j = (int(place) - 1 for place in places)
    (n, *_), _ = sums = [exact_power_sums(columns[k], 2) for k in (i, j)]
    x, y = (Moments(n, own.__getitem__) for own in sums)
    products = from_fmpq(gram[i, j]) + sums[0][1] * sums[1][1] / n
    return CoMoments(x, y, products).slopes(measure, ball_root).sensitivity()
