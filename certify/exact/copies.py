"""Copies of columns as arrays, for solvers that need the rows and not only their sums.

A long column from a file or a Dask array is copied to a temporary file, and not into memory.
"""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.datasets.dataset import Dataset
from certify.errors import InputError
from certify.exact.decimal_arrays import DecimalArray, ExactArray, array_of, joined
from certify.progress import stage
from certify.tables.bulk.blocks import Chunk
from certify.tables.bulk.columns import Bulk
from certify.tables.bulk.stores import OnDask, Spilled
from certify.values.decimals import Column

Rows = Sequence[int] | NDArray[np.int64]

_MOST_IN_MEMORY = 2**21


def gaps_in(dataset: Dataset, name: str) -> NDArray[np.int64]:
    """The rows in which a column has no value, in rising order."""
    return np.sort(np.array(dataset.gaps.get(name, ()), np.int64))


def exact_array(column: Column, gaps: Rows = ()) -> ExactArray:
    """A column without the rows `gaps`: packed if it is in bulk, and otherwise as rationals."""
    if not isinstance(column, Bulk) or column.power != 1:
        numbers = np.fromiter(column, object, len(column))
        return np.delete(numbers, gaps) if len(gaps) else numbers
    parts = _parts(column, gaps)
    if len(column) - len(gaps) > _MOST_IN_MEMORY and isinstance(column.store, Spilled | OnDask):
        return _on_disk(parts)
    return joined(list(parts))


def exact_arrays(columns: Sequence[Column]) -> list[ExactArray]:
    """Copy several columns, in one pass if they share a store, since each pass reads them all."""
    bulk = [column for column in columns if isinstance(column, Bulk) and column.power == 1]
    if len(bulk) < len(columns) or len({column.store for column in bulk}) > 1:
        return list(map(exact_array, columns))
    chunks = []
    with stage("copying the columns", len(bulk[0])) as advance:
        for chunk in bulk[0].store.chunks():
            chunks.append([array_of(column.recipe.block(chunk)) for column in bulk])
            advance(len(chunks[-1][0]))
    return list(map(joined, zip(*chunks, strict=True)))


def chunks_and_gaps(column: Bulk, gaps: Rows) -> Iterator[tuple[Chunk, NDArray[np.int64]]]:
    """Each chunk, and those of the rising `gaps` that are in it, counted from its first row."""
    start, rows = 0, np.asarray(gaps, np.int64)
    for chunk in column.store.chunks():
        stop = start + len(chunk[column.recipe.key])
        yield chunk, rows[slice(*rows.searchsorted([start, stop]))] - start
        start = stop


def without(array: ExactArray, gaps: NDArray[np.int64]) -> ExactArray:
    if not len(gaps):
        return array
    is_kept = np.ones(len(array), bool)
    is_kept[gaps] = False
    kept: ExactArray = array[is_kept]
    return kept


def _parts(column: Bulk, gaps: Rows) -> Iterator[ExactArray]:
    with stage("copying a column", len(column)) as advance:
        for chunk, own in chunks_and_gaps(column, gaps):
            array = array_of(column.recipe.block(chunk))
            yield without(array, own)
            advance(len(array))


def _on_disk(parts: Iterable[ExactArray]) -> ExactArray:
    """Join the parts in memory-mapped files, which vanish with the arrays that map them."""
    long: list[mpq] = []
    with (
        tempfile.TemporaryFile(buffering=0) as first,
        tempfile.TemporaryFile(buffering=0) as second,
    ):
        for part in parts:
            if isinstance(part, DecimalArray):
                _write(first, part.appended_to(long).mantissas)
                _write(second, part.exponents)
            else:
                _write(first, part)
        if not second.tell():
            return _mapped(first, np.float64)
        return DecimalArray(_mapped(first, np.int64), _mapped(second, np.int16), long)


def _write(file: BinaryIO, array: NDArray[Any]) -> None:
    try:
        array.tofile(file)
    except OSError:
        advice = "set TMPDIR to a folder with more room"
        raise InputError(f"{tempfile.gettempdir()}: cannot keep a column here; {advice}") from None


def _mapped(file: BinaryIO, dtype: type) -> NDArray[Any]:
    return np.asarray(np.memmap(file, dtype, "c"))
