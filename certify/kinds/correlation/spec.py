"""Correlation takes several columns, and measures each pair. Columns count from 1."""

from collections.abc import Iterable
from itertools import combinations, combinations_with_replacement

from certify.spec.kind import Kind, columns_role
from certify.spec.quantities import ANY, SIGNED_UNIT, Description, QuantitySpec


def _pairs(problem: Description, _n: int) -> Iterable[tuple[int, int]]:
    return combinations(range(1, len(problem["columns"]) + 1), 2)


def _pairs_and_squares(problem: Description, _n: int) -> Iterable[tuple[int, int]]:
    return combinations_with_replacement(range(1, len(problem["columns"]) + 1), 2)


COVARIANCES = QuantitySpec(
    "covariance_{0}_{1}",
    "The covariance of columns i ≤ j, which count from 1, with the divisor n − 1.",
    ANY,
    _pairs_and_squares,
    is_symmetric=True,
)
PEARSONS = QuantitySpec(
    "pearson_{0}_{1}",
    "Pearson's correlation of columns i < j, which count from 1.",
    SIGNED_UNIT,
    _pairs,
    "correlations",
    is_symmetric=True,
)
SPEARMANS = QuantitySpec(
    "spearman_{0}_{1}",
    "Spearman's rank correlation of columns i < j. Tied values share their mean rank.",
    SIGNED_UNIT,
    _pairs,
    is_symmetric=True,
)
KIND = Kind(
    name="correlation",
    summary="covariances, and Pearson's and Spearman's correlations",
    usage="data.csv --columns height,weight",
    roles=(columns_role(least=2, most=500),),
    quantities=(COVARIANCES, PEARSONS, SPEARMANS),
)
