"""One pass over a column in groups. Each chunk is summed by a worker, which returns only sums.

Importing this loads Numba.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.errors import InputError
from certify.exact.banded_sums import BandedSums, GroupedRows
from certify.exact.copies import Rows, chunks_and_gaps, without
from certify.exact.decimal_arrays import ExactArray, array_of, joined
from certify.jit import compiled
from certify.progress import stage
from certify.tables.bulk.blocks import Chunk
from certify.tables.bulk.columns import Bulk, Labels, Recipe
from certify.workers import spread

Places = NDArray[np.int32]

_NO_GAPS = np.empty(0, np.int64)
_LEAST_MERGED = 2**14  # cells


class Summand(NamedTuple):
    """What is summed: x[i]^power; or, if `lag` is not 0, x[i] x[i + lag] within a group."""

    power: int = 0
    lag: int = 0


class Placing:
    """Maps a store's codes for labels to the groups' indexes, by a table if the codes are dense."""

    def __init__(self, labels: Labels, place_of: Mapping[str, int]) -> None:
        self.key, self.count = labels.key, len(place_of)
        listed = list(labels.names)
        is_unsigned = isinstance(listed[0], int) and max(listed) >= 2**63
        codes = np.array(listed, np.uint64 if is_unsigned else None)
        places = np.array([place_of[name] for name in labels.names.values()], np.int32)
        order = np.argsort(codes)
        self._codes, self._places, self._table = codes[order], places[order], None
        if codes.dtype.kind == "i" and int(codes.max()) - int(codes.min()) < 4 * len(codes) + 2**16:
            self._table = np.full(codes.max() - codes.min() + 1, -1, np.int32)
            self._table[codes - codes.min()] = places

    def __call__(self, chunk: Chunk) -> Places:
        codes = np.asarray(chunk[self.key], self._codes.dtype)
        if self._table is not None:
            places = _looked_up(self._table, codes, self._codes[0])
        else:
            distinct, inverse = np.unique(codes, return_inverse=True)
            at = self._codes.searchsorted(distinct).clip(max=len(self._codes) - 1)
            places = np.where(self._codes[at] == distinct, self._places[at], np.int32(-1))[inverse]
        if len(places) and places.min() < 0:
            raise InputError("the groups have changed since they were first read")
        return places


@dataclass(frozen=True)
class Members:
    """Some values, in the order of their rows, and the group of each."""

    numbers: ExactArray
    groups: Places
    group_count: int

    def __add__(self, later: "Members") -> "Members":
        numbers, groups = [self.numbers, later.numbers], [self.groups, later.groups]
        return Members(joined(numbers), np.concatenate(groups), self.group_count)

    def firsts(self, count: int) -> "Members":
        """The first `count` values of each group."""
        return self._at(_first_rows(self.groups, self.group_count, count, False))

    def lasts(self, count: int) -> "Members":
        return self._at(_first_rows(self.groups, self.group_count, count, True))

    def sums(self, summand: Summand) -> BandedSums:
        return (
            self._rows.lagged_sums(summand.lag)
            if summand.lag
            else self._rows.power_sums(summand.power)
        )

    def of(self, group: int) -> list[mpq]:
        order, edges = self._index
        return [mpq(self.numbers[row]) for row in order[edges[group] : edges[group + 1]].tolist()]

    def counts(self) -> NDArray[np.int64]:
        return _counted(self.groups, self.group_count)

    @cached_property
    def _index(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        return np.argsort(self.groups, kind="stable"), np.append(0, self.counts().cumsum())

    @cached_property
    def _rows(self) -> GroupedRows:
        return GroupedRows(self.numbers, self.groups, self.group_count)

    def _at(self, rows: NDArray[np.int64]) -> "Members":
        return Members(self.numbers[rows], self.groups[rows], self.group_count)


class Summary(NamedTuple):
    """What is kept of some consecutive rows."""

    rows: int
    counts: NDArray[np.int64]
    """Each group's number of values. It is counted with the sums, as a Dask array may change."""
    sums: dict[Summand, BandedSums]
    ends: dict[int, tuple[Members, Members]]
    """For each lag, the first `lag` values of each group, and the last."""


def summed(column: Bulk, gaps: Rows, placing: Placing, summands: Collection[Summand]) -> Summary:
    parts: dict[Summand, list[BandedSums]] = {summand: [] for summand in summands}
    ends: dict[int, tuple[Members, Members]] = {}
    counts = np.zeros(placing.count, np.int64)
    with stage("summing the groups", len(column)) as advance:
        for summary in _summaries(column, gaps, placing, summands):
            for summand, sums in summary.sums.items():
                _keep(parts[summand], sums)
            for lag, (firsts, lasts) in summary.ends.items():
                if lag in ends:
                    earliest, latest = ends[lag]
                    # Add the products that straddle two chunks. Neither side has more than `lag`
                    # values of a group, so no pair within one chunk is counted again.
                    _keep(parts[Summand(lag=lag)], (latest + firsts).sums(Summand(lag=lag)))
                    firsts, lasts = (earliest + firsts).firsts(lag), (latest + lasts).lasts(lag)
                ends[lag] = firsts, lasts
            counts += summary.counts
            advance(summary.rows)
    totals = {summand: BandedSums.total(own) for summand, own in parts.items()}
    return Summary(len(column), counts, totals, ends)


def _keep(parts: list[BandedSums], sums: BandedSums) -> None:
    """Append the sums. Merging only when later parts outgrow the first keeps the time linear."""
    parts.append(sums)
    if sum(len(part.cells) for part in parts[1:]) > max(len(parts[0].cells), _LEAST_MERGED):
        parts[:] = [BandedSums.total(parts)]


def _summaries(
    column: Bulk, gaps: Rows, placing: Placing, summands: Collection[Summand]
) -> Iterator[Summary]:
    work = partial(_of_chunk, column.recipe, placing, summands)
    if not len(gaps):
        return column.store.map(work)
    # A chunk does not know where it starts, and so must be sent with its gaps.
    return spread(partial(_of_pair, work), chunks_and_gaps(column, gaps), column.store.executor)


def _of_pair(work: Callable[..., Summary], chunk_and_gaps: tuple[Chunk, Rows]) -> Summary:
    return work(*chunk_and_gaps)


def _of_chunk(
    recipe: Recipe,
    placing: Placing,
    summands: Collection[Summand],
    chunk: Chunk,
    gaps: NDArray[np.int64] = _NO_GAPS,
) -> Summary:
    numbers, groups = array_of(recipe.block(chunk)), placing(chunk)
    members = Members(without(numbers, gaps), np.delete(groups, gaps), placing.count)
    ends = {lag: (members.firsts(lag), members.lasts(lag)) for _, lag in summands if lag}
    sums = {summand: members.sums(summand) for summand in summands}
    return Summary(len(groups), members.counts(), sums, ends)


@compiled
def _looked_up(table: Places, codes: NDArray[np.int64], lowest: int) -> Places:
    places = np.empty(len(codes), np.int32)
    for row in range(len(codes)):
        at = np.uint64(codes[row]) - np.uint64(lowest)
        places[row] = table[at] if at < len(table) else -1
    return places


@compiled
def _counted(groups: Places, group_count: int) -> NDArray[np.int64]:
    """As `numpy.bincount`, which would first copy the array to int64, and holds the GIL."""
    counts = np.zeros(group_count, np.int64)
    for group in groups:
        counts[group] += 1
    return counts


@compiled
def _first_rows(groups: Places, group_count: int, count: int, from_end: bool) -> NDArray[np.int64]:
    """The rows of the first `count` members of each group, in rising order."""
    seen, found = np.zeros(group_count, np.uint8), 0
    rows = np.empty(min(len(groups), group_count * count), np.int64)
    for step in range(len(groups)):
        row = len(groups) - 1 - step if from_end else step
        if seen[groups[row]] < count:
            seen[groups[row]] += 1
            rows[found] = row
            found += 1
            if found == len(rows):
                break
    return rows[:found][::-1].copy() if from_end else rows[:found]
