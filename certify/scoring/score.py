"""Score one answer against the truth for the data as written and for the data as stored."""

import math
from dataclasses import dataclass
from enum import StrEnum

from gmpy2 import mpq

from certify.reference.certificate import Certificate
from certify.scoring.measures import (
    MAX_LRE,
    Number,
    condition,
    digits_lost,
    digits_within,
    eta,
    is_finite,
    lre,
    number_of,
)


class Verdict(StrEnum):
    """From best to worst."""

    UNSUPPORTED = "unsupported"
    STABLE = "stable"
    UNSTABLE = "unstable"
    FAILED = "failed"


@dataclass(frozen=True, slots=True)
class Score:
    """A figure is None where it does not exist, such as the LRE of an undefined statistic."""

    quantity: str
    verdict: Verdict
    answer: float | None = None
    lre: float | None = None
    lre_ceiling: float | None = None
    lre_stored: float | None = None
    k: mpq | None = None
    p: float | None = None
    attainable: float | None = None
    """The digits that an error of K η leaves, which is what a stable algorithm can promise."""
    note: str | None = None


class Judge:
    """The truths for one dataset, shared by all programs that were handed the same numbers."""

    def __init__(self, written: Certificate, stored: Certificate) -> None:
        self._written, self._stored = written, stored
        self._eta = eta(stored.dataset.reading)
        self._known: dict[str, tuple[Number, Number, mpq | None]] = {}

    def score(self, quantity: str, answer: float, *, note: str | None = None) -> Score:
        """`answer` is NaN where the program gave no number, and `note` may say why."""
        written, stored, k = self._truth(quantity)
        q = number_of(answer)
        p = self._digits_lost(q, stored, k)
        if p is None and note is None:
            note = "no number where one exists" if k is not None else "a number where none exists"
        attainable = None
        if k is not None:
            attainable = digits_within(k * self._eta, stored) if is_finite(stored) else MAX_LRE
        return Score(
            quantity,
            Verdict.FAILED if p is None else Verdict.STABLE if p < 1 else Verdict.UNSTABLE,
            answer,
            lre=lre(q, written),
            lre_ceiling=lre(stored, written),
            lre_stored=lre(q, stored),
            k=k,
            p=p,
            attainable=attainable,
            note=note,
        )

    def _truth(self, quantity: str) -> tuple[Number, Number, mpq | None]:
        if quantity not in self._known:
            stored, k = number_of(self._stored[quantity]), None
            if is_finite(stored) or stored == math.inf:
                size = stored if is_finite(stored) else mpq(0)
                k = condition(self._stored.sensitivity, quantity, size, self._eta)
            self._known[quantity] = number_of(self._written[quantity]), stored, k
        return self._known[quantity]

    def _digits_lost(self, q: Number, c: Number, k: mpq | None) -> float | None:
        """P, or None for a failure."""
        if k is None:
            return None if is_finite(q) else 0.0
        if not is_finite(c):  # the F of a perfect fit: what counts is how near 1/F is to zero
            if q == c:
                return 0.0
            return digits_lost(1 / abs(q), k * self._eta) if is_finite(q) and q else None
        return digits_lost(abs(q - c), k * self._eta) if is_finite(q) else None
