"""The nearest double to each of many decimals."""

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.machine_code import Loop

LOWEST_POWER, HIGHEST_POWER = -330, 310

_round_decimals = Loop("certify.tables.bulk.nearest_loops", "round_decimals")


def _leading_bits(power: int) -> tuple[int, int]:
    """The p and s for which 2⁶³ <= p < 2⁶⁴, and p 2ˢ <= 10^power < (p + 1) 2ˢ."""
    length = (10 ** abs(power)).bit_length()
    shift = length - 64 if power >= 0 else -length - 63
    return int(mpq(10) ** power / mpq(2) ** shift), shift


_TABLE = [_leading_bits(power) for power in range(LOWEST_POWER, HIGHEST_POWER + 1)]
_BITS = np.array([bits for bits, _ in _TABLE], np.uint64).view(np.int64)
_SHIFTS = np.array([shift for _, shift in _TABLE], np.int64)


def decimals_to_doubles(
    mantissas: NDArray[np.int64], exponents: NDArray[np.int16]
) -> NDArray[np.float64]:
    """Each mantissa × 10^exponent, correctly rounded. About one in 700 is left to Python."""
    m, e = np.ascontiguousarray(mantissas), np.ascontiguousarray(exponents)
    doubles = np.empty(len(m))
    _round_decimals(m, e, _BITS, _SHIFTS, doubles.view(np.int64))
    hard = np.flatnonzero(np.isnan(doubles))
    pairs = zip(m[hard].tolist(), e[hard].tolist(), strict=True)
    doubles[hard] = [float(f"{mantissa}e{exponent}") for mantissa, exponent in pairs]
    return doubles
