"""Blocks: consecutive numbers of one column, packed into arrays with no rounding."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq, remove
from numpy.typing import NDArray

from certify.values.arrays import round_doubles
from certify.values.binary import nearest_float, nearest_in
from certify.values.formats import Reading

_POWERS = np.array([float(10**k) for k in range(309)])


class NotInBulk(Exception):
    """These data must be read cell by cell. The caller catches this, and starts again that way."""


@dataclass(frozen=True, slots=True)
class Decimals:
    """Numbers as mantissa × 10^exponent. Any that does not fit is in `spare`, with mantissa 0."""

    mantissas: NDArray[np.int64]
    exponents: NDArray[np.int16]
    spare: Mapping[int, mpq] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.mantissas)

    def __getitem__(self, rows: slice) -> "Decimals":
        start, stop, _ = rows.indices(len(self))
        spare = {row - start: x for row, x in self.spare.items() if start <= row < stop}
        return Decimals(self.mantissas[rows], self.exponents[rows], spare)


Block: TypeAlias = NDArray[Any] | Decimals
"""An array of numbers holds only what a double can: floats, or integers up to 2⁵³."""

Chunk: TypeAlias = Mapping[int, Block]
"""The same rows of several columns, by their place in the table."""


def packed(number: mpq) -> tuple[int, int] | None:
    """A mantissa and an exponent that give the number, if there are any that fit."""
    places = max(remove(number.denominator, prime)[1] for prime in (2, 5))
    mantissa, rest = divmod(number.numerator * 10**places, number.denominator)
    fits = not rest and abs(mantissa) < 2**63 and places < len(_POWERS)
    return (int(mantissa), -places) if fits else None


def number_at(block: Block, row: int) -> mpq:
    if not isinstance(block, Decimals):
        return mpq(float(block[row]))
    if row in block.spare:
        return block.spare[row]
    return int(block.mantissas[row]) * mpq(10) ** int(block.exponents[row])


def rationals(block: Block) -> list[mpq]:
    return [number_at(block, row) for row in range(len(block))]


def rounded(block: Block, reading: Reading) -> Block:
    """Each number correctly rounded to the format. The caller has checked that none overflows."""
    if not isinstance(block, Decimals):
        return round_doubles(reading.binary, block)
    from certify.tables.bulk.nearest import decimals_to_doubles  # small data need no compiled code

    with np.errstate(all="ignore"):
        stored, doubtful = decimals_to_doubles(block.mantissas, block.exponents), list(block.spare)
        if reading is not Reading.BINARY64:
            # Rounding is monotonic, and the number lies between its double's two neighbours.
            below = round_doubles(reading.binary, np.nextafter(stored, -np.inf))
            above = round_doubles(reading.binary, np.nextafter(stored, np.inf))
            stored = below
            doubtful += np.flatnonzero(below != above).tolist()
    for row in doubtful:
        stored[row] = float(nearest_in(reading.binary, number_at(block, row)))
    return stored


def approx_doubles(block: Block) -> NDArray[np.float64]:
    """Each number to within a few roundings; an infinity or 0 if it is beyond their range."""
    if not isinstance(block, Decimals):
        return np.asarray(block, np.float64)
    powers, exponents = _POWERS.take(abs(block.exponents), mode="clip"), block.exponents
    with np.errstate(all="ignore"):
        doubles: NDArray[Any] = block.mantissas / powers
        if (large := np.flatnonzero(exponents > 0)).size:
            doubles[large] = block.mantissas[large] * powers[large]
        if (far := np.flatnonzero(abs(exponents) >= len(_POWERS))).size:  # the power overflows
            doubles[far] = [nearest_float(number_at(block, row)) for row in far.tolist()]
    for row, number in block.spare.items():
        doubles[row] = nearest_float(number)
    return doubles


def coded(labels: Any) -> tuple[Any, list[float]]:
    """A small integer code for each label, and the label of each code. Some codes may be unused."""
    if labels.dtype.kind in "iu" and len(labels):
        low, high = int(labels.min()), int(labels.max())
        if high - low < 256:
            codes = labels.astype(np.uint8) - np.uint8(low % 256)  # both are modulo 256
            return codes, list(range(low, high + 1))
    distinct, codes = np.unique(labels, return_inverse=True)
    return codes, distinct.tolist()


def unmasked(array: Any) -> Any:
    """A plain array, with NaN wherever this one is masked."""
    if not np.ma.is_masked(array):
        return np.asarray(array)
    if array.dtype.kind in "iu":
        require_doubles(np.ma.filled(array, 0))
    return np.where(np.ma.getmaskarray(array), np.nan, np.asarray(array).astype(float))


def require_doubles(integers: Any) -> None:
    """Raise NotInBulk unless every integer is small enough to be a double exactly."""
    if largest(integers) > 2**53:
        raise NotInBulk


def largest(integers: Any) -> int:
    """The greatest absolute value. NumPy's `abs` would overflow on the least integer."""
    return max(-int(integers.min()), int(integers.max()))
