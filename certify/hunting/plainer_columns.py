"""Simpler versions of a column, for shrinking. The biggest simplifications come first."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from certify.hunting.short_numbers import decade_of, plainer, shifted, steps_down, to_digits
from certify.proofs.arrays import Doubles
from certify.values.formats import BinaryFormat

FEW_LEVELS = 48
"""A column with at most this many distinct values has them simplified one by one."""
FREE_DECADES = 3
"""Magnitudes within this many powers of 10 of 1 all count as equally simple."""


def plainer_columns(x: Doubles, binary: BinaryFormat) -> Iterator[Doubles]:
    """Changes to a whole column: other values, other units, a milder offset, and fewer digits."""
    if not (present := x[~np.isnan(x)]).any():
        return
    blank = 0 * x
    yield blank + np.arange(len(x)) % 9 + 1
    yield blank + np.unique(x, return_inverse=True)[1] + 1
    yield abs(x)
    yield -x
    sizes = abs(present[present != 0])
    for decade in {decade_of(float(size), binary): 0 for size in (sizes.max(), sizes.min())}:
        for step in steps_down(decade):
            yield _each(x, partial(shifted, decades=-step, binary=binary))
            # Scaling by a power of 2 keeps every rounding error as it was.
            if abs(step) > FREE_DECADES:
                yield np.ldexp(x, -round(step * math.log2(10)))
    centre = float(np.sort(present)[len(present) // 2])
    if 0 < (extent := float(np.ptp(present))) < abs(centre) / 10:
        yield from _plainer_offsets(x, centre, extent)
    for digits in (1, 2, 3, 5, 8, 12):
        yield _each(x, partial(to_digits, digits=digits))
    if len(np.unique(x)) > FEW_LEVELS:
        yield from (blank + value for value in (0.1, centre))
        yield np.round(x, -decade_of(float(sizes.max())) + 1)


def _plainer_offsets(x: Doubles, centre: float, extent: float) -> Iterator[Doubles]:
    """The values as a round number plus short deviations."""
    decade, fine = decade_of(centre), decade_of(extent)
    deviations = x - np.nanmin(x)
    for base in dict.fromkeys((10.0**decade, to_digits(centre, 1))):
        for step in (*steps_down(decade - fine - 1), 0):
            for digits in (1, 2, 3):
                unit = 10.0 ** (fine - digits + 1)
                stretched = np.round(deviations / unit) * unit * 10.0**step
                kept = decade - fine - step + digits
                yield _each(base + stretched, partial(to_digits, digits=kept))


def plainer_values(x: Doubles, binary: BinaryFormat) -> Iterator[Doubles]:
    """Simplify each distinct value wherever it occurs, and then try breaking each tie."""
    levels, counts = np.unique(x[~np.isnan(x)], return_counts=True)
    if len(levels) > FEW_LEVELS:
        return
    for level in sorted(levels.tolist(), key=lambda number: -abs(decade_of(number))):
        yield from (np.where(x == level, value, x) for value in plainer(level, binary))
    if len(x) <= FEW_LEVELS // 2:
        for place in np.flatnonzero(np.isin(x, levels[counts > 1])):
            for value in range(1, 10):
                if value not in levels:
                    yield np.where(np.arange(len(x)) == place, value, x)
                    break


def _each(x: Doubles, change: Callable[[float], float]) -> Doubles:
    levels, places = np.unique(x, return_inverse=True)
    changed = [change(number) if math.isfinite(number) else number for number in levels.tolist()]
    return np.array(changed)[places]
