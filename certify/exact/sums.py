"""Exact power sums, lagged products, group sums and cross-products.

Columns are brought to a common denominator first, so the sums run in integers with no gcd.
Columns in bulk go to compiled code, which is imported only then.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations_with_replacement
from operator import mul
from typing import TypeGuard

from flint import fmpq_mat, fmpz_mat
from gmpy2 import lcm, mpq, mpz

from certify.datasets.dataset import Dataset
from certify.tables.bulk.columns import Bulk, Labels, raised
from certify.values.arrays import Floats
from certify.values.balls import to_fmpq
from certify.values.decimals import Column


def exact_power_sums(
    column: Column, highest: int, weights: Column | None = None, *, lowest: int = 0
) -> list[mpq]:
    """Σw, Σwx, Σwx², … for the powers from `lowest` to `highest`."""
    if _in_bulk(used := [column, weights] if weights else [column]):
        from certify.exact.blockwise import product_sums

        if not weights and highest <= 1 and (total := used[0].known_total) is not None:
            return [mpq(len(column)), total][lowest : highest + 1]
        return product_sums([used[:1] * k + used[1:] for k in range(lowest, highest + 1)], used[0])
    integers, denominator = _integers(column)
    terms, scale = _integers(weights) if weights else ([1] * len(column), 1)
    sums = [mpq(sum(terms), scale)]
    for k in range(1, highest + 1):
        terms = list(map(mul, terms, integers))
        sums.append(mpq(sum(terms), scale * denominator**k))
    return sums[lowest:]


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
    size = len(columns)
    gram = fmpq_mat(size, size)
    pairs = list(combinations_with_replacement(range(size), 2))
    if _in_bulk(used := [*columns, weights] if weights else list(columns)):
        from certify.exact.blockwise import product_sums

        sums = product_sums([[used[i], used[j], *used[size:]] for i, j in pairs], used[0])
    else:
        rows, denominators = zip(*map(_integers, columns), strict=True)
        transposed = fmpz_mat([[int(x) for x in row] for row in rows])
        weighted, scale = transposed, 1
        if weights:
            factors, scale = _integers(weights)
            weighted = fmpz_mat([list(map(int, map(mul, row, factors))) for row in rows])
        whole = weighted * transposed.transpose()
        sums = [mpq(int(whole[i, j]), denominators[i] * denominators[j] * scale) for i, j in pairs]
    for (i, j), total in zip(pairs, sums, strict=True):
        gram[i, j] = gram[j, i] = to_fmpq(total)
    return gram


def exact_centred_gram(columns: Sequence[Column]) -> fmpq_mat:
    """XᵀX after each column's mean is subtracted."""
    top, *rows = exact_gram([raised(columns[0], 0), *columns]).table()
    sums = fmpq_mat([top[1:]])
    return fmpq_mat([row[1:] for row in rows]) - sums.transpose() * sums / top[0]


def _in_bulk(columns: Sequence[Column]) -> TypeGuard[list[Bulk]]:
    """Whether all lie in one store, and in one base: only decimal text is exact in no format."""
    bulk = [column for column in columns if isinstance(column, Bulk)]
    return len(bulk) == len(columns) and len({(c.store, not c.exact_in) for c in bulk}) == 1


def _integers(column: Column) -> tuple[list[mpz], mpz]:
    """The numerators over a common denominator, and that denominator."""
    if isinstance(column, Floats):
        return column.integers
    denominator = lcm(1, *{x.denominator for x in column})
    return [x.numerator * (denominator // x.denominator) for x in column], denominator
