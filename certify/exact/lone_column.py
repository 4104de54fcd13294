"""The sums of the second to fourth powers of one column of doubles, in integers alone.

A double is ±m × 2^(f − 1075), where m < 2⁵³ and f is its exponent field. A tile is 1,024 rows. It
*fits* an exponent field `top` if its nonzero numbers all have an f from top − 25 to top, and none
is subnormal. Each m × 2^(f − top + 25) is then under 2⁷⁸, and is cut into three slices of 26 bits;
its square has six.

Nothing overflows. A product of slices is under 2⁵², so over 2¹⁰ rows even twice its sum is under
2⁶³. Each top has a bucket for each place, in halves of 32 bits, with room for 2²⁷ tiles.

A tile that fits no top is left to `blockwise`.

This is the path for the variance, skewness and kurtosis of a large array, whose plain sum is known
from its first reading. `slices` stops at squares, and reads a chunk twice, first to find its top.
`buckets` takes any power, but cannot be vectorised.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.exact.blockwise import chunk_sums
from certify.jit import compiled, inlined
from certify.tables.bulk.blocks import Chunk
from certify.tables.bulk.columns import Recipe

Integers = NDArray[Any]

_TILE, _FIELDS = 1024, 2048
_SLICE, _MASK, _WINDOW = 26, 2**26 - 1, 25
_PLACES = np.array([1 << (_SLICE * d + half) for d in range(11) for half in (0, 32)], object)


def chunk_power_sums(recipe: Recipe, powers: Sequence[int], chunk: Chunk) -> list[mpq]:
    """One chunk's Σxᵏ, for each k in `powers`, which are from 2 to 4."""
    block: Any = recipe.block(chunk)
    doubles = np.ascontiguousarray(block, np.float64)
    tops = np.empty(-(-len(doubles) // _TILE), np.int64)
    buckets = np.zeros((_FIELDS, 3, len(_PLACES)), np.int64)
    _add_tiles(doubles.view(np.int64), max(powers) > 2, tops, buckets)
    sums = [mpq(0)] * len(powers)
    if not tops.all():
        left = {0: doubles[np.repeat(tops == 0, _TILE)[: len(doubles)]]}
        sums = chunk_sums([Recipe(0)], [(0,) * k for k in powers], left)
    for top in set(tops.tolist()) - {0}:
        whole, unit = buckets[top].astype(object) @ _PLACES, mpq(2) ** (top - _WINDOW - 1075)
        sums = [total + whole[k - 2] * unit**k for total, k in zip(sums, powers, strict=True)]
    return sums


@compiled
def _add_tiles(bits: Integers, with_higher: bool, tops: Integers, buckets: Integers) -> None:
    """Add each tile to the buckets of its top, and record that in `tops`; or 0 if none fits.

    The previous tile's top is tried first, and usually fits, so most tiles are read only once.
    """
    top, slices = _WINDOW + 1, np.empty((9, _TILE), np.int32)
    for t in range(len(tops)):
        tile = bits[t * _TILE : (t + 1) * _TILE]
        sums, greatest, least = _squares(tile, top)
        if not _fits(greatest, least, top):
            top = max(greatest >> 52, _WINDOW + 1)
            if not _fits(greatest, least, top):
                tops[t] = 0
                continue
            sums = _squares(tile, top)[0]
        tops[t], (d0, d1, d2, middle, d3, d4) = top, sums
        for d, total in ((0, d0), (1, 2 * d1), (2, 2 * d2), (2, middle), (3, 2 * d3), (4, d4)):
            _add(buckets[top, 0], d, total)
        if with_higher:
            _add_higher(tile, top, slices, buckets[top])


@inlined
def _fits(greatest: Any, least: Any, top: int) -> bool:
    return bool(greatest >> 52 <= top and least >= np.uint64(((top - _WINDOW) << 52) - 1))


@inlined
def _squares(tile: Integers, top: int) -> tuple[Any, Any, Any]:
    """The six sums of products of slices, and the two numbers that `_fits` needs.

    Those are the bit patterns of the greatest |x|, and of the least nonzero |x| minus 1. The sums
    mean nothing unless the tile fits.
    """
    d0 = d1 = d2 = middle = d3 = d4 = greatest = np.int64(0)
    least = np.uint64(2**64 - 1)
    for i in range(len(tile)):
        size = tile[i] & (2**63 - 1)
        greatest, least = max(greatest, size), min(least, np.uint64(size - 1))
        a0, a1, a2 = _cut(size, top)
        d0, d1, d2 = d0 + a0 * a0, d1 + a0 * a1, d2 + a0 * a2
        middle, d3, d4 = middle + a1 * a1, d3 + a1 * a2, d4 + a2 * a2
    return (d0, d1, d2, middle, d3, d4), greatest, least


@compiled
def _add_higher(tile: Integers, top: int, slices: Integers, buckets: Integers) -> None:
    """Add a tile's cubes and fourth powers, as x² × x and x² × x².

    `slices` is scratch space: six rows for the slices of x², then three for those of x, signed.
    """
    for i in range(len(tile)):
        (a0, a1, a2), sign = _cut(tile[i] & (2**63 - 1), top), tile[i] >> 63
        c0 = a0 * a0
        c1 = (c0 >> _SLICE) + 2 * (a0 * a1)
        c2 = (c1 >> _SLICE) + 2 * (a0 * a2) + a1 * a1
        c3 = (c2 >> _SLICE) + 2 * (a1 * a2)
        c4 = (c3 >> _SLICE) + a2 * a2
        slices[0, i], slices[1, i], slices[2, i] = c0 & _MASK, c1 & _MASK, c2 & _MASK
        slices[3, i], slices[4, i], slices[5, i] = c3 & _MASK, c4 & _MASK, c4 >> _SLICE
        slices[6, i], slices[7, i] = (a0 ^ sign) - sign, (a1 ^ sign) - sign
        slices[8, i] = (a2 ^ sign) - sign
    for j in range(6):
        for k in range(3):
            _add(buckets[1], j + k, _dot(slices, j, 6 + k, len(tile)))
        for k in range(j, 6):
            _add(buckets[2], j + k, _dot(slices, j, k, len(tile)) * (1 + (j != k)))


@inlined
def _cut(size: Any, top: int) -> tuple[Any, Any, Any]:
    """The three slices of |x|, lowest first, from its bit pattern."""
    m, shift = (size & (2**52 - 1)) | 2**52 if size else 0, ((size >> 52) - top + _WINDOW) & 31
    low = m << shift
    return low & _MASK, (low >> _SLICE) & _MASK, (m >> (2 * _SLICE - shift)) & _MASK


@inlined
def _dot(slices: Integers, j: int, k: int, count: int) -> Any:
    total = np.int64(0)
    for i in range(count):
        total += np.int64(slices[j, i]) * np.int64(slices[k, i])
    return total


@inlined
def _add(buckets: Integers, place: int, total: Any) -> None:
    buckets[2 * place] += total & 0xFFFFFFFF
    buckets[2 * place + 1] += total >> 32
