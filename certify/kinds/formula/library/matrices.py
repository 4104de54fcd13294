"""Products of vectors and matrices, and matrices of covariances and correlations."""

import math
from typing import Any

import numpy as np

from certify.kinds.formula.library.entrywise import maximum, sqrt
from certify.kinds.formula.library.reductions import mean, total
from certify.kinds.formula.library.shapes import concatenate, diagonal, moved, reshape, transpose
from certify.kinds.formula.library.table import FUNCTIONS, OPERATORS, public, whole
from certify.kinds.formula.nodes import Node, node, rearranged, require_room, summed


@public
def matmul(a: Node, b: Node) -> Node:
    left, right = node(a).shape, node(b).shape
    if not {len(left), len(right)} <= {1, 2} or left[-1] != right[0]:
        raise ValueError(f"there is no matrix product of the shapes {left} and {right}")
    require_room([*left, math.prod(right[1:])])
    a = reshape(moved(a, -1, 0), left[-1], *left[:-1], *[1] * len(right[1:]))
    return summed(a * reshape(b, right[0], *[1] * len(left[1:]), *right[1:]))


@public
def cov(x: Node, y: Node | None = None, rowvar: Any = 1, *, ddof: Any = 1) -> Node:
    """The whole matrix, as in NumPy: `cov(x, y)[0, 1]` is the covariance."""
    given = [node(own) for own in (x, y) if own is not None]
    rows = concatenate(
        *(
            reshape(own, 1, -1) if len(own.shape) < 2 else own if whole(rowvar) else transpose(own)
            for own in given
        )
    )
    deviations = rows - mean(rows, 1, keepdims=1)
    divisor = maximum(node(rows.shape[1]) - ddof, node(0))
    return rearranged(np.squeeze, matmul(deviations, transpose(deviations)) / divisor)


@public
def corrcoef(x: Node, y: Node | None = None, rowvar: Any = 1) -> Node:
    covariances = cov(x, y, rowvar)
    variances = diagonal(covariances) if covariances.shape else covariances
    products = FUNCTIONS["outer"](variances, variances)
    return node(covariances / sqrt(reshape(products, *covariances.shape)))


OPERATORS["@"] = matmul
FUNCTIONS |= {
    "dot": lambda a, b: matmul(a, b) if node(a).shape and node(b).shape else node(a) * b,
    "outer": lambda a, b: reshape(a, -1, 1) * reshape(b, 1, -1),
    "trace": lambda x: total(diagonal(x), -1),
}
