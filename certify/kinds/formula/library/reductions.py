"""The functions that work along an axis."""

import operator
from functools import partial
from typing import Any

import numpy as np

from certify.kinds.formula.library.entrywise import exp, is_nonzero, log, maximum, sqrt
from certify.kinds.formula.library.shapes import axis_of, concatenate, moved, ones, part, reshape
from certify.kinds.formula.library.table import FUNCTIONS, OPERATORS, Function, public, whole
from certify.kinds.formula.nodes import (
    Node,
    node,
    rearranged,
    running_sums,
    sorted_rows,
    summed,
)
from certify.kinds.formula.numbers import Absent


def _axis_first(x: Node, axis: Any) -> Node:
    """The array with this axis moved to the front, or flattened if the axis is None."""
    x = node(x)
    if len(x.shape) == 1 and axis_of(axis) in (None, 0, -1):
        return x
    return reshape(x, -1) if axis is None else moved(x, whole(axis), 0)


def _reduction(name: str, reduce_first: Function) -> Function:
    """Register a reduction with NumPy's `axis` and `keepdims`, given one over the first axis."""

    def reduce(x: Node, axis: Any = None, *, keepdims: Any = 0) -> Node:
        return _with_kept_axes(reduce_first(_axis_first(x, axis)), x, axis, keepdims)

    FUNCTIONS[name] = reduce
    return reduce


def _with_kept_axes(result: Node, x: Node, axis: Any, keepdims: Any) -> Node:
    if not whole(keepdims):
        return result
    axes = tuple(range(len(x.shape))) if axis is None else whole(axis)
    return rearranged(partial(np.expand_dims, axis=axes), result)


def _folded(join: Function, x: Node) -> Node:
    """Reduce the first axis with `join`, pairwise."""
    if not x.shape[0]:
        return Node(np.full(x.shape[1:], Absent("it takes an extreme or a median of no values")))
    while (length := x.shape[0]) > 1:
        half = length // 2
        pairs = join(part(x, slice(half)), part(x, slice(half, 2 * half)))
        x = concatenate(pairs, part(x, slice(2 * half, None))) if length % 2 else pairs
    return part(x, 0)


def _median(x: Node) -> Node:
    middle = slice(max(x.shape[0] - 1, 0) // 2, x.shape[0] // 2 + 1)
    return mean(part(sort(x, 0), middle), 0) if x.shape[0] else _folded(maximum, x)


total = _reduction("sum", summed)
mean = _reduction("mean", lambda x: summed(x) / x.shape[0])
largest = _reduction("max", partial(_folded, maximum))
least = _reduction("min", lambda x: -_folded(maximum, -x))
_reduction("prod", lambda x: _folded(operator.mul, concatenate(ones(1, *x.shape[1:]), x)))
_reduction("ptp", lambda x: largest(x, 0) - least(x, 0))
_reduction("median", _median)
_reduction("norm", lambda x: sqrt(summed(x**2)))
_reduction("logsumexp", lambda x: log(summed(exp(x))))
_reduction("count_nonzero", lambda x: summed(is_nonzero(x)))
_reduction("any", lambda x: is_nonzero(summed(is_nonzero(x))))
_reduction("all", lambda x: OPERATORS["=="](summed(is_nonzero(x)), x.shape[0]))


@public
def var(x: Node, axis: Any = None, *, ddof: Any = 0, keepdims: Any = 0) -> Node:
    own = _axis_first(x, axis)
    divisor = maximum(node(own.shape[0]) - ddof, node(0))
    return _with_kept_axes(summed((own - mean(own, 0)) ** 2) / divisor, x, axis, keepdims)


@public
def std(x: Node, axis: Any = None, *, ddof: Any = 0, keepdims: Any = 0) -> Node:
    root: Node = sqrt(var(x, axis, ddof=ddof, keepdims=keepdims))
    return root


@public
def average(x: Node, axis: Any = None, weights: Node | None = None) -> Node:
    own, w = _axis_first(x, axis), node(1 if weights is None else weights)
    if w.shape == node(x).shape:
        w = _axis_first(w, axis)
    elif w.shape and (axis is None or w.shape != own.shape[:1]):
        raise ValueError(f"weights of the shape {w.shape} do not suit values of {x.shape}")
    elif w.shape:
        w = reshape(w, -1, *[1] * (len(own.shape) - 1))
    return summed(w * own) / summed(w * ones(*own.shape))


@public
def sort(x: Node, axis: Any = -1) -> Node:
    if axis is None:
        return sorted_rows(reshape(x, -1))
    return moved(sorted_rows(moved(x, whole(axis), -1)), -1, whole(axis))


@public
def cumsum(x: Node, axis: Any = None) -> Node:
    return moved(running_sums(_axis_first(x, axis)), 0, axis_of(axis) or 0)


@public
def cumprod(x: Node, axis: Any = None) -> Node:
    """By a parallel scan: each round doubles the number of factors in an entry."""
    own, reach = _axis_first(x, axis), 1
    if own.is_mask:
        own = own * 1  # the result must be numbers and not truths, even for a single entry
    while reach < own.shape[0]:
        later = part(own, slice(reach, None)) * part(own, slice(-reach))
        own, reach = concatenate(part(own, slice(reach)), later), 2 * reach
    return moved(own, 0, axis_of(axis) or 0)


@public
def diff(x: Node, n: Any = 1, axis: Any = -1) -> Node:
    own = moved(x, whole(axis), 0)
    if whole(n) < 0:
        raise ValueError("its order cannot be negative")
    for _ in range(min(whole(n), own.shape[0])):
        own = part(own, slice(1, None)) - part(own, slice(-1))
    return moved(own, 0, whole(axis))


FUNCTIONS |= {
    "variance": lambda x, axis=None: var(x, axis, ddof=1),
    "sd": lambda x, axis=None: std(x, axis, ddof=1),
}
