"""A column in groups."""

from collections.abc import Sequence
from dataclasses import dataclass

from certify.datasets.dataset import Dataset, Options
from certify.kinds.grouped.spec import KIND
from certify.tables.bulk.columns import sizes_of
from certify.tables.cells import value_of


@dataclass(frozen=True, kw_only=True)
class Grouped(Dataset):
    spec = KIND

    has_numbers_for_labels: bool = False
    """Whether Python gave the labels as numbers, and so gets them back as such."""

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
        values = {label: value_of(label) for label in labels}
        if any(value is None for value in values.values()):
            return labels
        return sorted(labels, key=lambda label: values[label] or 0)
