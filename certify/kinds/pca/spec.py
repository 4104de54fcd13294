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
    "The i-th largest singular value of the data, which are centred by default and never scaled.",
    NON_NEGATIVE,
    _components,
    "singular values",
)
VARIANCES = QuantitySpec(
    "variance_{0}",
    "The variance of component i: its squared singular value divided by n − 1.",
    NON_NEGATIVE,
    _components,
    "variances",
)
LOADINGS = QuantitySpec(
    "loading_{0}_{1}",
    "The weight of column j in component i. Each component has length 1, and its loading of "
    "largest magnitude is positive.",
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
