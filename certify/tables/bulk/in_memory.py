"""Read large arrays, from Python or from a file such as .npy, copying them only if need be."""

import re
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from gmpy2 import mpq

from certify.tables.arrays import Series, require_aligned, table_of_series
from certify.tables.bulk.blocks import NotInBulk, largest, require_doubles, unmasked
from certify.tables.bulk.packed_rows import PackedRows
from certify.tables.bulk.stores import Borrowed, Filtered, OnDask
from certify.tables.cells import SUMMARY, is_nan
from certify.tables.items import cell_of, cells_of, declared_format, is_dask, items_of, type_name
from certify.tables.parsing.gaps import numeric_codes
from certify.tables.rows import (
    MOST_TOTALS,
    Choice,
    Notable,
    SiftedRows,
    TableSource,
    label_of,
    label_text,
)
from certify.tables.table import Table
from certify.values.binary import nearest_float
from certify.values.formats import BINARY, Reading, formats_holding

LEAST_ROWS = 2_001
LEAST_CELLS = 100_000
"""With fewer cells, working in rationals takes less time than loading Numba."""

_HEAD = 16
_POSITIONS = -1
"""A key that no column has, under which the rows' positions are sifted along with them."""
_NUMERIC_TYPE = re.compile(r"(u?int|b?float)(8|16|32|64)|bool(ean)?")


def large_arrays(
    series: Sequence[Series], executor: Executor | None, *, source: str = "", first_row: int = 0
) -> TableSource:
    """The arrays as a table. Raises NotInBulk, now or in reading, if they must go cell by cell."""
    n = require_aligned(series, source)
    if n < LEAST_ROWS or n * len(series) < LEAST_CELLS:
        raise NotInBulk
    heads = [each._replace(values=each.values[:_HEAD]) for each in series]
    table = table_of_series(heads, source=source, first_row=first_row)
    for j, each in enumerate(series):
        if all(map(is_nan, table.columns[j])):  # gaps do not show a column's type
            if not (stored := declared_format(each.values)):
                raise NotInBulk
            table.columns[j] = [cell_of(0)] * _HEAD
            table.formats[j] = stored
    return TableSource(table, partial(_read, table, series, executor), is_partial=True)


def _read(
    head: Table, series: Sequence[Series], executor: Executor | None, choice: Choice
) -> PackedRows:
    """Survey the chosen columns in one pass. `head` is a table of their first few rows."""
    options = head.options
    if options.drop_rows or options.fill_down or (options.missing and choice.group is not None):
        raise NotInBulk
    arrays = {j: _codes_to_nan(head, j, _doubles(series[j].values)) for j in choice.numbers}
    gaps = _zero_gaps(arrays) if choice.skips_gaps else {}
    texts: list[str] = []
    if choice.group is not None:
        arrays[choice.group], texts = _labels(series[choice.group].values)
    from certify.tables.bulk.survey import Rules, group_sizes  # Numba is slow to load

    store = OnDask(arrays) if any(map(is_dask, arrays.values())) else Borrowed(arrays)
    store.executor = executor
    rules = Rules(choice.roles, choice.reading, choice.drop_missing)
    rows = PackedRows(store, choice.reading)
    rows.gaps, rows.exact_in = gaps, {j: _exact_in(arrays[j]) for j in choice.numbers}
    rows.may_hold_codes, seen, weightless = False, 0, 0
    totals: list[Any] = []
    groups = None
    for findings in store.map(rules.survey):
        if findings.fault:  # read that one row cell by cell, for the usual error message
            place, cells = findings.fault
            columns: list[Any] = [[cell_of(cells.get(j, 0))] for j in range(len(series))]
            line = head.lines[0] + seen + place
            alone = SiftedRows(replace(head, columns=columns, lines=[line]), choice)
            for j in choice.numbers:
                alone.numbers(j)
            raise NotInBulk  # the ordinary rules saw no fault, and they decide
        seen, weightless = seen + findings.rows, weightless + findings.weightless
        rows.dropped += findings.dropped
        rows.may_hold_codes |= findings.ends_in_code
        store.fingerprints.append(findings.fingerprint)
        totals.append(findings.total)
        if (own := findings.sizes) and choice.group is not None:
            # A masked chunk gives its integers as floats, beside which long ones would be rounded.
            own = own._replace(labels=own.labels.astype(arrays[choice.group].dtype))
            groups = group_sizes(*map(np.append, groups, own)) if groups else own
    if groups:
        for code, size in zip(groups.labels.tolist(), groups.sizes.tolist(), strict=True):
            name = rows.group_names[code] = texts[int(code)] if texts else label_of(code)
            rows.group_sizes[name] = rows.group_sizes.get(name, 0) + size
    if None not in totals:
        store.totals = {choice.numbers[0]: sum(totals, mpq(0))}
    head.note_count(weightless, "row", "of zero weight left out")
    rows.n = seen - rows.dropped - weightless
    if rows.n < seen:
        rows.store, rows.are_all = Filtered(store, rules.sift), False
    if head.source:
        notable = _edges(head, series, choice, rows.n)
        if marked := _marked_rows(series, choice):
            used = np.arange(seen)
            if not rows.are_all:
                used = np.asarray(rules.sift({**arrays, _POSITIONS: used})[_POSITIONS])
            for place in np.flatnonzero(np.isin(used, marked)).tolist():
                row = _some_rows(head, series, int(used[place]), 1)
                notable[place] = Notable(place, row.lines[0], row.cells_at(0))
        rows.notable_rows = [notable[place] for place in sorted(notable)]
    return rows


def _zero_gaps(arrays: dict[int, Any]) -> dict[int, tuple[int, ...]]:
    """Replace each array that has NaNs by a copy with zeros, and say where they were."""
    gaps = {}
    for column, array in arrays.items():
        if is_dask(array):  # it is fetched only if it has gaps
            if not np.isnan(array := array.map_blocks(unmasked)).any():
                continue
            array = np.asarray(array)
        if (missing := np.isnan(array)).any():
            arrays[column] = np.where(missing, array.dtype.type(0), array)
            gaps[column] = tuple(np.flatnonzero(missing).tolist())
    return gaps


def _codes_to_nan(head: Table, column: int, array: Any) -> Any:
    """The array, or a copy with NaN for each code that the user declared missing."""
    codes = [float(code) for code in numeric_codes(head, column) if code == nearest_float(code)]
    if not codes or not (is_code := np.isin(array, codes)).any():
        return array
    head.note_count(
        int(is_code.sum()), "cell", f"of {head.names[column]} taken as missing, as asked"
    )
    return np.where(is_code, np.nan, array)


def _edges(head: Table, series: Sequence[Series], choice: Choice, used: int) -> dict[int, Notable]:
    """The notable rows among the first and the last few, by place. `used` counts all rows used."""
    found: dict[int, Notable] = {}
    for start in 0, len(series[0].values) - _HEAD:
        part = _some_rows(head, series, start, _HEAD)
        rows = SiftedRows(replace(part, options=head.options), choice)
        before = used - rows.n if start else 0
        for row in rows.notable():
            found[before + row.place] = row._replace(place=before + row.place)
    return found


def _some_rows(head: Table, series: Sequence[Series], start: int, count: int) -> Table:
    parts = [Series(each.name, each.values[start : start + count]) for each in series]
    return table_of_series(parts, first_row=head.lines[0] + start)


def _marked_rows(series: Sequence[Series], choice: Choice) -> list[int]:
    """The first rows that have a word such as "total", or whose first cell is blank."""
    found: set[int] = set()
    for j, each in enumerate(series):
        if j not in choice.numbers:
            pattern = SUMMARY.pattern if j else rf"{SUMMARY.pattern}|^\s*$"
            found.update(np.flatnonzero(_matches(each.values, pattern))[:MOST_TOTALS].tolist())
    return sorted(found)[:MOST_TOTALS]


def _matches(values: Any, pattern: str) -> Any:
    """Which items of a file's column hold the pattern, in any case. Only text can."""
    if isinstance(values, np.ndarray):
        if values.dtype.kind not in "SU":
            return False
        search = re.compile(pattern, re.IGNORECASE).search
        return np.isin(values, [t for t in set(values.tolist()) if search(str(cell_of(t)))])
    if not re.match(r"(dictionary<values=)?(large_)?string", str(values.type)):
        return False
    from pyarrow import compute

    found = compute.match_substring_regex(values.cast("large_string"), pattern, ignore_case=True)
    return np.asarray(found.fill_null(False))


def _doubles(values: Any) -> Any:
    """The values as an array of any numeric type, in which each equals a double or is NaN."""
    array = _array(values)
    kind, size = array.dtype.kind, array.dtype.itemsize
    if not (kind in "biu" or declared_format(array)) or array.ndim != 1:
        raise NotInBulk
    array = array if is_dask(array) else unmasked(array)
    if array.dtype.kind in "iu" and size == 8:
        require_doubles(array)
    return array


def _exact_in(array: Any) -> frozenset[Reading]:
    """The formats that are sure to hold every number of the array."""
    if stored := declared_format(array):
        return formats_holding(stored)
    size = largest(array)
    return frozenset(reading for reading in BINARY if size <= 2**reading.binary.precision)


def _array(values: Any) -> Any:
    """The values as a NumPy or Dask array. Raises NotInBulk if converting could round any."""
    if is_dask(values) or isinstance(values, np.ndarray):
        return values
    if isinstance(values, list | tuple):
        if set(map(type, values)) not in ({float}, {np.float64}, {int}):
            raise NotInBulk
        return np.array(values) if isinstance(values[0], float) else _integers(values)
    if not _NUMERIC_TYPE.fullmatch(name := type_name(values)):
        raise NotInBulk
    array = np.asarray(values)
    # Integers that have gaps come back as floats, which is exact only while they are short.
    if array.dtype.kind == "f" and "int" in name:
        limit = 2 ** (np.finfo(array.dtype).nmant + 1)
        if (abs(array) >= limit).any():
            raise NotInBulk
    return array


def _integers(values: Sequence[int]) -> Any:
    try:
        return np.array(values, np.int64)
    except OverflowError:
        raise NotInBulk from None


def _labels(values: Any) -> tuple[Any, list[str]]:
    """A numeric code for each label, and each code's text. Numeric labels are their own codes."""
    if (is_dask(values) or type(values) is np.ndarray) and values.dtype.kind in "biuf":
        return values if values.dtype.kind in "iu" else _doubles(values), []
    items = items_of(values)
    # Python's equality is ours only among these types. Any others are made cells one by one.
    if not set(map(type, items)) <= {str, np.str_, int, float, type(None)}:
        items = cells_of(items)[0]
    places = {item: place for place, item in enumerate(dict.fromkeys(items))}
    codes = np.fromiter(map(places.__getitem__, items), np.int64, len(items))
    cells = list(map(cell_of, places))
    missing = np.array([is_nan(cell) for cell in cells])
    texts = list(map(label_text, cells))
    return np.where(missing[codes], np.nan, codes) if missing.any() else codes, texts
