"""A series, and the window that moves along it, with pandas' conventions."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from certify.datasets.dataset import Dataset, Options
from certify.kinds.rolling.spec import KIND
from certify.spec.quantities import Description
from certify.text import counted


@dataclass(frozen=True, kw_only=True)
class Rolling(Dataset):
    spec = KIND

    window: int | None
    """The number of rows, or None for an expanding window."""
    min_periods: int
    center: bool = False

    @classmethod
    def stated(cls, options: Options, **table: Any) -> Self:
        if options["min_periods"] is None:
            options = {**options, "min_periods": options["window"] or 1}
        return super().stated(options, **table)

    @classmethod
    def least_rows(cls, options: Options, columns: int) -> tuple[int, str]:
        return 1, "a window"

    @classmethod
    def facts(cls, problem: Description) -> Iterator[tuple[str, str]]:
        place = "centred on" if problem["center"] else "up to"
        rows = "all the rows" if problem["window"] is None else counted(problem["window"], "row")
        yield "window", f"{rows} {place} each, with min_periods {problem['min_periods']:,}"

    def refusal(self) -> str | None:
        if self.window is None:
            return "an expanding window cannot be centred" if self.center else None
        if self.min_periods > self.window:
            return f"min_periods, {self.min_periods:,}, is more than the window, {self.window:,}"
        return None

    @property
    def is_paired(self) -> bool:
        return len(self.columns) == 2

    def bounds(self, rows: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """For each of these rows, its window's first row, and the row after its last.

        A centred window of even length has one more row before its own than after.
        """
        window = self.window or self.n
        stops = rows + (1 + (window - 1) // 2 if self.center else 1)
        starts = stops - window
        return np.maximum(starts, 0, out=starts), np.minimum(stops, self.n, out=stops)
