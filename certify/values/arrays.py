"""Round whole arrays into a binary format."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.values.formats import BinaryFormat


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
