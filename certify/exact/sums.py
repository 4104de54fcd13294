"""Exact power sums, lagged products, group sums and cross-products.

Columns are brought to a common denominator first, so the sums run in integers with no gcd.
"""

from collections import defaultdict
from collections.abc import Sequence
from operator import mul

from flint import fmpq_mat, fmpz_mat
from gmpy2 import lcm, mpq, mpz

from certify.data.numbers import Column
from certify.values.balls import to_fmpq


def exact_power_sums(column: Column, highest: int, weights: Column | None = None) -> list[mpq]:
    """Σw, Σwx, Σwx², … up to the power `highest`."""
    integers, denominator = _integers(column)
    terms, scale = _integers(weights) if weights else ([1] * len(column), 1)
    sums = [mpq(sum(terms), scale)]
    for k in range(1, highest + 1):
        terms = list(map(mul, terms, integers))
        sums.append(mpq(sum(terms), scale * denominator**k))
    return sums


def exact_lagged_sum(column: Column) -> mpq:
    """Σ x[i] x[i + 1]."""
    integers, denominator = _integers(column)
    return mpq(sum(map(mul, integers, integers[1:])), denominator**2)


def exact_group_sums(column: Column, groups: Sequence[str]) -> dict[str, tuple[int, mpq]]:
    """Each group's size and sum."""
    integers, denominator = _integers(column)
    members = defaultdict(list)
    for group, x in zip(groups, integers, strict=True):
        members[group].append(x)
    return {group: (len(xs), mpq(sum(xs), denominator)) for group, xs in members.items()}


def exact_gram(columns: Sequence[Column], weights: Column | None = None) -> fmpq_mat:
    """XᵀWX for the X with these columns."""
    rows, denominators = zip(*map(_integers, columns), strict=True)
    transposed = fmpz_mat([[int(x) for x in row] for row in rows])
    weighted, scale = transposed, 1
    if weights:
        factors, scale = _integers(weights)
        weighted = fmpz_mat([list(map(int, map(mul, row, factors))) for row in rows])
    products = weighted * transposed.transpose()
    return fmpq_mat(
        [
            [
                to_fmpq(mpq(int(products[i, j]), left * right * scale))
                for j, right in enumerate(denominators)
            ]
            for i, left in enumerate(denominators)
        ]
    )


def exact_centred_gram(columns: Sequence[Column]) -> fmpq_mat:
    """XᵀX after each column's mean is subtracted."""
    sums = fmpq_mat([[to_fmpq(exact_power_sums(column, 1)[1]) for column in columns]])
    return exact_gram(columns) - sums.transpose() * sums / len(columns[0])


def _integers(column: Column) -> tuple[list[mpz], mpz]:
    denominator = lcm(1, *{x.denominator for x in column})
    return [x.numerator * (denominator // x.denominator) for x in column], denominator
