"""Products and proved inverses of matrices of balls.

They are held as NumPy arrays, which can be sliced, and multiplied as Arb's, which is quick.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb, arb_mat

from certify.errors import Undecided
from certify.expressions.evaluation import Array
from certify.progress import stage, tracked
from certify.values.precision import ball_bits

_LARGEST_WHOLE, _LARGEST_DIRECT = 64, 256


def as_matrix(array: Array) -> arb_mat:
    return arb_mat(array.shape[0], array.shape[1], array.ravel().tolist())


def as_array(matrix: arb_mat) -> Array:
    return np.fromiter(matrix.entries(), object).reshape(matrix.nrows(), matrix.ncols())


def ball_product(left: Array, right: Array) -> Array:
    return as_array(as_matrix(left) * as_matrix(right))


def largest_size(numbers: Array) -> Any:
    """The largest absolute value along the first axis, of doubles or of balls.

    Wide balls give a wide ball, so that the caller can see that the precision was too low.
    """
    greater = np.frompyfunc(arb.max, 2, 1) if numbers.dtype == object else np.maximum
    return greater.reduce(abs(numbers))


def enclose_definite_inverse(matrix: Array) -> Array:
    """Balls that hold the inverse of a symmetric positive definite matrix.

    Raises: Undecided if the matrix is singular, or the bits are too few.
    """
    if len(matrix) <= _LARGEST_DIRECT:
        return _by_halves(matrix, lambda block: block.inv())
    # Deep recursion widens the balls too much, so an inverse is guessed and then verified.
    scales = np.array([(1 / entry.sqrt()).mid() for entry in np.diag(matrix)])
    scaled = matrix * scales * scales[:, None]
    guess = as_matrix(_by_halves(scaled, lambda block: block.mid().inv().mid())).mid()
    return np.asarray(enclose_inverse_near(scaled, guess) * scales * scales[:, None])


def enclose_inverse_near(matrix: Array, guess: arb_mat) -> Array:
    """Proves: the matrix M is invertible, and the balls hold its inverse.

    For the guess R and E = I − M R, M⁻¹ − R = R E (I − E)⁻¹. No entry of that exceeds
    ‖R‖ ‖E‖ / (1 − ‖E‖), in Frobenius norms. Raises: Undecided unless ‖E‖ < 1.
    """
    squares, centres = arb(0), as_array(guess)
    for first in tracked(range(0, len(matrix), _LARGEST_WHOLE), "verifying the inverse"):
        rows = as_array(as_matrix(matrix[first : first + _LARGEST_WHOLE]) * guess)
        rows[range(len(rows)), range(first, first + len(rows))] -= 1
        squares += rows.ravel().dot(rows.ravel())
    error, size = (
        each.abs_upper().sqrt() for each in (squares, centres.ravel().dot(centres.ravel()))
    )
    if not error < 1:
        raise Undecided(f"no inverse was enclosed at {ball_bits():,} bits")
    slack: Any = arb(0, (size * error / (1 - error)).abs_upper())
    return np.asarray(centres + slack)


def _by_halves(matrix: Array, invert: Callable[[arb_mat], arb_mat]) -> Array:
    """Invert recursively, by Schur complements. `invert` does the smallest blocks.

    This is several times quicker than Arb's own inverse, and its steps are short enough for Ctrl-C.
    """
    with stage("inverting", len(matrix)) as advance:

        def inverse(part: Array) -> Array:
            if len(part) <= _LARGEST_WHOLE:
                advance(len(part))
                try:
                    return as_array(invert(as_matrix(part)))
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
