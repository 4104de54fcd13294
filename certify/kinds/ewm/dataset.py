"""A series and its smoothing factor, with pandas' conventions."""

from dataclasses import dataclass
from typing import Any, Self

from gmpy2 import mpq

from certify.datasets.dataset import Dataset, Options
from certify.kinds.ewm.spec import KIND


@dataclass(frozen=True, kw_only=True)
class Decaying(Dataset):
    spec = KIND

    alpha: mpq
    adjust: bool = True
    ignore_na: bool = False
    min_periods: int = 1

    @classmethod
    def stated(cls, options: Options, **table: Any) -> Self:
        return super().stated({**options, "min_periods": options["min_periods"] or 1}, **table)

    @classmethod
    def least_rows(cls, options: Options, columns: int) -> tuple[int, str]:
        return 1, "a series"
