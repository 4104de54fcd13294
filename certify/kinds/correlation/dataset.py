"""Columns that are compared in pairs."""

from certify.datasets.dataset import Dataset
from certify.kinds.correlation.spec import KIND, PEARSONS


class Correlation(Dataset):
    spec = KIND

    @property
    def pearsons(self) -> list[str]:
        return self.quantities.members(PEARSONS)
