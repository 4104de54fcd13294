"""Indexes, and the functions that count, make or rearrange entries."""

from functools import partial
from typing import Any

import numpy as np
from flint import fmpq

from certify.kinds.formula import numbers
from certify.kinds.formula.library.table import OPERATORS, as_integer, public, whole
from certify.kinds.formula.nodes import Node, node, rearranged, require_room
from certify.kinds.formula.numbers import each


def _key(key: Any) -> Any:
    if not isinstance(key, Node):
        return key
    integers = np.array(each(as_integer, key.values), np.int64)
    return integers.astype(bool) if key.is_mask else integers


def _slice(*ends: Node | None) -> slice:
    return slice(*(None if end is None else whole(end) for end in ends))


def part(x: Node, *keys: Any) -> Node:
    """x[keys], by NumPy's rules of indexing."""
    chosen = tuple(map(_key, keys))
    arrays = (key for key in chosen if isinstance(key, np.ndarray) and key.dtype.kind == "i")
    require_room(np.broadcast_shapes(*(key.shape for key in arrays)))
    return rearranged(lambda places: places[chosen], node(x))


@public
def stack(*arrays: Node, axis: Any = 0) -> Node:
    return rearranged(lambda *places: np.stack(places, whole(axis)), *map(node, arrays))


@public
def concatenate(*arrays: Node, axis: Any = 0) -> Node:
    """A single number counts as an array of one."""

    def join(*places: Any) -> Any:
        return np.concatenate(list(map(np.atleast_1d, places)), whole(axis))

    return rearranged(join, *map(node, arrays))


@public
def reshape(x: Node, *shape: Any) -> Node:
    return rearranged(lambda places: places.reshape(tuple(map(whole, shape))), node(x))


@public
def size(x: Node, axis: Any = None) -> Node:
    return node(node(x).size if axis is None else int(np.size(node(x).values, whole(axis))))


@public
def arange(*ends: Any) -> Node:
    counted = range(*map(whole, ends)) if 1 <= len(ends) <= 3 else None
    if counted is None:
        raise ValueError("it takes from 1 to 3 whole numbers")
    require_room([len(counted)])
    return Node(np.fromiter(map(fmpq, counted), object, len(counted)))


@public
def ones(*shape: Any) -> Node:
    require_room(lengths := list(map(whole, shape)))
    return Node(np.full(lengths, numbers.ONE))


def axis_of(axis: Any) -> int | None:
    return None if axis is None else whole(axis)


def moved(x: Node, source: int, destination: int) -> Node:
    """As numpy.moveaxis."""
    return rearranged(lambda places: np.moveaxis(places, source, destination), node(x))


@public
def len_(x: Node) -> Node:
    return size(x, 0)


@public
def ravel(x: Node) -> Node:
    return reshape(x, -1)


@public
def transpose(x: Node) -> Node:
    return rearranged(np.transpose, node(x))


@public
def diagonal(x: Node) -> Node:
    return rearranged(np.diagonal, node(x))


@public
def column_stack(*arrays: Node) -> Node:
    return rearranged(lambda *places: np.column_stack(places), *map(node, arrays))


@public
def flip(x: Node, axis: Any = None) -> Node:
    return rearranged(partial(np.flip, axis=axis_of(axis)), node(x))


@public
def roll(x: Node, shift: Any, axis: Any = None) -> Node:
    return rearranged(partial(np.roll, shift=whole(shift), axis=axis_of(axis)), node(x))


OPERATORS |= {"index": part, "slice": _slice, "list": stack}
