"""The random choices from which problems are drawn.

Every structural choice is one integer from a `random.Random`, and the least gives the simplest
problem. So Hypothesis can stand in as the source, and shrink a problem by lowering them.
"""

import math
from collections.abc import Mapping, Sequence
from random import Random
from typing import TypeVar

import numpy as np

from certify.values.formats import BinaryFormat

T = TypeVar("T")

_STEPS = 10_000


class Dice:
    def __init__(self, source: Random, binary: BinaryFormat) -> None:
        self._source = source
        self.noise = np.random.default_rng(source.getrandbits(32))
        """The generator of the data's values, as opposed to their structure."""
        self.binary = binary
        self.digits = binary.precision * math.log10(2)
        self.top = math.log10(binary.largest)
        self.bottom = math.log10(binary.least_positive)
        """`top` and `bottom` are log10 of the format's largest and least positive numbers."""

    def whole(self, least: int, most: int) -> int:
        return self._source.randint(least, max(least, most))

    def chance(self, probability: float) -> bool:
        return self.whole(1, 100) > 100 * (1 - probability)

    def sign(self) -> int:
        return self.pick((1, -1))

    def pick(self, items: Sequence[T]) -> T:
        return items[self.whole(0, len(items) - 1)]

    def weighted(self, weights: Mapping[T, int]) -> T:
        left = self.whole(1, sum(weights.values()))
        for item, weight in weights.items():
            if (left := left - weight) <= 0:
                return item
        raise ValueError("there is nothing to choose from")

    def between(self, first: float, last: float) -> float:
        return first + (last - first) * self.whole(0, _STEPS) / _STEPS

    def size(self, first: float, last: float) -> float:
        """A log-uniform number from 10^first to 10^last. Half the time it is a power of 10."""
        decades = max(min(self.between(first, last), 308), -323)
        return 10.0**decades if self.chance(0.5) else float(f"1e{round(decades)}")

    def count(self, least: int, most: int) -> int:
        """A log-uniform integer from `least`, which must be positive, to `most`."""
        drawn = round(math.exp(self.between(math.log(least), math.log(max(least, most)))))
        return max(min(drawn, most), least)
