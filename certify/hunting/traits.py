"""What is unusual about data. A finding's cause is the first trait that its data must have."""

import math
from collections.abc import Iterator

import numpy as np

from certify.hunting.specimen import Specimen
from certify.proofs.arrays import Doubles
from certify.values.formats import BinaryFormat

HUGE, TINY, LONG = "huge values", "tiny values", "long data"
EXTREME = frozenset({HUGE, TINY})
ORDINARY = "ordinary data"
RANKING = (
    *(HUGE, TINY, LONG, "a large offset", "values of very different sizes", "near ties"),
    *("nearly dependent columns", "large values", "small values", "constant data"),
    *("ties", "zeros", "negative values", "very short data"),
)

INCIDENTAL = frozenset(
    {
        "values of very different sizes",
        "near ties",
        "ties",
        "zeros",
        "negative values",
        "very short data",
    }
)
"""Shrinking tends to create these traits, so they count as a cause only if they were there before.
"""

_LONG_ROWS, _SHORT_ROWS = 16, 3
_NOTABLE = 100.0


@np.errstate(all="ignore")
def traits_of(specimen: Specimen, binary: BinaryFormat, forced_rows: int) -> list[str]:
    """The specimen's traits, in the order of `RANKING`, which has the likeliest causes first.

    The `forced_rows`, which any example must have, do not count towards making it long.
    """
    found = {trait for x in _columns(specimen) for trait in _of_column(x, binary)}
    if specimen.n - forced_rows > _LONG_ROWS:
        found.add(LONG)
    if specimen.n <= _SHORT_ROWS:
        found.add("very short data")
    if specimen.n >= specimen.width > 1 and _are_dependent(specimen.rows):
        found.add("nearly dependent columns")
    return [trait for trait in RANKING if trait in found]


def extreme_traits(sizes: Doubles, binary: BinaryFormat) -> Iterator[str]:
    """Yield HUGE or TINY if the fourth power of any of these magnitudes is about out of range."""
    if sizes.max(initial=1) >= max(binary.largest**0.25 / 4, _NOTABLE):
        yield HUGE
    if sizes.min(initial=1) <= min(float(binary.least_normal) ** 0.25 * 4, 1 / _NOTABLE):
        yield TINY


def strangeness(specimen: Specimen) -> float:
    """How unusual the data are: the largest |log10| of their length, magnitudes and offset."""
    decades = [math.log10(specimen.n)]
    for x in _columns(specimen):
        if (sizes := abs(x[x != 0])).size:
            decades += [math.log10(sizes.max()), -math.log10(sizes.min()), math.log10(_offset(x))]
    return max(decades)


def _columns(specimen: Specimen) -> list[Doubles]:
    return [x[~np.isnan(x)] for x in specimen.rows.T]


def _of_column(x: Doubles, binary: BinaryFormat) -> Iterator[str]:
    sizes, distinct = abs(x[x != 0]), np.unique(x)
    levels = len(distinct)
    checks = {
        "constant data": levels == 1 < len(x),
        "ties": levels < len(x),
        "near ties": (np.diff(distinct / 2) < abs(distinct[1:]) / (20 * _NOTABLE)).any(),
        "zeros": len(sizes) < len(x),
        "negative values": (x < 0).any(),
    }
    if sizes.size:
        yield from extreme_traits(sizes, binary)
        most, least = sizes.max(), sizes.min()
        checks |= {
            "a large offset": _offset(x) >= _NOTABLE,
            "values of very different sizes": most / (10 * _NOTABLE) >= least,
            "large values": most >= _NOTABLE,
            "small values": least <= 1 / _NOTABLE,
        }
    yield from (trait for trait, holds in checks.items() if holds)


def _offset(x: Doubles) -> float:
    """The values' size over their range, or 1 if they are all equal."""
    extent = float(x.max()) - float(x.min())  # it may overflow, which leaves 1
    return max(float(abs(x).max()) / extent, 1) if extent else 1


def _are_dependent(rows: Doubles) -> bool:
    """Whether the columns are nearly collinear, once scaled and, given enough rows, centred."""
    centred = rows - rows.mean(axis=0) if len(rows) > rows.shape[1] else rows
    unit = centred / abs(centred).max(axis=0)
    if not np.isfinite(unit).all():
        return False
    most, *_, least = np.linalg.svd(unit, compute_uv=False)
    return bool(most >= _NOTABLE * least)
