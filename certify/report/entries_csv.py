"""Every entry of a solution's quantities, as CSV."""

from collections.abc import Iterator, Sequence

import numpy as np

from certify.proofs.arrays import TruthArray
from certify.proofs.solution import Truths
from certify.tables.writing import csv_text, label_cells
from certify.values.printing import number_text

_ROWS_AT_ONCE = 10_000


def csv_pieces(truths: Truths, names: Sequence[str], digits: int) -> Iterator[bytes]:
    """A row for each entry, and a column for each quantity. Single numbers make one row."""
    if not truths.arrays:
        numbers = [number_text(truths[name].rounded(digits)) for name in names]
        yield csv_text([names, numbers]).encode()
        return
    arrays = [truths.arrays[name] for name in names]
    keys = _keys(arrays[0])
    yield csv_text([[*keys, *names]]).encode()
    for start in range(0, len(arrays[0]), _ROWS_AT_ONCE):
        rows = (
            [
                *(str(key[place]) for key in keys.values()),
                *(number_text(array.value(place).rounded(digits)) for array in arrays),
            ]
            for place in range(len(arrays[0]))[start : start + _ROWS_AT_ONCE]
        )
        yield csv_text(rows).encode(errors="backslashreplace")


def _keys(array: TruthArray) -> dict[str, Sequence[object]]:
    """The columns that say which entry a row is."""
    if array.labels is not None:
        return {"label": label_cells(list(map(str, array.labels)))}
    indexes = np.indices(array.shape).reshape(len(array.shape), -1).tolist()
    if len(indexes) == 1:
        return {"index": indexes[0]}
    return {f"index_{axis}": own for axis, own in enumerate(indexes)}
