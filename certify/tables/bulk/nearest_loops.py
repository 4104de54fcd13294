"""Round decimals to doubles in compiled integer arithmetic, where one product settles it.

This is the first step of the Eisel–Lemire method. The rare hard cases are left to the caller.
"""

from typing import Any

from numpy.typing import NDArray

from certify.intrinsics import high_product, leading_zeros
from certify.standalone import standalone
from certify.tables.bulk.nearest import HIGHEST_POWER, LOWEST_POWER

Words = NDArray[Any]

_NAN, _SIGN = 0x7FF8 << 48, -(2**63)


@standalone
def round_decimals(
    mantissas: Words, exponents: Words, powers: Words, shifts: Words, doubles: Words
) -> None:
    """Fill in the bits of each nearest double, or those of a NaN where there is any doubt."""
    for i in range(len(doubles)):
        if mantissas[i] == 0:
            doubles[i] = 0
        elif LOWEST_POWER <= exponents[i] <= HIGHEST_POWER:
            at = exponents[i] - LOWEST_POWER
            doubles[i] = _nearest(abs(mantissas[i]), powers[at], shifts[at]) | mantissas[i] & _SIGN
        else:
            doubles[i] = _NAN


@standalone
def _nearest(size: int, power: int, shift: int) -> int:
    """The bits of the double nearest to size × y, where power <= y / 2^shift < power + 1.

    Both factors have their top bit set, as unsigned words. Cutting y short loses under 1 from the
    high word of their product, and dropping the low word loses under 1 more. So the true product is
    in [high, high + 2), and all of that range rounds alike unless a midpoint lies in it.
    """
    spare = leading_zeros(size)
    high = high_product(size << spare, power)
    cut = 11 if high < 0 else 10  # which leaves 53 bits
    kept, rest, half = (high >> cut) & (2**53 - 1), high & ((1 << cut) - 1), 1 << (cut - 1)
    field = 1075 + 64 + cut + shift - spare
    if half - 1 <= rest <= half or not 1 <= field <= 2045:  # or subnormal, or near to overflow
        return _NAN
    return int(((field - 1) << 52) + kept + (rest > half))  # the leading bit adds 1 to the field
