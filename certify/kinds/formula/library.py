"""The functions that a formula can call. Names, arguments and defaults are NumPy's.

Most are written by their plain definitions, which is safe, as nothing is rounded unawares.
A bad argument raises ValueError or IndexError, which `evaluation` gives a place.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
from flint import arb, fmpq

from certify.errors import Undecided
from certify.kinds.formula import numbers
from certify.kinds.formula.elementwise import ELEMENTARY, Elementary
from certify.kinds.formula.nodes import (
    Node,
    combined,
    node,
    rearranged,
    require_room,
    running_sums,
    sorted_rows,
    summed,
)
from certify.kinds.formula.numbers import Absent, Number, each

Function = Callable[..., Any]
F = TypeVar("F", bound=Function)

FUNCTIONS: dict[str, Function] = {}
OPERATORS: dict[str, Function] = {}
"""Those that are written as symbols, or in brackets."""
DECISIONS = ("<", "<=", ">", ">=", "==", "!=", "floor", "ceil", "sign")
"""The steps that can jump as the data move."""

_JOIN_MASKS = ("*", "maximum", "minimum", "outer", "list", "stack", "column_stack", "concatenate")
_MOVE_A_MASK = (
    *("index", "reshape", "ravel", "transpose", "diagonal", "flip", "roll"),
    *("abs", "sort", "max", "min"),
)


def gives_a_mask(function: str, are_masks: Sequence[bool]) -> bool:
    """Whether NumPy's result would be truths, which select entries where numbers give positions."""
    if function == "where":
        return len(are_masks) == 3 and all(are_masks[1:])
    if function in _MOVE_A_MASK:
        return any(are_masks[:1])
    is_logical = function in (*DECISIONS[:6], "&", "|", "~", "any", "all")
    return is_logical or (function in _JOIN_MASKS and all(are_masks))


def _public(function: F) -> F:
    """A name that would hide one of Python's own ends in an underscore."""
    FUNCTIONS[function.__name__.rstrip("_")] = function
    return function


def whole(value: Any) -> int:
    """An argument that must be a whole number, such as an axis."""
    if isinstance(value, int):
        return value
    if node(value).shape:
        raise ValueError("it needs one whole number here, and not an array")
    return _as_integer(value.values[()])


def _as_integer(number: Number) -> int:
    if type(number) is Absent:
        if number.is_proved:
            raise ValueError(f"it needs a whole number here, but {number.reason}")
        raise Undecided(number.reason)
    if type(number) is not fmpq or number.q != 1 or abs(number) > 2**62:
        raise ValueError("it needs a whole number here")
    return int(number.p)


# Entry by entry


def _elementary(function: Elementary) -> Function:
    def apply(x: Node) -> Node:
        slopes = [lambda u, f: each(function.slope, u.balls, f.balls)]
        return combined(partial(each, function), [node(x)], slopes)

    return apply


FUNCTIONS |= {name: _elementary(function) for name, function in ELEMENTARY.items()}
exp, log, sqrt, lgamma = (FUNCTIONS[name] for name in ("exp", "log", "sqrt", "lgamma"))


def _mask(made: Node) -> Node:
    made.is_mask = True
    return made


def _comparison(*outcomes: int) -> Function:
    compare = partial(each, numbers.comparison(*outcomes))
    return lambda a, b: _mask(combined(compare, [node(a), node(b)], [None, None]))


def _arithmetic(operation: Function) -> Function:
    return lambda *operands: operation(*map(node, operands))


OPERATORS |= {
    "<": _comparison(1, 0, 0),
    "<=": _comparison(1, 1, 0),
    "==": _comparison(0, 1, 0),
    "!=": _comparison(1, 0, 1),
    ">=": _comparison(0, 1, 1),
    ">": _comparison(0, 0, 1),
    "+": _arithmetic(operator.add),
    "-": _arithmetic(operator.sub),
    "*": _arithmetic(operator.mul),
    "/": _arithmetic(operator.truediv),
    "^": _arithmetic(operator.pow),
    "neg": _arithmetic(operator.neg),
    "&": lambda a, b: _mask(_only_mask(a) * _only_mask(b)),
    "|": lambda a, b: _mask(maximum(_only_mask(a), _only_mask(b))),
    "~": lambda a: _mask(node(1) - _only_mask(a)),
}


def _only_mask(value: Any) -> Node:
    if not node(value).is_mask:
        raise ValueError("&, | and ~ join comparisons, each in brackets, as in (x > 0) & (x < 1)")
    return node(value)


def _is_nonzero(x: Node) -> Node:
    found: Node = OPERATORS["!="](x, 0)
    return found


@_public
def where(condition: Node, if_so: Node, if_not: Node) -> Node:
    def is_taken(condition: Node, *_: Node) -> Any:
        return each(lambda c: 0 if c == 0 else 1, condition.balls)

    slopes = [None, is_taken, lambda *operands: 1 - is_taken(*operands)]
    operands = [node(condition), node(if_so), node(if_not)]
    made = combined(partial(each, numbers.chosen), operands, slopes)
    made.is_mask = if_so.is_mask and if_not.is_mask
    return made


@_public
def abs_(x: Node) -> Node:
    slopes = [lambda u, _: each(lambda ball: -1 if ball < 0 else 1, u.balls)]
    return combined(partial(each, abs), [node(x)], slopes)


@_public
def maximum(a: Node, b: Node) -> Node:
    def is_first(a: Node, b: Node, _: Node) -> Any:
        return each(lambda u, v: int(u.mid() >= v.mid()), a.balls, b.balls)

    slopes = [is_first, lambda *operands: 1 - is_first(*operands)]
    return combined(partial(each, numbers.larger), [node(a), node(b)], slopes)


@_public
def clip(x: Node, low: Node | None, high: Node | None) -> Node:
    raised = node(x) if low is None else maximum(x, low)
    return raised if high is None else -maximum(-raised, -node(high))


@_public
def floor(x: Node) -> Node:
    return combined(partial(each, numbers.floor), [node(x)], [None])


@_public
def atan2(y: Node, x: Node) -> Node:
    def angle(y: Number, x: Number) -> Number:
        if type(y) is Absent or type(x) is Absent:
            return y + x
        return numbers.rational_if_exact(arb.atan2(arb(y), arb(x)))

    def over_square(top: Any, y: Node, x: Node) -> Any:
        return top / (x.balls * x.balls + y.balls * y.balls)

    slopes = [
        lambda y, x, _: over_square(x.balls, y, x),
        lambda y, x, _: over_square(-y.balls, y, x),
    ]
    return combined(partial(each, angle), [node(y), node(x)], slopes)


FUNCTIONS |= {
    "minimum": lambda a, b: -maximum(-node(a), -node(b)),
    "ceil": lambda x: -floor(-node(x)),
    "sign": lambda x: OPERATORS[">"](x, 0) - OPERATORS["<"](x, 0),
    "square": lambda x: node(x) ** 2,
    "hypot": lambda a, b: sqrt(node(a) ** 2 + node(b) ** 2),
    "logaddexp": lambda a, b: log(exp(a) + exp(b)),
    "expit": lambda x: node(1) / (exp(-node(x)) + 1),
    "logit": lambda p: log(node(p) / (node(1) - p)),
    "xlogy": lambda x, y: where(_is_nonzero(x), node(x) * log(y), node(0)),
    "xlog1py": lambda x, y: where(_is_nonzero(x), node(x) * FUNCTIONS["log1p"](y), node(0)),
    "betaln": lambda a, b: lgamma(a) + lgamma(b) - lgamma(node(a) + b),
    "factorial": lambda n: FUNCTIONS["gamma"](node(n) + 1),
}


# Shapes


def _key(key: Any) -> Any:
    if not isinstance(key, Node):
        return key
    integers = np.array(each(_as_integer, key.values), np.int64)
    return integers.astype(bool) if key.is_mask else integers


def _slice(*ends: Node | None) -> slice:
    return slice(*(None if end is None else whole(end) for end in ends))


def _part(x: Node, *keys: Any) -> Node:
    chosen = tuple(map(_key, keys))
    arrays = (key for key in chosen if isinstance(key, np.ndarray) and key.dtype.kind == "i")
    require_room(np.broadcast_shapes(*(key.shape for key in arrays)))
    return rearranged(lambda places: places[chosen], node(x))


@_public
def stack(*arrays: Node, axis: Any = 0) -> Node:
    return rearranged(lambda *places: np.stack(places, whole(axis)), *map(node, arrays))


@_public
def concatenate(*arrays: Node, axis: Any = 0) -> Node:
    """A single number counts as an array of one."""

    def join(*places: Any) -> Any:
        return np.concatenate(list(map(np.atleast_1d, places)), whole(axis))

    return rearranged(join, *map(node, arrays))


@_public
def reshape(x: Node, *shape: Any) -> Node:
    return rearranged(lambda places: places.reshape(tuple(map(whole, shape))), node(x))


@_public
def size(x: Node, axis: Any = None) -> Node:
    return node(node(x).size if axis is None else int(np.size(node(x).values, whole(axis))))


@_public
def arange(*ends: Any) -> Node:
    counted = range(*map(whole, ends)) if 1 <= len(ends) <= 3 else None
    if counted is None:
        raise ValueError("it takes from 1 to 3 whole numbers")
    require_room([len(counted)])
    return Node(np.fromiter(map(fmpq, counted), object, len(counted)))


@_public
def ones(*shape: Any) -> Node:
    require_room(lengths := list(map(whole, shape)))
    return Node(np.full(lengths, numbers.ONE))


def _axis(axis: Any) -> int | None:
    return None if axis is None else whole(axis)


def _moved(x: Node, source: int, destination: int) -> Node:
    return rearranged(lambda places: np.moveaxis(places, source, destination), node(x))


@_public
def len_(x: Node) -> Node:
    return size(x, 0)


@_public
def ravel(x: Node) -> Node:
    return reshape(x, -1)


@_public
def transpose(x: Node) -> Node:
    return rearranged(np.transpose, node(x))


@_public
def diagonal(x: Node) -> Node:
    return rearranged(np.diagonal, node(x))


@_public
def column_stack(*arrays: Node) -> Node:
    return rearranged(lambda *places: np.column_stack(places), *map(node, arrays))


@_public
def flip(x: Node, axis: Any = None) -> Node:
    return rearranged(partial(np.flip, axis=_axis(axis)), node(x))


@_public
def roll(x: Node, shift: Any, axis: Any = None) -> Node:
    return rearranged(partial(np.roll, shift=whole(shift), axis=_axis(axis)), node(x))


OPERATORS |= {"index": _part, "slice": _slice, "list": stack}


# Along an axis


def _first(x: Node, axis: Any) -> Node:
    """The array with this axis first; or, with no axis, flat."""
    x = node(x)
    if len(x.shape) == 1 and _axis(axis) in (None, 0, -1):
        return x
    return reshape(x, -1) if axis is None else _moved(x, whole(axis), 0)


def _reduction(name: str, reduce_first: Function) -> Function:
    """A function of NumPy's sort, from one that removes the first axis."""

    def reduce(x: Node, axis: Any = None, *, keepdims: Any = 0) -> Node:
        return _kept(reduce_first(_first(x, axis)), x, axis, keepdims)

    FUNCTIONS[name] = reduce
    return reduce


def _kept(result: Node, x: Node, axis: Any, keepdims: Any) -> Node:
    if not whole(keepdims):
        return result
    axes = tuple(range(len(x.shape))) if axis is None else whole(axis)
    return rearranged(partial(np.expand_dims, axis=axes), result)


def _folded(join: Function, x: Node) -> Node:
    """Pairwise, over the first axis."""
    if not x.shape[0]:
        return Node(np.full(x.shape[1:], Absent("it takes an extreme or a median of no values")))
    while (length := x.shape[0]) > 1:
        half = length // 2
        pairs = join(_part(x, slice(half)), _part(x, slice(half, 2 * half)))
        x = concatenate(pairs, _part(x, slice(2 * half, None))) if length % 2 else pairs
    return _part(x, 0)


def _median(x: Node) -> Node:
    middle = slice(max(x.shape[0] - 1, 0) // 2, x.shape[0] // 2 + 1)
    return mean(_part(sort(x, 0), middle), 0) if x.shape[0] else _folded(maximum, x)


total = _reduction("sum", summed)
mean = _reduction("mean", lambda x: summed(x) / x.shape[0])
largest = _reduction("max", partial(_folded, maximum))
least = _reduction("min", lambda x: -_folded(maximum, -x))
_reduction("prod", lambda x: _folded(operator.mul, concatenate(ones(1, *x.shape[1:]), x)))
_reduction("ptp", lambda x: largest(x, 0) - least(x, 0))
_reduction("median", _median)
_reduction("norm", lambda x: sqrt(summed(x**2)))
_reduction("logsumexp", lambda x: log(summed(exp(x))))
_reduction("count_nonzero", lambda x: summed(_is_nonzero(x)))
_reduction("any", lambda x: _is_nonzero(summed(_is_nonzero(x))))
_reduction("all", lambda x: OPERATORS["=="](summed(_is_nonzero(x)), x.shape[0]))


@_public
def var(x: Node, axis: Any = None, *, ddof: Any = 0, keepdims: Any = 0) -> Node:
    own = _first(x, axis)
    divisor = maximum(node(own.shape[0]) - ddof, node(0))
    return _kept(summed((own - mean(own, 0)) ** 2) / divisor, x, axis, keepdims)


@_public
def std(x: Node, axis: Any = None, *, ddof: Any = 0, keepdims: Any = 0) -> Node:
    root: Node = sqrt(var(x, axis, ddof=ddof, keepdims=keepdims))
    return root


@_public
def average(x: Node, axis: Any = None, weights: Node | None = None) -> Node:
    own, w = _first(x, axis), node(1 if weights is None else weights)
    if w.shape == node(x).shape:
        w = _first(w, axis)
    elif w.shape and (axis is None or w.shape != own.shape[:1]):
        raise ValueError(f"weights of the shape {w.shape} do not suit values of {x.shape}")
    elif w.shape:
        w = reshape(w, -1, *[1] * (len(own.shape) - 1))
    return summed(w * own) / summed(w * ones(*own.shape))


@_public
def sort(x: Node, axis: Any = -1) -> Node:
    if axis is None:
        return sorted_rows(reshape(x, -1))
    return _moved(sorted_rows(_moved(x, whole(axis), -1)), -1, whole(axis))


@_public
def cumsum(x: Node, axis: Any = None) -> Node:
    return _moved(running_sums(_first(x, axis)), 0, _axis(axis) or 0)


@_public
def cumprod(x: Node, axis: Any = None) -> Node:
    """Each round doubles how many factors an entry has."""
    own, reach = _first(x, axis), 1
    while reach < own.shape[0]:
        later = _part(own, slice(reach, None)) * _part(own, slice(-reach))
        own, reach = concatenate(_part(own, slice(reach)), later), 2 * reach
    return _moved(own, 0, _axis(axis) or 0)


@_public
def diff(x: Node, n: Any = 1, axis: Any = -1) -> Node:
    own = _moved(x, whole(axis), 0)
    if whole(n) < 0:
        raise ValueError("its order cannot be negative")
    for _ in range(min(whole(n), own.shape[0])):
        own = _part(own, slice(1, None)) - _part(own, slice(-1))
    return _moved(own, 0, whole(axis))


# Products of vectors and matrices


@_public
def matmul(a: Node, b: Node) -> Node:
    left, right = node(a).shape, node(b).shape
    if not {len(left), len(right)} <= {1, 2} or left[-1] != right[0]:
        raise ValueError(f"there is no matrix product of the shapes {left} and {right}")
    require_room([*left, math.prod(right[1:])])
    a = reshape(_moved(a, -1, 0), left[-1], *left[:-1], *[1] * len(right[1:]))
    return summed(a * reshape(b, right[0], *[1] * len(left[1:]), *right[1:]))


@_public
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


@_public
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
    "variance": lambda x, axis=None: var(x, axis, ddof=1),
    "sd": lambda x, axis=None: std(x, axis, ddof=1),
}
