"""A user's argument and parameters, of any type and shape, as exact numbers."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.errors import InputError
from certify.tables.arrays import (
    Series,
    columns_of,
    is_frame,
    read_argument,
    shape_of,
    table_of_series,
)
from certify.tables.cells import Cell
from certify.tables.items import cells_of
from certify.values.decimals import Extended
from certify.values.formats import Reading

_INFINITIES = {
    sign + word: -math.inf if sign in ("-", "\N{MINUS SIGN}") else math.inf
    for sign in ("", "+", "-", "\N{MINUS SIGN}")
    for word in ("inf", "infinity", "∞")
}


class Argument(NamedTuple):
    numbers: NDArray[np.object_]
    """Rationals and infinities, in the shape in which they were given."""
    formats: set[Reading]
    """The floating-point formats that any of the numbers came in."""


def read_numbers_of(name: str, given: Any) -> Argument:
    """Read the argument or parameter `name` without rounding. An error names the faulty entry."""
    if is_frame(given) and not isinstance(given, Mapping):  # each column keeps its own type
        columns = [cells_of(column.values) for column in columns_of(given, name)]
        cells = [cell for row in zip(*(own for own, _ in columns), strict=True) for cell in row]
        shape: tuple[int, ...] = (len(cells) // max(len(columns), 1), len(columns))
        formats = [stored for _, stored in columns]
    else:
        shape, items = _flattened(name, given)
        cells, stored = cells_of(items)
        formats = [stored]
    if not cells:
        raise InputError(f"{name} has no values")
    numbers = np.empty(shape, object)
    for index, cell in zip(np.ndindex(shape), cells, strict=True):
        numbers[index] = _number(f"{name}{list(index)}" if index else name, cell)
    return Argument(numbers, set(filter(None, formats)))


def common_shape(arguments: Mapping[str, Argument]) -> tuple[int, ...]:
    """The shape that the arguments broadcast to, by NumPy's rules."""
    shapes = {name: argument.numbers.shape for name, argument in arguments.items()}
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        found = " and ".join(f"{name} has shape {own}" for name, own in shapes.items() if own)
        raise InputError(f"the arrays do not broadcast together: {found}") from None


def _flattened(name: str, given: Any) -> tuple[tuple[int, ...], Any]:
    """The shape, and the items row by row, each still of its own type."""
    if isinstance(given, Mapping | set | frozenset):
        raise InputError(f"{name} must be a number or an array, not a {type(given).__name__}")
    shape = shape_of(given)
    if not shape:
        return shape, [given]
    if hasattr(given, "dtype") and len(shape) > 1:
        return shape, np.ma.ravel(given) if np.ma.is_masked(given) else np.asarray(given).ravel()
    if len(shape) == 1:
        if isinstance(given, list | tuple) and any(map(shape_of, given)):
            raise InputError(f"the rows of {name} differ in length")
        return shape, given
    rows = [_flattened(name, row) for row in given]
    if any(own != shape[1:] for own, _ in rows):
        raise InputError(f"the rows of {name} differ in length")
    return shape, [item for _, items in rows for item in items]


def _number(place: str, cell: Cell) -> Extended:
    if isinstance(cell, mpq):
        return cell
    text = str(cell).lower()
    if text in _INFINITIES:
        return _INFINITIES[text]
    if text.lstrip("+-") == "nan":
        raise InputError(f"{place} must be a number, and not NaN or missing")
    return read_argument(table_of_series([Series(place, [cell])]), place)[0]
