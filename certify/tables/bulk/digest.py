"""One read of a column of doubles gives its fingerprint, its ends and its exact sum.

Memory is slower than this arithmetic, so the sum costs far less here than in a pass of its own.

The sum is in integers alone. A double is ±m × 2^(f − 1075), where |m| < 2⁵³ and f is its exponent
field, or 1 if that is 0. There is a bucket for each f, in halves of 32 bits, which leaves room for
2³⁰ additions. Where a tile's nonzero numbers all have an f from top − 52 to top, each m is split
into (m >> s) and the s bits that are shifted out, for s = top − f. The two parts belong to the
buckets top and top − 52, and over 2¹⁰ rows each adds to less than 2⁶³ in size.
"""

import hashlib
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.jit import compiled, inlined

Integers = NDArray[Any]

_TILE, _WINDOW, _FIELDS = 1024, 52, 2048
_ODD = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio, which spreads bits well
_KEYS = np.frombuffer(hashlib.shake_128().digest(8 * _TILE), np.uint64)


class Digest(NamedTuple):
    fingerprint: int
    """A hash that shows an accidental change, and is no defence against a contrived one."""
    ends: list[float]
    """The doubles furthest below and above 0. A NaN is further than any number."""
    total: mpq | None
    """The sum, if it was asked for. It means nothing unless the ends are finite."""


def digest_of(bits: Integers, *, with_total: bool) -> Digest:
    """`bits` are a column's, as int64. Only for doubles do the ends and the sum have a meaning."""
    if not with_total:
        mark, ends = _digest(bits, _KEYS, None)
        return Digest(mark, ends.view("f8").tolist(), None)
    buckets = np.zeros((_FIELDS, 2), np.int64)
    mark, ends = _digest(bits, _KEYS, buckets)
    places = np.flatnonzero(buckets)
    pairs = zip(buckets.take(places).tolist(), places.tolist(), strict=True)
    total = sum(half << (place // 2 + place % 2 * 32) for half, place in pairs)
    return Digest(mark, ends.view("f8").tolist(), mpq(total, 1 << 1075))


@compiled
def _digest(bits: Integers, keys: Integers, buckets: Integers | None) -> tuple[int, Integers]:
    """Each tile's top is guessed from the one before. Numba compiles it apart for no buckets."""
    mark, lowest, highest, top = np.uint64(0), np.uint64(0), np.int64(0), _WINDOW + 1
    for start in range(0, len(bits), _TILE):
        tile = bits[start : start + _TILE]
        if buckets is None:
            products, plain, below, above = _read(tile, keys, top)[:4]
        else:
            products, plain, below, above, least, whole, shifted = _read(tile, keys, top)
            greatest = max(np.int64(below) & (2**63 - 1), above) >> 52
            if greatest <= top and least >= np.uint64(((top - _WINDOW) << 52) - 1):
                _add(buckets, top, whole)
                _add(buckets, top - _WINDOW, np.int64(shifted - np.uint64(whole << _WINDOW)))
            else:
                _add_each(buckets, tile)
            top = min(max(int(greatest) + 4, _WINDOW + 1), _FIELDS - 1)
        mark = _stirred(_stirred(mark + products) + plain)
        lowest, highest = max(lowest, below), max(highest, above)
    return int(mark), np.array([lowest, np.uint64(highest)])


@inlined
def _read(tile: Integers, keys: Integers, top: int) -> tuple[Any, ...]:
    """The products are the NH hash of Black, Halevi, Krawczyk, Krovetz and Rogaway (1999).

    `least` is one less than the bits of the least nonzero size. `shifted` is the sum of
    m × 2^(52 − s) modulo 2⁶⁴, from which the shifted-out bits follow.
    """
    products = plain = below = shifted = np.uint64(0)  # only the unsigned may wrap round
    above = whole = np.int64(0)
    least = np.uint64(2**64 - 1)
    for i in range(len(tile)):
        keyed = np.uint64(tile[i]) + keys[i]
        products += (keyed & np.uint64(2**32 - 1)) * (keyed >> np.uint64(32))
        plain += keyed
        below, above = max(below, np.uint64(tile[i])), max(above, tile[i])
        size = tile[i] & (2**63 - 1)
        least = min(least, np.uint64(size - 1))
        m = (size & (2**52 - 1)) | 2**52 if size else 0
        m, s = -m if tile[i] < 0 else m, top - (size >> 52)
        whole += m >> (s & 63)
        shifted += np.uint64(m << ((_WINDOW - s) & 63))
    return products, plain, below, above, least, whole, shifted


@compiled
def _add_each(buckets: Integers, tile: Integers) -> None:
    for bits in tile:
        field = (bits >> 52) & 0x7FF
        m = (bits & (2**52 - 1)) | (2**52 if field else 0)
        _add(buckets, max(field, 1), (m ^ (bits >> 63)) - (bits >> 63))


@inlined
def _add(buckets: Integers, field: int, number: Any) -> None:
    buckets[field, 0] += number & 0xFFFFFFFF
    buckets[field, 1] += number >> 32


@inlined
def _stirred(word: Any) -> Any:
    word = (word ^ (word >> np.uint64(32))) * _ODD
    return word ^ (word >> np.uint64(29))
