"""What is known of one answer once it is scored."""

from dataclasses import dataclass
from enum import StrEnum

from gmpy2 import mpq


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


def verdict_for(p: float | None) -> Verdict:
    if p is None:
        return Verdict.FAILED
    return Verdict.STABLE if p < 1 else Verdict.UNSTABLE
