"""PCA takes a matrix. Its components, from the largest down, and its columns count from 1."""

from collections.abc import Iterable
from itertools import product

from certify.spec.kind import Kind, Option, columns_role
from certify.spec.quantities import NON_NEGATIVE, SIGNED_UNIT, Description, QuantitySpec


def _components(problem: Description, n: int) -> Iterable[tuple[int]]:
    return zip(range(1, min(n, len(problem["columns"])) + 1))


def _cells(problem: Description, n: int) -> Iterable[tuple[int, int]]:
    width = len(problem["columns"])
    return product(range(1, min(n, width) + 1), range(1, width + 1))


SINGULAR_VALUES = QuantitySpec(
    "singular_value_{0}",
    "A singular value of the data, after any centring.",
    NON_NEGATIVE,
    _components,
    "singular values",
)
VARIANCES = QuantitySpec(
    "variance_{0}", "A squared singular value over n − 1.", NON_NEGATIVE, _components, "variances"
)
LOADINGS = QuantitySpec(
    "loading_{0}_{1}",
    "A unit component's weight on a column, signed so that its largest weight is positive.",
    SIGNED_UNIT,
    _cells,
    "loadings",
    sign_group="component {0}",
)
KIND = Kind(
    name="pca",
    summary="principal components",
    usage="data.xlsx --no-center",
    roles=(columns_role(least=1, most=2_000),),
    options=(Option("center", bool, "do not subtract the columns' means", default=True),),
    implied_by=("center",),
    quantities=(SINGULAR_VALUES, VARIANCES, LOADINGS),
)
