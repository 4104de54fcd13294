"""Sums of products of columns that compiled code cannot take, in integers of any length."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import product
from math import isqrt, prod
from operator import mul
from typing import Any

import numpy as np
from flint import fmpz, fmpz_mat
from gmpy2 import lcm, mpq, mpz
from numpy.typing import NDArray

from certify.progress import tracked

Monomial = tuple[int, ...]
"""A product of columns, as their sorted indexes: (0, 0, 2) is x₀²x₂."""
Integers = Sequence[mpz]

_MOST_WORK = 2**26  # products of words in one call to FLINT, which cannot be interrupted
_MOST_ROWS = 2**11


def over_one_denominator(column: Sequence[mpq]) -> tuple[list[mpz], mpz]:
    """The numerators over a common denominator, and that denominator."""
    denominator = lcm(1, *{x.denominator for x in column})
    return [x.numerator * (denominator // x.denominator) for x in column], denominator


def symmetric(upper: Iterable[int], size: int) -> NDArray[Any]:
    """The matrix of `fmpz` that has this upper triangle, row by row."""
    matrix, places = np.empty((size, size), object), np.triu_indices(size)
    matrix[places] = matrix[places[::-1]] = np.fromiter(map(fmpz, upper), object)
    return matrix


def dot_products(lefts: Sequence[Integers], rights: Sequence[Integers]) -> NDArray[Any]:
    """The matrix of `fmpz` dot products of each of `lefts` with each of `rights`.

    It is made in blocks, since Ctrl-C cannot stop a call into FLINT.
    """
    total = np.full((len(lefts), len(rights)), fmpz(0))
    words = 1 + max(map(_bits, lefts)) // 64
    width = max(isqrt(_MOST_WORK // (min(len(lefts[0]), _MOST_ROWS) * words)), 1)
    blocks = list(product(_like_sized(lefts, width), _like_sized(rights, width)))

    @lru_cache(maxsize=len(blocks) + 1)
    def part(is_left: bool, places: tuple[int, ...], start: int) -> fmpz_mat:
        columns = lefts if is_left else rights
        return fmpz_mat([list(map(int, columns[j][start : start + _MOST_ROWS])) for j in places])

    steps = list(product(range(0, len(lefts[0]), _MOST_ROWS), blocks))
    for start, (left, right) in tracked(steps, "multiplying columns"):
        found = part(True, left, start) * part(rights is lefts, right, start).transpose()
        total[np.ix_(left, right)] += np.fromiter(found.entries(), object).reshape(len(left), -1)
    return total


def _like_sized(columns: Sequence[Integers], width: int) -> list[tuple[int, ...]]:
    """Group the columns by the length of their numbers, as FLINT pads all to the longest."""
    order = sorted(range(len(columns)), key=lambda j: _bits(columns[j]))
    return [tuple(order[first : first + width]) for first in range(0, len(order), width)]


def _bits(column: Integers) -> int:
    return int(max(map(abs, column)).bit_length())


def monomial_sums(columns: Sequence[Sequence[mpq]], monomials: Sequence[Monomial]) -> list[mpq]:
    """The sum over the rows of each monomial.

    Each is the dot product of two shorter monomials. Where many share those, as the entries of a
    Gram matrix do, one matrix product gives them all.
    """
    integers, denominators = zip(*map(over_one_denominator, columns), strict=True)

    @cache
    def rows(factors: Monomial) -> Integers:
        if not factors:
            return [mpz(1)] * len(integers[0])
        return list(map(mul, rows(factors[:-1]), integers[factors[-1]]))

    halves = list(map(_halves, monomials))
    lefts, rights = (
        {half: place for place, half in enumerate(dict.fromkeys(side))}
        for side in zip(*halves, strict=True)
    )
    if len(lefts) * len(rights) > 4 * len(monomials):
        sums = [sum(map(mul, rows(a), rows(b))) for a, b in tracked(halves, "multiplying columns")]
    else:
        matrix = dot_products(list(map(rows, lefts)), list(map(rows, rights)))
        sums = [int(matrix[lefts[a], rights[b]]) for a, b in halves]
    pairs = zip(sums, monomials, strict=True)
    return [mpq(total, prod(denominators[j] for j in monomial)) for total, monomial in pairs]


def _halves(monomial: Monomial) -> tuple[Monomial, Monomial]:
    """Split off the power of the first column. If that is the whole monomial, halve the power."""
    cut = monomial.count(monomial[0])
    cut = cut if cut < len(monomial) else cut // 2
    return monomial[:cut], monomial[cut:]
