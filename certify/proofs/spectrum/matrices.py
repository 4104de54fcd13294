"""Matrices of big integers, as NumPy arrays, and their exact products."""

import math
from collections.abc import Iterable
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from flint import fmpz, fmpz_mat
from numpy.typing import NDArray

from certify.progress import tracked

Integers: TypeAlias = NDArray[Any]
"""Its entries are `fmpz`s."""

_FEW_TERMS = 200
_MOST_WORK = 1.5e11
"""Terms × bits^1.4, which is how FLINT's time grows. So much takes about a quarter of a second."""


def integers(entries: Iterable[fmpz], *shape: int) -> Integers:
    return np.fromiter(entries, object, math.prod(shape)).reshape(shape)


def from_flint(matrix: fmpz_mat) -> Integers:
    return integers(matrix.entries(), matrix.nrows(), matrix.ncols())


def to_flint(matrix: Integers) -> fmpz_mat:
    rows, columns = matrix.shape
    return fmpz_mat(rows, columns, matrix.ravel().tolist())


def bit_lengths(matrix: Integers) -> NDArray[np.int64]:
    lengths = np.fromiter(map(fmpz.bit_length, matrix.flat), np.int64, matrix.size)
    return lengths.reshape(matrix.shape)


def most_bits(matrix: Integers) -> int:
    return max(map(fmpz.bit_length, matrix.flat))


def exact_product(left: Integers, right: Integers) -> Integers:
    """A large one is made in tiles, since Ctrl-C cannot stop a call into FLINT."""
    (rows, inner), columns = left.shape, right.shape[1]
    if rows * inner * columns <= _FEW_TERMS:
        return np.asarray(left @ right)
    work_per_entry = inner * (most_bits(left) + most_bits(right) + 64) ** 1.4
    side = math.ceil(math.sqrt(_MOST_WORK / work_per_entry))
    bands = [(part, to_flint(left[part])) for part in _parts(rows, side)]
    strips = [(part, to_flint(right[:, part])) for part in _parts(columns, side)]
    result = np.empty((rows, columns), object)
    for (down, band), (across, strip) in tracked(list(product(bands, strips)), "multiplying"):
        result[down, across] = from_flint(band * strip)
    return result


def _parts(length: int, longest: int) -> list[slice]:
    step = math.ceil(length / math.ceil(length / longest))
    return [slice(start, start + step) for start in range(0, length, step)]
