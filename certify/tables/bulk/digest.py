"""One pass over a column of doubles gives its fingerprint, its extremes and its exact sum.

Memory is slower than this arithmetic, so the sum costs far less here than in a pass of its own.

A double is ±m × 2^(f − 1075), where |m| < 2⁵³ and f is its exponent field, or 1 if that is 0. For
each f there is a *bucket*: an integer count of the unit 2^(f − 1075), kept in two halves of 32
bits, which leaves room for 2³⁰ additions.

Adding each number to its own bucket is slow, so the column is taken in *tiles* of 1,024, each with
a guessed field `top`. If the tile's nonzero numbers all have an f from top − 50 to top − 3, each is
split into a multiple of the unit of bucket top, and a rest that is a multiple of the unit of bucket
top − 50. Both are at most 2⁵⁰ units. Adding 1.5 × 2⁵² units to such a number rounds it to a whole
count of them, which can then be read from the bits. The other steps are exact and meet no
subnormal, in any rounding mode. A tile that does not fit its guess is added number by number.
"""

import hashlib
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.jit import compiled, inlined

Integers = NDArray[Any]

_TILE, _WINDOW, _FIELDS = 1024, 50, 2048
_HEADROOM, _LEAST_TOP = 3, _WINDOW + 53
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
    """`bits` is a column viewed as int64. For integers, only the fingerprint is valid."""
    if not with_total:
        hashed, ends = _digest(bits, _KEYS, None)
        return Digest(hashed, ends.view("f8").tolist(), None)
    buckets = np.zeros((_FIELDS, 2), np.int64)
    hashed, ends = _digest(bits, _KEYS, buckets)
    places = np.flatnonzero(buckets)
    pairs = zip(buckets.take(places).tolist(), places.tolist(), strict=True)
    total = sum(half << (place // 2 + place % 2 * 32) for half, place in pairs)
    return Digest(hashed, ends.view("f8").tolist(), mpq(total, 1 << 1075))


@compiled
def _digest(bits: Integers, keys: Integers, buckets: Integers | None) -> tuple[int, Integers]:
    """Each tile's top is guessed from the tile before. With no buckets, the sum is compiled out."""
    hashed, lowest, highest, top = np.uint64(0), np.uint64(0), np.int64(0), _LEAST_TOP
    for start in range(0, len(bits), _TILE):
        tile = bits[start : start + _TILE]
        if buckets is None:
            products, plain, below, above = _read(tile, keys, top)[:4]
        else:
            products, plain, below, above, least, whole, rest = _read(tile, keys, top)
            greatest = max(np.int64(below) & (2**63 - 1), above) >> 52
            if greatest <= top - _HEADROOM and least >= np.uint64(((top - _WINDOW) << 52) - 1):
                _add(buckets, top, whole)
                _add(buckets, top - _WINDOW, rest)
            else:
                _add_each(buckets, tile)
            top = min(max(int(greatest) + _HEADROOM + 4, _LEAST_TOP), _FIELDS - 2)
        hashed = _stirred(_stirred(hashed + products) + plain)
        lowest, highest = max(lowest, below), max(highest, above)
    return int(hashed), np.array([lowest, np.uint64(highest)])


@inlined
def _read(tile: Integers, keys: Integers, top: int) -> tuple[Any, ...]:
    """A tile's two sums for the hash, its extremes as bits, `least`, and its two counts of units.

    The products are the NH hash of Black, Halevi, Krawczyk, Krovetz and Rogaway (1999). `least` is
    one less than the bits of the least nonzero absolute value. The counts are valid only if the
    tile fits `top`.
    """
    products = plain = below = whole = rest = np.uint64(0)  # only the unsigned may wrap round
    above, least = np.int64(0), np.uint64(2**64 - 1)
    coarse, fine = _rounder(top), _rounder(top - _WINDOW)
    for i in range(len(tile)):
        keyed = np.uint64(tile[i]) + keys[i]
        products += (keyed & np.uint64(2**32 - 1)) * (keyed >> np.uint64(32))
        plain += keyed
        below, above = max(below, np.uint64(tile[i])), max(above, tile[i])
        least = min(least, np.uint64((tile[i] & (2**63 - 1)) - 1))
        x = np.int64(tile[i]).view(np.float64)
        rounded = x + coarse
        whole += _bits(rounded) - _bits(coarse)
        rest += _bits(x - (rounded - coarse) + fine) - _bits(fine)
    return products, plain, below, above, least, np.int64(whole), np.int64(rest)


@inlined
def _rounder(field: int) -> Any:
    """1.5 × 2⁵² units of that bucket."""
    return np.int64((field << 52) | 2**51).view(np.float64)


@inlined
def _bits(x: Any) -> Any:
    return np.float64(x).view(np.uint64)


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
