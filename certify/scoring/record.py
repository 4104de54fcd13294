"""What is known of one answer once it is scored."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from gmpy2 import mpq

from certify.values.value import Value

SOLVED = 4
"""The digits at which McCullough counts a nonlinear problem as solved."""


class Verdict(StrEnum):
    """The members run from best to worst."""

    UNSUPPORTED = "unsupported"
    STABLE = "stable"
    UNSTABLE = "unstable"
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class ScoredAnswer:
    """A figure is None where it does not exist, such as the LRE of an undefined statistic."""

    quantity: str
    verdict: Verdict
    answer: float | None = None
    """The program's number, or None for a vector."""
    lre: float | None = None
    lre_ceiling: float | None = None
    lre_stored: float | None = None
    k: mpq | None = None
    p: float | None = None
    attainable: float | None = None
    """The digits that an error of K η leaves, which is what a stable algorithm can promise."""
    note: str | None = None
    conclusive: bool = True
    """False if it is stable and yet has no correct digit: the problem is too hard to be a test."""
    solved: bool | None = None
    """For a search, whether it has `SOLVED` digits. It is None for anything else."""
    target: "Target | None" = None
    entry: "Entry | None" = None
    """If the quantity is an array, the entry that this is of: for a whole array, the worst."""

    @property
    def name(self) -> str:
        return self.entry.name if self.entry else self.quantity

    @property
    def at_fault(self) -> bool:
        return is_fault(self.verdict, self.solved)

    @property
    def is_out_of_range(self) -> bool:
        """Whether it failed with a number that its quantity cannot be."""
        has_number = self.answer is not None and math.isfinite(self.answer)
        return self.verdict is Verdict.FAILED and has_number and self.k is not None

    @property
    def finding(self) -> str:
        return finding_for(self.verdict, self.conclusive, self.solved)


class Entry(NamedTuple):
    place: int
    among: int
    name: str


class Target(NamedTuple):
    """What the answer had to be, for the data that the program held."""

    truth: mpq | float | Sequence[mpq]
    """A float is an infinity, or NaN where there is no value."""
    tolerance: mpq
    """The largest error that is no fault. For an infinite truth it is of the reciprocal."""
    is_singular: bool = False
    """Whether the design is singular, so that NaN for any one coefficient will do."""
    proved: Value | None = None
    """The true value of a single number, to be shown. `truth` is only good enough to score by."""


def is_fault(verdict: Verdict, solved: bool | None) -> bool:
    """A search stops at its tolerance, and so need only arrive."""
    return verdict in (Verdict.UNSTABLE, Verdict.FAILED) if solved is None else not solved


def finding_for(verdict: Verdict, conclusive: bool, solved: bool | None) -> str:
    """The verdict as it is shown to people."""
    if solved is not None and verdict is not Verdict.FAILED:
        return "solved" if solved else "not solved"
    return verdict.value if conclusive else "inconclusive"


def verdict_for(p: float | None) -> Verdict:
    if p is None:
        return Verdict.FAILED
    return Verdict.STABLE if p < 1 else Verdict.UNSTABLE
