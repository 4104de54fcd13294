"""A column in groups."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from certify.datasets.dataset import Dataset, Options
from certify.kinds.grouped.spec import KIND
from certify.tables.bulk.columns import sizes_of
from certify.tables.labels import number_in


@dataclass(frozen=True, kw_only=True)
class Grouped(Dataset):
    spec = KIND

    has_numbers_for_labels: bool = False
    """Whether Python gave the labels as numbers, and so gets them back as such."""
    foreseen: Collection[str] = ()
    """The quantities to be summed in the first pass over large data, while any executor is open."""

    @classmethod
    def least_rows(cls, options: Options, columns: int) -> tuple[int, str]:
        return 1, "a group"

    @property
    def groups(self) -> Sequence[str]:
        """The label of each observation's group."""
        return next(iter(self.labels.values()))

    @property
    def group_order(self) -> list[str]:
        """Sorted, as pandas has them: by value if every label is a number, and else as text."""
        labels = sorted(sizes_of(self.groups))
        values: list[Any] = list(takewhile(lambda value: value is not None, map(number_in, labels)))
        if len(values) < len(labels):
            return labels
        return [labels[at] for at in sorted(range(len(labels)), key=values.__getitem__)]
