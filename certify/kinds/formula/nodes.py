"""Arrays that remember how they were made, so that a result can be differentiated backwards.

These few operations are all that touch numbers. Values are rigorous; slopes serve only K.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from flint import arb, fmpq

from certify.kinds.formula import numbers
from certify.kinds.formula.numbers import Number, Numbers, as_array, each, shortened
from certify.kinds.formula.ordering import inputs_first

MOST_ENTRIES = 20_000_000

Slope = Callable[..., Any]
"""Gives the derivative by one operand, from the nodes of all the operands and then the result."""


class Node:
    """An array of `numbers`, with the nodes that it was made from."""

    def __init__(
        self,
        values: Any,
        sources: Sequence["Node"] = (),
        pass_back: Callable[["Sweep", Numbers], None] | None = None,
    ) -> None:
        """`pass_back` hands the derivative of the result by this node on to its sources."""
        self.values, self.sources, self.pass_back = as_array(values), sources, pass_back
        self.shape, self.size = self.values.shape, self.values.size
        self.varies: bool = any(source.varies for source in sources)
        """Whether it has a derivative by the data."""
        self.is_mask = False
        """Whether NumPy would hold it as booleans."""
        self.is_average = False
        """Whether it is a multiple of a sum, as a mean is. K allows for the rounding of those."""

    @cached_property
    def balls(self) -> Numbers:
        """The values as balls, for slopes. An absent one cannot reach the result, so it is 0."""
        return _as_balls(self.values)

    @cached_property
    def places(self) -> Any:
        """Each entry's position in the flattened array."""
        return np.arange(self.size).reshape(self.shape)

    def __add__(self, other: Any) -> "Node":
        return combined(_shortening(np.add), [self, node(other)], [_one, _one])

    def __sub__(self, other: Any) -> "Node":
        return self + -node(other)

    def __neg__(self) -> "Node":
        return _inheriting_average(combined(np.negative, [self], [lambda *_: -1]))

    def __mul__(self, other: Any) -> "Node":
        slopes = [lambda _a, b, _: b.balls, lambda a, _b, _: a.balls]
        return _inheriting_average(combined(_shortening(np.multiply), [self, node(other)], slopes))

    def __truediv__(self, other: Any) -> "Node":
        slopes = [lambda _a, b, _: 1 / b.balls, lambda _a, b, f: f.balls * (-1 / b.balls)]
        return _inheriting_average(combined(numbers.quotients, [self, node(other)], slopes))

    def __pow__(self, other: Any) -> "Node":
        def by_base(a: Node, b: Node, _: Node) -> Numbers:
            return as_array(b.balls * _as_balls(numbers.powers(a.balls, as_array(b.values - 1))))

        slopes = [by_base, lambda a, _b, f: f.balls * each(arb.log, a.balls)]
        return combined(numbers.powers, [self, node(other)], slopes)


class Sweep:
    """Reverse-mode differentiation of one entry of the result by the data.

    On the way it adds up how far some roundings would move that entry, in units of the roundoff.
    """

    def __init__(self, result: Node, place: int, *, counts_steps: bool = False) -> None:
        self._derivatives: dict[Node, Numbers] = {}
        self.of_sums = arb(0)
        """The effect of rounding the terms of each sum."""
        self.of_centring = arb(0)
        """The effect of rounding each average that is subtracted from an array."""
        self.of_steps = arb(0)
        """The effect of rounding the result of every step. It is 0 unless `counts_steps`."""
        self.add_at(result, np.array([place]), np.array([arb(1)]))
        varying = inputs_first(result, lambda made: (s for s in made.sources if s.varies))
        for each_node in reversed(list(varying)):
            if each_node.pass_back and each_node in self._derivatives:
                derivative = self._derivatives.pop(each_node)
                each_node.pass_back(self, derivative)
                if counts_steps:
                    self.of_steps += np.sum(abs(derivative * each_node.balls))

    def gradient(self, column: Node) -> Numbers | None:
        """The derivatives by a column's values, or None if the entry does not depend on it."""
        return self._derivatives.get(column)

    def add(self, to: Node, derivative: Any) -> None:
        """Add to the derivative by a whole node."""
        known = self._derivatives.get(to)
        self._derivatives[to] = as_array(derivative if known is None else known + derivative).copy()

    def add_at(self, to: Node, places: Any, derivatives: Numbers) -> None:
        """Add to the derivative by some of a node's entries. A place may be repeated."""
        if to not in self._derivatives:
            self._derivatives[to] = np.full(to.shape, arb(0))
        np.add.at(self._derivatives[to].reshape(-1), np.ravel(places), derivatives.ravel())


def node(value: Any) -> Node:
    """An operand as a node. Integers are converted, and anything else, such as None, is refused."""
    if isinstance(value, int):
        return Node(fmpq(value))
    if not isinstance(value, Node):
        raise ValueError("it needs a number or an array here")
    return value


def column(values: Numbers) -> Node:
    """A node for a column of data, by which the result can be differentiated."""
    made = Node(values)
    made.varies = True
    return made


def require_room(shape: Sequence[int]) -> None:
    if math.prod(shape) > MOST_ENTRIES:
        size = " × ".join(f"{length:,}" for length in shape)
        raise ValueError(f"an array of {size} is over the limit of {MOST_ENTRIES:,} entries")


def combined(
    function: Callable[..., Any], operands: Sequence[Node], slopes: Sequence[Slope | None]
) -> Node:
    """Apply a function of whole arrays that works entry by entry, with NumPy's broadcasting.

    `slopes` has the derivative by each operand, or None where that is zero.
    """
    try:
        shape = np.broadcast_shapes(*(operand.shape for operand in operands))
    except ValueError:
        shapes = " and ".join(str(operand.shape) for operand in operands if operand.shape)
        raise ValueError(f"the shapes {shapes} do not match") from None
    require_room(shape)

    def pass_back(sweep: Sweep, derivative: Numbers) -> None:
        for operand, slope in zip(operands, slopes, strict=True):
            if slope and operand.varies:
                whole = (
                    derivative if slope is _one else derivative * _finite(slope(*operands, made))
                )
                part = _summed_to(operand.shape, as_array(whole))
                sweep.add(operand, part)
                # An average that is broadcast in a sum or a difference centres the other operand.
                if slope is _one and operand.is_average and operand.size < made.size:
                    (other,) = (own for own in operands if own is not operand)
                    sizes = _summed_to(operand.shape, np.broadcast_to(abs(other.balls), shape))
                    sweep.of_centring += np.sum(abs(part) * sizes) * operand.size / made.size

    varying = [operand for operand, slope in zip(operands, slopes, strict=True) if slope]
    made = Node(function(*(operand.values for operand in operands)), varying, pass_back)
    return made


def _as_balls(array: Numbers) -> Numbers:
    types = numbers.types_in(array)
    if numbers.Absent in types:
        return each(lambda x: arb(0 if type(x) is numbers.Absent else x), array)
    return each(arb, array) if fmpq in types else array


def _shortening(function: Callable[..., Any]) -> Callable[..., Numbers]:
    return lambda *operands: shortened(function(*operands))


def _one(*_: Node) -> int:
    return 1


def _inheriting_average(made: Node) -> Node:
    made.is_average = any(source.is_average for source in made.sources)
    return made


def _finite(slopes: Any) -> Any:
    """The slopes, with 0 for any that does not exist. `condition` probes for such corners."""
    if isinstance(slopes, int):
        return slopes
    if type(total := np.sum(slopes)) is not arb or total.is_finite():
        return slopes
    return each(lambda x: x if x.is_finite() else 0, as_array(slopes))


def _summed_to(shape: tuple[int, ...], array: Numbers) -> Numbers:
    """The reverse of broadcasting."""
    padded = (1,) * (array.ndim - len(shape)) + shape
    axes = tuple(axis for axis, length in enumerate(array.shape) if padded[axis] != length)
    return as_array(array.sum(axis=axes, keepdims=True) if axes else array).reshape(shape)


def rearranged(arrange: Callable[..., Any], *arrays: Node) -> Node:
    """Apply a NumPy function that only picks and moves entries, by running it on positions."""
    starts = [0, *accumulate(array.size for array in arrays)]
    if len(arrays) == 1:
        pool, places = arrays[0].values.reshape(-1), np.asarray(arrange(arrays[0].places))
    else:
        require_room(starts[-1:])
        pool = np.concatenate([array.values.ravel() for array in arrays])
        places = np.asarray(arrange(*(a.places + s for a, s in zip(arrays, starts, strict=False))))
    require_room(places.shape)

    def pass_back(sweep: Sweep, derivative: Numbers) -> None:
        order = np.argsort(places, axis=None, kind="stable")
        wanted, derivatives = places.ravel()[order], derivative.ravel()[order]
        cuts = np.searchsorted(wanted, starts)
        for array, start, first, last in zip(arrays, starts, cuts, cuts[1:], strict=False):
            if array.varies:
                sweep.add_at(array, wanted[first:last] - start, derivatives[first:last])

    made = Node(pool[places], arrays, pass_back)
    made.is_mask = all(array.is_mask for array in arrays)
    return _inheriting_average(made)


def summed(array: Node) -> Node:
    """The sum over the first axis. It is pairwise, so that long rationals become balls early."""
    terms = array.values if array.shape[0] else np.full((1, *array.shape[1:]), numbers.ZERO)
    while len(terms) > 1:
        half = len(terms) // 2
        terms = np.concatenate(
            [shortened(terms[:half] + terms[half : 2 * half]), terms[2 * half :]]
        )

    def pass_back(sweep: Sweep, derivative: Numbers) -> None:
        sweep.add(array, np.broadcast_to(derivative, array.shape))
        sweep.of_sums += np.sum(abs(derivative) * abs(array.balls).sum(axis=0))

    made = Node(terms[0], [array], pass_back)
    made.is_average = True
    return made


def running_sums(array: Node) -> Node:
    """The cumulative sums over the first axis."""
    limit = numbers.most_bits(array.size)

    def add(total: Number, term: Number) -> Number:
        found = total + term
        return arb(found) if type(found) is fmpq and found.height_bits() > limit else found

    def pass_back(sweep: Sweep, derivative: Numbers) -> None:
        sweep.add(array, np.cumsum(derivative[::-1], axis=0)[::-1])

    return Node(np.frompyfunc(add, 2, 1).accumulate(array.values, axis=0), [array], pass_back)


def sorted_rows(array: Node) -> Node:
    """The array sorted along its last axis."""
    values, places = np.empty_like(array.values), np.empty_like(array.places)
    for row in np.ndindex(array.shape[:-1]):
        values[row], order = numbers.in_order(array.values[row])
        places[row] = array.places[row][order]
    return Node(values, [array], lambda sweep, derivative: sweep.add_at(array, places, derivative))
