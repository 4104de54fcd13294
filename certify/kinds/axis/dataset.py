"""A matrix, and the axis along which to summarise it."""

from dataclasses import dataclass

from certify.datasets.dataset import Dataset, Options
from certify.kinds.axis.spec import KIND


@dataclass(frozen=True, kw_only=True)
class Matrix(Dataset):
    spec, is_matrix = KIND, True

    axis: int = 0
    result_shape: tuple[int, ...] | None = None
    """How the results are laid out, if the matrix stands for an array of more dimensions."""
    has_names: bool = True
    """Whether the columns' names are the user's, and so label their results."""

    @classmethod
    def least_rows(cls, options: Options, columns: int) -> tuple[int, str]:
        return 1, "a sample"
