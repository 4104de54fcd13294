"""A response in groups."""

from collections.abc import Sequence

from certify.datasets.dataset import Dataset, Options
from certify.kinds.anova.spec import KIND
from certify.tables.bulk.columns import sizes_of


class Anova(Dataset):
    spec = KIND

    @classmethod
    def least_rows(cls, options: Options, columns: int) -> tuple[int, str]:
        return 3, "an analysis of variance"

    @property
    def groups(self) -> Sequence[str]:
        """The label of each observation's group."""
        return next(iter(self.labels.values()))

    def refusal(self) -> str | None:
        sizes = sizes_of(self.groups)
        if len(sizes) == 1:
            return f"every row is in the group {next(iter(sizes))!r}; at least 2 are needed"
        return "too few rows: each is a group of its own" if len(sizes) == self.n else None
