"""Sums of products of numbers m × baseᵉ, in compiled integer arithmetic.

A product of k mantissas is added to a bucket chosen by the sum of their exponents, so nothing is
ever shifted or rounded.

Nothing overflows. A mantissa has |m| < 2⁶³, so a product is under 2^(63k) in size. A bucket is a
signed integer of 64(k + 1) bits, which holds 2⁶³ such products: more than an array can have rows.
The same bound holds for all the buckets together, so their total needs only the bits of
base^span more.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.machine_code import Loop

Integers = NDArray[Any]

HIGHEST_POWER = 4
"""The total of a power's buckets is found in steps of baseᵏ, which must be under 2³⁰."""

_LOOPS = "certify.exact.bucket_loops"
_unpack_doubles = Loop(_LOOPS, "unpack_doubles")
_count_from_lowest = Loop(_LOOPS, "count_from_lowest")
_sum_all, _sum_powers = Loop(_LOOPS, "sum_all"), Loop(_LOOPS, "sum_powers")


def unpack_doubles(doubles: NDArray[np.float64], mantissas: Integers, exponents: Integers) -> None:
    """Fill in the mantissas and exponents of finite doubles."""
    assert doubles.dtype == np.float64
    bits = np.require(doubles, None, ["C", "ALIGNED", "ENSUREARRAY"]).view(np.int64)
    _unpack_doubles(bits, mantissas, exponents)


def count_from_lowest(mantissas: Integers, exponents: Integers) -> tuple[int, int]:
    """Subtract the lowest exponent from all, and return it and the highest that is left."""
    _count_from_lowest(mantissas, exponents, found := np.empty(2, np.int64))
    return int(found[0]), int(found[1])


def bucketed_sums(
    mantissas: Integers, exponents: Integers, factors: Integers, base: int, span: int, groups: int
) -> list[int]:
    """Σ Π (mantissa × base^exponent), for each row of `factors` and, within that, each group.

    A row of `factors` lists the rows of `mantissas` and `exponents` to be multiplied. The exponents
    of a product must add to g × `span` + e, where g is its group and 0 <= e < `span`.
    """
    count, k = factors.shape
    buckets = np.zeros((groups * span, 2 * (k + 1)), np.uint32)
    totals = np.zeros((count, groups, _words(k, base, span)), np.uint32)
    _sum_all(mantissas, exponents, factors, (0,) * k, base, buckets, totals)
    return _integers(totals)


def bucketed_powers(
    mantissas: Integers, exponents: Integers, highest: int, base: int, span: int
) -> list[int]:
    """Σx, Σx², … up to the `highest` power, of one column whose exponents are from 0 to span − 1.

    It is quicker than `bucketed_sums`, since each power is made from lower ones, and each sign has
    its own buckets. It serves decimals, and the doubles that `lone_column` cannot take.
    """
    buckets = np.zeros((2, highest, span, 2 * (highest + 1)), np.uint32)
    totals = np.zeros((2, highest, _words(highest, base, highest * span)), np.uint32)
    _sum_powers(mantissas, exponents, (0,) * highest, base, buckets, totals)
    pairs = zip(_integers(totals[0]), _integers(totals[1]), strict=True)
    return [above + (-1) ** k * below for k, (above, below) in enumerate(pairs, 1)]


def _words(factors: int, base: int, span: int) -> int:
    """How many words of 32 bits a total needs."""
    return 2 * (factors + 1) + math.ceil(span * math.log2(base) / 32) + 1


def _integers(totals: Integers) -> list[int]:
    raw, size = totals.astype("<u4").tobytes(), 4 * totals.shape[-1]
    starts = range(0, len(raw), size)
    return [int.from_bytes(raw[at : at + size], "little", signed=True) for at in starts]
