"""Exact sums of products for each of any number of groups, in compiled integer arithmetic.

A product of k numbers m × baseᵉ is Πm × baseʳ × base^(width × band), with 0 ≤ r < width. It is
added as the integer Πm × baseʳ to a cell, of which there is one for each group and band in use.

Nothing overflows. Each m, and baseʳ, is under 2⁶³ in size, so the integer is under 2^(63(k + 1)).
A cell is a signed integer of 64(k + 2) bits, which holds 2⁶³ of those.

`buckets` can also sum by group, but with a bucket for every group and exponent, and a Python
rational for every result. That is quick for ANOVA's few groups, and needs no Numba. Here a band
covers many exponents and the sums stay in arrays, so millions of groups are affordable.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from certify.exact.buckets import count_from_lowest, unpack_doubles
from certify.exact.decimal_arrays import DecimalArray, ExactArray
from certify.exact.word_balls import WordBalls
from certify.jit import compiled

Integers = NDArray[Any]

_WIDTHS = {2: 63, 10: 19}
_BANDS = 2**20  # room for the exponents of a product of 300 numbers, of either sign


@dataclass(frozen=True)
class BandedSums:
    """An exact sum for each group. The sums of different chunks can be added in any order."""

    base: int
    cells: Integers
    """The cells in use, in rising order. Each is numbered group × _BANDS + band + _BANDS / 2."""
    words: Integers
    """For each cell, its integer in two's complement, the lowest 64 bits first."""
    rationals: Counter[int]
    """By group, the sum of the terms that involve a number too long for a 64-bit mantissa."""

    @classmethod
    def total(cls, parts: Sequence["BandedSums"]) -> "BandedSums":
        cells = np.concatenate([part.cells for part in parts])
        words = np.concatenate([part.words for part in parts])
        rationals: Counter[int] = Counter()
        for part in parts:
            rationals.update(part.rationals)
        merged = _merged(cells, words, np.argsort(cells, kind="stable"))
        return cls(parts[0].base, *merged, rationals)

    def exact(self, group: int) -> mpq:
        total = mpq(self.rationals[group])
        for at in range(*self.cells.searchsorted([group * _BANDS, (group + 1) * _BANDS])):
            whole = int.from_bytes(self.words[at].tobytes(), "little", signed=True)
            total += whole * self._unit(int(self.cells[at]) % _BANDS - _BANDS // 2)
        return total

    def enclose(self, first: int, stop: int) -> WordBalls:
        """Balls that hold the sums of the groups from `first` up to, but not including, `stop`.

        A group that has a share of `rationals` gets a NaN ball, and so is later rounded exactly.
        """
        edges = self.cells.searchsorted(np.arange(first, stop + 1) * _BANDS)
        own, edges = slice(edges[0], edges[-1]), edges - edges[0]
        terms, bands = WordBalls.of_words(self.words[own]), self.cells[own] % _BANDS - _BANDS // 2
        terms = terms.times_powers(self.base, bands * _WIDTHS[self.base])
        restarts = np.diff(self.cells[own] // _BANDS, prepend=-1) > 0
        lasts = np.where(edges[1:] > edges[:-1], edges[1:] - 1, -1)
        sums = terms.span_sums(restarts, lasts, np.full_like(lasts, -1))
        sums.rows[2, np.isin(np.arange(first, stop), self._with_rationals)] = np.nan
        return sums

    @cached_property
    def _with_rationals(self) -> Integers:
        return np.array(list(self.rationals), np.int64)

    def _unit(self, band: int) -> mpq:
        return mpq(self.base) ** (_WIDTHS[self.base] * band)


class _Factors(NamedTuple):
    """The products to be summed: an array of mantissas for each factor, and the exponents."""

    mantissas: tuple[Integers, ...]
    exponents: Integers
    """The product of a row has the exponent `table[exponents[row]]`."""
    table: Integers


class GroupedRows:
    """Doubles or decimals, each with the number of its group, which is under `group_count`."""

    def __init__(self, numbers: ExactArray, groups: Integers, group_count: int) -> None:
        self._numbers, self._groups, self._group_count = numbers, groups, group_count
        if isinstance(numbers, DecimalArray):
            self._base, self._is_long = 10, numbers.is_long
            self._mantissas = numbers.mantissas * ~self._is_long
            self._exponents = numbers.exponents.astype(np.int32)
        else:
            self._base, self._is_long = 2, np.zeros(len(numbers), bool)
            self._mantissas = np.empty(len(numbers), np.int64)
            self._exponents = np.empty(len(numbers), np.int32)
            unpack_doubles(numbers, self._mantissas, self._exponents)
        self._lowest, self._span = count_from_lowest(self._mantissas, self._exponents)

    def power_sums(self, power: int) -> BandedSums:
        rationals: Counter[int] = Counter()
        for row in np.flatnonzero(self._is_long).tolist():
            rationals[int(self._groups[row])] += self._numbers[row] ** power
        table = power * (self._lowest + np.arange(self._span + 1))
        factors = _Factors((self._mantissas,) * power, self._exponents, table)
        return self._sums(factors, self._groups, rationals)

    def lagged_sums(self, lag: int) -> BandedSums:
        """For each group, Σ x[i] x[i + lag] over its own values."""
        earlier, later = _pairs(self._groups, self._group_count, lag)
        rationals: Counter[int] = Counter()
        if self._is_long.any():
            chosen = self._is_long[earlier] | self._is_long[later]
            for i, j in zip(earlier[chosen].tolist(), later[chosen].tolist(), strict=True):
                rationals[int(self._groups[i])] += self._numbers[i] * self._numbers[j]
        factors = _Factors(
            (self._mantissas[earlier], self._mantissas[later]),
            self._exponents[earlier] + self._exponents[later],
            2 * self._lowest + np.arange(2 * self._span + 1),
        )
        return self._sums(factors, self._groups[later], rationals)

    def _sums(self, factors: _Factors, groups: Integers, rationals: Counter[int]) -> BandedSums:
        bands, rests = np.divmod(factors.table, _WIDTHS[self._base])
        lowest, count = bands[0] + _BANDS // 2, int(bands[-1] - bands[0]) + 1
        bands -= bands[0]
        if self._group_count * count <= len(groups):
            cells = (np.arange(self._group_count)[:, None] * _BANDS + np.arange(count)).ravel()
        else:  # most cells would be empty, so those in use are numbered and taken as the groups
            cells = groups.astype(np.int64) * _BANDS + bands[factors.exponents]
            cells, groups = np.unique(cells, return_inverse=True)
            groups, count, bands = groups.astype(np.int32), 1, np.zeros_like(bands)
        words = np.zeros((len(cells), len(factors.mantissas) + 2), np.uint64)
        scales = self._base**rests
        _add_rows(factors.mantissas, factors.exponents, scales, bands, groups, count, words)
        return BandedSums(self._base, *_not_zero(cells + lowest, words), rationals)


@compiled
def _add_rows(
    mantissas: Any,
    exponents: Integers,
    scales: Integers,
    bands: Integers,
    groups: Integers,
    band_count: int,
    words: Integers,
) -> None:
    for row in range(len(groups)):
        e = np.uint32(exponents[row])  # unsigned, for speed
        _add_product(words, groups[row] * band_count + bands[e], scales[e], mantissas, row)


@intrinsic  # type: ignore[untyped-decorator]
def _add_product(_typing: Any, words: Any, cell: Any, scale: Any, mantissas: Any, row: Any) -> Any:
    """words[cell] += scale × Π mantissas[j][row], in LLVM's wide integers, little-endian."""

    def generate(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
        table, at, product, factors, index = arguments
        for j in range(len(mantissas)):
            array = context.make_array(mantissas[j])(context, code, code.extract_value(factors, j))
            factor, room = code.load(code.gep(array.data, [index])), ir.IntType(64 * (j + 2))
            product = code.mul(code.sext(product, room), code.sext(factor, room))
        width = len(mantissas) + 2
        wide, first = ir.IntType(64 * width), context.make_array(words)(context, code, table).data
        place = code.bitcast(code.gep(first, [code.mul(at, at.type(width))]), wide.as_pointer())
        code.store(code.add(code.load(place, align=8), code.sext(product, wide)), place, align=8)
        return context.get_dummy_value()

    if words.layout == "C" and all(m.layout == "C" and m.dtype == types.int64 for m in mantissas):
        return types.void(words, types.int64, types.int64, mantissas, types.int64), generate
    return None


@compiled
def _not_zero(cells: Integers, words: Integers) -> tuple[Integers, Integers]:
    """Drop the cells whose integer is zero. It overwrites its arguments."""
    count = 0
    for at in range(len(cells)):
        bits = np.uint64(0)
        for w in range(words.shape[1]):
            words[count, w] = words[at, w]
            bits |= words[at, w]
        cells[count] = cells[at]
        count += bits != 0
    return cells[:count].copy(), words[:count].copy()


@compiled
def _merged(cells: Integers, words: Integers, order: Integers) -> tuple[Integers, Integers]:
    """Add up the integers of equal cells, which `order` brings together."""
    distinct, totals, last = np.empty_like(cells), np.zeros_like(words), -1
    for at in order:
        if last < 0 or cells[at] != distinct[last]:
            last += 1
            distinct[last] = cells[at]
        carry = np.uint64(0)
        for w in range(words.shape[1]):
            plain = totals[last, w] + words[at, w]
            totals[last, w] = plain + carry
            carry = np.uint64((plain < words[at, w]) | (totals[last, w] < plain))
    return distinct[: last + 1].copy(), totals[: last + 1].copy()


@compiled
def _pairs(groups: Integers, group_count: int, lag: int) -> tuple[Integers, Integers]:
    """The rows that are `lag` apart within a group: the earlier of each pair, and the later."""
    recent = np.full((group_count, lag), -1, np.int32)
    earlier, later, count = np.empty(len(groups), np.int64), np.empty(len(groups), np.int64), 0
    for row, group in enumerate(groups):
        earlier[count], later[count] = recent[group, 0], row
        count += recent[group, 0] >= 0
        for age in range(lag - 1):
            recent[group, age] = recent[group, age + 1]
        recent[group, lag - 1] = row
    return earlier[:count], later[:count]
