"""The rows of a large table, as they lie in a store."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from certify.tables.bulk.blocks import Chunk, approx_doubles
from certify.tables.bulk.columns import Bulk, Labels, Recipe
from certify.tables.bulk.stores import Store
from certify.tables.rows import Notable, Rows
from certify.values.decimals import Column
from certify.values.formats import Reading
from certify.workers import spread


class PackedRows(Rows):
    """Rows in a store, whose counts and groups a reader fills in chunk by chunk."""

    def __init__(self, store: Store, checked: Reading) -> None:
        self.store, self._checked = store, checked
        self.notable_rows: list[Notable] = []
        self.exact_in: dict[int, frozenset[Reading]] = {}
        self.group_names: dict[float, str] = {}
        self.group_sizes: Counter[str] = Counter()

    def numbers(self, column: int) -> Column:
        exact_in = self.exact_in.get(column, frozenset())
        return Bulk(self.store, self.n, Recipe(column), exact_in, self._checked)

    def labels(self, column: int) -> Sequence[str]:
        return Labels(self.store, self.n, column, self.group_names, self.group_sizes)

    def notable(self) -> list[Notable]:
        return self.notable_rows

    def doubles(self, columns: Sequence[int]) -> Iterator[list[NDArray[np.float64]]]:
        def convert(chunk: Chunk) -> list[NDArray[np.float64]]:
            return [approx_doubles(chunk[j]) for j in columns]

        return spread(convert, self.store.chunks(), None)
