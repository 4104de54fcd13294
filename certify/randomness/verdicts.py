"""When a statistic is weak, when it fails, and how often either happens by chance.

A round is one run of a test, on numbers that no other has seen. Its p-value says how evenly
its samples' p-values are spread. A weak round is followed by another, twice as long.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

WEAK = 0.01
DECISIVE = 1e-6
MOST_ROUNDS = 3

FALSE_ALARM = DECISIVE * sum(WEAK**earlier for earlier in range(MOST_ROUNDS)) + WEAK**MOST_ROUNDS
"""The chance that a perfect generator fails one statistic: decisively in some round, or by
being weak in all. It takes each test's own p-values to be exact."""


@dataclass(frozen=True, slots=True)
class Round:
    samples: int
    p: float

    @classmethod
    def of(cls, p_values: Sequence[float]) -> "Round":
        """By SciPy's Kolmogorov–Smirnov test of uniformity. dieharder's is biased towards 1."""
        from scipy.stats import kstest

        return cls(len(p_values), float(kstest(p_values, "uniform", method="exact").pvalue))


@dataclass(slots=True)
class Evidence:
    """The rounds of one statistic."""

    test: str
    statistic: str
    rounds: list[Round] = field(default_factory=list)

    @property
    def has_passed(self) -> bool:
        return bool(self.rounds) and self.rounds[-1].p >= WEAK

    @property
    def is_settled(self) -> bool:
        is_decisive = any(each.p < DECISIVE for each in self.rounds)
        return self.has_passed or is_decisive or len(self.rounds) == MOST_ROUNDS

    @property
    def was_weak(self) -> bool:
        """Whether its first round called for another."""
        return len(self.rounds) > 1
