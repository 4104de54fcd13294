"""Exact order and ranks. No decision rests on a rounded number."""

from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.exact.decimal_arrays import DecimalArray, ExactArray, has_rationals
from certify.values.binary import nearest_float

Integers = NDArray[np.int64]

_DIGITS = 19  # no mantissa has more, and so many fit in 64 bits with no sign
_POWERS = np.array([10**k for k in range(_DIGITS)], np.uint64)


def order_keys(array: ExactArray) -> NDArray[Any]:
    """Machine numbers that compare, each with each, just as these numbers do."""
    if isinstance(array, DecimalArray):
        return _decimal_keys(array)
    if not has_rationals(array):
        return array
    numbers = array.tolist()
    # The doubles decide nothing. They leave the exact sort with little to move.
    nearly = np.argsort(list(map(nearest_float, numbers))).tolist()
    return _levels(array, np.array(sorted(nearly, key=numbers.__getitem__), np.int64))


def in_order(array: ExactArray) -> ExactArray:
    if isinstance(array, np.ndarray):
        return np.sort(array)
    ordered: ExactArray = array[np.argsort(order_keys(array))]
    return ordered


def doubled_ranks(array: ExactArray) -> NDArray[np.float64]:
    """Twice each rank, so that it is whole although equal values share the mean of theirs."""
    keys, n = order_keys(array), len(array)
    order, ranks = np.argsort(keys), np.empty(n)
    ordered = keys[order]
    is_new = ordered[1:] != ordered[:-1]
    if is_new.all():
        ranks[order] = np.arange(2.0, 2 * n + 1, 2)
    else:
        edges = np.concatenate([[0], np.flatnonzero(is_new) + 1, [n]])
        ranks[order] = np.repeat(edges[:-1] + edges[1:] + 1.0, np.diff(edges))
    return ranks


def _levels(keys: NDArray[Any], order: Integers | None = None) -> Integers:
    """For each key, how many distinct ones are below it. `order` is the one that sorts them."""
    order = np.argsort(keys) if order is None else order
    ordered, levels = keys[order], np.zeros(len(keys), np.int64)
    levels[order[1:]] = np.cumsum(ordered[1:] != ordered[:-1])
    return levels


def _decimal_keys(array: DecimalArray) -> Integers:
    """Sizes are in the order of their decades, then of their first 19 digits, then of the rest.

    These three do not depend on how a number was spelt.
    """
    block = array.block()
    signs, sizes = np.sign(block.mantissas), abs(block.mantissas).view(np.uint64)
    lengths = np.maximum(_POWERS.searchsorted(sizes, side="right"), 1)
    leading, decades = sizes * _POWERS[_DIGITS - lengths], block.exponents + lengths
    rests = {}
    for row, number in block.spare.items():
        signs[row] = 1 if number > 0 else -1
        decades[row], leading[row], rests[row] = _parts(abs(number))
    keys = (decades - decades.min()) * len(array) + _levels(leading)
    if any(rests.values()):
        level_of = {rest: level for level, rest in enumerate(sorted({0, *rests.values()}))}
        keys = _levels(keys) * len(level_of)
        keys[list(rests)] += [level_of[rest] for rest in rests.values()]
    signed: Integers = signs * (keys + 1)
    return signed


def _parts(size: mpq) -> tuple[int, int, mpq]:
    """The d, the whole m of 19 digits, and the r under 1, with size = (m + r) × 10^(d − 19)."""
    decade = int(size.numerator.num_digits()) - int(size.denominator.num_digits()) - 2
    while mpq(10) ** decade <= size:
        decade += 1
    scaled = size * mpq(10) ** (_DIGITS - decade)
    whole = scaled.numerator // scaled.denominator
    return decade, int(whole), scaled - whole
