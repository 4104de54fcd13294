"""Exact sums over columns in bulk: each chunk's are found where it lies, and added here."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from operator import add

from gmpy2 import mpq

from certify.exact.blockwise import chunk_group_sums, chunk_lagged_sum, chunk_sums
from certify.tables.bulk.columns import Bulk, Labels


def product_sums(products: Sequence[Sequence[Bulk]], store_of: Bulk) -> list[mpq]:
    """For each list of columns, the sum over the rows of their product. All share one store."""
    places = {store_of.recipe: 0}
    monomials = [
        tuple(
            sorted(
                places.setdefault(column.recipe, len(places))
                for column in product
                for _ in range(column.power)
            )
        )
        for product in products
    ]
    distinct = list(dict.fromkeys(monomials))
    totals = [mpq(0)] * len(distinct)
    for sums in store_of.store.map(partial(chunk_sums, list(places), distinct)):
        totals = list(map(add, totals, sums))
    found = dict(zip(distinct, totals, strict=True))
    return [found[monomial] for monomial in monomials]


def lagged_sum(column: Bulk) -> tuple[mpq, mpq]:
    found = filter(None, column.store.map(partial(chunk_lagged_sum, column.recipe)))
    first, total, last = next(found)
    for start, within, end in found:
        total, last = total + last * start + within, end
    return total, first + last


def group_sums(column: Bulk, groups: Labels) -> dict[str, tuple[int, mpq]]:
    totals: dict[str, mpq] = defaultdict(mpq)
    for sums in column.store.map(partial(chunk_group_sums, column.recipe, groups.key)):
        for code, total in sums.items():
            totals[groups.names[code]] += total
    return {name: (size, totals[name]) for name, size in groups.sizes.items()}
