"""Ball arithmetic on pairs of doubles, in compiled code.

A ball (high, low, radius) holds every number within `radius` of high + low, where `high` is that
sum correctly rounded. Each operation's result holds the true result for all numbers in its
operands. The radius stays 0 while nothing is lost, which settles most ties and zeros. An overflow
gives a ball that is not finite, and so decides nothing.

All that is trusted is that +, −, ×, ÷ and the fused multiply-add round to nearest, with
u = 2⁻⁵³. Division and the square root are checked by their residuals.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from certify.jit import compiled_floats, inlined

Ball = tuple[float, float, float]
Places = NDArray[np.int64]
Rows = NDArray[np.float64]
"""Three rows: the high words, the low words and the radii."""

_UP = 1 + 2.0**-48  # inflates a radius by more than the rounding errors made in computing it
_TINY = 2.0**-1000  # exceeds all that can be lost to underflow in one operation
_SAFE_PRODUCT = 2.0**-900  # above this, a product's rounding error is itself a double


@intrinsic  # type: ignore[untyped-decorator]
def _fused(_typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, rounded once."""
    signature = types.float64(types.float64, types.float64, types.float64)
    return signature, lambda _context, builder, _signature, operands: builder.fma(*operands)


@inlined
def _two_sum(a: float, b: float) -> tuple[float, float]:
    """The rounded sum, and its exact rounding error (Knuth's TwoSum)."""
    total = a + b
    kept = total - a
    return total, (a - (total - kept)) + (b - kept)


@inlined
def add(a: Ball, b: Ball) -> Ball:
    high, carry = _two_sum(a[0], b[0])
    lows, lost = _two_sum(a[1], b[1])
    low, also_lost = _two_sum(carry, lows)
    high, low = _two_sum(high, low)
    return high, low, (a[2] + b[2] + (abs(lost) + abs(also_lost))) * _UP


@inlined
def subtract(a: Ball, b: Ball) -> Ball:
    return add(a, (-b[0], -b[1], b[2]))


@inlined
def multiply(a: Ball, b: Ball) -> Ball:
    product = a[0] * b[0]
    one, other = a[0] * b[1], a[1] * b[0]
    low, lost = _two_sum(_fused(a[0], b[0], -product), one + other)
    high, low = _two_sum(product, low)
    # 8u covers the three roundings in one + other, and the product of the low words.
    radius = abs(lost) + 2.0**-50 * (abs(one) + abs(other))
    size_a, size_b = abs(a[0]) + a[2], abs(b[0]) + b[2]
    radius += size_a * b[2] + size_b * a[2]
    is_plain = (abs(a[1]) + a[2] + abs(b[1]) + b[2] == 0) & (abs(product) >= _SAFE_PRODUCT)
    may_underflow = (size_a > 0) & (size_b > 0) & (not is_plain)
    return high, low, radius * _UP + (_TINY if may_underflow else 0.0)


@inlined
def divide(a: Ball, b: Ball) -> Ball:
    """Guess a quotient q, and bound its error by a/b − q = (a − q b)/b.

    The radius is NaN unless b is well away from zero.
    """
    first = a[0] / b[0]
    rest = subtract(a, multiply((first, 0.0, 0.0), b))
    second = rest[0] / b[0]
    rest = subtract(rest, multiply((second, 0.0, 0.0), b))
    high, low = _two_sum(first, second)
    return high, low, _quotient_bound(rest, b[0]) + (0.0 if 4 * b[2] < abs(b[0]) else math.nan)


@inlined
def square_root(a: Ball) -> Ball:
    """Guess a root t > 0, and bound its error by |√a − t| ≤ |a − t²|/t.

    The radius is NaN unless a is exactly zero, or well above it.
    """
    is_zero, first = (a[0] == 0) & (a[2] == 0), np.sqrt(a[0])
    bottom = 1.0 if is_zero else first
    high, low = _two_sum(first, (_fused(-first, first, a[0]) + a[1]) / (2 * bottom))
    root = high, low, 0.0
    rest = subtract(a, multiply(root, root))
    return (
        high,
        low,
        _quotient_bound(rest, bottom) + (0.0 if is_zero | (4 * a[2] < a[0]) else math.nan),
    )


@inlined
def _quotient_bound(top: Ball, bottom: float) -> float:
    """A bound on |top| / b, for any b that is at least 0.7 |bottom| in size."""
    size = abs(top[0]) + top[2]
    return 2 * (size / abs(bottom)) + (_TINY if size > 0 else 0.0)


@inlined
def is_rounded(a: Ball) -> bool:
    """Whether every number in the ball rounds to its high word.

    Rounding is monotonic, so it is enough to try a point beyond each end.
    """
    reach = 2 * a[2] + 2.0**-50 * abs(a[1]) if a[2] != 0 else 0.0
    below, above = a[0] + (a[1] - reach), a[0] + (a[1] + reach)
    return bool((below == a[0]) & (above == a[0]) & (abs(a[0]) < math.inf))


@compiled_floats
def add_all(a: Rows, b: Rows, sign: float, out: Rows) -> None:
    for i in range(out.shape[1]):
        term = sign * b[0, i], sign * b[1, i], b[2, i]
        out[0, i], out[1, i], out[2, i] = add((a[0, i], a[1, i], a[2, i]), term)


@compiled_floats
def multiply_all(a: Rows, b: Rows, out: Rows) -> None:
    for i in range(out.shape[1]):
        found = multiply((a[0, i], a[1, i], a[2, i]), (b[0, i], b[1, i], b[2, i]))
        out[0, i], out[1, i], out[2, i] = found


@compiled_floats
def divide_all(a: Rows, b: Rows, out: Rows) -> None:
    for i in range(out.shape[1]):
        found = divide((a[0, i], a[1, i], a[2, i]), (b[0, i], b[1, i], b[2, i]))
        out[0, i], out[1, i], out[2, i] = found


@compiled_floats
def root_all(a: Rows, out: Rows) -> None:
    for i in range(out.shape[1]):
        out[0, i], out[1, i], out[2, i] = square_root((a[0, i], a[1, i], a[2, i]))


@compiled_floats
def mark_rounded(a: Rows, out: NDArray[np.bool_]) -> None:
    for i in range(len(out)):
        out[i] = is_rounded((a[0, i], a[1, i], a[2, i]))


@compiled_floats
def recur(factors: Rows, terms: Rows, out: Rows) -> None:
    """out[i + 1] = factors[i] out[i] + terms[i], from the out[0] that is there."""
    state = out[0, 0], out[1, 0], out[2, 0]
    for i in range(terms.shape[1]):
        kept = multiply((factors[0, i], factors[1, i], factors[2, i]), state)
        state = add(kept, (terms[0, i], terms[1, i], terms[2, i]))
        out[0, i + 1], out[1, i + 1], out[2, i + 1] = state


@compiled_floats
def sum_spans(terms: Rows, restarts: Any, tails: Places, heads: Places, out: Rows) -> None:
    """out[i] is the running total of `terms` at tails[i], plus that at heads[i].

    The total starts again from zero wherever `restarts` is true, and is zero at the index −1. Its
    two words are not renormalised at each step, which would be slower, and which `add` does not
    need.
    """
    totals = np.empty((len(restarts) + 1, 3))
    totals[0] = high = low = radius = 0.0
    for i in range(len(restarts)):
        if restarts[i]:
            high = low = radius = 0.0
        high, carry = _two_sum(high, terms[0, i])
        small, lost = _two_sum(carry, terms[1, i])
        low, also_lost = _two_sum(low, small)
        radius += terms[2, i] + abs(lost) + abs(also_lost)
        # Doubling outweighs the roundings in a sum of up to 2⁵⁰ radii.
        totals[i + 1, 0], totals[i + 1, 1], totals[i + 1, 2] = high, low, 2 * radius
    for i in range(len(tails)):
        a, b = np.uint64(tails[i] + 1), np.uint64(heads[i] + 1)  # unsigned, for speed
        tail = totals[a, 0], totals[a, 1], totals[a, 2]
        out[0, i], out[1, i], out[2, i] = add(tail, (totals[b, 0], totals[b, 1], totals[b, 2]))


@compiled_floats
def subtract_doubles(x: NDArray[np.float64], rows: Places, origins: Places, out: Rows) -> None:
    """x[rows] − x[origins], exactly."""
    for i in range(len(rows)):
        out[0, i], out[1, i] = _two_sum(x[np.uint64(rows[i])], -x[np.uint64(origins[i])])
        out[2, i] = 0.0


@compiled_floats
def enclose_integers(halves: NDArray[np.uint32], out: Rows) -> None:
    """Enclose long integers. Each row is one, in 32-bit words of two's complement, lowest first.

    They must have under 1,000 bits, so that scaling by 2³² is exact and cannot overflow.
    """
    for i in range(len(halves)):
        ball = float(np.int32(halves[i, -1])), 0.0, 0.0
        for at in range(halves.shape[1] - 2, -1, -1):
            shifted = ball[0] * 2.0**32, ball[1] * 2.0**32, ball[2] * 2.0**32
            ball = add(shifted, (float(halves[i, at]), 0.0, 0.0))
        out[0, i], out[1, i], out[2, i] = ball
