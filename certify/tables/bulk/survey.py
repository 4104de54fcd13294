"""One pass over a chunk of arrays, to find which rows are missing, refused, or in which group."""

from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.jit import compiled
from certify.tables.bulk.blocks import Chunk
from certify.tables.bulk.digest import Digest, digest_of
from certify.tables.rows import Choice
from certify.tables.screening.sketch import code_text
from certify.values.arrays import round_doubles
from certify.values.formats import Reading

Mask = NDArray[np.bool_]


class GroupSizes(NamedTuple):
    """In order of first appearance."""

    labels: NDArray[Any]
    sizes: NDArray[np.int64]


class Findings(NamedTuple):
    """What `Rules.survey` found in one chunk."""

    rows: int
    fingerprint: int
    dropped: int
    weightless: int
    sizes: GroupSizes | None
    fault: tuple[int, dict[int, Any]] | None
    """The first row that cannot be used, and its cells."""
    ends_in_code: bool = False
    """Whether the least or the greatest of some column is like a code for a missing value."""
    total: mpq | None = None
    """The exact sum, if the chunk is a single column of finite floats."""


class Rules(Choice):
    """What `SiftedRows` does cell by cell, for whole arrays."""

    def survey(self, chunk: Any) -> Findings:
        first = chunk[self.numbers[0]]
        digests = _digests(chunk, with_totals=len(chunk) == 1 and not _is_whole(first))
        rows, hashed = len(first), _fingerprint(digests)
        ends = {key: each.ends for key, each in digests.items() if not _is_whole(chunk[key])}
        all_finite = np.isfinite(list(ends.values())).all()
        dropped = weightless = 0
        may_overflow = not self.reading.holds(Reading.BINARY64)
        if not all_finite or self.weights is not None or may_overflow:
            missing, unweighted, refused = self._masks(chunk)
            if refused.any():
                row = int(refused.argmax())
                return Findings(
                    rows, hashed, 0, 0, None, (row, {k: a[row] for k, a in chunk.items()})
                )
            dropped, weightless = int(missing.sum()), int(unweighted.sum())
        kept: Any = self.sift(chunk) if dropped else chunk
        for key in self.numbers:
            if len(kept[key]) and (dropped or key not in ends):
                ends[key] = [float(kept[key].min()), float(kept[key].max())]
        has_code = any(code_text(end) for key in self.numbers for end in ends.get(key, ()))
        sizes = None if self.group is None else group_sizes(kept[self.group])
        total = digests[self.numbers[0]].total if all_finite else None
        return Findings(rows, hashed, dropped, weightless, sizes, None, has_code, total)

    def sift(self, chunk: Any) -> Chunk:
        """The chunk, less the rows that have a missing value or zero weight."""
        missing, unweighted, _ = self._masks(chunk)
        kept = ~(missing | unweighted)
        return {key: array[kept] for key, array in chunk.items()}

    def _masks(self, chunk: Any) -> tuple[Mask, Mask, Mask]:
        """Which rows have a missing value, which have zero weight, and which must be refused."""
        missing = np.logical_or.reduce([np.isnan(array) for array in chunk.values()])
        weights = np.ones(len(missing)) if self.weights is None else chunk[self.weights]
        unweighted = (weights == 0) & ~missing
        held = Reading.BINARY64 if self.reading is Reading.DECIMAL else self.reading
        stored = [round_doubles(held.binary, chunk[key]) for key in self.numbers]
        beyond = np.logical_or.reduce(list(map(np.isinf, stored)))
        refused = (beyond | (weights < 0)) & ~missing & ~unweighted
        return missing, unweighted, refused if self.drop_missing else refused | missing


def group_sizes(labels: Any, counts: Any = None) -> GroupSizes:
    """`counts` is how many rows each label stands for, if that is not one."""
    is_integer = labels.dtype.kind == "i" and len(labels)
    if is_integer and (high := int(labels.max())) - (low := int(labels.min())) < 4 * len(labels):
        codes, distinct = np.subtract(labels, low, dtype=np.int64), low + np.arange(high - low + 1)
    else:
        distinct, codes = np.unique(labels, return_inverse=True)
    sizes, order = _count(codes, len(distinct))
    if counts is not None:
        sizes[:] = 0
        np.add.at(sizes, codes, counts)
    return GroupSizes(distinct[order].astype(labels.dtype), sizes[order])


def fingerprint(chunk: Any) -> int:
    return _fingerprint(_digests(chunk, with_totals=False))


def _fingerprint(digests: dict[int, Digest]) -> int:
    return hash(tuple(each.fingerprint for each in digests.values()))


def _digests(chunk: Any, *, with_totals: bool) -> dict[int, Digest]:
    def bits(array: Any) -> Any:
        return np.asarray(array, "i8" if _is_whole(array) else "f8").view("i8")

    return {key: digest_of(bits(array), with_total=with_totals) for key, array in chunk.items()}


def _is_whole(array: Any) -> bool:
    return array.dtype.kind in "iu"


@compiled
def _count(codes: NDArray[Any], groups: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The size of each group, and the groups that occur, in order of first appearance."""
    sizes, order, seen = np.zeros(groups, np.int64), np.empty(groups, np.int64), 0
    for code in codes:
        if not sizes[code]:
            order[seen] = code
            seen += 1
        sizes[code] += 1
    return sizes, order[:seen]
