"""Sums and cross-products of doubles of like size, in integers small enough to be vectorised.

Each double is written as a multiple of 2^(top − 25) units in the last place, where `top` is its
column's largest exponent. That multiple is under 2⁷⁸, and is cut into three slices of 26 bits. A
row with a smaller exponent than that is left out whole, and is handed back to the caller.

Nothing overflows. A product of slices is under 2⁵², at most three are added for a row, and a tile
has 2⁹ rows: 3 × 2⁶¹ < 2⁶³. Each tile's sum is split between two places of 26 bits, which
leaves room for 2²⁴ tiles: far more than a chunk has.
"""

from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.jit import compiled

Integers = NDArray[Any]

_TILE = 512
_SLICE, _MASK, _WINDOW = 26, 2**26 - 1, 25
_PLACES = np.array([1 << (_SLICE * d) for d in range(6)], object)


class Sliced(NamedTuple):
    """Exact sums, as integers times powers of 2.

    Column j adds up to singles[j] × 2^exponents[j]. The products of a pair of columns add up to its
    entry of `products`, times 2 to the sum of their two exponents.
    """

    singles: Integers
    products: Integers
    exponents: Integers
    left: Integers
    """The rows that were left out of every sum."""


def sliced(columns: Integers, pairs: Integers) -> Sliced | None:
    """Each column's sum, and each pair's sum of products. None if most of a tile is left out."""
    tops, left = np.empty(len(columns), np.int64), np.zeros(columns.shape[1], np.bool_)
    totals = np.zeros((len(columns) + len(pairs), len(_PLACES)), np.int64)
    if not _sum_tiles(columns.view(np.int64), pairs, tops, totals, left):
        return None
    singles, products = np.split(totals.astype(object) @ _PLACES, [len(columns)])
    return Sliced(singles, products, tops - _WINDOW - 1075, np.flatnonzero(left))


def sliced_sums(columns: Integers, pairs: Integers) -> tuple[list[mpq], list[mpq], Integers] | None:
    """`sliced` in rationals: the columns' sums, the pairs' sums, and the rows left out."""
    if (found := sliced(columns, pairs)) is None:
        return None
    units = np.array([mpq(2) ** exponent for exponent in found.exponents.tolist()])
    products = found.products * units[pairs].prod(axis=1)
    return list(found.singles * units), list(products), found.left


@compiled
def _sum_tiles(
    bits: Integers, pairs: Integers, tops: Integers, totals: Integers, left: Integers
) -> bool:
    width, n = bits.shape
    for j in range(width):
        tops[j] = _top(bits[j])
    slices = np.empty((width, 3, _TILE), np.int32)
    for start in range(0, n, _TILE):
        outside, missed = left[start : start + _TILE], False
        if len(outside) < _TILE:
            slices[:] = 0
        for j in range(width):
            if _cut(bits[j, start : start + _TILE], tops[j], slices[j]):
                missed = True
                for i in range(len(outside)):
                    outside[i] |= _shift(bits[j, start + i], tops[j]) < 0
        if missed and 2 * outside.sum() > _TILE:
            return False
        if missed:
            for i in range(len(outside)):
                if outside[i]:
                    slices[:, :, i] = 0
        for j in range(width):
            _add_sums(slices, j, totals, j)
        for p in range(len(pairs)):
            j, k = pairs[p]
            if j == k:
                _add_squares(slices, j, totals, width + p)
            else:
                _add_products(slices, j, k, totals, width + p)
    return True


@compiled
def _top(bits: Integers) -> int:
    """The largest exponent field among these doubles."""
    top = 1
    for i in range(len(bits)):
        top = max(top, (bits[i] >> 52) & 0x7FF)
    return top


@compiled
def _shift(bits: int, top: int) -> int:
    """How far left the number's mantissa must move; below zero if it does not fit."""
    return max((bits >> 52) & 0x7FF, 1) - top + _WINDOW if bits << 1 else 0


@compiled
def _cut(bits: Integers, top: int, slices: Integers) -> bool:
    """Fill in the slices. Returns whether any number does not fit; its own are then nonsense."""
    least = 0
    for i in range(len(bits)):
        shift, sign = _shift(bits[i], top), bits[i] >> 63
        least, shift = min(least, shift), max(shift, 0)
        size = (bits[i] & (2**52 - 1)) | (2**52 if (bits[i] >> 52) & 0x7FF else 0)
        # (x ^ sign) − sign negates with no branch, so that the loop is vectorised.
        slices[0, i] = ((((size & _MASK) << shift) & _MASK) ^ sign) - sign
        slices[1, i] = (((size >> (_SLICE - shift)) & _MASK) ^ sign) - sign
        slices[2, i] = ((size >> (2 * _SLICE - shift)) ^ sign) - sign
    return least < 0


@compiled
def _add_sums(slices: Integers, j: int, totals: Integers, row: int) -> None:
    d0 = d1 = d2 = np.int64(0)
    for i in range(_TILE):
        d0, d1, d2 = d0 + slices[j, 0, i], d1 + slices[j, 1, i], d2 + slices[j, 2, i]
    for d, total in enumerate((d0, d1, d2)):
        _add(totals, row, d, total)


@compiled
def _add_squares(slices: Integers, j: int, totals: Integers, row: int) -> None:
    """As `_add_products`, with six multiplications in place of nine."""
    d0 = d1 = d2 = middle = d3 = d4 = np.int64(0)
    for i in range(_TILE):
        a0, a1, a2 = np.int64(slices[j, 0, i]), np.int64(slices[j, 1, i]), np.int64(slices[j, 2, i])
        d0, d1, d2 = d0 + a0 * a0, d1 + a0 * a1, d2 + a0 * a2
        middle, d3, d4 = middle + a1 * a1, d3 + a1 * a2, d4 + a2 * a2
    for d, total in enumerate((d0, 2 * d1, 2 * d2 + middle, 2 * d3, d4)):
        _add(totals, row, d, total)


@compiled
def _add_products(slices: Integers, j: int, k: int, totals: Integers, row: int) -> None:
    d0 = d1 = d2 = d3 = d4 = np.int64(0)
    for i in range(_TILE):
        a0, a1, a2 = np.int64(slices[j, 0, i]), np.int64(slices[j, 1, i]), np.int64(slices[j, 2, i])
        b0, b1, b2 = np.int64(slices[k, 0, i]), np.int64(slices[k, 1, i]), np.int64(slices[k, 2, i])
        d0 += a0 * b0
        d1 += a0 * b1 + a1 * b0
        d2 += a0 * b2 + a1 * b1 + a2 * b0
        d3 += a1 * b2 + a2 * b1
        d4 += a2 * b2
    for d, total in enumerate((d0, d1, d2, d3, d4)):
        _add(totals, row, d, total)


@compiled
def _add(totals: Integers, row: int, d: int, total: Any) -> None:
    totals[row, d] += total & _MASK
    totals[row, d + 1] += total >> _SLICE
