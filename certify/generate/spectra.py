"""Singular values with a chosen condition number."""

from gmpy2 import mpq

from certify.generate.grid import geometric, snap, unit
from certify.generate.orthogonal import LAYERS


def graded_spectrum(condition: mpq, count: int, grid: str, *, headroom: mpq = 1) -> list[mpq]:
    """From 1 down to 1 / `condition`, geometrically.

    They leave room in a double for mixing on both sides, and for sums as large as `headroom`.
    """
    spacing = unit(grid, largest=headroom * 4**LAYERS, finest=1 / condition / 4)
    return [snap(value, spacing) for value in geometric(mpq(1), 1 / condition, count)]
