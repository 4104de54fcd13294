"""The selection of a large table: roles are settled on its first rows, and then all are read."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from certify.data.bulk.blocks import NotInBulk
from certify.data.bulk.columns import Bulk, Labels, Recipe
from certify.data.bulk.stores import Store
from certify.data.numbers import Column
from certify.data.request import Request
from certify.data.selection import Selection
from certify.data.tables.cells import Sort, sort_of
from certify.data.tables.table import Table
from certify.values.formats import Reading


@dataclass
class Gathered:
    store: Store
    rows: int = 0
    dropped: int = 0
    exact_in: Mapping[int, frozenset[Reading]] = field(default_factory=dict)
    names: dict[float, str] = field(default_factory=dict)
    sizes: Counter[str] = field(default_factory=Counter)
    left_out: bool = False


class BulkSelection(Selection):
    """`table` has only the first rows; `gather` reads them all, once the roles are known."""

    _found: Gathered

    def __init__(
        self, table: Table, request: Request, gather: Callable[["BulkSelection"], Gathered]
    ) -> None:
        super().__init__(table, request)
        self._gather = gather

    @property
    def left(self) -> list[int]:
        """A column that is empty so far may turn out to be numeric."""
        for j, cells in enumerate(self.table.columns):
            if j not in self._used and all(sort_of(cell) is Sort.MISSING for cell in cells):
                raise NotInBulk
        return super().left

    @property
    def number_columns(self) -> list[int]:
        return sorted({i for role, taken in self.roles.items() if role != "group" for i in taken})

    def only(self, role: str) -> int | None:
        return next(iter(self.roles.get(role, ())), None)

    def on(self, table: Table) -> Selection:
        """The same roles on some other rows, which are sifted by the ordinary rules."""
        part = Selection(table, self.request)
        part.roles = self.roles
        part.choose_rows(least=0, purpose="")
        return part

    def choose_rows(self, *, least: int, purpose: str) -> None:
        self._found = self._gather(self)
        self.n, self.dropped = self._found.rows, self._found.dropped
        self._require(least, purpose, some_left_out=self._found.left_out)

    def column(self, column: int) -> Column:
        exact_in = self._found.exact_in.get(column, frozenset())
        return Bulk(self._found.store, self.n, Recipe(column), exact_in, self.request.reading)

    def labels(self, column: int) -> tuple[Sequence[str], Mapping[str, int]]:
        found = self._found
        return Labels(found.store, self.n, column, found.names, found.sizes), found.sizes
