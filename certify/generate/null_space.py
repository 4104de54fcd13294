"""Residuals e that are exactly orthogonal to a design or Jacobian J, in time linear in the rows.

Since Jᵀe = 0, adding e to the fitted values leaves a least-squares solution where it was (Cox and
Harris, section 4.1). No basis of the whole null space is formed.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from math import comb, gcd, lcm

from flint import fmpq_mat
from gmpy2 import mpq, remove

from certify.exact.sums import exact_gram
from certify.generate.draws import Draws
from certify.generate.grid import approx_sqrt, snap, steps
from certify.values.balls import from_fmpq, to_fmpq
from certify.values.decimals import Column

Rows = Sequence[tuple[mpq, ...]]


def random_residuals(rows: Rows, *, sd: mpq, unit: mpq, draws: Draws) -> list[mpq]:
    """Multiples of `unit`, orthogonal to the columns of `rows`, with a residual sd near `sd`.

    With p columns, any p + 1 rows are linearly dependent, which gives a null vector that is zero on
    every other row. The result is a random combination of such vectors.
    """
    n, p = len(rows), len(rows[0])
    pieces = [(w, _local_null(tuple(rows[i] for i in w))) for w in _windows(n, p + 1, draws)]
    return _mixed(pieces, n, sd**2 * (n - p), unit, draws)


def polynomial_residuals(n: int, degree: int, *, sd: mpq, unit: mpq, draws: Draws) -> list[mpq]:
    """Residuals for a polynomial in equally spaced x, whose null vectors are finite differences."""
    difference = [(-1) ** k * comb(degree + 1, k) for k in range(degree + 2)]
    pieces = [(window, difference) for window in _windows(n, degree + 2, draws)]
    return _mixed(pieces, n, sd**2 * (n - degree - 1), unit, draws)


def nearest_residuals(columns: Sequence[Column], target: Column, *, within: mpq) -> list[mpq]:
    """Finite decimals that are exactly orthogonal to `columns`, which must be independent.

    They are within `within` of the residuals of `target` regressed on those p columns. All but p of
    the residuals are rounded, and orthogonality then fixes the other p. The spacing of the rounding
    is chosen so that those are finite decimals too.
    """
    p = len(columns)
    gram = exact_gram([*columns, target]).table()
    fit = fmpq_mat([row[:p] for row in gram[:p]]).solve(fmpq_mat([row[p:] for row in gram[:p]]))
    matrix = fmpq_mat([list(map(to_fmpq, column)) for column in columns])
    fitted = map(from_fmpq, (fit.transpose() * matrix).entries())
    projected = [y - f for y, f in zip(target, fitted, strict=True)]
    echelon = [list(map(from_fmpq, row)) for row in matrix.rref()[0].table()]
    pivots = [next(i for i, a in enumerate(row) if a) for row in echelon]
    denominator = lcm(*{int(entry.denominator) for row in echelon for entry in row})
    spacing = mpq(remove(remove(denominator, 2)[0], 5)[0])
    gain = max(sum(map(abs, row)) for row in echelon)
    spacing *= mpq(10) ** (within.numerator.num_digits() - within.denominator.num_digits() + 2)
    while spacing * gain > within:
        spacing /= 10
    residuals = [snap(e, spacing) for e in projected]
    for pivot, row in zip(pivots, echelon, strict=True):
        residuals[pivot] -= sum(a * e for a, e in zip(row, residuals, strict=True))
    return residuals


def _windows(n: int, width: int, draws: Draws) -> Iterator[range]:
    """Sets of `width` evenly spaced rows. Using only adjacent rows would make the noise zigzag."""
    for first in range(n - width + 1):
        yield range(first, first + width)
        stride = 1 + draws.below((n - 1) // (width - 1))
        start = draws.below(n - stride * (width - 1))
        yield range(start, start + stride * width, stride)


def _mixed(
    pieces: Sequence[tuple[range, list[int]]], n: int, squares: mpq, unit: mpq, draws: Draws
) -> list[mpq]:
    """`unit` times a random integer combination of the null vectors, with Σe² near `squares`."""

    def combined(multiples: Iterable[int]) -> list[int]:
        total = [0] * n
        for multiple, (window, vector) in zip(multiples, pieces, strict=True):
            for i, entry in zip(window, vector, strict=True):
                total[i] += multiple * entry
        return total

    weights = [steps(draws.normal() * 2**128, max(map(abs, vector))) for _, vector in pieces]
    scale = approx_sqrt(squares / sum(e * e for e in combined(weights)))
    return [unit * e for e in combined(steps(weight * scale, unit) for weight in weights)]


@lru_cache(maxsize=4096)
def _local_null(rows: tuple[tuple[mpq, ...], ...]) -> list[int]:
    """A vector of coprime integers that is orthogonal to the columns of these p + 1 rows."""
    whole, _ = fmpq_mat([list(map(to_fmpq, row)) for row in rows]).transpose().numer_denom()
    basis, _ = whole.nullspace()
    vector = [int(basis[i, 0]) for i in range(len(rows))]
    return [entry // gcd(*vector) for entry in vector]
