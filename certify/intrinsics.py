"""Operations that LLVM has and Numba lacks. Words are little-endian on all Numba's targets."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

WINDOW = 32
"""How many bytes `bytes_within` tests at once."""
_BYTE, _WORD = ir.IntType(8), ir.IntType(64)


@intrinsic  # type: ignore[untyped-decorator]
def trailing_zeros(_typing: Any, _word: Any) -> Any:
    """How many of a word's lowest bits are 0. It is 64 for the word 0."""

    def generate(_context: Any, code: Any, _signature: Any, arguments: Any) -> Any:
        return code.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def leading_zeros(_typing: Any, _word: Any) -> Any:
    def generate(_context: Any, code: Any, _signature: Any, arguments: Any) -> Any:
        return code.ctlz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def high_product(_typing: Any, _a: Any, _b: Any) -> Any:
    """⌊a b / 2⁶⁴⌋, with the bits of all three words read as unsigned."""

    def generate(_context: Any, code: Any, _signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = code.mul(*(code.zext(each, wide) for each in arguments))
        return code.trunc(code.lshr(product, wide(64)), _WORD)

    return types.int64(types.int64, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def eight_bytes(_typing: Any, text: Any, _at: Any) -> Any:
    """text[at : at + 8] as one word, with the first byte lowest. All eight must be there."""

    def generate(context: Any, code: Any, _signature: Any, arguments: Any) -> Any:
        return _load(context, code, text, arguments[0], arguments[1], _WORD)

    return types.int64(text, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def bytes_within(_typing: Any, text: Any, _at: Any, _low: Any, _high: Any) -> Any:
    """Bit i is whether low <= text[at + i] <= high, for `WINDOW` bytes, which must be there."""

    def generate(context: Any, code: Any, _signature: Any, arguments: Any) -> Any:
        array, at, low, high = arguments
        lanes = ir.VectorType(_BYTE, WINDOW)

        def repeated(byte: Any) -> Any:
            first = code.insert_element(lanes(None), byte, _WORD(0))
            return code.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WINDOW)(None))

        above = code.sub(_load(context, code, text, array, at, lanes), repeated(low))
        within = code.icmp_unsigned("<=", above, repeated(code.sub(high, low)))
        return code.zext(code.bitcast(within, ir.IntType(WINDOW)), _WORD)

    return types.int64(text, types.int64, types.uint8, types.uint8), generate


def _load(context: Any, code: Any, kind: Any, array: Any, at: Any, wanted: Any) -> Any:
    first = code.gep(context.make_array(kind)(context, code, array).data, [at])
    return code.load(code.bitcast(first, wanted.as_pointer()), align=1)
