"""Arrays of floats: rounding them into a binary format, and reading one as an exact column."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import lshift
from typing import Any

import numpy as np
from gmpy2 import mpq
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


class Floats(Sequence[mpq]):
    """A column of finite doubles. It makes no rationals until it is read as a sequence."""

    def __init__(self, doubles: NDArray[np.float64]) -> None:
        self.doubles = doubles

    def __len__(self) -> int:
        return len(self.doubles)

    def __getitem__(self, index: Any) -> Any:
        return self._rationals[index]

    def __iter__(self) -> Iterator[mpq]:
        return iter(self._rationals)

    @cached_property
    def integers(self) -> tuple[list[int], int]:
        """The numerators over a common denominator, and that denominator."""
        fractions, exponents = np.frexp(self.doubles)
        last_place = min(int(exponents.min()) - 53, 0)
        significands = np.ldexp(fractions, 53).astype(np.int64).tolist()
        shifts = (exponents - 53 - last_place).tolist()
        return list(map(lshift, significands, shifts)), 1 << -last_place

    @cached_property
    def _rationals(self) -> tuple[mpq, ...]:
        return tuple(map(mpq, self.doubles.tolist()))
