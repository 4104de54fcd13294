"""Exact power sums, lagged products, group sums and cross-products.

Columns are brought to a common denominator first, so the sums run in integers with no gcd.
Columns in bulk go to compiled code, which is imported only then. The package's docstring says which
method takes which sums.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement
from operator import mul
from typing import Any, TypeGuard

import numpy as np
from flint import fmpq_mat, fmpz, fmpz_mat
from gmpy2 import lcm, mpq, mpz
from numpy.typing import NDArray

from certify.datasets.dataset import Dataset
from certify.exact.long_integers import dot_products, over_one_denominator, symmetric
from certify.progress import tracked
from certify.tables.bulk.columns import Bulk, Labels, raised
from certify.tables.bulk.doubles import nearest_doubles
from certify.values.arrays import Floats
from certify.values.decimals import Column
from certify.values.formats import Reading


def exact_power_sums(
    column: Column, highest: int, weights: Column | None = None, *, lowest: int = 0
) -> list[mpq]:
    """Σw, Σwx, Σwx², … for the powers from `lowest` to `highest`."""
    if _in_bulk(used := [column, weights] if weights else [column]):
        from certify.exact.blockwise import product_sums

        if not weights and highest <= 4 and (total := used[0].known_total) is not None:
            higher = _lone_power_sums(used[0], range(max(lowest, 2), highest + 1))
            return [mpq(len(column)), total][lowest : highest + 1] + higher
        return product_sums([used[:1] * k + used[1:] for k in range(lowest, highest + 1)], used[0])
    integers, denominator = _integers(column)
    terms, scale = _integers(weights) if weights else ([1] * len(column), 1)
    sums = [mpq(sum(terms), scale)]
    for k in range(1, highest + 1):
        terms = list(map(mul, terms, integers))
        sums.append(mpq(sum(terms), scale * denominator**k))
    return sums[lowest:]


def _lone_power_sums(column: Bulk, powers: range) -> list[mpq]:
    from certify.exact.lone_column import chunk_power_sums  # Numba is slow to load

    chunks = column.store.map(partial(chunk_power_sums, column.recipe, powers)) if powers else ()
    return [sum(own, mpq(0)) for own in zip(*chunks, strict=True)]


def exact_count(dataset: Dataset) -> mpq:
    """The n from which degrees of freedom are counted."""
    weights = dataset.frequencies
    return exact_power_sums(weights, 1)[1] if weights else mpq(dataset.n)


def exact_lagged_sum(column: Column) -> tuple[mpq, mpq]:
    """Σ x[i] x[i + 1], and the sum of the first and last x."""
    if _in_bulk(used := [column]) and used[0].power == 1:
        from certify.exact.blockwise import lagged_sum

        return lagged_sum(used[0])
    integers, denominator = _integers(column)
    return mpq(sum(map(mul, integers, integers[1:])), denominator**2), column[0] + column[-1]


def exact_group_sums(column: Column, groups: Sequence[str]) -> dict[str, tuple[int, mpq]]:
    """Each group's size and sum."""
    if isinstance(column, Bulk) and isinstance(groups, Labels) and column.store is groups.store:
        from certify.exact.blockwise import group_sums

        return group_sums(column, groups)
    integers, denominator = _integers(column)
    members = defaultdict(list)
    for group, x in zip(groups, integers, strict=True):
        members[group].append(x)
    return {group: (len(xs), mpq(sum(xs), denominator)) for group, xs in members.items()}


def exact_gram(columns: Sequence[Column], weights: Column | None = None) -> fmpq_mat:
    """XᵀWX for the X with these columns."""
    integers, denominator = exact_integer_gram(columns, weights)
    return fmpq_mat(fmpz_mat(integers.tolist())) / denominator


def exact_integer_gram(
    columns: Sequence[Column], weights: Column | None = None
) -> tuple[NDArray[Any], fmpz]:
    """XᵀWX, as an array of `fmpz` numerators and their common denominator."""
    if not _in_bulk(used := [*columns, weights] if weights else list(columns)):
        return _gram_of_rationals(columns, weights)
    plain = [column for column in used if column.power]
    if not weights and plain and all(column.power == 1 and column.exact_in for column in plain):
        from certify.exact.wide import gram_of_doubles

        return gram_of_doubles(used)
    from certify.exact.blockwise import product_sums

    size = len(columns)
    pairs = combinations_with_replacement(range(size), 2)
    sums = product_sums([[used[i], used[j], *used[size:]] for i, j in pairs], used[0])
    numerators, denominator = _integers(sums)
    return symmetric(map(int, numerators), size), fmpz(int(denominator))


def _gram_of_rationals(
    columns: Sequence[Column], weights: Column | None
) -> tuple[NDArray[Any], fmpz]:
    rows, denominators = zip(*map(_integers, tracked(columns, "making integers")), strict=True)
    factors, scale = _integers(weights) if weights else ([], 1)
    whole = dot_products([list(map(mul, row, factors)) for row in rows] if weights else rows, rows)
    common = lcm(*denominators)
    shares = np.array([fmpz(int(common // denominator)) for denominator in denominators])
    return whole * shares * shares[:, None], fmpz(int(common * common * scale))


def exact_centred_gram(columns: Sequence[Column]) -> fmpq_mat:
    """XᵀX after each column's mean is subtracted."""
    top, *rows = exact_gram([raised(columns[0], 0), *columns]).table()
    sums = fmpq_mat([top[1:]])
    return fmpq_mat([row[1:] for row in rows]) - sums.transpose() * sums / top[0]


def _in_bulk(columns: Sequence[Column]) -> TypeGuard[list[Bulk]]:
    """Whether all are in bulk in one store, and are all binary or all decimal.

    A column is decimal if it is exact in no binary format.
    """
    bulk = [column for column in columns if isinstance(column, Bulk)]
    return len(bulk) == len(columns) and len({(c.store, not c.exact_in) for c in bulk}) == 1


def _integers(column: Column) -> tuple[list[mpz], mpz]:
    """The numerators over a common denominator, and that denominator."""
    if isinstance(column, Floats):
        return column.integers
    if isinstance(column, Bulk) and (not column.power or Reading.BINARY64 in column.exact_in):
        bases, denominator = Floats(
            nearest_doubles(replace(column, power=min(column.power, 1)))
        ).integers
        return [base**column.power for base in bases], denominator**column.power
    return over_one_denominator(tuple(column))
