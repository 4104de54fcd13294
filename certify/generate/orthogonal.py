"""Matrices U Σ Vᵀ with a chosen spectrum Σ, from exactly orthogonal U and V with short entries."""

from gmpy2 import mpq

from certify.generate.draws import Draws
from certify.generate.grid import geometric, snap, unit

Rows = list[list[mpq]]

LAYERS = 5
"""How many times `mixed` shuffles and reflects the rows. Each adds a bit to the entries' length."""

_TRIES = 300
_CONTRASTS = ((1, 1, -1, -1), (1, -1, 1, -1), (1, -1, -1, 1))


def identity(n: int, columns: int) -> Rows:
    return [[mpq(i == j) for j in range(columns)] for i in range(n)]


def reflection(u: list[mpq]) -> Rows:
    """The Householder matrix I − 2uuᵀ / uᵀu."""
    scale = 2 / sum(x * x for x in u)
    return [[(i == j) - scale * a * b for j, b in enumerate(u)] for i, a in enumerate(u)]


def rows_needed(columns: int) -> int:
    """The fewest rows that `zero_sum_frame` needs: four for every three columns."""
    return 4 * -(-columns // 3)


def zero_sum_frame(n: int, columns: int) -> Rows:
    """Orthonormal columns that each add to zero, so that centring leaves them as they are."""
    rows = [[mpq(0)] * columns for _ in range(n)]
    for j in range(columns):
        for i, sign in enumerate(_CONTRASTS[j % 3]):
            rows[j // 3 * 4 + i][j] = mpq(sign, 2)
    return rows


def mixed(rows: Rows, draws: Draws) -> Rows:
    """Q times the matrix, for a random orthogonal Q.

    With four rows or more, Q is made of reflections along (1, 1, −1, −1), which keep the columns'
    sums and divide only by 2. Fewer rows are turned by (0.6, 0.8), which is no binary fraction.
    """
    rows = list(rows)
    for _ in range(LAYERS):
        order = draws.shuffled(range(len(rows)))
        if 2 <= len(rows) < 4:
            pairs = list(zip(rows[order[0]], rows[order[1]], strict=True))
            rows[order[0]] = [(3 * a + 4 * b) / 5 for a, b in pairs]
            rows[order[1]] = [(4 * a - 3 * b) / 5 for a, b in pairs]
        for start in range(0, len(rows) - 3, 4):
            four = order[start : start + 4]
            columns = zip(*(rows[i] for i in four), strict=True)
            along = [(a + b - c - d) / 2 for a, b, c, d in columns]
            for i, sign in zip(four, _CONTRASTS[0], strict=True):
                rows[i] = [x - sign * t for x, t in zip(rows[i], along, strict=True)]
    return rows


def random_rotation(size: int, draws: Draws) -> Rows:
    """A random orthogonal matrix: of several tries, the one whose first row has the fewest zeros.

    A zero there leaves a column of U Σ Vᵀ without the largest singular value. That column would be
    tiny, and the family would test bad scaling instead of ill-conditioning.
    """
    best = mixed(identity(size, size), draws)
    for _ in range(_TRIES // size):
        if all(best[0]):
            break
        best = min(best, mixed(identity(size, size), draws), key=lambda rows: rows[0].count(0))
    signs = [draws.sign() for _ in range(size)]
    return [[sign * x for x in row] for sign, row in zip(signs, best, strict=True)]


def graded_spectrum(condition: mpq, count: int, grid: str, *, headroom: mpq = 1) -> list[mpq]:
    """Singular values that fall geometrically from 1 to 1 / `condition`.

    They are rounded so that the data still fit the grid after multiplying by U and Vᵀ, even in sums
    as large as `headroom`.
    """
    spacing = unit(grid, largest=headroom * 4**LAYERS, finest=1 / condition / 4)
    return [snap(value, spacing) for value in geometric(mpq(1), 1 / condition, count)]


def composed(left: Rows, spectrum: list[mpq], components: Rows) -> dict[str, tuple[mpq, ...]]:
    """The columns x1, x2, … of U Σ Vᵀ, where `components` has the rows of Vᵀ."""
    scaled = [[s * v for v in row] for s, row in zip(spectrum, components, strict=False)]
    return {
        f"x{j}": tuple(sum(u * v for u, v in zip(row, column, strict=False)) for row in left)
        for j, column in enumerate(zip(*scaled, strict=True), 1)
    }
