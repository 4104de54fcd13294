"""Give a matrix short singular values."""

from dataclasses import replace

from gmpy2 import mpq

from certify.generate.mimic import Shorten, spread, true_value
from certify.generate.pair import Pair, rounded
from certify.kinds.pca.dataset import Pca
from certify.proofs.solution import Solution
from certify.values.value import Exact, NotUnique


def build(dataset: Pca, solution: Solution, shorten: Shorten, _: mpq) -> Pair:
    """Stretch the data along each component, to give it the shortened singular value."""
    columns = list(dataset.columns.values())
    means = [sum(column) / dataset.n if dataset.center else 0 for column in columns]
    centred = [
        [x - mean for x, mean in zip(row, means, strict=True)] for row in zip(*columns, strict=True)
    ]
    moved, intended = [list(column) for column in columns], {}
    for i, names in enumerate(dataset.loadings, 1):
        value = true_value(solution, f"singular_value_{i}")
        if not value or isinstance(solution[names[0]], NotUnique):
            continue
        v = [true_value(solution, name) for name in names]
        intended[f"singular_value_{i}"] = Exact(shorten(value))
        for r, row in enumerate(centred):
            shift = sum(x * w for x, w in zip(row, v, strict=True)) * (shorten(value) / value - 1)
            for column, w in zip(moved, v, strict=True):
                column[r] += shift * w
    stretched = {
        name: tuple(map(rounded, c)) for name, c in zip(dataset.columns, moved, strict=True)
    }
    return Pair(replace(dataset, columns=stretched), intended, exact=False)


def scatter(solution: Solution) -> mpq:
    return min(filter(None, map(spread, solution.dataset.columns.values())), default=mpq(0))
