"""Exact sums over columns in bulk, found chunk by chunk.

Each chunk's sums are rationals, so the result does not depend on the order of the chunks or on how
the rows are divided. This module chooses between `slices` and `buckets` for each chunk.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from operator import add
from typing import Any

import numpy as np
from gmpy2 import mpq

from certify.exact.buckets import (
    HIGHEST_POWER,
    bucketed_powers,
    bucketed_sums,
    count_from_lowest,
    unpack_doubles,
)
from certify.exact.long_integers import Monomial, monomial_sums
from certify.progress import tracked
from certify.tables.bulk.blocks import Block, Chunk, Decimals, coded, number_at
from certify.tables.bulk.columns import Bulk, Labels, Recipe

_MOST_FACTORS = 12  # beyond this the compiled product is no faster than GMP's
_MOST_BUCKETS = 2**20
_MOST_PRODUCTS, _RATIONAL_ROWS = 2**24, 2**11  # at a time, so that the work can be interrupted
_FEW_SUMS = 15  # for a text file, this many take less time than loading Numba for `slices`


def product_sums(products: Sequence[Sequence[Bulk]], store_of: Bulk) -> list[mpq]:
    """For each list of columns, the sum over the rows of their product.

    All the columns lie in the same store as `store_of`, so one pass serves them all.
    """
    places = {store_of.recipe: 0}
    monomials = []
    for product in products:
        factors = [column.recipe for column in product for _ in range(column.power)]
        monomials.append(tuple(sorted(places.setdefault(f, len(places)) for f in factors)))
    distinct = list(dict.fromkeys(monomials))
    totals = [mpq(0)] * len(distinct)
    for sums in store_of.store.map(partial(chunk_sums, list(places), distinct)):
        totals = list(map(add, totals, sums))
    found = dict(zip(distinct, totals, strict=True))
    return [found[monomial] for monomial in monomials]


def lagged_sum(column: Bulk) -> tuple[mpq, mpq]:
    """Σ x[i] x[i + 1], and the sum of the first and last x."""
    found = filter(None, column.store.map(partial(chunk_lagged_sum, column.recipe)))
    first, total, last = next(found)
    for start, within, end in found:
        total, last = total + last * start + within, end
    return total, first + last


def group_sums(column: Bulk, groups: Labels) -> dict[str, tuple[int, mpq]]:
    """Each group's size and sum, for ANOVA. `banded_sums` says why it is not used here."""
    totals: dict[str, mpq] = defaultdict(mpq)
    for sums in column.store.map(partial(chunk_group_sums, column.recipe, groups.key)):
        for code, total in sums.items():
            totals[groups.names[code]] += total
    return {name: (size, totals[name]) for name, size in groups.sizes.items()}


def chunk_sums(recipes: Sequence[Recipe], monomials: Sequence[Monomial], chunk: Chunk) -> list[mpq]:
    """One chunk's sum of each monomial, whose factors are indexes into `recipes`."""
    blocks = [recipe.block(chunk) for recipe in recipes]
    return _sums(blocks, monomials, is_text=isinstance(chunk[recipes[0].key], Decimals))


def chunk_lagged_sum(recipe: Recipe, chunk: Chunk) -> tuple[mpq, mpq, mpq] | None:
    """The first number, Σ x[i] x[i + 1], and the last number."""
    if not len(block := recipe.block(chunk)):
        return None
    (total,) = _sums(
        [block[:-1], block[1:]], [(0, 1)], is_text=isinstance(chunk[recipe.key], Decimals)
    )
    return number_at(block, 0), total, number_at(block, len(block) - 1)


def chunk_group_sums(recipe: Recipe, key: int, chunk: Chunk) -> dict[float, mpq]:
    codes, labels = coded(chunk[key])
    sums = _Unpacked([recipe.block(chunk)]).group_sums(codes, len(labels))
    return {label: total for label, total in zip(labels, sums, strict=True) if total}


def _sums(blocks: Sequence[Any], monomials: Sequence[Monomial], *, is_text: bool) -> list[mpq]:
    """Use `slices` where it applies and pays, and `buckets` for the rows that it leaves."""
    is_short_job = is_text and len(monomials) <= _FEW_SUMS
    if is_short_job or isinstance(blocks[0], Decimals) or max(map(len, monomials)) > 2:
        return _Unpacked(blocks).sums(monomials)
    from certify.exact.slices import sliced_sums  # it loads Numba

    columns = np.ascontiguousarray(blocks[0][None] if len(blocks) == 1 else blocks, np.float64)
    pairs = [monomial for monomial in monomials if len(monomial) == 2]
    if not (sliced := sliced_sums(columns, np.array(pairs, np.int64).reshape(-1, 2))):
        return _Unpacked(list(columns)).sums(monomials)
    singles, products, left = sliced
    found: dict[Monomial, mpq] = {(j,): total for j, total in enumerate(singles)}
    found.update(zip(pairs, products, strict=True))
    sums = [found[m] if m else mpq(columns.shape[1] - len(left)) for m in monomials]
    if len(left):
        return list(map(add, sums, _Unpacked(list(columns.take(left, axis=1))).sums(monomials)))
    return sums


class _Unpacked:
    """Blocks that are all doubles or all decimals, split into mantissas and exponents.

    A *spare* row has a number too long for a mantissa in some block. It is set to zero in every
    block, and its terms are added separately as rationals.
    """

    def __init__(self, blocks: Sequence[Block]) -> None:
        self._blocks, self._n = blocks, len(blocks[0])
        decimals = [block for block in blocks if isinstance(block, Decimals)]
        assert len(decimals) in (0, len(blocks))
        self._base = 10 if decimals else 2
        self._spare = sorted({row for block in decimals for row in block.spare})
        self._mantissas = np.empty((len(blocks), self._n), np.int64)
        self._exponents = np.empty((len(blocks), self._n), np.int32)
        self._lowest, self._spans = [], []
        for block, m, e in zip(blocks, self._mantissas, self._exponents, strict=True):
            if isinstance(block, Decimals):
                m[:], e[:] = block.mantissas, block.exponents
                m[self._spare] = 0
            else:
                unpack_doubles(np.asarray(block, np.float64), m, e)
            lowest, span = count_from_lowest(m, e)
            self._lowest.append(lowest)
            self._spans.append(span)

    def sums(self, monomials: Sequence[Monomial]) -> list[mpq]:
        highest = max(map(len, monomials))
        if len(self._blocks) == 1 and highest <= HIGHEST_POWER:
            powers = self._power_sums(
                2 if highest <= 2 else HIGHEST_POWER
            )  # compiled for just these
            return [powers[len(monomial)] for monomial in monomials]
        products = sorted(set(monomials) - {()}, key=len)
        if highest > _MOST_FACTORS:
            sums = self._plus_rows([mpq(0)] * len(products), range(self._n), products)
        else:
            batches = tracked(self._batches(products), "multiplying columns")
            sums = [total for batch in batches for total in self._compiled_sums(batch)]
            sums = self._plus_rows(sums, self._spare, products)
        found = {(): mpq(self._n), **dict(zip(products, sums, strict=True))}
        return [found[monomial] for monomial in monomials]

    def group_sums(self, codes: Any, groups: int) -> list[mpq]:
        """Each group gets its own range of buckets. If those would be too many, use rationals."""
        span, rows = self._spans[0] + 1, range(self._n)
        sums = [mpq(0)] * groups
        if groups * span <= _MOST_BUCKETS:
            exponents = np.multiply(codes, span, dtype=np.int32, casting="unsafe")[None]
            exponents += self._exponents
            only = np.zeros((1, 1), np.int64)
            totals = bucketed_sums(self._mantissas, exponents, only, self._base, span, groups)
            unit = mpq(self._base) ** self._lowest[0]
            sums, rows = [total * unit for total in totals], self._spare  # type: ignore[assignment]
        for row in rows:
            sums[codes[row]] += number_at(self._blocks[0], row)
        return sums

    def _power_sums(self, highest: int) -> list[mpq]:
        """Σxᵏ for each k from 0 to `highest`."""
        base, span = self._base, self._spans[0] + 1
        totals = bucketed_powers(self._mantissas[0], self._exponents[0], highest, base, span)
        unit = mpq(base) ** self._lowest[0]
        spare = [number_at(self._blocks[0], row) for row in self._spare]
        sums = [total * unit**k + sum(x**k for x in spare) for k, total in enumerate(totals, 1)]
        return [mpq(self._n), *sums]

    def _compiled_sums(self, monomials: Sequence[Monomial]) -> list[mpq]:
        factors, base = np.array(monomials, np.int64), self._base
        span = int(np.array(self._spans)[factors].sum(axis=1).max()) + 1
        totals = bucketed_sums(self._mantissas, self._exponents, factors, base, span, 1)
        powers = np.array(self._lowest)[factors].sum(axis=1).tolist()
        units = {power: mpq(base) ** power for power in set(powers)}
        return [units[power] * total for total, power in zip(totals, powers, strict=True)]

    def _batches(self, products: Sequence[Monomial]) -> list[list[Monomial]]:
        """Lists of products with the same number of factors, each short enough for one call."""
        step = max(_MOST_PRODUCTS // (self._n + 1), 1)
        runs = (list(run) for _, run in groupby(products, len))
        return [run[start : start + step] for run in runs for start in range(0, len(run), step)]

    def _plus_rows(
        self, sums: list[mpq], rows: Sequence[int], products: Sequence[Monomial]
    ) -> list[mpq]:
        """Add these rows' terms to `sums`, in Python's long integers."""
        for start in range(0, len(rows) if products else 0, _RATIONAL_ROWS):
            own = rows[start : start + _RATIONAL_ROWS]
            columns = [[number_at(block, row) for row in own] for block in self._blocks]
            sums = list(map(add, sums, monomial_sums(columns, products)))
        return sums
