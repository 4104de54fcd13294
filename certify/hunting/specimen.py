"""A problem in the form that a hunt can change: an array of doubles, and its options."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.proofs.arrays import Doubles


@dataclass(frozen=True, eq=False)
class Specimen:
    rows: Doubles
    """A row for each observation. NaN is a missing value."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The options by their JSON keys, with each real number as a float."""
    groups: NDArray[np.int64] | None = None
    names: tuple[str, ...] = ()
    """The columns' names, where those have a meaning."""

    @property
    def n(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return int(self.rows.shape[1])

    @property
    def has_gaps(self) -> bool:
        return bool(np.isnan(self.rows).any())

    @property
    def group_numbers(self) -> NDArray[np.int64]:
        """Each row's group, renumbered 1, 2, … without gaps."""
        assert self.groups is not None
        return np.unique(self.groups, return_inverse=True)[1] + 1

    @property
    def key(self) -> Hashable:
        """A hashable value that is equal for identical specimens."""
        groups = None if self.groups is None else self.groups.tobytes()
        return self.width, self.rows.tobytes(), repr(self.options), groups, self.names

    def with_rows(self, rows: Doubles) -> "Specimen":
        return Specimen(rows, self.options, self.groups, self.names)

    def with_column(self, place: int, values: Doubles | float) -> "Specimen":
        rows = self.rows.copy()
        rows[:, place] = values
        return self.with_rows(rows)

    def with_options(self, **options: Any) -> "Specimen":
        return replace(self, options={**self.options, **options})

    def at(self, places: Any) -> "Specimen":
        """The rows that this index selects, each with its group."""
        groups = None if self.groups is None else self.groups[places]
        return replace(self, rows=self.rows[places], groups=groups)

    def without_column(self, place: int) -> "Specimen":
        names = self.names[:place] + self.names[place + 1 :]
        return replace(self, rows=np.delete(self.rows, place, axis=1), names=names)
