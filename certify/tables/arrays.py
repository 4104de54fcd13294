"""Tables from Python: sequences, arrays and frames of NumPy, pandas, Polars, Arrow and Dask."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from certify.errors import InputError
from certify.tables.cells import is_nan
from certify.tables.items import cells_of, is_dask
from certify.tables.parsing.numbers import read_numbers
from certify.tables.table import MAX_COLUMNS, Table
from certify.values.decimals import Column

MAX_FILLED_CELLS = 10**9

_MARGIN = re.compile(r"(grand )?totals?|all|sum|mean", re.IGNORECASE)


class Series(NamedTuple):
    """One named column from Python, not yet converted."""

    name: str
    values: Any
    """A list, or a flat array of any library."""
    row_labels: Any = None
    """The index that it had in pandas. Rows are taken by position, whatever this says."""


def one_column(values: Any, name: str) -> Series:
    found = columns_of(values, name)
    if len(found) != 1:
        raise InputError(f"{name} must be one column, not {len(found)}")
    return found[0]


def columns_of(values: Any, name: str) -> list[Series]:
    """The columns of a data frame, a mapping by name, a matrix of rows, or one flat sequence."""
    values = _materialised(values, name)
    if hasattr(values, "column_names") and hasattr(values, "column"):  # Arrow
        return [_series(values.column(j), label) for j, label in enumerate(values.column_names)]
    if hasattr(values, "to_pylist"):
        return [_series(values, name)]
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


def _materialised(values: Any, name: str) -> Any:
    """Compute a lazy frame, or make a sparse matrix dense, with no change of element type."""
    if hasattr(values, "collect_schema") and hasattr(values, "collect"):  # Polars
        return values.collect()
    if hasattr(values, "divisions") and hasattr(values, "compute"):  # a frame or series of Dask
        return values.compute()
    if hasattr(values, "toarray") and hasattr(values, "nnz"):
        if math.prod(values.shape) > MAX_FILLED_CELLS:
            raise InputError(f"{name} is sparse, and over the limit of {MAX_FILLED_CELLS:,} cells")
        return values.toarray()
    return values


def require_aligned(columns: Sequence[Series], source: str) -> int:
    """The number of rows, which must be the same in every column."""
    if not columns:
        raise InputError(f"{source or 'the data'} has no columns")
    n = len(columns[0].values)
    for name, values, _ in columns:
        if len(values) != n:
            raise InputError(f"{columns[0].name} has {n} values but {name} has {len(values)}")
    return n


def table_of_series(columns: Sequence[Series], *, source: str = "", first_row: int = 0) -> Table:
    """Messages count rows from 0 and say "index", as Python does, unless `first_row` is given."""
    n = require_aligned(columns, source)
    read = [cells_of(column.values) for column in columns]
    table = Table(
        source,
        [column.name for column in columns],
        [cells for cells, _ in read],
        range(first_row, first_row + n),
        "row" if first_row else "index",
        plain=True,
        formats={j: stored for j, (_, stored) in enumerate(read) if stored},
    )
    _doubt_row_labels(table, [each for each in columns if each.row_labels is not None])
    return table


def exact_numbers(values: Any, name: str) -> list[mpq]:
    """The numbers of an argument, as opposed to a column of data."""
    table = table_of_series([Series(name, values)])
    if any(map(is_nan, table.columns[0])):
        raise InputError(f"{name} must be a number, and not missing")
    return list(read_argument(table, name))


def read_argument(table: Table, name: str) -> Column:
    """The table's one column. An error names the argument, since it has no rows to speak of."""
    try:
        return read_numbers(table, 0, range(len(table.lines)))
    except InputError as error:
        raise InputError(f"{name}: {str(error).partition(': ')[2]}") from None


def _doubt_row_labels(table: Table, columns: Sequence[Series]) -> None:
    """Warn if a pandas index shows a row of totals, or columns in different orders."""
    for name, _, index in columns:
        if len(index) and index.dtype.kind not in "iufM":
            for label in index[0], index[-1]:
                if isinstance(label, str) and _MARGIN.fullmatch(label):
                    table.doubt(
                        f"the row {label} is used as data; if it is a summary, drop it first"
                    )
        first = columns[0].row_labels
        if not index.equals(first) and index.isin(first).all() and first.isin(index).all():
            order = f"{columns[0].name} and {name} have their indexes in different orders"
            table.doubt(
                f"{order}, and are paired by position; to pair them by index, align them first"
            )


def _is_sequence(values: object) -> bool:
    if isinstance(values, Mapping):  # iterating over it would give its keys
        raise InputError("a row or column cannot be a mapping; from pandas, use to_dict('list')")
    unordered = isinstance(values, str | bytes | bytearray | set | frozenset)
    return isinstance(values, Iterable) and not unordered and getattr(values, "ndim", 1) > 0


def _transposed(items: list[Any], name: str) -> list[Any]:
    rows = [list(row) if _is_sequence(row) else [row] for row in items]
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]):
            cause = f"{len(row)} values, where the first row has {len(rows[0])}"
            raise InputError(f"{name}, index {index}: {cause}")
    return list(zip(*rows, strict=True))


def _series(values: Any, name: str) -> Series:
    values = _materialised(values, name)
    if not _is_sequence(values) or getattr(values, "ndim", 1) != 1:
        raise InputError(f"the column {name} must be a flat sequence")
    if is_dask(values):
        known = not math.isnan(values.shape[0])
        return Series(name, values if known else values.copy().compute_chunk_sizes())
    if not hasattr(values, "__array__"):
        return Series(name, list(values))
    if hasattr(values, "iloc"):  # so that it is sliced by position
        return Series(name, values.reset_index(drop=True), values.index)
    # Only what already has a type of NumPy's can become an array with no item changed.
    has_own_types = any(hasattr(values, method) for method in ("to_list", "to_pylist", "isna"))
    return Series(name, values if has_own_types else np.asanyarray(values))


def shape_of(x: Any) -> tuple[int, ...]:
    """The shape of an array, or of nested lists by their first items. Any frame gives (1, 1)."""
    if is_frame(x):
        return 1, 1
    if hasattr(x, "shape"):
        return tuple(x.shape)
    if isinstance(x, str | bytes | bytearray) or not hasattr(x, "__len__"):
        return ()
    if hasattr(x, "to_pylist"):  # an item of Arrow's can have a length
        return (len(x),)
    return len(x), *shape_of(next(iter(x), None))


def is_frame(x: Any) -> bool:
    return isinstance(x, Mapping) or hasattr(x, "collect_schema") or hasattr(x, "columns")
