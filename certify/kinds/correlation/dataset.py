"""Columns that are compared in pairs."""

from dataclasses import dataclass

from certify.datasets.dataset import Dataset
from certify.kinds.correlation.spec import KIND, PEARSONS


@dataclass(frozen=True, kw_only=True)
class Correlation(Dataset):
    spec = KIND

    @property
    def pearsons(self) -> list[str]:
        return self.quantities.members(PEARSONS)
