"""Several columns in; three measures of each pair out. Columns count from 1."""

from collections.abc import Iterable
from itertools import combinations, combinations_with_replacement

from certify.spec.kind import Kind, columns_role
from certify.spec.quantities import ANY, SIGNED_UNIT, Description, QuantitySpec


def _pairs(problem: Description, _n: int) -> Iterable[tuple[int, int]]:
    return combinations(range(1, len(problem["columns"]) + 1), 2)


def _pairs_and_squares(problem: Description, _n: int) -> Iterable[tuple[int, int]]:
    return combinations_with_replacement(range(1, len(problem["columns"]) + 1), 2)


PEARSONS = QuantitySpec(
    "pearson_{0}_{1}", "Pearson's correlation.", SIGNED_UNIT, _pairs, "correlations"
)
KIND = Kind(
    name="correlation",
    summary="covariances, Pearson and Spearman",
    usage="data.csv --columns height,weight",
    roles=(columns_role(least=2, most=500),),
    quantities=(
        QuantitySpec("covariance_{0}_{1}", "The covariance, over n − 1.", ANY, _pairs_and_squares),
        PEARSONS,
        QuantitySpec(
            "spearman_{0}_{1}", "The same of ranks, which ties share.", SIGNED_UNIT, _pairs
        ),
    ),
)
