"""The compiled loops of `buckets`, which says why they cannot overflow."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from certify.exact.buckets import Integers
from certify.standalone import standalone


@standalone
def unpack_doubles(bits: Integers, mantissas: Integers, exponents: Integers) -> None:
    """Fill in the mantissas and exponents of finite doubles, from their bits viewed as int64."""
    for i in range(len(bits)):
        field = (bits[i] >> 52) & 0x7FF
        size = (bits[i] & (2**52 - 1)) | (2**52 if field else 0)
        mantissas[i] = -size if bits[i] < 0 else size
        exponents[i] = max(field, 1) - 1075


@standalone
def count_from_lowest(mantissas: Integers, exponents: Integers, found: Integers) -> None:
    """Subtract the lowest exponent from all. Store it, and the highest that is left, in `found`.

    Zeros are ignored, and get the exponent 0.
    """
    lowest, highest = np.int32(2**30), np.int32(-(2**30))
    for i in range(len(exponents)):
        lowest = min(lowest, exponents[i] if mantissas[i] else np.int32(2**30))
        highest = max(highest, exponents[i] if mantissas[i] else np.int32(-(2**30)))
    if lowest > highest:
        lowest = highest = np.int32(0)
    for i in range(len(exponents)):
        exponents[i] = exponents[i] - lowest if mantissas[i] else 0
    found[0], found[1] = lowest, highest - lowest


@standalone
def sum_all(
    mantissas: Integers,
    exponents: Integers,
    factors: Integers,
    arity: tuple[int, ...],
    base: int,
    buckets: Integers,
    totals: Integers,
) -> None:
    """The loop of `bucketed_sums`.

    `arity` is a tuple with an entry for each factor. Its length is part of its type, so Numba
    compiles a version for each number of factors.
    """
    groups = totals.shape[1]
    span = len(buckets) // groups
    for t in range(len(factors)):
        _add_products(buckets, mantissas, exponents, factors[t], arity)
        for group in range(groups):
            _fold(buckets[group * span : (group + 1) * span], base, totals[t, group])


@standalone
def sum_powers(
    mantissas: Integers,
    exponents: Integers,
    arity: tuple[int, ...],
    base: int,
    buckets: Integers,
    totals: Integers,
) -> None:
    """Σ|x|, Σ|x|², … in one pass. `buckets` and `totals` are indexed by sign, then by power."""
    span = buckets.shape[2]
    for i in range(len(mantissas)):
        first = (mantissas[i] < 0) * len(arity) * span + exponents[i]
        _add_powers(buckets, first, span, abs(mantissas[i]), arity)
    for sign in range(len(totals)):  # not constants, or the loops are unrolled and slow to compile
        step = 1
        for k in range(totals.shape[1]):
            step *= base
            _fold(buckets[sign, k], step, totals[sign, k])


@standalone
def _fold(buckets: Integers, base: int, total: Integers) -> None:
    """Σ bucket[e] baseᵉ by Horner's rule, in two's complement, the lowest 32 bits first.

    It leaves the buckets empty.
    """
    width = buckets.shape[1]
    for e in range(len(buckets) - 1, -1, -1):
        carry = np.int64(0)
        for w in range(width):
            carry += np.int64(total[w]) * base + np.int64(buckets[e, w])
            total[w] = carry & 0xFFFFFFFF
            carry >>= 32
        sign = 0xFFFFFFFF if buckets[e, width - 1] >> 31 else 0
        for w in range(width, len(total)):
            carry += np.int64(total[w]) * base + sign
            total[w] = carry & 0xFFFFFFFF
            carry >>= 32
        for w in range(width):
            buckets[e, w] = 0


@intrinsic  # type: ignore[untyped-decorator]
def _add_products(
    _typing: Any, buckets: Any, mantissas: Any, exponents: Any, factors: Any, arity: Any
) -> Any:
    """For each i: buckets[Σ exponents[j, i]] += Π mantissas[j, i], over the j in `factors`.

    Numba's integers stop at 64 bits and LLVM's do not, so this loop is written for LLVM. All its
    targets that Numba runs on are little-endian, as `_fold` takes the buckets to be.
    """

    def generate(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
        store, m, e, chosen = (
            context.make_array(kind)(context, code, value)
            for kind, value in zip(signature.args[:4], arguments[:4], strict=True)
        )
        word, wide = ir.IntType(64), ir.IntType(64 * (len(arity) + 1))
        n = code.extract_value(m.shape, 1)
        starts = [
            code.mul(code.load(code.gep(chosen.data, [word(j)])), n) for j in range(len(arity))
        ]
        with cgutils.for_range(code, n) as loop:
            index, product = word(0), None
            for j, start in enumerate(starts, 1):
                at = [code.add(start, loop.index)]
                index = code.add(index, code.sext(code.load(code.gep(e.data, at)), word))
                factor, room = code.load(code.gep(m.data, at)), ir.IntType(64 * j)
                if product is not None:
                    factor = code.mul(code.sext(product, room), code.sext(factor, room))
                product = factor
            offset = code.mul(index, word(2 * (len(arity) + 1)))
            bucket = code.bitcast(code.gep(store.data, [offset]), wide.as_pointer())
            added = code.add(code.load(bucket, align=4), code.sext(product, wide))
            code.store(added, bucket, align=4)
        return context.get_dummy_value()

    if all(array.layout == "C" for array in (buckets, mantissas, exponents, factors)):
        return types.void(buckets, mantissas, exponents, factors, arity), generate
    return None


@intrinsic  # type: ignore[untyped-decorator]
def _add_powers(_typing: Any, buckets: Any, _first: Any, _step: Any, _size: Any, arity: Any) -> Any:
    """For k from 1 to len(arity): add sizeᵏ to the bucket that is number first + (k − 1) step."""

    def generate(context: Any, code: Any, _signature: Any, arguments: Any) -> Any:
        store, index, step, size, _ = arguments
        room = ir.ArrayType(ir.IntType(64), len(arity) + 1)
        start = code.bitcast(
            context.make_array(buckets)(context, code, store).data, room.as_pointer()
        )
        powers = {1: size}
        for k in range(1, len(arity) + 1):
            wide = ir.IntType(64 * (k + 1))
            if k > 1:
                halves = (code.zext(powers[j], ir.IntType(64 * k)) for j in (k // 2, k - k // 2))
                powers[k] = code.mul(*halves)
            bucket = code.bitcast(code.gep(start, [index]), wide.as_pointer())
            added = code.add(code.load(bucket, align=4), code.zext(powers[k], wide))
            code.store(added, bucket, align=4)
            index = code.add(index, step)
        return context.get_dummy_value()

    return types.void(buckets, types.int64, types.int64, types.int64, arity), generate
