"""Arrays of decimal numbers, packed as mantissas and exponents with no Python object for each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.tables.bulk.blocks import Block, Decimals

_LONG = np.iinfo(np.int16).min


@dataclass(frozen=True, slots=True)
class DecimalArray:
    """Each number is mantissa × 10^exponent, unless it `is_long`."""

    mantissas: NDArray[np.int64]
    exponents: NDArray[np.int16]
    long: Sequence[mpq] = ()
    """The numbers too long for a mantissa. In such a row, the mantissa is an index into this."""

    @classmethod
    def of(cls, block: Decimals) -> "DecimalArray":
        if not block.spare:
            return cls(block.mantissas, block.exponents)
        mantissas, exponents = block.mantissas.copy(), block.exponents.copy()
        long: list[mpq] = []
        for row, number in block.spare.items():
            mantissas[row], exponents[row] = len(long), _LONG
            long.append(number)
        return cls(mantissas, exponents, long)

    @property
    def is_long(self) -> NDArray[np.bool_]:
        is_long: NDArray[np.bool_] = self.exponents == _LONG
        return is_long

    def block(self) -> Decimals:
        if not self.long:
            return Decimals(self.mantissas, self.exponents)
        is_long = self.is_long
        spare = {row: self[row] for row in np.flatnonzero(is_long).tolist()}
        return Decimals(self.mantissas * ~is_long, self.exponents * ~is_long, spare)

    def appended_to(self, long: list[mpq]) -> "DecimalArray":
        """Append this array's long numbers to `long`, and return an equal array that uses it."""
        if not self.long:
            return self
        mantissas, rows = self.mantissas.copy(), np.flatnonzero(self.is_long)
        mantissas[rows] = len(long) + np.arange(len(rows))
        long += self[rows].tolist()
        return DecimalArray(mantissas, self.exponents, long)

    def tolist(self) -> list[mpq]:
        return list(map(self._number, self.mantissas.tolist(), self.exponents.tolist()))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.fromiter(self.tolist(), object, len(self))

    def __len__(self) -> int:
        return len(self.mantissas)

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, int | np.integer):
            return self._number(int(self.mantissas[rows]), int(self.exponents[rows]))
        return DecimalArray(self.mantissas[rows], self.exponents[rows], self.long)

    def _number(self, mantissa: int, exponent: int) -> mpq:
        if exponent == _LONG:
            return self.long[mantissa]
        return mpq(mantissa, 10**-exponent) if exponent < 0 else mpq(mantissa * 10**exponent)


ExactArray: TypeAlias = NDArray[Any] | DecimalArray
"""Exact numbers: a NumPy array of doubles or of rationals, or else packed decimals."""


def array_of(block: Block) -> ExactArray:
    return DecimalArray.of(block) if isinstance(block, Decimals) else np.asarray(block, np.float64)


def block_of(array: ExactArray) -> Block:
    return array.block() if isinstance(array, DecimalArray) else array


def has_rationals(array: ExactArray) -> bool:
    """Whether each number is a Python object, and so is out of compiled code's reach."""
    return isinstance(array, np.ndarray) and array.dtype == object


def size_bound(array: ExactArray) -> mpq:
    """An upper bound on the absolute values."""
    if isinstance(array, DecimalArray):
        return max([mpq(2**63) * mpq(10) ** int(array.exponents.max()), *map(abs, array.long)])
    return max(mpq(array.max()), -mpq(array.min()))


def joined(arrays: Sequence[Any], *, interleaved: bool = False) -> ExactArray:
    """Concatenate the arrays; or, if `interleaved`, take one number from each in turn."""

    def join(plain: Sequence[Any]) -> NDArray[Any]:
        return np.stack(plain, axis=1).ravel() if interleaved else np.concatenate(plain)

    if not all(isinstance(array, DecimalArray) for array in arrays):
        return join(arrays)
    long: list[mpq] = []
    parts = [array.appended_to(long) for array in arrays]
    mantissas = join([part.mantissas for part in parts])
    return DecimalArray(mantissas, join([part.exponents for part in parts]), long)
