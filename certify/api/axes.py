"""Reshape an array of any dimensions to a matrix, to be summarised along one axis."""

from typing import Any, NamedTuple

import numpy as np

from certify.api.arguments import checked_whole
from certify.errors import InputError
from certify.tables.arrays import Series, columns_of, is_frame, shape_of
from certify.tables.table import MAX_COLUMNS


class Flattened(NamedTuple):
    columns: list[Series]
    axis: int
    """0 if each of the matrix's columns is a sample, and 1 if each of its rows is."""
    result_shape: tuple[int, ...] | None = None
    """The shape to give the results, if the array was reshaped."""


def as_matrix(x: Any, axis: int) -> Flattened | None:
    """The samples of `x` along `axis`, or None if it has one dimension and so is one sample."""
    shape = shape_of(x)
    if not shape:
        raise InputError(f"x must be a sequence, an array or a data frame, not {type(x).__name__}")
    axis = checked_whole(axis, "axis", -len(shape), len(shape) - 1) % len(shape)
    if len(shape) == 1:
        return None
    if 0 in shape:
        raise InputError(f"x has no values, as its shape is {shape}")
    if is_frame(x) or (len(shape) == 2 and shape[1] <= max(shape[0], MAX_COLUMNS // 10)):
        return Flattened(columns_of(x, "x"), axis)
    array = np.asanyarray(x) if hasattr(x, "dtype") else np.array(x, dtype=object)
    if array.shape != shape:
        raise InputError("the rows of x differ in length")
    samples = np.moveaxis(array, axis, -1)
    rows = samples.reshape(-1, shape[axis])
    if len(rows) < shape[axis]:  # a table is faster with many rows than with many columns
        return Flattened(columns_of(rows.T, "x"), 0, samples.shape[:-1])
    return Flattened(columns_of(rows, "x"), 1, samples.shape[:-1])
