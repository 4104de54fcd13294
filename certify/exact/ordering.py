"""Sorting and ranking of exact numbers. No comparison that decides is of rounded numbers."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq, sign
from numpy.typing import NDArray

from certify.exact.decimal_arrays import DecimalArray, ExactArray, has_rationals, joined
from certify.progress import stage
from certify.values.binary import nearest_float
from certify.workers import spread

Integers = NDArray[np.int64]

MOST_AT_ONCE = 2**21
"""More rows than this are sorted in parts, on every core, so that Ctrl-C is soon answered."""

_BATCH = 2**16
_DIGITS = 19  # the most that a mantissa has; any 19 digits fit an unsigned 64-bit integer
_COARSE_DIGITS = 13
_LEAST_DECADE = -400_000  # below any number that is read, and 800,000 × 10¹³ is under 2⁶³
_POWERS = np.array([10**k for k in range(_DIGITS)], np.uint64)
_FINE_UNITS = _POWERS[_DIGITS - _COARSE_DIGITS]


class _Keys(NamedTuple):
    """Sort keys in machine types. Comparing `coarse`, then `fine`, orders the numbers exactly."""

    coarse: NDArray[Any]
    fine: Integers | None = None


class _Part(NamedTuple):
    rows: Integers
    """Row numbers, sorted by their values."""
    is_new: NDArray[np.bool_]
    """For each row but the first, whether its value is greater than the one before."""


def in_order(array: ExactArray) -> ExactArray:
    if isinstance(array, np.ndarray):
        return np.sort(array)
    return joined([array[part.rows] for part in _parts_in_order(array)])


def doubled_ranks(array: ExactArray) -> NDArray[np.float64]:
    """Twice each rank, so that it is whole although equal values share the mean of theirs."""
    ranks, below = np.empty(len(array)), 0
    for rows, is_new in _parts_in_order(array):
        if is_new.all():
            ranks[rows] = np.arange(2.0 * below + 2, 2 * (below + len(rows)) + 1, 2)
        else:
            edges = below + np.concatenate([[0], np.flatnonzero(is_new) + 1, [len(rows)]])
            ranks[rows] = np.repeat(edges[:-1] + edges[1:] + 1.0, np.diff(edges))
        below += len(rows)
    return ranks


def _parts_in_order(array: ExactArray) -> Iterator[_Part]:
    """Sorted parts, such that every number in one is below every number in the next."""
    if isinstance(array, np.ndarray) and has_rationals(array):
        yield _sorted_rationals(array)
        return
    keys = _decimal_keys(array) if isinstance(array, DecimalArray) else _Keys(array)
    if len(array) <= MOST_AT_ONCE:
        yield _sorted(keys)
        return
    with stage("sorting", len(array)) as advance:
        for part in spread(partial(_sorted_among, keys), _split(keys.coarse), None):
            yield part
            advance(len(part.rows))


def _split(keys: NDArray[Any]) -> Iterator[Sequence[Integers]]:
    """Partition the rows at sampled pivots, as in a sample sort. Poor pivots only cost time.

    Each part is a sequence of arrays of row numbers.
    """
    count = min(4 * len(keys) // MOST_AT_ONCE, 2**12)
    sample = keys[np.random.default_rng(0).integers(len(keys), size=32 * count)]
    pivots = np.unique(np.sort(sample)[32::32])

    def pieces(first: int) -> list[Integers]:
        parts = pivots.searchsorted(keys[first : first + 4 * _BATCH]).astype(np.uint16)
        edges = np.bincount(parts, minlength=len(pivots) + 1).cumsum()
        return np.split(first + np.argsort(parts, kind="stable"), edges[:-1])

    return zip(*spread(pieces, range(0, len(keys), 4 * _BATCH), None), strict=True)


def _sorted_among(keys: _Keys, pieces: Sequence[Integers]) -> _Part:
    rows = np.concatenate(pieces)
    part = _sorted(_Keys(keys.coarse[rows], None if keys.fine is None else keys.fine[rows]))
    return part._replace(rows=rows[part.rows])


def _sorted(keys: _Keys) -> _Part:
    rows = np.argsort(keys.coarse)
    is_new = _changes(keys.coarse[rows])
    if keys.fine is None or not (is_unsettled := _changes(keys.fine[rows]) & ~is_new).any():
        return _Part(rows, is_new)
    runs = np.append(0, is_new.cumsum())
    again = np.flatnonzero(np.isin(runs, runs[1:][is_unsettled]))
    rows[again] = rows[again][np.lexsort((keys.fine[rows[again]], runs[again]))]
    return _Part(rows, is_new | _changes(keys.fine[rows]))


def _sorted_rationals(array: NDArray[Any]) -> _Part:
    numbers = array.tolist()
    # Sorting by the nearest doubles first leaves the exact sort little to do.
    nearly = np.argsort(list(map(nearest_float, numbers))).tolist()
    rows = np.array(sorted(nearly, key=numbers.__getitem__), np.int64)
    return _Part(rows, _changes(array[rows]))


def _changes(values: NDArray[Any]) -> NDArray[np.bool_]:
    changes: NDArray[np.bool_] = values[1:] != values[:-1]
    return changes


def _decimal_keys(array: DecimalArray) -> _Keys:
    """Keys that order magnitudes by their decade, then their first 19 digits, then the rest.

    None of these depends on how a number was written, so 1.50 ties with 1.5. `coarse` holds the
    decade and 13 digits. `fine` holds 6 more, and the rank of the rest among all the rests.
    """
    long = {row: _decomposed(array[row]) for row in np.flatnonzero(array.is_long).tolist()}
    rests = sorted({0, *(rest for *_, rest in long.values())})
    coarse, fine = np.empty((2, len(array)), np.int64)

    def put(rows: Any, signs: Any, decades: Any, digits: Any, levels: Any) -> None:
        early, late = (own.view(np.int64) for own in divmod(digits, _FINE_UNITS))
        coarse[rows] = signs * ((decades - _LEAST_DECADE) * 10**_COARSE_DIGITS + early)
        fine[rows] = signs * (late * len(rests) + levels)

    for first in range(0, len(array), _BATCH):
        part = array[rows := slice(first, first + _BATCH)]
        sizes = abs(part.mantissas).view(np.uint64)
        lengths = np.maximum(_POWERS.searchsorted(sizes, side="right"), 1)
        digits = sizes * _POWERS[_DIGITS - lengths]
        put(rows, np.sign(part.mantissas), part.exponents + lengths, digits, 0)
    if long:
        level_of = {rest: level for level, rest in enumerate(rests)}
        signs, decades, wholes, own_rests = zip(*long.values(), strict=True)
        levels = [level_of[rest] for rest in own_rests]
        put(list(long), np.array(signs), np.array(decades), np.array(wholes, np.uint64), levels)
    return _Keys(coarse, fine)


def _decomposed(number: mpq) -> tuple[int, int, int, mpq]:
    """A sign, a decade d, 19 digits m and a rest r under 1, with size (m + r) × 10^(d − 19)."""
    size = abs(number)
    decade = int(size.numerator.num_digits()) - int(size.denominator.num_digits()) - 2
    while mpq(10) ** decade <= size:
        decade += 1
    assert abs(decade) < -_LEAST_DECADE
    scaled = size * mpq(10) ** (_DIGITS - decade)
    whole = scaled.numerator // scaled.denominator
    return sign(number), decade, int(whole), scaled - whole
