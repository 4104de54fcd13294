"""A sample."""

from certify.datasets.dataset import Dataset, Options
from certify.kinds.univariate.spec import KIND


class Univariate(Dataset):
    spec = KIND

    @classmethod
    def least_rows(cls, options: Options, columns: int) -> tuple[int, str]:
        return 1, "a sample"
