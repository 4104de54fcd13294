"""Sums of products of columns that compiled code cannot take, in integers of any length."""

from collections.abc import Sequence
from functools import cache
from math import prod
from operator import mul

from flint import fmpz_mat
from gmpy2 import lcm, mpq, mpz

from certify.progress import tracked

Monomial = tuple[int, ...]
"""The places of its factors among the columns, in order, and each as often as its power."""
Integers = Sequence[mpz]

_MOST_WORK = 2**26  # products of words in one call to FLINT, which cannot be interrupted


def over_one_denominator(column: Sequence[mpq]) -> tuple[list[mpz], mpz]:
    """The numerators over a common denominator, and that denominator."""
    denominator = lcm(1, *{x.denominator for x in column})
    return [x.numerator * (denominator // x.denominator) for x in column], denominator


def dot_products(lefts: Sequence[Integers], rights: Sequence[Integers]) -> fmpz_mat:
    """Of each of some columns with each of some others."""
    total = fmpz_mat(len(lefts), len(rights))
    words = 1 + max(max(map(abs, column)).bit_length() for column in lefts) // 64
    step = max(_MOST_WORK // (len(lefts) * len(rights) * words), 1)

    def part(columns: Sequence[Integers], start: int) -> fmpz_mat:
        return fmpz_mat([list(map(int, column[start : start + step])) for column in columns])

    for start in tracked(range(0, len(lefts[0]), step), "multiplying columns"):
        left = part(lefts, start)
        total += left * (left if rights is lefts else part(rights, start)).transpose()
    return total


def monomial_sums(columns: Sequence[Sequence[mpq]], monomials: Sequence[Monomial]) -> list[mpq]:
    """Each is cut in two. Where many share their halves, one matrix product gives them all."""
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
    """The power of its first column and the rest; or, if there is no rest, two equal powers."""
    cut = monomial.count(monomial[0])
    cut = cut if cut < len(monomial) else cut // 2
    return monomial[:cut], monomial[cut:]
