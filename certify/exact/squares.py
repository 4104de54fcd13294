"""The sum of the squares of one column of doubles, in a single read and in integers alone.

A double is ±m × 2^(f − 1075), where m < 2⁵³ and f is its exponent field, or 1 if that is 0. Where a
tile's nonzero numbers all have an f from top − 25 to top, each m × 2^(f − top + 25) is under 2⁷⁸,
and is cut into three slices of 26 bits. A product of slices is under 2⁵², so over 2¹⁰ rows even
twice its sum is under 2⁶³. Each top has a bucket, in halves of 32 bits, with room for 2²⁹ rows.
"""

from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.jit import compiled, inlined
from certify.tables.bulk.blocks import Chunk
from certify.tables.bulk.columns import Recipe

Integers = NDArray[Any]

_TILE, _FIELDS = 1024, 2048
_SLICE, _MASK, _WINDOW = 26, 2**26 - 1, 25
_PLACES = np.array([1 << (_SLICE * d + half) for d in range(5) for half in (0, 32)], object)


def chunk_squares(recipe: Recipe, chunk: Chunk) -> mpq:
    buckets = np.zeros((_FIELDS, 5, 2), np.int64)
    doubles: Any = recipe.block(chunk)
    is_used = np.zeros(_FIELDS, np.bool_)
    _add_squares(np.ascontiguousarray(doubles, np.float64).view(np.int64), buckets, is_used)
    tops = np.flatnonzero(is_used)
    sums = buckets[tops].reshape(-1, len(_PLACES)).astype(object) @ _PLACES
    return mpq(sum(sums << (2 * tops).astype(object)), 1 << 2 * (1075 + _WINDOW))


@compiled
def _add_squares(bits: Integers, buckets: Integers, is_used: Integers) -> None:
    """Each tile's top is guessed from the one before. One that does not fit goes row by row."""
    top = _WINDOW + 1
    for start in range(0, len(bits), _TILE):
        tile = bits[start : start + _TILE]
        sums, greatest, least = _of_tile(tile, top)
        if greatest >> 52 <= top and least >= np.uint64(((top - _WINDOW) << 52) - 1):
            _add(buckets, is_used, top, sums)
        else:
            for number in tile:
                field = (number >> 52) & 0x7FF
                m = (number & (2**52 - 1)) | (2**52 if field else 0)
                _add(buckets, is_used, max(field, 1), _products(m, _WINDOW))
        top = min(max((greatest >> 52) + 1, _WINDOW + 1), _FIELDS - 1)


@inlined
def _of_tile(tile: Integers, top: int) -> tuple[Any, Any, Any]:
    """The sums of `_products`; the bits of the greatest size; and those of the least nonzero one,
    less 1. The sums mean nothing unless the tile fits."""
    d0 = d1 = d2 = middle = d3 = d4 = greatest = np.int64(0)
    least = np.uint64(2**64 - 1)
    for i in range(len(tile)):
        size = tile[i] & (2**63 - 1)
        greatest, least = max(greatest, size), min(least, np.uint64(size - 1))
        m = (size & (2**52 - 1)) | 2**52 if size else 0
        p = _products(m, ((size >> 52) - top + _WINDOW) & 31)
        d0, d1, d2, middle, d3, d4 = (
            d0 + p[0],
            d1 + p[1],
            d2 + p[2],
            middle + p[3],
            d3 + p[4],
            d4 + p[5],
        )
    return (d0, d1, d2, middle, d3, d4), greatest, least


@inlined
def _products(m: Any, shift: Any) -> tuple[Any, ...]:
    """Of each pair of the slices of m × 2^shift."""
    low = m << shift
    a0, a1, a2 = low & _MASK, (low >> _SLICE) & _MASK, (m >> (2 * _SLICE - shift)) & _MASK
    return a0 * a0, a0 * a1, a0 * a2, a1 * a1, a1 * a2, a2 * a2


@inlined
def _add(buckets: Integers, is_used: Integers, top: int, sums: tuple[Any, ...]) -> None:
    d0, d1, d2, middle, d3, d4 = sums
    is_used[top] = True
    for d, total in ((0, d0), (1, 2 * d1), (2, 2 * d2), (2, middle), (3, 2 * d3), (4, d4)):
        buckets[top, d, 0] += total & 0xFFFFFFFF
        buckets[top, d, 1] += total >> 32
