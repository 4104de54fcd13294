"""What is known of one answer once it is scored."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from gmpy2 import mpq

from certify.values.value import Value

SOLVED = 4
"""McCullough counts a nonlinear problem as solved if an answer has this many correct digits."""


class Verdict(StrEnum):
    """The members run from best to worst."""

    UNSUPPORTED = "unsupported"
    STABLE = "stable"
    UNSTABLE = "unstable"
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class ScoredAnswer:
    """One answer and its score. A figure that does not exist, such as a failure's P, is None."""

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
    """For an iterative fit, whether it has `SOLVED` digits. It is None for anything else."""
    target: "Target | None" = None
    entry: "Entry | None" = None
    """For an array, which entry was scored. A whole array is represented by its worst entry."""
    rounded_to: int | None = None
    """For a typed answer that is the truth rounded at its own last digit, its count of digits."""

    @property
    def name(self) -> str:
        return self.entry.name if self.entry else self.quantity

    @property
    def at_fault(self) -> bool:
        return is_fault(self.verdict, self.solved)

    @property
    def is_out_of_range(self) -> bool:
        """Whether it failed by giving an impossible finite number, such as a negative variance."""
        has_number = self.answer is not None and math.isfinite(self.answer)
        return self.verdict is Verdict.FAILED and has_number and self.k is not None

    @property
    def misses_zero(self) -> bool:
        """Whether it is unstable where K is 0, so that no error is allowed and P has no scale."""
        is_zero = self.k == 0 and self.target is not None and self.target.truth == 0
        return is_zero and self.verdict is Verdict.UNSTABLE

    @property
    def finding(self) -> str:
        return finding_for(self.verdict, self.conclusive, self.solved)


class Entry(NamedTuple):
    """One entry of an array: its flat index, the array's size, and a name such as `mean[7]`."""

    place: int
    among: int
    name: str


class Target(NamedTuple):
    """What the answer had to be, for the data that the program held."""

    truth: mpq | float | Sequence[mpq]
    """A float is an infinity, or NaN where there is no value."""
    tolerance: mpq
    """The largest error that is not a fault. If the truth is infinite, it bounds |1 / answer|."""
    is_singular: bool = False
    """Whether the design is singular, so that NaN for any one coefficient will do."""
    proved: Value | None = None
    """The proved value, for display, since `truth` is rounded. It is None for a vector."""


def is_fault(verdict: Verdict, solved: bool | None) -> bool:
    """Whether the program is to blame. An iterative fit stops early, so need only be solved."""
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
