"""Matrices of balls, as NumPy arrays that can be sliced and as Arb's, which multiply quickly."""

from typing import Any

import numpy as np
from flint import arb, arb_mat

from certify.errors import Undecided
from certify.expressions.evaluation import Array
from certify.progress import stage
from certify.values.precision import ball_bits

_LARGEST_WHOLE = 64


def as_matrix(array: Array) -> arb_mat:
    return arb_mat(array.shape[0], array.shape[1], array.ravel().tolist())


def as_array(matrix: arb_mat) -> Array:
    return np.fromiter(matrix.entries(), object).reshape(matrix.nrows(), matrix.ncols())


def ball_product(left: Array, right: Array) -> Array:
    return as_array(as_matrix(left) * as_matrix(right))


def largest_size(numbers: Array) -> Any:
    """Of doubles or balls, along the first axis. Wide balls give a wide one, and not a bound that
    would pass for precise."""
    greater = np.frompyfunc(arb.max, 2, 1) if numbers.dtype == object else np.maximum
    return greater.reduce(abs(numbers))


def enclose_definite_inverse(matrix: Array) -> Array:
    """Balls that hold the inverse of a symmetric positive definite matrix.

    It goes by halves and their Schur complements, which is several times quicker than Arb's own
    inverse, and is in steps short enough to interrupt.
    Raises: Undecided if the matrix is singular, or the bits are too few.
    """
    with stage("inverting", len(matrix)) as advance:

        def inverse(part: Array) -> Array:
            if len(part) <= _LARGEST_WHOLE:
                advance(len(part))
                try:
                    return as_array(as_matrix(part).inv())
                except ZeroDivisionError:
                    raise Undecided(f"no inverse was enclosed at {ball_bits():,} bits") from None
            half = len(part) // 2
            first, side = as_matrix(inverse(part[:half, :half])), as_matrix(part[:half, half:])
            solved = first * side
            last = inverse(as_array(as_matrix(part[half:, half:]) - side.transpose() * solved))
            corner = -solved * as_matrix(last)
            top = [as_array(first - corner * solved.transpose()), as_array(corner)]
            return np.block([top, [top[1].T, last]])

        return inverse(matrix)
