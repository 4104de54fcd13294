"""Tables from Python: sequences, NumPy arrays, and pandas and Polars objects."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Rational
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from certify.errors import InputError
from certify.tables.cells import Cell, Sort, sort_of
from certify.tables.table import MAX_COLUMNS, Table
from certify.values.decimals import MAX_EXPONENT
from certify.values.formats import Reading, narrowest_holding, reading_of_type


class Series(NamedTuple):
    name: str
    values: Any
    """A list, or a flat array of any library."""


def one_column(values: Any, name: str) -> Series:
    found = columns_of(values, name)
    if len(found) != 1:
        raise InputError(f"{name} must be one column, not {len(found)}")
    return found[0]


def columns_of(values: Any, name: str) -> list[Series]:
    """The columns of a data frame, a mapping by name, a matrix of rows, or one flat sequence."""
    if isinstance(values, np.ndarray) and values.dtype.names:
        return [_series(values[field], field) for field in values.dtype.names]
    is_pandas = hasattr(values, "columns") and hasattr(values, "items")
    if is_pandas or isinstance(values, Mapping):  # column by column, so that each keeps its type
        return [_series(column, str(label)) for label, column in values.items()]
    if hasattr(values, "get_columns"):  # Polars
        return [_series(column, column.name) for column in values.get_columns()]
    if not _is_sequence(values):
        found = type(values).__name__
        raise InputError(f"{name} must be a sequence, an array or a data frame, not {found}")
    if hasattr(values, "dtype"):
        if getattr(values, "ndim", 1) == 1:
            own = None if is_dask(values) else getattr(values, "name", None)
            return [_series(values, own if own and isinstance(own, str) else name)]
        if values.ndim != 2:
            raise InputError(f"{name} must have 1 or 2 dimensions, not {values.ndim}")
        matrix = values if np.ma.is_masked(values) or is_dask(values) else np.asarray(values)
        columns = [matrix[:, j] for j in range(min(matrix.shape[1], MAX_COLUMNS + 1))]
    else:
        items = list(values)
        if not items or not _is_sequence(items[0]):
            return [_series(items, name)]
        columns = _transposed(items, name)
    if len(columns) > MAX_COLUMNS:
        raise InputError(f"{name} has more columns than the limit of {MAX_COLUMNS:,}")
    return [_series(column, f"{name}{j}") for j, column in enumerate(columns, 1)]


def require_aligned(columns: Sequence[Series], source: str) -> int:
    """The number of rows, which must be the same in every column."""
    if not columns:
        raise InputError(f"{source or 'the data'} has no columns")
    n = len(columns[0].values)
    for name, values in columns:
        if len(values) != n:
            raise InputError(f"{columns[0].name} has {n} values but {name} has {len(values)}")
    return n


def table_of_series(columns: Sequence[Series], *, source: str = "", first_row: int = 0) -> Table:
    """Rows are counted from 0 as Python does, and are called indices to say so."""
    n = require_aligned(columns, source)
    read = [_cells(column.values) for column in columns]
    return Table(
        source,
        [column.name for column in columns],
        [cells for cells, _ in read],
        range(first_row, first_row + n),
        "row" if first_row else "index",
        plain=True,
        formats={j: stored for j, (_, stored) in enumerate(read) if stored},
    )


def is_dask(values: object) -> bool:
    return hasattr(values, "to_delayed") and hasattr(values, "chunks")


def _is_sequence(values: object) -> bool:
    if isinstance(values, Mapping):  # iterating over it would give its keys
        raise InputError("a row or column cannot be a mapping; from pandas, use to_dict('list')")
    unordered = isinstance(values, str | bytes | set | frozenset)
    return isinstance(values, Iterable) and not unordered and getattr(values, "ndim", 1) > 0


def _transposed(items: list[Any], name: str) -> list[Any]:
    rows = [list(row) if _is_sequence(row) else [row] for row in items]
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]):
            cause = f"{len(row)} values, where the first row has {len(rows[0])}"
            raise InputError(f"{name}, index {index}: {cause}")
    return list(zip(*rows, strict=True))


def _series(values: Any, name: str) -> Series:
    if not _is_sequence(values) or getattr(values, "ndim", 1) != 1:
        raise InputError(f"the column {name} must be a flat sequence")
    if is_dask(values):
        known = not math.isnan(values.shape[0])
        return Series(name, values if known else values.copy().compute_chunk_sizes())
    if not hasattr(values, "__array__"):
        return Series(name, list(values))
    if hasattr(values, "iloc"):  # so that it is sliced by position
        return Series(name, values.reset_index(drop=True))
    return Series(name, values if hasattr(values, "to_list") else np.asanyarray(values))


def _cells(values: Any) -> tuple[list[Cell], Reading | None]:
    """The cells, and their format if any came as floats."""
    values = values.compute() if is_dask(values) else values
    # A list never goes through one array, which would round long integers that sit beside a float.
    is_whole = isinstance(values, np.ndarray) and values.dtype.kind in "iu"
    items = values.tolist() if is_whole else list(values)
    items = [item[()] if isinstance(item, np.ndarray) else item for item in items]
    formats = {found for kind in set(map(type, items)) if (found := _format_of_scalar(kind))}
    stored = (declared_format(values) or narrowest_holding(formats)) if formats else None
    return list(map(cell_of, items)), stored


def declared_format(values: Any) -> Reading | None:
    """The format that an array's type names. Its items may still come out as Python's doubles."""
    dtype = getattr(values, "dtype", "")
    named = re.search(r"b?float\d+", str(getattr(dtype, "name", dtype)).lower())
    return reading_of_type(named[0]) if named else None


def _format_of_scalar(kind: type) -> Reading | None:
    if issubclass(kind, float):
        return Reading.BINARY64
    return reading_of_type(kind.__name__) if issubclass(kind, np.generic) else None


def cell_of(value: Any) -> Cell:
    if isinstance(value, float | np.floating):
        return mpq(*value.as_integer_ratio()) if np.isfinite(value) else float(value)
    if _format_of_scalar(type(value)):  # a float that NumPy does not count as one
        return cell_of(float(value))
    if isinstance(value, Rational) and not isinstance(value, np.timedelta64):
        return mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, np.bool_):
        return mpq(int(value))
    if value is None or value is np.ma.masked or type(value).__name__ in ("NaTType", "NAType"):
        return math.nan
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace").strip()
    if isinstance(value, str | Decimal):
        return str(value).strip()
    if hasattr(value, "_mpf_"):  # mpmath's and gmpy2's floats
        return _binary_number(value)
    if sort_of(str(value)) is Sort.NUMBER:  # its text may well be rounded
        kind = type(value).__name__
        raise InputError(f"cannot take a {kind} exactly; give text, or a standard number")
    return str(value)


def _binary_number(value: Any) -> Cell:
    negative, mantissa, exponent, _ = value._mpf_
    if not mantissa or not (abs(value) < math.inf):
        return float(value) or mpq(0)
    if abs(exponent + int(mantissa).bit_length()) > MAX_EXPONENT * math.log2(10):
        raise InputError(f"an exponent is beyond the limit of {MAX_EXPONENT:,}")
    return (-1) ** negative * mpq(int(mantissa)) * mpq(2) ** int(exponent)
