"""Every entry of a solution's quantities, as CSV."""

from collections.abc import Iterator, Sequence
from itertools import product

from certify.progress import stage
from certify.proofs.arrays import TruthArray
from certify.proofs.solution import Truths
from certify.tables.writing import csv_text, label_cells
from certify.values.printing import number_text

_ROWS_AT_ONCE = 1_000


def csv_pieces(truths: Truths, names: Sequence[str], digits: int) -> Iterator[bytes]:
    """A row for each entry, and a column for each quantity. Single numbers make one row."""
    if not truths.arrays:
        numbers = [number_text(truths[name].rounded(digits)) for name in names]
        yield csv_text([names, numbers]).encode()
        return
    arrays = [truths.arrays[name] for name in names]
    every, (headings, keys) = range(len(arrays[0])), _keys(arrays[0])
    yield csv_text([[*headings, *names]]).encode()
    with stage("writing the entries", len(every)) as advance:
        for start in every[::_ROWS_AT_ONCE]:
            places = every[start : start + _ROWS_AT_ONCE]
            rows = (
                [
                    *map(str, next(keys)),
                    *(number_text(array.value(place).rounded(digits)) for array in arrays),
                ]
                for place in places
            )
            yield csv_text(rows).encode(errors="backslashreplace")
            advance(len(places))


def _keys(array: TruthArray) -> tuple[list[str], Iterator[Sequence[object]]]:
    """The headings of the columns that say which entry a row is, and their cells row by row."""
    if array.labels is not None:
        return ["label"], zip(label_cells(list(map(str, array.labels))))
    if len(array.shape) == 1:
        return ["index"], zip(range(len(array)))
    return [f"index_{axis}" for axis in range(len(array.shape))], product(*map(range, array.shape))
