"""A quantity with many entries, each of which is proved only when it is asked for."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.errors import Undecided
from certify.progress import tracked
from certify.proofs.sensitivity import Sensitivity
from certify.values.value import Value, nearest_double

Doubles = NDArray[np.float64]
Label = str | int | float
Span = tuple[Value, Value]
"""The values from one to the other, in either order."""

LEAST_COMPILED = 20_000
"""With fewer rows than this, working in rationals takes less time than loading Numba."""


class TruthArray(ABC):
    """The true values of an array-valued quantity.

    `place` is an entry's flat index, from 0 and row by row. Asking for them in order is cheapest.
    """

    shape: tuple[int, ...]
    labels: Sequence[Label] | None = None

    @abstractmethod
    def value(self, place: int) -> Value: ...

    @abstractmethod
    def sensitivity(self, place: int) -> Sensitivity: ...

    def nearby(self, place: int, error: mpq) -> Sequence[Span]:
        """The values that an entry takes for inputs within this relative error.

        Only a quantity that can jump, such as a quantile, needs to give any.
        """
        return ()

    def rows(self, place: int) -> int | None:
        """How many observations an entry is made from, if that is not all of them."""
        return None

    def quick_doubles(self) -> tuple[Doubles, NDArray[np.bool_]]:
        """Candidates for each entry's nearest double, and a mask of those that are proved right.

        The others are then rounded one by one, from `value`.
        """
        return np.empty(len(self)), np.zeros(len(self), bool)

    def approx_sensitivities(self) -> tuple[Doubles, Doubles] | None:
        """Both terms of each entry's sensitivity, if they can be had at once. NaN is unknown."""
        return None

    @property
    def doubles(self) -> Doubles:
        """Every entry's nearest double, or NaN if it is undefined."""
        doubles, ties = self._rounded
        if ties:
            raise Undecided(f"entry {ties[0]} lies too near halfway between two doubles")
        return doubles

    @property
    def approx_doubles(self) -> Doubles:
        """As `doubles`, except that a tie which cannot be settled is rounded either way."""
        return self._rounded[0]

    @cached_property
    def _rounded(self) -> tuple[Doubles, list[int]]:
        (doubles, is_proved), ties = self.quick_doubles(), []
        for place in tracked(np.flatnonzero(~is_proved).tolist(), "rounding entries exactly"):
            value = self.value(place)
            try:
                doubles[place] = nearest_double(value)
            except Undecided:
                doubles[place] = float(value.rounded(25).number or 0)
                ties.append(place)
        return doubles, ties

    def __len__(self) -> int:
        return math.prod(self.shape)

    def entry_name(self, name: str, place: int) -> str:
        """Such as `sd[7]`, `sd[north]` or `value[1, 2]`."""
        if self.labels is not None:
            return f"{name}[{self.labels[place]}]"
        return f"{name}[{', '.join(map(str, np.unravel_index(place, self.shape)))}]"
