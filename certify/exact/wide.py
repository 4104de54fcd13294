"""The exact Gram matrix of many columns of doubles in bulk.

A rational for each entry in each chunk would cost more than the sums do. So a chunk's entries are
kept as integers that share one power of 2.
"""

from collections.abc import Sequence
from functools import partial, reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from certify.exact.blockwise import chunk_sums
from certify.exact.long_integers import symmetric
from certify.exact.slices import sliced
from certify.tables.bulk.blocks import Chunk
from certify.tables.bulk.columns import Bulk, Recipe
from certify.values.arrays import Floats

_MOST_LEFT = 10
"""If `slices` leaves out no more rows than this, adding them one by one is quickest."""


class Scaled(NamedTuple):
    """The numbers `integers` × 2^`exponent`."""

    integers: NDArray[Any]
    exponent: int

    def plus(self, other: "Scaled") -> "Scaled":
        low = min(self.exponent, other.exponent)
        ours, theirs = (each.integers << (each.exponent - low) for each in (self, other))
        return Scaled(ours + theirs, low)


def gram_of_doubles(columns: Sequence[Bulk]) -> tuple[NDArray[Any], fmpz]:
    """XᵀX as an array of `fmpz` and their least denominator. Each column's power is 0 or 1."""
    recipes = [column.recipe for column in columns if column.power]
    upper, exponent = reduce(Scaled.plus, columns[0].store.map(partial(_of_chunk, recipes)))
    bits = reduce(or_, upper) | 1 << -exponent
    shared_zeros = (bits & -bits).bit_length() - 1
    whole = symmetric(upper >> shared_zeros, len(recipes) + 1)
    later = iter(range(1, len(whole)))
    places = [next(later) if column.power else 0 for column in columns]
    return whole[np.ix_(places, places)], fmpz(1 << (-exponent - shared_zeros))


def _of_chunk(recipes: Sequence[Recipe], chunk: Chunk) -> Scaled:
    """The upper triangle, row by row, of the Gram matrix of a column of ones and these columns."""
    columns = np.array([recipe.block(chunk) for recipe in recipes], np.float64)
    pairs = np.column_stack(np.triu_indices(len(columns)))
    if (found := sliced(columns, pairs)) is None:
        return _by_buckets(columns, pairs)
    count = np.array([columns.shape[1] - len(found.left)], object)
    exponents = np.concatenate([[0], found.exponents, found.exponents[pairs].sum(axis=1)])
    integers, low = np.concatenate([count, found.singles, found.products]), int(exponents.min())
    total, left = Scaled(integers << (exponents - low).astype(object), low), columns[:, found.left]
    if len(found.left) > _MOST_LEFT:
        return total.plus(_by_buckets(left, pairs))
    return reduce(Scaled.plus, map(_of_row, left.T), total)


def _of_row(row: NDArray[np.float64]) -> Scaled:
    numerators, denominator = Floats(np.append(1, row)).integers
    first, second = np.array(numerators, object)[np.array(np.triu_indices(len(row) + 1))]
    return Scaled(first * second, -2 * (denominator.bit_length() - 1))


def _by_buckets(columns: NDArray[np.float64], pairs: NDArray[np.int64]) -> Scaled:
    places = range(len(columns))
    monomials = [(), *zip(places), *map(tuple, pairs.tolist())]
    sums = chunk_sums(list(map(Recipe, places)), monomials, dict(enumerate(columns)))
    common = max(total.denominator for total in sums)
    integers = np.array([int(total * common) for total in sums], object)
    return Scaled(integers, 1 - common.bit_length())
