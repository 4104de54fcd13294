"""Round once, to nearest and half to even, into a binary format."""

from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.values.formats import BinaryFormat
from certify.values.rounding import nearest_integer


def nearest_in(binary: BinaryFormat, number: mpq) -> mpq:
    """The nearest number of the format. Raises OverflowError."""
    top, bottom = number.numerator, number.denominator
    binade = top.bit_length() - bottom.bit_length()
    if abs(top) << max(-binade, 0) < bottom << max(binade, 0):
        binade -= 1
    last_place = max(binade, 1 - binary.max_exponent) - binary.precision + 1
    up, down = max(last_place, 0), max(-last_place, 0)
    significand = nearest_integer(top << down, bottom << up)
    if significand.bit_length() + last_place > binary.max_exponent + 1:
        raise OverflowError
    return mpq(significand << up, 1 << down)


def round_doubles(binary: BinaryFormat, numbers: Any) -> NDArray[Any]:
    """Round an array of numbers that doubles can hold. An overflow gives an infinity."""
    doubles = np.asarray(numbers, np.float64)
    with np.errstate(all="ignore"):
        if binary.library == "numpy":
            stored: NDArray[Any] = doubles.astype(binary.dtype, copy=False)
            return stored
        # Another library's cast may go by way of binary32, and so round twice.
        binade = np.frexp(doubles)[1] - 1
        last_place = np.maximum(binade, 1 - binary.max_exponent) - binary.precision + 1
        significands = np.rint(np.ldexp(doubles, -last_place))
        nearest: NDArray[Any] = np.asarray(np.ldexp(significands, last_place))
        nearest[abs(nearest) > binary.largest] *= np.inf
    return nearest


def nearest_float(number: mpq) -> float:
    """The nearest double; an infinity beyond the largest."""
    try:
        return int(number.numerator) / int(number.denominator)
    except OverflowError:
        return float("inf") if number > 0 else float("-inf")
