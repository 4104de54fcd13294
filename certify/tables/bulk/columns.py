"""Columns whose numbers or labels lie in a store.

They can be used as ordinary sequences, which is slow. `certify.exact` works on the chunks instead.
"""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from gmpy2 import mpq

from certify.tables.bulk.blocks import Block, Chunk, rationals, rounded
from certify.tables.bulk.stores import Store
from certify.values.decimals import Column
from certify.values.formats import Reading, formats_holding

T = TypeVar("T")


class Recipe(NamedTuple):
    """How to get a column's block from a chunk. It is small, and can be sent to any worker."""

    key: int
    """The column's key in each chunk."""
    roundings: tuple[Reading, ...] = ()
    """The formats to which its numbers are rounded, in turn."""

    def block(self, chunk: Chunk) -> Block:
        block = chunk[self.key]
        for reading in self.roundings:
            block = rounded(block, reading)
        return block


@dataclass(frozen=True, eq=False)
class _Stored(Sequence[T]):
    store: Store
    n: int

    @abstractmethod
    def __iter__(self) -> Iterator[T]: ...

    def __len__(self) -> int:
        return self.n

    def __getitem__(self, index: Any) -> Any:
        return self._whole[index]

    @cached_property
    def _whole(self) -> tuple[T, ...]:
        return tuple(self)


@dataclass(frozen=True)
class Bulk(_Stored[mpq]):
    """A column of numbers in a store, each raised to `power`."""

    recipe: Recipe
    exact_in: frozenset[Reading]
    """The formats that are known to hold all its numbers. There are none for decimal text."""
    checked: Reading
    """The reading whose range the numbers were checked against."""
    power: int = 1

    def __iter__(self) -> Iterator[mpq]:
        for chunk in self.store.chunks():
            yield from (x**self.power for x in rationals(self.recipe.block(chunk)))

    @property
    def known_total(self) -> mpq | None:
        """The column's sum, if that was found in reading it."""
        is_as_read = self.power == 1 and not self.recipe.roundings
        return self.store.totals.get(self.recipe.key) if is_as_read else None

    def is_known_exact(self, reading: Reading) -> bool:
        return self.power == 1 and reading in self.exact_in

    def is_in_range(self, reading: Reading) -> bool:
        """Whether it is known, without a pass over the data, that none overflows this format."""
        bounding = {*self.exact_in, self.checked} - {Reading.DECIMAL}
        return self.power == 1 and any(r.binary.largest <= reading.binary.largest for r in bounding)

    def read_as(self, reading: Reading) -> "Bulk":
        """The column rounded to a format for which `is_in_range` holds. No work is done yet."""
        if self.is_known_exact(reading):
            return self
        recipe = self.recipe._replace(roundings=(*self.recipe.roundings, reading))
        return replace(self, recipe=recipe, exact_in=formats_holding(reading), checked=reading)


@dataclass(frozen=True, eq=False)
class Labels(_Stored[str]):
    """A column of group labels in a store."""

    key: int
    names: Mapping[float, str]
    """Each label, by the number that stands for it in the store."""
    sizes: Mapping[str, int]
    """The size of each group, in order of first appearance."""

    def __iter__(self) -> Iterator[str]:
        for chunk in self.store.chunks():
            yield from map(self.names.__getitem__, np.asarray(chunk[self.key]).tolist())


def sizes_of(labels: Sequence[str]) -> Mapping[str, int]:
    """The size of each group, in order of first appearance."""
    return labels.sizes if isinstance(labels, Labels) else Counter(labels)


def raised(column: Column, power: int) -> Column:
    if power == 1:
        return column
    if isinstance(column, Bulk):
        return replace(column, power=column.power * power)
    return tuple(x**power for x in column) if power else (mpq(1),) * len(column)
